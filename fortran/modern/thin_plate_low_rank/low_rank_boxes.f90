! Halving boxes of points. A box is a run of columns, which a split rearranges in place.
module low_rank_boxes
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: low_rank_split, bounding_box, halve

contains

    ! Halve each box, whose columns are starts + 1 to ends. The first half ends at cuts. The halves
    ! get their corners, and the sum of their weights, which stay in the order of the tags.
    pure subroutine low_rank_split(d, n, count, points, tags, weights, starts, ends, corners, &
                                   cuts, halves, totals) bind(c)
        integer(c_int), intent(in) :: d, n, count, starts(count), ends(count)
        real(dp), intent(inout) :: points(d, n)
        integer(c_int), intent(inout) :: tags(n)
        real(dp), intent(in) :: weights(0:n - 1), corners(d, 2, count)
        integer(c_int), intent(out) :: cuts(count)
        real(dp), intent(out) :: halves(d, 2, count, 2), totals(count, 2)
        integer :: box, side, edges(0:2), first, last, i

        do box = 1, count
            first = starts(box) + 1
            call halve(d, ends(box) - starts(box), points(:, first:), tags(first:), &
                       corners(:, :, box), cuts(box))
            cuts(box) = starts(box) + cuts(box)
            edges = [starts(box), cuts(box), ends(box)]
            do side = 1, 2
                first = edges(side - 1) + 1
                last = edges(side)
                halves(:, :, box, side) = bounding_box(d, last - first + 1, points(:, first:last))
                totals(box, side) = 0
                do i = first, last
                    totals(box, side) = totals(box, side) + weights(tags(i))
                end do
            end do
        end do
    end subroutine low_rank_split

    ! The lowest and the highest corner.
    pure function bounding_box(d, n, points) result(corners)
        integer, intent(in) :: d, n
        real(dp), intent(in) :: points(d, n)
        real(dp) :: corners(d, 2), low, high
        integer :: axis, i

        do axis = 1, d
            low = huge(low)
            high = -huge(high)
            do i = 1, n
                low = min(low, points(axis, i))
                high = max(high, points(axis, i))
            end do
            corners(axis, :) = [low, high]
        end do
    end function bounding_box

    ! Bring the cut points below the middle of the longest side to the front. If corners is their
    ! bounding box, and is more than a point, neither part is empty.
    pure subroutine halve(d, n, points, tags, corners, cut)
        integer, intent(in) :: d, n
        real(dp), intent(inout) :: points(d, n)
        integer(c_int), intent(inout) :: tags(n)
        real(dp), intent(in) :: corners(d, 2)
        integer(c_int), intent(out) :: cut
        real(dp) :: middle, held
        integer :: longest, axis, last, tag

        longest = maxloc(corners(:, 2) - corners(:, 1), 1)
        middle = (corners(longest, 1) + corners(longest, 2))/2
        if (middle <= corners(longest, 1)) middle = corners(longest, 2)
        cut = 0
        last = n
        do while (cut < last)
            if (points(longest, cut + 1) < middle) then
                cut = cut + 1
            else if (points(longest, last) >= middle) then
                last = last - 1
            else
                cut = cut + 1
                do axis = 1, d
                    held = points(axis, cut)
                    points(axis, cut) = points(axis, last)
                    points(axis, last) = held
                end do
                tag = tags(cut)
                tags(cut) = tags(last)
                tags(last) = tag
                last = last - 1
            end if
        end do
    end subroutine halve

end module low_rank_boxes
