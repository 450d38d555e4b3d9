/* The requests of fanfold/browse.h. Each browse has a connection of its own. */
#include "lib/fields.h"
#include "spool/console/syslog.h"
#include "spool/service/browse-names.h"
#include "spool/service/service.h"

#include <string.h>

struct browsing {
    struct view view;
    char *receiver;
    GHashTable *offered;     /* the keys of the data sets that the caller may open */
    _Atomic int64_t watched; /* the job that is being written */
};

static void browsing_free(void *data)
{
    struct browsing *browsing = data;

    view_clear(&browsing->view);
    g_free(browsing->receiver);
    g_hash_table_unref(browsing->offered);
    g_free(browsing);
}

static bool is_news(void *context, const struct event *event)
{
    struct browsing *browsing = context;

    if (event->kind == EVENT_JOB_CREATED && browsing->view.joining == JOIN_SYSLOG &&
        strcmp(event->owner, SYSLOG_OWNER) == 0)
        browsing->watched = event->job;
    return event->job == browsing->watched &&
           (event->kind == EVENT_WRITTEN || event->kind == EVENT_JOB_ENDED);
}

/* Output that is sent to a user is that user's to read. */
static bool is_receiver(const struct session *session, const char *receiver,
                        const struct dataset *dataset)
{
    if (!receiver || g_ascii_strcasecmp(receiver, session->caller->name) != 0)
        return false;

    g_autoptr(GPtrArray) outputs = outputs_of_dataset(session->server->spool, dataset->key, NULL);
    for (unsigned i = 0; outputs && i < outputs->len; i++) {
        const struct output *output = outputs->pdata[i];
        const char *dest = attrs_get_or(output->attrs, "DEST", "");
        const char *user = strchr(dest, '.') ? strchr(dest, '.') + 1 : dest;

        if (g_ascii_strcasecmp(user, receiver) == 0 && strcmp(user, "LOCAL") != 0)
            return true;
    }
    return false;
}

static bool check_access(const struct session *session, const struct view *view,
                         const struct fanfold_browse_request *request, GError **error)
{
    const struct access *access = session->server->access;
    const struct job syslog = {
        .id = "SYSTEM", .name = (char *)"SYSLOG", .owner = (char *)SYSLOG_OWNER};
    const struct job *job = view->job ? view->job : &syslog;

    if (access_allows(access, session->caller, job, view->first, ACCESS_READ))
        return true;
    if (!view->first || !is_receiver(session, request->receiver, view->first))
        return access_refuse(access, session->caller, job, view->first, ACCESS_READ,
                             request->log_text, error);

    const struct event about = job_event(job, EVENT_LOG);
    events_log(session->server->events, &about, "%s reads data set %u as its receiver: %.255s",
               session->caller->name, view->first->number,
               request->log_text ? request->log_text : "no reason given");
    return true;
}

static void offer(struct session *session, struct browsing *browsing, const struct dataset *dataset)
{
    const struct server *server = session->server;
    g_autoptr(Job) job = jobs_get(server->spool, dataset->job, NULL);
    g_autoptr(Message) row = message_new("part");

    if (!job || (browsing->view.first &&
                 !access_allows(server->access, session->caller, job, dataset, ACCESS_READ) &&
                 !is_receiver(session, browsing->receiver, dataset)))
        return;
    if (job->key > browsing->watched)
        browsing->watched = job->key;
    g_hash_table_add(browsing->offered, g_memdup2(&dataset->key, sizeof dataset->key));
    message_add_number(row, "key", dataset->key);
    message_add_text(row, "job_id", job->id);
    message_add_number(row, "number", dataset->number);
    message_add_number(row, "records", (int64_t)dataset->records);
    message_add_number(row, "open", dataset->open);
    message_add_attrs(row, "attrs", dataset->attrs);
    link_send(session->link, row, NULL);
}

static struct browsing *browsing_of(struct session *session, GError **error)
{
    struct browsing *browsing = g_datalist_get_data(&session->state, "browsing");

    if (!browsing)
        error_set(error, FANFOLD_INVALID, "nothing is being browsed");
    return browsing;
}

/* The data sets from the key "from" on. */
static bool list_parts(struct session *session, struct message *request, struct message *reply,
                       GError **error)
{
    struct browsing *browsing = browsing_of(session, error);
    bool grows;
    g_autoptr(GPtrArray) datasets =
        browsing ? view_datasets(session->server->spool, &browsing->view, &grows, error) : NULL;

    if (!datasets)
        return false;
    for (unsigned i = 0; i < datasets->len; i++) {
        const struct dataset *dataset = datasets->pdata[i];

        if (dataset->key >= message_number(request, "from", 0))
            offer(session, browsing, dataset);
    }
    message_add_number(reply, "grows", grows);
    return true;
}

static bool open_browse(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    const struct fanfold_browse_request *asked =
        fields_get(request, browse_members, sizeof *asked, pool);
    struct browsing *browsing = g_new0(struct browsing, 1);
    g_autoptr(GError) unfound = NULL;

    browsing->offered = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    browsing->receiver = g_strdup(asked->receiver);

    /* Whether a job has some data set is itself not for everyone to know. */
    const bool found = view_find(session->server->spool, asked, &browsing->view, &unfound);
    const struct job *job = browsing->view.job;
    const bool tells =
        !found && (!job || access_shows(session->server->access, session->caller, job));
    if (tells)
        g_propagate_error(error, g_steal_pointer(&unfound));
    if (tells || !check_access(session, &browsing->view, asked, error)) {
        browsing_free(browsing);
        return false;
    }
    browsing->watched = job ? job->key : 0;
    message_add_number(reply, "others", (int64_t)browsing->view.others);
    session_unwatch(session);
    g_datalist_set_data_full(&session->state, "browsing", browsing, browsing_free);
    return session_watch(session, is_news, browsing, error);
}

static bool open_part(struct session *session, struct message *request, struct message *reply,
                      GError **error)
{
    const struct browsing *browsing = browsing_of(session, error);
    const int64_t key = message_number(request, "key", 0);

    if (!browsing)
        return false;
    if (!g_hash_table_contains(browsing->offered, &key))
        return fail(error, FANFOLD_DENIED, "that data set is not part of this browse");
    message_attach_fd(reply, datasets_open(session->server->spool, key, error));
    return message_fd(reply) >= 0;
}

const struct request_type browse_requests[] = {
    {"browse-open", open_browse}, {"browse-parts", list_parts}, {"browse-part", open_part}, {0}};
