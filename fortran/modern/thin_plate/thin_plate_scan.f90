! The GCV score of a bounded fit at a run of shifts, each solved from the active set of the last.
!
! This is the short way, for a problem that is small and well conditioned. It forms the dual matrix
! S0 - W'(T + shift I)^(-1) W + shift P'P only among the active bounds, and factorises that by
! Cholesky's method. A shift at which that would lose digits is left to thin_plate_dual.
module thin_plate_scan
    use common_kinds, only: dp, c_int
    use common_status, only: done, allocation
    use thin_plate_tridiagonal, only: thin_plate_factor
    use thin_plate_vectors, only: add_multiple, inner
    implicit none
    private
    public :: thin_plate_scores

    real(dp), parameter :: least_pivot = 1e7_dp  ! In units of its rounding error.
    real(dp), parameter :: negligible = 1e-12_dp
    integer, parameter :: bold_steps = 6, most_steps = 60

    interface
        pure subroutine dgemv(trans, m, n, alpha, a, lda, x, incx, beta, y, incy)
            import :: dp
            character, intent(in) :: trans
            integer, intent(in) :: m, n, lda, incx, incy
            real(dp), intent(in) :: alpha, a(lda, *), x(*), beta
            real(dp), intent(inout) :: y(*)
        end subroutine dgemv

        pure subroutine dsyrk(uplo, trans, n, k, alpha, a, lda, beta, c, ldc)
            import :: dp
            character, intent(in) :: uplo, trans
            integer, intent(in) :: n, k, lda, ldc
            real(dp), intent(in) :: alpha, a(lda, *), beta
            real(dp), intent(inout) :: c(ldc, *)
        end subroutine dsyrk

        pure subroutine dtrmm(side, uplo, trans, diag, m, n, alpha, a, lda, b, ldb)
            import :: dp
            character, intent(in) :: side, uplo, trans, diag
            integer, intent(in) :: m, n, lda, ldb
            real(dp), intent(in) :: alpha, a(lda, *)
            real(dp), intent(inout) :: b(ldb, *)
        end subroutine dtrmm
    end interface

contains

    ! w        W', and then the tail of the data.
    ! s0       The upper triangle of S0, and then minus the polynomial part of the free values.
    ! rounding The rounding error of the diagonal of S0.
    ! sides    For each shift, as in thin_plate_forces. On entry the first column is a guess.
    ! sums     For each shift, the weighted sum of squares and tr(I - A); or zeros.
    subroutine thin_plate_scores(n, k, m, count, diagonal, below, w, s0, trend, rounding, &
                                 lower, upper, shifts, sides, sums, status) bind(c)
        integer(c_int), intent(in) :: n, k, m, count
        real(dp), intent(in) :: diagonal(n), below(n), w(k + 1, n), s0(k + 1, k + 1), trend(m, k)
        real(dp), intent(in) :: rounding(k), lower(k), upper(k), shifts(count)
        integer(c_int), intent(inout) :: sides(k, count)
        real(dp), intent(out) :: sums(2, count)
        integer(c_int), intent(out) :: status

        ! With T + shift I = C C', the matrix C has 1/scale on its diagonal. The pool lists the tail
        ! and each bound that has been active at this shift. In its order are the rows of
        ! (C^(-1) W)' and the upper triangle of the dual matrix (gram). member lists the places in
        ! the pool of the active bounds. In its order are the factor U'U and the forces b.
        real(dp), allocatable :: full(:, :), rows(:, :), gram(:, :), u(:, :), responses(:)
        real(dp), allocatable :: scale(:), ratio(:), carry(:), bent(:), values(:), b(:), tilt(:)
        real(dp), allocatable :: pull(:), old_pull(:), old_values(:)
        integer, allocatable :: pool(:), member(:)
        integer(c_int), allocatable :: side(:)
        real(dp) :: shift, trace
        integer :: s, column, pooled, active, factored, failure
        logical :: solved

        sums = 0
        allocate (full(k, k), rows(k + 1, n), gram(k + 1, k + 1), u(k, k), responses(k*(n + m)), &
                  scale(n), ratio(n), carry(n), bent(n), values(k), b(k), tilt(m), pool(k + 1), &
                  member(k), side(k), pull(k), old_pull(k), old_values(k), stat=failure)
        status = allocation(failure)
        if (status /= done) return
        do column = 1, k
            full(:column, column) = s0(:column, column)
            full(column, :column) = s0(:column, column)
        end do

        old_pull(:) = 0
        old_values(:) = 0
        side(:) = sides(:, 1)
        where (lower == upper) side = 1
        do s = 1, count
            shift = shifts(s)
            call thin_plate_factor(n, diagonal, below, shift, scale, ratio, trace, status)
            if (status /= done) cycle
            scale(:) = 1/sqrt(scale)
            carry(2:) = below(2:)*scale(2:)*scale(:n - 1)
            call find_active_set()
            if (solved) then
                sides(:, s) = side
                pull(:) = 0
                pull(pool(member(:active))) = shift*b(:active)
                sums(1, s) = shift**2*(sum(bent**2) + sum(tilt**2))
                sums(2, s) = shift*(trace + lost_freedom(responses))
                call look_ahead()
            else
                side(:) = merge(1, 0, lower == upper)
            end if
        end do
        status = done

    contains

        ! Guess the next active set, by carrying the forces and the values on in a straight line.
        subroutine look_ahead()
            real(dp) :: ahead
            integer :: i

            do i = 1, merge(k, 0, s > 1)
                if (side(i) == 0) then
                    ahead = 2*values(i) - old_values(i)
                    if (ahead < lower(i)) side(i) = 1
                    if (ahead > upper(i)) side(i) = -1
                else if (lower(i) < upper(i) .and. side(i)*(2*pull(i) - old_pull(i)) < 0) then
                    side(i) = 0
                end if
            end do
            old_pull(:) = pull
            old_values(:) = values
        end subroutine look_ahead

        subroutine find_active_set()
            real(dp) :: worst
            integer :: step, held

            pooled = 0
            active = 0
            factored = 0
            solved = .false.
            do step = 1, most_steps
                call admit()
                call extend_factor()
                if (factored < active) return
                held = active
                call find_forces()
                if (active < held) cycle
                call find_values()
                worst = maxval(max(lower - values, values - upper), mask=side == 0)
                solved = .not. worst > negligible
                if (solved) return
                ! Bounds that are broken together are held together, until that seems to cycle.
                if (step <= bold_steps .or. s == 1) worst = worst/2
                where (side == 0 .and. lower - values >= worst) side = 1
                where (side == 0 .and. values - upper >= worst) side = -1
            end do
        end subroutine find_active_set

        ! Make members of the bounds that have become active, and extend the pool for them.
        subroutine admit()
            integer :: place(k), first, i, j
            logical :: is_member(k)

            first = pooled + 1
            pooled = max(pooled, 1)
            pool(1) = k + 1
            place = 0
            place(pool(2:pooled)) = [(j, j=2, pooled)]
            is_member = .false.
            is_member(pool(member(:active))) = .true.
            do i = 1, k
                if (side(i) == 0 .or. is_member(i)) cycle
                if (place(i) == 0) then
                    pooled = pooled + 1
                    pool(pooled) = i
                    place(i) = pooled
                end if
                active = active + 1
                member(active) = place(i)
            end do
            if (first > pooled) return

            call sweep_forward(n, k + 1, first, pooled, pool, scale, carry, w, rows)
            if (first == 1) call dsyrk('U', 'N', pooled, n, -1.0_dp, rows, k + 1, 0.0_dp, gram, &
                                       k + 1)
            do j = max(first, 2), pooled
                if (first > 1) call dgemv('N', j, n, -1.0_dp, rows, k + 1, rows(j, 1), k + 1, &
                                          0.0_dp, gram(1, j), 1)
                gram(1, j) = gram(1, j) + s0(pool(j), k + 1)
                do i = 2, j
                    gram(i, j) = gram(i, j) + full(pool(i), pool(j)) &
                                 + shift*dot_product(trend(:, pool(i)), trend(:, pool(j)))
                    gram(j, i) = gram(i, j)
                end do
            end do
        end subroutine admit

        ! More columns of U, for as long as their pivots keep enough digits.
        subroutine extend_factor()
            real(dp) :: whole, square, error
            integer :: j

            do j = factored + 1, active
                b(:j - 1) = gram(member(:j - 1), member(j))
                call forward_with(k, 1, j - 1, u, b)
                whole = gram(member(j), member(j))
                square = whole - inner(j - 1, b, b)
                error = rounding(pool(member(j))) + epsilon(whole)*whole
                if (.not. square > least_pivot*error) return
                u(:j - 1, j) = b(:j - 1)
                u(j, :j - 1) = b(:j - 1)
                u(j, j) = 1/sqrt(square)
                factored = j
            end do
        end subroutine extend_factor

        ! Hold the members on their bounds, and release those that pull the wrong way.
        subroutine find_forces()
            integer :: i, j, kept

            do j = 1, active
                i = pool(member(j))
                b(j) = merge(lower(i), upper(i), side(i) > 0) + gram(1, member(j))
            end do
            call forward_with(k, 1, active, u, b)
            do j = active, 1, -1
                b(j) = b(j)*u(j, j)
                call add_multiple(j - 1, -b(j), u(1, j), b)
            end do
            kept = 0
            do j = 1, active
                i = pool(member(j))
                if (side(i)*b(j) < 0 .and. lower(i) < upper(i)) then
                    side(i) = 0
                    factored = min(factored, kept)
                else
                    kept = kept + 1
                    member(kept) = member(j)
                end if
            end do
            active = kept
        end subroutine find_forces

        ! bent is (T + shift I)^(-1) (tail - W b), of which the weighted residuals are made.
        subroutine find_values()
            real(dp) :: mix(pooled)
            integer :: i, j

            mix = 0
            mix(1) = 1
            mix(member(:active)) = -b(:active)
            call dgemv('T', pooled, n, 1.0_dp, rows, k + 1, mix, 1, 0.0_dp, bent, 1)
            bent(n) = bent(n)*scale(n)
            do i = n - 1, 1, -1
                bent(i) = bent(i)*scale(i) - ratio(i + 1)*bent(i + 1)
            end do
            values(:) = -s0(:k, k + 1)
            call dgemv('N', k, n, 1.0_dp, w, k + 1, bent, 1, 1.0_dp, values, 1)
            tilt(:) = 0
            do j = 1, active
                call add_multiple(k, b(j), full(1, pool(member(j))), values)
                tilt(:) = tilt + b(j)*trend(:, pool(member(j)))
            end do
            call dgemv('T', m, k, shift, trend, m, tilt, 1, 1.0_dp, values, 1)
        end subroutine find_values

        ! The sum of the squares of U'^(-1) [W'(T + shift I)^(-1), P'], over the active bounds.
        real(dp) function lost_freedom(x)
            real(dp), intent(out) :: x(active, n + m)
            integer :: i, j

            lost_freedom = 0
            if (active == 0) return
            x(:, n) = rows(member(:active), n)*scale(n)
            do i = n - 1, 1, -1
                !GCC$ vector
                do j = 1, active
                    x(j, i) = rows(member(j), i)*scale(i) - ratio(i + 1)*x(j, i + 1)
                end do
            end do
            do j = 1, active
                x(j, n + 1:) = trend(:, pool(member(j)))
                b(j:active) = 0
                b(j) = 1
                call forward_with(k, j, active, u, b)
                gram(j:active, j) = b(j:active)
            end do
            call dtrmm('L', 'L', 'N', 'N', active, n + m, 1.0_dp, gram, k + 1, x, active)
            lost_freedom = inner(size(x), x, x)
        end function lost_freedom

    end subroutine thin_plate_scores

    ! Rows first to last of (C^(-1) W)', for these places of the pool.
    pure subroutine sweep_forward(n, k, first, last, pool, scale, carry, w, rows)
        integer, intent(in) :: n, k, first, last, pool(k)
        real(dp), intent(in) :: scale(n), carry(n), w(k, n)
        real(dp), intent(inout) :: rows(k, n)
        integer :: i, j

        rows(first:last, 1) = w(pool(first:last), 1)*scale(1)
        do i = 2, n
            !GCC$ ivdep
            !GCC$ vector
            do j = first, last
                rows(j, i) = w(pool(j), i)*scale(i) - carry(i)*rows(j, i - 1)
            end do
        end do
    end subroutine sweep_forward

    ! x <- U'^(-1) x, where x is 0 before its entry `first`. The array u holds U above its diagonal,
    ! U' below, and reciprocals on it.
    pure subroutine forward_with(k, first, last, u, x)
        integer, intent(in) :: k, first, last
        real(dp), intent(in) :: u(k, k)
        real(dp), intent(inout) :: x(last)
        real(dp) :: solved
        integer :: i, j

        do j = first, last
            solved = x(j)*u(j, j)
            x(j) = solved
            !GCC$ vector
            do i = j + 1, last
                x(i) = x(i) - solved*u(i, j)
            end do
        end do
    end subroutine forward_with

end module thin_plate_scan
