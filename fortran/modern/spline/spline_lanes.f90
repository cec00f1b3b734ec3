! Several splines on the same x at once, each with its own y, variances and lam. They go through the
! steps of spline_sweeps side by side in vector lanes, so each has the bits that it has there.
module spline_lanes
    use, intrinsic :: iso_c_binding, only: long => c_int64_t
    use common_kinds, only: dp, c_int
    use common_status, only: allocation
    use spline_sides, only: side, forecast
    implicit none
    private
    public :: spline_apart

    integer, parameter :: lanes = 8
    ! The first sweep is kept only at the ends of stretches this long, and is repeated within each
    ! when the second gets there. That costs less than a table of all points, which no cache holds.
    integer, parameter :: stretch = 1024

    type :: sides
        real(dp), dimension(lanes) :: spread, reach, inertia, level, torque
    end type sides

    type :: forecasts
        real(dp), dimension(lanes) :: mean, spread, scale
    end type forecasts

contains

    ! Job j fits the series that begins at y(start(j)), with its values `stride` apart. The
    ! arguments without a remark are those of `spline_solve`.
    subroutine spline_apart(n, jobs, kept, own, start, stride, gap, y, variance, noise, bend, &
                            values, leverages, squares, slack, status) bind(c)
        integer(c_int), value :: n, jobs
        integer(c_int), value :: kept  ! n if the curves are wanted, else 0
        integer(c_int), value :: own   ! 0 if all share n variances; else these lie as y does
        integer(long), intent(in) :: start(jobs)
        integer(long), value :: stride
        real(dp), intent(in) :: gap(n - 1), y(0:*), variance(0:*)
        real(dp), intent(in) :: noise(jobs), bend(jobs)
        real(dp), intent(out) :: values(kept, jobs), leverages(kept, jobs)
        real(dp), intent(out) :: squares(jobs), slack(jobs)
        integer(c_int), intent(out) :: status
        type(sides), allocatable :: table(:), marks(:)
        real(dp), allocatable, dimension(:, :) :: ys, variances
        real(dp), dimension(lanes) :: noises, bends, value, leverage, sum_squares, sum_slack
        type(sides) :: left, right, before
        type(forecasts) :: others
        integer :: job(lanes), first, used, part, parts, low, high, i, l, stat

        parts = (n - 1)/stretch + 1
        allocate (table(stretch), marks(parts), ys(lanes, stretch), variances(lanes, stretch), &
                  stat=stat)
        status = allocation(stat)
        if (stat /= 0) return
        do first = 1, jobs, lanes
            used = min(lanes, jobs - first + 1)
            job = [(first + min(l, used) - 1, l=1, lanes)]
            noises = noise(job)
            bends = bend(job)
            do part = parts, 1, -1
                if (part < parts) marks(part) = right
                call sweep_back()
            end do
            sum_squares = 0
            sum_slack = 0
            do part = 1, parts
                if (part > 1 .and. part < parts) right = marks(part)
                if (part > 1) call sweep_back()
                do i = low, high
                    associate (after => table(i - low + 1), here => ys(:, i - low + 1), &
                               spread => variances(:, i - low + 1))
                        if (i == 1) then
                            left = alone(here, noises*spread)
                            before = after
                        else
                            call step(left, before, gap(i - 1), bends, here, spread, noises)
                        end if
                        if (i == 1 .or. i == n) then
                            call foresee_at_end(before, others)
                        else
                            call foresee(before, after, others)
                        end if
                        call add(others, here, spread, noises, kept > 0, value, leverage, &
                                 sum_squares, sum_slack)
                    end associate
                    if (kept == 0) cycle
                    values(i, first:first + used - 1) = value(:used)
                    leverages(i, first:first + used - 1) = leverage(:used)
                end do
            end do
            squares(first:first + used - 1) = sum_squares(:used)
            slack(first:first + used - 1) = sum_slack(:used)
        end do

    contains

        ! Carries `right` through the stretch `part`, whose data and table it leaves behind.
        subroutine sweep_back()
            integer :: point, row

            low = (part - 1)*stretch + 1
            high = low + min(stretch - 1, n - low)
            call gather(high - low + 1, y((low - 1)*stride), start(job), stride, ys)
            if (own == 0) then
                call gather(high - low + 1, variance(low - 1), 0*start(job), 1_long, variances)
            else
                call gather(high - low + 1, variance((low - 1)*stride), start(job), stride, &
                            variances)
            end if
            if (high == n) right = alone(ys(:, n - low + 1), noises*variances(:, n - low + 1))
            do point = min(high, n - 1), low, -1
                row = point - low + 1
                call step(right, table(row), gap(point), bends, ys(:, row), variances(:, row), &
                          noises)
            end do
        end subroutine sweep_back

    end subroutine spline_apart

    pure subroutine gather(count, source, starts, stride, values)
        integer, intent(in) :: count
        real(dp), intent(in) :: source(0:*)
        integer(long), intent(in) :: starts(lanes), stride
        real(dp), intent(inout) :: values(lanes, 0:count - 1)
        integer :: i, l

        if (all(starts == starts(1))) then
            do i = 0, count - 1
                values(:, i) = source(starts(1) + i*stride)
            end do
            return
        end if
        do i = 0, count - 1
            do l = 1, lanes
                values(l, i) = source(starts(l) + i*stride)
            end do
        end do
    end subroutine gather

    pure type(sides) function alone(y, variance)
        real(dp), intent(in) :: y(lanes), variance(lanes)

        alone = sides(spread=variance, reach=0, inertia=0, level=y, torque=0)
    end function alone

    ! Takes `passed` across a gap, where it is `before`, and then past the point there.
    pure subroutine step(passed, before, h, bend, y, variance, noise)
        type(sides), intent(inout) :: passed
        type(sides), intent(out) :: before
        real(dp), intent(in) :: h, bend(lanes), y(lanes), variance(lanes), noise(lanes)
        type(side) :: one
        integer :: l

        do l = 1, lanes
            one = across_gap(lane(passed, l), h, bend(l))
            call put(before, l, one)
        end do
        do l = 1, lanes
            one = with_point(lane(before, l), y(l), noise(l)*variance(l))
            call put(passed, l, one)
        end do
    end subroutine step

    pure subroutine foresee(left, right, others)
        type(sides), intent(in) :: left, right
        type(forecasts), intent(out) :: others
        type(forecast) :: one
        integer :: l

        do l = 1, lanes
            one = from_both_sides(lane(left, l), lane(right, l))
            others%mean(l) = one%mean
            others%spread(l) = one%spread
            others%scale(l) = one%scale
        end do
    end subroutine foresee

    pure subroutine foresee_at_end(only, others)
        type(sides), intent(in) :: only
        type(forecasts), intent(out) :: others
        type(forecast) :: one
        integer :: l

        do l = 1, lanes
            one = from_one_side(lane(only, l))
            others%mean(l) = one%mean
            others%spread(l) = one%spread
            others%scale(l) = one%scale
        end do
    end subroutine foresee_at_end

    pure subroutine add(others, y, variance, noise, curve, value, leverage, squares, slack)
        type(forecasts), intent(in) :: others
        real(dp), intent(in) :: y(lanes), variance(lanes), noise(lanes)
        logical, intent(in) :: curve
        real(dp), intent(inout) :: value(lanes), leverage(lanes), squares(lanes), slack(lanes)
        type(forecast) :: one
        integer :: l

        do l = 1, lanes
            one = forecast(others%mean(l), others%spread(l), others%scale(l))
            squares(l) = squares(l) + square_at(one, y(l), variance(l), noise(l))
            slack(l) = slack(l) + slack_at(one, variance(l), noise(l))
        end do
        if (.not. curve) return
        do l = 1, lanes
            one = forecast(others%mean(l), others%spread(l), others%scale(l))
            call settle(one, y(l), variance(l), noise(l), value(l), leverage(l))
        end do
    end subroutine add

    pure type(side) function lane(all, l)
        type(sides), intent(in) :: all
        integer, value :: l

        lane = side(all%spread(l), all%reach(l), all%inertia(l), all%level(l), all%torque(l))
    end function lane

    pure subroutine put(all, l, one)
        type(sides), intent(inout) :: all
        integer, value :: l
        type(side), intent(in) :: one

        all%spread(l) = one%spread
        all%reach(l) = one%reach
        all%inertia(l) = one%inertia
        all%level(l) = one%level
        all%torque(l) = one%torque
    end subroutine put

    include 'spline_steps.inc'
    include 'spline_values.inc'

end module spline_lanes
