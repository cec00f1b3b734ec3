! Many splines with the same x, variances and lam. Only the level and the torque of a side depend on
! y, and linearly. So the factors of each step are found once, and series go through them in vector
! lanes. They round as the steps of spline_steps.inc do, and each has the bits that it has alone.
module spline_panels
    use, intrinsic :: iso_c_binding, only: long => c_int64_t
    use common_kinds, only: dp, c_int
    use common_status, only: allocation
    use spline_sides, only: side, forecast
    implicit none
    private
    public :: spline_together

    integer, parameter :: lanes = 32
    integer, parameter :: streams = 8  ! series that are read or written in turn, if they lie apart
    integer, parameter :: most_factors = 2**14  ! points times lam, which a cache should hold

    ! The factors of `across_gap`, and then those of `with_point`.
    type :: passage
        real(dp) :: fade, drop, weight, reach, kept, pull
    end type passage

    ! Those of the forecast at a point, and of what follows from it.
    type :: meeting
        real(dp) :: left_share, right_share, twist, scale, variance, own, total, leverage
    end type meeting

    type :: sides
        real(dp), dimension(lanes) :: level, torque
    end type sides

contains

    ! Job j fits (y - level(j))/unit(j) with each lam, for the series that begins at y(start(j)) and
    ! has its values `stride` apart. The units are powers of two. With `terms` and a single lam,
    ! `curve` gets the splines, each from curve(place(j)) on and with its points `pitch` apart:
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
        type(passage), allocatable :: back(:, :), ahead(:, :)
        type(meeting), allocatable :: meetings(:, :)
        type(side), allocatable :: lefts(:), rights(:)
        type(sides), allocatable :: table(:)
        real(dp), allocatable :: panel(:, :, :)
        real(dp), dimension(lanes) :: levels, units, sums
        integer :: job(lanes), group, offset, first, last, term, k, stat

        group = max(min(most_factors/n, lams), 1)
        allocate (back(n, group), ahead(n, group), meetings(n, group), lefts(n), rights(n), &
                  table(n), panel(lanes, n, max(terms, 1)), stat=stat)
        status = allocation(stat)
        if (stat /= 0) return
        do offset = 0, lams - 1, group
            do k = 1, min(group, lams - offset)
                call factorise(n, gap, variance, noise(offset + k), bend(offset + k), back(:, k), &
                               ahead(:, k), meetings(:, k), lefts, rights, slack(offset + k))
            end do
            do first = 1, jobs, lanes
                last = min(first + lanes - 1, jobs)
                job = [(min(first + k, last), k=0, lanes - 1)]  ! Spare lanes repeat the last.
                levels = level(job)
                units = unit(job)
                call gather(n, y, start(job), stride, levels, 1/units, panel)
                do k = 1, min(group, lams - offset)
                    call sweep_back(n, back(:, k), panel, table)
                    if (terms > 1) then
                        call differentiate(n, ahead(:, k), lefts, rights, bend(1), table, panel)
                    end if
                    call sweep_ahead(n, ahead(:, k), meetings(:, k), table, terms > 0, panel, sums)
                    squares(first:last, offset + k) = sums(:last - first + 1)
                end do
                do term = 1, terms
                    call scatter(n, panel(:, :, term), merge(units, 1.0_dp, terms == 1), &
                                 merge(levels, 0.0_dp, terms == 1), &
                                 place(job) + (term - 1)*layer, pitch, curve)
                end do
            end do
        end do
    end subroutine spline_together

    ! The two sweeps without y. `lefts` have passed their point, and `rights` have not reached it.
    ! Nothing lies beyond an end, and factors of zero say so.
    pure subroutine factorise(n, gap, variance, noise, bend, back, ahead, meetings, lefts, rights, &
                              slack)
        integer, intent(in) :: n
        real(dp), intent(in) :: gap(n - 1), variance(n), noise, bend
        type(passage), intent(out) :: back(n), ahead(n)
        type(meeting), intent(out) :: meetings(n)
        type(side), intent(out) :: lefts(n), rights(n)
        real(dp), intent(out) :: slack
        type(side) :: passed, before
        type(passage) :: step
        type(forecast) :: others
        real(dp) :: own, h, weight, inertia, span, total, left_share, right_share, twist
        integer :: direction, first, i

        slack = 0
        do direction = -1, 1, 2
            first = merge(1, n, direction > 0)
            passed = side(spread=noise*variance(first), reach=0, inertia=0, level=0, torque=0)
            before = passed
            step = passage(fade=0, drop=0, weight=0, reach=0, kept=0, pull=1)
            do i = first, n + 1 - first, direction
                own = noise*variance(i)
                if (i /= first) then
                    h = gap(min(i, i - direction))
                    before = across_gap(passed, h, bend)
                    weight = 1/(before%spread + own)
                    step = passage(1/(1 + (bend*h)*passed%inertia), (bend*h)*(passed%reach + h/2), &
                                   weight, before%reach, own*weight, weight*before%spread)
                    passed = with_point(before, 0.0_dp, own)
                end if
                if (direction < 0) then
                    back(i) = step
                    rights(i) = before
                    cycle
                end if

                ahead(i) = step
                lefts(i) = passed
                associate (left => before, right => rights(i))
                    if (i == 1 .or. i == n) then
                        others = from_one_side(merge(right, left, i == 1))
                        left_share = merge(0.0_dp, left%inertia, i == 1)
                        right_share = merge(right%inertia, 0.0_dp, i == 1)
                        twist = merge(-right%reach, left%reach, i == 1)
                    else
                        others = from_both_sides(left, right)
                        inertia = left%inertia + right%inertia
                        span = left%reach + right%reach
                        left_share = inertia*right%spread + span*right%reach
                        right_share = inertia*left%spread + span*left%reach
                        twist = right%spread*left%reach - left%spread*right%reach
                    end if
                end associate
                total = own*others%scale + others%spread
                meetings(i) = meeting(left_share, right_share, twist, others%scale, variance(i), &
                                      own, total, others%spread/total)
                slack = slack + slack_at(others, variance(i), noise)
            end do
        end do
    end subroutine factorise

    ! `across_gap` and `with_point` for one lane.
    elemental subroutine cross(step, level, torque)
        type(passage), intent(in) :: step
        real(dp), intent(inout) :: level, torque

        torque = step%fade*torque
        level = level - step%drop*torque
    end subroutine cross

    elemental subroutine take(step, y, level, torque)
        type(passage), intent(in) :: step
        real(dp), intent(in) :: y
        real(dp), intent(inout) :: level, torque

        torque = torque + step%weight*(step%reach*(level - y))
        level = step%kept*level + step%pull*y
    end subroutine take

    pure subroutine sweep_back(n, steps, y, table)
        integer, intent(in) :: n
        type(passage), intent(in) :: steps(n)
        real(dp), intent(in) :: y(lanes, n)
        type(sides), intent(out) :: table(n)
        real(dp), dimension(lanes) :: level, torque
        integer :: i, l

        level = 0
        torque = 0
        do i = n, 1, -1
            do l = 1, lanes
                call cross(steps(i), level(l), torque(l))
                table(i)%level(l) = level(l)
                table(i)%torque(l) = torque(l)
                call take(steps(i), y(l, i), level(l), torque(l))
            end do
        end do
    end subroutine sweep_back

    ! If the `curve` is wanted, its values take the place of y.
    pure subroutine sweep_ahead(n, steps, meetings, table, curve, y, squares)
        integer, intent(in) :: n
        type(passage), intent(in) :: steps(n)
        type(meeting), intent(in) :: meetings(n)
        type(sides), intent(in) :: table(n)
        logical, intent(in) :: curve
        real(dp), intent(inout) :: y(lanes, n)
        real(dp), intent(out) :: squares(lanes)
        real(dp), dimension(lanes) :: level, torque, mean
        real(dp) :: force
        integer :: i, l

        level = 0
        torque = 0
        squares = 0
        do i = 1, n
            associate (at => meetings(i), right => table(i))
                do l = 1, lanes
                    call cross(steps(i), level(l), torque(l))
                    mean(l) = at%left_share*level(l) + at%right_share*right%level(l) &
                              + (right%torque(l) - torque(l))*at%twist
                    call take(steps(i), y(l, i), level(l), torque(l))
                    force = (y(l, i)*at%scale - mean(l))/at%total
                    squares(l) = squares(l) + (at%variance*force)*force
                end do
                if (curve) y(:, i) = at%leverage*y(:, i) + at%own*(mean/at%total)
            end associate
        end do
    end subroutine sweep_ahead

    ! Fills the layers of `panel` after the first, which holds y.
    pure subroutine differentiate(n, steps, lefts, rights, bend, table, panel)
        integer, intent(in) :: n
        type(passage), intent(in) :: steps(n)
        type(side), intent(in) :: lefts(n), rights(n)
        real(dp), intent(in) :: bend
        type(sides), intent(in) :: table(n)
        real(dp), intent(inout) :: panel(lanes, n, 4)
        type(sides) :: passed
        integer :: i, l

        passed = sides(0, 0)
        do i = 1, n
            call cross(steps(i), passed%level, passed%torque)
            call take(steps(i), panel(:, i, 1), passed%level, passed%torque)
            if (i == n) exit
            do l = 1, lanes
                call derivatives(lane(lefts(i), passed, l), lane(rights(i), table(i), l), bend, &
                                 panel(l, i, 2), panel(l, i, 3), panel(l, i, 4))
            end do
        end do
        panel(:, n, 2) = -passed%torque/lefts(n)%inertia
        panel(:, n, 3:) = 0
    end subroutine differentiate

    pure type(side) function lane(form, all, l)
        type(side), intent(in) :: form
        type(sides), intent(in) :: all
        integer, value :: l

        lane = side(form%spread, form%reach, form%inertia, all%level(l), all%torque(l))
    end function lane

    ! This and the next go through memory in its own order, and do little else meanwhile, so that
    ! the processor can fetch far ahead.
    pure subroutine gather(n, source, starts, stride, level, factor, panel)
        integer, intent(in) :: n
        real(dp), intent(in) :: source(0:*), level(lanes), factor(lanes)
        integer(long), intent(in) :: starts(lanes), stride
        real(dp), intent(out) :: panel(lanes, 0:n - 1)
        integer(long) :: at
        integer :: low, i, l

        if (adjacent(starts)) then
            do i = 0, n - 1
                at = starts(1) + i*stride
                panel(:, i) = (source(at:at + (lanes - 1)) - level)*factor
            end do
        else
            do low = 0, lanes - 1, streams
                do i = 0, n - 1
                    do l = low + 1, low + streams
                        panel(l, i) = (source(starts(l) + i*stride) - level(l))*factor(l)
                    end do
                end do
            end do
        end if
    end subroutine gather

    pure subroutine scatter(n, panel, factor, level, starts, stride, target)
        integer, intent(in) :: n
        real(dp), intent(in) :: panel(lanes, 0:n - 1), factor(lanes), level(lanes)
        integer(long), intent(in) :: starts(lanes), stride
        real(dp), intent(inout) :: target(0:*)
        real(dp) :: values(streams)
        integer(long) :: at
        integer :: low, i, l

        if (adjacent(starts)) then
            do i = 0, n - 1
                at = starts(1) + i*stride
                target(at:at + (lanes - 1)) = panel(:, i)*factor + level
            end do
        else
            do low = 0, lanes - 1, streams
                do i = 0, n - 1
                    do l = 1, streams
                        values(l) = panel(low + l, i)*factor(low + l) + level(low + l)
                    end do
                    do l = 1, streams
                        target(starts(low + l) + i*stride) = values(l)
                    end do
                end do
            end do
        end if
    end subroutine scatter

    pure logical function adjacent(starts)
        integer(long), intent(in) :: starts(lanes)

        adjacent = all(starts(2:) - starts(:lanes - 1) == 1)
    end function adjacent

    include 'spline_steps.inc'
    include 'spline_derivatives.inc'

end module spline_panels
