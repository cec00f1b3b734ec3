! The two kinds that the kernels exchange with their callers.
module common_kinds
    use, intrinsic :: iso_c_binding, only: dp => c_double, c_int
    implicit none
    private
    public :: dp, c_int
end module common_kinds
