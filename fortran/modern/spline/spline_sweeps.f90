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
    implicit none
    private
    public :: spline_solve, spline_likelihood

    ! The least cost of one side, given the value f and the slope s towards that side, is
    !     (f + reach*s - level)**2 / spread  +  inertia*s**2 - 2*torque*s  +  a constant.
    ! For a straight line these are the running sums of a regression: `reach` is the distance to the
    ! centre of the data, `level` their mean, and torque/inertia their slope.
    type :: side
        real(dp) :: spread, reach, inertia, level, torque
    end type side

    ! What all other points predict at a point: mean/scale, with the variance spread/scale.
    ! A scale of zero is no prediction at all, as when there is only one other point.
    type :: forecast
        real(dp) :: mean, spread, scale
    end type forecast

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
        real(dp) :: own, total, force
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
                ! The residual and 1 - leverage come from the forecast: taken as differences, they
                ! would cancel when the spline almost interpolates.
                total = own*others%scale + others%spread
                force = (y(i)*others%scale - others%mean)/total
                squares = squares + (variance(i)*force)*force
                slack = slack + variance(i)*(others%scale/total)
                if (k > 0) left_out(i) = others%mean/others%scale
                if (curve == 0) cycle

                table(i, 5) = others%spread/total
                table(i, 1) = table(i, 5)*y(i) + own*(others%mean/total)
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

end module spline_sweeps
