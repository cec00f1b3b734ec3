! The GCV score of a bounded fit at a run of shifts, each solved from the active set of the last.
!
! This is the short way, for a problem that is small and well conditioned. It forms the dual matrix
! S0 - W'(T + shift I)^(-1) W + shift P'P only among the active bounds, and factorises that by
! Cholesky's method. A shift at which that would lose digits is left to thin_plate_dual.
module thin_plate_scan
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use thin_plate_tridiagonal, only: thin_plate_factor, thin_plate_forward
    use thin_plate_vectors, only: add_multiple, add_product, inner, transposed_product
    implicit none
    private
    public :: thin_plate_scores

    real(dp), parameter :: least_pivot = 1e7_dp  ! In units of its rounding error.
    real(dp), parameter :: negligible = 1e-12_dp
    integer, parameter :: bold_steps = 6, most_steps = 60

contains

    ! w        W', and then the tail of the data.
    ! s0       The upper triangle of S0, and then minus the polynomial part of the free values.
    ! rounding The rounding error of the diagonal of S0.
    ! sides    For each shift, as in thin_plate_forces. On entry the first column is a guess.
    ! sums     For each shift, the weighted sum of squares and tr(I - A); or zeros.
    pure subroutine thin_plate_scores(n, k, m, count, diagonal, below, w, s0, trend, rounding, &
                                      lower, upper, shifts, sides, sums, status) bind(c)
        integer(c_int), intent(in) :: n, k, m, count
        real(dp), intent(in) :: diagonal(n), below(n), w(k + 1, n), s0(k + 1, k + 1), trend(m, k)
        real(dp), intent(in) :: rounding(k), lower(k), upper(k), shifts(count)
        integer(c_int), intent(inout) :: sides(k, count)
        real(dp), intent(out) :: sums(2, count)
        integer(c_int), intent(out) :: status

        ! With T + shift I = C C', rows is (C^(-1) W)'. member lists the active bounds. In its order
        ! are the columns of C^(-1) W, the dual matrix (gram), its factor U'U, and the forces b.
        real(dp), allocatable :: full(:, :), rows(:, :), columns(:, :), gram(:, :), u(:, :)
        real(dp), allocatable :: pivot(:), ratio(:), left(:), free(:), values(:), b(:), tilt(:)
        integer, allocatable :: member(:)
        integer(c_int), allocatable :: side(:)
        real(dp) :: shift, traces(2), worst
        integer :: s, step, i, j, active, factored, kept, failure
        logical :: solved

        sums = 0
        allocate (full(k, k), rows(k + 1, n), columns(n, k), gram(k, k), u(k, k), pivot(n), &
                  ratio(n), left(n), free(k), values(k), b(k), tilt(m), member(k), side(k), &
                  stat=failure)
        status = allocation(failure)
        if (status /= done) return
        do j = 1, k
            full(:j, j) = s0(:j, j)
            full(j, :j) = s0(:j, j)
        end do

        side(:) = sides(:, 1)
        where (lower == upper) side = 1
        do s = 1, count
            shift = shifts(s)
            call thin_plate_factor(n, diagonal, below, shift, pivot, ratio, traces, status)
            if (status /= done) cycle
            rows(:, :) = w
            call thin_plate_forward(n, k + 1, pivot, ratio, rows)
            left(:) = rows(k + 1, :)
            free(:) = -s0(:k, k + 1)
            call add_product(k, n, rows, k + 1, left, free)

            active = 0
            factored = 0
            solved = .false.
            do step = 1, most_steps
                do i = 1, k
                    if (side(i) == 0 .or. any(member(:active) == i)) cycle
                    active = active + 1
                    member(active) = i
                    columns(:, active) = rows(i, :)
                    call transposed_product(n, active, columns, n, columns(:, active), b)
                    do j = 1, active
                        gram(j, active) = full(member(j), i) - b(j) &
                                          + shift*dot_product(trend(:, member(j)), trend(:, i))
                    end do
                end do
                call extend_factor(k, active, gram, member, rounding, factored, u)
                if (factored < active) exit

                do j = 1, active
                    i = member(j)
                    b(j) = merge(lower(i), upper(i), side(i) > 0) - free(i)
                end do
                call solve_with(k, active, u, b)

                kept = 0
                do j = 1, active
                    i = member(j)
                    if (side(i)*b(j) < 0 .and. lower(i) < upper(i)) then
                        side(i) = 0
                        factored = min(factored, kept)
                    else
                        kept = kept + 1
                    end if
                end do
                if (kept < active) then
                    call close_gaps(n, k, side, active, member, columns, gram)
                    cycle
                end if

                ! left is C^(-1) (tail - W b), of which the weighted residuals are made.
                left(:) = 0
                call add_product(n, active, columns, n, b, left)
                values(:) = 0
                call add_product(k, n, rows, k + 1, left, values)
                left(:) = rows(k + 1, :) - left
                values(:) = free - values
                tilt(:) = 0
                do j = 1, active
                    call add_multiple(k, b(j), full(:, member(j)), values)
                    tilt(:) = tilt + b(j)*trend(:, member(j))
                end do
                do i = 1, m
                    values(:) = values + shift*tilt(i)*trend(i, :)
                end do
                worst = maxval(max(lower - values, values - upper), mask=side == 0)
                solved = .not. worst > negligible
                if (solved) exit
                ! Bounds that are broken together are held together, until that seems to cycle.
                if (step <= bold_steps .or. s == 1) worst = worst/2
                where (side == 0 .and. lower - values >= worst) side = 1
                where (side == 0 .and. values - upper >= worst) side = -1
            end do
            if (.not. solved) then
                side(:) = merge(1, 0, lower == upper)
                cycle
            end if

            sides(:, s) = side
            pivot(:) = 1/sqrt(pivot)
            sums(1, s) = shift**2*(unwound_squares(n, 1, pivot, ratio, left) + sum(tilt**2))
            call divide_by_factor(n, k, active, u, columns)
            sums(2, s) = traces(1) + unwound_squares(n, active, pivot, ratio, columns)
            do i = 1, m
                b(:active) = trend(i, member(:active))
                call forward_with(k, active, u, b)
                sums(2, s) = sums(2, s) + inner(active, b, b)
            end do
            sums(2, s) = shift*sums(2, s)
        end do
        status = done
    end subroutine thin_plate_scores

    ! Columns of U after the first `factored`, for as long as their pivots keep enough digits.
    pure subroutine extend_factor(k, active, gram, member, rounding, factored, u)
        integer, intent(in) :: k, active, member(k)
        real(dp), intent(in) :: gram(k, k), rounding(k)
        integer, intent(inout) :: factored
        real(dp), intent(inout) :: u(k, k)
        real(dp) :: column(active), square
        integer :: j

        do j = factored + 1, active
            column(:j - 1) = gram(:j - 1, j)
            call forward_with(k, j - 1, u, column)
            square = gram(j, j) - inner(j - 1, column, column)
            if (.not. square/least_pivot > rounding(member(j)) + epsilon(square)*gram(j, j)) return
            u(:j - 1, j) = column(:j - 1)
            u(j, :j - 1) = column(:j - 1)
            u(j, j) = 1/sqrt(square)
            factored = j
        end do
    end subroutine extend_factor

    ! x <- U'^(-1) x. The array u holds U above its diagonal, U' below, and reciprocals on it.
    pure subroutine forward_with(k, active, u, x)
        integer, intent(in) :: k, active
        real(dp), intent(in) :: u(k, k)
        real(dp), intent(inout) :: x(active)
        real(dp) :: entry
        integer :: i, j

        do j = 1, active
            entry = x(j)*u(j, j)
            x(j) = entry
            !GCC$ vector
            do i = j + 1, active
                x(i) = x(i) - entry*u(i, j)
            end do
        end do
    end subroutine forward_with

    ! x <- (U'U)^(-1) x
    pure subroutine solve_with(k, active, u, x)
        integer, intent(in) :: k, active
        real(dp), intent(in) :: u(k, k)
        real(dp), intent(inout) :: x(active)
        integer :: j

        call forward_with(k, active, u, x)
        do j = active, 1, -1
            x(j) = x(j)*u(j, j)
            x(:j - 1) = x(:j - 1) - x(j)*u(:j - 1, j)
        end do
    end subroutine solve_with

    ! columns <- columns U^(-1)
    pure subroutine divide_by_factor(n, k, active, u, columns)
        integer, intent(in) :: n, k, active
        real(dp), intent(in) :: u(k, k)
        real(dp), intent(inout) :: columns(n, k)
        real(dp) :: column(n)
        integer :: j

        do j = 1, active
            column = -columns(:, j)
            call add_product(n, j - 1, columns, n, u(:, j), column)
            columns(:, j) = -u(j, j)*column
        end do
    end subroutine divide_by_factor

    ! The sum of the squares of C'^(-1) columns, where scale is the reciprocal diagonal of C.
    pure real(dp) function unwound_squares(n, count, scale, ratio, columns) result(total)
        integer, intent(in) :: n, count
        real(dp), intent(in) :: scale(n), ratio(n), columns(n, count)
        real(dp) :: row(count), squares(count)
        integer :: i

        row = columns(n, :)*scale(n)
        squares = row**2
        do i = n - 1, 1, -1
            row = columns(i, :)*scale(i) - ratio(i + 1)*row
            squares = squares + row**2
        end do
        total = sum(squares)
    end function unwound_squares

    ! Remove the members that are no longer active.
    pure subroutine close_gaps(n, k, side, active, member, columns, gram)
        integer, intent(in) :: n, k
        integer(c_int), intent(in) :: side(k)
        integer, intent(inout) :: active, member(k)
        real(dp), intent(inout) :: columns(n, k), gram(k, k)
        integer :: source(active), i, j, kept

        kept = 0
        do j = 1, active
            if (side(member(j)) == 0) cycle
            kept = kept + 1
            source(kept) = j
            if (kept == j) cycle
            member(kept) = member(j)
            columns(:, kept) = columns(:, j)
            do i = 1, kept
                gram(i, kept) = gram(source(i), j)
            end do
        end do
        active = kept
    end subroutine close_gaps

end module thin_plate_scan
