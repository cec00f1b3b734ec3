! The precision of the second attempt: quadruple, or double again where a compiler has no more.
module orders_kinds
    use common_kinds, only: dp
    implicit none
    private
    public :: wide

    integer, parameter :: wide = merge(selected_real_kind(30), dp, selected_real_kind(30) > 0)
end module orders_kinds
