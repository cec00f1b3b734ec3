! Many splines with the same x, variances and lam. Only the level and the torque of a side depend on
! y. The rest of each step is the same in all lanes, and compilers take it out of the loop over them.
module spline_panels
    use common_kinds, only: dp, c_int
    use common_status, only: allocation, done
    use spline_sides, only: side, forecast
    implicit none
    private
    public :: spline_together

    integer, parameter :: lanes = 32

    type :: sides
        type(side) :: common  ! Its level and torque are not used.
        real(dp), dimension(lanes) :: level, torque
    end type sides

contains

    ! Each job is fitted with each lam. The arguments are otherwise those of `spline_apart`.
    subroutine spline_together(n, jobs, lams, terms, start, stride, gap, y, variance, noise, bend, &
                               taylor, squares, slack, status) bind(c)
        integer(c_int), value :: n, jobs, lams, stride
        integer(c_int), value :: terms  ! 0, 1 or 4 of f, f', f''/2 and f'''/6, for the last lam
        integer(c_int), intent(in) :: start(jobs)
        real(dp), intent(in) :: gap(n - 1), y(0:*), variance(n), noise(lams), bend(lams)
        real(dp), intent(out) :: taylor(jobs, n, terms), squares(jobs, lams), slack(lams)
        integer(c_int), intent(out) :: status
        type(sides), allocatable :: table(:)
        real(dp), allocatable :: ys(:, :)
        real(dp), dimension(lanes) :: mean, sums
        real(dp) :: curve(lanes, 4)
        type(sides) :: passed, before
        type(forecast) :: others
        integer :: starts(lanes), first, last, k, i, l, stat

        allocate (table(n), ys(lanes, n), stat=stat)
        status = allocation(stat)
        if (status /= done) return
        do first = 1, jobs, lanes
            last = min(first + lanes - 1, jobs)
            starts = [(start(min(first + l, last)), l=0, lanes - 1)]
            do i = 1, n
                do l = 1, lanes
                    ys(l, i) = y(starts(l) + (i - 1)*stride)
                end do
            end do
            do k = 1, lams
                passed = alone(ys(:, n), noise(k)*variance(n))
                do i = n - 1, 1, -1
                    call step(passed, table(i), gap(i), bend(k), ys(:, i), noise(k)*variance(i))
                end do
                passed = alone(ys(:, 1), noise(k)*variance(1))
                before = table(1)
                sums = 0
                slack(k) = 0
                do i = 1, n
                    if (i > 1) then
                        call step(passed, before, gap(max(i - 1, 1)), bend(k), ys(:, i), &
                                  noise(k)*variance(i))
                    end if
                    if (i == 1 .or. i == n) then
                        call foresee_at_end(before, others, mean)
                    else
                        call foresee(before, table(i), others, mean)
                    end if
                    slack(k) = slack(k) + slack_at(others, variance(i), noise(k))
                    call add(others, mean, ys(:, i), variance(i), noise(k), terms > 0, curve, sums)
                    if (terms > 1 .and. i < n) then
                        call differentiate(passed, table(i), bend(k), curve)
                    else if (terms > 1) then
                        curve(:, 2) = -passed%torque/passed%common%inertia
                        curve(:, 3:) = 0
                    end if
                    taylor(first:last, i, :) = curve(:last - first + 1, :terms)
                end do
                squares(first:last, k) = sums(:last - first + 1)
            end do
        end do
    end subroutine spline_together

    pure type(sides) function alone(y, variance)
        real(dp), intent(in) :: y(lanes), variance

        alone = sides(side(spread=variance, reach=0, inertia=0, level=0, torque=0), y, 0)
    end function alone

    ! Takes `passed` across a gap, where it is `before`, and then past the point there.
    pure subroutine step(passed, before, h, bend, y, variance)
        type(sides), intent(inout) :: passed
        type(sides), intent(out) :: before
        real(dp), intent(in) :: h, bend, y(lanes), variance
        type(side) :: far, new
        integer :: l

        do l = 1, lanes
            far = across_gap(lane(passed, l), h, bend)
            new = with_point(far, y(l), variance)
            before%level(l) = far%level
            before%torque(l) = far%torque
            passed%level(l) = new%level
            passed%torque(l) = new%torque
        end do
        before%common = side(far%spread, far%reach, far%inertia, 0, 0)
        passed%common = side(new%spread, new%reach, new%inertia, 0, 0)
    end subroutine step

    pure subroutine foresee(left, right, others, mean)
        type(sides), intent(in) :: left, right
        type(forecast), intent(out) :: others
        real(dp), intent(out) :: mean(lanes)
        type(forecast) :: one
        integer :: l

        do l = 1, lanes
            one = from_both_sides(lane(left, l), lane(right, l))
            mean(l) = one%mean
        end do
        others = forecast(0, one%spread, one%scale)
    end subroutine foresee

    pure subroutine foresee_at_end(only, others, mean)
        type(sides), intent(in) :: only
        type(forecast), intent(out) :: others
        real(dp), intent(out) :: mean(lanes)
        integer :: l

        do l = 1, lanes
            others = from_one_side(lane(only, l))
            mean(l) = others%mean
        end do
    end subroutine foresee_at_end

    pure subroutine add(others, mean, y, variance, noise, curve, value, squares)
        type(forecast), intent(in) :: others
        real(dp), intent(in) :: mean(lanes), y(lanes), variance, noise
        logical, intent(in) :: curve
        real(dp), intent(inout) :: value(lanes), squares(lanes)
        type(forecast) :: one
        real(dp) :: leverage
        integer :: l

        do l = 1, lanes
            one = forecast(mean(l), others%spread, others%scale)
            squares(l) = squares(l) + square_at(one, y(l), variance, noise)
        end do
        if (.not. curve) return
        do l = 1, lanes
            one = forecast(mean(l), others%spread, others%scale)
            call settle(one, y(l), variance, noise, value(l), leverage)
        end do
    end subroutine add

    pure subroutine differentiate(left, right, bend, curve)
        type(sides), intent(in) :: left, right
        real(dp), intent(in) :: bend
        real(dp), intent(inout) :: curve(lanes, 4)
        integer :: l

        do l = 1, lanes
            call derivatives(lane(left, l), lane(right, l), bend, curve(l, 2), curve(l, 3), &
                             curve(l, 4))
        end do
    end subroutine differentiate

    pure type(side) function lane(all, l)
        type(sides), intent(in) :: all
        integer, value :: l

        lane = side(all%common%spread, all%common%reach, all%common%inertia, all%level(l), &
                    all%torque(l))
    end function lane

    include 'spline_steps.inc'
    include 'spline_derivatives.inc'

end module spline_panels
