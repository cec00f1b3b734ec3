! The piecewise monotonic fit with the least sum of squares plus a price for each turning point, in
! one pass whose time does not depend on how many sections it finds.
!
! Each direction keeps the starts that could yet begin its best last section, each with its own fit.
! By the quadrangle inequality, a start that a later one has caught up with never leads again. Those
! that are left are records seen from the right, and in noisy data they number about log(n).
module monotonic_priced
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use monotonic_layer, only: level, append, clearly_less
    use monotonic_search, only: falling, rising, list_extrema
    implicit none
    private
    public :: monotonic_priced_turns

    integer, parameter :: most_rivals = 64

    ! A last section that may prove best.
    type :: rival
        integer :: start, top
        real(dp) :: total
        type(level), allocatable :: stack(:)
    end type rival

    ! The rivals of one direction are pool(order(:count)), from the earliest start to the latest.
    type :: field
        type(rival) :: pool(most_rivals)
        integer :: order(most_rivals), count
    end type field

contains

    ! y, w      data and positive weights, scaled so that no sum of squares overflows
    ! opening   what it costs to begin by falling, and by rising
    ! closing   the same for the direction of the last section
    ! bounds    1, the turning points, n; the first section rises, and is empty if the fit falls
    ! exact     0 if there were too many rivals to keep, so that the optimum may have been missed
    ! status    done or out_of_memory
    subroutine monotonic_priced_turns(n, y, w, price, opening, closing, sections, bounds, exact, &
                                      status) bind(c)
        integer(c_int), intent(in) :: n
        real(dp), intent(in) :: y(n), w(n), price, opening(falling:rising), closing(falling:rising)
        integer(c_int), intent(out) :: sections, bounds(0:n + 1), exact, status
        type(field), allocatable :: fields(:)
        integer, allocatable :: ends(:, :), best_start(:)
        integer :: counts(falling:rising), next(falling:rising), way, t, i
        real(dp) :: totals(falling:rising)

        sections = 0
        bounds = 1
        exact = 1
        allocate (fields(falling:rising), ends(n/2 + 2, falling:rising), best_start(n), stat=status)
        status = allocation(status)
        if (status /= done) return
        call list_extrema(y, ends, counts)
        do way = falling, rising
            fields(way)%order = [(i, i=1, most_rivals)]
            fields(way)%count = 0
            call enter(fields(way), 1, opening(way), exact, status)
        end do
        next = 2
        do t = 1, n
            do way = falling, rising
                if (t == n .or. t /= ends(next(way), way)) cycle
                next(way) = next(way) + 1
                call advance(way)
                associate (best => fields(way)%pool(fields(way)%order(1)))
                    best_start(t) = best%start
                    totals(way) = best%total
                end associate
                call enter(fields(1 - way), t, totals(way) + price, exact, status)
                call advance(1 - way)
                exit
            end do
            if (way > rising) then
                call advance(falling)
                call advance(rising)
            end if
            if (status /= done) return
        end do

        do way = falling, rising
            totals(way) = fields(way)%pool(fields(way)%order(1))%total + closing(way)
        end do
        way = merge(falling, rising, totals(falling) < totals(rising))
        bounds(0) = n
        t = fields(way)%pool(fields(way)%order(1))%start
        sections = 1
        do while (t > 1)
            bounds(sections) = t
            t = best_start(t)
            sections = sections + 1
            way = 1 - way
        end do
        if (way == falling) sections = sections + 1
        bounds(:sections) = bounds(sections:0:-1)

    contains

        subroutine advance(direction)
            integer, intent(in) :: direction

            if (status /= done) return
            call extend(fields(direction), level(merge(y(t), -y(t), direction == rising), w(t)), &
                        status)
        end subroutine advance

    end subroutine monotonic_priced_turns

    ! A new rival, as yet without points. In a full field it takes the place of the worst.
    subroutine enter(rivals, start, total, exact, status)
        type(field), intent(inout) :: rivals
        integer, intent(in) :: start
        real(dp), intent(in) :: total
        integer, intent(inout) :: exact, status

        if (status /= done) return
        if (rivals%count == most_rivals) exact = 0
        rivals%count = min(rivals%count + 1, most_rivals)
        associate (new => rivals%pool(rivals%order(rivals%count)))
            if (.not. allocated(new%stack)) allocate (new%stack(0:15), stat=status)
            status = allocation(status)
            if (status /= done) return
            new%stack(0) = level(-huge(total), 0)
            new%start = start
            new%top = 0
            new%total = total
        end associate
    end subroutine enter

    ! Add a point to each rival, and drop those that a later one has caught up with.
    subroutine extend(rivals, point, status)
        type(field), intent(inout) :: rivals
        type(level), intent(in) :: point
        integer, intent(inout) :: status
        type(level), allocatable :: larger(:)
        integer :: i, kept, this

        kept = 0
        do i = 1, rivals%count
            this = rivals%order(i)
            associate (each => rivals%pool(this))
                if (each%top == ubound(each%stack, 1)) then
                    allocate (larger(0:2*each%top), stat=status)
                    status = allocation(status)
                    if (status /= done) return
                    larger(:each%top) = each%stack
                    call move_alloc(larger, each%stack)
                end if
                call append(each%stack, each%top, point, each%total)
                do while (kept > 0)
                    if (rivals%pool(rivals%order(kept))%total < each%total*clearly_less) exit
                    kept = kept - 1
                end do
            end associate
            kept = kept + 1
            rivals%order(i) = rivals%order(kept)
            rivals%order(kept) = this
        end do
        rivals%count = kept
    end subroutine extend

end module monotonic_priced
