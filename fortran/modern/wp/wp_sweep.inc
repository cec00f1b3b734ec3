! The body of `sweep` in wp_riccati.f90, for the sizes q, k and nu that its host declares.
type(model), intent(in) :: problem
type(path), intent(in) :: curve
real(dp), intent(in) :: damping
type(quadratic), intent(inout) :: newton
logical, intent(out) :: convex
real(dp) :: x(q + 2), h_inside(q + k, q + 2), h_next(q + k, k), f_next(nu, q + 2), taylor(0:2)
! The model in the state at the cell's right end, then in its controls and the state at its left.
real(dp) :: hessian(k + nu, k + nu), gradient(k + nu)
real(dp) :: pulled(q + k + nu, q + k + nu), pulled_gradient(q + k + nu), inverse(q)
real(dp) :: jacobian(k + nu, q + k), top(q + 2), force(q + 2), fade
integer :: i, j, a, terms

fade = min(damping, 1.0_dp)
hessian = 0
gradient = 0
terms = 0
convex = .false.
do i = problem%cells, 0, -1
    call add_rows(problem, i + 1, curve%states(k + 1, i + 1), fade, gradient(k + 1), &
                  hessian(k + 1, k + 1))
    if (i == 0) exit
    call describe_cell(i)
    call pull_back()
    call add_curvature()
    do j = 1, q
        if (.not. (pulled(j, j) > tiny(fade) .and. pulled(j, j) < huge(fade))) return
        call eliminate_control(j)
    end do
    do j = 1, problem%groups
        call carry_zeros(newton%w(:, j), newton%mixed(:, :, j), newton%pull(:, j), &
                         newton%relief(:, j), newton%left(:, terms + 1:, j), &
                         newton%right(:, terms + 1:, j), newton%steer%by_zeros(:, :, j, i))
    end do
    terms = terms + nu + q
    if (terms == size(newton%left, 2)) call add_products(problem, newton, terms)
    do j = 1, q
        newton%steer%alone(j, i) = pulled_gradient(j)
        do a = j + 1, q + k + nu
            newton%steer%by_state(a, j, i) = pulled(a, j)
        end do
    end do
    do j = 1, k + nu
        gradient(j) = pulled_gradient(q + j)
        do a = j, k + nu
            hessian(a, j) = pulled(q + a, q + j)
            hessian(j, a) = hessian(a, j)
        end do
    end do
end do
call add_products(problem, newton, terms)
do j = 1, k + nu
    do a = j, k + nu
        newton%cost(a, j) = hessian(a, j)
    end do
    newton%cost(k + nu + problem%free + 1, j) = gradient(j)
end do
call enter_zeros(problem, curve, fade, newton)
convex = newton%decrease < huge(fade)

contains

include 'wp_cell.inc'

! Substitute the cell's linearised map for the state at its right end.
subroutine pull_back()
    real(dp) :: column(max_state)
    integer :: a, b, j

    top = curve%top(:q + 2, i)
    do j = 1, q + k
        jacobian(:k, j) = h_next(j, :)
        do a = 1, nu
            jacobian(k + a, j) = sum(f_next(a, :)*top*h_inside(j, :))
        end do
    end do
    do j = 1, q + k
        pulled_gradient(j) = dot_product(jacobian(:, j), gradient)
        do a = 1, k + nu
            column(a) = dot_product(hessian(:, a), jacobian(:, j))
        end do
        do b = j, q + k
            pulled(b, j) = dot_product(jacobian(:, b), column(:k + nu))
        end do
        do b = 1, nu
            pulled(q + k + b, j) = dot_product(taylor(b - 1:0:-1), column(k + 1:k + b))
        end do
    end do
    do j = 1, nu
        pulled_gradient(q + k + j) = dot_product(taylor(j - 1:0:-1), gradient(k + 1:k + j))
        do a = k + 1, k + nu
            column(a) = dot_product(taylor(j - 1:0:-1), hessian(k + 1:k + j, a))
        end do
        do b = j, nu
            pulled(q + k + b, q + k + j) = dot_product(taylor(b - 1:0:-1), column(k + 1:k + b))
        end do
    end do
end subroutine pull_back

! The second derivatives of the cell's map, and the penalty. `force` is the cost's derivative by
! each `top`, as far as the damping leaves it.
subroutine add_curvature()
    real(dp) :: full, bend
    integer :: b, j, g

    do g = 1, q + 2
        full = dot_product(gradient(k + 1:), f_next(:, g))
        force(g) = (1 - fade)*full
        newton%force(g, i) = force(g)
        bend = max(full*top(g), force(g)*top(g))
        do j = 1, q + k
            do b = j, q + k
                pulled(b, j) = pulled(b, j) + bend*h_inside(j, g)*h_inside(b, g)
            end do
        end do
    end do
    do j = 1, q
        pulled_gradient(j) = pulled_gradient(j) + 2*problem%lam*curve%controls(j, i)
        pulled(j, j) = pulled(j, j) + 2*problem%lam*max(damping, 1.0_dp)
    end do
end subroutine add_curvature

! A step of an LDL' factorisation. The control's column becomes its multipliers.
subroutine eliminate_control(j)
    integer, intent(in) :: j
    real(dp) :: multiplier
    integer :: a, b

    inverse(j) = 1/pulled(j, j)
    newton%decrease = newton%decrease + pulled_gradient(j)**2*inverse(j)/2
    do b = j + 1, q + k + nu
        multiplier = pulled(b, j)*inverse(j)
        do a = b, q + k + nu
            pulled(a, b) = pulled(a, b) - multiplier*pulled(a, j)
        end do
        pulled_gradient(b) = pulled_gradient(b) - multiplier*pulled_gradient(j)
        pulled(b, j) = multiplier
    end do
    pulled_gradient(j) = pulled_gradient(j)*inverse(j)
end subroutine eliminate_control

! The same three steps for the rows of one group of zeros, which fill vector lanes.
subroutine carry_zeros(w, mixed, pull, relief, left, right, gains)
    real(dp), intent(in) :: w(lanes)
    real(dp), intent(inout) :: mixed(lanes, k + nu), pull(lanes), relief(lanes)
    real(dp), intent(out) :: left(lanes, nu + q), right(lanes, nu + q), gains(lanes, q)
    real(dp) :: slope(lanes, max_points), by_zero(lanes, max_nu), column(lanes, max_state)
    real(dp) :: row(lanes, max_q + max_state)
    integer :: a, b, j, g

    do g = 1, q + 2
        slope(:, g) = top(g)/((w - x(g)) - hair)
    end do
    do a = 1, nu
        by_zero(:, a) = f_next(a, 1)*slope(:, 1)
        do g = 2, q + 2
            by_zero(:, a) = by_zero(:, a) + f_next(a, g)*slope(:, g)
        end do
        pull = pull + gradient(k + a)*by_zero(:, a)
    end do
    do a = 1, k + nu
        column(:, a) = mixed(:, a)
        do b = 1, nu
            column(:, a) = column(:, a) + hessian(k + b, a)*by_zero(:, b)
        end do
    end do
    do a = 1, nu
        left(:, a) = by_zero(:, a)
        right(:, a) = mixed(:, k + a) + column(:, k + a)
        row(:, q + k + a) = column(:, k + a)
        do b = 1, a - 1
            row(:, q + k + a) = row(:, q + k + a) + taylor(a - b)*column(:, k + b)
        end do
    end do
    do j = 1, q + k
        row(:, j) = jacobian(1, j)*column(:, 1)
        do a = 2, k + nu
            row(:, j) = row(:, j) + jacobian(a, j)*column(:, a)
        end do
    end do
    if (fade < 1) then
        do j = 1, q + k
            do g = 1, q + 2
                row(:, j) = row(:, j) + (force(g)*h_inside(j, g))*slope(:, g)
            end do
        end do
    end if
    do j = 1, q
        gains(:, j) = row(:, j)*inverse(j)
        left(:, nu + j) = row(:, j)
        right(:, nu + j) = -gains(:, j)
        relief = relief + row(:, j)*pulled_gradient(j)
        do a = j + 1, q + k + nu
            row(:, a) = row(:, a) - row(:, j)*pulled(a, j)
        end do
    end do
    mixed = row(:, q + 1:q + k + nu)
end subroutine carry_zeros
