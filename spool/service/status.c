/* The requests of fanfold/status.h. A job's row comes after those of its groups and data sets. */
#include "lib/fields.h"
#include "lib/token.h"
#include "spool/devices/devices.h"
#include "spool/service/describe.h"
#include "spool/service/service.h"

#include <string.h>

#define PAGE_OF_JOBS 200

struct query {
    struct session *session;
    struct spool *spool;
    const struct fanfold_filter *filter;
    unsigned detail;
    int64_t dataset; /* the only one wanted, or 0 */
};

static bool list_printers(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    g_autoptr(GPtrArray) printers = devices_list(session->server->devices);

    for (unsigned i = 0; i < printers->len; i++)
        session_send(session,
                     describe_printer(session->server, session->caller, printers->pdata[i]));
    return true;
}

/* The data set's first output that is in one of `groups`, or else in none yet. */
static const struct output *first_output(GPtrArray *outputs, GHashTable *groups)
{
    for (unsigned i = 0; outputs && i < outputs->len; i++) {
        const struct output *output = outputs->pdata[i];

        if (output->group == 0 || g_hash_table_contains(groups, &output->group))
            return output;
    }
    return NULL;
}

static void send_dataset(const struct query *query, const struct job *job,
                         const struct dataset *dataset, GHashTable *groups)
{
    const struct session *session = query->session;

    if ((query->dataset && dataset->key != query->dataset) ||
        !access_allows(session->server->access, session->caller, job, dataset, ACCESS_READ))
        return;

    g_autoptr(GPtrArray) outputs = outputs_of_dataset(query->spool, dataset->key, NULL);
    const struct output *output = first_output(outputs, groups);
    const struct group *group = output ? g_hash_table_lookup(groups, &output->group) : NULL;
    const struct fanfold_attrs *attrs = output ? output->attrs : dataset->attrs;
    if (group || !filter_is_on_output(query->filter))
        session_send(query->session,
                     describe_dataset(query->spool, job, dataset, group,
                                      query->detail & FANFOLD_STATUS_VERBOSE ? attrs : NULL));
}

static bool send_job(const struct query *query, const struct job *job, GError **error)
{
    const bool is_terse = !(query->detail & (FANFOLD_STATUS_GROUPS | FANFOLD_STATUS_DATASETS));
    g_autoptr(GHashTable) taken = g_hash_table_new(g_int64_hash, g_int64_equal);
    g_autoptr(GPtrArray) groups = is_terse && !filter_is_on_output(query->filter)
                                      ? g_ptr_array_new()
                                      : groups_of_job(query->spool, job->key, error);
    g_autoptr(GPtrArray) datasets = groups && query->detail & FANFOLD_STATUS_DATASETS
                                        ? datasets_of_job(query->spool, job->key, error)
                                        : g_ptr_array_new();

    if (!groups || !datasets)
        return false;
    for (unsigned i = 0; i < groups->len; i++) {
        struct group *group = groups->pdata[i];

        if (!filter_takes_group(query->filter, group))
            continue;
        g_hash_table_insert(taken, &group->key, group);
        if (query->detail & FANFOLD_STATUS_GROUPS) {
            g_autofree char *reason = group_explain(query->session->server->devices, group);

            session_send(query->session, describe_group(group, reason));
        }
    }
    if (g_hash_table_size(taken) == 0 && filter_is_on_output(query->filter))
        return true;
    for (unsigned i = 0; i < datasets->len; i++)
        send_dataset(query, job, datasets->pdata[i], taken);
    session_send(query->session,
                 describe_job(query->spool, job,
                              query->detail & FANFOLD_STATUS_VERBOSE ? job->attrs : NULL));
    return true;
}

static bool send_named_job(struct query *query, GError **error)
{
    g_autoptr(Job) job = session_find_job(query->session, query->filter->job_id,
                                          query->filter->token, &query->dataset, error);

    return job && (!filter_takes_job(query->filter, job) || send_job(query, job, error));
}

static bool list_jobs(struct session *session, struct message *request, struct message *reply,
                      GError **error)
{
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    const struct fanfold_filter *filter = fields_get(request, filter_members, sizeof *filter, pool);
    struct query query = {session, session->server->spool, filter,
                          (unsigned)message_number(request, "detail", 0)};

    if (filter->job_id || filter->token)
        return send_named_job(&query, error);

    const struct job_filter page = {.first_number = filter->first_number,
                                    .last_number = filter->last_number,
                                    .after = message_number(request, "after", 0),
                                    .most = PAGE_OF_JOBS};
    g_autoptr(GPtrArray) jobs = jobs_list(query.spool, &page, error);
    for (unsigned i = 0; jobs && i < jobs->len; i++) {
        const struct job *job = jobs->pdata[i];

        if (filter_takes_job(filter, job) &&
            access_shows(session->server->access, session->caller, job) &&
            !send_job(&query, job, error))
            return false;
        if (i + 1 == PAGE_OF_JOBS)
            message_add_number(reply, "after", job->key);
    }
    return jobs;
}

const struct request_type status_requests[] = {
    {"printers", list_printers}, {"jobs", list_jobs}, {0}};
