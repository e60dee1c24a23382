/* hatch_build.py puts this into each C file that mypyc makes, after its own includes. */

#if defined(__GNUC__) && !defined(__clang__)
#define CRU_COLD __attribute__((optimize("O0")))
#else
#define CRU_COLD
#endif

/* Most of the C handles errors. Out of the way, it leaves the processor's caches to the rest. */
#ifdef __GNUC__
#define CRU_RARE(function) extern __typeof__(function) function __attribute__((cold));
CRU_RARE(CPy_AddTraceback)
CRU_RARE(CPy_AttributeError)
CRU_RARE(CPy_TypeError)
CRU_RARE(CPy_TypeErrorTraceback)
CRU_RARE(CPyError_OutOfMemory)
#endif

/* The usual case of three operations on lists, with no call. They rely on the GIL. */
#ifndef Py_GIL_DISABLED

/* Most lists stay short, and only ever need their first room. */
CPy_NOINLINE static int cru_grow(PyListObject *list, PyObject *item) {
    if (list->allocated || list->ob_item || !(list->ob_item = PyMem_Malloc(4 * sizeof item)))
        return PyList_Append((PyObject *)list, item);
    list->allocated = 4;
    list->ob_item[0] = Py_NewRef(item);
    Py_SET_SIZE(list, 1);
    return 0;
}

static inline int cru_append(PyObject *list, PyObject *item) {
    Py_ssize_t size = PyList_GET_SIZE(list);
    if (size >= ((PyListObject *)list)->allocated)
        return cru_grow((PyListObject *)list, item);
    Py_INCREF(item);
    ((PyListObject *)list)->ob_item[size] = item;
    Py_SET_SIZE(list, size + 1);
    return 0;
}

/* A short list keeps its memory: it is a stack that will grow again. */
static inline PyObject *cru_pop(PyObject *list) {
    Py_ssize_t size = PyList_GET_SIZE(list);
    if (unlikely(size == 0 || ((PyListObject *)list)->allocated > 64))
        return CPyList_PopLast(list);
    PyObject *item = PyList_GET_ITEM(list, size - 1);
    Py_SET_SIZE(list, size - 1);
    return item;
}

static inline PyObject *cru_item(PyObject *list, CPyTagged index) {
    size_t at = (size_t)CPyTagged_ShortAsSsize_t(index);
    if (unlikely(!CPyTagged_CheckShort(index) || at >= (size_t)PyList_GET_SIZE(list)))
        return CPyList_GetItem(list, index);
    return Py_NewRef(PyList_GET_ITEM(list, at));
}

#define PyList_Append cru_append
#define CPyList_PopLast cru_pop
#define CPyList_GetItem cru_item
#define CPyList_GetItemShort cru_item

#endif
