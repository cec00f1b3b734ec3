! The Newton step of the interior-point method for a cubic spline of a given shape, in O(n).
!
! The spline is its value f, slope s and second derivative a at each knot. Given those at one knot,
! the next a settles the next f and s. So a sweep from the right can choose each a as the best
! answer to the state before it, and a sweep from the left then follows those choices. Nothing is
! divided by a gap, so close knots do no harm.
!
! Weights range over many orders of magnitude near the solution. The cost of what lies to the right
! is therefore kept as three weighted squares, which Gentleman's rotations update.
module shaped_sweeps
    use common_kinds, only: dp, c_int
    use shaped_cones, only: lanes, cones, moves, stiffness, force, respond
    implicit none
    private
    public :: shaped_factor, shaped_solve, shaped_variances

    ! of_f*(f + fs*s + fa*a)**2 + of_s*(s + sa*a)**2 + of_a*a**2
    type, bind(c) :: squares
        real(dp) :: of_f, fs, fa, of_s, sa, of_a
    end type squares

    ! The next a is give*(the force on it) - (by_f*f + by_s*s + by_a*a).
    type, bind(c) :: choice
        real(dp) :: give, by_f, by_s, by_a
    end type choice

contains

    ! Factors the matrix of
    !     sum(weight*f**2 + firmness*a**2) + sum(tilt*s([1, n])**2) + lam*integral(a**2)
    ! and of the cones' squares.
    subroutine shaped_factor(n, k, gap, lam, weight, firmness, tilt, cone, choices, whole) bind(c)
        integer(c_int), value :: n            ! at least 2
        integer(c_int), value :: k            ! the batches of cones; 0 if the spline may fall
        real(dp), intent(in) :: gap(n - 1), weight(n), firmness(n), tilt(2)
        real(dp), value :: lam                ! positive
        type(cones), intent(in) :: cone(k)
        type(choice), intent(out) :: choices(n - 1)
        type(squares), intent(out) :: whole   ! the cost as seen from the first knot
        type(squares) :: far, near
        real(dp) :: h, half, pivot, by_f, by_s, by_a, kept, taken, lead, on_s, on_a
        real(dp) :: weights(lanes, 3), middle(lanes, 2), last(lanes, 3)
        integer :: i, j

        far = squares(weight(n), 0, 0, tilt(2), 0, firmness(n))
        do i = n - 1, 1, -1
            h = gap(i)
            half = h/2
            ! Each square that holds the next a gives up its share to the pivot, and leaves the rest.
            pivot = lam*h*(1.0_dp/3)
            by_s = 0
            by_a = 0.5_dp
            near = squares(0, 0, 0, 0, 0, firmness(i) + lam*h/4)
            if (k > 0) then
                j = lane(i)
                if (j == lanes .or. i == n - 1) call stiffness(cone(batch(i)), weights, middle, last)
                near%of_s = weights(j, 1)
                call add_square(near, weights(j, 2), middle(j, 1) + middle(j, 2), middle(j, 2)*half)
                lead = last(j, 3)*half
                on_s = last(j, 1) + last(j, 2) + last(j, 3)
                on_a = (last(j, 2) + last(j, 3))*half
                call rotate(pivot, weights(j, 3), lead, kept, taken)
                call add_square(near, kept*weights(j, 3), on_s, on_a - lead*by_a)
                by_s = taken*on_s
                by_a = kept*by_a + taken*on_a
            end if

            call rotate(pivot, far%of_a, 1.0_dp, kept, taken)
            call add_square(near, kept*far%of_a, by_s, by_a)
            by_s = kept*by_s
            by_a = kept*by_a

            lead = half + far%sa
            call rotate(pivot, far%of_s, lead, kept, taken)
            call add_square(near, kept*far%of_s, 1 - lead*by_s, half - lead*by_a)
            by_s = kept*by_s + taken
            by_a = kept*by_a + taken*half

            lead = h*h*(1.0_dp/6) + far%fs*half + far%fa
            on_s = h + far%fs
            on_a = h*h*(1.0_dp/3) + far%fs*half
            call rotate(pivot, far%of_f, lead, kept, taken)
            near%of_f = kept*far%of_f
            near%fs = on_s - lead*by_s
            near%fa = on_a - lead*by_a
            by_f = taken
            choices(i) = choice(1/pivot, by_f, kept*by_s + taken*on_s, kept*by_a + taken*on_a)

            call rotate(near%of_f, weight(i), 1.0_dp, kept, taken)
            call add_square(near, kept*weight(i), near%fs, near%fa)
            near%fs = kept*near%fs
            near%fa = kept*near%fa
            far = near
        end do
        call add_square(far, tilt(1), 1.0_dp, 0.0_dp)
        whole = far
    end subroutine shaped_factor

    ! The change of the spline under the forces `pull` on each f, `push` on each a and `lift` on the
    ! first and last s, together with those of the penalty and the cones; and the cones' moves.
    subroutine shaped_solve(n, k, gap, lam, a, pull, push, lift, cone, choices, whole, target, &
                            share, change, move, fall, excess) bind(c)
        integer(c_int), value :: n, k
        real(dp), intent(in) :: gap(n - 1), a(n), pull(n), push(n), lift(2)
        real(dp), value :: lam
        type(cones), intent(in) :: cone(k)
        type(choice), intent(in) :: choices(n - 1)
        type(squares), intent(in) :: whole
        real(dp), value :: target             ! for the product of each slack and its multiplier
        real(dp), value :: share              ! of the second-order term of the last moves
        real(dp), intent(out) :: change(n, 3) ! of f, s and a
        type(moves), intent(inout) :: move(k)
        real(dp), intent(out) :: fall         ! the share 1/fall of the moves stays in the cones
        real(dp), intent(out) :: excess       ! the sum of the moves' second-order terms
        real(dp) :: h, half, on_f, on_s, on_a, on_next, carried, spring, b(lanes, 3)
        real(dp) :: f, s, now, next
        integer :: i, j

        on_f = pull(n)
        on_s = lift(2)
        on_a = push(n)
        b = 0
        do i = n - 1, 1, -1
            h = gap(i)
            half = h/2
            spring = lam*h*(1.0_dp/6)
            j = lane(i)
            if (k > 0 .and. target + share > 0 .and. (j == lanes .or. i == n - 1)) &
                call force(cone(batch(i)), target, share, move(batch(i)), b)
            ! The terms of each sum stand in the order in which they become known, which is quicker.
            carried = half*on_s + h*h*(1.0_dp/6)*on_f
            on_next = (on_a + (half*b(j, 3) - spring*(a(i) + 2*a(i + 1)))) + carried
            change(i + 1, 3) = on_next*choices(i)%give
            on_a = (push(i) - spring*(2*a(i) + a(i + 1))) + half*(b(j, 2) + b(j, 3)) &
                   + h*h*(1.0_dp/6)*on_f + carried - choices(i)%by_a*on_next
            on_s = on_s + (b(j, 1) + b(j, 2) + b(j, 3)) + h*on_f - choices(i)%by_s*on_next
            on_f = on_f + pull(i) - choices(i)%by_f*on_next
        end do

        on_s = on_s + lift(1) - whole%fs*on_f
        now = (on_a - whole%fa*on_f - whole%sa*on_s)/whole%of_a
        s = on_s/whole%of_s - whole%sa*now
        f = on_f/whole%of_f - whole%fs*s - whole%fa*now
        change(1, :) = [f, s, now]
        do i = 1, n - 1
            h = gap(i)
            half = h/2
            next = change(i + 1, 3) - choices(i)%by_a*now - choices(i)%by_s*s - choices(i)%by_f*f
            f = (f + h*(s + h*(1.0_dp/3)*now)) + h*h*(1.0_dp/6)*next
            s = (s + half*now) + half*next
            now = next
            change(i + 1, :) = [f, s, now]
        end do

        fall = 0.5_dp
        excess = 0
        do j = 1, k
            i = (j - 1)*lanes
            if (i + lanes < n) then
                b(:, 1) = change(i + 1:i + lanes, 2)
                b(:, 2) = b(:, 1) + gap(i + 1:i + lanes)/2*change(i + 1:i + lanes, 3)
                b(:, 3) = change(i + 2:i + lanes + 1, 2)
            else
                b = 0
                b(:n - 1 - i, 1) = change(i + 1:n - 1, 2)
                b(:n - 1 - i, 2) = change(i + 1:n - 1, 2) + gap(i + 1:)/2*change(i + 1:n - 1, 3)
                b(:n - 1 - i, 3) = change(i + 2:, 2)
            end if
            call respond(cone(j), target, share, b, move(j), fall, excess)
        end do
    end subroutine shaped_solve

    ! The change of each f under a unit force on itself: the diagonal of the inverse matrix.
    subroutine shaped_variances(n, gap, choices, whole, variance) bind(c)
        integer(c_int), value :: n
        real(dp), intent(in) :: gap(n - 1)
        type(choice), intent(in) :: choices(n - 1)
        type(squares), intent(in) :: whole
        real(dp), intent(out) :: variance(n)
        type(squares) :: known, spread        ! here the covariance of (f, s, a)
        real(dp) :: h, states(3, 3), sizes(3), next, kept, taken, f, s
        integer :: i, j

        sizes = 1/[whole%of_f, whole%of_s, whole%of_a]
        states(:, 1) = [1, 0, 0]
        states(:, 2) = [-whole%fs, 1.0_dp, 0.0_dp]
        states(:, 3) = [whole%fs*whole%sa - whole%fa, -whole%sa, 1.0_dp]
        variance(1) = sum(sizes*states(1, :)**2)
        do i = 1, n - 1
            h = gap(i)
            spread = squares(0, 0, 0, 0, 0, 0)
            call add_state(choices(i)%give, h*h/6, h/2, 1.0_dp)
            do j = 1, 3
                associate (c => choices(i), z => states(:, j))
                    next = -(c%by_f*z(1) + c%by_s*z(2) + c%by_a*z(3))
                    f = z(1) + h*(z(2) + h*(2*z(3) + next)/6)
                    s = z(2) + h*(z(3) + next)/2
                end associate
                call add_state(sizes(j), f, s, next)
            end do
            known = spread
            sizes = [known%of_f, known%of_s, known%of_a]
            states(:, 1) = [1.0_dp, known%fs, known%fa]
            states(:, 2) = [0.0_dp, 1.0_dp, known%sa]
            states(:, 3) = [0, 0, 1]
            variance(i + 1) = known%of_f
        end do

    contains

        subroutine add_state(weight, on_f, on_s, on_a)
            real(dp), intent(in) :: weight, on_f, on_s, on_a

            call rotate(spread%of_f, weight, on_f, kept, taken)
            call add_square(spread, kept*weight, on_s - on_f*spread%fs, on_a - on_f*spread%fa)
            spread%fs = kept*spread%fs + taken*on_s
            spread%fa = kept*spread%fa + taken*on_a
        end subroutine add_state

    end subroutine shaped_variances

    pure integer function batch(interval)
        integer, intent(in) :: interval

        batch = (interval - 1)/lanes + 1
    end function batch

    pure integer function lane(interval)
        integer, intent(in) :: interval

        lane = mod(interval - 1, lanes) + 1
    end function lane

    ! pivot*(x + p)**2 + weight*(lead*x + q)**2 is, with the new pivot,
    !     pivot*(x + kept*p + taken*q)**2 + kept*weight*(q - lead*p)**2.
    pure subroutine rotate(pivot, weight, lead, kept, taken)
        real(dp), intent(inout) :: pivot
        real(dp), intent(in) :: weight, lead
        real(dp), intent(out) :: kept, taken
        real(dp) :: total, over

        total = pivot + weight*lead*lead
        kept = 1
        taken = 0
        if (total == 0) return
        over = 1/total
        kept = pivot*over
        taken = weight*lead*over
        pivot = total
    end subroutine rotate

    ! Adds weight*(on_s*s + on_a*a)**2.
    pure subroutine add_square(cost, weight, on_s, on_a)
        type(squares), intent(inout) :: cost
        real(dp), intent(in) :: weight, on_s, on_a
        real(dp) :: kept, taken

        call rotate(cost%of_s, weight, on_s, kept, taken)
        cost%of_a = cost%of_a + kept*weight*(on_a - on_s*cost%sa)**2
        cost%sa = kept*cost%sa + taken*on_a
    end subroutine add_square

end module shaped_sweeps
