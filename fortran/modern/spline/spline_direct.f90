! A whole fit in one call, for data that need no sorting, pooling or care. On a short series the
! checks and the change of units would otherwise take far longer than the spline does.
module spline_direct
    use common_kinds, only: dp, c_int
    use common_status, only: done
    use spline_sweeps, only: spline_solve
    implicit none
    private
    public :: spline_of_clean_data

    integer(c_int), parameter :: not_clean = 1
    ! Within these sizes no unit overflows, and an x that was an integer is still that integer.
    real(dp), parameter :: great = 2.0_dp**100, small = 1/great, greatest_x = 2.0_dp**53

contains

    ! The units are those of `Units.suiting` in Python, and each step rounds as it does there.
    ! `table` gets x, y, the fitted values and the uncertainties as they were given, and then in
    ! those units the variances and the five columns of `spline_solve`. The status is `not_clean`
    ! unless x rises, the uncertainties are positive, lam is not negative, and no size is extreme.
    subroutine spline_of_clean_data(n, k, weights, x, y, uncertainty, lam, table, x_unit, y_unit, &
                                    sigma_unit, level, scaled_lam, squares, slack, status) bind(c)
        integer(c_int), value :: n         ! at least 2
        integer(c_int), value :: k         ! n, or 1 if one uncertainty serves all points
        integer(c_int), value :: weights   ! 0 if the uncertainties are sigma, else they are weights
        real(dp), intent(in) :: x(n), y(n), uncertainty(k)
        real(dp), value :: lam
        real(dp), intent(out) :: table(n, 10)
        integer(c_int), intent(out) :: x_unit, y_unit, sigma_unit  ! exponents of two
        real(dp), intent(out) :: level, scaled_lam, squares, slack
        integer(c_int), intent(out) :: status
        real(dp) :: low, high, unused(0)

        x_unit = 0
        y_unit = 0
        sigma_unit = 0
        level = 0
        scaled_lam = 0
        squares = 0
        slack = 0
        status = not_clean
        ! NaN fails each comparison.
        if (.not. (all(abs(x) < greatest_x) .and. all(abs(y) < great) .and. lam >= 0)) return
        if (.not. all(x(2:) - x(:n - 1) > small)) return
        if (.not. all(small < uncertainty .and. uncertainty < great)) return

        low = minval(y)
        high = maxval(y)
        if (0 < high .and. high <= 2*low) level = low
        if (2*high <= low .and. low < 0) level = high
        x_unit = exponent(x(n) - x(1))
        y_unit = exponent(max(high - level, level - low))
        if (y_unit < exponent(small)) return

        ! The first two columns lend their room to the gaps and the scaled y.
        associate (gap => table(:n - 1, 1), scaled => table(:, 2), variance => table(:, 5), &
                   sigma => table(:k, 5))
            sigma = uncertainty
            if (weights /= 0) sigma = 1/sqrt(uncertainty)
            sigma_unit = exponent(sqrt(minval(sigma))*sqrt(maxval(sigma)))
            sigma = 1/(scale(1.0_dp, sigma_unit)/sigma)**2
            variance(k + 1:) = variance(1)
            gap = (x(2:) - x(:n - 1))*scale(1.0_dp, -x_unit)
            scaled = (y - level)*scale(1.0_dp, -y_unit)
        end associate
        scaled_lam = lam*scale(1.0_dp, 2*sigma_unit - 3*x_unit)
        call spline_solve(n, 0, 1, table(:, 1), table(:, 2), table(:, 5), min(scaled_lam, 1.0_dp), &
                          1/max(scaled_lam, 1.0_dp), table(:, 6:), unused, squares, slack)
        if (.not. squares + slack <= huge(slack)) return
        if (.not. all(abs(table(:, 9)) <= huge(slack))) return

        table(:, 1) = x
        table(:, 2) = y
        table(:, 3) = table(:, 6)*scale(1.0_dp, y_unit) + level
        table(:k, 4) = uncertainty
        table(k + 1:, 4) = uncertainty(1)
        status = done
    end subroutine spline_of_clean_data

end module spline_direct
