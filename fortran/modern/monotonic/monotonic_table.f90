! The turning points that bisection of the whole table gives, by the quickest route.
!
! Where fits tie, rounding has a say in the choice, and each route rounds in its own way. So
! bisection has the last word wherever rounding could decide.
module monotonic_table
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_search, only: monotonic_turns, list_extrema, sections_in, falling, rising
    use monotonic_windows, only: narrow_windows
    implicit none
    private
    public :: monotonic_best_turns, monotonic_outline

    integer, parameter :: smooth_run = 32  ! Points from one extremum to the next, on average.

contains

    ! The arguments are those of monotonic_turns.
    subroutine monotonic_best_turns(n, y, w, k, patience, sections, bounds, status) bind(c)
        integer(c_int), intent(in) :: n, k, patience
        real(dp), intent(in) :: y(n), w(n)
        integer(c_int), intent(out) :: sections, bounds(0:k), status
        real(dp), allocatable :: sums(:)
        integer(c_int), allocatable :: lows(:), highs(:)
        integer(c_int) :: own, repeats, settled, found, m
        logical :: many_starts, narrow

        bounds = n
        bounds(0) = 1
        call monotonic_outline(n, y, own, repeats, status)
        m = min(k, own)
        sections = m
        if (status /= done .or. m == 1) return
        allocate (sums(m), lows(m), highs(m), stat=status)
        if (status /= 0) then
            status = allocation(status)
            return
        end if
        lows(:) = 1
        highs(:) = n
        settled = 0
        if (patience > 0 .and. repeats == 0) then
            call narrow_windows(y, w, m, lows, highs, status)
            narrow = sum(real(highs(:m - 1) - lows(:m - 1), dp)) < (m - 1)*(n/4.0_dp)
            ! The rivals gain little on a layer with one start, and on data with few.
            many_starts = m > 2 .and. own > n/smooth_run
            if (status == done .and. (many_starts .or. narrow)) then
                call monotonic_turns(n, y, w, m, lows, highs, merge(patience, 0, many_starts), &
                                     found, bounds, sums, settled, status)
            end if
        end if
        if (status /= done .or. settled == 1) return
        lows(:) = 1
        highs(:) = n
        call monotonic_turns(n, y, w, m, lows, highs, 0, found, bounds, sums, settled, status)
    end subroutine monotonic_best_turns

    ! sections  those that the data themselves have
    ! repeats   1 if a run of maxima in the middle comes again, perhaps higher or lower. Such data
    !           are sure to tie, so that it saves time to go straight to bisection.
    subroutine monotonic_outline(n, y, sections, repeats, status) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(in) :: y(n)
        integer(c_int), intent(out) :: sections, repeats, status
        integer, parameter :: run = 12
        real(dp), parameter :: rounding = 1e-12_dp
        integer, allocatable :: ends(:, :)
        integer :: counts(falling:rising), middle, later, i
        real(dp) :: drift

        sections = 0
        repeats = 0
        allocate (ends(n/2 + 2, falling:rising), stat=status)
        status = allocation(status)
        if (status /= done) return
        call list_extrema(y, ends, counts)
        sections = sections_in(y, counts)
        middle = counts(rising)/2
        do later = middle + 1, counts(rising) - run - 1
            associate (here => ends(middle:, rising), there => ends(later:, rising))
                do i = 2, run + 1
                    drift = (y(there(i)) - y(there(1))) - (y(here(i)) - y(here(1)))
                    if (abs(drift) > rounding*(abs(y(there(i))) + abs(y(here(i))))) exit
                    if (there(i) - there(1) /= here(i) - here(1)) exit
                end do
            end associate
            if (i <= run + 1) cycle
            repeats = 1
            return
        end do
    end subroutine monotonic_outline

end module monotonic_table
