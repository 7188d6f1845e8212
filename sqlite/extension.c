/* rc_pack(text, table) and rc_unpack(blob, table, ...), as a loadable extension of SQLite.
 *
 * Each connection has its own tables. SQLite lets one thread at a time use a connection, so there are no locks.
 */
#include <sqlite3ext.h>
SQLITE_EXTENSION_INIT1

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "rht.h"

static const struct {
    const char *name;
    Bytes data;
} BUILTINS[] = {
#include "builtins.inc" /* from embed.sh */
};

enum { BUILTIN_COUNT = sizeof BUILTINS / sizeof *BUILTINS };
/* It is also the most that one call takes, so none of a call's tables is closed to make room for another. */
enum { KEPT_TABLES = 16 };

/* A table that came as a BLOB. */
typedef struct {
    Rht *rht;
    uint8_t *data;
    size_t size;
    uintptr_t serial; /* from 1 up */
} Own;

typedef struct {
    Rht *builtins[BUILTIN_COUNT];
    Own own[KEPT_TABLES]; /* the most recently used first */
    uintptr_t last_serial;
    unsigned functions; /* that still use this */
} Tables;

static void close_own(Own own)
{
    rht_close(own.rht);
    free(own.data);
}

static void release(void *pointer)
{
    Tables *tables = pointer;
    if (--tables->functions)
        return;
    for (size_t i = 0; i < BUILTIN_COUNT; i++)
        rht_close(tables->builtins[i]);
    for (size_t i = 0; i < KEPT_TABLES; i++)
        close_own(tables->own[i]);
    free(tables);
}

/* The statement fails. It returns NULL, for the caller to pass on. */
static void *fail(sqlite3_context *context, const char *format, ...)
{
    char error[300] = "robustcode: ";
    va_list values;
    va_start(values, format);
    sqlite3_vsnprintf((int)(sizeof error - strlen(error)), error + strlen(error), format, values);
    va_end(values);
    sqlite3_result_error(context, error, -1);
    return NULL;
}

/* Whether the status is OK. Otherwise the statement fails. */
static bool succeeded(sqlite3_context *context, Status status)
{
    if (status == NO_MEMORY)
        sqlite3_result_error_nomem(context);
    else if (status == OUTPUT_FULL)
        sqlite3_result_error_toobig(context);
    else if (status == DAMAGED)
        fail(context, "damaged message, or not one of this table");
    else if (status)
        fail(context, "the table is damaged, is no .rht, or is of a later version");
    return status == OK;
}

/* Of a TEXT, in UTF-8, or of a BLOB. */
static Status bytes_of(sqlite3_value *value, Bytes *bytes)
{
    const bool is_text = sqlite3_value_type(value) == SQLITE_TEXT;
    const uint8_t *data = is_text ? sqlite3_value_text(value) : sqlite3_value_blob(value);
    *bytes = (Bytes){data ? data : (const uint8_t *)"", (size_t)sqlite3_value_bytes(value)};
    return data || (!is_text && !bytes->size) ? OK : NO_MEMORY;
}

static Rht *builtin_table(sqlite3_context *context, Tables *tables, Bytes name)
{
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        if (name.size != strlen(BUILTINS[i].name) || memcmp(name.data, BUILTINS[i].name, name.size))
            continue;
        if (tables->builtins[i] || succeeded(context, rht_open(&tables->builtins[i], BUILTINS[i].data)))
            return tables->builtins[i];
        rht_close(tables->builtins[i]);
        tables->builtins[i] = NULL;
        return NULL;
    }
    return fail(context, "no built-in table is called '%.40s'; the newest is '%s'. Give a table of your own as a BLOB",
                name.data, BUILTINS[BUILTIN_COUNT - 1].name);
}

static Status open_own(Own *own, Bytes data)
{
    if (!(own->data = malloc(data.size + 1)))
        return NO_MEMORY;
    memcpy(own->data, data.data, own->size = data.size);
    const Status status = rht_open(&own->rht, (Bytes){own->data, own->size});
    return status ? status : rht_check(own->rht);
}

static Rht *own_table(sqlite3_context *context, Tables *tables, Bytes data, int argument)
{
    /* SQLite keeps this number for as long as the argument stays the same. Then its bytes need no comparing. */
    const uintptr_t serial = (uintptr_t)sqlite3_get_auxdata(context, argument);
    Own *const first = tables->own, *const end = first + KEPT_TABLES, *place = first;
    while (place < end && !(place->rht && (place->serial == serial ||
                                           (place->size == data.size && !memcmp(place->data, data.data, data.size)))))
        place++;
    if (place == end) {
        Own opened = {.serial = ++tables->last_serial};
        const bool sound = succeeded(context, open_own(&opened, data));
        close_own(sound ? *--place : opened);
        if (!sound)
            return NULL;
        *place = opened;
    }
    const Own found = *place;
    memmove(first + 1, first, (size_t)(place - first) * sizeof found);
    *first = found;
    if (found.serial != serial)
        sqlite3_set_auxdata(context, argument, (void *)found.serial, NULL);
    return found.rht;
}

/* NULL after an error. A table that is NULL is one: a query that finds no table must not erase a column. */
static Rht *table_of(sqlite3_context *context, sqlite3_value **arguments, int number)
{
    const int type = sqlite3_value_type(arguments[number]);
    Bytes table;
    if (type != SQLITE_TEXT && type != SQLITE_BLOB)
        return fail(context, "the table must be a built-in one's name, or a .rht as a BLOB");
    if (!succeeded(context, bytes_of(arguments[number], &table)))
        return NULL;
    Tables *tables = sqlite3_user_data(context);
    return type == SQLITE_TEXT ? builtin_table(context, tables, table) : own_table(context, tables, table, number);
}

/* Several tables must have ids, and no two the same. A bare message may start with any byte. */
static bool read_tables(sqlite3_context *context, sqlite3_value **arguments, int count, Rht **given)
{
    for (int i = 0; i < count; i++) {
        if (!(given[i] = table_of(context, arguments, 1 + i)))
            return false;
        for (int other = 0; other < i; other++) {
            const int id = rht_id(given[i]), other_id = rht_id(given[other]);
            if (given[other] == given[i])
                continue;
            if (id == NO_ID || other_id == NO_ID)
                return fail(context, "one of the tables has no id, so its messages cannot be told from the others'");
            if (id == other_id)
                return fail(context, "two of the tables have the id %d, so their messages cannot be told apart", id);
        }
    }
    return true;
}

/* The first argument, which must have this type. False if it is NULL, or after an error. */
static bool read_input(sqlite3_context *context, sqlite3_value *value, int type, Bytes *input)
{
    const int found = sqlite3_value_type(value);
    if (found == type)
        return succeeded(context, bytes_of(value, input));
    if (found != SQLITE_NULL)
        fail(context, type == SQLITE_TEXT ? "rc_pack takes TEXT or NULL" : "rc_unpack takes a BLOB or NULL");
    return false;
}

static void pack(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    Bytes text, message;
    Rht *table = table_of(context, arguments, 1);
    if (!table || !read_input(context, arguments[0], SQLITE_TEXT, &text))
        return;
    if (!is_utf8(text))
        fail(context, "the text is not UTF-8");
    else if (succeeded(context, codec_encode(rht_codec(table), text, &message)))
        sqlite3_result_blob64(context, message.data, message.size, SQLITE_TRANSIENT);
}

static void refuse_id(sqlite3_context *context, int found, Rht *const *given, int count)
{
    char ids[KEPT_TABLES * sizeof ", 255"] = "";
    for (int i = 0; i < count; i++)
        sqlite3_snprintf((int)(sizeof ids - strlen(ids)), ids + strlen(ids), i ? ", %d" : "%d", rht_id(given[i]));
    fail(context, "the message has the id %d, but %s %s: it is of another table, or damaged", found,
         count == 1 ? "the table has the id" : "the tables have the ids", ids);
}

static void unpack(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    Bytes message, text;
    Rht *given[KEPT_TABLES];
    const int most = sqlite3_limit(sqlite3_context_db_handle(context), SQLITE_LIMIT_LENGTH, -1);
    if (!read_tables(context, arguments, count - 1, given) || !read_input(context, arguments[0], SQLITE_BLOB, &message))
        return;
    Status status = WRONG_ID;
    for (int i = 0; i < count - 1 && status == WRONG_ID; i++)
        status = codec_decode(rht_codec(given[i]), message, (size_t)most, &text);
    if (status == WRONG_ID) {
        refuse_id(context, message.data[0], given, count - 1);
        return;
    }
    if (!succeeded(context, status) || !succeeded(context, is_utf8(text) ? OK : DAMAGED))
        return;
    /* Given no size, SQLite copies the final zero too. Otherwise LIKE must copy the text again to add one. */
    const int size = memchr(text.data, 0, text.size) ? (int)text.size : -1;
    sqlite3_result_text(context, (const char *)text.data, size, SQLITE_TRANSIENT);
}

/* The loader runs it once, however many threads load the extension. */
__attribute__((constructor)) static void initialise(void) { codec_init(); }

static int add_function(sqlite3 *db, const char *name, int arguments, Tables *tables,
                        void (*function)(sqlite3_context *, int, sqlite3_value **))
{
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;
    tables->functions++;
    return sqlite3_create_function_v2(db, name, arguments, flags, tables, function, NULL, NULL, release);
}

__attribute__((visibility("default"))) int sqlite3_extension_init(sqlite3 *db, char **error,
                                                                  const sqlite3_api_routines *api)
{
    (void)error;
    SQLITE_EXTENSION_INIT2(api);
    Tables *tables = calloc(1, sizeof(Tables));
    int status = tables ? add_function(db, "rc_pack", 2, tables, pack) : SQLITE_NOMEM;
    for (int count = 1; count <= KEPT_TABLES && !status; count++)
        status = add_function(db, "rc_unpack", 1 + count, tables, unpack);
    return status;
}
