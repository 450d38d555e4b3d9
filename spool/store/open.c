/* Opens a spool: its folders, its lock and its catalogue. */
#include "lib/io.h"
#include "spool/store/schema.h"
#include "spool/store/state.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>

/* The lock lasts as long as the process, however that ends. */
static bool lock_spool(const struct store *store, const char *spool, GError **error)
{
    const int fd = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return fail(error, FANFOLD_BUSY, "another server is running on the spool %s", spool);
    return fail_errno(error, "cannot lock the spool %s", spool);
}

static bool run_script(struct store *store, const char *sql, GError **error)
{
    if (sqlite3_exec(store->db, sql, NULL, NULL, NULL) == SQLITE_OK)
        return true;
    return fail(error, FANFOLD_IO, "cannot open the catalogue in %s: %s", store->folder,
                sqlite3_errmsg(store->db));
}

static bool read_version(struct store *store, int64_t *version, GError **error)
{
    store_begin(store);
    *version = store_number(store, SQL("SELECT user_version FROM pragma_user_version"));
    if (!store_commit(store, error))
        return false;
    if (*version > SCHEMA_VERSION)
        return fail(error, FANFOLD_INVALID,
                    "the spool in %s has format %" PRId64 ", from a newer release; this one reads "
                    "up to format %d. Nothing was changed",
                    store->folder, *version, SCHEMA_VERSION);
    return true;
}

static bool open_catalogue(struct store *store, const char *path, GError **error)
{
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    g_autofree char *log = g_strconcat(path, "-wal", NULL);
    const int had_log = g_file_test(log, G_FILE_TEST_EXISTS);
    int64_t version;

    if (sqlite3_open_v2(store->durable ? path : ":memory:", &store->db, flags, NULL) != SQLITE_OK)
        return fail(error, FANFOLD_IO, "cannot open %s: %s", path, sqlite3_errmsg(store->db));
    if (!read_version(store, &version, error)) {
        /* Closing removes the log that reading made, and must leave alone one that was there. */
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, had_log, NULL);
        for (sqlite3_stmt *statement; (statement = sqlite3_next_stmt(store->db, NULL));)
            sqlite3_finalize(statement);
        sqlite3_close(store->db);
        return false;
    }

    /* NORMAL keeps commits atomic and in order, and leaves the sync to sync.c. */
    return run_script(store,
                      "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                      "PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY;"
                      "PRAGMA journal_size_limit = 8388608; PRAGMA busy_timeout = 10000",
                      error) &&
           (version > 0 ||
            (run_script(store, "BEGIN", error) && run_script(store, schema_sql, error) &&
             run_script(store, "PRAGMA user_version = " G_STRINGIFY(SCHEMA_VERSION) "; COMMIT",
                        error)));
}

struct store *store_open(const char *folder, bool durable, GError **error)
{
    struct store *store = g_new0(struct store, 1);

    store->folder = g_build_filename(folder, "store", NULL);
    store->durable = durable;
    sql_prepare_store(store);

    /* Others may pass through the spool's folder to its socket, and no further. */
    g_autofree char *path = g_build_filename(store->folder, "catalogue.db", NULL);
    const bool made =
        durable ? io_make_folder(folder, 0711, error) && io_make_folder(store->folder, 0700, error)
                : g_mkdir_with_parents(store->folder, 0700) == 0 ||
                      fail_errno(error, "cannot make the folder %s", store->folder);
    if (!made || !lock_spool(store, folder, error) || !open_catalogue(store, path, error))
        return NULL;
    if (durable && !(syncer_new(store, path, error) && files_sweep(store, error)))
        return NULL;
    return store;
}

void store_seal(struct store *store)
{
    g_rec_mutex_lock(&store->lock);
    store_sync(store, NULL);
}
