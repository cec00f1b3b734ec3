! Included like spline_steps.inc, by the modules that give more than values.

    ! f', f''/2 and f'''/6 between two sides. The last two are the moment and the shear that one
    ! side exerts on the other, so neither is a difference quotient over a gap.
    pure subroutine derivatives(left, right, bend, linear, quadratic, cubic)
        type(side), intent(in) :: left, right
        real(dp), intent(in) :: bend
        real(dp), intent(out) :: linear, quadratic, cubic
        real(dp) :: spread, inertia, torque, span, rise, weight, shear, moment

        spread = left%spread + right%spread
        inertia = left%inertia + right%inertia
        torque = right%torque - left%torque
        span = left%reach + right%reach
        rise = right%level - left%level
        weight = 1/(inertia*spread + span**2)
        shear = weight*(rise*inertia - span*torque)
        moment = weight*((spread*left%inertia)*right%torque + (spread*right%inertia)*left%torque &
                         + rise*(right%reach*left%inertia - left%reach*right%inertia) &
                         + span*(right%reach*left%torque + left%reach*right%torque))
        linear = weight*(torque*spread + span*rise)
        quadratic = bend*moment/2
        cubic = -bend*shear*(1.0_dp/6)
    end subroutine derivatives
