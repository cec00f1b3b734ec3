! The piecewise monotonic fit for given turning points, in O(n).
module monotonic_sections
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_unweighted, only: pool_unweighted, write_unweighted
    implicit none
    private
    public :: monotonic_fit

contains

    ! Section m ends at bounds(m), or n, and rises for odd m, in terms of (y - centre)*scale.
    ! Sections do not overlap here, so the fit is feasible whatever the bounds. Blocks pool on a
    ! strict violation only.
    !
    ! w          nw = n weights, or nw = 1 for all points
    ! spread     at least the range of the scaled data
    ! dual       0: `values` is the fit, in the units of y; exactly y where nothing is pooled
    !            1: `values` are multipliers, with 2 w (fit - y)(i) = values(i) - values(i + 1)
    ! objective  the sum of squares of the scaled data
    ! status     done or out_of_memory
    subroutine monotonic_fit(n, y, nw, w, centre, scale, spread, k, bounds, dual, values, &
                             objective, status) bind(c)
        integer(c_int), intent(in) :: n, nw, k, bounds(0:k), dual
        real(dp), intent(in) :: y(n), w(nw), centre, scale, spread
        real(dp), intent(out) :: values(n), objective
        integer(c_int), intent(out) :: status
        real(dp), allocatable :: means(:), weights(:)
        integer, allocatable :: lasts(:)
        real(dp) :: factor
        integer :: m, last, top
        logical :: even

        objective = 0
        even = all(w == w(1))
        allocate (means(0:n), weights(0:nw), lasts(0:n), stat=status)
        status = allocation(status)
        if (status /= done) return
        means(0) = -huge(factor)
        lasts(0) = 0
        do m = 1, k
            factor = merge(scale, -scale, mod(m, 2) == 1)
            last = min(bounds(m), n)
            if (even) then
                call pool_unweighted(y, centre, factor, spread, last, means, lasts, top, status)
                if (status /= done) return
                call write_unweighted(n, y, centre, factor, top, means, lasts, values, objective)
            else
                call pool(y, w, centre, factor, last, means, weights, lasts, top)
                call write_fit(y, w, centre, factor, top, means, lasts, values, objective)
            end if
            if (dual /= 0) call write_multipliers(y, w, centre, factor, top, means, lasts, values)
            lasts(0) = last
        end do
        if (even) objective = w(1)*objective
    end subroutine monotonic_fit

    ! The blocks 1..top of the rising fit to the points after lasts(0), up to `last`. Block j ends
    ! at lasts(j), and block 0 lies below all others.
    !
    ! A new block first takes in the points that follow it, for as long as they lie below its mean.
    ! Held as a moment about its first value, it does so without a division.
    pure subroutine pool(y, w, centre, factor, last, means, weights, lasts, top)
        real(dp), intent(in) :: y(*), w(*)
        real(dp), value :: centre, factor
        integer, value :: last
        real(dp), intent(inout) :: means(0:*), weights(0:*)
        integer, intent(inout) :: lasts(0:*)
        integer, intent(out) :: top
        real(dp) :: mean, weight, moment, rise
        integer :: i

        top = 0
        i = lasts(0)
        do while (i < last)
            i = i + 1
            mean = (y(i) - centre)*factor
            weight = w(i)
            do
                moment = 0
                do while (i < last)
                    rise = (y(i + 1) - centre)*factor - mean
                    if (rise*weight >= moment) exit
                    i = i + 1
                    moment = moment + w(i)*rise
                    weight = weight + w(i)
                end do
                if (moment /= 0) mean = mean + moment/weight
                if (mean >= means(top)) exit
                do while (mean < means(top))
                    mean = means(top) + weight/(weight + weights(top))*(mean - means(top))
                    weight = weight + weights(top)
                    top = top - 1
                end do
            end do
            top = top + 1
            means(top) = mean
            weights(top) = weight
            lasts(top) = i
        end do
    end subroutine pool

    pure subroutine write_fit(y, w, centre, factor, top, means, lasts, fitted, objective)
        real(dp), intent(in) :: y(*), w(*), means(0:*)
        real(dp), value :: centre, factor
        integer, intent(in) :: top, lasts(0:*)
        real(dp), intent(inout) :: fitted(*), objective
        real(dp) :: unit, cost
        integer :: i, j

        unit = 1/factor
        do j = 1, top
            cost = 0
            do i = lasts(j - 1) + 1, lasts(j)
                fitted(i) = centre + means(j)*unit
                cost = cost + w(i)*((y(i) - centre)*factor - means(j))**2
            end do
            objective = objective + cost
        end do
    end subroutine write_fit

    pure subroutine write_multipliers(y, w, centre, factor, top, means, lasts, multipliers)
        real(dp), intent(in) :: y(*), w(:), means(0:*)
        real(dp), value :: centre, factor
        integer, intent(in) :: top, lasts(0:*)
        real(dp), intent(inout) :: multipliers(*)
        real(dp) :: slack
        integer :: i, j

        do j = 1, top
            slack = 0
            do i = lasts(j - 1) + 1, lasts(j)
                multipliers(i) = 2*slack/factor
                slack = slack + w(min(i, size(w)))*((y(i) - centre)*factor - means(j))
            end do
        end do
    end subroutine write_multipliers

end module monotonic_sections
