! The terms of a thin-plate spline, or of a derivative, at many points.
module thin_plate_sums
    use common_kinds, only: dp, c_int
    use common_elementary, only: lanes, take_logarithms
    implicit none
    private
    public :: thin_plate_radial_sums, thin_plate_derivative_sums, thin_plate_polynomials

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

    ! The derivative nu of products of Chebyshev polynomials in points/reach, of degrees below m.
    pure subroutine thin_plate_polynomials(d, p, m, terms, degrees, nu, reach, points, values) &
        bind(c)
        integer(c_int), intent(in) :: d, p, m, terms, degrees(d, terms), nu(d)
        real(dp), intent(in) :: reach(d), points(d, p)
        real(dp), intent(out) :: values(terms, p)
        real(dp) :: table(0:m), before(0:m - 1), u
        integer :: i, axis, degree, order

        values = 1
        do i = 1, p
            do axis = 1, d
                u = points(axis, i)/reach(axis)
                table(0) = 1
                table(1) = u
                do degree = 2, m - 1
                    table(degree) = (2*u)*table(degree - 1) - table(degree - 2)
                end do
                do order = 1, nu(axis)  ! The recurrence, differentiated so many times.
                    before = table(:m - 1)/reach(axis)
                    table(0) = 0
                    table(1) = before(0)
                    do degree = 2, m - 1
                        table(degree) = 2*(u*table(degree - 1) + order*before(degree - 1)) &
                                        - table(degree - 2)
                    end do
                end do
                values(:, i) = values(:, i)*table(degrees(axis, :))
            end do
        end do
    end subroutine thin_plate_polynomials

end module thin_plate_sums
