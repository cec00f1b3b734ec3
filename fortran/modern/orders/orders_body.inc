! The two sweeps for one order m and one precision wp, which the including module defines. With m a
! constant, the compiler can unroll the short loops.
!
! The data on one side of a point bear on the rest of the curve only through the state there: f and
! its first m - 1 derivatives. Their least cost is a sum of m squares, that is, m weighted equations
! for the state in triangular form. Equations are added by Givens rotations without square roots,
! after Gentleman, so normal equations are never formed. Nothing is divided by a gap, and weights
! change by sums, products and quotients of positive numbers only.

! Derivatives are taken towards the data. Equation k reads
!     state(k) + sum of row(j, k)*state(j) over k < j <= m  =  row(m + 1, k).
! The first has a variance, which is 0 at an exact point. The others have a weight, which is 0
! until the side has k points.
type :: side
    real(wp) :: row(m + 1, m)
    real(wp) :: spread
    real(wp) :: weight(m)  ! from 2 on
end type side

! One rotation: the equation that is being added loses `pivot` times an equation of the side, and
! that one becomes `kept` times itself plus `gain` times the other.
type :: rotation
    real(wp) :: pivot, kept, gain
end type rotation

real(wp), parameter :: factorial(0:7) = [1, 1, 2, 6, 24, 120, 720, 5040]
real(wp), parameter :: least = tiny(1.0_dp)  ! A smaller weight counts as none.

contains

! `orders_solve` describes the arguments.
subroutine solve(likelihood, tolerance, gap, y, variance, noise, bend, taylor, leverage, left_out, &
                 sums, status)
    use common_kinds, only: c_int
    use common_status, only: done, allocation
    logical, intent(in) :: likelihood
    real(dp), intent(in) :: tolerance, noise, bend
    real(dp), intent(in), contiguous :: gap(:), y(:), variance(:)
    real(dp), intent(out), contiguous :: taylor(:, :), leverage(:), left_out(:)
    real(dp), intent(out) :: sums(4)
    integer(c_int), intent(out) :: status
    integer(c_int), parameter :: imprecise = 1
    real(wp), allocatable :: sides(:, :)  ! the points after i, as seen from x(i)
    type(side) :: passed, before, after, both
    real(wp) :: own, mean, spread, gross_mean, gross_spread, total, fitted, force, pulls(m)
    real(wp) :: squares, slack, objective, logs, kept, unexplained, most_growth, largest
    real(wp) :: coefficients(2*m)
    integer :: n, i, stat

    n = size(y)
    allocate (sides(m*(m + 3)/2, n - 1), stat=stat)
    status = allocation(stat)
    if (status /= done) return
    status = imprecise
    most_growth = tolerance/epsilon(own)
    largest = maxval(abs(y))

    ! The determinant is taken as the product of all pivots, which needs no m points to start from.
    objective = 0
    logs = 0
    passed = alone(real(y(n), wp), real(noise*variance(n), wp))
    do i = n - 1, 1, -1
        own = noise*variance(i)
        call cross_gap(passed, real(gap(i), wp), real(bend, wp), kept)
        call store(passed, sides(:, i))
        if (likelihood) logs = logs + log(real((passed%spread + own)/kept, dp))
        call add_point(passed, real(y(i), wp), own, unexplained)
        objective = objective + unexplained
    end do
    if (any(passed%weight(2:) < least)) return
    if (likelihood) logs = logs + sum(log(real(passed%weight(2:), dp)))

    squares = 0
    slack = 0
    passed = alone(real(y(1), wp), real(noise*variance(1), wp))
    do i = 1, n
        own = noise*variance(i)
        if (i < n) after = stored(sides(:, i))
        if (i == 1) then
            both = after
        else
            call cross_gap(passed, real(gap(max(i - 1, 1)), wp), real(bend, wp), kept)
            before = passed
            call add_point(passed, real(y(i), wp), own, unexplained)
            if (i == n) then
                both = before
            else
                both = after
                call join(before, both, pulls)
            end if
        end if
        ! The residual and 1 - leverage come from the forecast: taken as differences, they would
        ! cancel when the spline almost interpolates.
        call forecast(both, mean, spread, gross_mean, gross_spread)
        total = own + spread
        fitted = (spread/total)*y(i) + own*(mean/total)
        if (gross_spread/most_growth**2 > spread) return
        if (own*(gross_mean/total) > most_growth*max(abs(fitted), largest)) return
        if (spread < huge(own)) then
            force = (y(i) - mean)/total
            squares = squares + (variance(i)*force)*force
            slack = slack + variance(i)/total
        end if
        if (size(left_out) > 0) left_out(i) = real(mean, dp)
        if (size(leverage) == 0) cycle

        if (i < n) then
            both = after
            call join(passed, both, pulls)
            coefficients(m + 1:) = bend*high_derivatives(after, pulls)
            if (i == 1) coefficients(m + 1:2*m - 1) = 0  ! The natural conditions, to the last bit.
        else  ! Past the last point the spline is the polynomial that the left side prefers.
            both = mirrored(passed)
            coefficients(m + 1:) = 0
        end if
        coefficients(:m) = best_state(both)
        coefficients(1) = fitted
        taylor(i, :) = real(coefficients/factorial(:2*m - 1), dp)
        leverage(i) = real(spread/total, dp)
    end do
    sums = real([squares, slack, objective, logs], dp)
    status = done
end subroutine solve

pure type(side) function alone(y, variance) result(new)
    real(wp), intent(in) :: y, variance
    integer :: k

    new%row = 0
    do k = 1, m
        new%row(k, k) = 1
    end do
    new%row(m + 1, 1) = y
    new%spread = variance
    new%weight = 0
end function alone

! The same data seen from h further away, with the curve free to bend in between. Only the first m
! Legendre components of the m-th derivative on the gap reach the state. The one of degree l
! reaches its first m - l entries, and is eliminated from the last equation upwards.
pure subroutine cross_gap(it, h, bend, all_kept)
    type(side), intent(inout) :: it
    real(wp), intent(in) :: h, bend
    real(wp), intent(out) :: all_kept  ! the factor by which the product of the weights falls
    real(wp) :: power(0:m), effect(m), guess(m + 1), give, arm, kept, gain, old
    integer :: j, k, l

    power(0) = 1
    do j = 1, m
        power(j) = power(j - 1)*(h*(1.0_wp/j))
    end do
    all_kept = 1
    do l = 0, m - 1
        do j = 1, m - l
            effect(j) = power(m - j)*(factorial(m - j)**2 &
                                      /(factorial(m - j - l)*factorial(m - j + l + 1)))
        end do
        give = (2*l + 1)*(bend*h)  ! The variance of the component, given the equations so far,
        guess = 0                  ! and its estimate from them, as a function of the state.
        do k = m - l, 1, -1
            arm = effect(k)
            do j = k + 1, m - l
                arm = arm + it%row(j, k)*effect(j)
            end do
            if (k == 1) then
                it%spread = it%spread + (give*arm)*arm
                do j = 2, m + 1
                    it%row(j, 1) = it%row(j, 1) - arm*guess(j)
                end do
            else
                kept = 1/(1 + (give*arm)*(arm*it%weight(k)))
                it%weight(k) = kept*it%weight(k)
                gain = (give*arm)*it%weight(k)
                give = kept*give
                all_kept = kept*all_kept
                guess(k) = gain
                do j = k + 1, m + 1
                    old = it%row(j, k)
                    it%row(j, k) = old - arm*guess(j)
                    guess(j) = kept*guess(j) + gain*old
                end do
            end if
        end do
    end do
    ! Taylor's formula, for the state at the near end.
    do k = 1, m
        do j = m, k + 1, -1
            old = power(j - k)
            do l = k + 1, j - 1
                old = old + it%row(l, k)*power(j - l)
            end do
            it%row(j, k) = it%row(j, k) + old
        end do
    end do
end subroutine cross_gap

! One more observation, at the place from which the side is seen.
pure subroutine add_point(it, y, variance, unexplained)
    type(side), intent(inout) :: it
    real(wp), intent(in) :: y, variance
    real(wp), intent(out) :: unexplained  ! by which the least cost rises
    type(rotation) :: turns(m)
    real(wp) :: row(m + 1), weight

    row = 0
    row(m + 1) = y
    call add_first(it, row, variance, weight)
    call add_equation(it, 2, row, weight, turns)
    unexplained = (weight*row(m + 1))*row(m + 1)
end subroutine add_point

! Pools `row`, whose first entry counts as 1, with the first equation. Their difference is left in
! `row`. The result is a weighted mean, not a correction, so a huge y of tiny weight does no harm.
pure subroutine add_first(it, row, variance, weight)
    type(side), intent(inout) :: it
    real(wp), intent(inout) :: row(m + 1)
    real(wp), intent(in) :: variance
    real(wp), intent(out) :: weight  ! of the difference
    real(wp) :: kept, gain, old
    integer :: j

    weight = 1/(it%spread + variance)
    kept = variance*weight
    gain = it%spread*weight
    it%spread = kept*it%spread
    do j = 2, m + 1
        old = it%row(j, 1)
        it%row(j, 1) = kept*old + gain*row(j)
        row(j) = row(j) - old
    end do
end subroutine add_first

! Rotates an equation that starts at entry `first` into the side. What is left of its right-hand
! side, and of its weight, is what no state can explain.
pure subroutine add_equation(it, first, row, weight, turns)
    type(side), intent(inout) :: it
    integer, intent(in) :: first
    real(wp), intent(inout) :: row(m + 1), weight
    type(rotation), intent(inout) :: turns(m)
    real(wp) :: pivot, total, share, kept, gain, old
    integer :: j, k

    do k = 1, m
        if (k < first) cycle
        pivot = row(k)
        total = it%weight(k) + (weight*pivot)*pivot
        kept = 1
        gain = 0
        if (total >= least) then
            share = 1/total
            kept = it%weight(k)*share
            gain = (weight*pivot)*share
            it%weight(k) = total
        end if
        weight = kept*weight
        turns(k) = rotation(pivot, kept, gain)
        do j = k + 1, m + 1
            old = it%row(j, k)
            it%row(j, k) = kept*old + gain*row(j)
            row(j) = row(j) - pivot*old
        end do
    end do
end subroutine add_equation

! Adds the `left` side to the right one. `pulls` are the weighted residuals of the right side's
! former equations. They come from undoing the rotations: as differences they would cancel.
pure subroutine join(left, right, pulls)
    type(side), intent(in) :: left
    type(side), intent(inout) :: right
    real(wp), intent(out) :: pulls(m)
    type(side) :: turned
    type(rotation) :: turns(m, m)
    real(wp) :: rest(m), pull, old
    integer :: i, k

    turned = mirrored(left)
    call add_first(right, turned%row(:, 1), turned%spread, turned%weight(1))
    do i = 1, m
        call add_equation(right, max(i, 2), turned%row(:, i), turned%weight(i), turns(:, i))
        rest(i) = turned%weight(i)*turned%row(m + 1, i)
    end do
    pulls = 0
    do i = m, 1, -1
        pull = rest(i)
        do k = m, max(i, 2), -1
            old = pulls(k)
            pulls(k) = turns(k, i)%kept*old - turns(k, i)%pivot*pull
            pull = pull + turns(k, i)%gain*old
        end do
    end do
    pulls(1) = -pull
end subroutine join

! The same equations for derivatives that are taken away from the data.
pure type(side) function mirrored(it)
    type(side), intent(in) :: it
    integer :: j, k

    mirrored = it
    do k = 1, m
        do j = k + 1, m
            if (mod(j - k, 2) == 1) mirrored%row(j, k) = -it%row(j, k)
        end do
        if (mod(k, 2) == 0) mirrored%row(m + 1, k) = -it%row(m + 1, k)
    end do
end function mirrored

! The value of f that the equations give, and its variance: `huge` if they give none. Both are
! also formed gross, with no term allowed to cancel another, which shows how rounding errors grow.
pure subroutine forecast(it, mean, spread, gross_mean, gross_spread)
    type(side), intent(in) :: it
    real(wp), intent(out) :: mean, spread, gross_mean, gross_spread
    real(wp) :: row(m + 1), sizes(m + 1)
    integer :: j, k

    row = it%row(:, 1)
    sizes = abs(row)
    spread = it%spread
    gross_spread = spread
    do k = 1, m
        if (k == 1) cycle
        if (it%weight(k) < least) then
            mean = 0
            gross_mean = 0
            spread = huge(spread)
            return
        end if
        spread = spread + row(k)*(row(k)/it%weight(k))
        gross_spread = gross_spread + sizes(k)*(sizes(k)/it%weight(k))
        do j = k + 1, m + 1
            row(j) = row(j) - row(k)*it%row(j, k)
            sizes(j) = sizes(j) + sizes(k)*abs(it%row(j, k))
        end do
    end do
    mean = row(m + 1)
    gross_mean = sizes(m + 1)
    spread = min(spread, huge(spread))
    gross_spread = min(gross_spread, huge(spread))
end subroutine forecast

pure function best_state(it) result(state)
    type(side), intent(in) :: it
    real(wp) :: state(m)
    integer :: j, k

    do k = m, 1, -1
        state(k) = it%row(m + 1, k)
        do j = k + 1, m
            state(k) = state(k) - it%row(j, k)*state(j)
        end do
    end do
end function best_state

! Derivatives m to 2m - 1, over `bend`: the moments of the forces with which the right side pulls.
pure function high_derivatives(right, pulls) result(derivatives)
    type(side), intent(in) :: right
    real(wp), intent(in) :: pulls(m)
    real(wp) :: derivatives(m), moment
    integer :: j, k

    do j = 1, m
        moment = pulls(j)
        do k = 1, j - 1
            moment = moment + right%row(j, k)*pulls(k)
        end do
        derivatives(m + 1 - j) = merge(moment, -moment, mod(m - j, 2) == 0)
    end do
end function high_derivatives

! A side without its zeros and ones: each equation's weight, and then its free entries.
pure subroutine store(it, numbers)
    type(side), intent(in) :: it
    real(wp), intent(out) :: numbers(m*(m + 3)/2)
    integer :: j, k

    do k = 1, m
        numbers(place(k, k)) = merge(it%spread, it%weight(k), k == 1)
        do j = k + 1, m + 1
            numbers(place(j, k)) = it%row(j, k)
        end do
    end do
end subroutine store

pure type(side) function stored(numbers) result(it)
    real(wp), intent(in) :: numbers(m*(m + 3)/2)
    integer :: j, k

    it = alone(0.0_wp, numbers(1))
    do k = 1, m
        it%weight(k) = numbers(place(k, k))
        do j = k + 1, m + 1
            it%row(j, k) = numbers(place(j, k))
        end do
    end do
end function stored

pure integer function place(j, k)
    integer, intent(in) :: j, k

    place = (k - 1)*(2*m + 2 - k)/2 + j
end function place
