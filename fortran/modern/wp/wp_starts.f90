! The arithmetic of a starting curve, in which f^(nu) is constant on each cell of a coarse mesh.
!
! `design` maps those constants to the weighted values at the sites, less their best polynomial of
! degree nu - 1, and `target` is the data in the same form. See methods/wp/starts.py.
module wp_starts
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: wp_shape_columns, wp_scaled_start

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

    ! The states of f^(nu) = factor * exp(h + c), with the c and the polynomial that fit best.
    !
    ! polynomial  maps the cells' constants, and last the data, to its derivatives at 0
    ! states      h + c, then k - 1 rows that are left at 0, then f to f^(nu-1)
    ! found       0 if the best multiple of f^(nu) is not positive; it is then taken to be 0
    pure subroutine wp_scaled_start(sites, cells, nu, k, nodes, design, target, polynomial, &
                                    factor, h, states, found) bind(c)
        integer(c_int), value :: sites, cells, nu, k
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
    end subroutine wp_scaled_start

end module wp_starts
