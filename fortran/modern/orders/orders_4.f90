! The sweeps for m = 4.
module orders_4
    use common_kinds, only: dp
    implicit none
    private
    public :: solve

    integer, parameter :: m = 4, wp = dp

    include 'orders_body.inc'
end module orders_4
