! The generalised Wp criterion, equation (23) of Maechler (1995), on a mesh of cells in [0, 1]:
!
!     sum_i weight_i rho(y_i - f(x_i)) + lam * int (h^(k))^2,
!     f^(nu) = sign * prod_j (x - w_j) * exp(h).
!
! Every x_i is a node. In each cell h^(k) is a combination of q orthonormal Legendre polynomials,
! whose coefficients are the cell's controls, so the penalty is lam times their sum of squares.
! The state at a node is h to h^(k-1), then f to f^(nu-1). A cell maps state and controls to the
! next state, which makes the minimisation a problem of optimal control.
module wp_model
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: model, cell, describe_cell, loss, loss_change, psi

    integer, parameter, public :: max_nu = 3, max_k = 2, max_q = 8, max_points = 10
    integer, parameter, public :: max_state = max_nu + max_k, max_shape = max_q + max_k

    type :: model
        integer :: nu, k, q, points, cells, zeros
        integer :: free                              ! zeros if the w_j may move, else 0
        real(dp) :: lam, sign
        real(dp) :: clip                             ! where rho turns from quadratic to linear
        real(dp), pointer, contiguous :: nodes(:) => null()
        ! Node i has rows first(i) + 1 to first(i + 1).
        integer(c_int), pointer, contiguous :: first(:) => null()
        real(dp), pointer, contiguous :: y(:) => null(), weight(:) => null()
        real(dp) :: abscissa(max_points), gauss(max_points)        ! a quadrature rule on [0, 1]
        real(dp) :: inside(max_q, max_points)        ! the Legendre polynomials' k-fold integrals
        real(dp) :: at_end(max_q, max_k)             ! the same, and their derivatives, at 1
    end type model

    ! The linear parts of one cell's map. Its "shape" is the q controls followed by h to h^(k-1).
    type :: cell
        real(dp) :: width
        real(dp) :: x(max_points)                    ! the quadrature points
        real(dp) :: h_inside(max_shape, max_points)  ! shape -> h at those points
        real(dp) :: h_next(max_shape, max_k)         ! shape -> h to h^(k-1) at the next node
        real(dp) :: f_next(max_nu, max_points)       ! f^(nu) at those points -> f to f^(nu-1) there
        real(dp) :: taylor(0:max_nu - 1)             ! width^j / j!
    end type cell

contains

    pure subroutine describe_cell(problem, i, c)
        type(model), intent(in) :: problem
        integer, intent(in) :: i
        type(cell), intent(inout) :: c
        real(dp) :: root, amplitude, remaining, term
        integer :: g, j, q, k

        q = problem%q
        k = problem%k
        c%width = problem%nodes(i + 1) - problem%nodes(i)
        c%taylor = [1.0_dp, c%width, c%width**2/2]
        root = sqrt(c%width)
        amplitude = root*c%taylor(k - 1)
        do g = 1, problem%points
            c%x(g) = problem%nodes(i) + c%width*problem%abscissa(g)
            c%h_inside(:q, g) = amplitude*problem%inside(:q, g)
            c%h_inside(q + 1, g) = 1
            c%h_inside(q + 2, g) = c%width*problem%abscissa(g)
            remaining = c%width*(1 - problem%abscissa(g))
            term = c%width*problem%gauss(g)
            c%f_next(problem%nu, g) = term
            if (problem%nu > 1) c%f_next(problem%nu - 1, g) = term*remaining
            if (problem%nu > 2) c%f_next(1, g) = term*remaining**2/2
        end do
        do j = 1, k
            c%h_next(:q, j) = root*c%taylor(k - j)*problem%at_end(:q, j)
        end do
        c%h_next(q + 1:q + 2, 1) = c%taylor(0:1)
        c%h_next(q + 1:q + 2, 2) = [0.0_dp, 1.0_dp]
    end subroutine describe_cell

    ! The derivative of rho.
    elemental real(dp) function psi(residual, clip)
        real(dp), intent(in) :: residual, clip

        psi = max(-clip, min(clip, residual))
    end function psi

    elemental real(dp) function loss(residual, clip)
        real(dp), intent(in) :: residual, clip
        real(dp) :: clipped

        clipped = psi(residual, clip)
        loss = clipped*(residual - clipped/2)
    end function loss

    ! rho(y - new) - rho(y - old), in which a gross outlier does not drown the difference.
    elemental real(dp) function loss_change(y, old, new, clip)
        real(dp), intent(in) :: y, old, new, clip
        real(dp) :: before, after

        before = psi(y - old, clip)
        after = psi(y - new, clip)
        loss_change = after*(old - new) + (after - before)*(y - old - (after + before)/2)
    end function loss_change

end module wp_model
