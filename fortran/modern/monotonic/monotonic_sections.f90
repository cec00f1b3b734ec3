! The piecewise monotonic fit for given turning points, in O(n).
module monotonic_sections
    use, intrinsic :: iso_c_binding, only: dp => c_double, c_int
    implicit none
    private
    public :: monotonic_fit

contains

    ! Section m ends at bounds(m) and rises for odd m, in terms of (y - centre)*scale. Sections do not
    ! overlap here, so the fit is feasible whatever the bounds. Blocks pool on a strict violation only.
    !
    ! w            nw = n weights, or nw = 1 for all points
    ! fitted       in the units of y; exactly y where a point is not pooled
    ! multipliers  2 w (fitted - y)(i) = multipliers(i) - multipliers(i + 1)
    ! objective    the sum of squares of the scaled data
    ! status       0, or non-zero if memory ran out
    subroutine monotonic_fit(n, y, nw, w, centre, scale, k, bounds, fitted, multipliers, objective, &
                             status) bind(c)
        integer(c_int), intent(in) :: n, nw, k, bounds(0:k)
        real(dp), intent(in) :: y(n), w(nw), centre, scale
        real(dp), intent(out) :: fitted(n), multipliers(n), objective
        integer(c_int), intent(out) :: status
        real(dp), allocatable :: means(:), weights(:)
        integer, allocatable :: lasts(:)
        integer :: m, blocks
        real(dp) :: factor

        objective = 0
        allocate (means(0:n), weights(0:n), lasts(0:n), stat=status)
        if (status /= 0) return
        means(0) = -huge(means)
        lasts(0) = 0
        do m = 1, k
            factor = merge(scale, -scale, mod(m, 2) == 1)
            call pool(lasts(0) + 1, bounds(m), blocks)
            call spread_blocks(blocks)
            lasts(0) = bounds(m)
        end do

    contains

        subroutine pool(first, last, top)
            integer, intent(in) :: first, last
            integer, intent(out) :: top
            real(dp) :: mean, weight
            integer :: i

            top = 0
            do i = first, last
                mean = (y(i) - centre)*factor
                weight = w(min(i, nw))
                do while (mean < means(top))
                    mean = means(top) + weight/(weight + weights(top))*(mean - means(top))
                    weight = weight + weights(top)
                    top = top - 1
                end do
                top = top + 1
                means(top) = mean
                weights(top) = weight
                lasts(top) = i
            end do
        end subroutine pool

        subroutine spread_blocks(top)
            integer, intent(in) :: top
            real(dp) :: fit, residual, slack, cost, unscale
            integer :: i, j

            unscale = 1/factor
            do j = 1, top
                fit = centre + means(j)*unscale
                slack = 0
                cost = 0
                do i = lasts(j - 1) + 1, lasts(j)
                    residual = (y(i) - centre)*factor - means(j)
                    fitted(i) = fit
                    multipliers(i) = slack
                    slack = slack + w(min(i, nw))*residual*(2*unscale)
                    cost = cost + w(min(i, nw))*residual**2
                end do
                objective = objective + cost
            end do
        end subroutine spread_blocks

    end subroutine monotonic_fit

end module monotonic_sections
