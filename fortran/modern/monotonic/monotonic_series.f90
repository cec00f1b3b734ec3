! What is done to whole series, in one call for any number of them. Column j of y is series j, and
! w has one column or one for each, with one weight or one for each point.
module monotonic_series
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_sections, only: monotonic_fit
    use monotonic_table, only: monotonic_best_turns
    implicit none
    private
    public :: monotonic_survey, monotonic_many, monotonic_trends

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
                    scaled(:) = (y(:, j) - centre)*sign
                    weights(:) = own(1)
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

    ! What one rising and one falling section of scale*y take off the sum of squares about the mean.
    ! A long series is judged by the means of bins, which show any trend as well.
    subroutine monotonic_trends(n, m, y, nw, mw, w, scale, rising, falling, status) bind(c)
        integer(c_int), intent(in) :: n, m, nw, mw
        real(dp), intent(in) :: y(n, m), w(nw, mw), scale
        real(dp), intent(out) :: rising(m), falling(m)
        integer(c_int), intent(out) :: status
        integer, parameter :: most_bins = 1024
        real(dp) :: means(most_bins), weights(most_bins), fitted(most_bins), total, origin, cost
        integer :: width, bins, b, j, first, last

        status = done
        width = (n - 1)/most_bins + 1
        bins = (n - 1)/width + 1
        do j = 1, m
            origin = y(1, j)*scale
            do b = 1, bins
                first = (b - 1)*width + 1
                last = min(b*width, n)
                associate (values => y(first:last, j), own => w(:, min(j, mw)))
                    if (nw == 1) then
                        weights(b) = own(1)*size(values)
                        means(b) = sum(values*scale - origin)/size(values)
                    else
                        weights(b) = sum(own(first:last))
                        means(b) = sum(own(first:last)*(values*scale - origin))/weights(b)
                    end if
                end associate
            end do
            associate (v => means(:bins), u => weights(:bins))
                total = sum(u*(v - sum(u*v)/sum(u))**2)
            end associate
            call fit(1.0_dp)
            rising(j) = total - cost
            if (status == done) call fit(-1.0_dp)
            falling(j) = total - cost
            if (status /= done) return
        end do

    contains

        subroutine fit(sign)
            real(dp), intent(in) :: sign

            call monotonic_fit(bins, means, bins, weights, 0.0_dp, sign, huge(sign), 1, [1, bins], &
                               0, fitted, cost, status)
        end subroutine fit

    end subroutine monotonic_trends

end module monotonic_series
