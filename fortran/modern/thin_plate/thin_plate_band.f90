! Reduction of a symmetric band matrix to tridiagonal form, by chasing bulges with reflections.
!
! Sweep s clears column s. Its reflections act on consecutive blocks of `width` rows, from row s + 1
! to the last, so their vectors fill one column of a packed triangle. Each is scaled so that the
! reflection is I - v v'. The cost is 6 n^2 width.
module thin_plate_band
    use common_kinds, only: dp, c_int
    use thin_plate_vectors, only: add_multiple, add_product, inner, subtract_outer, &
                                  symmetric_product, transposed_product
    implicit none
    private
    public :: thin_plate_chase, thin_plate_reflect

    integer, parameter :: convoy = 6

contains

    ! band(i - j, j) is entry (i, j). Rows past `width` are zero on entry, and hold the bulges.
    ! A call makes the sweeps after the first `made`, up to `last`.
    pure subroutine thin_plate_chase(n, width, band, vectors, made, last) bind(c)
        integer(c_int), intent(in) :: n, width, made, last
        real(dp), intent(inout) :: band(0:2*width - 1, n), vectors(n*(n - 1)/2)
        integer :: leader, tick, sweep, step, column, first, length, start

        ! Sweeps travel in convoy, two steps apart, so that each finds its blocks in the cache.
        do leader = made + 1, last, convoy
            do tick = 0, (n - leader)/width + 2*convoy
                do sweep = leader, min(leader + convoy - 1, last)
                    step = tick - 2*(sweep - leader)
                    first = sweep + 1 + step*width
                    if (step < 0 .or. first > n) cycle
                    column = merge(sweep, first - width, step == 0)
                    length = min(width, n - first + 1)
                    start = place(n, sweep, first)
                    call clear_column(length, band(first - column, column), vectors(start))
                    call update(n, width, band, column, first, length, vectors(start))
                end do
            end do
        end do
    end subroutine thin_plate_chase

    ! Where the packed triangle holds the entry of a sweep's vectors for one row.
    pure integer function place(n, sweep, row)
        integer, intent(in) :: n, sweep, row

        place = (sweep - 1)*n - sweep*(sweep - 1)/2 + row - sweep
    end function place

    ! The reflection that leaves only the first entry of x.
    pure subroutine clear_column(length, x, v)
        integer, intent(in) :: length
        real(dp), intent(inout) :: x(length)
        real(dp), intent(out) :: v(length)
        real(dp) :: norm

        v = 0
        if (all(x(2:) == 0)) return
        norm = sign(norm2(x), x(1))
        v = x/norm
        v(1) = v(1) + 1
        v = v/sqrt(v(1))
        x = 0
        x(1) = -norm
    end subroutine clear_column

    ! Reflect rows and columns first .. first + length - 1: left of, on and below the diagonal
    ! block. Seen with a leading dimension one less than its own, the band is an ordinary matrix.
    pure subroutine update(n, width, band, column, first, length, v)
        integer, intent(in) :: n, width, column, first, length
        real(dp), intent(inout) :: band(0:2*width - 1, n)
        real(dp), intent(in) :: v(length)
        real(dp) :: y(width)
        integer :: i, j, rest, below

        rest = first - column - 1
        call transposed_product(length, rest, band(rest, column + 1), 2*width - 1, v, y)
        call subtract_outer(length, rest, v, y, band(rest, column + 1), 2*width - 1)

        call symmetric_product(length, band(0, first), 2*width - 1, v, y)
        call add_multiple(length, -inner(length, y, v)/2, v, y)
        do j = 1, length
            !GCC$ vector
            do i = j, length
                band(i - j, first + j - 1) = band(i - j, first + j - 1) - (v(i)*y(j) + y(i)*v(j))
            end do
        end do

        below = min(width, n - first - length + 1)
        if (below == 0) return
        y = 0
        call add_product(below, length, band(length, first), 2*width - 1, v, y)
        call subtract_outer(below, length, y, v, band(length, first), 2*width - 1)
    end subroutine update

    ! Apply the reflections to k columns: in the order in which they were made, or else backwards.
    pure subroutine thin_plate_reflect(n, width, vectors, k, columns, backwards) bind(c)
        integer(c_int), intent(in) :: n, width, k, backwards
        real(dp), intent(in) :: vectors(n*(n - 1)/2)
        real(dp), intent(inout) :: columns(n, k)
        real(dp) :: along
        integer :: step, sweep, first, length, start, j

        do step = 1, n - 1
            sweep = merge(n - step, step, backwards /= 0)
            do j = 1, k
                do first = sweep + 1, n, width
                    length = min(width, n - first + 1)
                    start = place(n, sweep, first)
                    along = inner(length, vectors(start), columns(first, j))
                    call add_multiple(length, -along, vectors(start), columns(first, j))
                end do
            end do
        end do
    end subroutine thin_plate_reflect

end module thin_plate_band
