/* _kernel.Coder: the messages of one table, for Python.
 *
 * The coder's cache is read and written only under the GIL. A call that lets go of the GIL works from a copy
 * of the cache, and takes the GIL back for as long as it has something to load.
 */
#include "module.h"
#include "symbols.h"

enum {
    /* Below this, handing the GIL over costs more than the work. */
    DETACH_BYTES = 16384,
    STACK_BYTES = 4096,
    /* A bit can stand for a whole symbol, but text rarely decodes to more than this many times its message. */
    USUAL_EXPANSION = 6,
};

struct Coder {
    PyObject_HEAD
    Openings *openings;
    Cache cache;
    Workspace *spare; /* NULL while a call has it */
    PyObject *load_code, *load_router, *corrupt_error;
};

static Status load_section(Coder *self, CacheItem item, unsigned number)
{
    if (item == TREE && number == BYTE_CODE)
        return cache_fill(&self->cache, self->openings, item, number, (Bytes){NULL, 0});
    PyObject *content =
        item == ROUTER ? PyObject_CallNoArgs(self->load_router) : PyObject_CallFunction(self->load_code, "I", number);
    Bytes bytes;
    PyObject *owner = content ? view_bytes(content, &bytes) : NULL;
    const Status status = owner ? cache_fill(&self->cache, self->openings, item, number, bytes) : LOAD_FAILED;
    Py_XDECREF(owner);
    Py_XDECREF(content);
    return status;
}

static void detach(Call *call)
{
    call->copy = call->coder->cache;
    call->table.cache = &call->copy;
    call->detached = PyEval_SaveThread();
}

static Status load(Table *table, CacheItem item, unsigned number)
{
    Call *call = (Call *)table;
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    const Status status = load_section(call->coder, item, number);
    if (call->detached)
        detach(call);
    return status;
}

Table *call_begin(Call *call, PyObject *coder, size_t work)
{
    Coder *self = (Coder *)coder;
    call->table = (Table){self->spare, self->openings, &self->cache, load};
    self->spare = NULL;
    call->coder = self;
    call->detached = NULL;
    if (work >= DETACH_BYTES)
        detach(call);
    return &call->table;
}

bool call_end(Call *call, Status status)
{
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    if (call->coder->spare)
        free(call->table.workspace);
    else
        call->coder->spare = call->table.workspace;
    if (status == NO_MEMORY)
        PyErr_NoMemory();
    if (status == DAMAGED || status == OUTPUT_FULL)
        PyErr_SetString(call->coder->corrupt_error, "damaged message, or not one of this table");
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
    output->data = data;
    output->capacity = capacity;
    return true;
}

/* Add one input's result to the output, and give its size. */
typedef Status Convert(Table *table, Bytes input, Output *output, size_t *size);

static Status encode_into(Table *table, Bytes text, Output *output, size_t *size)
{
    if (!make_room(output, encode_room(text.size)))
        return NO_MEMORY;
    return encode_message(table, text, output->data + output->size, size);
}

static Status encode_block_into(Table *table, Bytes text, Output *output, size_t *size)
{
    if (!make_room(output, encode_room(text.size)))
        return NO_MEMORY;
    return encode_block(table, text, output->data + output->size, size);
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

/* Convert every input. False, with an exception, on failure. Call `output_free` whatever this returns. */
static bool convert_all(PyObject *self, Convert *convert, const Bytes *inputs, size_t count, Output *output,
                        size_t *sizes)
{
    output->data = output->stack;
    output->size = 0;
    output->capacity = sizeof output->stack;
    size_t work = 0;
    for (size_t i = 0; i < count; i++)
        work += inputs[i].size;
    Call call;
    Table *table = call_begin(&call, self, work);
    Status status = OK;
    for (size_t i = 0; i < count && !status; i++) {
        status = convert(table, inputs[i], output, &sizes[i]);
        output->size += status ? 0 : sizes[i];
    }
    return call_end(&call, status);
}

static void output_free(Output *output)
{
    if (output->data != output->stack)
        free(output->data);
}

static PyObject *convert_one(PyObject *self, Convert *convert, PyObject *object)
{
    Bytes input;
    PyObject *owner = view_bytes(object, &input), *result = NULL;
    if (!owner)
        return NULL;
    Output output;
    size_t size;
    if (convert_all(self, convert, &input, 1, &output, &size))
        result = PyBytes_FromStringAndSize((const char *)output.data, (Py_ssize_t)size);
    output_free(&output);
    Py_DECREF(owner);
    return result;
}

/* A batch at a time, so that its output is still in the processor's cache when it is copied. */
static PyObject *convert_many(PyObject *self, Convert *convert, PyObject *iterable)
{
    enum { BATCH = 512 };
    size_t sizes[BATCH];
    Views views;
    PyObject *list = views_open(&views, iterable) ? PyList_New((Py_ssize_t)views.count) : NULL;
    for (size_t first = 0; list && first < views.count; first += BATCH) {
        const size_t count = min_size(BATCH, views.count - first);
        Output output;
        if (!convert_all(self, convert, views.items + first, count, &output, sizes) || PyErr_CheckSignals() < 0)
            Py_CLEAR(list);
        for (size_t i = 0, at = 0; list && i < count; at += sizes[i], i++) {
            PyObject *result = PyBytes_FromStringAndSize((const char *)output.data + at, (Py_ssize_t)sizes[i]);
            if (!result || PyList_SetItem(list, (Py_ssize_t)(first + i), result) < 0)
                Py_CLEAR(list);
        }
        output_free(&output);
    }
    views_release(&views);
    return list;
}

static PyObject *encode(PyObject *self, PyObject *text) { return convert_one(self, encode_into, text); }
static PyObject *encode_one_block(PyObject *self, PyObject *text) { return convert_one(self, encode_block_into, text); }
static PyObject *decode(PyObject *self, PyObject *message) { return convert_one(self, decode_into, message); }
static PyObject *encode_many(PyObject *self, PyObject *texts) { return convert_many(self, encode_into, texts); }
static PyObject *decode_many(PyObject *self, PyObject *messages) { return convert_many(self, decode_into, messages); }

static PyObject *decode_many_blocks(PyObject *self, PyObject *args)
{
    PyObject *messages, *sequence;
    if (!PyArg_ParseTuple(args, "OO", &messages, &sequence))
        return NULL;
    Views views;
    size_t total = 0, *sizes = views_open(&views, messages) ? read_sizes(sequence, views.count, &total) : NULL;
    PyObject *text = sizes ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)total) : NULL;
    if (text) {
        uint8_t *out = (uint8_t *)PyBytes_AsString(text);
        Call call;
        Table *table = call_begin(&call, self, total);
        if (!call_end(&call, decode_blocks(table, views.items, sizes, views.count, out)))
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
    Table *table = call_begin(&call, object, text.size);
    PyObject *list = call_end(&call, plan_text(table, text, &plan)) ? PyList_New(0) : NULL;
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
    PyObject *load_code, *load_router, *corrupt_error;
    if (!PyArg_ParseTuple(args, "Iy#OOO", &code_count, &content, &size, &load_code, &load_router, &corrupt_error))
        return NULL;
    Coder *self = (Coder *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    self->load_code = Py_NewRef(load_code);
    self->load_router = Py_NewRef(load_router);
    self->corrupt_error = Py_NewRef(corrupt_error);
    self->openings = openings_new((Bytes){(const uint8_t *)content, (size_t)size}, code_count);
    if (self->openings)
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return PyErr_NoMemory();
}

static void coder_dealloc(PyObject *object)
{
    Coder *self = (Coder *)object;
    cache_free(&self->cache);
    free(self->openings);
    free(self->spare);
    Py_DECREF(self->load_code);
    Py_DECREF(self->load_router);
    Py_DECREF(self->corrupt_error);
    free_instance(object);
}

static PyMethodDef methods[] = {
    {"encode", encode, METH_O, NULL},
    {"decode", decode, METH_O, NULL},
    {"encode_many", encode_many, METH_O, NULL},
    {"decode_many", decode_many, METH_O, NULL},
    {"encode_block", encode_one_block, METH_O, NULL},
    {"decode_blocks", decode_many_blocks, METH_VARARGS, NULL},
    {"spans", spans, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)coder_new},
    {Py_tp_dealloc, (void *)coder_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec coder_spec = {"robustcode.codec.messages._kernel.Coder", sizeof(Coder), 0,
                          Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
