! Damped Newton descent on the criterion of wp_model, from one start to a local minimum.
module wp_newton
    use common_kinds, only: dp, c_int
    use common_status, only: done, out_of_memory, bad_argument
    use wp_model, only: model, lanes, max_nu, max_k, max_q
    use wp_origin, only: step_at_origin
    use wp_paths, only: path, feedback, score, allocate_path, integrate, score_of, &
                        objective_change
    use wp_riccati, only: quadratic, allocate_quadratic, sweep
    implicit none
    private
    public :: wp_descend

    integer, parameter :: converged = done
    integer, parameter :: out_of_steps = 1
    integer, parameter :: stalled = 2       ! no damping gave a step downhill
    integer, parameter :: flattened = 3     ! h is on its way to minus infinity
    integer, parameter :: outrun = 4        ! there is no prospect of getting below `rival`
    integer, parameter :: overflowed = 5    ! the start itself; nothing else is returned

    integer, parameter :: max_dampings = 24, max_halvings = 8
    real(dp), parameter :: least_damping = 1.0_dp/256, least_radius = 1.0e-4_dp

contains

    ! See wp_model for the problem. `w`, `controls` and `states` hold the start, and return the last
    ! iterate. Of the start's states, h counts only at the first node, and f and its derivatives
    ! need only be roughly those of the controls. The descent has converged when a Newton step
    ! promises less than `tolerance` times the objective.
    !
    ! `steps` is 0 for a start. A descent that ran out of steps goes on with the same bits when all
    ! that it returned, with `steps` and `pace`, is passed again with a larger `max_steps`.
    subroutine wp_descend(nu, k, q, points, cells, rows, zeros, movable, nodes, first, y, weight, &
                          clip, lam, sign, abscissa, gauss, inside, at_end, tolerance, rival, &
                          max_steps, w, controls, states, pace, summary, steps, status) bind(c)
        integer(c_int), value :: nu, k, q, points, cells, rows, zeros
        integer(c_int), value :: movable                    ! 0 holds the zeros fixed
        real(dp), intent(in), target :: nodes(cells + 1), y(rows), weight(rows)
        integer(c_int), intent(in), target :: first(cells + 2)
        real(dp), value :: clip, lam, tolerance, rival
        real(dp), value :: sign                             ! 0 fits a polynomial of degree nu - 1
        real(dp), intent(in) :: abscissa(points), gauss(points), inside(q, points), at_end(q, k)
        integer(c_int), value :: max_steps
        real(dp), intent(inout) :: w(zeros), controls(q, cells), states(k + nu, cells + 1)
        real(dp), intent(out) :: summary(3)                 ! misfit, penalty and size of `score`
        real(dp), intent(inout) :: pace(3)                  ! damping, radius and rung
        integer(c_int), intent(inout) :: steps
        integer(c_int), intent(out) :: status
        type(model) :: problem
        type(path) :: curve
        type(score) :: reached
        logical :: finite
        integer :: stat

        summary = huge(lam)
        status = bad_argument
        if (min(nu, k, q, points, cells) < 1 .or. zeros < 0 .or. .not. lam > 0) return
        if (nu > max_nu .or. k > max_k .or. q > max_q .or. points /= q + 2) return
        if (any(first < 0) .or. any(first > rows)) return

        problem%nu = nu
        problem%k = k
        problem%q = q
        problem%cells = cells
        problem%zeros = zeros
        problem%free = merge(zeros, 0, movable /= 0)
        problem%groups = (problem%free + lanes - 1)/lanes
        problem%lam = lam
        problem%sign = sign
        problem%clip = clip
        problem%nodes => nodes
        problem%first => first
        problem%y => y
        problem%weight => weight
        problem%abscissa(:points) = abscissa
        problem%gauss(:points) = gauss
        problem%inside(:q, :points) = inside
        problem%at_end(:q, :k) = at_end

        status = out_of_memory
        allocate (problem%roots(cells), stat=stat)
        if (stat == 0) call allocate_path(problem, curve, stat)
        if (stat /= 0) return
        problem%roots(:) = sqrt(nodes(2:) - nodes(:cells))
        curve%w(:) = w
        curve%controls(:, :) = controls
        curve%states(:, 1) = states(:, 1)
        status = overflowed
        call integrate(problem, curve, finite)
        if (.not. finite) return

        call descend(problem, states, tolerance, rival, max_steps, curve, pace, steps, status)
        reached = score_of(problem, curve)
        summary = [reached%misfit, reached%penalty, reached%size]
        w = curve%w
        controls = curve%controls
        states = curve%states
    end subroutine wp_descend

    subroutine descend(problem, intended, tolerance, rival, max_steps, curve, pace, steps, status)
        type(model), intent(in) :: problem
        real(dp), intent(in) :: intended(:, :), tolerance, rival
        integer, intent(in) :: max_steps
        type(path), intent(inout) :: curve
        real(dp), intent(inout) :: pace(3)
        integer, intent(inout) :: steps
        integer, intent(out) :: status
        real(dp) :: step(problem%k + problem%nu + problem%free)
        type(quadratic) :: newton
        real(dp) :: damping, promised, at_origin, enough, length, change, radius, stride, prospect
        type(path) :: trial
        type(score) :: now
        logical :: found, shifted, settled
        integer :: attempt, rung, stat

        status = out_of_memory
        call allocate_quadratic(problem, newton, stat)
        if (stat == 0) call allocate_path(problem, trial, stat)
        if (stat /= 0) return

        if (steps == 0) then
            call remove_drift(problem, intended, newton, trial, curve)
            pace = [0, 1, 1]
        end if
        damping = pace(1)
        radius = pace(2)
        rung = nint(pace(3))
        promised = 0
        length = 0
        change = 0
        shifted = .false.
        do while (steps < max_steps)
            steps = steps + 1
            now = score_of(problem, curve)
            enough = tolerance*now%size + now%resolution
            status = flattened
            if (problem%sign /= 0 .and. is_flat(problem, curve, now)) return

            do attempt = 1, max_dampings
                call sweep(problem, curve, damping, newton, found)
                if (found) call step_at_origin(problem, newton%cost, curve%w, &
                                               now%size + now%resolution, radius, rung, step, &
                                               stride, at_origin, shifted, found)
                if (found) then
                    promised = newton%decrease + at_origin
                    ! Far from a minimum, a convex model moves the zeros better than a shifted one.
                    found = .not. (shifted .and. damping < 1 .and. promised > 0.01_dp*now%size)
                end if
                if (found) then
                    ! A modified model understates what is left to gain, so it must promise far
                    ! less.
                    settled = promised <= enough*merge(1.0e-3_dp, 1.0_dp, shifted .or. damping > 0)
                    settled = (settled .or. promised <= now%resolution) .and. damping <= 1
                    call search_line(problem, curve, newton%steer, step, promised, now%noise, &
                                     trial, length, change, found)
                    if (found) call exchange(curve, trial)
                    status = converged
                    if (settled) return
                    if (length < 0.3_dp) then
                        radius = max(min(radius, stride*max(length, 0.25_dp)), radius/16, &
                                     least_radius)
                    else if (-change > promised/2) then
                        radius = min(3*radius, 1.0_dp)
                    end if
                    if (found) exit
                end if
                damping = max(4*damping, merge(1.0_dp, 0.25_dp, steps == 1))
            end do
            status = stalled
            if (.not. found) return

            status = outrun
            prospect = max(promised, -change)*merge(100, 20, shifted)
            if (steps > 2 .and. length == 1 .and. now%misfit + now%penalty - prospect > rival) &
                return
            if (length == 1) then
                damping = min(damping/4, 1.0_dp)
                if (damping < least_damping .or. promised <= enough) damping = 0
            else if (length < 0.3_dp) then
                damping = max(damping, min(4*damping, 1.0_dp), 0.25_dp)
            end if
        end do
        pace = [damping, radius, real(rung, dp)]
        status = out_of_steps
    end subroutine descend

    ! Small errors in f^(nu) add up, so a start can end far from the states intended for it. Steer
    ! it along them by feedback, if that helps. `newton` and `trial` are work space.
    subroutine remove_drift(problem, intended, newton, trial, curve)
        type(model), intent(in) :: problem
        real(dp), intent(in) :: intended(:, :)
        type(quadratic), intent(inout) :: newton
        type(path), intent(inout) :: trial, curve
        type(score) :: drifting, steered
        logical :: found

        drifting = score_of(problem, curve)
        curve%states(problem%k + 1:, :) = intended(problem%k + 1:, :)
        steered = score_of(problem, curve)
        found = drifting%misfit > steered%misfit + 0.01_dp*steered%size
        if (found) call sweep(problem, curve, 1.0_dp, newton, found)
        trial%w(:) = curve%w
        trial%states(:, 1) = curve%states(:, 1)
        if (found) call integrate(problem, trial, found, curve, newton%steer, 0.0_dp)
        if (found) steered = score_of(problem, trial)
        if (found .and. steered%misfit + steered%penalty < drifting%misfit + drifting%penalty) then
            call exchange(curve, trial)
        else
            call integrate(problem, curve, found)
        end if
    end subroutine remove_drift

    ! Halve the step until the objective falls by a fair share of what was promised.
    subroutine search_line(problem, curve, gains, step, promised, noise, trial, length, change, &
                           found)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        type(feedback), intent(in) :: gains
        real(dp), intent(in) :: step(:), promised, noise
        type(path), intent(inout) :: trial
        real(dp), intent(out) :: length, change
        logical, intent(out) :: found
        integer :: halving, s

        s = problem%k + problem%nu
        change = 0
        do halving = 0, max_halvings
            length = 0.5_dp**halving
            trial%states(:, 1) = curve%states(:, 1) + length*step(:s)
            trial%w(:) = curve%w
            if (problem%free > 0) &
                trial%w(:) = min(max(curve%w + length*step(s + 1:), 0.0_dp), 1.0_dp)
            call integrate(problem, trial, found, curve, gains, length)
            if (found) then
                change = objective_change(problem, curve, trial)
                found = change <= noise - 0.1_dp*length*promised
            end if
            if (found) return
        end do
    end subroutine search_line

    ! Whether f^(nu) has become too small to matter beside the residuals (WP-50).
    pure logical function is_flat(problem, curve, now)
        type(model), intent(in) :: problem
        type(path), intent(in) :: curve
        type(score), intent(in) :: now
        integer :: last

        last = problem%k + problem%nu
        is_flat = sum(problem%weight)*(maxval(curve%states(last, :)) &
                                       - minval(curve%states(last, :)))**2 &
                  <= 1.0e-16_dp*now%size
    end function is_flat

    pure subroutine exchange(one, other)
        type(path), intent(inout) :: one, other
        type(path) :: spare

        call move(one, spare)
        call move(other, one)
        call move(spare, other)
    end subroutine exchange

    pure subroutine move(from, to)
        type(path), intent(inout) :: from, to

        call move_alloc(from%w, to%w)
        call move_alloc(from%controls, to%controls)
        call move_alloc(from%states, to%states)
        call move_alloc(from%top, to%top)
    end subroutine move

end module wp_newton
