! The best rising fit to the points so far, over all the places where its section may have started.
!
! Each start brings a prior cost, and has a fit of its own. Three things make that cheap:
!
!   - By the quadrangle inequality, a start that a later one has caught up with never leads again.
!   - Fits from different starts that break at the same place agree from there on. So their blocks
!     form a forest, whose roots are the distinct last blocks, and a new point meets only those.
!   - Points to come can only press a fit down. A root that loses to one of its neighbours under
!     every ceiling never leads.
!
! Among the roots, and among the children of a block, the earliest start comes first. It has the
! highest mean and the least total. Costs are only ever added, so nothing cancels.
module monotonic_rivals
    use, intrinsic :: iso_fortran_env, only: int64
    use common_kinds, only: dp
    use common_status, only: allocation
    use monotonic_layer, only: clearly_less, no_start
    implicit none
    private
    public :: forest, plant, clear, add_points

    integer, parameter :: few_roots = 3  ! More are thinned,
    integer, parameter :: rest = 24      ! once there have been this many poolings for each.
    real(dp), parameter :: unbeaten = -1  ! Below every total.

    type :: block
        real(dp) :: mean, weight, cost
        real(dp) :: prior  ! Of a section that starts with this block, or `no_start`.
        real(dp) :: total  ! The least over all fits that end with this block.
        integer :: start   ! Where that fit starts.
        integer :: first   ! Its own first point.
        integer :: child, sibling  ! The first of the blocks just before it, and its next rival.
    end type block

    ! Blocks lie in the order of their first points, so all places after the last root are free.
    type :: forest
        integer :: start        ! Of the best fit.
        integer(int64) :: work  ! The poolings so far.
        real(dp) :: margin      ! A start must stay below this share of the totals of later ones.
        integer(int64) :: thinned  ! The same when the roots were last thinned.
        integer :: count        ! Of the roots.
        integer :: most         ! More roots than this are dropped, and perhaps the optimum too.
        type(block), allocatable :: blocks(:)
        integer, allocatable :: roots(:), waiting(:)
    end type forest

contains

    subroutine plant(rivals, n, margin, status)
        type(forest), intent(out) :: rivals
        integer, intent(in) :: n
        real(dp), intent(in) :: margin
        integer, intent(out) :: status

        allocate (rivals%blocks(0:n), rivals%roots(0:n), rivals%waiting(n), stat=status)
        status = allocation(status)
        rivals%margin = margin
    end subroutine plant

    ! Block 0 ends every list: nothing pools with it, and nothing catches up with it.
    pure subroutine clear(rivals)
        type(forest), intent(inout) :: rivals

        rivals%blocks(0) = block(-huge(1.0_dp), 0, 0, no_start, unbeaten, 0, 0, 0, 0)
        rivals%roots(0) = 0
        rivals%count = 0
        rivals%most = huge(0)
        rivals%thinned = 0
        rivals%work = 0
    end subroutine clear

    ! Add the points first..last of sign*y. The very first point must be a start.
    !
    ! prior     the cost of starting at each point, or `no_start`
    ! total     the least total for each point as the end
    ! may_turn  whether that fit passes through the point, as a best fit does wherever it turns
    pure subroutine add_points(rivals, first, last, sign, y, w, prior, total, may_turn)
        type(forest), intent(inout) :: rivals
        integer, value :: first, last
        real(dp), value :: sign
        real(dp), intent(in) :: y(*), w(*), prior(*)
        real(dp), intent(inout) :: total(*)
        logical(1), intent(inout) :: may_turn(*)

        call add_each(rivals%blocks, rivals%roots, rivals%waiting, rivals%count, rivals%work, &
                      rivals%thinned, rivals%most, rivals%margin, first, last, sign, y, w, prior, &
                      total, may_turn)
        rivals%start = rivals%blocks(rivals%roots(1))%start
    end subroutine add_points

    ! A point becomes the parent of all roots. A child that lies no lower than its parent leaves it,
    ! takes in a copy of it, and does the same with its own children. A block that is left with a
    ! child or a start of its own is a root.
    pure subroutine add_each(blocks, roots, waiting, count, work, thinned, most, margin, first, &
                             last, sign, y, w, prior, totals, may_turn)
        type(block), intent(inout) :: blocks(0:*)
        integer, intent(inout) :: roots(0:*), waiting(*), count
        integer(int64), intent(inout) :: work, thinned
        real(dp), value :: margin, sign
        integer, value :: most, first, last
        real(dp), intent(in) :: y(*), w(*), prior(*)
        real(dp), intent(inout) :: totals(*)
        logical(1), intent(inout) :: may_turn(*)
        real(dp) :: mean, weight, cost, total, share, difference
        integer :: i, this, child, top, depth

        top = count
        do i = first, last
            if (prior(i) /= no_start) then
                do while (blocks(roots(top))%total >= prior(i)*margin)
                    top = top - 1
                end do
            end if
            blocks(roots(top))%sibling = 0
            child = roots(min(top, 1))
            this = roots(top) + 1
            blocks(this)%prior = prior(i)
            blocks(this)%first = i
            mean = sign*y(i)
            weight = w(i)
            cost = 0
            top = 0
            depth = 0
            do
                do while (blocks(child)%mean >= mean)
                    blocks(this)%mean = mean
                    blocks(this)%weight = weight
                    blocks(this)%cost = cost
                    blocks(this)%child = blocks(child)%sibling
                    waiting(depth + 1) = this
                    depth = depth + min(1, blocks(this)%child &
                                        + merge(1, 0, blocks(this)%prior > no_start))
                    this = child
                    share = weight/(weight + blocks(this)%weight)
                    difference = mean - blocks(this)%mean
                    cost = (cost + blocks(this)%cost) + (share*blocks(this)%weight)*difference**2
                    mean = blocks(this)%mean + share*difference
                    weight = weight + blocks(this)%weight
                    child = blocks(this)%child
                    work = work + 1
                end do
                blocks(this)%mean = mean
                blocks(this)%weight = weight
                blocks(this)%cost = cost
                blocks(this)%child = child
                ! Block 0 stands in for the block's own start, which saves a branch.
                blocks(0)%start = blocks(this)%first
                blocks(0)%total = blocks(this)%prior
                blocks(this)%start = blocks(child)%start
                total = blocks(child)%total + cost
                blocks(0)%total = unbeaten
                blocks(this)%total = total
                do while (blocks(roots(top))%total >= total*margin)
                    top = top - 1
                end do
                blocks(roots(top))%sibling = this
                top = top + 1
                roots(top) = this
                if (depth == 0) exit
                this = waiting(depth)
                depth = depth - 1
                mean = blocks(this)%mean
                weight = blocks(this)%weight
                cost = blocks(this)%cost
                child = blocks(this)%child
            end do
            totals(i) = blocks(roots(1))%total
            may_turn(i) = blocks(roots(1))%mean <= sign*y(i)
            if (top <= few_roots) cycle
            if (top > most) then
                roots(most) = roots(top)
                blocks(roots(most - 1))%sibling = roots(most)
                top = most
            end if
            if (work - thinned > rest*int(top, int64)) then
                count = top
                call thin(blocks, roots, count)
                top = count
                thinned = work
            end if
        end do
        count = top
    end subroutine add_each

    ! The lower the ceiling, the more it favours later starts. So a root is lost if there is one
    ! ceiling under which both its neighbours beat it, and the likeliest is that where they draw.
    pure subroutine thin(blocks, roots, count)
        type(block), intent(inout) :: blocks(0:*)
        integer, intent(inout) :: roots(0:*), count
        real(dp) :: ceiling, least
        integer :: j, top

        top = 2
        do j = 3, count
            do while (top > 1)
                ceiling = draw(blocks(roots(top - 1)), blocks(roots(j)))
                associate (middle => blocks(roots(top)))
                    least = (middle%total + pressing(middle, ceiling))*clearly_less
                end associate
                if (.not. (pressed(blocks, roots(top - 1), ceiling) < least &
                           .and. pressed(blocks, roots(j), ceiling) < least)) exit
                top = top - 1
            end do
            blocks(roots(top))%sibling = roots(j)
            top = top + 1
            roots(top) = roots(j)
        end do
        count = top
    end subroutine thin

    ! The ceiling under which two roots would have equal totals, if it spared their children.
    pure real(dp) function draw(early, late)
        type(block), intent(in) :: early, late
        real(dp) :: gap, lead, share

        gap = early%mean - late%mean
        lead = (late%total - early%total)/early%weight - gap**2
        share = 1 - late%weight/early%weight
        if (lead <= 0) then
            draw = early%mean - sqrt((late%total - early%total)/early%weight)
        else
            draw = late%mean - lead/(gap + sqrt(gap**2 + share*lead))
        end if
    end function draw

    ! What it costs to bring one block under a ceiling.
    pure real(dp) function pressing(this, ceiling)
        type(block), intent(in) :: this
        real(dp), intent(in) :: ceiling

        pressing = this%weight*max(this%mean - ceiling, 0.0_dp)**2
    end function pressing

    ! The total of a root's best fit under a ceiling, or `huge` if that takes long to find.
    pure real(dp) function pressed(blocks, root, ceiling)
        type(block), intent(in) :: blocks(0:*)
        integer, intent(in) :: root
        real(dp), intent(in) :: ceiling
        integer, parameter :: deepest = 16
        integer :: this, depth

        pressed = blocks(root)%total
        this = root
        do depth = 1, deepest
            if (blocks(this)%mean <= ceiling) return
            pressed = pressed + pressing(blocks(this), ceiling)
            this = blocks(this)%child
        end do
        pressed = huge(pressed)
    end function pressed

end module monotonic_rivals
