! Where each turning point of a best fit can lie, from the means of bins.
!
! Any fit costs the scatter within the bins, plus the misfit of its own bin means, less what it
! gains by moving within bins. That gain has a bound, the slack. Its bin means have no more sections
! than it has, and every fit to the means is a fit to the data. So the bin means of a best fit come
! within the slack of the best fit to the means, which rules out most places for each turn.
module monotonic_windows
    use common_kinds, only: dp
    use common_status, only: done, allocation
    use monotonic_layer, only: workspace, reserve, fill_layer, no_start
    implicit none
    private
    public :: narrow_windows

    integer, parameter :: most_bins = 768, narrowest_bin = 32, fewest_bins = 192

contains

    ! Turn m of every best fit with k sections lies in lows(m)..highs(m). These are left as they
    ! are if the data are short, or if the bins show too little.
    subroutine narrow_windows(y, w, k, lows, highs, status)
        real(dp), intent(in), contiguous :: y(:), w(:)
        integer, intent(in) :: k
        integer, intent(inout) :: lows(k - 1), highs(k - 1)
        integer, intent(out) :: status
        real(dp), dimension(most_bins) :: means, weights, scatters, strays
        real(dp), allocatable :: before(:, :), after(:, :)
        logical :: possible(most_bins)
        real(dp) :: allowed
        integer :: width, bins, b, m

        status = done
        width = max(narrowest_bin, (size(y) - 1)/most_bins + 1)
        bins = (size(y) - 1)/width + 1
        if (bins < fewest_bins) return
        do b = 1, bins
            associate (first => (b - 1)*width + 1, last => min(b*width, size(y)))
                call describe(y(first:last), w(first:last), means(b), weights(b), scatters(b), &
                              strays(b))
            end associate
        end do
        associate (v => means(:bins), u => weights(:bins), low => minval(y), high => maxval(y))
            ! The second term is far more than rounding can add to any of the sums.
            allowed = slack(scatters(:bins), strays(:bins), k*(high - low)) &
                      + 1e-10_dp*sum(u)*max(-low, high)**2
            if (2*allowed >= sum(u*(v - sum(u*v)/sum(u))**2)) return
            allocate (before(0:bins, k - 1), after(0:bins, k - 1), stat=status)
            status = allocation(status)
            if (status == done) call least_sums(v, u, before, status)
            if (status == done) call least_sums(v(bins:1:-1)*(-1)**k, u(bins:1:-1), after, status)
        end associate
        if (status /= done) return
        allowed = allowed + minval(before(:, 1) + after(bins:0:-1, k - 1))
        do m = 1, k - 1
            ! The bin of the turn itself is left out, since it belongs to two sections.
            possible(:bins) = before(:bins - 1, m) + after(bins - 1:0:-1, k - m) <= allowed
            lows(m) = (findloc(possible(:bins), .true., dim=1) - 1)*width + 1
            highs(m) = min(findloc(possible(:bins), .true., dim=1, back=.true.)*width, size(y))
        end do
    end subroutine narrow_windows

    ! `stray` is the farthest that the cumulative sum of the bin's weighted deviations gets from 0.
    pure subroutine describe(y, w, mean, weight, scatter, stray)
        real(dp), intent(in), contiguous :: y(:), w(:)
        real(dp), intent(out) :: mean, weight, scatter, stray
        real(dp) :: moment
        integer :: i

        weight = sum(w)
        mean = sum(w*y)/weight
        moment = 0
        scatter = 0
        stray = 0
        do i = 1, size(y)
            moment = moment + w(i)*(y(i) - mean)
            scatter = scatter + w(i)*(y(i) - mean)**2
            stray = max(stray, abs(moment))
        end do
    end subroutine describe

    ! The most that a fit gains within bins, if it goes up and down by `travel` in all. In each it
    ! gains no more than the scatter, nor than twice its travel there times the stray.
    pure real(dp) function slack(scatters, strays, travel)
        real(dp), intent(in) :: scatters(:), strays(:), travel
        real(dp) :: limit
        integer :: trial

        slack = sum(scatters)
        limit = maxval(strays)
        do trial = 1, 12
            slack = min(slack, 2*limit*travel + sum(scatters, mask=strays > limit))
            limit = 0.75_dp*limit
        end do
    end function slack

    ! sums(t, m): the least sum of squares of m sections, of which the first rises, on t points.
    subroutine least_sums(y, w, sums, status)
        real(dp), intent(in) :: y(:), w(:)
        real(dp), intent(out) :: sums(0:, :)
        integer, intent(out) :: status
        real(dp), dimension(size(y)) :: signed, weights, prior, total
        type(workspace) :: work
        integer :: m, t

        call reserve(work, size(y), status)
        signed = y
        weights = w
        prior = no_start
        prior(1) = 0
        do m = 1, size(sums, 2)
            if (status /= done) return
            call fill_layer(signed, weights, prior, [(t, t=1, size(y))], total, work, status)
            sums(0, m) = 0
            sums(1:, m) = total
            prior = total
            signed = -signed
        end do
    end subroutine least_sums

end module monotonic_windows
