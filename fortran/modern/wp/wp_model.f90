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
    public :: model, sizes

    integer, parameter, public :: max_nu = 3, max_k = 2, max_q = 8
    integer, parameter, public :: max_points = max_q + 2, max_state = max_nu + max_k
    integer, parameter, public :: lanes = 4  ! A fixed length lets the compiler vectorise.
    ! Added to each x - w_j, so that their product can be divided by one of them even when a zero
    ! lies on a quadrature point.
    real(dp), parameter, public :: hair = 1.0e-30_dp

    type :: model
        integer :: nu, k, q, cells, zeros
        integer :: free                              ! zeros if the w_j may move, else 0
        integer :: groups                            ! of `lanes` free zeros, the last one padded
        real(dp) :: lam, sign
        real(dp) :: clip                             ! where rho turns from quadratic to linear
        real(dp), pointer, contiguous :: nodes(:) => null()
        ! Node i has rows first(i) + 1 to first(i + 1).
        integer(c_int), pointer, contiguous :: first(:) => null()
        real(dp), pointer, contiguous :: y(:) => null(), weight(:) => null()
        real(dp), allocatable :: roots(:)            ! of the cells' widths
        real(dp) :: abscissa(max_points), gauss(max_points)        ! Gauss's rule of q + 2 points
        real(dp) :: inside(max_q, max_points)        ! the Legendre polynomials' k-fold integrals
        real(dp) :: at_end(max_q, max_k)             ! the same, and their derivatives, at 1
    end type model

contains

    ! q, k and nu as the digits of one number. The loops within a cell are so short that they run
    ! several times as fast when their lengths are constants. So the passes over the cells are
    ! included once for any sizes, and again for each of those in which a search spends its time.
    ! The build does not watch the included files: touch their host after an edit.
    pure integer function sizes(problem)
        type(model), intent(in) :: problem

        sizes = 100*problem%q + 10*problem%k + problem%nu
    end function sizes

end module wp_model
