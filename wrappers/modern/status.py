"""The status codes that all kernels share; see ``common_status.f90``."""

_OUT_OF_MEMORY, _BAD_ARGUMENT = -1, -2


def checked(status: int, task: str) -> int:
    """0 or a code of the kernel's own. The shared failures are raised."""
    if status == _OUT_OF_MEMORY:
        raise MemoryError(f"not enough memory for {task}")
    if status == _BAD_ARGUMENT:
        raise RuntimeError(f"the kernel refused its arguments for {task}")
    return status
