! The piecewise monotonic fit with the least sum of squares plus a price for each turning point, in
! one pass whose time does not depend on how many sections it finds. Each direction has its rivals,
! and the best of them gives the other direction its next prior.
module monotonic_priced
    use, intrinsic :: iso_fortran_env, only: int64
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_layer, only: clearly_less, no_start
    use monotonic_rivals, only: forest, plant, clear, add_points
    use monotonic_search, only: falling, rising, signs, list_extrema
    implicit none
    private
    public :: monotonic_priced_turns

    integer, parameter :: most_work = 32  ! Poolings for each point and direction, on average.

contains

    ! y, w      data and positive weights, scaled so that no sum of squares overflows
    ! opening   what it costs to begin by falling, and by rising
    ! closing   the same for the direction of the last section
    ! bounds    1, the turning points, n; the first section rises, and is empty if the fit falls
    ! exact     0 if there were too many rivals to keep, so that the optimum may have been missed
    ! status    done or out_of_memory
    subroutine monotonic_priced_turns(n, y, w, price, opening, closing, sections, bounds, exact, &
                                      status) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(in) :: y(n), w(n), price, opening(falling:rising), closing(falling:rising)
        integer(c_int), intent(out) :: sections, bounds(0:n + 1), exact, status
        type(forest) :: rivals(falling:rising)
        real(dp), allocatable :: prior(:), total(:)
        logical(1), allocatable :: may_turn(:)
        integer, allocatable :: ends(:, :), best_start(:)
        integer :: counts(falling:rising), next(falling:rising), way, t, from, i
        real(dp) :: totals(falling:rising)
        logical :: uneven

        sections = 0
        exact = 1
        allocate (prior(n), total(n), may_turn(n), ends(n/2 + 2, falling:rising), best_start(n), &
                  stat=status)
        status = allocation(status)
        do way = falling, rising
            if (status == done) call plant(rivals(way), n, clearly_less, status)
            if (status /= done) return
            call clear(rivals(way))
            prior(1) = opening(way)
            call add_points(rivals(way), 1, 1, signs(way), y, w, prior, total, may_turn)
            totals(way) = total(1)
        end do
        call list_extrema(y, ends, counts)
        ! A turn that the fit misses can tie with the best, if its weight is lost in rounding.
        uneven = maxval(w) > 1e4_dp*minval(w)
        prior = no_start
        next = 2
        way = rising
        if (n > 1) way = merge(falling, rising, ends(2, falling) < ends(2, rising))
        do i = 1, sum(counts) - 2
            from = ends(next(way) - 1, way) + 1
            t = ends(next(way), way)
            next(way) = next(way) + 1
            call add_points(rivals(way), from, t, signs(way), y, w, prior, total, may_turn)
            totals(way) = total(t)
            best_start(t) = rivals(way)%start
            if ((may_turn(t) .or. uneven) .and. t < n) prior(t) = total(t) + price
            if (rivals(way)%work > most_work*(t + 10000_int64)) then
                exact = 0
                rivals(way)%most = most_work
            end if
            way = 1 - way
        end do

        totals = totals + closing
        way = merge(falling, rising, totals(falling) < totals(rising))
        bounds(0) = n
        t = rivals(way)%start
        sections = 1
        do while (t > 1)
            bounds(sections) = t
            t = best_start(t)
            sections = sections + 1
            way = 1 - way
        end do
        bounds(sections) = 1
        if (way == falling) sections = sections + 1
        bounds(sections) = 1
        bounds(:sections) = bounds(sections:0:-1)
    end subroutine monotonic_priced_turns

end module monotonic_priced
