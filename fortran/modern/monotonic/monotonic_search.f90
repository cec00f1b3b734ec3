! The turning points of a best fit with at most k alternating sections, by recurrence (6) of
! Demetriou's guide to L2WPMA. Time O(k n log^2 n) at worst; memory O(n) and 4 k n bytes at most.
module monotonic_search
    use, intrinsic :: iso_fortran_env, only: int64
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_layer, only: workspace, reserve, fill_layer, first_best_start, no_start
    use monotonic_rivals, only: forest, plant, clear, add_points
    implicit none
    private
    public :: monotonic_turns, falling, rising, signs, list_extrema, sections_in

    integer, parameter :: falling = 0, rising = 1  ! Section m has the direction mod(m, 2).
    real(dp), parameter :: signs(falling:rising) = [-1, 1]
    integer, parameter :: stride = 256  ! Points between looks at the work done.

contains

    ! y, w         data and positive weights, scaled so that no sum of squares overflows
    ! lows, highs  turn m is sought in lows(m)..highs(m), which must hold that of every best fit
    ! patience     the poolings for each point after which the rivals give way to bisection;
    !              with 0, bisection does all
    ! sections     k, or fewer if the data themselves have fewer; 0 if the windows are whole, and
    !              the rivals gave way so early that bisection had better start afresh
    ! bounds       1, the turning points, n; the first section rises; ties go to the smallest index
    ! objectives   the least sums of squares for 1, ..., k sections, if the windows are whole
    ! settled      0 if bisection of the whole table might, by its rounding, choose other turns
    ! status       done or out_of_memory
    subroutine monotonic_turns(n, y, w, k, lows, highs, patience, sections, bounds, objectives, &
                               settled, status) bind(c)
        integer(c_int), intent(in) :: n, k, lows(k), highs(k), patience
        real(dp), intent(in) :: y(n), w(n)
        integer(c_int), intent(out) :: sections, bounds(0:k), settled, status
        real(dp), intent(out) :: objectives(k)
        real(dp), allocatable :: prior(:), reached(:), totals(:)
        ! Section m may end at ends(j, mod(m, 2)) for j = first(m), ..., last(m), at the cost
        ! totals(shift(m) + j).
        integer, allocatable :: ends(:, :), first(:), last(:)
        integer(int64), allocatable :: shift(:)
        integer :: counts(falling:rising), m, from, t
        logical :: crowded(falling:rising), fragile, whole
        logical(1), allocatable :: may_turn(:)
        real(dp) :: least, norm
        type(workspace) :: work
        type(forest) :: rivals

        objectives = 0
        bounds = n
        sections = 0
        settled = 0
        allocate (prior(n), reached(n), may_turn(n), ends(n/2 + 2, falling:rising), &
                  first(0:min(k, n)), last(0:min(k, n)), shift(0:min(k, n)), stat=status)
        status = allocation(status)
        if (status == done) call reserve(work, n, status)
        if (status == done .and. patience > 0) call plant(rivals, n, 1.0_dp, status)
        if (status /= done) return
        call list_extrema(y, ends, counts)
        sections = min(k, sections_in(y, counts))
        call lay_out_table()
        if (status /= done) return

        whole = all(lows == 1) .and. all(highs == n)
        crowded = patience == 0
        do m = 1, sections - 1
            call solve_layer(m, mod(m, 2))
            if (gives_up(m)) sections = 0
            if (status /= done .or. sections == 0) return
            objectives(m) = totals(shift(m) + last(m))
        end do
        ! Searching again costs one sweep a section. It saves the back-pointers and applies the
        ! guide's tie rule, which the layers cannot follow safely.
        settled = 1
        norm = sqrt(sum(w*y**2))
        do m = sections, 1, -1
            from = earliest_end(m - 1)
            t = bounds(m)
            call unpack_layer(m - 1, from, t, no_start, prior)
            call unpack_layer(m, from, t, 0.0_dp, reached)
            call first_best_start(signs(mod(m, 2)), y(from:t), w(from:t), prior(from:t), &
                                  reached(from:t), t, norm, work, bounds(m - 1), least, fragile)
            if (fragile) settled = 0
            bounds(m - 1) = bounds(m - 1) + from - 1
            if (m == sections) objectives(m) = least
        end do

    contains

        ! The layers so far have cost little, and those to come would gain nothing on bisection.
        pure logical function gives_up(layer)
            integer, intent(in) :: layer

            gives_up = whole .and. patience > 0 .and. layer <= 3 .and. any(crowded)
        end function gives_up

        ! Layer 0 is the first point at no cost, and the last layer is not kept.
        subroutine lay_out_table()
            integer :: layer, way, low(falling:rising), high(falling:rising)

            first = 1
            last = 0
            last(0) = 1
            shift = 0
            low = 1
            high = 1
            do layer = 1, sections - 1
                way = mod(layer, 2)
                do while (ends(low(way), way) < max(lows(layer), earliest_end(layer - 1)))
                    low(way) = low(way) + 1
                end do
                do while (ends(high(way), way) < highs(layer) .or. high(way) < low(way))
                    high(way) = high(way) + 1
                end do
                first(layer) = low(way)
                last(layer) = high(way)
                shift(layer) = shift(layer - 1) + last(layer - 1) + 1 - first(layer)
            end do
            allocate (totals(shift(sections - 1) + last(sections - 1)), stat=status)
            status = allocation(status)
            if (status == done) totals(1) = 0
        end subroutine lay_out_table

        pure integer function earliest_end(layer)
            integer, intent(in) :: layer

            earliest_end = ends(first(layer), mod(layer, 2))
        end function earliest_end

        ! values(low:high): the totals of a layer at its ends, and `elsewhere` between them.
        subroutine unpack_layer(layer, low, high, elsewhere, values)
            integer, intent(in) :: layer, low, high
            real(dp), intent(in) :: elsewhere
            real(dp), intent(inout) :: values(n)
            integer :: j

            values(low:high) = elsewhere
            do j = first(layer), last(layer)
                values(ends(j, mod(layer, 2))) = totals(shift(layer) + j)
            end do
        end subroutine unpack_layer

        subroutine solve_layer(layer, way)
            integer, intent(in) :: layer, way
            real(dp) :: choice(2)
            integer :: low, high, i, j

            low = earliest_end(layer - 1)
            high = ends(last(layer), way)
            prior(low:high) = no_start
            may_turn(low) = .true.
            may_turn(n) = .true.
            do j = first(layer - 1), last(layer - 1)
                i = ends(j, 1 - way)
                choice = [no_start, totals(shift(layer - 1) + j)]  ! A branch would be mispredicted.
                prior(i) = choice(merge(2, 1, may_turn(i)))
            end do
            if (.not. crowded(way)) call clear(rivals)
            do i = low, high, stride
                if (crowded(way)) exit
                call add_points(rivals, i, min(i + stride - 1, high), signs(way), y, w, prior, &
                                reached, may_turn)
                crowded(way) = rivals%work > patience*(i - low + 4_int64*stride)
            end do
            if (gives_up(layer)) return
            if (crowded(way)) may_turn(low:high) = .true.
            associate (own => ends(first(layer):last(layer), way))
                if (crowded(way)) call bisect(way, low, high, [low, pack(own, own > low)])
            end associate
            if (status /= done) return
            do j = first(layer), last(layer)
                totals(shift(layer) + j) = reached(ends(j, way))
            end do
        end subroutine solve_layer

        subroutine bisect(way, low, high, places)
            integer, intent(in) :: way, low, high, places(:)
            real(dp), allocatable :: found(:)

            allocate (found(size(places)), stat=status)
            status = allocation(status)
            if (status /= done) return
            call fill_layer(signs(way)*y(low:high), w(low:high), prior(low:high), &
                            places - low + 1, found, work, status)
            if (status == done) reached(places) = found
        end subroutine bisect

    end subroutine monotonic_turns

    ! Where a section may end: 1, the first point of each local maximum (rising) or minimum, and n.
    pure subroutine list_extrema(y, ends, counts)
        real(dp), intent(in) :: y(:)
        integer, intent(out) :: ends(:, falling:), counts(falling:rising)
        integer :: i, run, way, previous_way

        ends(1, :) = 1
        counts = 1
        run = 1
        previous_way = falling
        do i = 2, size(y)
            if (y(i) == y(i - 1)) cycle
            way = merge(rising, falling, y(i) > y(i - 1))
            ! Every run is written down, and kept if it was a turn: a branch would be mispredicted.
            ends(counts(previous_way) + 1, previous_way) = run
            if (run > 1) counts(previous_way) = counts(previous_way) + ieor(way, previous_way)
            previous_way = way
            run = i
        end do
        if (size(y) == 1) return
        counts = counts + 1
        do way = falling, rising
            ends(counts(way), way) = size(y)
        end do
    end subroutine list_extrema

    ! The sections of the data themselves, from the counts of list_extrema.
    pure integer function sections_in(y, counts)
        real(dp), intent(in) :: y(:)
        integer, intent(in) :: counts(falling:rising)
        integer :: i

        sections_in = max(1, sum(counts) - 3)
        do i = 2, size(y)
            if (y(i) < y(1)) sections_in = sections_in + 1
            if (y(i) /= y(1)) return
        end do
    end function sections_in

end module monotonic_search
