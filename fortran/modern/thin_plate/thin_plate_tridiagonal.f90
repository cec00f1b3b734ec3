! Shifted systems (T + shift I) e = z for a symmetric tridiagonal T, in O(n) for each shift.
!
! With T + shift I = L D L', the trace of the inverse is the derivative of sum(log D) with respect
! to the shift, and the trace of its square is minus the second derivative. Both follow from
! differentiating the recurrence for D, so no eigenvalue is needed.
module thin_plate_tridiagonal
   use, intrinsic :: iso_c_binding, only: c_double, c_int
   implicit none
   private
   public :: thin_plate_moments, thin_plate_factor, thin_plate_forward, thin_plate_backward

   integer, parameter :: wp = c_double
   integer(c_int), parameter :: done = 0, indefinite = 1, no_memory = 2

contains

   ! The factors of T + shift I, and the traces of its inverse and of the inverse's square.
   ! below(i) is T(i, i-1) and ratio(i) is L(i, i-1); the first entry of each is not part of it.
   pure subroutine thin_plate_factor(n, diagonal, below, shift, pivot, ratio, traces, status) bind(c)
      integer(c_int), intent(in) :: n
      real(wp), intent(in) :: diagonal(n), below(n), shift
      real(wp), intent(out) :: pivot(n), ratio(n), traces(2)
      integer(c_int), intent(out) :: status
      real(wp) :: slope, bend, inverse
      integer :: i

      pivot = 0
      ratio = 0
      traces = 0
      slope = 0
      bend = 0
      inverse = 0
      status = indefinite
      do i = 1, n
         ratio(i) = below(i)*inverse
         pivot(i) = diagonal(i) + shift - ratio(i)*below(i)
         if (.not. pivot(i) > 0) return
         bend = ratio(i)**2*(bend + 2*slope**2*inverse)
         slope = 1 + ratio(i)**2*slope
         inverse = 1/pivot(i)
         traces(1) = traces(1) + slope*inverse
         traces(2) = traces(2) + (slope*inverse)**2 + bend*inverse
      end do
      status = done
   end subroutine thin_plate_factor

   ! rows <- D^(-1/2) L^(-1) rows, for k right-hand sides stored side by side.
   pure subroutine thin_plate_forward(n, k, pivot, ratio, rows) bind(c)
      integer(c_int), intent(in) :: n, k
      real(wp), intent(in) :: pivot(n), ratio(n)
      real(wp), intent(inout) :: rows(k, n)
      real(wp) :: carry, scale
      integer :: i, j

      rows(:, 1) = rows(:, 1)/sqrt(pivot(1))
      do i = 2, n
         carry = ratio(i)*sqrt(pivot(i - 1))
         scale = 1/sqrt(pivot(i))
         !GCC$ vector
         do j = 1, k
            rows(j, i) = (rows(j, i) - carry*rows(j, i - 1))*scale
         end do
      end do
   end subroutine thin_plate_forward

   ! rows <- L'^(-1) D^(-1/2) rows, which completes a solve begun by thin_plate_forward.
   pure subroutine thin_plate_backward(n, k, pivot, ratio, rows) bind(c)
      integer(c_int), intent(in) :: n, k
      real(wp), intent(in) :: pivot(n), ratio(n)
      real(wp), intent(inout) :: rows(k, n)
      real(wp) :: carry, scale
      integer :: i, j

      rows(:, n) = rows(:, n)/sqrt(pivot(n))
      do i = n - 1, 1, -1
         carry = ratio(i + 1)
         scale = 1/sqrt(pivot(i))
         !GCC$ vector
         do j = 1, k
            rows(j, i) = rows(j, i)*scale - carry*rows(j, i + 1)
         end do
      end do
   end subroutine thin_plate_backward

   ! What cross-validation and its derivative need. With A = (T + shift I)^(-1) and e = A z, a
   ! column of moments is tr A, tr A^2, e'e and e'A e; it is zero if A is not positive definite.
   pure subroutine thin_plate_moments(n, diagonal, below, z, count, shifts, moments, status) bind(c)
      integer(c_int), intent(in) :: n, count
      real(wp), intent(in) :: diagonal(n), below(n), z(n), shifts(count)
      real(wp), intent(out) :: moments(4, count)
      integer(c_int), intent(out) :: status
      real(wp), allocatable :: pivot(:), ratio(:), e(:)
      real(wp) :: carried
      integer :: i, s, failure

      moments = 0
      status = no_memory
      allocate (pivot(n), ratio(n), e(n), stat=failure)
      if (failure /= 0) return
      do s = 1, count
         call thin_plate_factor(n, diagonal, below, shifts(s), pivot, ratio, moments(1:2, s), status)
         if (status /= done) then
            moments(:, s) = 0
            cycle
         end if
         carried = 0
         do i = 1, n
            carried = z(i) - ratio(i)*carried
            e(i) = carried/pivot(i)
         end do
         do i = n - 1, 1, -1
            e(i) = e(i) - ratio(i + 1)*e(i + 1)
         end do
         carried = 0
         do i = 1, n
            carried = e(i) - ratio(i)*carried
            moments(3, s) = moments(3, s) + e(i)**2
            moments(4, s) = moments(4, s) + carried**2/pivot(i)
         end do
      end do
      status = done
   end subroutine thin_plate_moments

end module thin_plate_tridiagonal
