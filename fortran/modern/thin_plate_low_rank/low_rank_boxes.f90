! Halving boxes of points. A box is a run of columns, which a split rearranges in place.
module low_rank_boxes
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: low_rank_split, bounding_box, halve

contains

    ! Halve each box, whose columns are starts + 1 to ends, and rearrange the tags and weights with
    ! the points. The first half ends at cuts. The halves get their corners and total weights.
    pure subroutine low_rank_split(d, n, count, points, tags, weights, starts, ends, corners, &
                                   cuts, halves, totals) bind(c)
        integer(c_int), intent(in) :: d, n, count, starts(count), ends(count)
        real(dp), intent(inout) :: points(d, n), weights(n)
        integer(c_int), intent(inout) :: tags(n)
        real(dp), intent(in) :: corners(d, 2, count)
        integer(c_int), intent(out) :: cuts(count)
        real(dp), intent(out) :: halves(d, 2, count, 2), totals(count, 2)
        integer :: box, side, edges(0:2), first, last

        do box = 1, count
            first = starts(box) + 1
            call halve(d, ends(box) - starts(box), points(:, first:), tags(first:), &
                       corners(:, :, box), cuts(box), weights(first:ends(box)))
            cuts(box) = starts(box) + cuts(box)
            edges = [starts(box), cuts(box), ends(box)]
            do side = 1, 2
                first = edges(side - 1) + 1
                last = edges(side)
                halves(:, :, box, side) = bounding_box(d, last - first + 1, points(:, first:last))
                totals(box, side) = sum(weights(first:last))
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
    pure subroutine halve(d, n, points, tags, corners, cut, weights)
        integer, intent(in) :: d, n
        real(dp), intent(inout) :: points(d, n)
        integer(c_int), intent(inout) :: tags(n)
        real(dp), intent(in) :: corners(d, 2)
        integer(c_int), intent(out) :: cut
        real(dp), intent(inout), optional :: weights(n)
        real(dp) :: middle
        integer :: longest, axis, i, tag, below, next

        longest = maxloc(corners(:, 2) - corners(:, 1), 1)
        middle = (corners(longest, 1) + corners(longest, 2))/2
        if (middle <= corners(longest, 1)) middle = corners(longest, 2)
        ! Swapping every point is quicker than a branch that cannot be predicted.
        next = 1
        do i = 1, n
            below = merge(1, 0, points(longest, i) < middle)
            do axis = 1, d
                call swap(points(axis, :), i, next)
            end do
            if (present(weights)) call swap(weights, i, next)
            tag = tags(i)
            tags(i) = tags(next)
            tags(next) = tag
            next = next + below
        end do
        cut = next - 1
    end subroutine halve

    pure subroutine swap(values, i, j)
        real(dp), intent(inout) :: values(:)
        integer, intent(in) :: i, j
        real(dp) :: held

        held = values(i)
        values(i) = values(j)
        values(j) = held
    end subroutine swap

end module low_rank_boxes
