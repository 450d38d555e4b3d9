/* Prepares each batch in the hopper, as soon as it is known what the printer takes. */
#include "drivers/feeder/preparer.h"

static struct batch *next_to_prepare(const struct hopper *hopper)
{
    for (GList *link = hopper->batches.head; link && hopper->abilities; link = link->next) {
        struct batch *batch = link->data;

        if (!batch->document && !batch->fault)
            return batch;
    }
    return NULL;
}

/* It lets go of the lock meanwhile. */
static void prepare(struct hopper *hopper, struct batch *next)
{
    g_autoptr(Batch) batch = batch_ref(next);
    g_autoptr(Abilities) abilities = abilities_ref(hopper->abilities);
    GError *fault = NULL;

    g_mutex_unlock(&hopper->lock);
    struct document *document = batch_prepare(batch, abilities, hopper->folder, &fault);
    g_mutex_lock(&hopper->lock);

    batch->document = document;
    batch->fault = fault;
    g_cond_broadcast(&hopper->changed);
}

static void *run(void *data)
{
    struct hopper *hopper = data;
    HOPPER_LOCKED(hopper);

    while (hopper->wish != WISH_CLOSE) {
        struct batch *batch = next_to_prepare(hopper);

        if (batch)
            prepare(hopper, batch);
        else
            g_cond_wait(&hopper->changed, &hopper->lock);
    }
    return NULL;
}

GThread *preparer_start(struct hopper *hopper)
{
    return g_thread_new("preparer", run, hopper);
}
