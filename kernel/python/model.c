/* _kernel.Model: one run of adaptive blocks under a Coder's table, for Python. */
#include "module.h"
#include "../adaptive/model.h"
#include "../rows/rows.h"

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

static Status measure_rows(Model *model, Table *table, const Views *rows, size_t *total)
{
    Status status = model->speller.starts_row ? OK : DAMAGED;
    Output message;
    output_begin(&message, SIZE_MAX);
    for (size_t i = 0; i < rows->count && !status; i++) {
        message.size = 0;
        status = encode_under(&(Primer){.model = model}, table, rows->items[i], &message);
        *total += message.size;
    }
    output_free(&message);
    return status;
}

typedef enum { PRIME, MEASURE, ENCODE, DECODE } Work;

/* `*size` is the room in `out`. Encoding sets it to the payload's size, or to 0 if that does not fit.
 * Priming sets it to the bits that the leaves would take, and measuring to the bytes of the messages. */
static bool run(ModelObject *self, Work work, const Views *inputs, uint8_t *out, size_t *size)
{
    Model *model = exchange(self, NULL);
    if (!model)
        return unusable();
    const Bytes *texts = inputs->items;
    size_t bytes = work == DECODE ? *size : 0;
    for (size_t i = 0; i < inputs->count; i++)
        bytes += texts[i].size;
    Call call;
    Table *table = call_begin(&call, self->coder, MODEL_WORK * min_size(bytes, 1 << 20));
    const Status status = work == PRIME     ? model_prime(model, table, *texts, size)
                          : work == MEASURE ? measure_rows(model, table, inputs, size)
                          : work == ENCODE  ? model_encode(model, table, texts, inputs->count, out, *size, size)
                                            : model_decode(model, table, *texts, out, *size);
    const bool done = call_end(&call, status == OUTPUT_FULL ? OK : status);
    *size = status ? 0 : *size;
    if (status)
        free(model);
    else
        exchange(self, model);
    return done;
}

static bool run_on_one(ModelObject *self, Work work, PyObject *object, uint8_t *out, size_t *size)
{
    Bytes input;
    PyObject *owner = view_bytes(object, &input);
    const bool done = owner && run(self, work, &(Views){.items = &input, .count = 1}, out, size);
    Py_XDECREF(owner);
    return done;
}

static bool run_on_many(ModelObject *self, Work work, PyObject *objects, uint8_t *out, size_t *size)
{
    Views views;
    const bool done = views_open(&views, objects) && run(self, work, &views, out, size);
    views_release(&views);
    return done;
}

typedef bool Runner(ModelObject *self, Work work, PyObject *input, uint8_t *out, size_t *size);

static PyObject *prime(PyObject *self, PyObject *leaves)
{
    size_t bits = 0;
    return run_on_one((ModelObject *)self, PRIME, leaves, NULL, &bits) ? PyLong_FromSize_t(bits) : NULL;
}

static PyObject *measure(PyObject *self, PyObject *rows)
{
    size_t total = 0;
    return run_on_many((ModelObject *)self, MEASURE, rows, NULL, &total) ? PyLong_FromSize_t(total) : NULL;
}

static PyObject *convert(PyObject *self, Runner *runner, Work work, PyObject *args)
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
    const bool done = runner((ModelObject *)self, work, input, out, &size);
    PyObject *result = done ? PyBytes_FromStringAndSize((const char *)out, (Py_ssize_t)size) : NULL;
    PyMem_Free(out);
    return result;
}

static PyObject *encode(PyObject *self, PyObject *args) { return convert(self, run_on_one, ENCODE, args); }
static PyObject *encode_rows(PyObject *self, PyObject *args) { return convert(self, run_on_many, ENCODE, args); }
static PyObject *decode(PyObject *self, PyObject *args) { return convert(self, run_on_one, DECODE, args); }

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

/* The leaves that it has read, or the last of them if its ring has no room for all. */
static PyObject *history(PyObject *self, PyObject *unused)
{
    (void)unused;
    Model *model = exchange((ModelObject *)self, NULL);
    if (!model)
        return unusable();
    const size_t end = model->matcher.count, count = min_size(end, (size_t)model->leaf_mask + 1);
    PyObject *leaves = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)(count * sizeof(Leaf)));
    uint8_t *out = leaves ? (uint8_t *)PyBytes_AsString(leaves) : NULL;
    for (size_t at = end - count; out && at < end; at++) {
        *out++ = (uint8_t)model->leaves[at & model->leaf_mask];
        *out++ = (uint8_t)(model->leaves[at & model->leaf_mask] >> 8);
    }
    exchange((ModelObject *)self, model);
    return leaves;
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
    if (leaves)
        leaves_begin(leaves, model);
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
    int size_bits, of_characters = false, of_rows = false;
    const uint8_t *stand_ins = (const uint8_t *)"";
    Py_ssize_t count = 0;
    const bool parsed = coder_type && PyArg_ParseTuple(args, "O!i|py#p", coder_type, &coder, &size_bits,
                                                       &of_characters, &stand_ins, &count, &of_rows);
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
    if (model && of_rows)
        model_expect_rows(model);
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
    {"measure", measure, METH_O, NULL},
    {"encode", encode, METH_VARARGS, NULL},
    {"encode_rows", encode_rows, METH_VARARGS, NULL},
    {"decode", decode, METH_VARARGS, NULL},
    {"copy", copy, METH_NOARGS, NULL},
    {"history", history, METH_NOARGS, NULL},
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
