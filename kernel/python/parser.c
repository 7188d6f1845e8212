/* What training and reports ask of the encoder: greedy parsing alone, and the text that it would parse. */
#include "module.h"
#include "../prefix/symbols.h"

typedef struct {
    PyObject_HEAD
    Node *trie;
    uint32_t count;
} Parser;

enum { RECORD_BYTES = MAX_SYMBOL_BYTES + 1 };

typedef struct {
    int64_t start, end;
} Bounds;

static Bounds bounds_at(const char *packed, size_t i)
{
    Bounds bounds;
    memcpy(&bounds, packed + i * sizeof bounds, sizeof bounds);
    return bounds;
}

/* `numbers` has room for one more than each slice has bytes. Returns how many it now holds. */
static size_t parse_slices(const Parser *self, const uint8_t *data, const char *packed, size_t slices, Parse *parse,
                           uint32_t *numbers)
{
    size_t count = 0;
    for (size_t i = 0; i < slices; i++) {
        const Bounds bounds = bounds_at(packed, i);
        for (Bytes rest = {data + bounds.start, (size_t)(bounds.end - bounds.start)}; rest.size;) {
            const size_t size = min_size(rest.size, MAX_PARSE_BYTES);
            memcpy(parse->text, rest.data, size);
            find_matches(parse, self->trie, size);
            /* A symbol near the end of the copy may go on in the rest. */
            const size_t stop = size < rest.size ? size - MAX_SYMBOL_BYTES : size;
            size_t at = 0;
            while (at < stop) {
                const Match match = match_at(parse, at);
                numbers[count++] = match_index(match) + (is_symbol(match) ? 0 : self->count);
                at += match_size(match);
            }
            rest = slice(rest, at, rest.size);
        }
        numbers[count++] = self->count + BYTE_VALUES;
    }
    return count;
}

static PyObject *parse(PyObject *self, PyObject *args)
{
    const char *data, *packed;
    Py_ssize_t size, packed_size;
    if (!PyArg_ParseTuple(args, "y#y#", &data, &size, &packed, &packed_size))
        return NULL;
    const size_t slices = (size_t)packed_size / sizeof(Bounds);
    size_t room = 1;
    for (size_t i = 0; i < slices; i++) {
        const Bounds bounds = bounds_at(packed, i);
        if (bounds.start < 0 || bounds.start > bounds.end || bounds.end > size || room > PY_SSIZE_T_MAX)
            return PyErr_Format(PyExc_ValueError, "slice %zu is out of range", i);
        room += (size_t)(bounds.end - bounds.start) + 1;
    }
    uint32_t *numbers = PyMem_New(uint32_t, room);
    Parse *space = PyMem_New(Parse, 1);
    PyObject *result = NULL;
    if (numbers && space) {
        PyThreadState *state = PyEval_SaveThread();
        const size_t count = parse_slices((Parser *)self, (const uint8_t *)data, packed, slices, space, numbers);
        PyEval_RestoreThread(state);
        result = PyBytes_FromStringAndSize((const char *)numbers, (Py_ssize_t)(count * sizeof *numbers));
    } else {
        PyErr_NoMemory();
    }
    PyMem_Free(space);
    PyMem_Free(numbers);
    return result;
}

static PyObject *parser_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    const uint8_t *records;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &records, &size))
        return NULL;
    const size_t count = (size_t)size / RECORD_BYTES;
    Bytes *symbols = PyMem_New(Bytes, count + 1);
    Match *matches = PyMem_New(Match, count + 1);
    for (uint32_t i = 0; symbols && matches && i < count; i++) {
        const uint8_t *record = records + (size_t)i * RECORD_BYTES;
        symbols[i] = (Bytes){record, record[MAX_SYMBOL_BYTES]};
        matches[i] = make_match(symbols[i].size, 1, i); /* all of one length, so that the index is the number */
    }
    Node *trie = symbols && matches ? trie_new(symbols, matches, (uint32_t)count, NULL) : NULL;
    PyMem_Free(matches);
    PyMem_Free(symbols);
    Parser *self = trie ? (Parser *)PyType_GenericAlloc(type, 0) : NULL;
    if (!self) {
        free(trie);
        return PyErr_NoMemory();
    }
    self->trie = trie;
    self->count = (uint32_t)count;
    return (PyObject *)self;
}

static void parser_dealloc(PyObject *object)
{
    free(((Parser *)object)->trie);
    free_instance(object);
}

static PyMethodDef methods[] = {{"parse", parse, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)parser_new},
    {Py_tp_dealloc, (void *)parser_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec parser_spec = {"robustcode.codec._kernel.Parser", sizeof(Parser), 0, Py_TPFLAGS_DEFAULT, slots};

/* A short text, as its opening leaves it. The table has one code, so the text has one part. */
static Status coded_text(Table *table, Bytes text, Bytes *coded)
{
    *coded = text;
    if (text.size > SHORT_BYTES)
        return OK;
    Plan plan;
    const EncodeTable *lookup;
    Status status = plan_text(table, text, &plan);
    if (!status)
        status = get_encode_table(table, BASE, &lookup);
    if (!status) {
        const Parse *parse = parse_part(table->workspace, lookup, plan.spans[0].opening, text);
        *coded = (Bytes){parse->text, parse->size};
    }
    plan_free(&plan);
    return status;
}

PyObject *coded_texts(PyObject *coder, PyObject *iterable)
{
    Views views;
    PyObject *list = views_open(&views, iterable) ? PyList_New((Py_ssize_t)views.count) : NULL;
    for (size_t i = 0; list && i < views.count; i++) {
        Call call;
        Bytes coded;
        uint8_t copy[SHORT_BYTES + 1]; /* the workspace is ours only during the call */
        const Status status = coded_text(call_begin(&call, coder, 0), views.items[i], &coded);
        if (coded.size <= sizeof copy)
            coded.data = memcpy(copy, coded.data, coded.size);
        PyObject *text =
            call_end(&call, status) ? PyBytes_FromStringAndSize((const char *)coded.data, (Py_ssize_t)coded.size) : NULL;
        if (!text || PyList_SetItem(list, (Py_ssize_t)i, text) < 0)
            Py_CLEAR(list);
    }
    views_release(&views);
    return list;
}
