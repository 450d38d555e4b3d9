/* Keeps jobs from one another's data sets. */
#include "spool/jcl/run/reservation.h"

#include "spool/jcl/run/allocation.h"

#include <poll.h>
#include <sys/eventfd.h>

struct need {
    bool alone;
    unsigned last_step;
};

/* In the queue of struct jcl, and under its lock. */
struct reservation {
    const struct run *run;
    GHashTable *needs; /* the name of a data set to its struct need */
};

/* A library is reserved as a whole. A PATH is not reserved, as on z/OS. */
static void add_need(GHashTable *needs, const struct dd *dd, unsigned step)
{
    if (dd->kind != DD_DATASET || *dd->path == '/' || !dd_is_allocated(dd))
        return;

    char *name = g_strndup(dd->path, strcspn(dd->path, "/"));
    const struct need *before = g_hash_table_lookup(needs, name);
    struct need need = {!dd->shared || (before && before->alone), step};
    g_hash_table_insert(needs, name, g_memdup2(&need, sizeof need));
}

/* The name of a data set that both need and cannot share, or NULL. */
static const char *find_clash(const struct reservation *own, const struct reservation *other)
{
    GHashTableIter iterator;
    void *name, *value;

    g_hash_table_iter_init(&iterator, own->needs);
    while (g_hash_table_iter_next(&iterator, &name, &value)) {
        const struct need *need = value, *others = g_hash_table_lookup(other->needs, name);

        if (others && (need->alone || others->alone))
            return name;
    }
    return NULL;
}

/* What the job waits for, and the job ahead of it; NULL if there is none. */
static char *find_obstacle(struct jcl *jcl, const struct reservation *own)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);

    for (const GList *link = jcl->reservations.head; link->data != own; link = link->next) {
        const struct reservation *earlier = link->data;
        const char *name = find_clash(own, earlier);

        if (name)
            return g_strdup_printf("%s, AFTER %s", name, earlier->run->job->id);
    }
    return NULL;
}

void reservation_wait(struct run *run)
{
    struct reservation *own = run->reservation = g_new(struct reservation, 1);
    g_autofree char *told = NULL;

    *own =
        (struct reservation){run, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    for (unsigned i = 0; i < run->plan->steps->len; i++) {
        const GPtrArray *dds = ((const struct step *)run->plan->steps->pdata[i])->dds;

        for (unsigned k = 0; k < dds->len; k++)
            for (const struct dd *dd = dds->pdata[k]; dd; dd = dd->next)
                add_need(own->needs, dd, i);
    }
    g_mutex_lock(&run->jcl->lock);
    g_queue_push_tail(&run->jcl->reservations, own);
    g_mutex_unlock(&run->jcl->lock);

    for (char *obstacle; !run->ticket->cancelled && (obstacle = find_obstacle(run->jcl, own));) {
        if (g_strcmp0(obstacle, told) != 0)
            job_log_announce(run->log, "IEF099I JOB %s WAITING FOR DATA SETS - %s", run->job->name,
                             obstacle);
        g_free(told);
        told = obstacle;
        job_log_flush(run->log);
        poll(&(struct pollfd){run->alarm, POLLIN}, 1, -1);
        eventfd_read(run->alarm, &(eventfd_t){0});
    }
}

static gboolean is_spent(void *name, void *need, void *next)
{
    return ((const struct need *)need)->last_step < *(const unsigned *)next;
}

void reservation_narrow(struct run *run, unsigned next)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&run->jcl->lock);
    GQueue *queue = &run->jcl->reservations;
    struct reservation *own = run->reservation;

    if (g_hash_table_foreach_remove(own->needs, is_spent, &next) > 0)
        for (const GList *link = queue->tail; link->data != own; link = link->prev)
            eventfd_write(((const struct reservation *)link->data)->run->alarm, 1);
    if (next < run->plan->steps->len)
        return;
    g_queue_remove(queue, own);
    g_hash_table_unref(own->needs);
    g_clear_pointer(&run->reservation, g_free);
}
