! The linear parts of one cell's map, for wp_sweep.inc and wp_integrate.inc. The cell's "shape" is
! its q controls followed by h to h^(k-1). The host declares what is set here:
!
!     x(q + 2)                 the quadrature points
!     h_inside(q + k, q + 2)   shape -> h at those points
!     h_next(q + k, k)         shape -> h to h^(k-1) at the next node
!     f_next(nu, q + 2)        f^(nu) at those points -> f to f^(nu-1) there
!     taylor(0:2)              width^j / j!
subroutine describe_cell(cell)
    integer, intent(in) :: cell
    real(dp) :: left, width, root, term
    integer :: g, j, a

    left = problem%nodes(cell)
    width = problem%nodes(cell + 1) - left
    root = problem%roots(cell)
    taylor(0) = 1
    taylor(1) = width
    taylor(2) = width**2/2
    do g = 1, q + 2
        x(g) = left + width*problem%abscissa(g)
        do j = 1, q
            h_inside(j, g) = root*taylor(k - 1)*problem%inside(j, g)
        end do
        h_inside(q + 1, g) = 1
        if (k > 1) h_inside(q + k, g) = width*problem%abscissa(g)
        term = width*problem%gauss(g)
        do a = 1, nu
            f_next(nu + 1 - a, g) = term
            term = term*(width*(1 - problem%abscissa(g)))/a
        end do
    end do
    do a = 1, k
        do j = 1, q
            h_next(j, a) = root*taylor(k - a)*problem%at_end(j, a)
        end do
        do j = 1, k
            h_next(q + j, a) = merge(taylor(abs(j - a)), 0.0_dp, j >= a)
        end do
    end do
end subroutine describe_cell
