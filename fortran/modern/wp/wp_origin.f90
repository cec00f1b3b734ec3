! The part of a Newton step that a sweep leaves open: the state at the first node, and the zeros.
module wp_origin
    use common_kinds, only: dp
    use wp_model, only: model
    implicit none
    private
    public :: step_at_origin

    integer, parameter :: rungs = 60
    ! The model is trusted at most for this change in h, and for this share of a mean gap between
    ! zeros.
    real(dp), parameter :: reach_of_h = 4, reach_of_zeros = 0.5_dp

contains

    ! Minimise the quadratic `cost` in (state, free zeros, 1), keeping the zeros in [0, 1]. Its
    ! diagonal is raised to the first rung of a ladder, which starts from a small share of `size`,
    ! at which it is convex and `stride`, the step as a share of the reach, is within `radius`.
    ! `shifted` says whether that was needed. `rung` comes in as a guess: the last one used.
    pure subroutine step_at_origin(problem, cost, w, size, radius, rung, step, stride, decrease, &
                                   shifted, found)
        type(model), intent(in) :: problem
        real(dp), intent(in), contiguous :: cost(:, :)
        real(dp), intent(in) :: w(:), size, radius
        integer, intent(inout) :: rung
        real(dp), intent(out) :: step(:), stride, decrease
        logical, intent(out) :: shifted, found
        real(dp), dimension(ubound(step, 1)) :: diagonal, reach, lower, upper, tried
        real(dp) :: shift, gain
        logical :: convex
        integer :: too_low, enough, next, j, s

        s = problem%k + problem%nu
        reach(1) = reach_of_h
        reach(2:problem%k) = reach_of_h*10
        reach(problem%k + 1:s) = sqrt(huge(shift))
        reach(s + 1:) = reach_of_zeros/(problem%free + 1)
        lower(:s) = -huge(shift)
        upper(:s) = huge(shift)
        lower(s + 1:) = -w(:problem%free)
        upper(s + 1:) = 1 - w(:problem%free)
        too_low = -1
        enough = rungs
        next = 0
        do while (enough - too_low > 1)
            shift = 1.0e-10_dp*size*4.0_dp**(next - 1)
            do j = 1, ubound(step, 1)
                diagonal(j) = cost(j, j)
                if (next > 0) diagonal(j) = diagonal(j) + shift/reach(j)/reach(j)
                ! A polynomial does not depend on h.
                if (problem%sign == 0 .and. j <= problem%k) diagonal(j) = 1
            end do
            call step_in_box(cost, diagonal, lower, upper, tried, gain, convex)
            if (convex .and. maxval(abs(tried)/reach) <= radius) then
                enough = next
                step = tried
                stride = maxval(abs(tried)/reach)
                decrease = gain
                next = next - 1
            else
                too_low = next
                next = max(next + 1, rung)
            end if
        end do
        found = enough < rungs
        shifted = enough > 0
        if (found .and. shifted) rung = enough
    end subroutine step_at_origin

    ! From 0, head for the minimum over the variables not yet held, and hold each that meets its
    ! bound. `diagonal` replaces that of `cost`.
    pure subroutine step_in_box(cost, diagonal, lower, upper, step, decrease, convex)
        real(dp), intent(in), contiguous :: cost(:, :), diagonal(:), lower(:), upper(:)
        real(dp), intent(out), contiguous :: step(:)
        real(dp), intent(out) :: decrease
        logical, intent(out) :: convex
        real(dp) :: work(size(cost, 1), size(cost, 1)), gradient(size(step)), direction(size(step))
        real(dp) :: gain, length, room
        logical :: held(size(step))
        integer :: n, j, round, blocking

        n = size(step)
        step = 0
        decrease = 0
        gradient = cost(n + 1, :n)
        held = (lower >= 0 .and. gradient > 0) .or. (upper <= 0 .and. gradient < 0)
        do round = 0, n
            do j = 1, n
                work(j, j) = diagonal(j)
                work(j + 1:n, j) = cost(j + 1:n, j)
                work(n + 1, j) = gradient(j)
                if (.not. held(j)) cycle
                work(j, :j) = 0
                work(j:, j) = 0
                work(j, j) = 1
            end do
            gain = 0
            call eliminate(work, n, gain, convex)
            if (.not. convex) return
            length = 1
            blocking = 0
            do j = n, 1, -1
                direction(j) = -work(n + 1, j) - dot_product(work(j + 1:n, j), direction(j + 1:))
                room = merge(upper(j), lower(j), direction(j) > 0) - step(j)
                if (abs(room) < length*abs(direction(j))) then
                    length = abs(room/direction(j))
                    blocking = j
                end if
            end do
            step = step + length*direction
            decrease = decrease + length*(2 - length)*gain
            if (blocking == 0) return
            step(blocking) = merge(upper(blocking), lower(blocking), direction(blocking) > 0)
            held(blocking) = .true.
            gradient = (1 - length)*gradient
        end do
    end subroutine step_in_box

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

end module wp_origin
