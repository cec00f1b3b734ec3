! Short vector operations, written so that the compiler vectorises them without reordering a sum.
module thin_plate_vectors
    use common_kinds, only: dp
    implicit none
    private
    public :: add_multiple, inner, add_product, transposed_product, symmetric_product, &
              subtract_outer

contains

    ! y <- y + factor x
    pure subroutine add_multiple(n, factor, x, y)
        integer, intent(in) :: n
        real(dp), intent(in) :: factor, x(n)
        real(dp), intent(inout) :: y(n)
        integer :: i

        do i = 1, n - 3, 4
            y(i:i + 3) = y(i:i + 3) + factor*x(i:i + 3)
        end do
        do i = n - mod(n, 4) + 1, n
            y(i) = y(i) + factor*x(i)
        end do
    end subroutine add_multiple

    pure real(dp) function inner(n, x, y)
        integer, intent(in) :: n
        real(dp), intent(in) :: x(n), y(n)
        real(dp) :: even(2), odd(2)
        integer :: i

        even = 0
        odd = 0
        do i = 1, n - 3, 4
            even = even + x(i:i + 1)*y(i:i + 1)
            odd = odd + x(i + 2:i + 3)*y(i + 2:i + 3)
        end do
        inner = sum(even + odd)
        do i = n - mod(n, 4) + 1, n
            inner = inner + x(i)*y(i)
        end do
    end function inner

    ! y <- y + A x, for A of m rows and n columns. Four columns share each pass over y.
    pure subroutine add_product(m, n, a, lda, x, y)
        integer, intent(in) :: m, n, lda
        real(dp), intent(in) :: a(lda, *), x(n)
        real(dp), intent(inout) :: y(m)
        integer :: i, j

        do j = 1, n - 3, 4
            !GCC$ vector
            do i = 1, m
                y(i) = y(i) + ((a(i, j)*x(j) + a(i, j + 1)*x(j + 1)) &
                               + (a(i, j + 2)*x(j + 2) + a(i, j + 3)*x(j + 3)))
            end do
        end do
        do j = n - mod(n, 4) + 1, n
            call add_multiple(m, x(j), a(1, j), y)
        end do
    end subroutine add_product

    ! y <- A' x. Four columns share each pass over x.
    pure subroutine transposed_product(m, n, a, lda, x, y)
        integer, intent(in) :: m, n, lda
        real(dp), intent(in) :: a(lda, *), x(m)
        real(dp), intent(out) :: y(n)
        real(dp) :: first(2), second(2), third(2), fourth(2)
        integer :: i, j

        do j = 1, n - 3, 4
            first = 0
            second = 0
            third = 0
            fourth = 0
            do i = 1, m - 1, 2
                first = first + a(i:i + 1, j)*x(i:i + 1)
                second = second + a(i:i + 1, j + 1)*x(i:i + 1)
                third = third + a(i:i + 1, j + 2)*x(i:i + 1)
                fourth = fourth + a(i:i + 1, j + 3)*x(i:i + 1)
            end do
            y(j) = sum(first)
            y(j + 1) = sum(second)
            y(j + 2) = sum(third)
            y(j + 3) = sum(fourth)
            if (mod(m, 2) == 1) y(j:j + 3) = y(j:j + 3) + a(m, j:j + 3)*x(m)
        end do
        do j = n - mod(n, 4) + 1, n
            y(j) = inner(m, a(1, j), x)
        end do
    end subroutine transposed_product

    ! y <- A x, for a symmetric A given by its lower triangle.
    pure subroutine symmetric_product(n, a, lda, x, y)
        integer, intent(in) :: n, lda
        real(dp), intent(in) :: a(lda, *), x(n)
        real(dp), intent(out) :: y(n)
        real(dp) :: part(4)
        integer :: first, last, i, j

        y = 0
        do first = 1, n, 4
            last = min(first + 3, n)
            do j = first, last
                y(j) = y(j) + a(j, j)*x(j)
                do i = j + 1, last
                    y(i) = y(i) + a(i, j)*x(j)
                    y(j) = y(j) + a(i, j)*x(i)
                end do
            end do
            if (last == n) exit
            call add_product(n - last, 4, a(last + 1, first), lda, x(first), y(last + 1))
            call transposed_product(n - last, 4, a(last + 1, first), lda, x(last + 1), part)
            y(first:last) = y(first:last) + part
        end do
    end subroutine symmetric_product

    ! A <- A - x y'
    pure subroutine subtract_outer(m, n, x, y, a, lda)
        integer, intent(in) :: m, n, lda
        real(dp), intent(in) :: x(m), y(n)
        real(dp), intent(inout) :: a(lda, *)
        integer :: i, j

        do j = 1, n - 3, 4
            !GCC$ ivdep
            !GCC$ vector
            do i = 1, m
                a(i, j) = a(i, j) - x(i)*y(j)
                a(i, j + 1) = a(i, j + 1) - x(i)*y(j + 1)
                a(i, j + 2) = a(i, j + 2) - x(i)*y(j + 2)
                a(i, j + 3) = a(i, j + 3) - x(i)*y(j + 3)
            end do
        end do
        do j = n - mod(n, 4) + 1, n
            call add_multiple(m, -y(j), x, a(1, j))
        end do
    end subroutine subtract_outer

end module thin_plate_vectors
