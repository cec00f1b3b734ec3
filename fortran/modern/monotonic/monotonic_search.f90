! The turning points of a best fit with at most k alternating sections, by recurrence (6) of
! Demetriou's guide to L2WPMA. Time O(k n log^2 n) at worst; memory O(n) and 4 k n bytes at most.
module monotonic_search
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_layer, only: workspace, reserve, fill_layer, first_best_start, no_start
    implicit none
    private
    public :: monotonic_turns, falling, rising, list_extrema

    integer, parameter :: falling = 0, rising = 1  ! Section m has the direction mod(m, 2).

contains

    ! y, w        data and positive weights, scaled so that no sum of squares overflows
    ! sections    k, or fewer if the data themselves have fewer
    ! bounds      1, the turning points, n; the first section rises; ties go to the smallest index
    ! objectives  the least sum of squares for 1, ..., k sections
    ! status      done or out_of_memory
    subroutine monotonic_turns(n, y, w, k, sections, bounds, objectives, status) bind(c)
        integer(c_int), intent(in) :: n, k
        real(dp), intent(in) :: y(n), w(n)
        integer(c_int), intent(out) :: sections, bounds(0:k), status
        real(dp), intent(out) :: objectives(k)
        real(dp), allocatable :: f(:, :), prior(:), totals(:, :)
        integer, allocatable :: ends(:, :)
        integer :: counts(falling:rising), m, way
        real(dp) :: least
        type(workspace) :: work

        objectives = 0
        bounds = n
        sections = 0
        allocate (f(n, falling:rising), prior(n), ends(n/2 + 2, falling:rising), stat=status)
        status = allocation(status)
        if (status == done) call reserve(work, n, status)
        if (status /= done) return
        f(:, rising) = y
        f(:, falling) = -y
        call list_extrema(y, ends, counts)
        sections = min(k, max(1, sum(counts) - 3 + merge(1, 0, starts_by_falling(y))))
        allocate (totals(maxval(counts), sections - 1), stat=status)
        status = allocation(status)
        if (status /= done) return

        do m = 1, sections - 1
            call set_prior(m)
            way = mod(m, 2)
            call fill_layer(f(:, way), w, prior, ends(:counts(way), way), totals(:counts(way), m), &
                            work, status)
            if (status /= done) return
            objectives(m) = totals(counts(way), m)
        end do
        ! Searching again costs one sweep a section. It saves the back-pointers and applies the
        ! guide's tie rule, which the layers cannot follow safely.
        do m = sections, 1, -1
            call set_prior(m)
            call first_best_start(f(:, mod(m, 2)), w, prior, bounds(m), work, bounds(m - 1), least)
            if (m == sections) objectives(m) = least
        end do

    contains

        subroutine set_prior(section)
            integer, intent(in) :: section
            integer :: before, j

            prior = no_start
            prior(1) = 0
            if (section == 1) return
            before = mod(section - 1, 2)
            do j = 1, counts(before)
                prior(ends(j, before)) = totals(j, section - 1)
            end do
        end subroutine set_prior

    end subroutine monotonic_turns

    ! Where a section may end: 1, the first point of each local maximum (rising) or minimum, and n.
    pure subroutine list_extrema(y, ends, counts)
        real(dp), intent(in) :: y(:)
        integer, intent(out) :: ends(:, falling:), counts(falling:rising)
        integer :: i, run, way, previous_way

        ends(1, :) = 1
        counts = 1
        run = 1
        previous_way = -1
        do i = 2, size(y)
            if (y(i) == y(run)) cycle
            way = merge(rising, falling, y(i) > y(run))
            if (previous_way == 1 - way) then
                counts(previous_way) = counts(previous_way) + 1
                ends(counts(previous_way), previous_way) = run
            end if
            previous_way = way
            run = i
        end do
        if (size(y) == 1) return
        counts = counts + 1
        do way = falling, rising
            ends(counts(way), way) = size(y)
        end do
    end subroutine list_extrema

    pure logical function starts_by_falling(y)
        real(dp), intent(in) :: y(:)
        integer :: i

        starts_by_falling = .false.
        do i = 2, size(y)
            starts_by_falling = y(i) < y(1)
            if (y(i) /= y(1)) return
        end do
    end function starts_by_falling

end module monotonic_search
