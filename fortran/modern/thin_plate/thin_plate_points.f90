! The distinct points among many.
module thin_plate_points
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    implicit none
    private
    public :: thin_plate_distinct

contains

    ! order    Any order of the rows. The nearer it is to the lexical one, the less is left to do.
    !          On exit it starts with the first row at each of the count points, in lexical order.
    ! of_row   The point of each row. Rows and points are numbered from 0.
    pure subroutine thin_plate_distinct(d, p, points, order, of_row, count, status) bind(c)
        integer(c_int), intent(in) :: d, p
        real(dp), intent(in) :: points(d, 0:p - 1)
        integer(c_int), intent(inout) :: order(p)
        integer(c_int), intent(out) :: of_row(0:p - 1), count, status
        integer(c_int), allocatable :: left(:)
        integer :: width, start, pass, i, failure

        count = 0
        allocate (left(p), stat=failure)
        status = allocation(failure)
        if (status /= done) return
        do pass = 0, bit_size(p) - leadz(max(p - 1, 0)) - 1
            width = 2**pass
            do start = 1, p - width, 2*width
                call merge_runs(order(start:min(start + 2*width - 1, p)), left(:width))
            end do
        end do
        do i = 1, p
            if (count == 0) then
                count = 1
            else if (any(points(:, order(i)) /= points(:, order(count)))) then
                count = count + 1
                order(count) = order(i)
            end if
            of_row(order(i)) = count - 1
        end do

    contains

        ! The rows are two sorted runs, of which the first is as long as the work space.
        pure subroutine merge_runs(rows, first)
            integer(c_int), intent(inout) :: rows(:)
            integer(c_int), intent(out) :: first(:)
            integer :: taken, next, place

            if (precedes(rows(size(first)), rows(size(first) + 1))) return
            first = rows(:size(first))
            taken = 0
            do place = 1, size(rows)
                if (taken == size(first)) return
                next = size(first) + place - taken
                if (next <= size(rows)) then
                    if (precedes(rows(next), first(taken + 1))) then
                        rows(place) = rows(next)
                        cycle
                    end if
                end if
                taken = taken + 1
                rows(place) = first(taken)
            end do
        end subroutine merge_runs

        pure logical function precedes(one, other)
            integer(c_int), intent(in) :: one, other
            integer :: axis

            do axis = 1, d
                precedes = points(axis, one) < points(axis, other)
                if (points(axis, one) /= points(axis, other)) return
            end do
            precedes = one < other
        end function precedes

    end subroutine thin_plate_distinct

end module thin_plate_points
