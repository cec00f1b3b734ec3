! The sweeps for m = 1.
module orders_1
    use common_kinds, only: dp
    implicit none
    private
    public :: solve

    integer, parameter :: m = 1, wp = dp

    include 'orders_body.inc'
end module orders_1
