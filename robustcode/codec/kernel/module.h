/* What the files that speak to Python share. `_kernel.pyi` gives their signatures. */
#ifndef ROBUSTCODE_MODULE_H
#define ROBUSTCODE_MODULE_H

#include "arguments.h"

extern PyType_Spec coder_spec, parser_spec;
extern PyObject *corrupt_error;

/* The last step in deallocating an instance of a heap type. */
void free_instance(PyObject *object);

#endif
