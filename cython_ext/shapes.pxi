# The vector type, and the one check that each kernel makes before it trusts its arrays.
from cython cimport view  # no-cython-lint
from libc.stdint cimport uint8_t, uint32_t, uint64_t  # no-cython-lint
from lanes cimport *  # no-cython-lint

WIDTH = W


cdef int expect(
    const Py_ssize_t* shape, Py_ssize_t a, Py_ssize_t b=-1, Py_ssize_t c=-1,
    Py_ssize_t d=-1, Py_ssize_t e=-1,
) except -1:
    """Raise unless the shape starts with these sizes; -1 matches anything."""
    cdef Py_ssize_t[5] wanted = [a, b, c, d, e]
    cdef int axis
    for axis in range(5):
        if wanted[axis] >= 0 and shape[axis] != wanted[axis]:
            raise ValueError(f"axis {axis} has length {shape[axis]}, not {wanted[axis]}")
    return 0


cdef int require(bint holds, str what) except -1:
    if not holds:
        raise ValueError(f"the kernel requires {what}")
    return 0
