! What is done to whole series. Where there are many, column j of y is series j, and w has one
! column or one for each. A series has one weight, or one for each point.
module monotonic_series
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_sections, only: monotonic_fit
    use monotonic_table, only: monotonic_best_turns
    implicit none
    private
    public :: monotonic_survey, monotonic_many, monotonic_trend, monotonic_trends

contains

    ! A copy of y, its least and greatest value, and whether all are finite, in one pass.
    pure subroutine monotonic_survey(n, y, copy, low, high, finite) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(in) :: y(n)
        real(dp), intent(out) :: copy(n), low, high
        integer(c_int), intent(out) :: finite
        real(dp) :: lows(2), highs(2), zeros(2)  ! Each fills a vector register.
        integer :: i

        copy(n) = y(n)
        lows = y(n)
        highs = y(n)
        zeros = 0*y(n)
        do i = 1, n - 1, 2
            copy(i:i + 1) = y(i:i + 1)
            lows = min(lows, y(i:i + 1))
            highs = max(highs, y(i:i + 1))
            zeros = zeros + 0*y(i:i + 1)
        end do
        low = minval(lows)
        high = maxval(highs)
        finite = merge(1, 0, all(zeros == 0))
    end subroutine monotonic_survey

    ! The best fits with k sections, whose first rises in terms of sign*y. The other arguments are
    ! those of monotonic_turns and monotonic_fit. A series that would need scaling is left to the
    ! caller, with sections(j) = 0, as is one with a weight that is not positive.
    subroutine monotonic_many(n, m, y, nw, mw, w, sign, k, patience, sections, bounds, fitted, &
                              objectives, status) bind(c)
        integer(c_int), intent(in) :: n, m, nw, mw, k, patience
        real(dp), intent(in) :: y(n, m), w(nw, mw), sign
        integer(c_int), intent(out) :: sections(m), bounds(0:k, m), status
        real(dp), intent(out) :: fitted(n, m), objectives(m)
        real(dp), parameter :: largest = 2.0_dp**98
        real(dp), allocatable :: scaled(:), weights(:)
        real(dp) :: low, high, centre
        integer(c_int) :: finite
        integer :: j

        sections = 0
        objectives = 0
        allocate (scaled(n), weights(n), stat=status)
        status = allocation(status)
        do j = 1, m
            if (status /= done) return
            call monotonic_survey(n, y(:, j), fitted(:, j), low, high, finite)
            bounds(:, j) = n
            bounds(0, j) = 1
            associate (own => w(:, min(j, mw)), extent => max(-low, high))
                if (extent > largest .or. (extent > 0 .and. extent < 1/largest)) cycle
                if (any(own > largest .or. own < 1/largest)) cycle
                centre = exact_level(low, high)
                sections(j) = 1
                if (k > 1) then
                    scaled(:n) = (y(:, j) - centre)*sign
                    weights(:n) = own(1)
                    weights(:nw) = own
                    call monotonic_best_turns(n, scaled, weights, k, patience, sections(j), &
                                              bounds(:, j), status)
                    if (status /= done) return
                end if
                call monotonic_fit(n, y(:, j), nw, own, centre, sign, high - low, sections(j), &
                                   bounds(:, j), 0, fitted(:, j), objectives(j), status)
            end associate
        end do
    end subroutine monotonic_many

    ! As in methods/common/scaling.py, so that a series gets the same bits here as alone.
    pure real(dp) function exact_level(low, high)
        real(dp), intent(in) :: low, high

        exact_level = 0
        if (0 < high .and. high <= 2*low) exact_level = low
        if (2*high <= low .and. low < 0) exact_level = high
    end function exact_level

    ! What one rising and one falling section of scale*y take off the sum of squares about the mean,
    ! where the first leaves `objective`. A long series is judged by the means of bins, which show
    ! any trend as well.
    subroutine monotonic_trend(n, y, nw, w, scale, objective, rising, falling, status) bind(c)
        integer(c_int), intent(in) :: n, nw
        real(dp), intent(in) :: y(n), w(nw), scale, objective
        real(dp), intent(out) :: rising, falling
        integer(c_int), intent(out) :: status
        integer, parameter :: most_bins = 1024
        real(dp), dimension(most_bins) :: means, weights, fitted
        real(dp) :: total, origin, cost
        integer :: width, bins, b, first, last

        width = (n - 1)/most_bins + 1
        bins = (n - 1)/width + 1
        origin = y(1)*scale
        if (width == 1) then
            means(:n) = y*scale - origin
            weights(:n) = w(1)
            weights(:nw) = w
        else
            do b = 1, bins
                first = (b - 1)*width + 1
                last = min(b*width, n)
                if (nw == 1) then
                    weights(b) = w(1)*(last - first + 1)
                    means(b) = mean_above(y(first:last), scale, origin)
                else
                    weights(b) = sum(w(first:last))
                    means(b) = sum(w(first:last)*(y(first:last)*scale - origin))/weights(b)
                end if
            end do
        end if
        associate (v => means(:bins), u => weights(:bins))
            total = sum(u*(v - sum(u*v)/sum(u))**2)
        end associate
        call fit(-1.0_dp)
        falling = total - cost
        cost = objective
        if (status == done .and. width > 1) call fit(1.0_dp)
        rising = total - cost

    contains

        subroutine fit(sign)
            real(dp), intent(in) :: sign

            call monotonic_fit(bins, means, bins, weights, 0.0_dp, sign, huge(sign), 1, [1, bins], &
                               0, fitted, cost, status)
        end subroutine fit

    end subroutine monotonic_trend

    ! The same for each series.
    subroutine monotonic_trends(n, m, y, nw, mw, w, objectives, rising, falling, status) bind(c)
        integer(c_int), intent(in) :: n, m, nw, mw
        real(dp), intent(in) :: y(n, m), w(nw, mw), objectives(m)
        real(dp), intent(out) :: rising(m), falling(m)
        integer(c_int), intent(out) :: status
        integer :: j

        status = done
        do j = 1, m
            call monotonic_trend(n, y(:, j), nw, w(:, min(j, mw)), 1.0_dp, objectives(j), &
                                 rising(j), falling(j), status)
            if (status /= done) return
        end do
    end subroutine monotonic_trends

    ! The mean of scale*y - origin, in sums that do not wait for each other.
    pure real(dp) function mean_above(y, scale, origin)
        real(dp), intent(in), contiguous :: y(:)
        real(dp), value :: scale, origin
        real(dp) :: left(2), right(2)
        integer :: i

        left = 0
        right = 0
        do i = 1, size(y) - 3, 4
            left = left + (y(i:i + 1)*scale - origin)
            right = right + (y(i + 2:i + 3)*scale - origin)
        end do
        mean_above = (sum(left + right) + sum(y(i:)*scale - origin))/size(y)
    end function mean_above

end module monotonic_series
