/* Transactions and statements on the catalogue. */
#include "spool/store/state.h"

struct action {
    void (*run)(void *data);
    void *data;
    GDestroyNotify release;
};

void sql_prepare_store(struct store *store)
{
    g_rec_mutex_init(&store->lock);
    store->statements = g_hash_table_new(g_str_hash, g_str_equal);
}

void store_fail(struct store *store, enum fanfold_result code, const char *format, ...)
{
    va_list arguments;

    if (store->failure)
        return;
    va_start(arguments, format);
    store->failure = g_error_new_valist(FANFOLD_ERROR, (int)code, format, arguments);
    va_end(arguments);
}

static void note_failure(struct store *store)
{
    const int code = sqlite3_errcode(store->db);

    if (code == SQLITE_FULL)
        store_fail(store, FANFOLD_NO_SPACE, "the disk of the spool %s is full", store->folder);
    else
        store_fail(store,
                   code == SQLITE_CORRUPT || code == SQLITE_NOTADB ? FANFOLD_DAMAGED : FANFOLD_IO,
                   "the catalogue in %s failed: %s", store->folder, sqlite3_errmsg(store->db));
}

static sqlite3_stmt *prepare(struct store *store, const char *sql)
{
    sqlite3_stmt *statement = g_hash_table_lookup(store->statements, sql);

    if (statement)
        return statement;
    if (sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL))
        note_failure(store);
    else
        g_hash_table_insert(store->statements, g_strdup(sql), statement);
    return statement;
}

static void run_plain(struct store *store, const char *sql)
{
    sqlite3_stmt *statement = prepare(store, sql);

    if (statement && sqlite3_step(statement) != SQLITE_DONE)
        note_failure(store);
    sqlite3_reset(statement);
}

void store_begin(struct store *store)
{
    g_rec_mutex_lock(&store->lock);
    store->depth++;
}

static void run_actions(GArray *actions, bool committed)
{
    for (unsigned i = 0; actions && i < actions->len; i++) {
        const struct action *action = &g_array_index(actions, struct action, i);

        if (committed)
            action->run(action->data);
        if (action->release)
            action->release(action->data);
    }
}

bool store_commit(struct store *store, GError **error)
{
    const bool outermost = --store->depth == 0;

    if (outermost && !store->failure && !sqlite3_get_autocommit(store->db))
        run_plain(store, "COMMIT");
    if (outermost && !sqlite3_get_autocommit(store->db))
        run_plain(store, "ROLLBACK");

    const bool sound = !store->failure;
    if (!sound && error && !*error)
        *error = g_error_copy(store->failure);
    if (outermost) {
        g_autoptr(GArray) actions = g_steal_pointer(&store->actions);

        g_clear_error(&store->failure);
        run_actions(actions, sound);
    }
    g_rec_mutex_unlock(&store->lock);
    return sound;
}

void store_on_commit(struct store *store, void (*action)(void *data), void *data,
                     GDestroyNotify release)
{
    const struct action entry = {action, data, release};

    store_begin(store);
    if (!store->actions)
        store->actions = g_array_new(FALSE, FALSE, sizeof entry);
    g_array_append_val(store->actions, entry);
    store_commit(store, NULL);
}

static int bind_value(sqlite3_stmt *statement, int index, const struct sql_value *value)
{
    switch (value->kind) {
    case 'n':
        return sqlite3_bind_int64(statement, index, value->number);
    case 't':
        return sqlite3_bind_text(statement, index, value->data, -1, SQLITE_STATIC);
    default:
        return sqlite3_bind_blob(statement, index, value->data, (int)value->number, SQLITE_STATIC);
    }
}

/* Calls `each` for the rows until it says to stop, and gives the number of rows changed. SQLite's
 * transaction begins only with the first change, so that reading costs none. */
static int64_t execute(struct store *store, const char *sql, const struct sql_value *values,
                       bool (*each)(void *context, struct row *row), void *context)
{
    store_begin(store);

    sqlite3_stmt *statement = store->failure ? NULL : prepare(store, sql);
    if (statement && !sqlite3_stmt_readonly(statement) && sqlite3_get_autocommit(store->db))
        run_plain(store, "BEGIN IMMEDIATE");
    for (int i = 0; !store->failure && values[i].kind; i++)
        if (bind_value(statement, i + 1, &values[i]) != SQLITE_OK)
            note_failure(store);
    while (!store->failure) {
        const int result = sqlite3_step(statement);

        if (result != SQLITE_ROW && result != SQLITE_DONE)
            note_failure(store);
        if (result != SQLITE_ROW || (each && !each(context, (struct row *)statement)))
            break;
    }
    if (statement) {
        sqlite3_reset(statement);
        sqlite3_clear_bindings(statement);
    }

    const int64_t changes = sqlite3_changes64(store->db);
    return store_commit(store, NULL) ? changes : 0;
}

int64_t store_run(struct store *store, const char *sql, const struct sql_value *values)
{
    return execute(store, sql, values, NULL, NULL);
}

int64_t store_insert(struct store *store, const char *sql, const struct sql_value *values)
{
    store_begin(store);

    const int64_t key = store_run(store, sql, values) ? sqlite3_last_insert_rowid(store->db) : 0;
    return store_commit(store, NULL) ? key : 0;
}

static bool take_number(void *number, struct row *row)
{
    *(int64_t *)number = row_number(row, 0);
    return false;
}

int64_t store_number(struct store *store, const char *sql, const struct sql_value *values)
{
    int64_t number = 0;

    execute(store, sql, values, take_number, &number);
    return number;
}

struct loading {
    void *(*load)(struct row *row);
    GPtrArray *all; /* NULL if one is enough */
    void *latest;
};

static bool take_row(void *context, struct row *row)
{
    struct loading *loading = context;

    loading->latest = loading->load(row);
    if (loading->all)
        g_ptr_array_add(loading->all, loading->latest);
    return loading->all;
}

GPtrArray *store_rows(struct store *store, const char *sql, const struct sql_value *values,
                      void *(*load)(struct row *row), GDestroyNotify release)
{
    struct loading loading = {load, g_ptr_array_new_with_free_func(release), NULL};

    execute(store, sql, values, take_row, &loading);
    return loading.all;
}

void *store_row(struct store *store, const char *sql, const struct sql_value *values,
                void *(*load)(struct row *row))
{
    struct loading loading = {load, NULL, NULL};

    execute(store, sql, values, take_row, &loading);
    return loading.latest;
}

char *store_text(struct store *store, const char *sql, const struct sql_value *values)
{
    return store_row(store, sql, values, row_load_text);
}

static bool take_key(void *keys, struct row *row)
{
    const int64_t key = row_number(row, 0);

    g_array_append_val(keys, key);
    return true;
}

GArray *store_keys(struct store *store, const char *sql, const struct sql_value *values)
{
    GArray *keys = g_array_new(TRUE, FALSE, sizeof(int64_t));

    execute(store, sql, values, take_key, keys);
    return keys;
}

GPtrArray *store_read_rows(struct store *store, const char *sql, const struct sql_value *values,
                           void *(*load)(struct row *row), GDestroyNotify release, GError **error)
{
    store_begin(store);

    g_autoptr(GPtrArray) rows = store_rows(store, sql, values, load, release);
    return store_commit(store, error) ? g_steal_pointer(&rows) : NULL;
}

void *store_read_row(struct store *store, const char *sql, const struct sql_value *values,
                     void *(*load)(struct row *row), const char *what, GError **error)
{
    store_begin(store);

    void *loaded = store_row(store, sql, values, load);
    if (store_commit(store, error) && !loaded)
        error_set(error, FANFOLD_NOT_FOUND, "%s is not on the spool", what);
    return loaded;
}

int64_t row_number(struct row *row, int column)
{
    return sqlite3_column_int64((sqlite3_stmt *)row, column);
}

const char *row_text(struct row *row, int column)
{
    return (const char *)sqlite3_column_text((sqlite3_stmt *)row, column);
}

void *row_load_text(struct row *row)
{
    return g_strdup(row_text(row, 0));
}

GBytes *row_bytes(struct row *row, int column)
{
    const void *data = sqlite3_column_blob((sqlite3_stmt *)row, column);

    return data ? g_bytes_new(data, (size_t)sqlite3_column_bytes((sqlite3_stmt *)row, column))
                : NULL;
}
