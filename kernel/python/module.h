/* The binding for Python, `robustcode.codec._kernel`. No file outside this folder knows of Python. */
#ifndef ROBUSTCODE_MODULE_H
#define ROBUSTCODE_MODULE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../bits.h"

/* Between these two, no other thread touches the object, unless this one calls Python code or waits. */
#ifdef Py_GIL_DISABLED
enum { FREE_THREADED = true };
#define BEGIN_LOCKED(object) Py_BEGIN_CRITICAL_SECTION(object)
#define END_LOCKED() Py_END_CRITICAL_SECTION()
#else
enum { FREE_THREADED = false };
#define BEGIN_LOCKED(object) {
#define END_LOCKED() }
#endif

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

/* call.c */

typedef struct {
    PyObject_HEAD
    Codec *codec;
    PyObject *load_section, *corrupt_error;
    PyObject *fetched; /* it owns the section that the kernel is reading */
} Coder;

/* Its host is a Coder. */
Fetch fetch_section;
BuildEncodeTable build_detached;

typedef struct {
    Table table; /* first, so that `load` can find the call */
    Coder *coder;
    PyThreadState *detached;
    Cache copy;
} Call;

/* Under the adaptive model, a byte is about as much work as so many are under a prefix code. */
enum { MODEL_WORK = 64 };

/* A Coder's table for one call. It lets go of the GIL if there are many bytes of `work`. */
Table *call_begin(Call *call, PyObject *coder, size_t work);
/* Take the GIL back; this alone is called without it. Then as `succeeded`. */
bool call_end(Call *call, Status status);
/* False, with an exception, unless the status is OK. */
bool succeeded(const Coder *coder, Status status);

/* parser.c */

/* A method of Coder. */
PyObject *coded_texts(PyObject *coder, PyObject *iterable);

/* words.c */

PyObject *words_of_messages(PyObject *module, PyObject *args);
PyObject *messages_of_words(PyObject *module, PyObject *words);

/* module.c. `_kernel.pyi` gives the signatures of the types. */

extern PyType_Spec coder_spec, growing_spec, lz_spec, model_spec, parser_spec;

/* The last step in deallocating an instance of a heap type. */
void free_instance(PyObject *object);

#endif
