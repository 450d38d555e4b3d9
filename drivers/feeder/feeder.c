/* The feeder's callbacks. They run on the FSA's thread, and none of them waits for the printer. */
#include "drivers/feeder/feeder.h"

#include "drivers/feeder/preparer.h"
#include "drivers/feeder/sender.h"
#include "lib/io.h"

#define DEFAULT_JOB_PAGES 100
/* One prints while the next is prepared. A third is being filled. */
#define MOST_BATCHES 2
/* How long the printer gets to confirm a cancellation. */
#define CLEAR_GRACE_MS 3000
#define CLOSE_GRACE_MS 1000

struct feeder {
    struct hopper hopper;
    const struct transport *transport;
    void *link;
    GThread *preparer, *sender;
    struct batch *filling;
    char *reason;       /* as `status` last gave it */
    GHashTable *warned; /* what the latest group's owner has been told */
    const struct fanfold_group *warned_group;
};

static void free_feeder(struct feeder *feeder)
{
    g_clear_pointer(&feeder->filling, batch_unref);
    hopper_destroy(&feeder->hopper);
    g_hash_table_unref(feeder->warned);
    g_free(feeder->reason);
    g_free(feeder);
}

enum fanfold_result feeder_open(struct fanfold_printer *printer, const struct transport *transport,
                                void **device)
{
    g_autoptr(GError) error = NULL;
    const char *folder = fanfold_attrs_get(printer->parameters, "STATEDIR");

    if (!io_make_folder(folder, 0700, &error))
        return error_result(error);

    struct feeder *feeder = g_new0(struct feeder, 1);
    hopper_init(&feeder->hopper, printer, folder, fanfold_attrs_get(printer->parameters, "URI"));
    feeder->warned = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    feeder->transport = transport;
    feeder->link = transport->open(printer->parameters, &feeder->hopper.watch, &error);
    if (!feeder->link) {
        free_feeder(feeder);
        return error_result(error);
    }
    feeder->sender = sender_start(&feeder->hopper, transport, feeder->link);
    feeder->preparer = preparer_start(&feeder->hopper);
    *device = feeder;
    return FANFOLD_OK;
}

void feeder_close(void *device)
{
    struct feeder *feeder = device;
    struct hopper *hopper = &feeder->hopper;

    g_mutex_lock(&hopper->lock);
    hopper_drop(hopper, 0);
    hopper_set_wish(hopper, WISH_CLOSE, CLOSE_GRACE_MS);
    g_mutex_unlock(&hopper->lock);
    g_thread_join(feeder->sender);
    g_thread_join(feeder->preparer);
    feeder->transport->free(feeder->link);
    free_feeder(feeder);
}

/* Needs the lock. */
static void hand_over(struct feeder *feeder)
{
    if (feeder->filling) {
        g_queue_push_tail(&feeder->hopper.batches, g_steal_pointer(&feeder->filling));
        g_cond_broadcast(&feeder->hopper.changed);
    }
}

enum fanfold_result feeder_begin_group(void *device, struct fanfold_group *group, uint64_t *pages)
{
    struct feeder *feeder = device;
    struct hopper *hopper = &feeder->hopper;
    HOPPER_LOCKED(hopper);

    if (hopper->wish != WISH_PRINT || g_strcmp0(hopper->inherited, group->token) == 0)
        return FANFOLD_PENDING;

    uint64_t stacked = journal_stacked(hopper->journal, group->token);
    if (stacked <= *pages)
        return FANFOLD_OK;

    /* Pages are counted in order, so those of earlier groups must be stacked first. */
    hand_over(feeder);
    if (hopper->batches.length > 0)
        return FANFOLD_PENDING;
    hopper->stacked += stacked - *pages;
    *pages = stacked;
    return FANFOLD_OK;
}

enum fanfold_result feeder_restore(void *device, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages)
{
    return feeder_begin_group(device, group, pages);
}

/* A checkpoint can only follow a job, so jobs are no longer than the checkpoint interval. */
static unsigned job_pages(const struct feeder *feeder, const struct fanfold_place *place)
{
    long interval = place->checkpoint_pages ? place->checkpoint_pages : DEFAULT_JOB_PAGES;
    long pages = fanfold_attrs_number(feeder->hopper.printer->parameters, "JOBPAGES",
                                      MIN(interval, DEFAULT_JOB_PAGES));

    return feeder->transport->even_jobs ? pages + pages % 2 : pages;
}

enum fanfold_result feeder_put_page(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    struct feeder *feeder = device;
    struct hopper *hopper = &feeder->hopper;
    HOPPER_LOCKED(hopper);

    if (hopper->wish != WISH_PRINT)
        return FANFOLD_PENDING;
    if (feeder->filling && !batch_suits(feeder->filling, page, place))
        hand_over(feeder);
    if (!feeder->filling) {
        if (hopper->batches.length > MOST_BATCHES)
            return FANFOLD_PENDING;
        feeder->filling = batch_new(page, place, job_pages(feeder, place));
    }
    batch_add(feeder->filling, page);
    if (batch_is_full(feeder->filling))
        hand_over(feeder);
    return FANFOLD_OK;
}

enum fanfold_result feeder_flush(void *device)
{
    struct feeder *feeder = device;
    HOPPER_LOCKED(&feeder->hopper);

    hand_over(feeder);
    return FANFOLD_OK;
}

enum fanfold_result feeder_clear(void *device)
{
    struct feeder *feeder = device;
    struct hopper *hopper = &feeder->hopper;
    HOPPER_LOCKED(hopper);

    g_clear_pointer(&feeder->filling, batch_unref);
    if (hopper->wish == WISH_PRINT && (hopper->batches.length > 0 || hopper->inherited)) {
        hopper_drop(hopper, 1);
        hopper_set_wish(hopper, WISH_CLEAR, CLEAR_GRACE_MS);
    }
    return hopper->wish == WISH_PRINT ? FANFOLD_OK : FANFOLD_PENDING;
}

/* Each job of a long group would bring the same warning again. */
static bool is_repeat(struct feeder *feeder, const struct note *note)
{
    if (!note->group)
        return false;
    if (note->group != feeder->warned_group)
        g_hash_table_remove_all(feeder->warned);
    feeder->warned_group = note->group;
    return !g_hash_table_add(feeder->warned, g_strdup(note->text));
}

static void write_notes(struct feeder *feeder)
{
    struct hopper *hopper = &feeder->hopper;

    g_mutex_lock(&hopper->lock);
    GQueue notes = hopper->notes;
    g_queue_init(&hopper->notes);
    g_mutex_unlock(&hopper->lock);

    for (struct note *note; (note = g_queue_pop_head(&notes)); note_free(note))
        if (!is_repeat(feeder, note))
            hopper->printer->message(hopper->printer, note->group, note->severity, note->text);
}

enum fanfold_result feeder_status(void *device, struct fanfold_device_status *status)
{
    struct feeder *feeder = device;
    struct hopper *hopper = &feeder->hopper;

    write_notes(feeder);

    HOPPER_LOCKED(hopper);
    const struct batch *first = g_queue_peek_head(&hopper->batches);

    g_free(feeder->reason);
    feeder->reason = g_strdup(hopper->reason);
    status->stacked = hopper->stacked;
    status->observed = hopper->stacked + (first ? MIN(hopper->progress, first->pages->len) : 0);
    status->condition = hopper->condition;
    status->reason = feeder->reason;
    if (hopper->refusal && hopper->wish == WISH_PRINT)
        return fanfold_fail(FANFOLD_BAD_DATA, "%s", hopper->refusal);
    return FANFOLD_OK;
}

/* The journal on disk forgets the group when it is next written. Tokens are never used again. */
enum fanfold_result feeder_end_group(void *device, struct fanfold_group *group,
                                     enum fanfold_group_end end)
{
    struct feeder *feeder = device;

    write_notes(feeder);
    if (feeder->warned_group == group)
        feeder->warned_group = NULL;

    HOPPER_LOCKED(&feeder->hopper);
    journal_set_stacked(feeder->hopper.journal, group->token, 0);
    return FANFOLD_OK;
}
