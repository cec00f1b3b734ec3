! Fewer points that stand for the data of a cubic spline, as long as lam is large enough.
module spline_bins
    use common_kinds, only: dp, c_int
    implicit none
    private
    public :: spline_condense

contains

    ! Neighbours form a bin while their total weight times the cube of their span is at most `lam`.
    ! With that or a greater lam, a spline has less than 1/48 of a degree of freedom beyond a line
    ! within the bin, however x and the weights are spread. The bin becomes the two points of its
    ! Gauss rule, on its own regression line. For a straight line, the misfit there differs from the
    ! misfit to the bin by a constant, and `lost` is the sum of those constants.
    subroutine spline_condense(n, gap, y, variance, lam, m, new_gap, new_y, new_variance, lost) &
        bind(c)
        integer(c_int), value :: n
        real(dp), intent(in) :: gap(n - 1), y(n), variance(n)
        real(dp), value :: lam
        integer(c_int), intent(out) :: m                                 ! the number of new points
        real(dp), intent(out) :: new_gap(n), new_y(n), new_variance(n)  ! a gap follows its point
        real(dp), intent(out) :: lost
        real(dp) :: weight, total, span, centre, mean, t, rise, second, third, cross, squares
        real(dp) :: skew, far, nodes(2), behind
        integer :: first, last, i

        m = 0
        lost = 0
        last = 0
        do while (last < n)
            first = last + 1
            last = first
            total = 1/variance(first)
            span = 0
            centre = 0
            mean = 0
            do while (last < n)
                weight = 1/variance(last + 1)
                t = span + gap(last)
                if ((total + weight)*(t*t*t) > lam) exit
                last = last + 1
                span = t
                total = total + weight
                centre = centre + weight*t
                mean = mean + weight*(y(last) - y(first))
            end do
            centre = centre/total
            mean = y(first) + mean/total

            second = 0
            third = 0
            cross = 0
            squares = 0
            t = -centre
            do i = first, last
                if (i > first) t = t + gap(i - 1)
                weight = 1/variance(i)
                rise = y(i) - mean
                second = second + (weight*t)*t
                third = third + ((weight*t)*t)*t
                cross = cross + (weight*t)*rise
                squares = squares + (weight*rise)*rise
            end do

            behind = 0
            if (last - first < 2 .or. .not. second/total > tiny(second)) then
                do i = first, last
                    if (i > first) new_gap(m) = gap(i - 1)
                    m = m + 1
                    new_y(m) = y(i)
                    new_variance(m) = variance(i)
                end do
            else
                skew = third/(2*second)
                far = skew + sign(sqrt(second/total + skew*skew), skew)
                nodes = [min(far, -second/total/far), max(far, -second/total/far)]
                if (m > 0) new_gap(m) = new_gap(m) + max(centre + nodes(1), 0.0_dp)
                new_gap(m + 1) = nodes(2) - nodes(1)
                new_y(m + 1:m + 2) = mean + (cross/second)*nodes
                new_variance(m + 1:m + 2) = new_gap(m + 1)/(total*[nodes(2), -nodes(1)])
                m = m + 2
                behind = max(span - centre - nodes(2), 0.0_dp)
                lost = lost + max(squares - (cross/second)*cross, 0.0_dp)
            end if
            if (last < n) new_gap(m) = behind + gap(last)
        end do
    end subroutine spline_condense

end module spline_bins
