#include "module.h"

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
    if (PyUnicode_Check(object)) { /* the messages of wire.byte_view */
        PyErr_SetString(PyExc_TypeError, "bytes are needed, not str; for a text, pass text.encode()");
        return NULL;
    }
    if (!PyObject_CheckBuffer(object)) {
        PyObject *name = PyType_GetName(Py_TYPE(object));
        if (name)
            PyErr_Format(PyExc_TypeError, "bytes are needed, not %U", name);
        Py_XDECREF(name);
        return NULL;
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

void views_release(Views *views)
{
    PyMem_Free(views->items);
    Py_XDECREF(views->owners);
}

size_t *read_sizes(PyObject *sequence, size_t count, size_t *total)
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
