! One layer of the recurrence for piecewise monotonic fits:
!
!     total(t) = least over starts s <= t of  prior(s) + cost(s, t),
!
! where cost(s, t) is the sum of squares of the best rising fit to points s..t. The cost obeys the
! quadrangle inequality, so the best start never moves left as t grows, and the ends t are solved by
! bisection. Three things keep each step short (docs/monotonic.md has the argument):
!
!   - a start is dropped for later ends once a later start beats it, and for earlier ends once an
!     earlier start does;
!   - points with no live start between them are pooled into blocks, once;
!   - blocks that every remaining fit would swallow are pooled too.
!
! Blocks hold means, never cumulative sums, and costs are only ever added, so nothing cancels.
module monotonic_layer
    use common_kinds, only: dp
    use common_status, only: done, allocation
    implicit none
    private
    public :: workspace, reserve, fill_layer, first_best_start, no_start
    public :: clearly_less

    real(dp), parameter :: no_start = -1  ! The prior of a point where no section may start.
    real(dp), parameter :: clearly_less = 1 - 64*epsilon(1.0_dp)

    type :: level
        real(dp) :: mean, weight
    end type level

    ! Adjacent points that share a fitted value, at the given cost.
    type :: block
        type(level) :: level
        real(dp) :: cost
        integer :: start  ! Its first point if a section may start there, otherwise 0.
    end type block

    ! What a sweep learns about a start.
    type :: visit
        integer :: start
        real(dp) :: step  ! Cost added since the start visited before, which lies to its right.
        logical :: leads  ! It beats every start to its right.
    end type visit

    type :: workspace
        type(level), allocatable :: stack(:)
        type(block), allocatable :: blocks(:)
        type(visit), allocatable :: visits(:)
        logical(1), allocatable :: live(:), kept(:)
    end type workspace

    ! The best section for one end.
    type :: solution
        integer :: start
        real(dp) :: total, first_value, last_value
    end type solution

contains

    subroutine reserve(work, n, status)
        type(workspace), intent(out) :: work
        integer, intent(in) :: n
        integer, intent(out) :: status

        allocate (work%stack(0:n), work%blocks(n), work%visits(n), work%live(n), work%kept(n), &
                  stat=status)
        status = allocation(status)
    end subroutine reserve

    ! Pool `other` into `this`, and add what that costs.
    pure subroutine absorb(this, other, cost)
        type(level), intent(inout) :: this
        type(level), intent(in) :: other
        real(dp), intent(inout) :: cost
        real(dp) :: share, difference

        share = this%weight/(this%weight + other%weight)
        difference = this%mean - other%mean
        cost = cost + (share*other%weight)*difference**2
        this = level(other%mean + share*difference, this%weight + other%weight)
    end subroutine absorb

    ! Put a level on the left of a rising fit, whose leftmost level is stack(top).
    ! stack(0) must hold an unreachably high mean.
    pure subroutine prepend(stack, top, new, cost)
        type(level), intent(inout) :: stack(0:*)
        integer, intent(inout) :: top
        type(level), value :: new
        real(dp), intent(inout) :: cost

        do while (new%mean >= stack(top)%mean)
            call absorb(new, stack(top), cost)
            top = top - 1
        end do
        top = top + 1
        stack(top) = new
    end subroutine prepend

    ! The mirror image of `prepend`.
    pure subroutine append(stack, top, new, cost)
        type(level), intent(inout) :: stack(0:*)
        integer, intent(inout) :: top
        type(level), value :: new
        real(dp), intent(inout) :: cost

        do while (new%mean <= stack(top)%mean)
            call absorb(new, stack(top), cost)
            top = top - 1
        end do
        top = top + 1
        stack(top) = new
    end subroutine append

    ! The smallest start whose total for the last point is least, but for rounding, and that total.
    ! reached(s) is at most the least total for the end s, so it bounds all starts up to there.
    !
    ! The choice is `fragile` if priors that were summed in another order might change it. They are
    ! sums over `count` points of data with the given `norm`. A clean tie between near starts is
    ! safe, as their priors share most of their rounding, unless the costs come from cancellation.
    subroutine first_best_start(sign, y, w, prior, reached, count, norm, work, start, least, &
                                fragile)
        real(dp), intent(in) :: sign, norm
        real(dp), intent(in), contiguous :: y(:), w(:), prior(:), reached(:)
        integer, intent(in) :: count
        type(workspace), intent(inout) :: work
        integer, intent(out) :: start
        real(dp), intent(out) :: least
        logical, intent(out) :: fragile
        real(dp), parameter :: clean = (1 - clearly_less)/4
        integer, parameter :: near = 1000
        real(dp) :: cost, total, doubt, cancellation
        integer :: s, top, latest  ! Of the starts that tie.

        work%stack(0) = level(huge(cost), 0)
        top = 0
        cost = 0
        least = huge(least)
        doubt = 0
        cancellation = 0
        start = 1
        latest = size(y)
        fragile = .false.
        do s = size(y), 1, -1
            if (reached(s) + cost - least > 2*doubt) exit
            call prepend(work%stack, top, level(sign*y(s), w(s)), cost)
            if (prior(s) == no_start) cycle
            total = prior(s) + cost
            if (total*clearly_less <= least) start = s
            if (abs(total - least) < doubt) then
                fragile = fragile .or. latest - s > near &
                          .or. abs(total - least) + cancellation/sqrt(real(count, dp)) > clean*least
            else if (total < least) then
                fragile = .false.
                latest = s
            end if
            if (total >= least) cycle
            least = total
            cancellation = 2*epsilon(least)*sqrt(least)*norm
            doubt = epsilon(least)*(128 + count/16)*least + 2*cancellation
        end do
    end subroutine first_best_start

    ! total(j) for each of the ascending ends(j). Point 1 must be the first end, and a start.
    subroutine fill_layer(f, w, prior, ends, total, work, status)
        real(dp), intent(in), contiguous :: f(:), w(:), prior(:)
        integer, intent(in), contiguous :: ends(:)
        real(dp), intent(out), contiguous :: total(:)
        type(workspace), intent(inout) :: work
        integer, intent(out) :: status
        type(block), allocatable :: first_point(:)
        type(solution) :: first, beyond

        allocate (first_point(1), source=block(level(f(1), w(1)), 0, 1), stat=status)
        status = allocation(status)
        if (status /= done) return
        work%live(:size(f)) = prior /= no_start
        total(1) = prior(1)
        first = solution(1, prior(1), f(1), f(1))
        beyond = solution(findloc(work%live(:size(f)), .true._1, dim=1, back=.true.), 0, &
                          -huge(f), 0)
        call solve_between(1, first, size(ends) + 1, beyond, first_point, 1)

    contains

        ! Solve the ends strictly between ends(low) and ends(high), whose best sections are `left`
        ! and `right`. past(:length) covers the points from left%start to ends(low); those after it
        ! are read from f, with their starts in work%live.
        recursive subroutine solve_between(low, left, high, right, past, length)
            integer, value :: low, length
            type(solution), value :: left
            integer, intent(in) :: high
            type(solution), intent(in) :: right
            type(block), allocatable, intent(inout) :: past(:)
            type(block), allocatable :: later_past(:)
            type(solution) :: best
            integer :: middle, visited, later_length, fresh

            do while (high - low > 1 .and. status == done)
                if (left%start == right%start) then
                    call extend(past(:length), low, high)
                    return
                end if
                middle = (low + high)/2
                fresh = ends(low) + 1
                call sweep(past(:length), fresh, ends(middle), best, visited)
                total(middle) = best%total

                later_length = 0
                if (high - middle > 1) then
                    call keep_leaders(visited)
                    call condense(past(:length), fresh, ends(middle), best, right, later_length)
                    allocate (later_past, source=work%blocks(:later_length), stat=status)
                    status = allocation(status)
                    if (status /= done) return
                end if
                if (middle - low > 1) then
                    call keep_unbeaten_from_left(visited, best%start, fresh)
                    call condense(past(:length), fresh, ends(low), left, best, length)
                    past(:length) = work%blocks(:length)
                    call solve_between(low, left, middle, best, past, length)
                end if
                call move_alloc(later_past, past)
                low = middle
                left = best
                length = later_length
            end do
        end subroutine solve_between

        ! All ends between low and high share the one start in `past`.
        subroutine extend(past, low, high)
            type(block), intent(in) :: past(:)
            integer, intent(in) :: low, high
            real(dp) :: cost
            integer :: i, j, top

            work%stack(0) = level(-huge(cost), 0)
            top = 0
            cost = prior(past(1)%start)
            do i = 1, size(past)
                cost = cost + past(i)%cost
                call append(work%stack, top, past(i)%level, cost)
            end do
            do j = low + 1, high - 1
                do i = ends(j - 1) + 1, ends(j)
                    call append(work%stack, top, level(f(i), w(i)), cost)
                end do
                total(j) = cost
            end do
        end subroutine extend

        ! Try every live start for the end t, from right to left.
        !
        ! Starts are compared by the cost between them, not by their totals, and a tie goes to the
        ! later one. Otherwise the rounding of a large total here could cut off the best start of an
        ! earlier end whose total is tiny.
        subroutine sweep(past, fresh, t, best, visited)
            type(block), intent(in) :: past(:)
            integer, intent(in) :: fresh, t
            type(solution), intent(out) :: best
            integer, intent(out) :: visited
            real(dp) :: step, since_best, up_to_best, to_beat
            integer :: i, s, top
            logical :: leads
            type(level) :: next

            work%stack(0) = level(huge(step), 0)
            top = 0
            visited = 0
            step = 0
            since_best = 0
            up_to_best = 0
            to_beat = huge(step)
            do i = t, fresh - size(past), -1
                if (i >= fresh) then
                    next = level(f(i), w(i))
                    s = merge(i, 0, work%live(i))
                else
                    associate (old => past(size(past) + 1 + i - fresh))
                        next = old%level
                        s = old%start
                        step = step + old%cost
                    end associate
                end if
                call prepend(work%stack, top, next, step)
                if (s == 0) cycle
                since_best = since_best + step
                leads = prior(s) + since_best < to_beat
                if (leads) then
                    up_to_best = up_to_best + since_best
                    since_best = 0
                    to_beat = prior(s)*clearly_less
                    best = solution(s, prior(s) + up_to_best, work%stack(top)%mean, &
                                    work%stack(1)%mean)
                end if
                visited = visited + 1
                work%visits(visited) = visit(s, step, leads)
                step = 0
            end do
        end subroutine sweep

        subroutine keep_leaders(visited)
            integer, intent(in) :: visited
            integer :: i

            do i = 1, visited
                work%kept(work%visits(i)%start) = work%visits(i)%leads
            end do
        end subroutine keep_leaders

        ! Keep the starts up to `last` that no earlier start clearly beats.
        subroutine keep_unbeaten_from_left(visited, last, fresh)
            integer, intent(in) :: visited, last, fresh
            real(dp) :: rival  ! The best earlier prior, plus the cost from its start to here.
            integer :: i, s

            rival = huge(rival)
            do i = visited, 1, -1
                s = work%visits(i)%start
                work%kept(s) = s == last .or. (s < last .and. rival >= prior(s)*clearly_less)
                if (s >= fresh) work%live(s) = work%kept(s)
                rival = min(rival, prior(s)) + work%visits(i)%step
            end do
        end subroutine keep_unbeaten_from_left

        ! Into work%blocks(:length): the points from left%start to t, pooled as far as is exact for
        ! all ends between those of `left` and `right`, with only the starts in work%kept.
        subroutine condense(past, fresh, t, left, right, length)
            type(block), intent(in) :: past(:)
            integer, intent(in) :: fresh, t
            type(solution), intent(in) :: left, right
            integer, intent(out) :: length
            type(block) :: next
            integer :: i, from, top, base  ! Nothing pools leftwards past blocks(base).

            from = size(past) + 1 + left%start - fresh
            if (left%start < fresh) from = findloc(past%start, left%start, dim=1)
            top = 0
            base = 1
            do i = fresh - size(past) - 1 + from, t
                if (i >= fresh) then
                    next = block(level(f(i), w(i)), 0, merge(i, 0, work%live(i)))
                else
                    next = past(size(past) + 1 + i - fresh)
                end if
                if (next%start /= 0) then
                    if (work%kept(next%start)) then
                        base = top + 1
                    else
                        next%start = 0
                    end if
                end if
                do while (top >= base)
                    if (next%level%mean > work%blocks(top)%level%mean) exit
                    call join(work%blocks(top), next)
                    top = top - 1
                end do
                top = top + 1
                work%blocks(top) = next
            end do
            length = top
            if (right%start <= t) call pool_swallowed(work%blocks(base:top), left, right, length)
        end subroutine condense

    end subroutine fill_layer

    ! Pool the block `before` into its right neighbour `this`.
    pure subroutine join(before, this)
        type(block), intent(in) :: before
        type(block), intent(inout) :: this

        this%cost = this%cost + before%cost
        this%start = before%start
        call absorb(this%level, before%level, this%cost)
    end subroutine join

    ! `common` is the rising run of blocks that all sections between `left` and `right` contain.
    ! Fitted values only fall as a section's start or end moves right. So in all these sections, the
    ! blocks below the first value of `right` share one value, as do those above the last of `left`.
    pure subroutine pool_swallowed(common, left, right, length)
        type(block), intent(inout) :: common(:)
        type(solution), intent(in) :: left, right
        integer, intent(inout) :: length  ! Reduced by the number of blocks that go.
        type(block) :: next
        integer :: i, top

        top = 1
        do i = 2, size(common)
            next = common(i)
            if (next%level%mean <= right%first_value &
                .or. common(top)%level%mean >= left%last_value) then
                call join(common(top), next)
            else
                top = top + 1
            end if
            common(top) = next
        end do
        length = length - size(common) + top
    end subroutine pool_swallowed

end module monotonic_layer
