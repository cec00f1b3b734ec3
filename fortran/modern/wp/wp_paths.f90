! A path is a trial curve: its zeros, controls and states. This module integrates and scores paths.
module wp_paths
    use common_kinds, only: dp
    use wp_model, only: model, cell, describe_cell, loss, loss_change, psi, &
                        max_points, max_shape
    implicit none
    private
    public :: path, score, allocate_path, integrate, score_of, objective_change

    type :: path
        real(dp), allocatable :: w(:), controls(:, :), states(:, :)
        real(dp), allocatable :: factor(:, :)  ! sign * exp(h) at each cell's quadrature points
    end type path

    type :: score
        real(dp) :: misfit, penalty
        real(dp) :: size        ! the objective with clipped residuals, by which tolerances scale
        real(dp) :: noise       ! what rounding in f may change in the objective
        real(dp) :: resolution  ! the objective that rounding in f alone would leave
    end type score

    ! Beyond these a trial has run away, and squares would soon overflow.
    real(dp), parameter :: largest_h = 300, largest_f = 1.0e60_dp
    real(dp), parameter :: rounding = 64*epsilon(1.0_dp)

contains

    subroutine allocate_path(problem, curve, stat)
        type(model), intent(in) :: problem
        type(path), intent(out) :: curve
        integer, intent(out) :: stat

        allocate (curve%w(problem%zeros), curve%controls(problem%q, problem%cells), &
                  curve%states(problem%k + problem%nu, problem%cells + 1), &
                  curve%factor(problem%points, problem%cells), stat=stat)
    end subroutine allocate_path

    ! Fill in a path from its zeros, its first state and its controls. Given the gains of a sweep
    ! about `base`, the controls are instead those of `base`, moved by `length` times the Newton
    ! step and corrected for how far the state has really strayed. That feedback keeps f near the
    ! data where exp(h) bends away from its linearisation.
    pure subroutine integrate(problem, curve, finite, base, gains, length)
        type(model), intent(in) :: problem
        type(path), intent(inout) :: curve
        logical, intent(out) :: finite
        type(path), intent(in), optional :: base
        real(dp), intent(in), optional, contiguous :: gains(:, :, :)
        real(dp), intent(in), optional :: length
        real(dp) :: shift(problem%q + problem%k + problem%nu + problem%free + 1)
        real(dp) :: shape(max_shape), top(max_points), h, total
        type(cell) :: c
        integer :: i, j, g, q, k, nu

        q = problem%q
        k = problem%k
        nu = problem%nu
        finite = .false.
        if (present(base)) then
            shift(q + k + nu + 1:size(shift) - 1) = curve%w(:problem%free) - base%w(:problem%free)
            shift(size(shift)) = length
        end if
        do i = 1, problem%cells
            if (present(base)) then
                shift(q + 1:q + k + nu) = curve%states(:, i) - base%states(:, i)
                do j = q, 1, -1
                    shift(j) = -dot_product(gains(j + 1:, j, i), shift(j + 1:))
                    curve%controls(j, i) = base%controls(j, i) + shift(j)
                end do
            end if
            call describe_cell(problem, i, c)
            do j = 1, q
                shape(j) = curve%controls(j, i)
            end do
            shape(q + 1:q + 2) = curve%states(:2, i)
            do g = 1, problem%points
                h = dot_product(c%h_inside(:q + k, g), shape(:q + k))
                if (.not. h < largest_h) return
                curve%factor(g, i) = problem%sign*exp(max(h, -largest_h))
                top(g) = curve%factor(g, i)*product(c%x(g) - curve%w)
            end do
            do j = 1, k
                curve%states(j, i + 1) = dot_product(c%h_next(:q + k, j), shape(:q + k))
            end do
            do j = 1, nu
                total = dot_product(c%f_next(j, :problem%points), top(:problem%points)) &
                        + dot_product(c%taylor(1:nu - j), curve%states(k + j + 1:, i))
                curve%states(k + j, i + 1) = curve%states(k + j, i) + total
            end do
            if (.not. abs(curve%states(k + 1, i + 1)) < largest_f) return
        end do
        finite = .true.
    end subroutine integrate

    pure type(score) function score_of(problem, curve) result(s)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        real(dp) :: residual, clipped, error
        integer :: i, row

        s = score(0, problem%lam*sum(curve%controls**2), 0, 0, 0)
        error = rounding*maxval(abs(curve%states(problem%k + 1, :)))
        do i = 1, problem%cells + 1
            do row = problem%first(i) + 1, problem%first(i + 1)
                residual = problem%y(row) - curve%states(problem%k + 1, i)
                clipped = psi(residual, problem%clip)
                s%misfit = s%misfit + problem%weight(row)*loss(residual, problem%clip)
                s%size = s%size + problem%weight(row)*clipped**2/2
                s%noise = s%noise + problem%weight(row)*abs(clipped)*error
                s%resolution = s%resolution + problem%weight(row)*error**2
            end do
        end do
        s%size = s%size + s%penalty
        s%noise = s%noise + s%resolution + rounding*s%penalty
    end function score_of

    pure real(dp) function objective_change(problem, old, new) result(change)
        type(model), intent(in) :: problem
        type(path), intent(in) :: old, new
        integer :: i, row

        change = problem%lam*sum((new%controls - old%controls)*(new%controls + old%controls))
        do i = 1, problem%cells + 1
            do row = problem%first(i) + 1, problem%first(i + 1)
                change = change + problem%weight(row)*loss_change( &
                         problem%y(row), old%states(problem%k + 1, i), &
                         new%states(problem%k + 1, i), problem%clip)
            end do
        end do
    end function objective_change

end module wp_paths
