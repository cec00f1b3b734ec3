! The natural cubic spline f that minimises
!
!     sum (y(i) - f(x(i)))**2 / variance(i)  +  lam * integral of f''**2,      0 <= lam <= infinity,
!
! in O(n) operations. The data on one side of a point bear on the rest of the curve only through
! the value and slope there, and their least cost is a quadratic in those two. One sweep from each
! end carries that quadratic along, and the two sides together give the spline at each point.
!
! The quadratic is kept as a completed square (type `side`), whose shape is updated by sums,
! products and quotients of positive numbers. So nothing cancels, whatever lam and the gaps are.
!
! lam enters as the ratio noise/bend of two numbers in [0, 1], which makes both of its limits
! ordinary cases. Callers scale the data: gaps sum to about 1, and |y| and variance are near 1.
module spline_sweeps
    use common_kinds, only: dp, c_int
    use spline_sides, only: side, forecast
    implicit none
    private
    public :: spline_solve, spline_likelihood

contains

    ! The spline, the diagonal of its hat matrix, and the two sums by which lam is chosen. The sums
    ! are divided by powers of `noise`, which keeps them meaningful at lam = 0.
    !
    ! Row i of `table` first holds the points after i as seen from x(i). If `curve` is not 0, it
    ! ends as f, f', f''/2 and f'''/6 just right of x(i), and the leverage.
    subroutine spline_solve(n, k, curve, gap, y, variance, noise, bend, table, left_out, squares, &
                            slack) bind(c)
        integer(c_int), value :: n            ! at least 2
        integer(c_int), value :: k            ! 0, or n if `left_out` is wanted and n > 2
        integer(c_int), value :: curve
        real(dp), intent(in) :: gap(n - 1)    ! x(i+1) - x(i), positive
        real(dp), intent(in) :: y(n), variance(n)
        real(dp), value :: noise, bend        ! lam = noise/bend
        real(dp), intent(out) :: table(n, 5)
        real(dp), intent(out) :: left_out(k)  ! f(x(i)) if point i is left out
        real(dp), intent(out) :: squares      ! sum((y - f)**2/variance) / noise**2
        real(dp), intent(out) :: slack        ! sum(1 - leverage) / noise
        type(side) :: passed, before, after
        type(forecast) :: others
        real(dp) :: own
        integer :: direction, first, last, i

        squares = 0
        slack = 0
        ! One loop serves both sweeps, since compilers inline a function that is called only once.
        do direction = -1, 1, 2
            first = merge(1, n, direction > 0)
            last = n + 1 - first
            passed = side(spread=noise*variance(first), reach=0, inertia=0, level=y(first), &
                          torque=0)
            before = passed
            do i = first, last, direction
                own = noise*variance(i)
                if (i /= first) then
                    before = across_gap(passed, gap(min(i, i - direction)), bend)
                    passed = with_point(before, y(i), own)
                end if
                if (direction < 0) then
                    table(i, :) = [before%spread, before%reach, before%inertia, before%level, &
                                   before%torque]
                    cycle
                end if

                after = side(table(i, 1), table(i, 2), table(i, 3), table(i, 4), table(i, 5))
                if (i == 1 .or. i == n) then
                    others = from_one_side(merge(after, before, i == 1))
                else
                    others = from_both_sides(before, after)
                end if
                squares = squares + square_at(others, y(i), variance(i), noise)
                slack = slack + slack_at(others, variance(i), noise)
                if (k > 0) left_out(i) = others%mean/others%scale
                if (curve == 0) cycle

                call settle(others, y(i), variance(i), noise, table(i, 1), table(i, 5))
                if (i < n) then
                    call derivatives(passed, after, bend, table(i, 2), table(i, 3), table(i, 4))
                else
                    ! Past the last point the spline is the line that the left side prefers.
                    table(i, 2:4) = [-passed%torque/passed%inertia, 0.0_dp, 0.0_dp]
                end if
            end do
        end do
    end subroutine spline_solve

    ! The two sums of the restricted likelihood, from the `table` that `spline_solve` leaves if
    ! `curve` is 0. Each point but the last two is predicted from the points after it, and the
    ! errors of those predictions are independent.
    subroutine spline_likelihood(n, y, variance, noise, table, squares, logs) bind(c)
        integer(c_int), value :: n
        real(dp), intent(in) :: y(n), variance(n)
        real(dp), value :: noise
        real(dp), intent(in) :: table(n, 5)
        real(dp), intent(out) :: squares      ! of the errors over their variances: objective/noise
        real(dp), intent(out) :: logs         ! the sum of the logarithms of those variances
        type(side) :: after
        real(dp) :: error, total
        integer :: i

        squares = 0
        logs = 0
        do i = 1, n - 2
            after = side(table(i, 1), table(i, 2), table(i, 3), table(i, 4), table(i, 5))
            error = (y(i) - after%level) + after%reach*(after%torque/after%inertia)
            total = noise*variance(i) + after%spread + after%reach*(after%reach/after%inertia)
            squares = squares + (error/total)*error
            logs = logs + log(total)
        end do
    end subroutine spline_likelihood

    include 'spline_steps.inc'
    include 'spline_values.inc'
    include 'spline_derivatives.inc'

end module spline_sweeps
