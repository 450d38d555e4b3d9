#include "spool/net/lpd-queue.h"

#include "spool/config.h"
#include "spool/devices/devices.h"
#include "spool/queue/lifecycle.h"

#include <inttypes.h>
#include <string.h>

#define MOST_LISTED 1000

static const char *const routing[] = {"CLASS", "DEST"};

/* Sends output to the printer by name, in a class that it takes. */
static bool route_to_printer(const struct lpd_peer *peer, struct lpd_queue *queue)
{
    g_autoptr(GPtrArray) printers = devices_list(peer->settings->server->devices);

    for (guint i = 0; i < printers->len; i++) {
        const struct printer_view *printer = printers->pdata[i];
        if (!g_str_equal(printer->name, queue->name))
            continue;

        const char *classes = printer->classes ?: "";
        fanfold_attrs_set(queue->route, "DEST", printer->name);
        if (g_ascii_isalnum(classes[0]))
            fanfold_attrs_set(queue->route, "CLASS", (char[]){classes[0], '\0'});
        return true;
    }
    return false;
}

struct lpd_queue *lpd_queue_find(const struct lpd_peer *peer, const char *name, GError **error)
{
    g_autoptr(LpdQueue) queue = g_new(struct lpd_queue, 1);

    *queue = (struct lpd_queue){g_ascii_strup(name, -1), fanfold_attrs_new(), fanfold_attrs_new()};

    const struct fanfold_attrs *named = g_hash_table_lookup(peer->settings->queues, queue->name);
    if (named) {
        fanfold_attrs_fill(queue->attrs, named);
        for (size_t i = 0; i < G_N_ELEMENTS(routing); i++)
            fanfold_attrs_set(queue->route, routing[i], fanfold_attrs_get(named, routing[i]));
    } else if (g_ascii_isalnum(name[0]) && !name[1]) {
        fanfold_attrs_set(queue->route, "CLASS", queue->name);
    } else if (!route_to_printer(peer, queue)) {
        error_set(error, FANFOLD_NOT_FOUND,
                  "there is no queue '%s': use a class such as A, a printer such as PRT1, or the "
                  "name of an LPDQUEUE statement",
                  name);
        return NULL;
    }
    fanfold_attrs_fill(queue->attrs, peer->settings->defaults);
    return g_steal_pointer(&queue);
}

void lpd_queue_free(struct lpd_queue *queue)
{
    if (!queue)
        return;
    g_free(queue->name);
    fanfold_attrs_free(queue->route);
    fanfold_attrs_free(queue->attrs);
    g_free(queue);
}

static bool is_served(const struct lpd_peer *peer, const char *destination)
{
    g_autoptr(GPtrArray) printers = devices_list(peer->settings->server->devices);

    for (guint i = 0; i < printers->len; i++) {
        const struct printer_view *printer = printers->pdata[i];
        if (g_str_equal(printer->name, destination) ||
            g_strv_contains((const char *const *)printer->routes, destination))
            return true;
    }
    return false;
}

struct fanfold_attrs *lpd_queue_resolve(const struct lpd_peer *peer, const struct lpd_queue *queue,
                                        const struct fanfold_attrs *asked)
{
    struct fanfold_attrs *attrs = fanfold_attrs_copy(queue->route);
    const char *destination = fanfold_attrs_get(asked, "DEST");

    /* On z/OS the destination is what led the output to us. Kept, it would lead it nowhere. */
    fanfold_attrs_fill(attrs, asked);
    if (destination && !is_served(peer, destination))
        fanfold_attrs_set(attrs, "DEST", fanfold_attrs_get(queue->route, "DEST"));
    fanfold_attrs_fill(attrs, queue->attrs);
    return attrs;
}

char *lpd_queue_tag(const struct lpd_peer *peer, const struct lpd_queue *queue, const char *user)
{
    return g_strjoin(" ", peer->host, queue->name, user, NULL);
}

static const char *user_of(const struct job *job)
{
    return strchr(strchr(job->tag, ' ') + 1, ' ') + 1;
}

static bool is_wanted(const struct job *job, char **wanted)
{
    for (char **word = wanted; *word; word++) {
        guint64 number;
        if (g_ascii_string_to_unsigned(*word, 10, 0, UINT32_MAX, &number, NULL)
                ? number == job->number
                : g_str_equal(*word, user_of(job)) || g_ascii_strcasecmp(*word, job->id) == 0)
            return true;
    }
    return !wanted[0];
}

/* The whole jobs that this host sent to this queue, oldest first. One more than
 * MOST_LISTED at most, to show that there are more. */
static GPtrArray *find_jobs(const struct lpd_peer *peer, const struct lpd_queue *queue,
                            char **wanted)
{
    GPtrArray *found = g_ptr_array_new_with_free_func((GDestroyNotify)job_free);
    g_autofree char *prefix = lpd_queue_tag(peer, queue, "");
    struct job_filter filter = {.origin = "lpd", .states = 1U << JOB_OUTPUT};

    while (found->len <= MOST_LISTED) {
        g_autoptr(GPtrArray) page = jobs_list(peer->spool, &filter, NULL);
        if (!page || page->len == 0)
            break;
        filter.after = ((struct job *)page->pdata[page->len - 1])->key;
        for (guint i = 0; i < page->len && found->len <= MOST_LISTED; i++) {
            const struct job *job = page->pdata[i];
            if (job->tag && g_str_has_prefix(job->tag, prefix) && is_wanted(job, wanted))
                g_ptr_array_add(found, g_steal_pointer(&page->pdata[i]));
        }
    }
    return found;
}

static const char *state_of(const struct lpd_peer *peer, const struct job *job)
{
    g_autoptr(GPtrArray) groups = groups_of_job(peer->spool, job->key, NULL);
    const char *state = "held";

    for (guint i = 0; groups && i < groups->len; i++) {
        const struct group *group = groups->pdata[i];
        if (group->selected_by)
            return "active";
        if (!job->held && group->hold == HOLD_NONE && group->disposition <= OUTDISP_KEEP)
            state = "waiting";
    }
    return state;
}

static void list_job(const struct lpd_peer *peer, const struct job *job, bool full, GString *out)
{
    g_autoptr(GPtrArray) datasets = datasets_of_job(peer->spool, job->key, NULL);
    uint64_t bytes = 0;

    if (full)
        g_string_append_printf(out, "\n%s: %-30s [job %u %s %s]\n", user_of(job),
                               state_of(peer, job), job->number, job->id, job->name);
    for (guint i = 0; datasets && i < datasets->len; i++) {
        const struct dataset *dataset = datasets->pdata[i];
        bytes += dataset->bytes;
        if (full)
            g_string_append_printf(out, "        %-8s %12" PRIu64 " records %12" PRIu64 " bytes\n",
                                   fanfold_attrs_get(dataset->attrs, "DDNAME"), dataset->records,
                                   dataset->bytes);
    }
    if (!full)
        g_string_append_printf(out, "%-8s%-11s %-7u %s %-20s%" PRIu64 " bytes\n",
                               state_of(peer, job), user_of(job), job->number, job->id, job->name,
                               bytes);
}

void lpd_queue_list(struct lpd_peer *peer, const struct lpd_queue *queue, char **wanted, bool full)
{
    g_autoptr(GPtrArray) jobs = find_jobs(peer, queue, wanted);
    g_autoptr(GString) out = g_string_new(NULL);

    if (jobs->len == 0)
        g_string_append(out, "no entries\n");
    else if (!full)
        g_string_append(out,
                        "Rank    Owner       Job     Files                        Total Size\n");
    for (guint i = 0; i < MIN(jobs->len, MOST_LISTED); i++)
        list_job(peer, jobs->pdata[i], full, out);
    if (jobs->len > MOST_LISTED)
        g_string_append_printf(out, "only the oldest %d jobs are listed\n", MOST_LISTED);
    lpd_peer_write(peer, out->str, out->len);
}

/* Anyone can claim any name, root's too. So the name only narrows what the host may remove. */
void lpd_queue_remove(struct lpd_peer *peer, const struct lpd_queue *queue, const char *agent,
                      char **wanted)
{
    g_autoptr(GPtrArray) jobs = find_jobs(peer, queue, wanted);
    g_autoptr(GString) out = g_string_new(NULL);
    bool allowed = fanfold_attrs_flag(peer->settings->values, "REMOVE", true);

    for (guint i = 0; i < jobs->len && allowed && (wanted[0] || out->len == 0); i++) {
        const struct job *job = jobs->pdata[i];
        struct event about = job_event(job, EVENT_LOG);

        if (!g_str_equal(user_of(job), agent) || !job_purge(peer->spool, job->key, NULL))
            continue;
        lpd_peer_log(peer, &about, "removed at the request of %s", agent);
        g_string_append_printf(out, "%s %s dequeued\n", job->id, job->name);
    }
    if (out->len == 0)
        g_string_append(out, allowed ? "nothing removed: no such job came from you on this host\n"
                                     : "nothing removed: ask an operator\n");
    store_sync(peer->spool->store, NULL);
    lpd_peer_write(peer, out->str, out->len);
}
