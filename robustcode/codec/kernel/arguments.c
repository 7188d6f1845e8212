#include "arguments.h"

#include "bits.h"

PyObject *view_bytes(PyObject *object, Bytes *bytes)
{
    if (PyBytes_CheckExact(object)) {
        char *data;
        Py_ssize_t size;
        if (PyBytes_AsStringAndSize(object, &data, &size) < 0)
            return NULL;
        *bytes = (Bytes){(const uint8_t *)data, (size_t)size};
        return Py_NewRef(object);
    }
    /* The memoryview holds the export, so a bytearray cannot be resized under us. It copies a buffer with gaps. */
    PyObject *view = PyMemoryView_GetContiguous(object, PyBUF_READ, 'C');
    Py_buffer buffer;
    if (!view || PyObject_GetBuffer(view, &buffer, PyBUF_FULL_RO) < 0) {
        Py_XDECREF(view);
        return NULL;
    }
    *bytes = (Bytes){buffer.len ? buffer.buf : (const uint8_t *)"", (size_t)buffer.len};
    PyBuffer_Release(&buffer);
    return view;
}

bool views_open(Views *views, PyObject *iterable)
{
    *views = (Views){.owners = PySequence_List(iterable)};
    if (!views->owners)
        return false;
    const Py_ssize_t count = PyList_Size(views->owners);
    if (!(views->items = PyMem_New(Bytes, (size_t)count + 1))) {
        PyErr_NoMemory();
        return false;
    }
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *owner = view_bytes(PyList_GetItem(views->owners, i), &views->items[i]);
        if (!owner || PyList_SetItem(views->owners, i, owner) < 0)
            return false;
        views->count++;
    }
    return true;
}

static bool precedes(Bytes a, Bytes b)
{
    const int order = memcmp(a.data, b.data, min_size(a.size, b.size));
    return order < 0 || (order == 0 && a.size < b.size);
}

bool check_symbols(const Bytes *symbols, size_t count)
{
    bool valid = count <= MAX_CODE_SYMBOLS;
    for (size_t i = 0; valid && i < count; i++)
        valid = symbols[i].size >= 1 && symbols[i].size <= MAX_SYMBOL_BYTES && (!i || precedes(symbols[i - 1], symbols[i]));
    if (!valid)
        PyErr_SetString(PyExc_ValueError, "symbols must ascend, and keep to the format's limits");
    return valid;
}

void views_release(Views *views)
{
    PyMem_Free(views->items);
    Py_XDECREF(views->owners);
}
