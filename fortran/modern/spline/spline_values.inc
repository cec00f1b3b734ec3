! Included like spline_steps.inc, by the modules that take y through its steps.

    ! (y - f)**2/variance / noise**2 at a point. Like `slack_at`, it comes from the forecast.
    pure real(dp) function square_at(others, y, variance, noise)
        type(forecast), intent(in) :: others
        real(dp), intent(in) :: y, variance, noise
        real(dp) :: force

        force = (y*others%scale - others%mean)/((noise*variance)*others%scale + others%spread)
        square_at = (variance*force)*force
    end function square_at

    pure subroutine settle(others, y, variance, noise, value, leverage)
        type(forecast), intent(in) :: others
        real(dp), intent(in) :: y, variance, noise
        real(dp), intent(out) :: value, leverage
        real(dp) :: total

        total = (noise*variance)*others%scale + others%spread
        leverage = others%spread/total
        value = leverage*y + (noise*variance)*(others%mean/total)
    end subroutine settle
