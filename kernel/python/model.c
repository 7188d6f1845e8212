/* _kernel.Model: one run of adaptive blocks under a Coder's table, for Python. */
#include "module.h"
#include "../adaptive/model.h"

typedef struct {
    PyObject_HEAD
    PyObject *coder;
    Model *model; /* NULL while a call has it, and for good once a call has failed */
} ModelObject;

static PyObject *wrap(PyTypeObject *type, PyObject *coder, Model *model)
{
    ModelObject *self = model ? (ModelObject *)PyType_GenericAlloc(type, 0) : NULL;
    if (!self) {
        free(model);
        return PyErr_NoMemory();
    }
    self->coder = Py_NewRef(coder);
    self->model = model;
    return (PyObject *)self;
}

static PyObject *unusable(void) { return PyErr_Format(PyExc_RuntimeError, "this model is in use, or has failed"); }

/* Returns the model that was there. */
static Model *exchange(ModelObject *self, Model *model)
{
    Model *old;
    BEGIN_LOCKED(self);
    old = self->model;
    self->model = model;
    END_LOCKED();
    return old;
}

typedef enum { PRIME, ENCODE, DECODE } Work;

/* `*size` is the room in `out`. Encoding sets it to the payload's size, or to 0 if that does not fit.
 * Priming sets it to the bits that the leaves would take. */
static bool run(ModelObject *self, Work work, PyObject *object, uint8_t *out, size_t *size)
{
    Bytes input;
    PyObject *owner = view_bytes(object, &input);
    Model *model = owner ? exchange(self, NULL) : NULL;
    bool done = false;
    if (owner && !model)
        unusable();
    if (model) {
        Call call;
        /* A byte is about as much work here as 64 are under a prefix code. */
        Table *table = call_begin(&call, self->coder, 64 * min_size(work == DECODE ? *size : input.size, 1 << 20));
        const Status status = work == PRIME    ? model_prime(model, table, input, size)
                              : work == ENCODE ? model_encode(model, table, input, out, *size, size)
                                               : model_decode(model, table, input, out, *size);
        done = call_end(&call, status == OUTPUT_FULL ? OK : status);
        *size = status ? 0 : *size;
        if (status)
            free(model);
        else
            exchange(self, model);
    }
    Py_XDECREF(owner);
    return done;
}

static PyObject *prime(PyObject *self, PyObject *leaves)
{
    size_t bits = 0;
    return run((ModelObject *)self, PRIME, leaves, NULL, &bits) ? PyLong_FromSize_t(bits) : NULL;
}

static PyObject *convert(PyObject *self, Work work, PyObject *args)
{
    PyObject *input;
    Py_ssize_t room;
    if (!PyArg_ParseTuple(args, "On", &input, &room))
        return NULL;
    if (room < 0)
        return PyErr_Format(PyExc_ValueError, "a size cannot be negative");
    size_t size = (size_t)room;
    uint8_t *out = PyMem_Malloc(size);
    if (!out)
        return PyErr_NoMemory();
    const bool done = run((ModelObject *)self, work, input, out, &size);
    PyObject *result = done ? PyBytes_FromStringAndSize((const char *)out, (Py_ssize_t)size) : NULL;
    PyMem_Free(out);
    return result;
}

static PyObject *encode(PyObject *self, PyObject *args) { return convert(self, ENCODE, args); }
static PyObject *decode(PyObject *self, PyObject *args) { return convert(self, DECODE, args); }

static PyObject *copy(PyObject *object, PyObject *unused)
{
    (void)unused;
    ModelObject *self = (ModelObject *)object;
    bool usable;
    Model *model;
    BEGIN_LOCKED(self);
    usable = self->model;
    model = usable ? model_copy(self->model) : NULL;
    END_LOCKED();
    return usable ? wrap(Py_TYPE(object), self->coder, model) : unusable();
}

/* The leaves that the encoder would choose for a text at the start of a run. The model is not changed. */
static PyObject *leaves_of(PyObject *self, PyObject *args)
{
    const uint8_t *text;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &text, &size))
        return NULL;
    Model *model = exchange((ModelObject *)self, NULL);
    if (!model)
        return unusable();
    Leaves *leaves = PyMem_Malloc(sizeof(Leaves));
    PyObject *all = leaves ? PyBytes_FromStringAndSize(NULL, 0) : PyErr_NoMemory();
    if (leaves) {
        leaves->stand_ins = model->stand_ins;
        leaves->code = NO_CODE;
    }
    for (size_t at = 0; all && at < (size_t)size;) {
        Call call;
        Table *table = call_begin(&call, ((ModelObject *)self)->coder, 0);
        const bool chosen = call_end(&call, choose_leaves(table, (Bytes){text, (size_t)size}, &at, leaves));
        const Py_ssize_t added = (Py_ssize_t)(leaves->count * sizeof(Leaf));
        /* With NULL, this sets `all` to NULL too. */
        PyBytes_ConcatAndDel(&all, chosen ? PyBytes_FromStringAndSize((const char *)leaves->items, added) : NULL);
    }
    PyMem_Free(leaves);
    exchange((ModelObject *)self, model);
    return all;
}

static PyObject *model_object_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    PyObject *coder_type = PyObject_GetAttrString(PyType_GetModule(type), "Coder"), *coder;
    int size_bits, of_characters = false;
    const uint8_t *stand_ins = (const uint8_t *)"";
    Py_ssize_t count = 0;
    const bool parsed = coder_type && PyArg_ParseTuple(args, "O!i|py#", coder_type, &coder, &size_bits,
                                                       &of_characters, &stand_ins, &count);
    Py_XDECREF(coder_type);
    if (!parsed)
        return NULL;
    if (size_bits < MIN_SIZE_BITS || size_bits > MAX_SIZE_BITS)
        return PyErr_Format(PyExc_ValueError, "a model has %d to %d size bits", MIN_SIZE_BITS, MAX_SIZE_BITS);
    Model *model = model_new((unsigned)size_bits, of_characters ? CHARACTERS : TOKENS);
    if (model && model_set_stand_ins(model, codec_table(((Coder *)coder)->codec), (Bytes){stand_ins, (size_t)count})) {
        free(model);
        return PyErr_Format(PyExc_ValueError, "a stand-in must be a code with a tree");
    }
    return wrap(type, coder, model);
}

static void model_dealloc(PyObject *object)
{
    ModelObject *self = (ModelObject *)object;
    free(self->model);
    Py_DECREF(self->coder);
    free_instance(object);
}

static PyMethodDef methods[] = {
    {"prime", prime, METH_O, NULL},
    {"encode", encode, METH_VARARGS, NULL},
    {"decode", decode, METH_VARARGS, NULL},
    {"copy", copy, METH_NOARGS, NULL},
    {"leaves", leaves_of, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)model_object_new},
    {Py_tp_dealloc, (void *)model_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec model_spec = {"robustcode.codec._kernel.Model", sizeof(ModelObject), 0, Py_TPFLAGS_DEFAULT, slots};
