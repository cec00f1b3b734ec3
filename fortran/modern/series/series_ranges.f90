! A copy of many series that finds their ranges on the way, so that memory is read only once.
module series_ranges
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: series_copy

    integer, parameter :: lanes = 8

contains

    ! The series run along the second axis if they lie `across`, and else along the first. `lows`
    ! and `highs` are widened to hold each, and its low becomes NaN if a value is not finite.
    subroutine series_copy(inner, outer, count, across, source, copy, lows, highs) bind(c)
        integer(c_int), value :: inner, outer
        integer(c_int), value :: count  ! of the series: `inner` if they lie across, else `outer`
        integer(c_int), value :: across
        real(dp), intent(in) :: source(inner, outer)
        real(dp), intent(out) :: copy(inner, outer)
        real(dp), intent(inout) :: lows(count), highs(count)
        real(dp) :: low(lanes), high(lanes)
        integer :: whole, i, j

        whole = inner - mod(inner, lanes)
        do j = 1, outer
            if (across /= 0) then
                do i = 0, whole - 1, lanes
                    call take(source(i + 1:i + lanes, j), copy(i + 1:i + lanes, j), &
                              lows(i + 1:i + lanes), highs(i + 1:i + lanes))
                end do
                call take(source(whole + 1:, j), copy(whole + 1:, j), lows(whole + 1:), &
                          highs(whole + 1:))
                cycle
            end if
            low = lows(j)
            high = highs(j)
            do i = 0, whole - 1, lanes
                call take(source(i + 1:i + lanes, j), copy(i + 1:i + lanes, j), low, high)
            end do
            do i = whole + 1, inner
                call take(source(i, j), copy(i, j), low(1), high(1))
            end do
            lows(j) = minval(low) + sum(low - low)
            highs(j) = maxval(high)
        end do
    end subroutine series_copy

    ! A value less itself is NaN unless it is finite, and a low that is NaN stays so.
    elemental subroutine take(value, copy, low, high)
        real(dp), intent(in) :: value
        real(dp), intent(out) :: copy
        real(dp), intent(inout) :: low, high

        copy = value
        low = merge(value, low, value < low) + (value - value)
        high = merge(value, high, value > high)
    end subroutine take

end module series_ranges
