/* The spool's folder: the catalogue, which is SQLite, and a file for each data set.
 *
 * A commit is atomic and ordered but does not wait for the disk, so no thread ever waits for
 * another's sync under the lock. Whoever is about to promise something calls store_sync, and one
 * sync serves all who wait. Commits that nobody waits for are synced within a moment. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

struct store;

/* Makes the spool if it is new. Refuses one that is in use, or of a newer format. */
struct store *store_open(const char *folder, bool durable, GError **error);

/* The folder to which store_open moved the files of a catalogue that was lost; else NULL. */
const char *store_strays(const struct store *store);

/* Syncs, and keeps the lock for good: the process is about to exit. */
void store_seal(struct store *store);

/* ---- Transactions ----
 * They nest, and the outermost counts. The first failure inside one makes the later statements
 * do nothing and store_commit roll back and report it, so the steps need no checks. */

void store_begin(struct store *store);
bool store_commit(struct store *store, GError **error);
void store_fail(struct store *store, enum fanfold_result code, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Runs `action(data)` if the transaction commits; `release(data)` (if not NULL) in any case. */
void store_on_commit(struct store *store, void (*action)(void *data), void *data,
                     GDestroyNotify release);

/* A value for a `?`: SQL_NUMBER(n), SQL_TEXT(text or NULL) or SQL_BYTES(data, size). */
struct sql_value {
    char kind;
    int64_t number;
    const void *data;
};
#define SQL_NUMBER(value) ((struct sql_value){'n', (int64_t)(value), NULL})
#define SQL_TEXT(text) ((struct sql_value){'t', 0, text})
#define SQL_BYTES(data, size) ((struct sql_value){'b', (int64_t)(size), data})
/* The statement and its values. Prepared statements are kept, so `sql` has no values in it. */
#define SQL(sql, ...) sql, ((const struct sql_value[]){__VA_ARGS__ __VA_OPT__(, ){0}})

/* `store_run(store, SQL("DELETE FROM t WHERE key = ?", SQL_NUMBER(key)))` gives the number of
 * rows changed; store_insert the new row's key; store_number the first column of the first row,
 * or 0; store_text a copy of it, or NULL. */
int64_t store_run(struct store *store, const char *sql, const struct sql_value *values);
int64_t store_insert(struct store *store, const char *sql, const struct sql_value *values);
int64_t store_number(struct store *store, const char *sql, const struct sql_value *values);
char *store_text(struct store *store, const char *sql, const struct sql_value *values);

struct row;
int64_t row_number(struct row *row, int column);
const char *row_text(struct row *row, int column);
GBytes *row_bytes(struct row *row, int column);
/* A `load` that copies the first column. */
void *row_load_text(struct row *row);

/* An array of what `load` makes of each row, freed with `release`. */
GPtrArray *store_rows(struct store *store, const char *sql, const struct sql_value *values,
                      void *(*load)(struct row *row), GDestroyNotify release);
/* The same for the first row alone; NULL if there is none. */
void *store_row(struct store *store, const char *sql, const struct sql_value *values,
                void *(*load)(struct row *row));

/* The first column of each row, as an array of int64_t that a 0 follows. */
GArray *store_keys(struct store *store, const char *sql, const struct sql_value *values);

/* A whole transaction that reads. Each gives NULL on failure. With no row, store_read_row says
 * that `what` is not on the spool, which is no failure of an outer transaction. */
GPtrArray *store_read_rows(struct store *store, const char *sql, const struct sql_value *values,
                           void *(*load)(struct row *row), GDestroyNotify release, GError **error);
void *store_read_row(struct store *store, const char *sql, const struct sql_value *values,
                     void *(*load)(struct row *row), const char *what, GError **error);

/* Whether a failure is the disk's, so that the same call may work after a pause. */
static inline bool store_may_mend(const GError *error)
{
    return error_code(error) == FANFOLD_IO || error_code(error) == FANFOLD_NO_SPACE;
}

#define STORE_RETRY_MILLISECONDS 500

/* ---- Durability ---- */

/* Waits until all that has been committed is on disk. Not for the main loop. */
bool store_sync(struct store *store, GError **error);
/* The same without waiting: `done` runs in the main loop, with NULL for success. */
void store_sync_later(struct store *store, void (*done)(void *context, const GError *error),
                      void *context);

/* ---- Data set files, named by the data set's key ---- */

/* `flags` are open's. Each gives a descriptor, or -1. */
int store_open_file(struct store *store, int64_t key, int flags, GError **error);
/* Sends the file's bytes on their way to the disk, and does not wait. */
void store_start_sync(struct store *store, int fd);
/* Makes the file's bytes and its name durable. */
bool store_sync_file(struct store *store, int64_t key, int fd, GError **error);
/* Inside a transaction: removes the file once the commit is on disk. */
void store_remove_file(struct store *store, int64_t key);
/* Fails with FANFOLD_NO_SPACE when the disk has only the room left that the catalogue needs to
 * go on printing and purging. */
bool store_check_room(struct store *store, GError **error);
