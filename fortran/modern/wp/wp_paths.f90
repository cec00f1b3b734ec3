! A path is a trial curve: its zeros, controls and states. This module integrates and scores paths.
module wp_paths
    use common_kinds, only: dp
    use wp_model, only: model, sizes, lanes, hair
    implicit none
    private
    public :: path, feedback, score, allocate_path, integrate, score_of, objective_change

    type :: path
        real(dp), allocatable :: w(:), controls(:, :), states(:, :)
        real(dp), allocatable :: top(:, :)  ! f^(nu) at each cell's quadrature points
    end type path

    ! A Newton step for each cell's controls. Each falls by `alone`, and by these multiples of the
    ! changes in the cell's later controls and state, and in the free zeros.
    type :: feedback
        real(dp), allocatable :: alone(:, :), by_state(:, :, :), by_zeros(:, :, :, :)
    end type feedback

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
                  curve%top(problem%q + 2, problem%cells), stat=stat)
    end subroutine allocate_path

    ! Fill in a path from its zeros, its first state and its controls. Given the gains of a sweep
    ! about `base`, the controls are instead those of `base`, moved by `length` times the Newton
    ! step and corrected for how far the state has really strayed. That feedback keeps f near the
    ! data where exp(h) bends away from its linearisation.
    subroutine integrate(problem, curve, finite, base, gains, length)
        type(model), intent(in) :: problem
        type(path), intent(inout) :: curve
        logical, intent(out) :: finite
        type(path), intent(in), optional :: base
        type(feedback), intent(in), optional :: gains
        real(dp), intent(in), optional :: length

        select case (sizes(problem))
        case (111)
            call integrate_111(problem, curve, finite, base, gains, length)
        case (112)
            call integrate_112(problem, curve, finite, base, gains, length)
        case (113)
            call integrate_113(problem, curve, finite, base, gains, length)
        case (211)
            call integrate_211(problem, curve, finite, base, gains, length)
        case (212)
            call integrate_212(problem, curve, finite, base, gains, length)
        case (213)
            call integrate_213(problem, curve, finite, base, gains, length)
        case default
            call integrate_any(problem%q, problem%k, problem%nu, &
                               problem, curve, finite, base, gains, length)
        end select
    end subroutine integrate

    subroutine integrate_any(q, k, nu, problem, curve, finite, base, gains, length)
        integer, value :: q, k, nu
        include 'wp_integrate.inc'
    end subroutine integrate_any

    subroutine integrate_111(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 1, k = 1, nu = 1
        include 'wp_integrate.inc'
    end subroutine integrate_111

    subroutine integrate_112(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 1, k = 1, nu = 2
        include 'wp_integrate.inc'
    end subroutine integrate_112

    subroutine integrate_113(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 1, k = 1, nu = 3
        include 'wp_integrate.inc'
    end subroutine integrate_113

    subroutine integrate_211(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 2, k = 1, nu = 1
        include 'wp_integrate.inc'
    end subroutine integrate_211

    subroutine integrate_212(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 2, k = 1, nu = 2
        include 'wp_integrate.inc'
    end subroutine integrate_212

    subroutine integrate_213(problem, curve, finite, base, gains, length)
        integer, parameter :: q = 2, k = 1, nu = 3
        include 'wp_integrate.inc'
    end subroutine integrate_213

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

    ! The derivative of rho.
    elemental real(dp) function psi(residual, clip)
        real(dp), intent(in) :: residual, clip

        psi = max(-clip, min(clip, residual))
    end function psi

    elemental real(dp) function loss(residual, clip)
        real(dp), intent(in) :: residual, clip
        real(dp) :: clipped

        clipped = psi(residual, clip)
        loss = clipped*(residual - clipped/2)
    end function loss

    ! rho(y - new) - rho(y - old), in which a gross outlier does not drown the difference.
    elemental real(dp) function loss_change(y, old, new, clip)
        real(dp), intent(in) :: y, old, new, clip
        real(dp) :: before, after

        before = psi(y - old, clip)
        after = psi(y - new, clip)
        loss_change = after*(old - new) + (after - before)*(y - old - (after + before)/2)
    end function loss_change

end module wp_paths
