/* _kernel.LzRun: one run of LZ blocks, for Python. Its texts are short, so it keeps the GIL. */
#include "module.h"
#include "../lz/lz.h"

typedef struct {
    PyObject_HEAD
    LzRun *run; /* NULL once a call has failed */
} LzObject;

/* The result is empty if the call has failed. */
static PyObject *convert(PyObject *object, PyObject *const *args, Py_ssize_t count, bool decoding)
{
    LzObject *self = (LzObject *)object;
    if (count != 2)
        return PyErr_Format(PyExc_TypeError, "it takes bytes and a size");
    size_t size = PyLong_AsSize_t(args[1]);
    Bytes input;
    PyObject *owner = PyErr_Occurred() ? NULL : view_bytes(args[0], &input);
    if (!owner)
        return NULL;
    uint8_t *out = PyMem_Malloc(size);
    Status status = out ? DAMAGED : NO_MEMORY;
    BEGIN_LOCKED(self);
    if (out && self->run)
        status = decoding ? lz_decode(self->run, input, out, size) : lz_encode(self->run, input, out, size, &size);
    if (status) {
        lz_free(self->run);
        self->run = NULL;
    }
    END_LOCKED();
    PyObject *result = status == NO_MEMORY ? PyErr_NoMemory()
                                           : PyBytes_FromStringAndSize((const char *)out, status ? 0 : (Py_ssize_t)size);
    PyMem_Free(out);
    Py_DECREF(owner);
    return result;
}

static PyObject *encode(PyObject *self, PyObject *const *args, Py_ssize_t count)
{
    return convert(self, args, count, false);
}

static PyObject *decode(PyObject *self, PyObject *const *args, Py_ssize_t count)
{
    return convert(self, args, count, true);
}

static PyObject *wrap(PyTypeObject *type, LzRun *run)
{
    LzObject *self = run ? (LzObject *)PyType_GenericAlloc(type, 0) : NULL;
    if (!self) {
        lz_free(run);
        return PyErr_NoMemory();
    }
    self->run = run;
    return (PyObject *)self;
}

static PyObject *lz_object_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    const uint8_t *primer;
    Py_ssize_t size;
    return PyArg_ParseTuple(args, "y#", &primer, &size) ? wrap(type, lz_new((Bytes){primer, (size_t)size})) : NULL;
}

static PyObject *copy(PyObject *object, PyObject *unused)
{
    (void)unused;
    LzObject *self = (LzObject *)object;
    LzRun *run;
    BEGIN_LOCKED(self);
    run = self->run ? lz_copy(self->run) : NULL;
    END_LOCKED();
    return wrap(Py_TYPE(object), run);
}

static void lz_dealloc(PyObject *object)
{
    lz_free(((LzObject *)object)->run);
    free_instance(object);
}

static PyMethodDef methods[] = {
    {"encode", (PyCFunction)(void (*)(void))encode, METH_FASTCALL, NULL},
    {"decode", (PyCFunction)(void (*)(void))decode, METH_FASTCALL, NULL},
    {"copy", copy, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)lz_object_new},
    {Py_tp_dealloc, (void *)lz_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec lz_spec = {"robustcode.codec._kernel.LzRun", sizeof(LzObject), 0, Py_TPFLAGS_DEFAULT, slots};
