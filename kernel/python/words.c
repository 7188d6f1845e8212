/* _kernel.write_words and _kernel.read_words: from a list of messages to one of packed words, and back. */
#include "module.h"

#include "../rows/words.h"

/* With `values`, words are read. Without them they are written, with this mark and hash. */
typedef struct {
    uint8_t mark;
    uint64_t hash;
    const uint8_t *values;
} Direction;

static size_t convert_word(const Direction *direction, Bytes item, uint8_t *out)
{
    if (direction->values)
        return read_digits(slice(item, min_size(1, item.size), item.size), direction->values, out);
    out[0] = direction->mark;
    return 1 + write_digits(item, direction->hash, out + 1);
}

static PyObject *convert_words(const Direction *direction, PyObject *iterable)
{
    Views views;
    PyObject *list = views_open(&views, iterable) ? PyList_New((Py_ssize_t)views.count) : NULL;
    size_t longest = 0;
    for (size_t i = 0; i < views.count; i++)
        longest = views.items[i].size > longest ? views.items[i].size : longest;
    uint8_t *out = list ? PyMem_Malloc(1 + digits_room(longest)) : NULL;
    if (list && !out) {
        Py_CLEAR(list);
        PyErr_NoMemory();
    }
    for (size_t i = 0; list && i < views.count; i++) {
        const size_t size = convert_word(direction, views.items[i], out);
        PyObject *result = PyBytes_FromStringAndSize((const char *)out, (Py_ssize_t)size);
        if (!result || PyList_SetItem(list, (Py_ssize_t)i, result) < 0)
            Py_CLEAR(list);
    }
    PyMem_Free(out);
    views_release(&views);
    return list;
}

PyObject *words_of_messages(PyObject *module, PyObject *args)
{
    (void)module;
    PyObject *messages;
    int mark;
    unsigned long long hash;
    if (!PyArg_ParseTuple(args, "OCK", &messages, &mark, &hash))
        return NULL;
    return convert_words(&(Direction){.mark = (uint8_t)mark, .hash = hash}, messages);
}

PyObject *messages_of_words(PyObject *module, PyObject *words)
{
    (void)module;
    uint8_t values[BYTE_VALUES];
    digit_values(values);
    return convert_words(&(Direction){.values = values}, words);
}
