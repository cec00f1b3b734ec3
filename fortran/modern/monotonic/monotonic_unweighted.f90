! A rising fit to (y - centre)*factor at unit weights, which is the commonest case.
!
! Block j has the value means(j) and ends at lasts(j). Block 0 lies below all others.
module monotonic_unweighted
    use common_kinds, only: dp
    use common_status, only: done, allocation
    implicit none
    private
    public :: pool_unweighted, write_unweighted

    integer, parameter :: bin = 16, fewest_bins = 32

contains

    ! The blocks 1..top of the points after lasts(0), up to `last`.
    !
    ! Blocks end at the corners of the lower convex hull of the cumulative sums. The fit to the
    ! means of bins gives a hull that lies above that one. Where the sums stay above even this, as
    ! they do within long blocks, there is no corner, and whole bins are pooled at once. `spread`,
    ! the range of the data, bounds how far the sums can sink within a bin.
    subroutine pool_unweighted(y, centre, factor, spread, last, means, lasts, top, status)
        real(dp), intent(in) :: y(*)
        real(dp), value :: centre, factor, spread
        integer, value :: last
        real(dp), intent(inout) :: means(0:*)
        integer, intent(inout) :: lasts(0:*)
        integer, intent(out) :: top, status
        real(dp), allocatable :: binned(:), levels(:)
        integer, allocatable :: last_bins(:)
        real(dp) :: height, rise
        integer :: bins, count, b, j, before, run

        top = 0
        status = done
        bins = (last - lasts(0))/bin
        if (bins >= fewest_bins) then
            allocate (binned(bins), levels(0:bins), last_bins(0:bins), stat=status)
            status = allocation(status)
            if (status /= done) return
            do b = 1, bins
                binned(b) = mean_of_bin(y(lasts(0) + bin*(b - 1) + 1), centre, factor)
            end do
            levels(0) = means(0)
            last_bins(0) = 0
            count = 0
            call pool_points(binned, 0.0_dp, 1.0_dp, bins, levels, last_bins, count)
            do j = 1, count
                height = 0  ! Above the bins' hull, in units of a bin.
                b = last_bins(j - 1) + 1
                do while (b < last_bins(j))
                    before = lasts(0) + bin*(b - 1)
                    rise = 0
                    do run = 0, last_bins(j) - b - 1
                        if (height + rise <= spread) then
                            if (height + rise <= 0) exit
                            if (height + rise <= dip_in_bin(y(before + bin*run + 1), centre, &
                                                            factor, levels(j))) exit
                        end if
                        rise = rise + (binned(b + run) - levels(j))
                    end do
                    if (run > 0) then
                        call pool_points(y, centre, factor, before, means, lasts, top)
                        call pool_block(levels(j) + rise/run, before + bin*run, means, lasts, top)
                    end if
                    height = height + rise + (binned(b + run) - levels(j))
                    b = b + run + 1
                end do
            end do
        end if
        call pool_points(y, centre, factor, last, means, lasts, top)
    end subroutine pool_unweighted

    ! Here and below, arrays of two fill a vector register.
    pure real(dp) function mean_of_bin(y, centre, factor)
        real(dp), intent(in) :: y(2, bin/2), centre, factor
        real(dp) :: left(2), right(2)
        integer :: i

        left = 0
        right = 0
        do i = 1, bin/2, 2
            left = left + (y(:, i) - centre)*factor
            right = right + (y(:, i + 1) - centre)*factor
        end do
        mean_of_bin = sum(left + right)/bin
    end function mean_of_bin

    ! The most that the cumulative sums can sink within a bin, against the slope `level`.
    pure real(dp) function dip_in_bin(y, centre, factor, level)
        real(dp), intent(in) :: y(2, bin/2), centre, factor, level
        real(dp) :: sums(2), gaps(2)
        integer :: i

        sums = 0
        do i = 1, bin/2
            gaps = level - (y(:, i) - centre)*factor
            sums = sums + (gaps + abs(gaps))
        end do
        dip_in_bin = sum(sums)/(2*bin)
    end function dip_in_bin

    ! Add the points after lasts(top), up to `last`. A block that grows is held as a moment about
    ! one of its values, so that it takes in its neighbours on both sides without a division.
    pure subroutine pool_points(y, centre, factor, last, means, lasts, count)
        real(dp), intent(in) :: y(*)
        real(dp), value :: centre, factor
        integer, value :: last
        real(dp), intent(inout) :: means(0:*)
        integer, intent(inout) :: lasts(0:*), count
        real(dp) :: mean, weight, moment, rise, length
        integer :: i, top

        top = count
        i = lasts(top) + 1
        do while (i <= last)
            mean = (y(i) - centre)*factor
            if (mean < means(top)) then
                weight = 1
                moment = 0
                do
                    length = lasts(top) - lasts(top - 1)
                    moment = moment + length*(means(top) - mean)
                    weight = weight + length
                    top = top - 1
                    do while (i < last)
                        rise = (y(i + 1) - centre)*factor - mean
                        if (rise*weight >= moment) exit
                        i = i + 1
                        moment = moment + rise
                        weight = weight + 1
                    end do
                    if (top == 0) exit
                    if ((means(top) - mean)*weight <= moment) exit
                end do
                mean = max(mean + moment/weight, means(top))
            end if
            top = top + 1
            means(top) = mean
            lasts(top) = i
            i = i + 1
        end do
        count = top
    end subroutine pool_points

    ! Add the points after lasts(top), up to `last`, as one block.
    pure subroutine pool_block(mean, last, means, lasts, top)
        real(dp), value :: mean
        integer, intent(in) :: last
        real(dp), intent(inout) :: means(0:*)
        integer, intent(inout) :: lasts(0:*), top
        real(dp) :: share

        do while (mean < means(top))
            share = real(last - lasts(top), dp)/(last - lasts(top - 1))
            mean = means(top) + share*(mean - means(top))
            top = top - 1
        end do
        top = top + 1
        means(top) = mean
        lasts(top) = last
    end subroutine pool_block

    ! The means go in four at a time, which saves branches: the next block overwrites what spills.
    ! Each slab of them is turned into the fit while it is still in the cache.
    pure subroutine write_unweighted(n, y, centre, factor, top, means, lasts, fitted, objective)
        integer, value :: n, top
        real(dp), intent(in) :: y(n), means(0:top)
        real(dp), value :: centre, factor
        integer, intent(in) :: lasts(0:top)
        real(dp), intent(inout) :: fitted(n), objective
        integer, parameter :: slab = 1024
        integer, parameter :: lone = 8  ! So many blocks of one point each are copied at once.
        real(dp) :: levels(slab + 3)
        integer :: before, length, i, j, last, pairs

        j = 1
        do before = lasts(0), lasts(top) - 1, slab
            length = min(slab, lasts(top) - before)
            last = 0
            do
                do while (j + lone <= top .and. last + lone < length)
                    if (lasts(j + lone - 1) - before /= last + lone .or. last == 0) exit
                    levels(last + 1:last + lone) = means(j:j + lone - 1)
                    last = last + lone
                    j = j + lone
                end do
                i = last + 1
                last = min(lasts(j) - before, length)
                do
                    levels(i:i + 1) = means(j)
                    levels(i + 2:i + 3) = means(j)
                    i = i + 4
                    if (i > last) exit
                end do
                if (last == length) exit
                j = j + 1
            end do
            pairs = length/2
            call write_pairs(pairs, y(before + 1:), centre, factor, levels, fitted(before + 1:), &
                             objective)
            if (2*pairs == length) cycle
            i = before + length
            fitted(i) = centre + levels(length)/factor
            objective = objective + ((y(i) - centre)*factor - levels(length))**2
        end do
    end subroutine write_unweighted

    pure subroutine write_pairs(pairs, y, centre, factor, levels, fitted, objective)
        integer, value :: pairs
        real(dp), intent(in) :: y(2, pairs), levels(2, pairs)
        real(dp), value :: centre, factor
        real(dp), intent(inout) :: fitted(2, pairs), objective
        real(dp) :: unit, costs(2)
        integer :: i

        unit = 1/factor
        costs = 0
        do i = 1, pairs
            costs = costs + ((y(:, i) - centre)*factor - levels(:, i))**2
            fitted(:, i) = centre + levels(:, i)*unit
        end do
        objective = objective + sum(costs)
    end subroutine write_pairs

end module monotonic_unweighted
