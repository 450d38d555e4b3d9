/* Gets commits onto the disk, away from the catalogue's lock.
 *
 * A commit only appends to SQLite's write-ahead log, so syncing that one file makes every commit
 * before it durable. A thread here does so for those who do not wait, and folds the log back
 * into the catalogue when it has grown. */
#include "lib/io.h"
#include "spool/store/state.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <unistd.h>

#define GATHER_MICROSECONDS 50000
#define RETRY_MICROSECONDS 500000
#define LOG_PAGES 1000

struct syncer {
    int log_fd;
    sqlite3 *db; /* the thread's own, for checkpoints */
    GAsyncQueue *tasks;
    _Atomic uint64_t committed;
    _Atomic int log_pages;
    _Atomic bool nudged;

    GMutex syncing;
    uint64_t synced;
    /* A sync failed. The kernel may have dropped part of the log, and SQLite reads none of a log
     * past a hole, so no later sync of it can be trusted. */
    _Atomic bool torn;
};

/* With neither callback, it only asks for a sync before long. */
struct task {
    void (*done)(void *context, const GError *error);
    void *context;
    GError *error;
    void (*action)(struct store *store, int64_t key);
    int64_t key;
};

static void push_task(struct syncer *syncer, struct task task)
{
    g_async_queue_push(syncer->tasks, g_memdup2(&task, sizeof task));
}

static void nudge(struct syncer *syncer)
{
    if (!atomic_exchange(&syncer->nudged, true))
        push_task(syncer, (struct task){0});
}

static int note_commit(void *context, sqlite3 *db, const char *name, int pages)
{
    struct syncer *syncer = context;

    syncer->committed++;
    syncer->log_pages = pages;
    nudge(syncer);
    return SQLITE_OK;
}

/* Moves everything into the catalogue's own file, syncs that, and starts an empty log. */
static bool replace_log(struct store *store, GError **error)
{
    struct syncer *syncer = store->syncer;

    g_rec_mutex_lock(&store->lock);
    g_mutex_lock(&syncer->syncing);
    if (sqlite3_wal_checkpoint_v2(store->db, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL) == 0)
        syncer->torn = false;

    const bool replaced =
        !syncer->torn || fail(error, FANFOLD_IO, "cannot sync the catalogue in %s: %s",
                              store->folder, sqlite3_errmsg(store->db));
    g_mutex_unlock(&syncer->syncing);
    g_rec_mutex_unlock(&store->lock);
    return replaced;
}

bool store_sync(struct store *store, GError **error)
{
    struct syncer *syncer = store->syncer;

    if (!syncer)
        return true;

    const uint64_t wanted = syncer->committed;
    g_mutex_lock(&syncer->syncing);
    if (syncer->synced < wanted && !syncer->torn) {
        const uint64_t covered = syncer->committed;

        if (fdatasync(syncer->log_fd) == 0)
            syncer->synced = covered;
        else
            syncer->torn = true;
    }

    const bool synced = syncer->synced >= wanted;
    g_mutex_unlock(&syncer->syncing);
    return synced || replace_log(store, error);
}

/* The log starts again only if nothing was added during the checkpoint. So the bulk is copied
 * while commits go on, and the little that came meanwhile under the lock. */
static void fold_log(struct store *store)
{
    struct syncer *syncer = store->syncer;

    syncer->log_pages = 0;
    if (sqlite3_wal_checkpoint_v2(syncer->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL))
        syncer->torn = true;
    g_rec_mutex_lock(&store->lock);
    if (sqlite3_wal_checkpoint_v2(syncer->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL))
        syncer->torn = true;
    g_rec_mutex_unlock(&store->lock);
}

static gboolean report_done(void *data)
{
    g_autofree struct task *task = data;

    task->done(task->context, task->error);
    g_clear_error(&task->error);
    return G_SOURCE_REMOVE;
}

/* Waits for a task, and then for more while nobody is waiting for the sync. */
static void gather(struct syncer *syncer, GQueue *tasks)
{
    const bool is_retry = !g_queue_is_empty(tasks);
    struct task *task = is_retry ? g_async_queue_timeout_pop(syncer->tasks, RETRY_MICROSECONDS)
                                 : g_async_queue_pop(syncer->tasks);
    int64_t deadline = g_get_monotonic_time() + GATHER_MICROSECONDS;

    while (task) {
        g_queue_push_tail(tasks, task);
        deadline = task->done ? 0 : deadline;

        const int64_t left = deadline - g_get_monotonic_time();
        task = left > 0 ? g_async_queue_timeout_pop(syncer->tasks, (uint64_t)left)
                        : g_async_queue_try_pop(syncer->tasks);
    }
}

/* After a failure, the tasks that nobody waits for stay, to be tried again. */
static void finish_tasks(struct store *store, GQueue *tasks, const GError *error)
{
    for (unsigned left = tasks->length; left > 0; left--) {
        struct task *task = g_queue_pop_head(tasks);

        if (task->done) {
            task->error = error ? g_error_copy(error) : NULL;
            g_idle_add_full(G_PRIORITY_DEFAULT, report_done, task, NULL);
        } else if (error) {
            g_queue_push_tail(tasks, task);
        } else {
            if (task->action)
                task->action(store, task->key);
            g_free(task);
        }
    }
}

static void *run_syncer(void *data)
{
    struct store *store = data;
    struct syncer *syncer = store->syncer;
    GQueue tasks = G_QUEUE_INIT;

    for (;;) {
        g_autoptr(GError) error = NULL;

        gather(syncer, &tasks);
        syncer->nudged = false;
        store_sync(store, &error);
        finish_tasks(store, &tasks, error);
        if (!error && syncer->log_pages >= LOG_PAGES)
            fold_log(store);
    }
    return NULL;
}

struct syncer *syncer_new(struct store *store, const char *catalogue, GError **error)
{
    struct syncer *syncer = store->syncer = g_new0(struct syncer, 1);
    g_autofree char *log = g_strconcat(catalogue, "-wal", NULL);

    syncer->tasks = g_async_queue_new();
    syncer->committed = 1; /* whatever the last server left unsynced */
    if (sqlite3_open_v2(catalogue, &syncer->db, SQLITE_OPEN_READWRITE, NULL) ||
        sqlite3_exec(syncer->db, "SELECT id FROM spool", NULL, NULL, NULL)) {
        error_set(error, FANFOLD_IO, "cannot open %s: %s", catalogue, sqlite3_errmsg(syncer->db));
        return NULL;
    }
    if ((syncer->log_fd = open(log, O_RDWR | O_CLOEXEC)) < 0) {
        error_set_errno(error, "cannot open %s", log);
        return NULL;
    }
    if (!store_sync(store, error) || !io_sync_folder(store->folder, error))
        return NULL;
    sqlite3_wal_hook(store->db, note_commit, syncer);
    g_thread_unref(g_thread_new("sync", run_syncer, store));
    return syncer;
}

void store_sync_later(struct store *store, void (*done)(void *context, const GError *error),
                      void *context)
{
    const struct task task = {.done = done, .context = context};

    if (store->syncer)
        push_task(store->syncer, task);
    else
        g_idle_add_full(G_PRIORITY_DEFAULT, report_done, g_memdup2(&task, sizeof task), NULL);
}

void syncer_after(struct store *store, void (*action)(struct store *store, int64_t key),
                  int64_t key)
{
    if (store->syncer)
        push_task(store->syncer, (struct task){.action = action, .key = key});
    else
        action(store, key);
}
