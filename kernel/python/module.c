/* robustcode.codec._kernel. Each interpreter gets its own types, and no Python object is global. */
#include "module.h"

#include "../text.h"

void free_instance(PyObject *object)
{
    PyTypeObject *type = Py_TYPE(object);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(object);
    Py_DECREF((PyObject *)type);
}

static PyObject *count_symbols(PyObject *module, PyObject *args)
{
    (void)module;
    const uint8_t *content;
    Py_ssize_t size;
    int needs_switch;
    if (!PyArg_ParseTuple(args, "y#p", &content, &size, &needs_switch))
        return NULL;
    Code *code;
    if (code_read((Bytes){content, (size_t)size}, &code) == NO_MEMORY)
        return PyErr_NoMemory();
    const bool sound = code && (code->has_switch || !needs_switch);
    PyObject *result = sound ? PyLong_FromUnsignedLong(code->count) : Py_NewRef(Py_None);
    free(code);
    return result;
}

static PyObject *list_symbols(PyObject *module, PyObject *args)
{
    (void)module;
    const uint8_t *content;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &content, &size))
        return NULL;
    Code *code;
    const Status status = code_read((Bytes){content, (size_t)size}, &code);
    if (status)
        return status == NO_MEMORY ? PyErr_NoMemory() : PyErr_Format(PyExc_ValueError, "the code breaks a rule");
    PyObject *list = PyList_New((Py_ssize_t)code->count);
    for (uint32_t i = 0; list && i < code->count; i++) {
        const Bytes symbol = code->symbols[i];
        PyObject *item = PyBytes_FromStringAndSize((const char *)symbol.data, (Py_ssize_t)symbol.size);
        if (!item || PyList_SetItem(list, (Py_ssize_t)i, item) < 0)
            Py_CLEAR(list);
    }
    free(code);
    return list;
}

static PyObject *front_coded(PyObject *module, PyObject *iterable)
{
    (void)module;
    Views views;
    PyObject *result = NULL;
    if (views_open(&views, iterable)) {
        uint8_t *out = PyMem_Malloc(views.count * (1 + MAX_SYMBOL_BYTES));
        const uint8_t *end = out ? front_code(views.items, views.count, out) : NULL;
        if (end)
            result = PyBytes_FromStringAndSize((const char *)out, end - out);
        else
            PyErr_SetString(out ? PyExc_ValueError : PyExc_MemoryError, "the symbols cannot be written");
        PyMem_Free(out);
    }
    views_release(&views);
    return result;
}

static PyObject *style_of_text(PyObject *module, PyObject *object)
{
    (void)module;
    Bytes text;
    PyObject *owner = view_bytes(object, &text);
    PyObject *style = owner ? PyLong_FromLong(style_of(text)) : NULL;
    Py_XDECREF(owner);
    return style;
}

static PyObject *fingerprints_of_text(PyObject *module, PyObject *object)
{
    (void)module;
    Bytes text;
    PyObject *owner = view_bytes(object, &text);
    if (!owner)
        return NULL;
    const size_t room = text.size / 64 + 1; /* only a text with a short period has more */
    uint32_t *found = malloc(room * sizeof *found);
    PyObject *result;
    if (found) {
        PyThreadState *state = PyEval_SaveThread();
        const size_t count = fingerprints(text, found, room);
        PyEval_RestoreThread(state);
        result = PyBytes_FromStringAndSize((const char *)found, (Py_ssize_t)(count * sizeof *found));
    } else {
        result = PyErr_NoMemory();
    }
    free(found);
    Py_DECREF(owner);
    return result;
}

enum { MAX_ROUNDS = 32 };

static bool read_round(PyObject *tuple, Round *round)
{
    if (!PyArg_ParseTuple(tuple, "IIIHII", &round->step, &round->word_price, &round->phrase_price,
                          &round->theft_price, &round->token_price, &round->byte_price))
        return false;
    if (!round->step)
        PyErr_SetString(PyExc_ValueError, "the step of a round is at least 1");
    return round->step;
}

static PyObject *learn(PyObject *module, PyObject *args)
{
    (void)module;
    PyObject *object, *tuples; /* bytes and a tuple, which cannot change */
    int separator;
    if (!PyArg_ParseTuple(args, "SO!i", &object, &PyTuple_Type, &tuples, &separator))
        return NULL;
    const Bytes text = {(const uint8_t *)PyBytes_AsString(object), (size_t)PyBytes_Size(object)};
    const Py_ssize_t count = PyTuple_Size(tuples);
    if (text.size > MAX_LEARNED_BYTES || count < 1 || count > MAX_ROUNDS)
        return PyErr_Format(PyExc_ValueError, "learning takes 1 to %d rounds, over at most %d bytes", MAX_ROUNDS,
                            MAX_LEARNED_BYTES);
    Round rounds[MAX_ROUNDS];
    for (Py_ssize_t i = 0; i < count; i++)
        if (!read_round(PyTuple_GetItem(tuples, i), &rounds[i]))
            return NULL;
    Bytes content;
    PyThreadState *state = PyEval_SaveThread();
    const Status status = learn_code(text, rounds, (size_t)count, separator, &content);
    PyEval_RestoreThread(state);
    if (status)
        return PyErr_NoMemory();
    PyObject *result = PyBytes_FromStringAndSize((const char *)content.data, (Py_ssize_t)content.size);
    free((void *)content.data);
    return result;
}

static bool add_type(PyObject *module, PyType_Spec *spec)
{
    PyObject *type = PyType_FromModuleAndSpec(module, spec, NULL);
    const bool added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return added;
}

static int add_types(PyObject *module)
{
    codec_init();
    PyType_Spec *const specs[] = {&coder_spec, &growing_spec, &lz_spec, &model_spec, &parser_spec};
    for (size_t i = 0; i < sizeof specs / sizeof *specs; i++)
        if (!add_type(module, specs[i]))
            return -1;
    return 0;
}

static PyMethodDef functions[] = {
    {"count_symbols", count_symbols, METH_VARARGS, NULL},
    {"list_symbols", list_symbols, METH_VARARGS, NULL},
    {"front_coded", front_coded, METH_O, NULL},
    {"style_of", style_of_text, METH_O, NULL},
    {"fingerprints", fingerprints_of_text, METH_O, NULL},
    {"write_words", words_of_messages, METH_VARARGS, NULL},
    {"read_words", messages_of_words, METH_O, NULL},
    {"learn_code", learn, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef_Slot slots[] = {
    {Py_mod_exec, (void *)add_types},
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0, NULL},
};

static PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT,
                                 .m_name = "robustcode.codec._kernel",
                                 .m_methods = functions,
                                 .m_slots = slots};

PyMODINIT_FUNC PyInit__kernel(void) { return PyModuleDef_Init(&definition); }
