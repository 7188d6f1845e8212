/* _kernel.Parser: greedy parsing alone, for training and for reports. */
#include "module.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    PyObject_HEAD
    Trie *trie;
    uint32_t count;
} Parser;

enum { RECORD_BYTES = MAX_SYMBOL_BYTES + 1, LANE_WORTHY_BYTES = 256 };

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
static size_t parse_slices(const Parser *self, const uint8_t *data, const char *packed, size_t slices, uint32_t *numbers)
{
    size_t count = 0;
    for (size_t first = 0, lanes; first < slices; first += lanes) {
        Bytes texts[LANES];
        uint32_t *outs[LANES], *out = numbers + count;
        size_t counts[LANES];
        for (lanes = 0; lanes < LANES && first + lanes < slices && (!lanes || texts[0].size >= LANE_WORTHY_BYTES); lanes++) {
            const Bounds bounds = bounds_at(packed, first + lanes);
            texts[lanes] = (Bytes){data + bounds.start, (size_t)(bounds.end - bounds.start)};
            outs[lanes] = out;
            out += texts[lanes].size + 1;
        }
        if (lanes == LANES)
            trie_parse_lanes(self->trie, texts, outs, counts);
        else
            counts[0] = trie_parse(self->trie, texts[0], outs[0]), lanes = 1;
        for (size_t i = 0; i < lanes; i++) {
            memmove(numbers + count, outs[i], counts[i] * sizeof *numbers);
            count += counts[i];
            numbers[count++] = self->count + 256;
        }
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
    if (!numbers)
        return PyErr_NoMemory();
    PyThreadState *state = PyEval_SaveThread();
    const size_t count = parse_slices((Parser *)self, (const uint8_t *)data, packed, slices, numbers);
    PyEval_RestoreThread(state);
    PyObject *result = PyBytes_FromStringAndSize((const char *)numbers, (Py_ssize_t)(count * sizeof *numbers));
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
    if (!symbols)
        return PyErr_NoMemory();
    for (size_t i = 0; i < count; i++)
        symbols[i] = (Bytes){records + i * RECORD_BYTES, records[i * RECORD_BYTES + MAX_SYMBOL_BYTES]};
    Parser *self = check_symbols(symbols, count) ? (Parser *)PyType_GenericAlloc(type, 0) : NULL;
    if (self) {
        self->count = (uint32_t)count;
        if (!(self->trie = trie_new(symbols, self->count))) {
            Py_CLEAR(self);
            PyErr_NoMemory();
        }
    }
    PyMem_Free(symbols);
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
