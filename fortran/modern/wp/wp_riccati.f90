! The backward sweep of differential dynamic programming, which finds a Newton step in O(cells).
!
! It carries a quadratic model of all the cost to the right of a node, in the lower triangle of
! one matrix. The variables are, in order: the controls of the cell in hand, the state, the free
! zeros, and the constant 1, whose row is therefore the gradient. Each cell pulls the model back
! through its map and eliminates its controls; the multipliers are the feedback gains.
module wp_riccati
    use common_kinds, only: dp
    use wp_model, only: model, cell, describe_cell, psi, max_state, max_q, max_points
    use wp_paths, only: path
    implicit none
    private
    public :: sweep, eliminate

contains

    ! `damping` 0 gives the true Hessian. Towards 1, negative curvature fades out and clipped rows
    ! gain Huber's weights, which at 1 makes the model convex. Beyond 1 the controls also stiffen.
    ! `decrease` is what the controls alone promise. `convex` is false if a pivot was not positive.
    pure subroutine sweep(problem, curve, damping, cost, gains, decrease, convex)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        real(dp), intent(in) :: damping
        real(dp), intent(out), contiguous :: cost(:, :), gains(:, :, :)
        real(dp), intent(out) :: decrease
        logical, intent(out) :: convex
        real(dp) :: slopes(problem%free, max_points), inverses(problem%free, max_points)
        real(dp) :: by_zeros(problem%free, problem%nu), mixed(problem%free + 1, max_state)
        real(dp) :: top(max_points), force(max_points), fade
        type(cell) :: c
        integer :: i, j, g, last, f

        last = size(cost, 1)
        f = problem%q + problem%k + 1
        fade = min(damping, 1.0_dp)
        cost = 0
        decrease = 0
        convex = .true.
        do i = problem%cells, 1, -1
            call add_rows(problem, i + 1, curve%states(problem%k + 1, i + 1), fade, &
                          cost(last, f), cost(f, f))
            call describe_cell(problem, i, c)
            do g = 1, problem%points
                top(g) = curve%factor(g, i)
                do j = 1, problem%zeros
                    top(g) = top(g)*nonzero(c%x(g) - curve%w(j))
                end do
                do j = 1, problem%free
                    inverses(j, g) = 1/nonzero(curve%w(j) - c%x(g))
                    slopes(j, g) = top(g)*inverses(j, g)
                end do
                force(g) = dot_product(cost(last, f:f + problem%nu - 1), c%f_next(:problem%nu, g))
            end do
            call pull_back(problem, c, top, slopes, by_zeros, mixed, cost)
            call add_curvature(problem, c, top, slopes, inverses, force, fade, cost)
            do j = 1, problem%q
                cost(last, j) = cost(last, j) + 2*problem%lam*curve%controls(j, i)
                cost(j, j) = cost(j, j) + 2*problem%lam*max(damping, 1.0_dp)
            end do
            call eliminate(cost, problem%q, decrease, convex)
            if (.not. convex) return
            gains(:, :, i) = cost(:, :problem%q)
        end do
        call add_rows(problem, 1, curve%states(problem%k + 1, 1), fade, cost(last, f), cost(f, f))
    end subroutine sweep

    ! Lets a product be divided by one of its factors, even when a zero lies on a quadrature point.
    elemental real(dp) function nonzero(distance)
        real(dp), intent(in) :: distance

        nonzero = merge(1.0e-30_dp, distance, abs(distance) < 1.0e-30_dp)
    end function nonzero

    pure subroutine add_rows(problem, node, f, fade, gradient, curvature)
        type(model), intent(in) :: problem
        integer, intent(in) :: node
        real(dp), intent(in) :: f, fade
        real(dp), intent(inout) :: gradient, curvature
        real(dp) :: residual
        integer :: row

        do row = problem%first(node) + 1, problem%first(node + 1)
            residual = problem%y(row) - f
            gradient = gradient - problem%weight(row)*psi(residual, problem%clip)
            if (abs(residual) <= problem%clip) then
                curvature = curvature + problem%weight(row)
            else
                curvature = curvature + problem%weight(row)*fade*problem%clip/abs(residual)
            end if
        end do
    end subroutine add_rows

    ! Substitute the cell's linearised map for the state at its right end. `top` is f^(nu) at the
    ! quadrature points and `slopes` its derivatives by the zeros; `by_zeros` and `mixed` are work
    ! space.
    pure subroutine pull_back(problem, c, top, slopes, by_zeros, mixed, cost)
        type(model), intent(in) :: problem
        type(cell), intent(in) :: c
        real(dp), intent(in) :: top(max_points), slopes(problem%free, max_points)
        real(dp), intent(out) :: by_zeros(problem%free, problem%nu), &
                                 mixed(problem%free + 1, max_state)
        real(dp), intent(inout), contiguous :: cost(:, :)
        real(dp) :: jacobian(max_state, max_q + max_state), hessian(max_state, max_state)
        real(dp) :: column(max_state), term
        integer :: a, b, j, g, q, k, nu, s, m, lead

        q = problem%q
        k = problem%k
        nu = problem%nu
        s = k + nu
        m = problem%free
        lead = q + s

        do j = 1, q + k
            jacobian(:2, j) = c%h_next(j, :)
            do a = 1, nu
                term = 0
                do g = 1, problem%points
                    term = term + c%f_next(a, g)*top(g)*c%h_inside(j, g)
                end do
                jacobian(k + a, j) = term
            end do
        end do
        do b = 1, nu
            jacobian(:, q + k + b) = 0
            do a = 1, b
                jacobian(k + a, q + k + b) = c%taylor(b - a)
            end do
            do j = 1, m
                by_zeros(j, b) = dot_product(c%f_next(b, :problem%points), &
                                             slopes(j, :problem%points))
            end do
        end do
        do b = 1, s
            do a = b, s
                hessian(a, b) = cost(q + a, q + b)
                hessian(b, a) = hessian(a, b)
            end do
        end do

        do a = 1, s
            do j = 1, m
                mixed(j, a) = cost(lead + j, q + a) &
                              + dot_product(by_zeros(j, :), hessian(k + 1:s, a))
            end do
            mixed(m + 1, a) = cost(lead + m + 1, q + a)
        end do
        do j = 1, m
            do a = 1, nu
                term = cost(lead + j, q + k + a)
                !GCC$ vector
                do b = j, m
                    cost(lead + b, lead + j) = cost(lead + b, lead + j) &
                                               + mixed(b, k + a)*by_zeros(j, a) &
                                               + by_zeros(b, a)*term
                end do
                cost(lead + m + 1, lead + j) = cost(lead + m + 1, lead + j) &
                                               + mixed(m + 1, k + a)*by_zeros(j, a)
            end do
        end do
        do j = 1, lead
            do a = 1, s
                column(a) = dot_product(hessian(:s, a), jacobian(:s, j))
            end do
            do b = j, lead
                cost(b, j) = dot_product(jacobian(:s, b), column(:s))
            end do
            do b = 1, m + 1
                cost(lead + b, j) = dot_product(mixed(b, :s), jacobian(:s, j))
            end do
        end do
    end subroutine pull_back

    ! The second derivatives of the cell's map. `force` is the cost's derivative by each `top`.
    pure subroutine add_curvature(problem, c, top, slopes, inverses, force, fade, cost)
        type(model), intent(in) :: problem
        type(cell), intent(in) :: c
        real(dp), intent(in) :: top(max_points), force(max_points), fade
        real(dp), intent(in) :: slopes(problem%free, max_points), inverses(problem%free, max_points)
        real(dp), intent(inout), contiguous :: cost(:, :)
        real(dp) :: bend, faded, term
        integer :: g, j, b, shapes, lead, m

        shapes = problem%q + problem%k
        lead = shapes + problem%nu
        m = problem%free
        do g = 1, problem%points
            faded = (1 - fade)*force(g)
            bend = max(force(g)*top(g), faded*top(g))
            do j = 1, shapes
                term = bend*c%h_inside(j, g)
                do b = j, shapes
                    cost(b, j) = cost(b, j) + term*c%h_inside(b, g)
                end do
                term = faded*c%h_inside(j, g)
                do b = 1, m
                    cost(lead + b, j) = cost(lead + b, j) + term*slopes(b, g)
                end do
            end do
            do j = 1, m - 1
                term = faded*inverses(j, g)
                !GCC$ vector
                do b = j + 1, m
                    cost(lead + b, lead + j) = cost(lead + b, lead + j) + term*slopes(b, g)
                end do
            end do
        end do
    end subroutine add_curvature

    ! Minimise over the first `count` variables, by as many steps of an LDL' factorisation. Their
    ! columns become the multipliers, and `decrease` grows by what the minimum gains.
    pure subroutine eliminate(cost, count, decrease, convex)
        real(dp), intent(inout), contiguous :: cost(:, :)
        integer, intent(in) :: count
        real(dp), intent(inout) :: decrease
        logical, intent(out) :: convex
        real(dp) :: inverse, multiplier
        integer :: j, a, b, last

        last = size(cost, 1)
        convex = .false.
        do j = 1, count
            if (.not. (cost(j, j) > tiny(inverse) .and. cost(j, j) < huge(inverse))) return
            inverse = 1/cost(j, j)
            decrease = decrease + cost(last, j)**2*inverse/2
            do b = j + 1, last - 1
                multiplier = cost(b, j)*inverse
                !GCC$ ivdep
                !GCC$ vector
                do a = b, last
                    cost(a, b) = cost(a, b) - multiplier*cost(a, j)
                end do
                cost(b, j) = multiplier
            end do
            cost(last, j) = cost(last, j)*inverse
        end do
        convex = decrease < huge(decrease)
    end subroutine eliminate

end module wp_riccati
