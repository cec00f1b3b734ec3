! The steps of a sweep. Each module that sweeps includes them, so all round alike. It calls each
! in one place only, since compilers then inline it, and can vectorise the loop around it.

    ! The same data seen from h further away, with the curve free to bend in between.
    pure type(side) function across_gap(near, h, bend) result(far)
        type(side), intent(in) :: near
        real(dp), intent(in) :: h, bend
        real(dp) :: give, kept, arm

        give = bend*h
        kept = 1/(1 + give*near%inertia)
        arm = near%reach + h/2
        far%spread = (near%spread + give*h*h*(1.0_dp/12)) + kept*(give*arm*arm)
        far%reach = h/2 + kept*arm
        far%inertia = kept*near%inertia
        far%torque = kept*near%torque
        far%level = near%level - give*arm*far%torque
    end function across_gap

    ! The side with one more observation, at the place from which it is seen. The new level is a
    ! weighted mean, not a correction, so a huge y of tiny weight does no harm.
    pure type(side) function with_point(old, y, variance) result(new)
        type(side), intent(in) :: old
        real(dp), intent(in) :: y, variance
        real(dp) :: weight, kept

        weight = 1/(old%spread + variance)
        kept = variance*weight
        new%spread = kept*old%spread
        new%reach = kept*old%reach
        new%inertia = old%inertia + weight*(old%reach*old%reach)
        new%torque = old%torque + weight*(old%reach*(old%level - y))
        new%level = kept*old%level + (weight*old%spread)*y
    end function with_point

    pure type(forecast) function from_one_side(only) result(others)
        type(side), intent(in) :: only

        others%scale = only%inertia
        others%spread = only%inertia*only%spread + only%reach**2
        others%mean = only%inertia*only%level - only%reach*only%torque
    end function from_one_side

    pure type(forecast) function from_both_sides(left, right) result(others)
        type(side), intent(in) :: left, right
        real(dp) :: inertia, span, left_share, right_share

        inertia = left%inertia + right%inertia
        span = left%reach + right%reach
        left_share = inertia*right%spread + span*right%reach
        right_share = inertia*left%spread + span*left%reach
        others%scale = left_share + right_share
        others%spread = left%spread*(inertia*right%spread + right%reach**2) &
                        + right%spread*left%reach**2
        others%mean = left_share*left%level + right_share*right%level &
                      + (right%torque - left%torque) &
                      *(right%spread*left%reach - left%spread*right%reach)
    end function from_both_sides

    ! (1 - leverage) / noise. Taken as a difference, it would cancel near interpolation.
    pure real(dp) function slack_at(others, variance, noise)
        type(forecast), intent(in) :: others
        real(dp), intent(in) :: variance, noise

        slack_at = variance*(others%scale/((noise*variance)*others%scale + others%spread))
    end function slack_at
