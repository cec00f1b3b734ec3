! The radial part of a thin-plate spline, or of a derivative, at many points, in O(d p k) operations.
module thin_plate_sums
    use common_kinds, only: dp, c_int
    use common_elementary, only: lanes, take_logarithms
    implicit none
    private
    public :: thin_plate_radial_sums, thin_plate_derivative_sums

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

    ! The same sums for a derivative of E. With e the unit vector from the knot to the point, that
    ! is r^power times the sum over the terms of (factors(1) log r^2 + factors(2)) e^exponents.
    pure subroutine thin_plate_derivative_sums(d, p, k, terms, power, exponents, factors, points, &
                                               knots, radial, sums) bind(c)
        integer(c_int), intent(in) :: d, p, k, terms, power, exponents(d, terms)
        real(dp), intent(in) :: factors(2, terms), points(d, p), knots(d, k), radial(k)
        real(dp), intent(out) :: sums(p)
        real(dp) :: batch(lanes, d), direction(lanes, d)
        real(dp), dimension(lanes) :: distance, logarithm, term, kernel, total
        integer :: first, filled, axis, i, j, t

        do first = 1, p, lanes
            filled = min(lanes, p - first + 1)
            batch = 0
            batch(:filled, :) = transpose(points(:, first:first + filled - 1))
            total = 0
            do j = 1, k
                logarithm = tiny(total)  ! Keeps all finite at the knot, where the kernel is 0.
                do axis = 1, d
                    direction(:, axis) = batch(:, axis) - knots(axis, j)
                    logarithm = logarithm + direction(:, axis)**2
                end do
                distance = sqrt(logarithm)
                call take_logarithms(logarithm)
                do axis = 1, d
                    direction(:, axis) = direction(:, axis)/distance
                end do
                kernel = 0
                do t = 1, terms
                    term = factors(1, t)*logarithm + factors(2, t)
                    do axis = 1, d
                        do i = 1, exponents(axis, t)
                            term = term*direction(:, axis)
                        end do
                    end do
                    kernel = kernel + term
                end do
                do i = 1, power
                    kernel = kernel*distance
                end do
                total = total + radial(j)*kernel
            end do
            sums(first:first + filled - 1) = total(:filled)
        end do
    end subroutine thin_plate_derivative_sums

end module thin_plate_sums
