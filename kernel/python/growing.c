/* _kernel.GrowingRun: one run of blocks under a growing code, for Python. */
#include "module.h"
#include "../prefix/used.h"

typedef struct {
    PyObject_HEAD
    PyObject *coder; /* NULL in a decoder */
    GrowingRun *run; /* NULL while a call has it, and for good once a call has failed */
} GrowingObject;

/* Returns the run that was there. */
static GrowingRun *exchange(GrowingObject *self, GrowingRun *run)
{
    GrowingRun *old;
    BEGIN_LOCKED(self);
    old = self->run;
    self->run = run;
    END_LOCKED();
    return old;
}

/* False with an exception. `*size` is the room in `out`, and then what was written, or 0 if the run has failed. */
static bool convert_into(GrowingObject *self, Bytes input, uint8_t *out, size_t *size)
{
    GrowingRun *run = exchange(self, NULL);
    Status status = DAMAGED;
    bool raised = false;
    if (run && self->coder) {
        Call call;
        status = growing_encode(run, call_begin(&call, self->coder, input.size), input, out, *size, size);
        raised = !call_end(&call, status == OUTPUT_FULL ? OK : status);
    } else if (run) {
        status = growing_decode(run, input, out, *size);
        if ((raised = status == NO_MEMORY))
            PyErr_NoMemory();
    }
    if (status) {
        growing_free(run);
        *size = 0;
    } else {
        exchange(self, run);
    }
    return !raised;
}

static PyObject *convert(PyObject *self, PyObject *const *args, Py_ssize_t count)
{
    if (count != 2)
        return PyErr_Format(PyExc_TypeError, "it takes bytes and a size");
    size_t size = PyLong_AsSize_t(args[1]);
    Bytes input;
    PyObject *owner = PyErr_Occurred() ? NULL : view_bytes(args[0], &input), *result = NULL;
    if (!owner)
        return NULL;
    uint8_t *out = PyMem_Malloc(size);
    if (!out)
        PyErr_NoMemory();
    else if (convert_into((GrowingObject *)self, input, out, &size))
        result = PyBytes_FromStringAndSize((const char *)out, (Py_ssize_t)size);
    PyMem_Free(out);
    Py_DECREF(owner);
    return result;
}

static PyObject *growing_object_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    PyObject *coder_type = PyObject_GetAttrString(PyType_GetModule(type), "Coder"), *coder = NULL;
    const bool parsed = coder_type && PyArg_ParseTuple(args, "|O!", coder_type, &coder);
    Py_XDECREF(coder_type);
    if (!parsed)
        return NULL;
    GrowingRun *run = growing_new();
    GrowingObject *self = run ? (GrowingObject *)PyType_GenericAlloc(type, 0) : NULL;
    if (!self) {
        growing_free(run);
        return PyErr_NoMemory();
    }
    self->coder = Py_XNewRef(coder);
    self->run = run;
    return (PyObject *)self;
}

static void growing_dealloc(PyObject *object)
{
    GrowingObject *self = (GrowingObject *)object;
    growing_free(self->run);
    Py_XDECREF(self->coder);
    free_instance(object);
}

static PyMethodDef methods[] = {
    {"convert", (PyCFunction)(void (*)(void))convert, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)growing_object_new},
    {Py_tp_dealloc, (void *)growing_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec growing_spec = {"robustcode.codec._kernel.GrowingRun", sizeof(GrowingObject), 0, Py_TPFLAGS_DEFAULT, slots};
