! The condition that a cubic does not fall on an interval, as an interior-point method needs it.
!
! Let the slope have the Bernstein coefficients b0, b1 and b2. It is nowhere negative if and only if
!
!     S = | b0      b1 - t |     is positive semidefinite for some t >= 0.
!         | b1 - t  b2     |
!
! S and its multiplier Z both tend to singular matrices, whose small eigenvalues would be lost in
! their entries. So S is kept as a triangular factor, and all else in the frame where S is the
! identity and t is 1. There Z stays near a multiple of the identity. The Newton direction is the
! one that semidefinite programming calls HKM.
!
! Intervals come in batches, which lets a compiler use vector instructions. The last batch is filled
! up with intervals whose slope never changes.
module shaped_cones
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: lanes, cones, moves, shaped_open, shaped_advance, stiffness, force, respond

    integer, parameter :: lanes = 4

    ! Symmetric matrices of order 2, each with a number that goes with t.
    type, bind(c) :: blocks
        real(dp) :: first(lanes), cross(lanes), second(lanes), spare(lanes)
    end type blocks

    ! The frame takes S to F S F' with F = [p, 0; q*l, q], and t to r*t. With
    !     u = p**2 * b0,   v = q**2 * (b2 - l**2 * b0),   w = r * (b1 + l*b0),
    ! a change b of the slope changes the block by (u, y, v + k*y, w - j*y), for any y.
    type, bind(c) :: cones
        real(dp) :: p(lanes), q(lanes), l(lanes), r(lanes), k(lanes), j(lanes)
        real(dp) :: give(lanes)               ! 1 over the stiffness of y
        type(blocks) :: z
    end type cones

    type, bind(c) :: moves
        type(blocks) :: s, z
    end type moves

    ! Flang 19 refuses such a constant inside a pure procedure.
    type(blocks), parameter :: identity = blocks(1, 0, 1, 1)

contains

    ! Cones for slopes whose Bernstein coefficients are all positive, with Z = product * S**-1.
    subroutine shaped_open(batches, b0, b1, b2, product, cone) bind(c)
        integer(c_int), value :: batches
        real(dp), intent(in) :: b0(lanes, batches), b1(lanes, batches), b2(lanes, batches)
        real(dp), value :: product
        type(cones), intent(out) :: cone(batches)
        real(dp), dimension(lanes) :: corners, cross
        integer :: i

        do i = 1, batches
            ! This t is at the centre: it maximises t * det(S).
            corners = b0(:, i)*b2(:, i)
            cross = -corners/(b1(:, i) + sqrt(b1(:, i)**2 + 3*corners))
            cone(i)%p = 1/sqrt(b0(:, i))
            cone(i)%l = -cross/b0(:, i)
            cone(i)%q = 1/sqrt(b2(:, i) + cross*cone(i)%l)
            cone(i)%r = 1/(b1(:, i) - cross)
            cone(i)%z = blocks(product, 0, product, product)
            call complete(cone(i))
        end do
    end subroutine shaped_open

    ! Goes the share `length` of each move, and into the frame of the new S.
    subroutine shaped_advance(batches, length, move, cone, gap) bind(c)
        integer(c_int), value :: batches
        real(dp), value :: length
        type(moves), intent(in) :: move(batches)
        type(cones), intent(inout) :: cone(batches)
        real(dp), intent(out) :: gap          ! the sum of the products of slacks and multipliers
        type(blocks) :: z
        real(dp), dimension(lanes) :: e11, e21, e22, grown, over, mixed, gaps
        integer :: i

        gaps = 0
        do i = 1, batches
            associate (c => cone(i), ds => move(i)%s, dz => move(i)%z)
                over = 1/sqrt(1 + length*ds%first)
                e11 = (1 + length*ds%first)*over
                e21 = length*ds%cross*over
                e22 = sqrt(1 + length*ds%second - e21**2)
                grown = 1 + length*ds%spare
                z = blocks(c%z%first + length*dz%first, c%z%cross + length*dz%cross, &
                           c%z%second + length*dz%second, c%z%spare + length*dz%spare)
                mixed = e11*z%cross + e21*z%second
                c%z = blocks(e11*(e11*z%first + e21*z%cross) + e21*mixed, e22*mixed, &
                             e22*e22*z%second, grown*z%spare)
                c%p = c%p*over
                c%l = c%l - e21*(c%p/c%q)
                c%q = c%q/e22
                c%r = c%r/grown
                call complete(c)
                gaps = gaps + (c%z%first + c%z%second + c%z%spare)
            end associate
        end do
        gap = in_order(gaps)
    end subroutine shaped_advance

    pure subroutine complete(c)
        type(cones), intent(inout) :: c
        real(dp) :: root(lanes)

        root = 1/(c%p*c%q)
        c%k = 2*c%l*(c%q*c%q*root)
        c%j = c%r*root
        c%give = 1/(c%z%first + c%z%second + c%k*(2*c%z%cross + c%k*c%z%second) + c%z%spare*c%j**2)
    end subroutine complete

    ! The cones' part of the Newton matrix, with y eliminated, as three weighted squares: of b0, of
    ! `middle` times (b0, b1), and of `last` times (b0, b1, b2).
    pure subroutine stiffness(c, weights, middle, last)
        type(cones), intent(in) :: c
        real(dp), intent(out) :: weights(lanes, 3), middle(lanes, 2), last(lanes, 3)
        real(dp), dimension(lanes) :: over, lean, arm, with_u, with_w, by_u

        associate (z => c%z)
            lean = z%cross/z%second
            arm = c%k + lean
            with_u = z%first + z%second - z%cross*lean
            with_w = with_u + z%spare*c%j**2
            by_u = z%cross/with_u
            over = 1/with_w
            weights(:, 1) = (z%first - z%cross*by_u)*c%p**2*c%p**2
            weights(:, 2) = z%spare*(with_u*over)
            weights(:, 3) = z%second*(with_w*c%give)
            middle(:, 1) = c%r*c%l + c%j*by_u*c%p**2
            middle(:, 2) = c%r
            last(:, 3) = c%q**2
            last(:, 2) = arm*(z%spare*c%j*over)*c%r
            last(:, 1) = c%l*(last(:, 2) - last(:, 3)*c%l) - arm*(z%cross*over)*c%p**2
        end associate
    end subroutine stiffness

    ! The cones' forces on b0, b1 and b2.
    pure subroutine force(c, target, share, before, b)
        type(cones), intent(in) :: c
        real(dp), intent(in) :: target, share
        type(moves), intent(in) :: before
        real(dp), intent(out) :: b(lanes, 3)
        type(blocks) :: t
        real(dp) :: y(lanes)

        t = aim(target, share, before)
        y = (c%k*t%second + 2*t%cross - c%j*t%spare)*c%give
        b(:, 3) = (t%second - y*(c%z%second*c%k + c%z%cross))*c%q**2
        b(:, 2) = (t%spare + y*c%z%spare*c%j)*c%r
        b(:, 1) = (t%first - y*c%z%cross)*c%p**2 + c%l*(b(:, 2) - c%l*b(:, 3))
    end subroutine force

    ! Replaces `move` with the one that goes with the change `b` of the slopes. `fall` is raised, if
    ! need be, so that the share 1/fall of it stays in the cones; `excess` gains its second order.
    pure subroutine respond(c, target, share, b, move, fall, excess)
        type(cones), intent(in) :: c
        real(dp), intent(in) :: target, share, b(lanes, 3)
        type(moves), intent(inout) :: move
        real(dp), intent(inout) :: fall, excess
        type(blocks) :: t, s, z
        real(dp), dimension(lanes) :: u, v, w, y

        t = aim(target, share, move)
        u = c%p**2*b(:, 1)
        v = c%q**2*(b(:, 3) - c%l**2*b(:, 1))
        w = c%r*(b(:, 2) + c%l*b(:, 1))
        y = (c%k*(t%second - c%z%second*v) + 2*t%cross - c%z%cross*(u + v) &
             - c%j*(t%spare - c%z%spare*w))*c%give
        s = blocks(u, y, v + c%k*y, w - c%j*y)
        z = times(c%z, s)
        z = blocks(t%first - c%z%first - z%first, t%cross - c%z%cross - z%cross, &
                   t%second - c%z%second - z%second, t%spare - c%z%spare - z%spare)
        move = moves(s, z)
        excess = excess + in_order(s%first*z%first + 2*s%cross*z%cross + s%second*z%second &
                                   + s%spare*z%spare)
        if (any(min(room(identity, s, fall), room(c%z, z, fall)) <= 0)) &
            fall = max(fall, steepest(identity, s), steepest(c%z, z))
    end subroutine respond

    ! What the new multipliers would be if S stayed, with `share` of the second order of `before`.
    pure type(blocks) function aim(target, share, before)
        real(dp), intent(in) :: target, share
        type(moves), intent(in) :: before
        type(blocks) :: t

        t = times(before%z, before%s)
        aim = blocks(target - share*t%first, -share*t%cross, target - share*t%second, &
                     target - share*t%spare)
    end function aim

    ! The symmetric part of a product.
    pure type(blocks) function times(a, b)
        type(blocks), intent(in) :: a, b

        times = blocks(a%first*b%first + a%cross*b%cross, &
                       (a%cross*(b%first + b%second) + b%cross*(a%first + a%second))/2, &
                       a%second*b%second + a%cross*b%cross, a%spare*b%spare)
    end function times

    ! Positive where a + change/fall is inside its cone.
    pure function room(a, change, fall)
        type(blocks), intent(in) :: a, change
        real(dp), intent(in) :: fall
        real(dp) :: room(lanes), first(lanes)

        first = fall*a%first + change%first
        room = min(first, fall*a%spare + change%spare, &
                   first*(fall*a%second + change%second) - (fall*a%cross + change%cross)**2)
    end function room

    ! The greatest eigenvalue of -change relative to a.
    pure real(dp) function steepest(a, change)
        type(blocks), intent(in) :: a, change
        real(dp), dimension(lanes) :: lean, rest, first, cross, second

        lean = a%cross/a%first
        rest = a%second - lean*a%cross
        first = change%first/a%first
        cross = change%cross - lean*change%first
        second = (change%second - lean*(change%cross + cross))/rest
        steepest = maxval(max(sqrt((first - second)**2/4 + (cross/a%first)*(cross/rest)) &
                              - (first + second)/2, -change%spare/a%spare))
    end function steepest

    ! A sum whose rounding does not depend on the compiler.
    pure real(dp) function in_order(terms)
        real(dp), intent(in) :: terms(lanes)

        in_order = (terms(1) + terms(3)) + (terms(2) + terms(4))
    end function in_order

end module shaped_cones
