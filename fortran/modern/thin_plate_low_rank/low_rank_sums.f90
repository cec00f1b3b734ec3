! The sums of thin_plate_sums at very many points, for d <= 3, in a time that hardly grows with k.
!
! The box of the points is halved again and again. Within a box, the terms of the knots that lie at
! least its longest side away are smooth, so their sum is carried as a polynomial, by its values on
! a Chebyshev grid. Each box inherits the polynomial of its parent. Only the knots that are still
! near when the halving ends are summed point by point.
module low_rank_sums
    use common_kinds, only: dp, c_int
    use common_elementary, only: lanes
    use low_rank_boxes, only: bounding_box, halve
    use thin_plate_sums, only: thin_plate_radial_sums
    implicit none
    private
    public :: low_rank_radial_sums

    integer, parameter :: nodes = 14  ! Along each axis. Each one gains a factor of 4 or more.
    integer, parameter :: deepest = 120, few_knots = 4
    ! Chebyshev's nodes on [0, 1], and 1 over the product of the differences of each from the rest.
    integer, parameter :: counting(nodes) = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
    real(dp), parameter :: angle(nodes) = 2*atan(1.0_dp)*(2*counting - 1)/nodes
    real(dp), parameter :: node(nodes) = (1 + cos(angle))/2
    real(dp), parameter :: scaling(nodes) = (-1)**(counting - 1)*sin(angle)*4**(nodes - 1)/nodes

contains

    ! It rearranges the knots with their radial coefficients, and the points with their tags.
    ! sums is in the new order of the points.
    pure subroutine low_rank_radial_sums(d, p, k, m, points, tags, knots, radial, sums) bind(c)
        integer(c_int), intent(in) :: d, p, k, m
        real(dp), intent(inout) :: points(d, p), knots(d, k), radial(k)
        integer(c_int), intent(inout) :: tags(p)
        real(dp), intent(out) :: sums(p)
        real(dp) :: nothing(nodes**d)

        nothing = 0
        call descend(d, p, k, m, points, tags, knots, radial, bounding_box(d, p, points), nothing, &
                     0, sums)
    end subroutine low_rank_radial_sums

    ! outer_field is the sum of the other knots on the grid of the box outer.
    pure recursive subroutine descend(d, p, k, m, points, tags, knots, radial, outer, outer_field, &
                                      depth, sums)
        integer, intent(in) :: d, p, k, m, depth
        real(dp), intent(inout) :: points(d, p), knots(d, k), radial(k)
        integer(c_int), intent(inout) :: tags(p)
        real(dp), intent(in) :: outer(d, 2), outer_field(nodes**d)
        real(dp), intent(out) :: sums(p)
        real(dp) :: box(d, 2), field(nodes**d), far_field(nodes**d)
        integer(c_int) :: near, cut

        box = bounding_box(d, p, points)
        if (p < 2*nodes**d .or. k <= few_knots .or. depth == deepest &
            .or. all(box(:, 1) == box(:, 2))) then
            call thin_plate_radial_sums(d, p, k, m, points, knots, radial, sums)
            if (any(outer_field /= 0)) call add_field(d, p, points, outer, outer_field, sums)
            return
        end if
        call bring_near(d, k, knots, radial, box, near)
        call thin_plate_radial_sums(d, nodes**d, k - near, m, grid(d, box), knots(:, near + 1:), &
                                    radial(near + 1:), far_field)
        field = restricted(d, outer, outer_field, box) + far_field
        call halve(d, p, points, tags, box, cut)
        call descend(d, cut, near, m, points, tags, knots, radial, box, field, depth + 1, sums)
        call descend(d, p - cut, near, m, points(:, cut + 1:), tags(cut + 1:), knots, radial, box, &
                     field, depth + 1, sums(cut + 1:))
    end subroutine descend

    pure subroutine bring_near(d, k, knots, radial, box, near)
        integer, intent(in) :: d, k
        real(dp), intent(inout) :: knots(d, k), radial(k)
        real(dp), intent(in) :: box(d, 2)
        integer(c_int), intent(out) :: near
        real(dp) :: reach, knot(d), coefficient
        integer :: j

        reach = maxval(box(:, 2) - box(:, 1))**2
        near = 0
        do j = 1, k
            knot = knots(:, j)
            if (sum(max(box(:, 1) - knot, knot - box(:, 2), 0.0_dp)**2) > reach) cycle
            near = near + 1
            coefficient = radial(j)
            knots(:, j) = knots(:, near)
            radial(j) = radial(near)
            knots(:, near) = knot
            radial(near) = coefficient
        end do
    end subroutine bring_near

    pure function spaced(ends)
        real(dp), intent(in) :: ends(2)
        real(dp) :: spaced(nodes)

        spaced = ends(1) + (ends(2) - ends(1))*node
    end function spaced

    ! The first axis runs fastest.
    pure function grid(d, box)
        integer, intent(in) :: d
        real(dp), intent(in) :: box(d, 2)
        real(dp) :: grid(d, nodes**d), along(nodes)
        integer :: axis, stride, i

        do axis = 1, d
            along = spaced(box(axis, :))
            stride = nodes**(axis - 1)
            do i = 1, nodes**d
                grid(axis, i) = along(1 + mod((i - 1)/stride, nodes))
            end do
        end do
    end function grid

    ! Lagrange's polynomials for the nodes between the two ends, at x.
    pure function cardinals(ends, x)
        real(dp), intent(in) :: ends(2), x(lanes)
        real(dp) :: cardinals(lanes, nodes), t(lanes), running(lanes)
        integer :: i

        t = min(max((x - ends(1))/max(ends(2) - ends(1), tiny(t)), 0.0_dp), 1.0_dp)
        running = 1
        do i = 1, nodes
            cardinals(:, i) = running
            running = running*(t - node(i))
        end do
        running = 1
        do i = nodes, 1, -1
            cardinals(:, i) = cardinals(:, i)*running*scaling(i)
            running = running*(t - node(i))
        end do
    end function cardinals

    ! The polynomial of the box outer, on the grid of a box within it. Each pass treats the first
    ! axis and makes it the last.
    pure function restricted(d, outer, outer_field, box) result(field)
        integer, intent(in) :: d
        real(dp), intent(in) :: outer(d, 2), outer_field(nodes**d), box(d, 2)
        real(dp) :: field(nodes**d), before(nodes, nodes**(d - 1)), x(lanes), weights(lanes, nodes)
        real(dp) :: line(nodes)
        integer :: axis, rest, i, j

        field = outer_field
        rest = nodes**(d - 1)
        do axis = 1, d
            x = box(axis, 1)
            x(:nodes) = spaced(box(axis, :))
            weights = cardinals(outer(axis, :), x)
            before = reshape(field, shape(before))
            do j = 1, rest
                line = 0
                do i = 1, nodes
                    line = line + weights(:nodes, i)*before(i, j)
                end do
                field(j::rest) = line
            end do
        end do
    end function restricted

    pure subroutine add_field(d, p, points, box, field, sums)
        integer, intent(in) :: d, p
        real(dp), intent(in) :: points(d, p), box(d, 2)
        real(dp), intent(in) :: field(nodes, nodes**min(d - 1, 1), nodes**max(d - 2, 0))
        real(dp), intent(inout) :: sums(p)
        real(dp) :: weights(lanes, nodes, 3), x(lanes), line, plane(lanes), total(lanes)
        integer :: first, last, axis, lane, i, j, l

        weights(:, 1, :) = 1
        do first = 1, p, lanes
            last = min(first + lanes - 1, p)
            do axis = 1, d
                x = box(axis, 1)
                x(:last - first + 1) = points(axis, first:last)
                weights(:, :, axis) = cardinals(box(axis, :), x)
            end do
            total = 0
            do l = 1, size(field, 3)
                plane = 0
                do j = 1, size(field, 2)
                    do lane = 1, lanes
                        line = weights(lane, 1, 1)*field(1, j, l)
                        !GCC$ unroll 14
                        do i = 2, nodes
                            line = line + weights(lane, i, 1)*field(i, j, l)
                        end do
                        plane(lane) = plane(lane) + weights(lane, j, 2)*line
                    end do
                end do
                total = total + weights(:, l, 3)*plane
            end do
            sums(first:last) = sums(first:last) + total(:last - first + 1)
        end do
    end subroutine add_field

end module low_rank_sums
