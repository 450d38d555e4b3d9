/* Pools: memory handed out from a few large chunks, and freed all at once. */
#include <fanfold/page.h>
#include <glib.h>
#include <stdalign.h>
#include <string.h>

#define FIRST_CHUNK 2048
#define LARGEST_CHUNK 32768
/* A page names the same few fonts over and over. Looking this far back spares their references. */
#define RECENT_RELEASES 8

struct chunk {
    struct chunk *next;
    alignas(max_align_t) char bytes[];
};

struct release {
    struct release *next;
    void (*call)(void *data);
    void *data;
};

struct fanfold_pool {
    gatomicrefcount references;
    struct chunk *chunks;
    char *free;
    size_t room, chunk_size;
    struct release *releases;
};

struct fanfold_pool *fanfold_pool_new(void)
{
    struct fanfold_pool *pool = g_new0(struct fanfold_pool, 1);

    g_atomic_ref_count_init(&pool->references);
    pool->chunk_size = FIRST_CHUNK;
    return pool;
}

struct fanfold_pool *fanfold_pool_ref(struct fanfold_pool *pool)
{
    if (pool)
        g_atomic_ref_count_inc(&pool->references);
    return pool;
}

void fanfold_pool_unref(struct fanfold_pool *pool)
{
    if (!pool || !g_atomic_ref_count_dec(&pool->references))
        return;
    for (const struct release *release = pool->releases; release; release = release->next)
        release->call(release->data);
    while (pool->chunks) {
        struct chunk *chunk = pool->chunks;

        pool->chunks = chunk->next;
        g_free(chunk);
    }
    g_free(pool);
}

static char *add_chunk(struct fanfold_pool *pool, size_t size)
{
    struct chunk *chunk = g_malloc(sizeof *chunk + size);

    chunk->next = pool->chunks;
    pool->chunks = chunk;
    return chunk->bytes;
}

void *fanfold_pool_alloc(struct fanfold_pool *pool, size_t size)
{
    if (size > G_MAXSSIZE)
        g_error("cannot allocate %zu bytes", size);
    size = (MAX(size, 1) + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (size > pool->room) {
        if (size > pool->chunk_size / 2)
            return add_chunk(pool, size);
        pool->free = add_chunk(pool, pool->chunk_size);
        pool->room = pool->chunk_size;
        pool->chunk_size = MIN(pool->chunk_size * 4, LARGEST_CHUNK);
    }
    pool->free += size;
    pool->room -= size;
    return pool->free - size;
}

void *fanfold_pool_copy(struct fanfold_pool *pool, const void *data, size_t size)
{
    char *copy = fanfold_pool_alloc(pool, size + 1);

    if (size > 0)
        memcpy(copy, data, size);
    copy[size] = '\0';
    return copy;
}

void fanfold_pool_on_free(struct fanfold_pool *pool, void (*release)(void *data), void *data)
{
    struct release *entry = fanfold_pool_alloc(pool, sizeof *entry);

    *entry = (struct release){pool->releases, release, data};
    pool->releases = entry;
}

static void drop_kept(void *pool)
{
    fanfold_pool_unref(pool);
}

void fanfold_pool_keep(struct fanfold_pool *pool, struct fanfold_pool *other)
{
    const struct release *release = pool->releases;

    if (!other || other == pool)
        return;
    for (int i = 0; release && i < RECENT_RELEASES; i++, release = release->next)
        if (release->data == other && release->call == drop_kept)
            return;
    fanfold_pool_on_free(pool, drop_kept, fanfold_pool_ref(other));
}
