/* Python objects as the kernel's plain structures. Every function here needs the GIL. */
#ifndef ROBUSTCODE_ARGUMENTS_H
#define ROBUSTCODE_ARGUMENTS_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernel.h"

/* The bytes of many buffers, which stay where they are until `views_release`. */
typedef struct {
    PyObject *owners; /* a list of bytes objects, and of memoryviews for other buffers */
    Bytes *items;
    size_t count;
} Views;

/* A new reference to an object that keeps `*bytes` alive, or NULL with an exception. */
PyObject *view_bytes(PyObject *object, Bytes *bytes);
/* Call views_release whatever this returns. */
bool views_open(Views *views, PyObject *iterable);
void views_release(Views *views);
/* False, with an exception, unless a trie or a codebook can be built from these. */
bool check_symbols(const Bytes *symbols, size_t count);

#endif
