/* What the files that speak to Python share. Every function here needs the GIL. */
#ifndef ROBUSTCODE_MODULE_H
#define ROBUSTCODE_MODULE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../bits.h"

/* arguments.c */

/* The bytes of many buffers, which do not move until `views_release`. */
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
/* One size for each message, and their sum. NULL, with an exception, if they are not that. */
size_t *read_sizes(PyObject *sequence, size_t count, size_t *total);

/* coder.c */

typedef struct Coder Coder;

typedef struct {
    Table table; /* first, so that `load` can find the call */
    Coder *coder;
    PyThreadState *detached;
    Cache copy;
} Call;

/* A Coder's table for one call. It lets go of the GIL if there are many bytes of `work`. */
Table *call_begin(Call *call, PyObject *coder, size_t work);
/* Take the GIL back; this alone is called without it. False, with an exception, unless the status is OK. */
bool call_end(Call *call, Status status);

/* module.c. `_kernel.pyi` gives the signatures of the types. */

extern PyType_Spec coder_spec, model_spec, parser_spec;

/* The last step in deallocating an instance of a heap type. */
void free_instance(PyObject *object);

#endif
