! The logarithm and the exponential from +, -, * and / alone, each within about an ulp.
!
! A system's own differ in the last bit between libraries and processors. With these, and without
! fused multiply-add, a saved fit evaluates to the same bits on every IEEE machine.
module common_elementary
    use, intrinsic :: iso_fortran_env, only: int64
    use common_kinds, only: dp
    implicit none
    private
    public :: lanes, take_logarithms, exponential

    integer, parameter :: lanes = 32  ! A fixed length lets the compiler vectorise at -O2.

    ! The first part of log 2 has 32 bits, so that its product with an exponent is exact.
    real(dp), parameter :: log2_high = 2977044471.0_dp/4294967296.0_dp
    real(dp), parameter :: log2_low = 1.9082149292705877e-10_dp

contains

    ! Of positive normal numbers. With x = 2^e (1 + f) and s = f/(2 + f), log(1 + f) = 2 atanh(s).
    pure subroutine take_logarithms(x)
        real(dp), intent(inout) :: x(lanes)
        real(dp), parameter :: two_to_52 = 4503599627370496.0_dp
        integer(int64), parameter :: one = transfer(1.0_dp, 0_int64)
        integer(int64), parameter :: root_half = transfer(0.7071067811865476_dp, 0_int64)
        integer(int64) :: bits, biased
        real(dp) :: e, f, s, z, z2, z4, tail
        integer :: i

        do i = 1, lanes
            bits = transfer(x(i), bits)
            biased = shiftr(bits + (one - root_half), 52)
            f = transfer(bits - shiftl(biased, 52) + one, f) - 1
            e = transfer(ior(biased, transfer(two_to_52, bits)), e) - (two_to_52 + 1023)
            s = f/(2 + f)
            z = s*s
            z2 = z*z
            z4 = z2*z2
            tail = ((2.0_dp/3 + z*(2.0_dp/5)) + z2*(2.0_dp/7 + z*(2.0_dp/9))) &
                   + z4*(((2.0_dp/11 + z*(2.0_dp/13)) + z2*(2.0_dp/15 + z*(2.0_dp/17))) &
                         + z4*(2.0_dp/19 + z*(2.0_dp/21)))
            x(i) = e*log2_high + (f - (s*(f - z*tail) - e*log2_low))
        end do
    end subroutine take_logarithms

    ! For |x| <= 700: Taylor's series for what is left after the nearest multiple of log 2.
    pure real(dp) function exponential(x)
        real(dp), intent(in) :: x
        integer :: j, k
        real(dp), parameter :: reciprocal(13) = [(1.0_dp/j, j=1, 13)]
        real(dp) :: rest, series

        k = floor(x*1.4426950408889634_dp + 0.5_dp)
        rest = (x - k*log2_high) - k*log2_low
        series = 1
        do j = 13, 1, -1
            series = 1 + (rest*reciprocal(j))*series
        end do
        exponential = series*transfer(shiftl(int(k + 1023, int64), 52), series)
    end function exponential

end module common_elementary
