/* BLAS and LAPACK for the Fortran kernels, forwarded to the library inside SciPy.
 *
 * SciPy publishes each routine as a capsule in scipy.linalg.cython_blas or cython_lapack, so
 * nothing has to be found at build time. Fortran passes the lengths of character arguments after
 * the others; the capsules do not take them, and they are ignored.
 */
#include <Python.h>
#include <stdatomic.h>
#include <string.h>

/* Module, name, result type and number of arguments. A kernel may call only what is listed. */
#define ROUTINES(X)             \
    X(blas, daxpy, void, 6)     \
    X(blas, dcopy, void, 5)     \
    X(blas, ddot, double, 5)    \
    X(blas, dgemv, void, 11)    \
    X(blas, dnrm2, double, 3)   \
    X(blas, drot, void, 7)      \
    X(blas, dsyrk, void, 10)    \
    X(blas, dtrmm, void, 11)    \
    X(blas, dtrsv, void, 8)     \
    X(lapack, dgeqr2, void, 7)  \
    X(lapack, dlartg, void, 5)  \
    X(lapack, dorm2r, void, 12) \
    X(lapack, dpotrf, void, 5)  \
    X(lapack, dpstrf, void, 9)  \
    X(lapack, dsterf, void, 4)  \
    X(lapack, dsygst, void, 8)  \
    X(lapack, dsytrd, void, 10)

#define LIST3(T) T a, T b, T c
#define LIST4(T) LIST3(T), T d
#define LIST5(T) LIST4(T), T e
#define LIST6(T) LIST5(T), T f
#define LIST7(T) LIST6(T), T g
#define LIST8(T) LIST7(T), T h
#define LIST9(T) LIST8(T), T i
#define LIST10(T) LIST9(T), T j
#define LIST11(T) LIST10(T), T k
#define LIST12(T) LIST11(T), T l
#define RETURN_void
#define RETURN_double return

/* Hidden, so that no other library in the process picks up these names or supplies its own. */
#define PRIVATE __attribute__((visibility("hidden")))

#define DECLARE(module, name, type, count) static _Atomic(void *) name##_address;
ROUTINES(DECLARE)

/* The address in one capsule, or NULL. The GIL is held. */
static void *find(const char *module_name, const char *name)
{
    void *address = NULL;
    PyObject *module = PyImport_ImportModule(module_name);
    PyObject *table = module ? PyObject_GetAttrString(module, "__pyx_capi__") : NULL;
    PyObject *capsule = table ? PyMapping_GetItemString(table, name) : NULL;
    const char *signature = capsule ? PyCapsule_GetName(capsule) : NULL;
    /* A capsule is named by its C signature. The kernels pass 32-bit integers. */
    if (signature && !strstr(signature, "int64") && !strstr(signature, "long"))
        address = PyCapsule_GetPointer(capsule, signature);
    Py_XDECREF(capsule);
    Py_XDECREF(table);
    Py_XDECREF(module);
    return address;
}

/* Find every routine, and count those that are missing. A kernel's signature file exposes this,
 * and its wrapper calls it before anything else. */
PRIVATE void link_lapack(int *missing)
{
    *missing = 0;
#define LINK(module, name, type, count)                                             \
    if (!PyErr_Occurred())                                                          \
        name##_address = find("scipy.linalg.cython_" #module, #name);               \
    *missing += !name##_address;
    ROUTINES(LINK)
}

#define FORWARD(module, name, type, count)                                          \
    PRIVATE type name##_(LIST##count(void *))                                       \
    {                                                                               \
        RETURN_##type((type(*)(LIST##count(void *)))name##_address)(LIST##count()); \
    }
ROUTINES(FORWARD)
