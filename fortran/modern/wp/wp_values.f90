! A Wp curve between its nodes. f^(nu) = sign * prod_j (x - w_j) * exp(h), with h a polynomial in
! each cell. Lower derivatives follow by Taylor's formula about the node to the left, with its
! remainder by quadrature, and higher ones by Leibniz's rule.
module wp_values
    use common_kinds, only: dp, c_int
    use common_elementary, only: exponential
    implicit none
    private
    public :: wp_evaluate

    integer, parameter :: highest = 4  ! The order of a derivative exceeds nu by this at most.

contains

    ! order     of the derivative wanted, at the n points x in [nodes(1), nodes(cells + 1)]
    ! node      for each point, how many nodes are at or before it
    ! h         the coefficients of the powers of x - nodes(i) in cell i, lowest first
    ! at_nodes  f to f^(nu - 1) at each node
    ! abscissa, gauss   a quadrature rule on [0, 1]
    pure subroutine wp_evaluate(n, order, nu, cells, terms, zeros, points, x, node, sign, w, &
                                nodes, h, at_nodes, abscissa, gauss, values) bind(c)
        integer(c_int), value :: n, order, nu, cells, terms, zeros, points
        integer(c_int), intent(in) :: node(n)
        real(dp), value :: sign
        real(dp), intent(in) :: x(n), w(*), nodes(cells + 1), h(0:terms - 1, cells)
        real(dp), intent(in) :: at_nodes(0:nu - 1, cells + 1), abscissa(points), gauss(points)
        real(dp), intent(out) :: values(n)
        real(dp) :: offset, share, total
        integer :: i, j, left, point

        do i = 1, n
            left = min(max(node(i), 1), cells + 1)
            if (order >= nu) then
                values(i) = derivative(min(left, cells), x(i), order - nu)
                cycle
            end if
            offset = x(i) - nodes(left)
            total = 0
            do point = 1, merge(points, 0, offset > 0)
                share = gauss(point)
                do j = 1, nu - order - 1
                    share = share*abscissa(point)
                end do
                total = total + share*derivative(min(left, cells), x(i) - offset*abscissa(point), 0)
            end do
            total = at_nodes(nu - 1, left) + offset*total
            do j = nu - 2, order, -1
                total = at_nodes(j, left) + offset*total/(j + 1 - order)
            end do
            values(i) = total
        end do

    contains

        ! Derivative `most` of f^(nu), by arithmetic on Taylor series about the place.
        pure real(dp) function derivative(cell, place, most)
            integer, intent(in) :: cell, most
            real(dp), intent(in) :: place
            real(dp) :: of_h(0:highest), series(0:highest)
            integer :: a, b

            of_h = 0
            do a = terms - 1, 0, -1
                do b = most, 1, -1
                    of_h(b) = of_h(b)*(place - nodes(cell)) + of_h(b - 1)
                end do
                of_h(0) = of_h(0)*(place - nodes(cell)) + h(a, cell)
            end do
            series = 0
            if (of_h(0) == of_h(0)) then
                series(0) = sign*exponential(min(max(of_h(0), -700.0_dp), 400.0_dp))
            else
                series(0) = of_h(0)
            end if
            do a = 1, most
                do b = 1, a
                    series(a) = series(a) + (b*of_h(b))*series(a - b)
                end do
                series(a) = series(a)/a
            end do
            do a = 1, zeros
                do b = most, 1, -1
                    series(b) = series(b)*(place - w(a)) + series(b - 1)
                end do
                series(0) = series(0)*(place - w(a))
            end do
            derivative = series(most)
            do a = 2, most
                derivative = derivative*a
            end do
        end function derivative

    end subroutine wp_evaluate

end module wp_values
