! The condition that a cubic does not fall on an interval, as an interior-point method needs it.
!
! Let the slope have the Bernstein coefficients b0, b1 and b2. It is nowhere negative if and only if
!
!     S = | b0      b1 - t |     is positive semidefinite for some t >= 0.
!         | b1 - t  b2     |
!
! S and its multiplier Z both tend to singular matrices, whose small eigenvalues would be lost in
! their entries. So S is kept as a triangular factor, and all else in the frame where S is the
! identity and t is 1. There Z stays near a multiple of the identity. The Newton direction is that
! of Helmberg, Rendl, Vanderbei and Wolkowicz, of Kojima, Shindoh and Hara, and of Monteiro.
module shaped_cones
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: cone, move, shaped_open, shaped_advance, stiffness, force, respond

    ! A symmetric matrix of order 2, and a number that goes with t.
    type, bind(c) :: block
        real(dp) :: first, cross, second, spare
    end type block

    ! The frame takes S to F S F' with F = [p, 0; q*l, q], and t to r*t. A change of the slope acts by
    !     u = p**2 * b0,   v = q**2 * (b2 - l**2 * b0),   w = r * (b1 + l*b0),
    ! and changes the block by (u, y, v + k*y, w - j*y), where y is the cone's own unknown.
    type, bind(c) :: cone
        real(dp) :: p, q, l, r, k, j
        real(dp) :: give                      ! 1 over the stiffness of y
        type(block) :: z
    end type cone

    type, bind(c) :: move
        type(block) :: s, z
    end type move

contains

    ! Cones for slopes whose Bernstein coefficients are all positive, with Z = product * S**-1.
    subroutine shaped_open(k, ends, middles, product, cones) bind(c)
        integer(c_int), value :: k
        real(dp), intent(in) :: ends(k + 1), middles(k)
        real(dp), value :: product
        type(cone), intent(out) :: cones(k)
        real(dp) :: mean, cross
        integer :: i

        do i = 1, k
            ! The root of a quadratic puts t at the centre: it maximises t * det(S).
            mean = sqrt(ends(i))*sqrt(ends(i + 1))
            cross = -mean**2/(middles(i) + sqrt(middles(i)**2 + 3*mean**2))
            cones(i) = framed(1/sqrt(ends(i)), 1/sqrt(ends(i + 1) - cross*(cross/ends(i))), &
                              -cross/ends(i), 1/(middles(i) - cross), &
                              block(product, 0, product, product))
        end do
    end subroutine shaped_open

    ! Goes the share `length` of each move, and into the frame of the new S.
    subroutine shaped_advance(k, length, moves, cones, gap) bind(c)
        integer(c_int), value :: k
        real(dp), value :: length
        type(move), intent(in) :: moves(k)
        type(cone), intent(inout) :: cones(k)
        real(dp), intent(out) :: gap          ! the sum of the products of slacks and multipliers
        type(block) :: z
        real(dp) :: e11, e21, e22, grown, over, mixed
        integer :: i

        gap = 0
        do i = 1, k
            associate (c => cones(i), ds => moves(i)%s, dz => moves(i)%z)
                e11 = sqrt(1 + length*ds%first)
                over = 1/e11
                e21 = length*ds%cross*over
                e22 = sqrt(1 + length*ds%second - e21**2)
                grown = 1 + length*ds%spare
                z = block(c%z%first + length*dz%first, c%z%cross + length*dz%cross, &
                          c%z%second + length*dz%second, c%z%spare + length*dz%spare)
                mixed = e11*z%cross + e21*z%second
                z = block(e11*(e11*z%first + e21*z%cross) + e21*mixed, e22*mixed, &
                          e22*e22*z%second, grown*z%spare)
                c = framed(c%p*over, c%q/e22, c%l - e21*over*(c%p/c%q), c%r/grown, z)
                gap = gap + (z%first + z%second + z%spare)
            end associate
        end do
    end subroutine shaped_advance

    pure type(cone) function framed(p, q, l, r, z) result(c)
        real(dp), intent(in) :: p, q, l, r
        type(block), intent(in) :: z
        real(dp) :: root, k, j

        root = 1/(p*q)
        k = 2*l*(q*q*root)
        j = r*root
        c = cone(p, q, l, r, k, j, &
                 1/(z%first + z%second + k*(2*z%cross + k*z%second) + z%spare*j*j), z)
    end function framed

    ! The cone's part of the Newton matrix, with y eliminated, as three weighted squares: of b0, of
    ! `middle` times (b0, b1), and of `last` times (b0, b1, b2). The weights are sums, products and
    ! quotients of positive numbers.
    pure subroutine stiffness(c, weights, middle, last)
        type(cone), intent(in) :: c
        real(dp), intent(out) :: weights(3), middle(2), last(3)
        real(dp) :: over, lean, arm, alone, with_u, with_w, by_u, by_w, p2, q2

        associate (z => c%z)
            over = 1/z%second
            lean = z%cross*over
            arm = c%k + lean
            with_u = z%first + z%second - z%cross*lean
            with_w = with_u + z%spare*c%j**2
            by_u = z%cross/with_u
            alone = z%first - z%cross*by_u
            over = 1/with_w
            by_w = -z%spare*c%j*over
            p2 = c%p**2
            q2 = c%q**2
            weights = [alone*p2*p2, z%spare*(with_u*over), z%second*(with_w*c%give)]
            middle = [c%r*c%l + c%j*by_u*p2, c%r]
            last(2) = -arm*by_w*c%r
            last(1) = c%l*(last(2) - q2*c%l) - arm*(z%cross*over)*p2
            last(3) = q2
        end associate
    end subroutine stiffness

    ! What the new multipliers would be if the slope did not move. `share` of the second-order term
    ! of the move `before` is allowed for.
    pure type(block) function aim(target, share, before)
        real(dp), intent(in) :: target, share
        type(move), intent(in) :: before

        aim = times(before%z, before%s)
        aim = block(target - share*aim%first, -share*aim%cross, target - share*aim%second, &
                    target - share*aim%spare)
    end function aim

    ! The cone's force on b0, b1 and b2.
    pure function force(c, target, share, before)
        type(cone), intent(in) :: c
        real(dp), intent(in) :: target, share
        type(move), intent(in) :: before
        real(dp) :: force(3)
        type(block) :: t
        real(dp) :: y

        t = aim(target, share, before)
        y = (c%k*t%second + 2*t%cross - c%j*t%spare)*c%give
        force(3) = (t%second - y*(c%z%second*c%k + c%z%cross))*c%q**2
        force(2) = (t%spare + y*c%z%spare*c%j)*c%r
        force(1) = (t%first - y*c%z%cross)*c%p**2 + c%l*(force(2) - c%l*force(3))
    end function force

    ! Replaces `step` with the move that goes with the change `b` of the slope. `fall` is raised, if
    ! need be, so that the share 1/fall of the move stays in the cone; `excess` gains its
    ! second-order term.
    pure subroutine respond(c, target, share, b, step, fall, excess)
        type(cone), intent(in) :: c
        real(dp), intent(in) :: target, share, b(3)
        type(move), intent(inout) :: step
        real(dp), intent(inout) :: fall, excess
        type(block) :: t, s, z
        real(dp) :: u, v, w, y

        t = aim(target, share, step)
        u = c%p**2*b(1)
        v = c%q**2*(b(3) - c%l**2*b(1))
        w = c%r*(b(2) + c%l*b(1))
        y = (c%k*(t%second - c%z%second*v) + 2*t%cross - c%z%cross*(u + v) &
             - c%j*(t%spare - c%z%spare*w))*c%give
        s = block(u, y, v + c%k*y, w - c%j*y)
        z = times(c%z, s)
        z = block(t%first - c%z%first - z%first, t%cross - c%z%cross - z%cross, &
                  t%second - c%z%second - z%second, t%spare - c%z%spare - z%spare)
        step = move(s, z)
        excess = excess + (s%first*z%first + 2*s%cross*z%cross + s%second*z%second &
                           + s%spare*z%spare)
        if (.not. is_inside(block(1, 0, 1, 1), s, fall)) &
            fall = max(fall, steepest(block(1, 0, 1, 1), s))
        if (.not. is_inside(c%z, z, fall)) fall = max(fall, steepest(c%z, z))
    end subroutine respond

    ! The symmetric part of a product.
    pure type(block) function times(a, b)
        type(block), intent(in) :: a, b

        times = block(a%first*b%first + a%cross*b%cross, &
                      (a%cross*(b%first + b%second) + b%cross*(a%first + a%second))/2, &
                      a%second*b%second + a%cross*b%cross, a%spare*b%spare)
    end function times

    pure logical function is_inside(a, change, fall)
        type(block), intent(in) :: a, change
        real(dp), intent(in) :: fall
        real(dp) :: first

        first = fall*a%first + change%first
        is_inside = min(first, fall*a%spare + change%spare, &
                        first*(fall*a%second + change%second) &
                        - (fall*a%cross + change%cross)**2) > 0
    end function is_inside

    ! The greatest eigenvalue of -change relative to a.
    pure real(dp) function steepest(a, change)
        type(block), intent(in) :: a, change
        real(dp) :: lean, rest, first, cross, second

        lean = a%cross/a%first
        rest = a%second - lean*a%cross
        first = change%first/a%first
        cross = change%cross - lean*change%first
        second = (change%second - lean*(change%cross + cross))/rest
        steepest = max(sqrt((first - second)**2/4 + (cross/a%first)*(cross/rest)) &
                       - (first + second)/2, -change%spare/a%spare)
    end function steepest

end module shaped_cones
