/* What the files of the store share. */
#pragma once

#include "spool/store/store.h"

#include <sqlite3.h>

struct store {
    char *folder; /* the spool's store/ */
    bool durable;
    char *strays;

    /* Under `lock`. */
    GRecMutex lock;
    sqlite3 *db;
    GHashTable *statements;
    unsigned depth; /* of the transaction */
    GError *failure;
    GArray *actions;

    struct syncer *syncer;            /* NULL unless durable */
    _Atomic uint64_t ready_shards[4]; /* a bit for each folder of files known to be on disk */
};

/* ---- sync.c ---- */

struct syncer *syncer_new(struct store *store, const char *catalogue, GError **error);
/* Runs `action(store, key)`, on another thread, once all that has been committed is on disk. */
void syncer_after(struct store *store, void (*action)(struct store *store, int64_t key),
                  int64_t key);

/* ---- files.c ---- */

/* Removes the files that a crash left with no data set. */
bool files_sweep(struct store *store, GError **error);

/* ---- sql.c ---- */

void sql_prepare_store(struct store *store);
