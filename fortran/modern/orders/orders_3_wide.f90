! The sweeps for m = 3, in wide precision.
module orders_3_wide
    use common_kinds, only: dp
    use orders_kinds, only: wide
    implicit none
    private
    public :: solve

    integer, parameter :: m = 3, wp = wide

    include 'orders_body.inc'
end module orders_3_wide
