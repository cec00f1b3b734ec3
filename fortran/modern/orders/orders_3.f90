! The sweeps for m = 3.
module orders_3
    use common_kinds, only: dp
    implicit none
    private
    public :: solve

    integer, parameter :: m = 3, wp = dp

    include 'orders_body.inc'
end module orders_3
