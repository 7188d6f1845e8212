/* One call of the kernel from Python, while other threads may use the same coder.
 *
 * What a coder shares is its cache, and one spare workspace and overlay. They are read and written only under the
 * coder's lock. That is the GIL, or in free-threaded Python a critical section. A call that runs without the lock works
 * from a copy of the cache, and takes the lock again for as long as it has something to load.
 */
#include "module.h"

/* Below this, handing the GIL over costs more than the work. */
enum { DETACH_BYTES = 16384, DETACH_SYMBOLS = 1024 };

static Table *shared_table(const Call *call) { return codec_table(call->coder->codec); }

Status fetch_section(void *host, int section, Bytes *content)
{
    Coder *coder = host;
    PyObject *object = PyObject_CallFunction(coder->load_section, "i", section);
    Py_CLEAR(coder->fetched); /* a primer fetches several sections */
    coder->fetched = object ? view_bytes(object, content) : NULL;
    Py_XDECREF(object);
    return coder->fetched ? OK : LOAD_FAILED;
}

EncodeTable *build_detached(const Code *code)
{
    PyThreadState *detached = code->count >= DETACH_SYMBOLS ? PyEval_SaveThread() : NULL;
    EncodeTable *made = encode_table_new(code);
    if (detached)
        PyEval_RestoreThread(detached);
    return made;
}

static Status load(Table *table, CacheItem item, unsigned number)
{
    Call *call = (Call *)table;
    Status status;
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    BEGIN_LOCKED(call->coder);
    status = codec_load(call->coder->codec, item, number);
    Py_CLEAR(call->coder->fetched);
    if (table->cache == &call->copy)
        call->copy = *shared_table(call)->cache;
    END_LOCKED();
    if (call->detached)
        call->detached = PyEval_SaveThread();
    return status;
}

Table *call_begin(Call *call, PyObject *coder, size_t work)
{
    call->coder = (Coder *)coder;
    Table *shared = shared_table(call);
    bool detaches;
    BEGIN_LOCKED(coder);
    detaches = work >= (shared->cache->primer ? DETACH_BYTES / MODEL_WORK : DETACH_BYTES);
    call->table = *shared;
    call->table.load = load;
    shared->workspace = NULL; /* a call that overlaps with this one makes its own */
    shared->overlay = NULL;
    if (detaches || FREE_THREADED) {
        call->copy = *shared->cache;
        call->table.cache = &call->copy;
    }
    END_LOCKED();
    call->detached = detaches ? PyEval_SaveThread() : NULL;
    return &call->table;
}

bool call_end(Call *call, Status status)
{
    if (call->detached)
        PyEval_RestoreThread(call->detached);
    Table *shared = shared_table(call);
    BEGIN_LOCKED(call->coder);
    if (shared->workspace)
        free(call->table.workspace);
    else
        shared->workspace = call->table.workspace;
    if (shared->overlay)
        free(call->table.overlay);
    else
        shared->overlay = call->table.overlay;
    END_LOCKED();
    return succeeded(call->coder, status);
}

bool succeeded(const Coder *coder, Status status)
{
    if (status == NO_MEMORY)
        PyErr_NoMemory();
    if (status == DAMAGED || status == OUTPUT_FULL || status == WRONG_ID)
        PyErr_SetString(coder->corrupt_error, "damaged message, or not one of this table");
    if (status == BAD_TABLE)
        PyErr_SetString(coder->corrupt_error, "invalid table: a section breaks the format's rules");
    return status == OK;
}
