! The natural spline f of degree 2m - 1 that minimises
!
!     sum (y(i) - f(x(i)))**2 / variance(i)  +  lam * integral of (m-th derivative of f)**2
!
! for m = 1, 3 or 4 and 0 <= lam <= infinity, in O(n) operations. `spline_sweeps` does so for m = 2,
! and the data are scaled as they are there. The method is in orders_body.inc.
module orders_sweeps
    use common_kinds, only: dp, c_int
    use common_status, only: bad_argument
    use orders_1, only: solve_1 => solve
    use orders_3, only: solve_3 => solve
    use orders_3_wide, only: solve_3_wide => solve
    use orders_4, only: solve_4 => solve
    use orders_4_wide, only: solve_4_wide => solve
    implicit none
    private
    public :: orders_solve

contains

    ! The spline, the diagonal of its hat matrix, and the sums by which lam is chosen.
    !
    ! Status 1 says that rounding may have cost more than `tolerance`, and the outputs are void.
    ! That takes x that lie in fewer than m tight clusters. The caller may try again, `wide`.
    subroutine orders_solve(m, n, k, rows, likelihood, wide, tolerance, gap, y, variance, noise, &
                            bend, taylor, leverage, left_out, sums, status) bind(c)
        integer(c_int), value :: m
        integer(c_int), value :: n                  ! at least 2, and at least m
        integer(c_int), value :: k                  ! 0, or n if `left_out` is wanted and n > m
        integer(c_int), value :: rows               ! 0, or n if `taylor` and `leverage` are wanted
        integer(c_int), value :: likelihood, wide   ! 0 or 1
        real(dp), value :: tolerance
        real(dp), intent(in) :: gap(n - 1)          ! x(i+1) - x(i), positive
        real(dp), intent(in) :: y(n), variance(n)
        real(dp), value :: noise, bend              ! lam = noise/bend, and both are at most 1
        real(dp), intent(out) :: taylor(rows, 2*m)  ! f, f', f''/2, ... just right of x(i)
        real(dp), intent(out) :: leverage(rows)
        real(dp), intent(out) :: left_out(k)        ! f(x(i)) if point i is left out
        ! sum((y - f)**2/variance)/noise**2; sum(1 - leverage)/noise; and for the `likelihood`,
        ! objective/noise and the log determinant of the contrasts' covariance, but for a constant
        real(dp), intent(out) :: sums(4)
        integer(c_int), intent(out) :: status
        procedure(solve_1), pointer :: solve

        select case (m)
        case (1)
            solve => solve_1
        case (3)
            solve => solve_3
            if (wide /= 0) solve => solve_3_wide
        case (4)
            solve => solve_4
            if (wide /= 0) solve => solve_4_wide
        case default
            status = bad_argument
            return
        end select
        call solve(likelihood /= 0, tolerance, gap, y, variance, noise, bend, taylor, leverage, &
                   left_out, sums, status)
    end subroutine orders_solve

end module orders_sweeps
