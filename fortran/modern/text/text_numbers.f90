! Rows of plain decimal numbers, from text to correctly rounded doubles.
!
! Digits that fit a double, times a power of ten that is one too, need a single rounding (Clinger
! 1990). Any other number goes to C's strtod.
module text_numbers
    use, intrinsic :: iso_c_binding, only: c_int8_t, c_intptr_t, c_loc, c_ptr
    use, intrinsic :: iso_fortran_env, only: int64
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: text_to_numbers

    integer, parameter :: newline = 10, blank = iachar(' '), quote = iachar('"'), zero = iachar('0')

    interface
        real(dp) function strtod(start, finish) bind(c)
            import :: dp, c_ptr
            type(c_ptr), value :: start
            type(c_ptr), intent(out) :: finish
        end function strtod
    end interface

contains

    ! text      lines of `width` cells, each line ending in a newline. A cell may be in quotes.
    ! missing   the value for a cell that is empty or NA
    ! cells     how many `values` were read; 0 if the text is anything else, or has more than `room`
    subroutine text_to_numbers(n, text, separator, width, missing, room, values, cells) bind(c)
        integer(c_int), value :: n, separator, width, room
        integer(c_int8_t), intent(in), target :: text(n)
        real(dp), value :: missing
        real(dp), intent(out) :: values(room)
        integer(c_int), intent(out) :: cells
        integer :: at, cell, column
        logical :: quoted, legal

        cells = 0
        if (n < 1) return
        if (text(n) /= newline) return  ! Every scan below stops there at the latest.
        at = 1
        column = 0
        do cell = 1, room
            quoted = text(at) == quote
            if (quoted) at = at + 1
            call skip_blanks()
            call read_number(values(cell), legal)
            if (.not. legal) return
            call skip_blanks()
            if (quoted .neqv. text(at) == quote) return
            if (quoted) at = at + 1
            column = merge(0, column + 1, column + 1 == width)
            if (text(at) /= merge(newline, separator, column == 0)) return
            if (at == n) cells = cell
            if (at == n) return
            at = at + 1
        end do

    contains

        subroutine skip_blanks()
            do while (text(at) == blank)
                at = at + 1
            end do
        end subroutine skip_blanks

        ! Pass a sign, if there is one.
        subroutine take_sign(factor)
            integer, intent(out) :: factor

            factor = merge(-1, 1, text(at) == iachar('-'))
            if (factor < 0 .or. text(at) == iachar('+')) at = at + 1
        end subroutine take_sign

        ! Append the digits that follow to `whole`, which stops growing once it is too large.
        subroutine take_digits(whole, count)
            integer(int64), intent(inout) :: whole
            integer, intent(out) :: count

            count = at
            do while (text(at) >= zero .and. text(at) <= zero + 9)
                if (whole < 2_int64**53) whole = 10*whole + (text(at) - zero)
                at = at + 1
            end do
            count = at - count
        end subroutine take_digits

        subroutine read_number(number, valid)
            real(dp), intent(out) :: number
            logical, intent(out) :: valid
            integer :: i
            real(dp), parameter :: ten_to(0:22) = [(10.0_dp**i, i=0, 22)]
            integer(int64) :: digits, power
            integer :: start, factor, power_sign, before, after, count
            type(c_ptr) :: finish

            start = at
            digits = 0
            power = 0
            after = 0
            call take_sign(factor)
            call take_digits(digits, before)
            if (text(at) == iachar('.')) then
                at = at + 1
                call take_digits(digits, after)
            end if
            valid = before + after > 0
            number = missing
            if (.not. valid) then
                valid = at == start
                if (text(at) /= iachar('N')) return
                if (text(at + 1) == iachar('A')) at = at + 2
                return
            end if
            if (text(at) == iachar('e') .or. text(at) == iachar('E')) then
                at = at + 1
                call take_sign(power_sign)
                call take_digits(power, count)
                power = power_sign*power
                valid = count > 0
            end if
            power = power - after
            if (digits >= 2_int64**53 .or. abs(power) > 22) then
                number = strtod(c_loc(text(start)), finish)
                ! Under a locale with a decimal comma it stops short.
                valid = valid .and. transfer(finish, 0_c_intptr_t) &
                        == transfer(c_loc(text(at)), 0_c_intptr_t)
            else if (power < 0) then
                number = factor*(real(digits, dp)/ten_to(-power))
            else
                number = factor*(real(digits, dp)*ten_to(power))
            end if
        end subroutine read_number

    end subroutine text_to_numbers

end module text_numbers
