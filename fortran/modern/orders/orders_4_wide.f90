! The sweeps for m = 4, in wide precision.
module orders_4_wide
    use common_kinds, only: dp
    use orders_kinds, only: wide
    implicit none
    private
    public :: solve

    integer, parameter :: m = 4, wp = wide

    include 'orders_body.inc'
end module orders_4_wide
