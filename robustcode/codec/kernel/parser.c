/* _kernel.Parser: greedy parsing alone, for training and for reports. */
#include "module.h"

#include <stdlib.h>

typedef struct {
    PyObject_HEAD
    Trie *trie;
    uint32_t count;
} Parser;

static PyObject *parse(PyObject *object, PyObject *texts)
{
    const Parser *self = (Parser *)object;
    Views views;
    PyObject *result = NULL;
    if (views_open(&views, texts)) {
        uint32_t *numbers = PyMem_New(uint32_t, views.total + views.count + 1);
        if (numbers) {
            size_t count = 0;
            PyThreadState *state = PyEval_SaveThread();
            for (size_t i = 0; i < views.count; i++) {
                count += trie_parse(self->trie, views.items[i], numbers + count);
                numbers[count++] = self->count + 256;
            }
            PyEval_RestoreThread(state);
            result = PyBytes_FromStringAndSize((const char *)numbers, (Py_ssize_t)(count * sizeof *numbers));
        } else {
            PyErr_NoMemory();
        }
        PyMem_Free(numbers);
    }
    views_release(&views);
    return result;
}

static PyObject *parser_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    (void)keywords;
    PyObject *symbols;
    if (!PyArg_ParseTuple(args, "O", &symbols))
        return NULL;
    Views views;
    Parser *self = views_open_symbols(&views, symbols) ? (Parser *)PyType_GenericAlloc(type, 0) : NULL;
    if (self) {
        self->count = (uint32_t)views.count;
        if (!(self->trie = trie_new(views.items, self->count))) {
            Py_CLEAR(self);
            PyErr_NoMemory();
        }
    }
    views_release(&views);
    return (PyObject *)self;
}

static void parser_dealloc(PyObject *object)
{
    free(((Parser *)object)->trie);
    free_instance(object);
}

static PyMethodDef methods[] = {{"parse", parse, METH_O, NULL}, {NULL, NULL, 0, NULL}};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)parser_new},
    {Py_tp_dealloc, (void *)parser_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec parser_spec = {"robustcode.codec._kernel.Parser", sizeof(Parser), 0, Py_TPFLAGS_DEFAULT, slots};
