! Shifted systems (T + shift I) e = z for a symmetric tridiagonal T, in O(n) for each shift.
!
! With T + shift I = L D L', the trace of the inverse is the derivative of sum(log D) with respect
! to the shift, and the trace of its square is minus the second derivative. Both follow from
! differentiating the recurrence for D, so no eigenvalue is needed.
module thin_plate_tridiagonal
    use common_kinds, only: dp, c_int
    use common_status, only: done, out_of_memory
    implicit none
    private
    public :: thin_plate_gcv, thin_plate_factor, thin_plate_forward, thin_plate_backward, &
              thin_plate_spectrum

    integer(c_int), parameter :: indefinite = 1, unfinished = 2

contains

    ! The factors of T + shift I, and the trace of its inverse.
    ! below(i) is T(i, i-1) and ratio(i) is L(i, i-1); the first entry of each is not part of it.
    pure subroutine thin_plate_factor(n, diagonal, below, shift, pivot, ratio, trace, &
                                      status) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(in) :: diagonal(n), below(n), shift
        real(dp), intent(out) :: pivot(n), ratio(n), trace
        integer(c_int), intent(out) :: status
        real(dp) :: slope, inverse
        integer :: i

        pivot = 0
        ratio = 0
        trace = 0
        slope = 0
        inverse = 0
        status = indefinite
        do i = 1, n
            ratio(i) = below(i)*inverse
            pivot(i) = diagonal(i) + shift - ratio(i)*below(i)
            if (.not. pivot(i) > 0) return
            slope = 1 + ratio(i)**2*slope
            inverse = 1/pivot(i)
            trace = trace + slope*inverse
        end do
        status = done
    end subroutine thin_plate_factor

    ! rows <- D^(-1/2) L^(-1) rows, for k right-hand sides stored side by side.
    pure subroutine thin_plate_forward(n, k, pivot, ratio, rows) bind(c)
        integer(c_int), intent(in) :: n, k
        real(dp), intent(in) :: pivot(n), ratio(n)
        real(dp), intent(inout) :: rows(k, n)
        real(dp) :: carry, scale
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
        real(dp), intent(in) :: pivot(n), ratio(n)
        real(dp), intent(inout) :: rows(k, n)
        real(dp) :: carry, scale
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

    ! For each shift, a column of curve: the GCV score, the slope of its logarithm against that of
    ! the shift, and tr(I - A) over the sites. It is zero if T + shift I is not positive definite.
    ! scatter is the sum of squares of the rows of data about the means at their sites.
    pure subroutine thin_plate_gcv(n, diagonal, below, z, rows, sites, scatter, count, shifts, &
                                   curve, status) bind(c)
        integer(c_int), intent(in) :: n, count
        real(dp), intent(in) :: diagonal(n), below(n), z(n), rows, sites, scatter, shifts(count)
        real(dp), intent(out) :: curve(3, count)
        integer(c_int), intent(out) :: status
        integer, parameter :: lanes = 4  ! Shifts side by side, to hide the wait for each step.
        real(dp), allocatable :: pivot(:, :), ratio(:, :), e(:, :)
        real(dp), dimension(lanes) :: shifted, slope, bend, inverse, trace, square_trace, least, &
                                      carried, squares, cubes
        real(dp) :: shift, residual, freedom
        integer :: first, i, j, s, failure

        curve = 0
        status = out_of_memory
        allocate (pivot(lanes, n), ratio(lanes, n), e(lanes, n), stat=failure)
        if (failure /= 0) return
        do first = 1, count, lanes
            shifted = [(shifts(min(first + j, count)), j=0, lanes - 1)]
            slope = 0
            bend = 0
            inverse = 0
            trace = 0
            square_trace = 0
            carried = 0
            least = 1
            do i = 1, n  ! As in thin_plate_factor, with the second derivative too.
                !GCC$ ivdep
                !GCC$ vector
                do j = 1, lanes
                    ratio(j, i) = below(i)*inverse(j)
                    pivot(j, i) = diagonal(i) + shifted(j) - ratio(j, i)*below(i)
                    least(j) = min(least(j), pivot(j, i))
                    bend(j) = ratio(j, i)**2*(bend(j) + 2*slope(j)**2*inverse(j))
                    slope(j) = 1 + ratio(j, i)**2*slope(j)
                    inverse(j) = 1/pivot(j, i)
                    trace(j) = trace(j) + slope(j)*inverse(j)
                    square_trace(j) = square_trace(j) + (slope(j)*inverse(j))**2 &
                                      + bend(j)*inverse(j)
                    carried(j) = z(i) - ratio(j, i)*carried(j)
                    e(j, i) = carried(j)/pivot(j, i)
                end do
            end do
            do i = n - 1, 1, -1
                e(1:lanes, i) = e(1:lanes, i) - ratio(1:lanes, i + 1)*e(1:lanes, i + 1)
            end do
            ! e'e, and e'(T + shift I)^(-1) e, which is minus half its derivative.
            squares = 0
            cubes = 0
            carried = 0
            do i = 1, n
                carried = e(1:lanes, i) - ratio(1:lanes, i)*carried
                squares = squares + e(1:lanes, i)**2
                cubes = cubes + carried**2/pivot(1:lanes, i)
            end do
            do s = first, min(first + lanes - 1, count)
                j = s - first + 1
                if (.not. (least(j) > 0 .and. trace(j) > 0)) cycle
                shift = shifts(s)
                residual = shift**2*squares(j) + scatter
                freedom = (rows - sites) + shift*trace(j)
                curve(1, s) = rows*residual/freedom**2
                if (residual > 0) curve(2, s) = 2*shift**2*(squares(j) - shift*cubes(j))/residual &
                                                - 2*shift*(trace(j) - shift*square_trace(j))/freedom
                curve(3, s) = shift*trace(j)
            end do
        end do
        status = done
    end subroutine thin_plate_gcv

    ! The eigenvalues of T in place of its diagonal, and z in the basis of its eigenvectors, in
    ! O(n^2): the implicit QR method with Wilkinson's shift, whose rotations are applied to z alone.
    ! Entries of T are at most 1, and errors are small beside that. It overwrites below.
    pure subroutine thin_plate_spectrum(n, diagonal, below, z, status) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(inout) :: diagonal(n), below(n), z(n)
        integer(c_int), intent(out) :: status
        real(dp), parameter :: negligible = epsilon(1.0_dp)**2
        real(dp) :: half, x, bulge, radius, c, s, mixed, moved
        integer :: sweep, first, last, i

        status = done
        last = n
        do sweep = 1, 30*n
            first = last
            do while (first > 1)
                if (abs(below(first)) <= negligible &
                    + epsilon(x)*(abs(diagonal(first)) + abs(diagonal(first - 1)))) exit
                first = first - 1
            end do
            below(first) = 0
            if (first == last) then
                last = last - 1
                if (last <= 1) return
                cycle
            end if
            half = (diagonal(last - 1) - diagonal(last))/2
            x = diagonal(first) - diagonal(last) &
                + below(last)**2/(half + sign(sqrt(half**2 + below(last)**2), half))
            bulge = below(first + 1)
            do i = first + 1, last
                radius = sqrt(x**2 + bulge**2)
                if (radius == 0) exit
                c = x/radius
                s = bulge/radius
                if (i > first + 1) below(i - 1) = radius
                mixed = s*(diagonal(i) - diagonal(i - 1)) + 2*c*below(i)
                diagonal(i - 1) = diagonal(i - 1) + s*mixed
                diagonal(i) = diagonal(i) - s*mixed
                x = c*mixed - below(i)
                below(i) = x
                moved = c*z(i - 1) + s*z(i)
                z(i) = c*z(i) - s*z(i - 1)
                z(i - 1) = moved
                if (i == last) exit
                bulge = s*below(i + 1)
                below(i + 1) = c*below(i + 1)
            end do
        end do
        status = unfinished
    end subroutine thin_plate_spectrum

end module thin_plate_tridiagonal
