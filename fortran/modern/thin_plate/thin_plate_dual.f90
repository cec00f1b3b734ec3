! The dual of a bounded thin-plate problem: find forces b for which the values
!
!     v = free + (S + P'P) b
!
! lie within their bounds, with b > 0 only where v is at its lower bound and b < 0 only where it is
! at its upper bound. S (k by k) is the bending part and P (m by k) the polynomial part.
!
! This is the dual active-set method of Goldfarb and Idnani, with a warm start. It keeps a basis Z
! for the active forces with Z'(S + P'P)Z = I. P grows without limit with the smoothing parameter,
! so S + P'P is never formed, since that would round S away: P Z is carried beside Z, and P b is
! built from it.
module thin_plate_dual
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use thin_plate_vectors, only: add_multiple, add_product, inner, transposed_product
    implicit none
    private
    public :: thin_plate_forces

    integer, parameter :: strip = 8
    real(dp), parameter :: mild_cancellation = 1e-3_dp
    integer(c_int), parameter :: indefinite = 1, unfinished = 2

contains

    ! matrix   On entry, the upper triangle of [S, -free; -free', any], as one BLAS call leaves it.
    !          On exit it is complete, with ridge added to the diagonal of S.
    ! trend    P is root * trend.
    ! side     +1 at the lower bound, -1 at the upper, 0 free. On entry, a guess.
    ! tilt     P b.
    ! leverage The sum of the squares of P Z.
    ! mix      It starts with [-b', 1; Z', 0], of active + 1 rows, with Z spread over all k bounds.
    ! abandoned  Another thread may make it nonzero, which ends the call without a solution.
    subroutine thin_plate_forces(k, m, matrix, ridge, trend, root, lower, upper, side, tilt, &
                                 leverage, active, mix, abandoned, status) bind(c)
        integer(c_int), intent(in) :: k, m
        real(dp), intent(inout) :: matrix(k + 1, k + 1)
        real(dp), intent(in) :: ridge(k), trend(m, k), root, lower(k), upper(k)
        integer(c_int), intent(inout) :: side(k)
        real(dp), intent(out) :: tilt(m), leverage, mix((k + 1)**2)
        integer(c_int), intent(inout) :: abandoned(1)
        integer(c_int), intent(out) :: active, status

        ! member lists the active bounds. In its order are b, the rows of Z (basis, upper
        ! triangular), S on the active set (gram) and the vectors of a step. lifted is (P Z)'.
        real(dp), allocatable :: basis(:, :), gram(:, :), lifted(:, :), polynomial(:, :), free(:)
        real(dp), allocatable :: b(:), step(:), image(:), along(:), values(:), step_tilt(:)
        integer, allocatable :: member(:)
        real(dp) :: curvature
        integer :: j, iteration, failure

        tilt = 0
        leverage = 0
        active = 0
        allocate (basis(k, k), gram(k, k), lifted(k, m), polynomial(m, k), free(k), b(k), step(k), &
                  image(k), along(k), values(k), step_tilt(m), member(k), stat=failure)
        status = allocation(failure)
        if (status /= done) return

        call unpack_problem()
        call start_from_guess()
        do iteration = 1, 100 + 20*k
            if (status /= done) return
            j = most_violated()
            if (j == 0) then
                call pack_solution(active, mix)
                return
            end if
            call enforce(j)
        end do
        status = unfinished

    contains

        ! Flang refuses a volatile argument, so it is volatile here alone.
        logical function is_abandoned()
            volatile :: abandoned
            is_abandoned = abandoned(1) /= 0
        end function is_abandoned

        subroutine unpack_problem()
            integer :: row, column

            do column = 1, k
                matrix(column, column) = matrix(column, column) + ridge(column)
                do row = column + 1, k + 1
                    matrix(row, column) = matrix(column, row)
                end do
            end do
            free(:) = -matrix(:k, k + 1)
            polynomial(:, :) = root*trend
        end subroutine unpack_problem

        subroutine pack_solution(held, rows)
            integer, intent(in) :: held
            real(dp), intent(out) :: rows(0:held, k + 1)
            integer :: i

            rows = 0
            rows(0, k + 1) = 1
            do i = 1, active
                rows(0, member(i)) = -b(i)
                rows(i:, member(i)) = basis(i, i:active)
            end do
            leverage = sum(lifted(:active, :)**2)
        end subroutine pack_solution

        ! Hold the guessed bounds and all equalities, then release those that pull the wrong way.
        subroutine start_from_guess()
            integer :: i, held

            where (lower == upper) side = 1
            do i = 1, k
                if (side(i) == 0) cycle
                call find_step(i)
                if (status /= done) return
                call hold(i)
            end do
            do
                call solve_active()
                held = active
                do i = held, 1, -1
                    if (is_inequality(member(i)) .and. side(member(i))*b(i) < 0) call release(i)
                end do
                if (active == held) return
            end do
        end subroutine start_from_guess

        ! The free bound that is broken most, beyond the rounding error of its value; or 0.
        integer function most_violated() result(worst)
            real(dp) :: excess, largest, rounding
            integer :: i

            values(:) = free
            do i = 1, active
                call add_multiple(k, b(i), matrix(:, member(i)), values)
            end do
            worst = 0
            largest = 0
            do i = 1, k
                if (side(i) /= 0) cycle
                values(i) = values(i) + dot_product(polynomial(:, i), tilt)
                excess = max(lower(i) - values(i), values(i) - upper(i))
                if (excess <= largest) cycle
                rounding = 1 + abs(free(i)) + sum(abs(polynomial(:, i)*tilt)) &
                           + sum(abs(matrix(member(:active), i)*b(:active)))
                if (excess <= 16*epsilon(excess)*rounding) cycle
                worst = i
                largest = excess
            end do
        end function most_violated

        ! Push value `new` to its bound, releasing each active bound whose force reaches zero first.
        subroutine enforce(new)
            integer, intent(in) :: new
            real(dp) :: gap, length, rate, room
            integer :: i, blocking

            side(new) = merge(1, -1, values(new) < lower(new))
            gap = abs(bound(new) - values(new))
            do
                call find_step(new)
                if (status /= done) return
                length = gap/curvature
                blocking = 0
                do i = 1, active
                    rate = -side(new)*side(member(i))*step(i)
                    room = max(side(member(i))*b(i), 0.0_dp)
                    if (is_inequality(member(i)) .and. room < length*rate) then
                        length = room/rate
                        blocking = i
                    end if
                end do
                if (blocking == 0) exit
                b(:active) = b(:active) + side(new)*length*step(:active)
                gap = max(gap - length*curvature, 0.0_dp)
                call release(blocking)
            end do
            call hold(new)
            call solve_active()
        end subroutine enforce

        ! The change of the active forces that keeps their values fixed under a unit force at `new`,
        ! and the curvature along it. After heavy cancellation, Gram-Schmidt is applied again.
        subroutine find_step(new)
            integer, intent(in) :: new
            real(dp) :: whole
            integer :: pass

            gram(:active, active + 1) = matrix(member(:active), new)
            image(:active) = gram(:active, active + 1)
            step(:active) = 0
            step_tilt(:) = polynomial(:, new)
            whole = matrix(new, new) + sum(step_tilt**2)
            curvature = whole
            do pass = 1, 2
                along(:active) = 0
                call add_product(active, m, lifted, k, step_tilt, along)
                call find_along()
                along(:active) = -along(:active)
                call move_along(step, step_tilt)
                curvature = curvature - sum(along(:active)**2)
                if (pass == 2 .or. curvature > mild_cancellation*whole) exit
                call add_product(active, active, gram, k, step, image)
                curvature = matrix(new, new) + inner(active, gram(:, active + 1), step) &
                            + inner(active, image, step) + sum(step_tilt**2)
            end do
            if (.not. curvature > 0) status = indefinite
            if (is_abandoned()) status = unfinished
        end subroutine find_step

        ! along <- along + Z' image, in strips that skip the zeros of Z.
        subroutine find_along()
            real(dp) :: part(strip)
            integer :: first, last

            do first = 1, active, strip
                last = min(first + strip - 1, active)
                call transposed_product(last, last - first + 1, basis(1, first), k, image, part)
                along(first:last) = along(first:last) + part(:last - first + 1)
            end do
        end subroutine find_along

        ! Add Z along to some forces, and P Z along to their tilt.
        subroutine move_along(forces, their_tilt)
            real(dp), intent(inout) :: forces(k), their_tilt(m)
            integer :: first, last, i

            do first = 1, active, strip
                last = min(first + strip - 1, active)
                call add_product(last, last - first + 1, basis(1, first), k, along(first), forces)
            end do
            do i = 1, m
                their_tilt(i) = their_tilt(i) + inner(active, lifted(1, i), along)
            end do
        end subroutine move_along

        ! Make `new` active, straight after find_step(new).
        subroutine hold(new)
            integer, intent(in) :: new
            real(dp) :: scale

            scale = 1/sqrt(curvature)
            basis(:active, active + 1) = scale*step(:active)
            basis(active + 1, :active) = 0
            gram(active + 1, :active) = matrix(member(:active), new)
            active = active + 1
            basis(active, active) = scale
            gram(active, active) = matrix(new, new)
            lifted(active, :) = scale*step_tilt
            member(active) = new
        end subroutine hold

        ! Rotate row `place` of Z into the last column, then delete that row and column.
        subroutine release(place)
            integer, intent(in) :: place
            real(dp) :: radius, cosine, sine
            integer :: i

            do i = place, active - 1
                radius = hypot(basis(place, i), basis(place, i + 1))
                cosine = basis(place, i + 1)/radius
                sine = -basis(place, i)/radius
                call rotate(cosine, sine, basis(:i + 1, i), basis(:i + 1, i + 1))
                call rotate(cosine, sine, lifted(i, :), lifted(i + 1, :))
            end do
            side(member(place)) = 0
            do i = place, active - 1
                member(i) = member(i + 1)
                b(i) = b(i + 1)
                gram(:active, i) = gram(:active, i + 1)
            end do
            active = active - 1
            do i = 1, active
                basis(place:active, i) = basis(place + 1:active + 1, i)
                gram(place:active, i) = gram(place + 1:active + 1, i)
            end do
        end subroutine release

        ! The forces that put every active value on its bound, with one step of refinement.
        subroutine solve_active()
            integer :: i, pass

            b(:active) = 0
            tilt = 0
            do pass = 1, 2
                image(:active) = 0
                if (pass == 2) call add_product(active, active, gram, k, b, image)
                do i = 1, active
                    image(i) = bound(member(i)) - free(member(i)) - image(i) &
                               - dot_product(polynomial(:, member(i)), tilt)
                end do
                along(:active) = 0
                call find_along()
                call move_along(b, tilt)
            end do
        end subroutine solve_active

        pure real(dp) function bound(i)
            integer, intent(in) :: i

            bound = merge(lower(i), upper(i), side(i) > 0)
        end function bound

        pure logical function is_inequality(i)
            integer, intent(in) :: i

            is_inequality = lower(i) < upper(i)
        end function is_inequality

    end subroutine thin_plate_forces

    elemental subroutine rotate(cosine, sine, x, y)
        real(dp), intent(in) :: cosine, sine
        real(dp), intent(inout) :: x, y
        real(dp) :: old_x

        old_x = x
        x = cosine*old_x + sine*y
        y = cosine*y - sine*old_x
    end subroutine rotate

end module thin_plate_dual
