! The radial part of a thin-plate spline at many points, in O(d p k) operations.
module thin_plate_sums
    use common_kinds, only: dp, c_int
    use common_elementary, only: lanes, take_logarithms
    implicit none
    private
    public :: thin_plate_radial_sums

contains

    ! sums(i) = sum over j of radial(j) E(|points(:, i) - knots(:, j)|), in the order of j, where
    ! E(r) = +-r^(2m - d), times log r^2 if d is even, with the sign that makes J_m positive.
    pure subroutine thin_plate_radial_sums(d, p, k, m, points, knots, radial, sums) bind(c)
        integer(c_int), intent(in) :: d, p, k, m
        real(dp), intent(in) :: points(d, p), knots(d, k), radial(k)
        real(dp), intent(out) :: sums(p)
        real(dp) :: batch(lanes, d), squares(lanes), kernel(lanes), total(lanes)
        integer :: first, filled, power, axis, i, j

        power = m - (d + 1)/2
        do first = 1, p, lanes
            filled = min(lanes, p - first + 1)
            batch = 0
            batch(:filled, :) = transpose(points(:, first:first + filled - 1))
            total = 0
            do j = 1, k
                squares = (batch(:, 1) - knots(1, j))**2
                do axis = 2, d
                    squares = squares + (batch(:, axis) - knots(axis, j))**2
                end do
                if (mod(d, 2) == 1) then
                    kernel = sqrt(squares)
                else
                    kernel = squares + tiny(total)  ! Keeps the logarithm finite where E is 0.
                    call take_logarithms(kernel)
                end if
                do i = 1, power
                    kernel = kernel*squares
                end do
                total = total + radial(j)*kernel
            end do
            if (mod(power, 2) == 0) total = -total
            sums(first:first + filled - 1) = total(:filled)
        end do
    end subroutine thin_plate_radial_sums

end module thin_plate_sums
