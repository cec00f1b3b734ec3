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
   use, intrinsic :: iso_c_binding, only: c_double, c_int
   implicit none
   private
   public :: thin_plate_forces, thin_plate_mirror

   integer, parameter :: wp = c_double
   integer(c_int), parameter :: done = 0, indefinite = 1, no_memory = 2, cycling = 3

contains

   ! side     +1 at the lower bound, -1 at the upper, 0 free. On entry, a guess.
   ! tilt     P b.
   ! active   the number of active bounds; member(:active) are their indices.
   ! basis    Z, upper triangular in its leading block, with rows in the order of member.
   ! lifted   P Z.
   subroutine thin_plate_forces(k, m, bending, polynomial, free, lower, upper, side, force, tilt, &
                                active, member, basis, lifted, status) bind(c)
      integer(c_int), intent(in) :: k, m
      real(wp), intent(in) :: bending(k, k), polynomial(m, k), free(k), lower(k), upper(k)
      integer(c_int), intent(inout) :: side(k)
      real(wp), intent(out) :: force(k), tilt(m), basis(k, k), lifted(m, k)
      integer(c_int), intent(out) :: active, member(k), status

      ! gram is S on the active set. b, step and the scratch vectors follow the order of member.
      real(wp), allocatable :: gram(:, :), b(:), step(:), image(:), along(:), values(:), step_tilt(:)
      real(wp) :: curvature
      integer :: j, iteration, failure

      force = 0
      tilt = 0
      active = 0
      member = 0
      allocate (gram(k, k), b(k), step(k), image(k), along(k), values(k), step_tilt(m), stat=failure)
      status = merge(done, no_memory, failure == 0)
      if (status /= done) return

      call start_from_guess()
      do iteration = 1, 100 + 20*k
         if (status /= done) return
         j = most_violated()
         if (j == 0) then
            force(member(:active)) = b(:active)
            return
         end if
         call enforce(j)
      end do
      status = cycling

   contains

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
         real(wp) :: excess, largest, rounding
         integer :: i

         values = free
         do i = 1, active
            call add_multiple(k, b(i), bending(:, member(i)), values)
         end do
         worst = 0
         largest = 0
         do i = 1, k
            if (side(i) /= 0) cycle
            values(i) = values(i) + dot_product(polynomial(:, i), tilt)
            excess = max(lower(i) - values(i), values(i) - upper(i))
            if (excess <= largest) cycle
            rounding = 1 + abs(free(i)) + sum(abs(polynomial(:, i)*tilt)) &
                       + sum(abs(bending(member(:active), i)*b(:active)))
            if (excess <= 16*epsilon(excess)*rounding) cycle
            worst = i
            largest = excess
         end do
      end function most_violated

      ! Push value `new` to its bound, releasing each active bound whose force reaches zero first.
      subroutine enforce(new)
         integer, intent(in) :: new
         real(wp) :: gap, length, rate, room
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
               room = max(side(member(i))*b(i), 0.0_wp)
               if (is_inequality(member(i)) .and. room < length*rate) then
                  length = room/rate
                  blocking = i
               end if
            end do
            if (blocking == 0) exit
            b(:active) = b(:active) + side(new)*length*step(:active)
            gap = max(gap - length*curvature, 0.0_wp)
            call release(blocking)
         end do
         call hold(new)
         call solve_active()
      end subroutine enforce

      ! The change of the active forces that keeps their values fixed under a unit force at `new`,
      ! and the curvature along it. Gram-Schmidt is applied twice, which restores orthogonality.
      subroutine find_step(new)
         integer, intent(in) :: new
         integer :: i, pass

         gram(:active, active + 1) = bending(member(:active), new)
         image(:active) = gram(:active, active + 1)
         step(:active) = 0
         step_tilt = polynomial(:, new)
         do pass = 1, 2
            do i = 1, active
               along(i) = inner(i, basis(:, i), image) + dot_product(lifted(:, i), step_tilt)
            end do
            do i = 1, active
               call add_multiple(i, -along(i), basis(:, i), step)
               step_tilt = step_tilt - along(i)*lifted(:, i)
            end do
            if (pass == 2) exit
            do i = 1, active
               call add_multiple(active, step(i), gram(:, i), image)
            end do
            curvature = bending(new, new) + inner(active, gram(:, active + 1), step) &
                        + inner(active, image, step) + sum(step_tilt**2)
         end do
         curvature = curvature - sum(along(:active)**2)
         if (.not. curvature > 0) status = indefinite
      end subroutine find_step

      ! Make `new` active, straight after find_step(new).
      subroutine hold(new)
         integer, intent(in) :: new
         real(wp) :: scale

         scale = 1/sqrt(curvature)
         basis(:active, active + 1) = scale*step(:active)
         basis(active + 1, :active) = 0
         gram(active + 1, :active) = bending(member(:active), new)
         active = active + 1
         basis(active, active) = scale
         gram(active, active) = bending(new, new)
         lifted(:, active) = scale*step_tilt
         member(active) = new
      end subroutine hold

      ! Rotate row `place` of Z into the last column, then delete that row and column.
      subroutine release(place)
         integer, intent(in) :: place
         real(wp) :: radius, cosine, sine
         integer :: i

         do i = place, active - 1
            radius = hypot(basis(place, i), basis(place, i + 1))
            cosine = basis(place, i + 1)/radius
            sine = -basis(place, i)/radius
            call rotate(cosine, sine, basis(:i + 1, i), basis(:i + 1, i + 1))
            call rotate(cosine, sine, lifted(:, i), lifted(:, i + 1))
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
         real(wp) :: weight
         integer :: i, pass

         b(:active) = 0
         tilt = 0
         do pass = 1, 2
            do i = 1, active
               image(i) = bound(member(i)) - free(member(i))
               if (pass == 2) image(i) = image(i) - inner(active, gram(:, i), b) &
                                         - dot_product(polynomial(:, member(i)), tilt)
            end do
            do i = 1, active
               weight = inner(i, basis(:, i), image)
               call add_multiple(i, weight, basis(:, i), b)
               tilt = tilt + weight*lifted(:, i)
            end do
         end do
      end subroutine solve_active

      pure real(wp) function bound(i)
         integer, intent(in) :: i

         bound = merge(lower(i), upper(i), side(i) > 0)
      end function bound

      pure logical function is_inequality(i)
         integer, intent(in) :: i

         is_inequality = lower(i) < upper(i)
      end function is_inequality

   end subroutine thin_plate_forces

   ! Complete a symmetric matrix from its upper triangle, as BLAS leaves it.
   pure subroutine thin_plate_mirror(k, matrix) bind(c)
      integer(c_int), intent(in) :: k
      real(wp), intent(inout) :: matrix(k, k)
      integer :: i, j

      do j = 1, k
         do i = j + 1, k
            matrix(i, j) = matrix(j, i)
         end do
      end do
   end subroutine thin_plate_mirror

   pure subroutine add_multiple(n, factor, x, y)
      integer, intent(in) :: n
      real(wp), intent(in) :: factor, x(n)
      real(wp), intent(inout) :: y(n)
      integer :: i

      !GCC$ vector
      do i = 1, n
         y(i) = y(i) + factor*x(i)
      end do
   end subroutine add_multiple

   ! Four running sums, since the compiler may not reorder a single one to overlap its additions.
   pure real(wp) function inner(n, x, y)
      integer, intent(in) :: n
      real(wp), intent(in) :: x(n), y(n)
      real(wp) :: sums(4)
      integer :: i, rest

      sums = 0
      rest = n - mod(n, 4) + 1
      do i = 1, rest - 1, 4
         sums = sums + x(i:i + 3)*y(i:i + 3)
      end do
      inner = sum(sums) + dot_product(x(rest:), y(rest:))
   end function inner

   elemental subroutine rotate(cosine, sine, x, y)
      real(wp), intent(in) :: cosine, sine
      real(wp), intent(inout) :: x, y
      real(wp) :: old_x

      old_x = x
      x = cosine*old_x + sine*y
      y = cosine*y - sine*old_x
   end subroutine rotate

end module thin_plate_dual
