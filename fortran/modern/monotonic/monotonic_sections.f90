! The piecewise monotonic fit for given turning points, in O(n).
module monotonic_sections
    use, intrinsic :: iso_c_binding, only: dp => c_double, c_int
    implicit none
    private
    public :: monotonic_fit

    type :: block
        real(dp) :: mean, weight
        integer :: last
    end type block

    integer, parameter :: chunk = 512  ! Points that are thinned together; they stay in the cache.

contains

    ! Section m ends at bounds(m) and rises for odd m, in terms of (y - centre)*scale. Sections do not
    ! overlap here, so the fit is feasible whatever the bounds. Blocks pool on a strict violation only.
    !
    ! w          nw = n weights, or nw = 1 for all points
    ! dual       0: `values` is the fit, in the units of y, and exactly y where a point is not pooled
    !            1: `values` are multipliers, with 2 w (fit - y)(i) = values(i) - values(i + 1)
    ! objective  the sum of squares of the scaled data
    ! status     0, or non-zero if memory ran out
    subroutine monotonic_fit(n, y, nw, w, centre, scale, k, bounds, dual, values, objective, &
                             status) bind(c)
        integer(c_int), intent(in) :: n, nw, k, bounds(0:k), dual
        real(dp), intent(in) :: y(n), w(nw), centre, scale
        real(dp), intent(out) :: values(n), objective
        integer(c_int), intent(out) :: status
        type(block), allocatable :: stack(:)
        real(dp) :: factor, residual, cost, slack
        integer :: i, j, m, top

        objective = 0
        allocate (stack(0:n), stat=status)
        if (status /= 0) return
        stack(0) = block(-huge(cost), 0, 0)
        do m = 1, k
            factor = merge(scale, -scale, mod(m, 2) == 1)
            call pool(y, nw, w, centre, factor, bounds(m), stack, top)
            do j = 1, top
                associate (first => stack(j - 1)%last + 1, last => stack(j)%last)
                    cost = 0
                    slack = 0
                    do i = first, last
                        residual = (y(i) - centre)*factor - stack(j)%mean
                        cost = cost + w(min(i, nw))*residual**2
                        if (dual == 0) cycle
                        values(i) = 2*slack/factor
                        slack = slack + w(min(i, nw))*residual
                    end do
                    if (dual == 0) values(first:last) = centre + stack(j)%mean/factor
                    objective = objective + cost
                end associate
            end do
            stack(0)%last = bounds(m)
        end do
    end subroutine monotonic_fit

    ! The blocks stack(1:top) of the rising fit to the points after stack(0)%last, up to `last`.
    !
    ! On noisy data the time of pooling goes into mispredicted branches. So each chunk is first
    ! thinned by passes that have none, and only the blocks that remain go onto the stack.
    pure subroutine pool(y, nw, w, centre, factor, last, stack, top)
        integer, value :: nw, last
        real(dp), intent(in) :: y(*), w(nw)
        real(dp), value :: centre, factor
        type(block), intent(inout) :: stack(0:*)
        integer, intent(out) :: top
        type(block) :: fresh(chunk + 1), next
        integer :: i, offset, length, before

        top = 0
        do offset = stack(0)%last, last - 1, chunk
            length = min(chunk, last - offset)
            do i = offset + 1, offset + length
                fresh(i - offset) = block((y(i) - centre)*factor, w(min(i, nw)), i)
            end do
            before = 2*length
            do while (length > 8 .and. 4*length < 3*before)
                before = length
                call pool_falling_runs(fresh, length)
            end do
            do i = 1, length
                next = fresh(i)
                do while (next%mean < stack(top)%mean)
                    next%mean = stack(top)%mean + next%weight/(next%weight + stack(top)%weight) &
                                *(next%mean - stack(top)%mean)
                    next%weight = next%weight + stack(top)%weight
                    top = top - 1
                end do
                top = top + 1
                stack(top) = next
            end do
        end do
    end subroutine pool

    ! Replace each strictly falling run of blocks by one block, in place.
    pure subroutine pool_falling_runs(blocks, length)
        type(block), intent(inout) :: blocks(chunk + 1)
        integer, intent(inout) :: length
        ! A table, because compilers turn any other way of clearing a sum back into a branch.
        real(dp), parameter :: carried(0:1) = [1, 0]
        real(dp) :: excesses(chunk), excess, weight, drop  ! Excess: moment about the latest mean.
        integer :: i, top, ends

        blocks(length + 1) = blocks(length)
        top = 1
        excess = 0
        weight = 0
        do i = 1, length
            drop = blocks(i)%mean - blocks(i + 1)%mean
            ends = merge(0, 1, drop > 0)
            weight = weight + blocks(i)%weight
            blocks(top) = block(blocks(i)%mean, weight, blocks(i)%last)
            excesses(top) = excess
            excess = (excess + weight*drop)*carried(ends)
            weight = weight*carried(ends)
            top = top + ends
        end do
        length = top - 1
        do i = 1, length
            blocks(i)%mean = blocks(i)%mean + excesses(i)/blocks(i)%weight
        end do
    end subroutine pool_falling_runs

end module monotonic_sections
