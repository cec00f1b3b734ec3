! The status codes of all kernels. Positive codes are a kernel's own, and it lists them.
module common_status
    use common_kinds, only: c_int
    implicit none
    private
    public :: done, out_of_memory, bad_argument, allocation

    integer(c_int), parameter :: done = 0, out_of_memory = -1, bad_argument = -2

contains

    ! The status for the `stat` of an allocate statement, whose codes differ between compilers.
    pure integer(c_int) function allocation(stat)
        integer, intent(in) :: stat

        allocation = merge(done, out_of_memory, stat == 0)
    end function allocation

end module common_status
