/* _kernel.Coder: the messages of one table, for Python. */
#include "module.h"

#include "../prefix/used.h"
#include "../rows/rows.h"

static PyObject *to_python(const uint8_t *data, size_t size)
{
    return PyBytes_FromStringAndSize((const char *)data, (Py_ssize_t)size);
}

/* One output, or a pair of them, if the call succeeded. Both are freed. */
static PyObject *take_outputs(bool done, Output *first, Output *second)
{
    PyObject *result = done ? to_python(first->data, first->size) : NULL;
    if (result && second)
        result = Py_BuildValue("NN", result, to_python(second->data, second->size));
    output_free(first);
    if (second)
        output_free(second);
    return result;
}

static PyObject *convert_within(PyObject *self, Convert *convert, PyObject *object, size_t most)
{
    Bytes input;
    PyObject *owner = view_bytes(object, &input);
    if (!owner)
        return NULL;
    Call call;
    Output output;
    output_begin(&output, most);
    Table *table = call_begin(&call, self, input.size);
    PyObject *result = take_outputs(call_end(&call, convert(table, input, &output)), &output, NULL);
    Py_DECREF(owner);
    return result;
}

static PyObject *convert_one(PyObject *self, Convert *convert, PyObject *object)
{
    return convert_within(self, convert, object, SIZE_MAX);
}

static PyObject *convert_many(PyObject *self, Convert *convert, PyObject *iterable)
{
    Views views;
    PyObject *list = views_open(&views, iterable) ? PyList_New((Py_ssize_t)views.count) : NULL;
    Batch *batch = list ? batch_new(views.count, SIZE_MAX) : NULL;
    if (list && !batch) {
        Py_CLEAR(list);
        PyErr_NoMemory();
    }
    for (size_t first = 0; list && first < views.count; first += batch->count) {
        for (batch_clear(batch); first + batch->count < views.count && batch_has_room(batch);)
            batch_add(batch, views.items[first + batch->count]);
        Call call;
        Table *table = call_begin(&call, self, batch->bytes);
        if (!call_end(&call, batch_convert(table, convert, batch)) || PyErr_CheckSignals() < 0)
            Py_CLEAR(list);
        for (size_t i = 0; list && i < batch->count; i++) {
            PyObject *result = to_python(batch->rows[i].data, batch->rows[i].size);
            if (!result || PyList_SetItem(list, (Py_ssize_t)(first + i), result) < 0)
                Py_CLEAR(list);
        }
    }
    batch_free(batch);
    views_release(&views);
    return list;
}

static size_t offset_bytes(bool narrow) { return narrow ? sizeof(int32_t) : sizeof(int64_t); }

static Column column_of(const Py_buffer *data, const Py_buffer *offsets, bool narrow)
{
    uint8_t *bytes = data->len ? data->buf : offsets->buf; /* never NULL */
    const size_t size = min_size((size_t)data->len, narrow ? INT32_MAX : SIZE_MAX);
    return (Column){bytes, offsets->buf, size, (size_t)offsets->len / offset_bytes(narrow) - 1, narrow};
}

static PyObject *convert_buffers(PyObject *self, Convert *convert, PyObject *args)
{
    Py_buffer buffers[4];
    int utf8 = false, narrow = false;
    if (!PyArg_ParseTuple(args, "(y*y*)(w*w*)|pp", &buffers[0], &buffers[1], &buffers[2], &buffers[3], &utf8, &narrow))
        return NULL;
    PyObject *result = NULL;
    if (buffers[1].len == buffers[3].len && (size_t)buffers[1].len >= offset_bytes(narrow)) {
        const Column in = column_of(&buffers[0], &buffers[1], narrow), out = column_of(&buffers[2], &buffers[3], narrow);
        Call call;
        size_t rows;
        Table *table = call_begin(&call, self, in.size + in.rows);
        if (call_end(&call, convert_column(table, convert, utf8, in, out, &rows)))
            result = PyLong_FromSize_t(rows);
    } else {
        PyErr_SetString(PyExc_ValueError, "both columns need the same number of offsets, and at least 1");
    }
    for (size_t i = 0; i < 4; i++)
        PyBuffer_Release(&buffers[i]);
    return result;
}

static PyObject *encode_body(PyObject *self, PyObject *args)
{
    const uint8_t *text;
    Py_ssize_t size;
    unsigned short share;
    int primed = false;
    if (!PyArg_ParseTuple(args, "y#H|p", &text, &size, &share, &primed))
        return NULL;
    if (!share || size > MAX_BLOCK_BYTES)
        return PyErr_Format(PyExc_ValueError, "share must be 1 or more, and a text at most %d bytes", MAX_BLOCK_BYTES);
    Call call;
    Output body, ends;
    output_begin(&body, SIZE_MAX);
    output_begin(&ends, SIZE_MAX);
    Table *table = call_begin(&call, self, (size_t)size);
    const Status status = encode_lines(table, primed, (Bytes){text, (size_t)size}, share, &body, &ends);
    return take_outputs(call_end(&call, status), &body, &ends);
}

static Status prefix_lines(Table *table, Bytes body, Output *text) { return decode_lines(table, false, body, text); }
static Status primed_lines(Table *table, Bytes body, Output *text) { return decode_lines(table, true, body, text); }

static PyObject *decode_body(PyObject *self, PyObject *args)
{
    PyObject *body;
    int primed = false;
    if (!PyArg_ParseTuple(args, "O|p", &body, &primed))
        return NULL;
    return convert_within(self, primed ? primed_lines : prefix_lines, body, MAX_BLOCK_BYTES);
}

static PyObject *decode_one_line(PyObject *self, PyObject *const *args, Py_ssize_t count)
{
    if (count != 3 && count != 4)
        return PyErr_Format(PyExc_TypeError, "decode_line takes 3 or 4 arguments");
    const bool primed = count == 4 && args[3] == Py_True;
    const size_t share = PyLong_AsSize_t(args[1]), number = PyErr_Occurred() ? 0 : PyLong_AsSize_t(args[2]);
    if (!share)
        PyErr_SetString(PyExc_ValueError, "share must be 1 or more");
    Bytes body, line;
    PyObject *owner = PyErr_Occurred() ? NULL : view_bytes(args[0], &body);
    if (!owner)
        return NULL;
    Call call;
    Output text;
    output_begin(&text, MAX_BLOCK_BYTES);
    Table *table = call_begin(&call, self, body.size);
    const bool done = call_end(&call, decode_line(table, primed, body, share, number, &text, &line));
    PyObject *result = done ? to_python(line.data, line.size) : NULL;
    output_free(&text);
    Py_DECREF(owner);
    return result;
}

static PyObject *encode(PyObject *self, PyObject *text) { return convert_one(self, encode_into, text); }
static PyObject *encode_one_block(PyObject *self, PyObject *text) { return convert_one(self, encode_block_into, text); }
static PyObject *decode(PyObject *self, PyObject *message) { return convert_one(self, decode_into, message); }
static PyObject *encode_many(PyObject *self, PyObject *texts) { return convert_many(self, encode_into, texts); }
static PyObject *decode_many(PyObject *self, PyObject *messages) { return convert_many(self, decode_into, messages); }
static PyObject *encode_column(PyObject *self, PyObject *args) { return convert_buffers(self, encode_into, args); }
static PyObject *decode_column(PyObject *self, PyObject *args) { return convert_buffers(self, decode_into, args); }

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

/* The list is cleared if that fails. */
static void append(PyObject **list, PyObject *item)
{
    if (!item || PyList_Append(*list, item) < 0)
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

static PyObject *spans(PyObject *object, PyObject *args)
{
    PyObject *argument;
    int is_block;
    if (!PyArg_ParseTuple(args, "Op", &argument, &is_block))
        return NULL;
    Bytes text;
    PyObject *owner = view_bytes(argument, &text);
    if (!owner)
        return NULL;
    Call call;
    Plan plan;
    Table *table = call_begin(&call, object, text.size);
    const Status status = is_block ? plan_block(table, text, &plan) : plan_text(table, text, &plan);
    PyObject *list = call_end(&call, status) ? PyList_New(0) : NULL;
    for (const Span *span = plan.spans; list && span < plan.spans + plan.count; span++) {
        const Py_ssize_t opening = span->opening ? span->opening - table->openings->openings : -1;
        append(&list, Py_BuildValue("nnnI", (Py_ssize_t)span->start, (Py_ssize_t)span->end, opening, span->gap));
    }
    plan_free(&plan);
    Py_DECREF(owner);
    return list;
}

static PyObject *usage_to_python(const Usage *usage)
{
    PyObject *symbols = PyList_New(0);
    for (size_t i = 0; symbols && i < usage->symbols.slot_count; i++) {
        const Entry *entry = &usage->symbols.slots[i];
        if (entry->key)
            append(&symbols, Py_BuildValue("By#BI", entry->code, entry->text, (Py_ssize_t)entry->size, entry->length,
                                           (unsigned)entry->value));
    }
    return symbols ? Py_BuildValue("Ny#", symbols, usage->openings, (Py_ssize_t)sizeof usage->openings) : NULL;
}

static PyObject *usage_of(PyObject *self, PyObject *args)
{
    PyObject *texts, *result = NULL;
    int are_lines;
    if (!PyArg_ParseTuple(args, "Op", &texts, &are_lines))
        return NULL;
    Usage *usage = calloc(1, sizeof(Usage));
    if (!usage)
        return PyErr_NoMemory();
    Views views;
    if (views_open(&views, texts)) {
        size_t work = 0;
        for (size_t i = 0; i < views.count; i++)
            work += views.items[i].size;
        Call call;
        Status status = OK;
        Table *table = call_begin(&call, self, work);
        for (size_t i = 0; !status && i < views.count; i++)
            status = add_usage(table, views.items[i], are_lines, usage);
        result = call_end(&call, status) ? usage_to_python(usage) : NULL;
    }
    views_release(&views);
    free(usage->symbols.slots);
    free(usage);
    return result;
}

static PyObject *coder_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    unsigned code_count;
    const char *content;
    Py_ssize_t size;
    PyObject *load_section, *corrupt_error;
    int id = NO_ID;
    if (!PyArg_ParseTuple(args, "Iy#OO|i", &code_count, &content, &size, &load_section, &corrupt_error, &id))
        return NULL;
    Coder *self = (Coder *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    self->load_section = Py_NewRef(load_section);
    self->corrupt_error = Py_NewRef(corrupt_error);
    const Bytes openings = {(const uint8_t *)content, (size_t)size};
    if (succeeded(self, codec_open(&self->codec, code_count, id, openings, fetch_section, self))) {
        codec_build_with(self->codec, build_detached);
        return (PyObject *)self;
    }
    Py_DECREF((PyObject *)self);
    return NULL;
}

static void coder_dealloc(PyObject *object)
{
    Coder *self = (Coder *)object;
    codec_close(self->codec);
    Py_DECREF(self->load_section);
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
    {"encode_column", encode_column, METH_VARARGS, NULL},
    {"decode_column", decode_column, METH_VARARGS, NULL},
    {"encode_lines", encode_body, METH_VARARGS, NULL},
    {"decode_lines", decode_body, METH_VARARGS, NULL},
    {"decode_line", (PyCFunction)(void (*)(void))decode_one_line, METH_FASTCALL, NULL},
    {"spans", spans, METH_VARARGS, NULL},
    {"coded_texts", coded_texts, METH_O, NULL},
    {"usage", usage_of, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)coder_new},
    {Py_tp_dealloc, (void *)coder_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec coder_spec = {"robustcode.codec._kernel.Coder", sizeof(Coder), 0,
                          Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
