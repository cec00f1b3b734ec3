! Many splines with the same x, variances and lam. Only the level and the torque of a side depend on
! y. The rest of each step is the same in all lanes, and compilers take it out of the loop over them.
module spline_panels
    use, intrinsic :: iso_c_binding, only: long => c_int64_t
    use common_kinds, only: dp, c_int
    use common_status, only: allocation, done
    use spline_sides, only: side, forecast
    implicit none
    private
    public :: spline_together

    integer, parameter :: lanes = 32
    real(dp), parameter :: zeros(lanes) = 0  ! Adding minus zero keeps even the sign of a zero.

    type :: sides
        real(dp), dimension(lanes) :: level, torque
        real(dp) :: spread, reach, inertia
        real(dp) :: padding  ! keeps the lanes of a table aligned
    end type sides

contains

    ! Job j fits (y - level(j))/unit(j) with each lam, for the series that begins at y(start(j)) and
    ! has its values `stride` apart. The units are powers of two. With `terms`, `curve` gets the
    ! splines of the last lam, each from curve(place(j)) on and with its points `pitch` apart:
    !     1   f, in the units of y again;
    !     4   f, f', f''/2 and f'''/6, which lie `layer` apart.
    ! The other arguments are those of `spline_solve`.
    subroutine spline_together(n, jobs, lams, start, stride, gap, y, level, unit, variance, noise, &
                               bend, terms, place, pitch, layer, curve, squares, slack, status) &
        bind(c)
        integer(c_int), value :: n, jobs, lams, terms
        integer(long), value :: stride, pitch, layer
        integer(long), intent(in) :: start(jobs), place(jobs)
        real(dp), intent(in) :: gap(n - 1), y(0:*), level(jobs), unit(jobs), variance(n)
        real(dp), intent(in) :: noise(lams), bend(lams)
        real(dp), intent(inout) :: curve(0:*)
        real(dp), intent(out) :: squares(jobs, lams), slack(lams)
        integer(c_int), intent(out) :: status
        type(sides), allocatable :: table(:)
        real(dp), allocatable :: ys(:, :), taylor(:, :, :)
        real(dp), dimension(lanes) :: mean, sums
        type(sides) :: passed, before
        type(forecast) :: others
        integer :: job(lanes), first, last, term, k, i, l, stat

        allocate (table(n), ys(lanes, n), taylor(lanes, n, max(terms, 1)), stat=stat)
        status = allocation(stat)
        if (status /= done) return
        do first = 1, jobs, lanes
            last = min(first + lanes - 1, jobs)
            job = [(min(first + l, last), l=0, lanes - 1)]
            call gather(n, y, start(job), stride, ys)
            call rescale(n, ys, level(job), 1/unit(job), -zeros)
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
                    call add(others, mean, ys(:, i), variance(i), noise(k), terms > 0, &
                             taylor(:, i, 1), sums)
                    if (terms > 1 .and. i < n) then
                        call differentiate(passed, table(i), bend(k), taylor(:, i, 2), &
                                           taylor(:, i, 3), taylor(:, i, 4))
                    else if (terms > 1) then
                        taylor(:, i, 2) = -passed%torque/passed%inertia
                        taylor(:, i, 3:) = 0
                    end if
                end do
                squares(first:last, k) = sums(:last - first + 1)
            end do
            if (terms == 1) call rescale(n, taylor, zeros, unit(job), level(job))
            do term = 1, terms
                call scatter(n, taylor(:, :, term), place(job) + (term - 1)*layer, pitch, curve)
            end do
        end do
    end subroutine spline_together

    ! This and the next go through memory in its own order, and do little else meanwhile, so that the
    ! processor can fetch far ahead.
    pure subroutine gather(n, source, starts, stride, panel)
        integer, intent(in) :: n
        real(dp), intent(in) :: source(0:*)
        integer(long), intent(in) :: starts(lanes), stride
        real(dp), intent(out) :: panel(lanes, 0:n - 1)
        integer :: i, l

        if (adjacent(starts)) then
            do i = 0, n - 1
                panel(:, i) = source(starts(1) + i*stride:starts(1) + i*stride + (lanes - 1))
            end do
        else
            do l = 1, lanes, 2
                do i = 0, n - 1
                    panel(l, i) = source(starts(l) + i*stride)
                    panel(l + 1, i) = source(starts(l + 1) + i*stride)
                end do
            end do
        end if
    end subroutine gather

    pure subroutine scatter(n, panel, starts, stride, target)
        integer, intent(in) :: n
        real(dp), intent(in) :: panel(lanes, 0:n - 1)
        integer(long), intent(in) :: starts(lanes), stride
        real(dp), intent(inout) :: target(0:*)
        integer :: i, l

        if (adjacent(starts)) then
            do i = 0, n - 1
                target(starts(1) + i*stride:starts(1) + i*stride + (lanes - 1)) = panel(:, i)
            end do
        else
            do l = 1, lanes, 2
                do i = 0, n - 1
                    target(starts(l) + i*stride) = panel(l, i)
                    target(starts(l + 1) + i*stride) = panel(l + 1, i)
                end do
            end do
        end if
    end subroutine scatter

    pure logical function adjacent(starts)
        integer(long), intent(in) :: starts(lanes)

        adjacent = all(starts(2:) - starts(:lanes - 1) == 1)
    end function adjacent

    pure subroutine rescale(n, panel, before, factor, after)
        integer, intent(in) :: n
        real(dp), intent(inout) :: panel(lanes, n)
        real(dp), intent(in) :: before(lanes), factor(lanes), after(lanes)
        integer :: i

        do i = 1, n
            panel(:, i) = (panel(:, i) - before)*factor + after
        end do
    end subroutine rescale

    pure type(sides) function alone(y, variance)
        real(dp), intent(in) :: y(lanes), variance

        alone = sides(level=y, torque=0, spread=variance, reach=0, inertia=0, padding=0)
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
        before%spread = far%spread
        before%reach = far%reach
        before%inertia = far%inertia
        passed%spread = new%spread
        passed%reach = new%reach
        passed%inertia = new%inertia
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

    pure subroutine differentiate(left, right, bend, linear, quadratic, cubic)
        type(sides), intent(in) :: left, right
        real(dp), intent(in) :: bend
        real(dp), intent(out) :: linear(lanes), quadratic(lanes), cubic(lanes)
        integer :: l

        do l = 1, lanes
            call derivatives(lane(left, l), lane(right, l), bend, linear(l), quadratic(l), cubic(l))
        end do
    end subroutine differentiate

    pure type(side) function lane(all, l)
        type(sides), intent(in) :: all
        integer, value :: l

        lane = side(all%spread, all%reach, all%inertia, all%level(l), all%torque(l))
    end function lane

    include 'spline_steps.inc'
    include 'spline_derivatives.inc'

end module spline_panels
