! What the sweeps of the cubic spline carry from point to point. spline_steps.inc acts on these.
module spline_sides
    use common_kinds, only: dp
    implicit none
    private
    public :: side, forecast

    ! The least cost of one side, given the value f and the slope s towards that side, is
    !     (f + reach*s - level)**2 / spread  +  inertia*s**2 - 2*torque*s  +  a constant.
    ! For a straight line these are the running sums of a regression: `reach` is the distance to the
    ! centre of the data, `level` their mean, and torque/inertia their slope.
    type :: side
        real(dp) :: spread, reach, inertia, level, torque
    end type side

    ! What all other points predict at a point: mean/scale, with the variance spread/scale.
    ! A scale of zero is no prediction at all, as when there is only one other point.
    type :: forecast
        real(dp) :: mean, spread, scale
    end type forecast

end module spline_sides
