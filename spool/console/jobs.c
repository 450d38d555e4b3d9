/* The commands for whole jobs. */
#include "spool/console/commands.h"

#include "spool/console/targets.h"
#include "spool/queue/lifecycle.h"

#include <inttypes.h>
#include <string.h>

static const char *const keywords[] = {
    "JOBNAME|JM|JOBMASK", "OWNER|USERID", "STATUS", "CLASS|C", "PRIORITY|P", "HOLD", "RC",
    "AGE|DAYS|A",         "HOURS|H",      NULL,
};

struct sweep;

struct job_action {
    bool (*apply)(const struct sweep *sweep, struct job *job, GError **error); /* NULL to show */
    const char *option; /* the words of the one positional operand that it takes, or NULL */
    bool sets;          /* key=value changes the job, unless it has a '/' */
};

struct sweep {
    struct console_request *request;
    struct spool *spool;
    const struct job_action *action;
    GPtrArray *filters;
    bool option;
    char class;    /* to set, or 0 */
    long priority; /* to set, or -1 */
    unsigned found;
};

static GPtrArray *describe(const struct job *job)
{
    GPtrArray *items = g_ptr_array_new_with_free_func(g_free);

    items_add(items, "STATUS=%s", job_state_name(job->state));
    items_add(items, "CLASS=%c", job->class);
    items_add(items, "PRIORITY=%d", job->priority);
    items_add(items, "HOLD=%s", job->held ? "JOB" : "NONE");
    items_add(items, "OWNER=%s", job->owner);
    if (job->retcode)
        items_add(items, "RC=%s", job->retcode);
    return items;
}

static bool show(const struct sweep *sweep, const struct job *job, const char *note)
{
    g_autoptr(GPtrArray) items = describe(job);
    g_autofree char *heading = g_strdup_printf("$HASP890 %s JOB(%s)", job->id, job->name);

    if (note)
        request_reply(sweep->request, "%s %s", heading, note);
    else
        request_reply_items(sweep->request, heading, items);
    return true;
}

static bool hold(const struct sweep *sweep, struct job *job, GError **error)
{
    job->held = true;
    return jobs_update(sweep->spool, job, JOB_HELD, error) && show(sweep, job, NULL);
}

static bool release_output(const struct sweep *sweep, const struct job *job, GError **error)
{
    g_autoptr(GPtrArray) groups = groups_of_job(sweep->spool, job->key, error);

    for (guint i = 0; groups && i < groups->len; i++)
        if (!groups_release(sweep->spool, ((const struct group *)groups->pdata[i])->key, error))
            return false;
    return groups != NULL;
}

static bool release(const struct sweep *sweep, struct job *job, GError **error)
{
    /* One step, or a printer might take and purge the first group before the second is seen. */
    store_begin(sweep->spool->store);
    job->held = false;

    bool done = (!sweep->option || release_output(sweep, job, error)) &&
                jobs_update(sweep->spool, job, JOB_HELD, error);
    return store_commit(sweep->spool->store, done ? error : NULL) && done && show(sweep, job, NULL);
}

static bool purge(const struct sweep *sweep, struct job *job, GError **error)
{
    return job_purge(sweep->spool, job->key, error) && show(sweep, job, "PURGED");
}

static bool cancel(const struct sweep *sweep, struct job *job, GError **error)
{
    console_canceller *canceller = g_datalist_get_data(sweep->request->cancellers, job->origin);
    bool running = job->state != JOB_OUTPUT;

    if (running && canceller && !canceller(sweep->request->server, job->key, error))
        return false;
    if (sweep->option)
        return purge(sweep, job, error);
    if (running && !canceller)
        return fail(error, FANFOLD_BUSY, "%s is still being written; $C %s,P purges it", job->id,
                    job->id);
    return show(sweep, job, running ? "CANCELLED" : "HAS ENDED; ,P PURGES ITS OUTPUT");
}

static bool change(const struct sweep *sweep, struct job *job, GError **error)
{
    unsigned fields = (sweep->class ? JOB_CLASS : 0) | (sweep->priority >= 0 ? JOB_PRIORITY : 0);

    job->class = sweep->class ?: job->class;
    job->priority = sweep->priority >= 0 ? sweep->priority : job->priority;
    return jobs_update(sweep->spool, job, fields, error) && show(sweep, job, NULL);
}

static bool visit(void *context, struct job *job, GError **error)
{
    struct sweep *sweep = context;
    g_autoptr(GPtrArray) items = describe(job);
    g_autoptr(GError) cause = NULL;

    items_add(items, "JOBNAME=%s", job->name);
    items_add_age(items, job->submitted);
    if (!filters_pass(sweep->filters, items))
        return true;
    sweep->found++;
    if (!sweep->action->apply)
        return show(sweep, job, NULL);
    if (sweep->action->apply(sweep, job, &cause))
        return true;
    /* It has printed and gone since it was listed. */
    return error_code(cause) == FANFOLD_NOT_FOUND
               ? show(sweep, job, "IS NO LONGER THERE")
               : fail(error, error_code(cause), "%s", cause->message);
}

static bool read_setting(struct sweep *sweep, const struct operand *operand, GError **error)
{
    const char *value = operand->value;

    if (word_is_among(operand->key, "PRIORITY|P"))
        return operand_number(value, 0, 15, &sweep->priority, error);
    if (!word_is_among(operand->key, "CLASS|C") || !g_ascii_isalnum(*value) || value[1])
        return request_refuse(sweep->request, operand, error);
    sweep->class = g_ascii_toupper(*value);
    return true;
}

static bool read_operand(struct sweep *sweep, const struct operand *operand, GError **error)
{
    if (sweep->action->option && operand_is(operand, sweep->action->option))
        return sweep->option = true;
    if (sweep->action->sets && operand->key)
        return read_setting(sweep, operand, error);

    struct filter *filter = filter_read(operand);
    if (!filter)
        return request_refuse(sweep->request, operand, error);
    g_ptr_array_add(sweep->filters, filter);
    return filter_check(filter, keywords, error);
}

static bool run(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) filters = g_ptr_array_new_with_free_func((GDestroyNotify)filter_free);
    struct sweep sweep = {request, request->server->spool, request->command->data, filters,
                          .priority = -1};
    g_autoptr(Targets) targets =
        targets_read(request, sweep.action->apply ? ACCESS_ALTER : ACCESS_READ, error);

    for (guint i = 0; targets && i < request->operands->len; i++)
        if (!read_operand(&sweep, request->operands->pdata[i], error))
            return false;
    if (targets && sweep.action->sets && !sweep.class && sweep.priority < 0)
        return fail(error, FANFOLD_INVALID, "expected %s", request->command->usage);
    return targets && targets_visit(targets, visit, &sweep, error) &&
           (sweep.found > 0 || fail(error, FANFOLD_NOT_FOUND, "no job matches"));
}

#define ACTION(...) run, &(const struct job_action){__VA_ARGS__}, CONSOLE_FOR_OWNERS

/* clang-format off */
const struct console_command job_commands[] = {
    {"$D", JOB_OBJECTS, "$D Jn[,filter...]", "Show jobs", ACTION(NULL)},
    {"$H", JOB_OBJECTS, "$H Jn[,filter...]", "Hold jobs", ACTION(hold)},
    {"$A", JOB_OBJECTS, "$A Jn[,ALL][,filter...]", "Release jobs; with ALL, their held output too", ACTION(release, "ALL")},
    {"$C", JOB_OBJECTS, "$C Jn[,P][,filter...]", "Cancel jobs; with P, purge them", ACTION(cancel, "P|PURGE")},
    {"$P", JOB_OBJECTS, "$P Jn[,filter...]", "Purge jobs and their output", ACTION(purge)},
    {"$T", JOB_OBJECTS, "$T Jn,CLASS=c|PRIORITY=0-15", "Change jobs", run, &(const struct job_action){change, .sets = true}},
    {0},
};
/* clang-format on */
