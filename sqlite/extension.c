/* rc_pack(text, table) and rc_unpack(blob, table), as a loadable extension of SQLite.
 *
 * Each connection has its own tables. SQLite lets one thread at a time use a connection, so there are no locks.
 */
#include <sqlite3ext.h>
SQLITE_EXTENSION_INIT1

#include <stdlib.h>
#include <string.h>

#include "rht.h"

static const struct {
    const char *name;
    Bytes data;
} BUILTINS[] = {
#include "builtins.inc" /* from embed.sh */
};

enum { BUILTIN_COUNT = sizeof BUILTINS / sizeof *BUILTINS, KEPT_TABLES = 16, TABLE_ARGUMENT = 1 };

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

/* Whether the status is OK. Otherwise the statement fails. */
static bool succeeded(sqlite3_context *context, Status status)
{
    if (status == NO_MEMORY)
        sqlite3_result_error_nomem(context);
    else if (status == OUTPUT_FULL)
        sqlite3_result_error_toobig(context);
    else if (status == DAMAGED || status == WRONG_ID)
        sqlite3_result_error(context, "robustcode: damaged message, or not one of this table", -1);
    else if (status)
        sqlite3_result_error(context, "robustcode: the table is damaged, is no .rht, or is of a later version", -1);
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

static Codec *builtin_table(sqlite3_context *context, Tables *tables, Bytes name)
{
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        if (name.size != strlen(BUILTINS[i].name) || memcmp(name.data, BUILTINS[i].name, name.size))
            continue;
        if (tables->builtins[i] || succeeded(context, rht_open(&tables->builtins[i], BUILTINS[i].data)))
            return rht_codec(tables->builtins[i]);
        rht_close(tables->builtins[i]);
        tables->builtins[i] = NULL;
        return NULL;
    }
    char error[200];
    sqlite3_snprintf(sizeof error, error, "robustcode: no built-in table is called '%.40s'; the newest is '%s'. "
                     "Give a table of your own as a BLOB", name.data, BUILTINS[BUILTIN_COUNT - 1].name);
    sqlite3_result_error(context, error, -1);
    return NULL;
}

static Status open_own(Own *own, Bytes data)
{
    if (!(own->data = malloc(data.size + 1)))
        return NO_MEMORY;
    memcpy(own->data, data.data, own->size = data.size);
    const Status status = rht_open(&own->rht, (Bytes){own->data, own->size});
    return status ? status : rht_check(own->rht);
}

static Codec *own_table(sqlite3_context *context, Tables *tables, Bytes data)
{
    /* SQLite keeps this number for as long as the argument stays the same. Then its bytes need no comparing. */
    const uintptr_t serial = (uintptr_t)sqlite3_get_auxdata(context, TABLE_ARGUMENT);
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
        sqlite3_set_auxdata(context, TABLE_ARGUMENT, (void *)found.serial, NULL);
    return rht_codec(found.rht);
}

/* The table's codec, and the first argument, which must have this type. NULL if that is NULL, or after an error.
 * A table that is NULL is an error: a query that finds no table must not erase a column. */
static Codec *read_arguments(sqlite3_context *context, sqlite3_value **arguments, int type, Bytes *input)
{
    const int found = sqlite3_value_type(arguments[0]), table_type = sqlite3_value_type(arguments[TABLE_ARGUMENT]);
    Bytes table;
    if (table_type != SQLITE_TEXT && table_type != SQLITE_BLOB) {
        sqlite3_result_error(context, "robustcode: the table must be a built-in one's name, or a .rht as a BLOB", -1);
        return NULL;
    }
    if (!succeeded(context, bytes_of(arguments[TABLE_ARGUMENT], &table)))
        return NULL;
    Codec *codec = (table_type == SQLITE_TEXT ? builtin_table : own_table)(context, sqlite3_user_data(context), table);
    if (!codec || found == SQLITE_NULL)
        return NULL;
    if (found == type)
        return succeeded(context, bytes_of(arguments[0], input)) ? codec : NULL;
    sqlite3_result_error(context, type == SQLITE_TEXT ? "robustcode: rc_pack takes TEXT or NULL"
                                                      : "robustcode: rc_unpack takes a BLOB or NULL", -1);
    return NULL;
}

static void pack(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    Bytes text, message;
    Codec *codec = read_arguments(context, arguments, SQLITE_TEXT, &text);
    if (codec && !is_utf8(text))
        sqlite3_result_error(context, "robustcode: the text is not UTF-8", -1);
    else if (codec && succeeded(context, codec_encode(codec, text, &message)))
        sqlite3_result_blob64(context, message.data, message.size, SQLITE_TRANSIENT);
}

static void unpack(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    Bytes message, text;
    const int most = sqlite3_limit(sqlite3_context_db_handle(context), SQLITE_LIMIT_LENGTH, -1);
    Codec *codec = read_arguments(context, arguments, SQLITE_BLOB, &message);
    if (!codec || !succeeded(context, codec_decode(codec, message, (size_t)most, &text)) ||
        !succeeded(context, is_utf8(text) ? OK : DAMAGED))
        return;
    /* Given no size, SQLite copies the final zero too. Otherwise LIKE must copy the text again to add one. */
    const int size = memchr(text.data, 0, text.size) ? (int)text.size : -1;
    sqlite3_result_text(context, (const char *)text.data, size, SQLITE_TRANSIENT);
}

/* The loader runs it once, however many threads load the extension. */
__attribute__((constructor)) static void initialise(void) { codec_init(); }

static int add_function(sqlite3 *db, const char *name, Tables *tables,
                        void (*function)(sqlite3_context *, int, sqlite3_value **))
{
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;
    tables->functions++;
    return sqlite3_create_function_v2(db, name, 2, flags, tables, function, NULL, NULL, release);
}

__attribute__((visibility("default"))) int sqlite3_extension_init(sqlite3 *db, char **error,
                                                                  const sqlite3_api_routines *api)
{
    (void)error;
    SQLITE_EXTENSION_INIT2(api);
    Tables *tables = calloc(1, sizeof(Tables));
    const int status = tables ? add_function(db, "rc_pack", tables, pack) : SQLITE_NOMEM;
    return status ? status : add_function(db, "rc_unpack", tables, unpack);
}
