/* The data sets' files: store/XX/KEY, spread over 256 folders. */
#include "lib/io.h"
#include "spool/store/state.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define SHARDS 256
#define RUN 1024 /* files made one after another share a folder */
#define RESERVE ((uint64_t)16 * 1024 * 1024)

struct removal {
    struct store *store;
    int64_t key;
};

static unsigned shard_of(int64_t key)
{
    return (unsigned)(key / RUN % SHARDS);
}

static char *shard_path(const struct store *store, unsigned shard)
{
    return g_strdup_printf("%s/%02x", store->folder, shard);
}

static char *file_path(const struct store *store, int64_t key)
{
    return g_strdup_printf("%s/%02x/%" PRId64, store->folder, shard_of(key), key);
}

/* A folder that is there may have been made by a server that was killed before it synced. */
static bool prepare_shard(struct store *store, unsigned shard, GError **error)
{
    const uint64_t bit = (uint64_t)1 << (shard % 64);

    if (store->ready_shards[shard / 64] & bit)
        return true;

    g_autofree char *path = shard_path(store, shard);
    if (mkdir(path, 0700) < 0 && errno != EEXIST)
        return fail_errno(error, "cannot make the folder %s", path);
    if (store->durable && !io_sync_folder(store->folder, error))
        return false;
    store->ready_shards[shard / 64] |= bit;
    return true;
}

int store_open_file(struct store *store, int64_t key, int flags, GError **error)
{
    if (flags & O_CREAT && !prepare_shard(store, shard_of(key), error))
        return -1;

    g_autofree char *path = file_path(store, key);
    const int fd = open(path, flags | O_CLOEXEC, 0600);
    if (fd < 0)
        error_set_errno(error, "cannot open %s", path);
    return fd;
}

void store_start_sync(struct store *store, int fd)
{
    if (store->durable)
        sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
}

bool store_sync_file(struct store *store, int64_t key, int fd, GError **error)
{
    if (!store->durable)
        return true;

    g_autofree char *folder = shard_path(store, shard_of(key));
    if (fdatasync(fd) < 0)
        return fail_errno(error, "cannot sync %s/%" PRId64, folder, key);
    return io_sync_folder(folder, error);
}

static void unlink_file(struct store *store, int64_t key)
{
    g_autofree char *path = file_path(store, key);

    unlink(path);
}

static void remove_once_synced(void *data)
{
    const struct removal *removal = data;

    syncer_after(removal->store, unlink_file, removal->key);
}

void store_remove_file(struct store *store, int64_t key)
{
    const struct removal removal = {store, key};

    store_on_commit(store, remove_once_synced, g_memdup2(&removal, sizeof removal), g_free);
}

bool store_check_room(struct store *store, GError **error)
{
    struct statvfs disk;

    if (statvfs(store->folder, &disk) < 0 || disk.f_blocks == 0 ||
        disk.f_bavail * disk.f_frsize >= MIN(RESERVE, disk.f_blocks * disk.f_frsize / 8))
        return true;
    return fail(error, FANFOLD_NO_SPACE,
                "the disk of the spool %s is full; purge or print some "
                "output, or make room",
                store->folder);
}

static int compare_keys(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* The keys of the files in a shard. */
static GArray *list_shard(const struct store *store, unsigned shard)
{
    g_autofree char *path = shard_path(store, shard);
    g_autoptr(GDir) dir = g_dir_open(path, 0, NULL);
    GArray *keys = g_array_new(FALSE, FALSE, sizeof(int64_t));
    const char *name;
    gint64 key;

    while (dir && (name = g_dir_read_name(dir)))
        if (g_ascii_string_to_signed(name, 10, 1, G_MAXINT64, &key, NULL))
            g_array_append_val(keys, key);
    return keys;
}

static bool set_aside(struct store *store, unsigned shard, GError **error)
{
    g_autofree char *from = shard_path(store, shard);

    if (!store->strays) {
        store->strays = g_build_filename(store->folder, "strays-XXXXXX", NULL);
        if (!g_mkdtemp(store->strays))
            return fail_errno(error, "cannot make a folder in %s", store->folder);
    }

    g_autofree char *to = g_strdup_printf("%s/%02x", store->strays, shard);
    return rename(from, to) == 0 || fail_errno(error, "cannot move %s to %s", from, to);
}

const char *store_strays(const struct store *store)
{
    return store->strays;
}

bool files_sweep(struct store *store, GError **error)
{
    store_begin(store);

    g_autoptr(GArray) known = store_keys(store, SQL("SELECT key FROM datasets ORDER BY key"));
    const bool is_new = !store_number(store, SQL("SELECT last_job FROM spool"));
    if (!store_commit(store, error))
        return false;

    for (unsigned shard = 0; shard < SHARDS; shard++) {
        g_autoptr(GArray) keys = list_shard(store, shard);

        /* If the catalogue has been lost, the files are all that is left. They are not litter, and
         * new data sets would take their names. */
        if (is_new && keys->len > 0 && !set_aside(store, shard, error))
            return false;
        for (unsigned i = 0; !is_new && i < keys->len; i++) {
            const int64_t key = g_array_index(keys, int64_t, i);

            if (!bsearch(&key, known->data, known->len, sizeof key, compare_keys))
                unlink_file(store, key);
        }
    }
    return true;
}
