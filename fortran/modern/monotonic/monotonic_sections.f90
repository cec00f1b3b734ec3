! The piecewise monotonic fit for given turning points, in O(n).
module monotonic_sections
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    implicit none
    private
    public :: monotonic_fit

    type :: block
        real(dp) :: mean, weight
        integer :: last
    end type block

contains

    ! Section m ends at bounds(m) and rises for odd m, in terms of (y - centre)*scale. Sections do
    ! not overlap here, so the fit is feasible whatever the bounds. Blocks pool on a strict
    ! violation only.
    !
    ! w          nw = n weights, or nw = 1 for all points
    ! dual       0: `values` is the fit, in the units of y; exactly y where nothing is pooled
    !            1: `values` are multipliers, with 2 w (fit - y)(i) = values(i) - values(i + 1)
    ! objective  the sum of squares of the scaled data
    ! status     done or out_of_memory
    subroutine monotonic_fit(n, y, nw, w, centre, scale, k, bounds, dual, values, objective, &
                             status) bind(c)
        integer(c_int), intent(in) :: n, nw, k, bounds(0:k), dual
        real(dp), intent(in) :: y(n), w(nw), centre, scale
        real(dp), intent(out) :: values(n), objective
        integer(c_int), intent(out) :: status
        type(block), allocatable :: stack(:)
        real(dp) :: factor
        integer :: m, top

        objective = 0
        allocate (stack(0:n), stat=status)
        status = allocation(status)
        if (status /= done) return
        stack(0) = block(-huge(factor), 0, 0)
        do m = 1, k
            factor = merge(scale, -scale, mod(m, 2) == 1)
            call pool(y, nw, w, centre, factor, bounds(m), stack, top)
            call write_fit(y, nw, w, centre, factor, stack(:top), values, objective)
            if (dual /= 0) call write_multipliers(y, nw, w, centre, factor, stack(:top), values)
            stack(0)%last = bounds(m)
        end do
    end subroutine monotonic_fit

    ! The blocks stack(1:top) of the rising fit to the points after stack(0)%last, up to `last`.
    !
    ! A new block first takes in the points that follow it, for as long as they lie below its mean.
    ! Held as a moment about its first value, it does so without a division.
    pure subroutine pool(y, nw, w, centre, factor, last, stack, top)
        integer, value :: nw, last
        real(dp), intent(in) :: y(*), w(nw)
        real(dp), value :: centre, factor
        type(block), intent(inout) :: stack(0:*)
        integer, intent(out) :: top
        real(dp) :: mean, weight, moment, rise
        integer :: i

        top = 0
        i = stack(0)%last
        do while (i < last)
            i = i + 1
            mean = (y(i) - centre)*factor
            weight = w(min(i, nw))
            do
                moment = 0
                do while (i < last)
                    rise = (y(i + 1) - centre)*factor - mean
                    if (rise*weight >= moment) exit
                    i = i + 1
                    moment = moment + w(min(i, nw))*rise
                    weight = weight + w(min(i, nw))
                end do
                if (moment /= 0) mean = mean + moment/weight
                if (mean >= stack(top)%mean) exit
                do while (mean < stack(top)%mean)
                    rise = mean - stack(top)%mean
                    mean = stack(top)%mean + weight/(weight + stack(top)%weight)*rise
                    weight = weight + stack(top)%weight
                    top = top - 1
                end do
            end do
            top = top + 1
            stack(top) = block(mean, weight, i)
        end do
    end subroutine pool

    pure subroutine write_fit(y, nw, w, centre, factor, blocks, fitted, objective)
        integer, value :: nw
        real(dp), intent(in) :: y(*), w(nw)
        real(dp), value :: centre, factor
        type(block), intent(in) :: blocks(0:)
        real(dp), intent(inout) :: fitted(*), objective
        real(dp) :: fit, mean, unit, costs(2)  ! Two sums fill one vector register.
        integer :: i, j, rest

        unit = 1/factor
        do j = 1, ubound(blocks, 1)
            mean = blocks(j)%mean
            fit = centre + mean*unit
            costs = 0
            rest = blocks(j - 1)%last + 1
            if (nw == 1) then
                do i = rest, blocks(j)%last - 1, 2
                    fitted(i:i + 1) = fit
                    costs = costs + w(1)*((y(i:i + 1) - centre)*factor - mean)**2
                end do
                rest = i
            end if
            do i = rest, blocks(j)%last
                fitted(i) = fit
                costs(1) = costs(1) + w(min(i, nw))*((y(i) - centre)*factor - mean)**2
            end do
            objective = objective + sum(costs)
        end do
    end subroutine write_fit

    pure subroutine write_multipliers(y, nw, w, centre, factor, blocks, multipliers)
        integer, value :: nw
        real(dp), intent(in) :: y(*), w(nw)
        real(dp), value :: centre, factor
        type(block), intent(in) :: blocks(0:)
        real(dp), intent(inout) :: multipliers(*)
        real(dp) :: slack
        integer :: i, j

        do j = 1, ubound(blocks, 1)
            slack = 0
            do i = blocks(j - 1)%last + 1, blocks(j)%last
                multipliers(i) = 2*slack/factor
                slack = slack + w(min(i, nw))*((y(i) - centre)*factor - blocks(j)%mean)
            end do
        end do
    end subroutine write_multipliers

end module monotonic_sections
