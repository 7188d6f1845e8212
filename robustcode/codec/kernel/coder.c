/* _kernel.Coder: the messages of one table, for Python.
 *
 * The coder's shelf is read and written only under the GIL. A call that lets go of the GIL works from a copy
 * of the shelf, and takes the GIL back for as long as it has something to load.
 */
#include "module.h"

#include <stdlib.h>

#include "bits.h"

enum {
    /* Below this, handing the GIL over costs more than the work. */
    DETACH_BYTES = 16384,
    STACK_BYTES = 2048,
    /* A bit can stand for a whole symbol, but text rarely decodes to more than this many times its message. */
    USUAL_EXPANSION = 6,
};

typedef struct {
    PyObject_HEAD
    Openings *openings;
    Shelf shelf;
    PyObject *load_code, *load_router;
} Coder;

typedef struct {
    Table table; /* first, so that `load` can find the call */
    Coder *coder;
    PyThreadState *detached;
    Shelf copy;
} Call;

static bool load_router(Coder *self)
{
    PyObject *content = PyObject_CallNoArgs(self->load_router), *owner = NULL;
    Bytes bytes;
    /* Python ran, so another thread may have got here first. */
    if (content && !self->shelf.router_known && content != Py_None && (owner = view_bytes(content, &bytes)) &&
        !(self->shelf.router = router_new(bytes, self->openings->code_count)))
        PyErr_NoMemory();
    Py_XDECREF(owner);
    Py_XDECREF(content);
    if (PyErr_Occurred())
        return false;
    return self->shelf.router_known = true;
}

static bool shelve(Shelf *shelf, Item item, unsigned number, const Code *code)
{
    if (item == SPELLER)
        return shelf->spellers[number] || (shelf->spellers[number] = speller_new(code));
    return shelf->books[number] || (shelf->books[number] = codebook_new(code));
}

static bool load_code(Coder *self, Item item, unsigned number)
{
    PyObject *content = PyObject_CallFunction(self->load_code, "I", number);
    Bytes bytes;
    PyObject *owner = content ? view_bytes(content, &bytes) : NULL;
    Code *code = owner ? code_new(bytes) : NULL;
    if (owner && (!code || (check_symbols(code->symbols, code->count) && !shelve(&self->shelf, item, number, code))))
        PyErr_NoMemory();
    free(code);
    Py_XDECREF(owner);
    Py_XDECREF(content);
    return !PyErr_Occurred();
}

static void detach(Call *call)
{
    call->copy = call->coder->shelf;
    call->table.shelf = &call->copy;
    call->detached = PyEval_SaveThread();
}

static bool load(Table *table, Item item, unsigned number)
{
    Call *call = (Call *)table;
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    const bool loaded = item == ROUTER ? load_router(call->coder) : load_code(call->coder, item, number);
    if (call->detached)
        detach(call);
    return loaded;
}

static Table *begin(Call *call, Coder *self, size_t work)
{
    call->table = (Table){self->openings, &self->shelf, load};
    call->coder = self;
    call->detached = NULL;
    if (work >= DETACH_BYTES)
        detach(call);
    return &call->table;
}

/* Take the GIL back. False, with an exception, unless the status is OK. */
static bool end(Call *call, Status status)
{
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    if (status == NO_MEMORY)
        PyErr_NoMemory();
    if (status == DAMAGED)
        PyErr_SetString(corrupt_error, "damaged message, or not one of this table");
    return status == OK;
}

/* The outputs of one call, back to back. It uses malloc, which needs no GIL. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    uint8_t stack[STACK_BYTES];
} Output;

static bool make_room(Output *output, size_t room)
{
    if (room <= output->capacity - output->size)
        return true;
    if (room > SIZE_MAX / 4 || output->size > SIZE_MAX / 4)
        return false;
    const size_t capacity = 2 * output->size + room;
    const bool on_stack = output->data == output->stack;
    uint8_t *data = realloc(on_stack ? NULL : output->data, capacity);
    if (!data)
        return false;
    if (on_stack)
        memcpy(data, output->stack, output->size);
    output->data = data, output->capacity = capacity;
    return true;
}

/* Add one input's result to the output, and give its size. */
typedef Status Convert(Table *table, Bytes input, Output *output, size_t *size);

static Status encode_into(Table *table, Bytes text, Output *output, size_t *size)
{
    if (!make_room(output, text.size + ENCODE_SLACK))
        return NO_MEMORY;
    return encode_message(table, text, output->data + output->size, size);
}

static Status decode_into(Table *table, Bytes message, Output *output, size_t *size)
{
    Status status = OUTPUT_FULL;
    for (size_t room = min_size(message.size, SIZE_MAX / USUAL_EXPANSION) * USUAL_EXPANSION; status == OUTPUT_FULL;) {
        if (!make_room(output, room))
            return NO_MEMORY;
        room = output->capacity - output->size;
        status = decode_message(table, message, output->data + output->size, room, size);
        room = 2 * room + 1;
    }
    return status;
}

/* Convert every input, and make each result a bytes object. On failure there are none. */
static bool convert_all(Coder *self, Convert *convert, const Bytes *inputs, size_t count, size_t work, size_t *sizes,
                        PyObject **results)
{
    Output output;
    output.data = output.stack, output.size = 0, output.capacity = sizeof output.stack;
    Call call;
    Table *table = begin(&call, self, work);
    Status status = OK;
    for (size_t i = 0; i < count && !(status = convert(table, inputs[i], &output, &sizes[i])); i++)
        output.size += sizes[i];

    bool converted = end(&call, status);
    const char *next = (const char *)output.data;
    for (size_t i = 0; converted && i < count; next += sizes[i++])
        if (!(converted = (results[i] = PyBytes_FromStringAndSize(next, (Py_ssize_t)sizes[i])) != NULL))
            for (size_t made = 0; made < i; made++)
                Py_DECREF(results[made]);
    if (output.data != output.stack)
        free(output.data);
    return converted;
}

static PyObject *convert_one(PyObject *self, Convert *convert, PyObject *object)
{
    Bytes input;
    size_t size;
    PyObject *owner = view_bytes(object, &input), *result = NULL;
    const bool converted = owner && convert_all((Coder *)self, convert, &input, 1, input.size, &size, &result);
    Py_XDECREF(owner);
    return converted ? result : NULL;
}

static PyObject *convert_many(PyObject *self, Convert *convert, PyObject *iterable)
{
    /* A batch at a time, so that its output is still in the cache when it is copied. */
    enum { BATCH = 1024 };
    size_t sizes[BATCH];
    PyObject *results[BATCH];
    Views views;
    PyObject *list = views_open(&views, iterable) ? PyList_New((Py_ssize_t)views.count) : NULL;
    for (size_t first = 0; list && first < views.count; first += BATCH) {
        const size_t count = min_size(BATCH, views.count - first);
        size_t work = 0;
        for (size_t i = 0; i < count; i++)
            work += views.items[first + i].size;
        if (PyErr_CheckSignals() < 0 || !convert_all((Coder *)self, convert, views.items + first, count, work, sizes, results))
            Py_CLEAR(list);
        for (size_t i = 0; list && i < count; i++)
            PyList_SetItem(list, (Py_ssize_t)(first + i), results[i]);
    }
    views_release(&views);
    return list;
}

static PyObject *encode(PyObject *self, PyObject *text) { return convert_one(self, encode_into, text); }
static PyObject *decode(PyObject *self, PyObject *message) { return convert_one(self, decode_into, message); }
static PyObject *encode_many(PyObject *self, PyObject *texts) { return convert_many(self, encode_into, texts); }
static PyObject *decode_many(PyObject *self, PyObject *messages) { return convert_many(self, decode_into, messages); }

/* One size for each message, and their sum. NULL, with an exception, if they are not that. */
static size_t *read_sizes(PyObject *sequence, size_t count, size_t *total)
{
    size_t *sizes = PyMem_New(size_t, count + 1);
    if (!sizes)
        PyErr_NoMemory();
    for (size_t i = 0; sizes && i < count && !PyErr_Occurred(); i++) {
        PyObject *item = PySequence_GetItem(sequence, (Py_ssize_t)i);
        sizes[i] = item ? PyLong_AsSize_t(item) : 0;
        Py_XDECREF(item);
        if (!PyErr_Occurred() && sizes[i] > PY_SSIZE_T_MAX - *total)
            PyErr_NoMemory();
        *total += sizes[i];
    }
    if (!PyErr_Occurred())
        return sizes;
    PyMem_Free(sizes);
    return NULL;
}

static PyObject *blocks(PyObject *self, PyObject *args)
{
    PyObject *messages, *sequence, *text = NULL;
    if (!PyArg_ParseTuple(args, "OO", &messages, &sequence))
        return NULL;
    Views views;
    size_t total = 0, *sizes = views_open(&views, messages) ? read_sizes(sequence, views.count, &total) : NULL;
    if (sizes && (text = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)total))) {
        uint8_t *out = (uint8_t *)PyBytes_AsString(text);
        Call call;
        if (!end(&call, decode_blocks(begin(&call, (Coder *)self, total), views.items, sizes, views.count, out)))
            Py_CLEAR(text);
    }
    PyMem_Free(sizes);
    views_release(&views);
    return text;
}

static PyObject *spans(PyObject *object, PyObject *argument)
{
    Coder *self = (Coder *)object;
    Bytes text;
    PyObject *owner = view_bytes(argument, &text);
    if (!owner)
        return NULL;
    Call call;
    Plan plan;
    PyObject *list = end(&call, plan_text(begin(&call, self, text.size), text, &plan)) ? PyList_New(0) : NULL;
    for (const Span *span = plan.spans; list && span < plan.spans + plan.count; span++) {
        const Py_ssize_t opening = span->opening ? span->opening - self->openings->openings : -1;
        PyObject *item = Py_BuildValue("nnnI", (Py_ssize_t)span->start, (Py_ssize_t)span->end, opening, span->gap);
        if (!item || PyList_Append(list, item) < 0)
            Py_CLEAR(list);
        Py_XDECREF(item);
    }
    plan_free(&plan);
    Py_DECREF(owner);
    return list;
}

static PyObject *coder_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    unsigned code_count;
    const char *content;
    Py_ssize_t size;
    PyObject *load_code, *load_router;
    if (!PyArg_ParseTuple(args, "Iy#OO", &code_count, &content, &size, &load_code, &load_router))
        return NULL;
    Coder *self = (Coder *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    self->load_code = Py_NewRef(load_code);
    self->load_router = Py_NewRef(load_router);
    if ((self->openings = openings_new((Bytes){(const uint8_t *)content, (size_t)size}, code_count)))
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return PyErr_NoMemory();
}

static void coder_dealloc(PyObject *object)
{
    Coder *self = (Coder *)object;
    for (size_t code = 0; code < MAX_CODES; code++) {
        speller_free(self->shelf.spellers[code]);
        free(self->shelf.books[code]);
    }
    free(self->shelf.router);
    free(self->openings);
    Py_DECREF(self->load_code);
    Py_DECREF(self->load_router);
    free_instance(object);
}

static PyMethodDef methods[] = {
    {"encode", encode, METH_O, NULL},
    {"decode", decode, METH_O, NULL},
    {"encode_many", encode_many, METH_O, NULL},
    {"decode_many", decode_many, METH_O, NULL},
    {"decode_blocks", blocks, METH_VARARGS, NULL},
    {"spans", spans, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)coder_new},
    {Py_tp_dealloc, (void *)coder_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec coder_spec = {"robustcode.codec._kernel.Coder", sizeof(Coder), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
