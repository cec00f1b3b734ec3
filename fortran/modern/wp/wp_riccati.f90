! The backward sweep of differential dynamic programming, which finds a Newton step in O(cells).
!
! It carries a quadratic model of all the cost to the right of a node, in the state and the free
! zeros. Each cell pulls the model back through its map and eliminates its controls; the multipliers
! are the feedback gains. The second derivatives among the zeros do not act on the rest, so their
! terms are only collected on the way, and are added up many cells at a time.
module wp_riccati
    use common_kinds, only: dp
    use wp_model, only: model, sizes, lanes, hair, max_nu, max_q, max_points, max_state
    use wp_paths, only: path, feedback
    implicit none
    private
    public :: quadratic, allocate_quadratic, sweep

    type :: quadratic
        ! The model at the first node, as a lower triangle. Its variables are the state, the free
        ! zeros and the constant 1, whose row is therefore the gradient.
        real(dp), allocatable :: cost(:, :)
        type(feedback) :: steer
        real(dp) :: decrease  ! what the controls alone promise

        ! Work space. The first and last index of most are a zero's lane and group.
        real(dp), allocatable :: w(:, :), mixed(:, :, :)        ! second derivatives with the state
        real(dp), allocatable :: among(:, :)                    ! and among the zeros, unsymmetrised
        real(dp), allocatable :: left(:, :, :), right(:, :, :)  ! `among` still lacks left right'
        real(dp), allocatable :: pull(:, :), relief(:, :)       ! the gradient is their difference
        real(dp), allocatable :: force(:, :)                    ! at each cell's quadrature points
    end type quadratic

    integer, parameter :: cells_at_a_time = 32
    real(dp), parameter :: close_zeros = 1.0e-5_dp

contains

    subroutine allocate_quadratic(problem, newton, stat)
        type(model), intent(in) :: problem
        type(quadratic), intent(out) :: newton
        integer, intent(out) :: stat
        integer :: q, s, m, groups, cells, terms

        q = problem%q
        s = problem%k + problem%nu
        m = problem%free
        groups = problem%groups
        cells = problem%cells
        terms = cells_at_a_time*(problem%nu + q)
        allocate (newton%cost(s + m + 1, s + m + 1), source=0.0_dp, stat=stat)
        if (stat /= 0) return
        allocate (newton%steer%alone(q, cells), newton%steer%by_state(q + s, q, cells), &
                  newton%steer%by_zeros(lanes, q, groups, cells), newton%force(q + 2, cells), &
                  newton%w(lanes, groups), newton%mixed(lanes, s, groups), &
                  newton%among(lanes*groups, lanes*groups), newton%left(lanes, terms, groups), &
                  newton%right(lanes, terms, groups), newton%pull(lanes, groups), &
                  newton%relief(lanes, groups), stat=stat)
    end subroutine allocate_quadratic

    ! `damping` 0 gives the true Hessian. Towards 1, negative curvature fades out and clipped rows
    ! gain Huber's weights, which at 1 makes the model convex. Beyond 1 the controls also stiffen.
    ! `convex` is false if a pivot was not positive.
    subroutine sweep(problem, curve, damping, newton, convex)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        real(dp), intent(in) :: damping
        type(quadratic), intent(inout) :: newton
        logical, intent(out) :: convex

        newton%w(:, :) = reshape(curve%w(:problem%free), shape(newton%w), pad=[2.0_dp])
        newton%mixed(:, :, :) = 0
        newton%among(:, :) = 0
        newton%pull(:, :) = 0
        newton%relief(:, :) = 0
        newton%decrease = 0
        select case (sizes(problem))
        case (111)
            call sweep_111(problem, curve, damping, newton, convex)
        case (112)
            call sweep_112(problem, curve, damping, newton, convex)
        case (113)
            call sweep_113(problem, curve, damping, newton, convex)
        case (211)
            call sweep_211(problem, curve, damping, newton, convex)
        case (212)
            call sweep_212(problem, curve, damping, newton, convex)
        case (213)
            call sweep_213(problem, curve, damping, newton, convex)
        case default
            call sweep_any(problem%q, problem%k, problem%nu, &
                           problem, curve, damping, newton, convex)
        end select
    end subroutine sweep

    subroutine sweep_any(q, k, nu, problem, curve, damping, newton, convex)
        integer, value :: q, k, nu
        include 'wp_sweep.inc'
    end subroutine sweep_any

    subroutine sweep_111(problem, curve, damping, newton, convex)
        integer, parameter :: q = 1, k = 1, nu = 1
        include 'wp_sweep.inc'
    end subroutine sweep_111

    subroutine sweep_112(problem, curve, damping, newton, convex)
        integer, parameter :: q = 1, k = 1, nu = 2
        include 'wp_sweep.inc'
    end subroutine sweep_112

    subroutine sweep_113(problem, curve, damping, newton, convex)
        integer, parameter :: q = 1, k = 1, nu = 3
        include 'wp_sweep.inc'
    end subroutine sweep_113

    subroutine sweep_211(problem, curve, damping, newton, convex)
        integer, parameter :: q = 2, k = 1, nu = 1
        include 'wp_sweep.inc'
    end subroutine sweep_211

    subroutine sweep_212(problem, curve, damping, newton, convex)
        integer, parameter :: q = 2, k = 1, nu = 2
        include 'wp_sweep.inc'
    end subroutine sweep_212

    subroutine sweep_213(problem, curve, damping, newton, convex)
        integer, parameter :: q = 2, k = 1, nu = 3
        include 'wp_sweep.inc'
    end subroutine sweep_213

    pure subroutine add_rows(problem, node, f, fade, gradient, curvature)
        type(model), intent(in) :: problem
        integer, intent(in) :: node
        real(dp), intent(in) :: f, fade
        real(dp), intent(inout) :: gradient, curvature
        real(dp) :: residual
        integer :: row

        do row = problem%first(node) + 1, problem%first(node + 1)
            residual = problem%y(row) - f
            if (abs(residual) <= problem%clip) then
                gradient = gradient - problem%weight(row)*residual
                curvature = curvature + problem%weight(row)
            else
                gradient = gradient - problem%weight(row)*sign(problem%clip, residual)
                curvature = curvature + problem%weight(row)*fade*problem%clip/abs(residual)
            end if
        end do
    end subroutine add_rows

    ! Add the `terms` collected to `among`, in tiles that fit the processor's registers.
    pure subroutine add_products(problem, newton, terms)
        type(model), intent(in) :: problem
        type(quadratic), intent(inout) :: newton
        integer, intent(inout) :: terms
        integer :: a, b, first

        do b = 1, problem%groups
            first = lanes*(b - 1)
            do a = 1, problem%groups
                associate (rows => newton%among(lanes*(a - 1) + 1:lanes*a, first + 1:))
                    if (problem%free - first == 1) then
                        call add_column(terms, newton%left(:, :, a), newton%right(:, :, b), rows)
                    else
                        call add_tile(terms, newton%left(:, :, a), newton%right(:, :, b), rows)
                    end if
                end associate
            end do
        end do
        terms = 0
    end subroutine add_products

    pure subroutine add_tile(terms, left, right, rows)
        integer, intent(in) :: terms
        real(dp), intent(in) :: left(lanes, terms), right(lanes, terms)
        real(dp), intent(inout) :: rows(:, :)
        real(dp) :: sums(lanes, lanes)
        integer :: t, j

        sums = 0
        do t = 1, terms
            !GCC$ unroll 4
            do j = 1, lanes
                sums(:, j) = sums(:, j) + left(:, t)*right(j, t)
            end do
        end do
        rows(:, :lanes) = rows(:, :lanes) + sums
    end subroutine add_tile

    pure subroutine add_column(terms, left, right, rows)
        integer, intent(in) :: terms
        real(dp), intent(in) :: left(lanes, terms), right(lanes, terms)
        real(dp), intent(inout) :: rows(:, :)
        real(dp) :: sums(lanes)
        integer :: t

        sums = 0
        do t = 1, terms
            sums = sums + left(:, t)*right(1, t)
        end do
        rows(:, 1) = rows(:, 1) + sums
    end subroutine add_column

    ! Complete the model with the rows of the zeros. By partial fractions, the map's own second
    ! derivative by two zeros is a divided difference of its first derivatives.
    pure subroutine enter_zeros(problem, curve, fade, newton)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        real(dp), intent(in) :: fade
        type(quadratic), intent(inout) :: newton
        real(dp) :: pull(size(newton%pull)), bend, x
        integer :: s, m, a, b, i, g

        s = problem%k + problem%nu
        m = problem%free
        do b = 1, m
            g = (b - 1)/lanes + 1
            i = b - lanes*(g - 1)
            pull(b) = newton%pull(i, g)
            newton%cost(s + b, :s) = newton%mixed(i, :, g)
            newton%cost(s + m + 1, s + b) = pull(b) - newton%relief(i, g)
        end do
        do b = 1, m
            newton%cost(s + b, s + b) = newton%among(b, b)
            do a = b + 1, m
                bend = 0
                if (abs(curve%w(a) - curve%w(b)) > close_zeros) then
                    bend = (1 - fade)*(pull(b) - pull(a))/(curve%w(a) - curve%w(b))
                else if (fade < 1) then
                    do i = 1, problem%cells
                        do g = 1, problem%q + 2
                            x = problem%nodes(i) &
                                + (problem%nodes(i + 1) - problem%nodes(i))*problem%abscissa(g)
                            bend = bend + newton%force(g, i)*curve%top(g, i) &
                                   /(((x - curve%w(a)) + hair)*((x - curve%w(b)) + hair))
                        end do
                    end do
                end if
                newton%cost(s + a, s + b) = (newton%among(a, b) + newton%among(b, a))/2 + bend
            end do
        end do
    end subroutine enter_zeros

end module wp_riccati
