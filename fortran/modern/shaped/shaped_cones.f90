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
! up with intervals whose slope never changes. gfortran vectorises a loop over a batch well only if
! it is told not to unroll it first.
module shaped_cones
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: lanes, cones, moves, shaped_open, shaped_advance, stiffness, force, respond

    integer, parameter :: lanes = 4

    ! A symmetric matrix of order 2, with a number that goes with t; and a batch of them.
    type :: matrix
        real(dp) :: first, cross, second, spare
    end type matrix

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
    type(matrix), parameter :: identity = matrix(1, 0, 1, 1)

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
        type(matrix) :: t
        real(dp) :: y
        integer :: i

        !GCC$ unroll 1
        do i = 1, lanes
            t = aim(target, share, before, i)
            y = (c%k(i)*t%second + 2*t%cross - c%j(i)*t%spare)*c%give(i)
            b(i, 3) = (t%second - y*(c%z%second(i)*c%k(i) + c%z%cross(i)))*c%q(i)**2
            b(i, 2) = (t%spare + y*c%z%spare(i)*c%j(i))*c%r(i)
            b(i, 1) = (t%first - y*c%z%cross(i))*c%p(i)**2 + c%l(i)*(b(i, 2) - c%l(i)*b(i, 3))
        end do
    end subroutine force

    ! Replaces `move` with the one that goes with the change `b` of the slopes. `fall` is raised, if
    ! need be, so that the share 1/fall of it stays in the cones; `excess` gains its second order.
    pure subroutine respond(c, target, share, b, move, fall, excess)
        type(cones), intent(in) :: c
        real(dp), intent(in) :: target, share, b(lanes, 3)
        type(moves), intent(inout) :: move
        real(dp), intent(inout) :: fall, excess
        type(matrix) :: t, old, s, z
        real(dp) :: u, v, w, y, rooms(lanes), terms(lanes)
        integer :: i

        !GCC$ unroll 1
        do i = 1, lanes
            t = aim(target, share, move, i)
            old = one_of(c%z, i)
            u = c%p(i)**2*b(i, 1)
            v = c%q(i)**2*(b(i, 3) - c%l(i)**2*b(i, 1))
            w = c%r(i)*(b(i, 2) + c%l(i)*b(i, 1))
            y = (c%k(i)*(t%second - old%second*v) + 2*t%cross - old%cross*(u + v) &
                 - c%j(i)*(t%spare - old%spare*w))*c%give(i)
            s = matrix(u, y, v + c%k(i)*y, w - c%j(i)*y)
            z = times(old, s)
            z = matrix(t%first - old%first - z%first, t%cross - old%cross - z%cross, &
                       t%second - old%second - z%second, t%spare - old%spare - z%spare)
            call put(move%s, i, s)
            call put(move%z, i, z)
            terms(i) = s%first*z%first + 2*s%cross*z%cross + s%second*z%second + s%spare*z%spare
            rooms(i) = min(room(identity, s, fall), room(old, z, fall))
        end do
        excess = excess + in_order(terms)
        if (all(rooms > 0)) return
        do i = 1, lanes
            fall = max(fall, steepest(identity, one_of(move%s, i)), &
                       steepest(one_of(c%z, i), one_of(move%z, i)))
        end do
    end subroutine respond

    pure type(matrix) function one_of(batch, i)
        type(blocks), intent(in) :: batch
        integer, intent(in) :: i

        one_of = matrix(batch%first(i), batch%cross(i), batch%second(i), batch%spare(i))
    end function one_of

    pure subroutine put(batch, i, a)
        type(blocks), intent(inout) :: batch
        integer, intent(in) :: i
        type(matrix), intent(in) :: a

        batch%first(i) = a%first
        batch%cross(i) = a%cross
        batch%second(i) = a%second
        batch%spare(i) = a%spare
    end subroutine put

    ! What new multiplier i would be if S stayed, with `share` of the second order of `before`.
    pure type(matrix) function aim(target, share, before, i)
        real(dp), intent(in) :: target, share
        type(moves), intent(in) :: before
        integer, intent(in) :: i
        type(matrix) :: t

        t = times(one_of(before%z, i), one_of(before%s, i))
        aim = matrix(target - share*t%first, -share*t%cross, target - share*t%second, &
                     target - share*t%spare)
    end function aim

    ! The symmetric part of a product.
    pure type(matrix) function times(a, b)
        type(matrix), intent(in) :: a, b

        times = matrix(a%first*b%first + a%cross*b%cross, &
                       (a%cross*(b%first + b%second) + b%cross*(a%first + a%second))/2, &
                       a%second*b%second + a%cross*b%cross, a%spare*b%spare)
    end function times

    ! Positive if a + change/fall is inside its cone.
    pure real(dp) function room(a, change, fall)
        type(matrix), intent(in) :: a, change
        real(dp), intent(in) :: fall
        real(dp) :: first

        first = fall*a%first + change%first
        room = min(first, fall*a%spare + change%spare, &
                   first*(fall*a%second + change%second) - (fall*a%cross + change%cross)**2)
    end function room

    ! The greatest eigenvalue of -change relative to a.
    pure real(dp) function steepest(a, change)
        type(matrix), intent(in) :: a, change
        real(dp) :: lean, rest, first, cross, second

        lean = a%cross/a%first
        rest = a%second - lean*a%cross
        first = change%first/a%first
        cross = change%cross - lean*change%first
        second = (change%second - lean*(change%cross + cross))/rest
        steepest = max(sqrt((first - second)**2/4 + (cross/a%first)*(cross/rest)) &
                       - (first + second)/2, -change%spare/a%spare)
    end function steepest

    ! A sum whose rounding does not depend on the compiler.
    pure real(dp) function in_order(terms)
        real(dp), intent(in) :: terms(lanes)

        in_order = (terms(1) + terms(3)) + (terms(2) + terms(4))
    end function in_order

end module shaped_cones
