! The arithmetic of a starting curve, in which f^(nu) is constant on each cell of a coarse mesh.
!
! `design` maps those constants to the weighted values at the sites, less their best polynomial of
! degree nu - 1, and `target` is the data in the same form. See methods/wp/starts.py.
module wp_starts
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: wp_shape_columns, wp_broken_line, wp_scaled_start

    ! Where the best f^(nu) is 0, a start takes this share of a typical value.
    real(dp), parameter :: least_share = 0.1_dp

contains

    ! The fits of f^(nu) = factor * exp(-envelope) * hat, for the hat function of each knot.
    !
    ! position  of each node among the knots, which are counted from 0
    ! factor    sign * prod_j (x - w_j) at the middles of the cells
    ! envelope  the logarithm of a smooth envelope of that product, at the nodes. Dividing by it
    !           keeps the product of one size when zeros are many.
    ! columns   the fits, divided by their `norms`, above a diagonal matrix of `ridge`
    pure subroutine wp_shape_columns(sites, cells, zeros, knots, nodes, position, design, sign, w, &
                                     ridge, factor, envelope, columns, norms) bind(c)
        integer(c_int), value :: sites, cells, zeros, knots
        real(dp), value :: sign, ridge
        real(dp), intent(in) :: nodes(cells + 1), position(cells + 1), design(sites, cells), w(*)
        real(dp), intent(out) :: factor(cells), envelope(cells + 1)
        real(dp), intent(out) :: columns(sites + knots, 0:knots - 1), norms(0:knots - 1)
        real(dp) :: blur, squares, height, hat
        integer :: i, j, site

        blur = 1/real(zeros + 1, dp)**2
        do i = 1, cells + 1
            envelope(i) = 0
            squares = 1
            do j = 1, zeros
                squares = squares*((nodes(i) - w(j))**2 + blur)
                if (j < zeros .and. mod(j, 32) /= 0) cycle  ! So few factors cannot underflow.
                envelope(i) = envelope(i) + log(squares)/2
                squares = 1
            end do
        end do
        columns = 0
        do i = 1, cells
            factor(i) = sign*product(nodes(i) + (nodes(i + 1) - nodes(i))/2 - w(:zeros))
            height = factor(i)*exp(-(envelope(i) + envelope(i + 1))/2)
            do j = max(floor(position(i)), 0), min(ceiling(position(i + 1)), knots - 1)
                hat = sum(max(1 - abs(position(i:i + 1) - j), 0.0_dp))/2
                !GCC$ vector
                do site = 1, sites
                    columns(site, j) = columns(site, j) + (height*hat)*design(site, i)
                end do
            end do
        end do
        do j = 0, knots - 1
            norms(j) = max(sqrt(sum(columns(:sites, j)**2)), 1.0e-150_dp)
            columns(:sites, j) = columns(:sites, j)*(1/norms(j))
            columns(sites + 1 + j, j) = ridge
        end do
    end subroutine wp_shape_columns

    ! The h of a sum of those fits, whose `heights` at the knots are not all 0.
    pure subroutine wp_broken_line(cells, knots, position, envelope, heights, h) bind(c)
        integer(c_int), value :: cells, knots
        real(dp), intent(in) :: position(cells + 1), envelope(cells + 1), heights(0:knots - 1)
        real(dp), intent(out) :: h(cells + 1)
        real(dp) :: logs, least, height
        integer :: i, j

        logs = 0
        do j = 0, knots - 1
            if (heights(j) > 0) logs = logs + log(heights(j))
        end do
        least = least_share*exp(logs/max(count(heights > 0), 1))
        do i = 1, cells + 1
            j = max(min(int(position(i)), knots - 2), 0)
            height = heights(j) + (position(i) - j)*(heights(j + 1) - heights(j))
            h(i) = log(max(height, least)) - envelope(i)
        end do
    end subroutine wp_broken_line

    ! The curve with f^(nu) = factor * exp(h + c), and the c and the polynomial that fit best.
    !
    ! polynomial  maps the cells' constants, and last the data, to its derivatives at 0
    ! roughest    h is flattened until int (h^(k))^2 is no more than this, unless no c fits then
    ! found       0 if the best multiple of f^(nu) is not positive; it is then taken to be 0
    pure subroutine wp_scaled_start(sites, cells, nu, k, nodes, design, target, polynomial, &
                                    factor, h, roughest, controls, states, found) bind(c)
        integer(c_int), value :: sites, cells, nu, k
        real(dp), intent(in) :: nodes(cells + 1), design(sites, cells), target(sites)
        real(dp), intent(in) :: polynomial(cells + 1, nu), factor(cells), h(cells + 1)
        real(dp), value :: roughest
        real(dp), intent(out) :: controls(cells), states(k + nu, cells + 1)
        integer(c_int), intent(out) :: found
        real(dp) :: steered(cells + 1), trend(cells + 1), flatter(cells + 1), roughness

        call steer(k, nodes, h, steered, controls)
        roughness = sum(controls**2)
        found = 0
        if (roughness > roughest) then
            trend = (h(cells + 1) - h(1))*nodes*(k - 1)
            flatter = trend + (h - trend - h(1))*sqrt(roughest/roughness)
            call scale_to_data(sites, cells, nu, k, nodes, design, target, polynomial, factor, &
                               flatter, states, found)
            if (found == 1) call steer(k, nodes, flatter, steered, controls)
        end if
        if (found == 0) call scale_to_data(sites, cells, nu, k, nodes, design, target, &
                                           polynomial, factor, h, states, found)
        if (k == 2) states(2, :) = steered
    end subroutine wp_scaled_start

    ! h^(k-1) at the nodes, and the controls that lead from each of its values to the next.
    pure subroutine steer(k, nodes, h, steered, controls)
        integer, intent(in) :: k
        real(dp), intent(in) :: nodes(:), h(:)
        real(dp), intent(out) :: steered(:), controls(:)
        real(dp) :: widths(size(controls)), slopes(size(controls))
        integer :: n

        n = size(controls)
        widths = nodes(2:) - nodes(:n)
        steered = h
        if (k == 2) then
            slopes = (h(2:) - h(:n))/widths
            steered(1) = slopes(1)
            steered(2:n) = slopes(:n - 1) + (slopes(2:) - slopes(:n - 1)) &
                           *(widths(:n - 1)/(widths(:n - 1) + widths(2:)))
            steered(n + 1) = slopes(n)
        end if
        controls = (steered(2:) - steered(:n))/sqrt(widths)
    end subroutine steer

    ! The `states` are h + c, then k - 1 rows that are left at 0, then f to f^(nu-1).
    pure subroutine scale_to_data(sites, cells, nu, k, nodes, design, target, polynomial, factor, &
                                  h, states, found)
        integer, intent(in) :: sites, cells, nu, k
        real(dp), intent(in) :: nodes(cells + 1), design(sites, cells), target(sites)
        real(dp), intent(in) :: polynomial(cells + 1, nu), factor(cells), h(cells + 1)
        real(dp), intent(out) :: states(k + nu, cells + 1)
        integer(c_int), intent(out) :: found
        real(dp) :: top(cells), fit(sites), highest, along, length, width, gain
        integer :: i, j, a, site

        highest = maxval(h)
        fit = 0
        do i = 1, cells
            top(i) = factor(i)*exp((h(i) + h(i + 1))/2 - highest)
            !GCC$ vector
            do site = 1, sites
                fit(site) = fit(site) + top(i)*design(site, i)
            end do
        end do
        along = dot_product(fit, target)
        length = dot_product(fit, fit)
        found = merge(1, 0, along > 0 .and. length > 0)
        states = 0
        if (found == 1) then
            top = top*(along/length)
            states(1, :) = (h - highest) + log(along/length)
        else
            top = 0
        end if
        do j = 1, nu
            states(k + j, 1) = polynomial(cells + 1, j) - dot_product(polynomial(:cells, j), top)
        end do
        do i = 1, cells
            width = nodes(i + 1) - nodes(i)
            do j = 1, nu
                gain = top(i)
                do a = nu, j, -1
                    gain = states(k + a, i) + gain*width/(a - j + 1)
                end do
                states(k + j, i + 1) = gain
            end do
        end do
    end subroutine scale_to_data

end module wp_starts
