/* Purges old output, logs and accounting records. Its thread sleeps until something is due. */
#include "spool/console/retain.h"

#include "spool/config.h"
#include "spool/console/syslog.h"
#include "spool/queue/groups.h"
#include "spool/queue/lifecycle.h"

#include <string.h>

#define FOREVER (INT64_MAX / 2)
#define MOST_UNITS 99999
#define PAGE_OF_ROWS 500
/* A sweep reads the whole queue, so it is not made for each group as that falls due. */
#define SWEEPS_IN_AN_AGE 100

struct retention {
    struct spool *spool;
    int64_t output[UCHAR_MAX + 1]; /* by class; these are all microseconds */
    int64_t syslog, accounting;
    int64_t shortest_output;
    int64_t now, next;
};

static const struct fanfold_parameter keywords[] = {
    {"OUTPUT", FANFOLD_PARAMETER_TEXT, "How long output stays", "FOREVER"},
    {"SYSLOG", FANFOLD_PARAMETER_TEXT, "How long a day's log stays", "30D"},
    {"ACCOUNTING", FANFOLD_PARAMETER_TEXT, "How long accounting records stay", "FOREVER"},
    {0},
};

static const struct fanfold_parameter class_keywords[] = {
    {"OUTPUT", FANFOLD_PARAMETER_TEXT, "how long output of the class stays, such as 7D", NULL,
     FANFOLD_PARAMETER_REQUIRED},
    {0},
};

static bool read_age(const struct statement *statement, const struct fanfold_attrs *values,
                     const char *keyword, int64_t *age, GError **error)
{
    static const char units[] = "SMHD";
    static const int64_t spans[] = {G_TIME_SPAN_SECOND, G_TIME_SPAN_MINUTE, G_TIME_SPAN_HOUR,
                                    G_TIME_SPAN_DAY};
    const char *text = fanfold_attrs_get(values, keyword);
    char *end;
    uint64_t count = g_ascii_strtoull(text, &end, 10);
    const char *unit = *end && !end[1] ? strchr(units, g_ascii_toupper(*end)) : NULL;

    if (g_ascii_strcasecmp(text, "FOREVER") == 0) {
        *age = FOREVER;
    } else if (unit && count >= 1 && count <= MOST_UNITS) {
        *age = (int64_t)count * spans[unit - units];
    } else {
        error_set(error, FANFOLD_INVALID,
                  "%s=%s: expected an age such as 7D, 12H or 30M, to %d, or FOREVER", keyword, text,
                  MOST_UNITS);
        return statement_blame(statement, keyword, error);
    }
    return true;
}

static bool read_class(struct retention *retention, const struct statement *statement,
                       GError **error)
{
    const char *class = statement->subscript;

    if (!g_ascii_isalnum(*class) || class[1]) {
        error_set(error, FANFOLD_INVALID, "RETAIN takes one class, as in RETAIN(H)");
        return statement_blame(statement, NULL, error);
    }

    g_autoptr(FanfoldAttrs) values = statement_read(statement, class_keywords, NULL, error);
    return values &&
           read_age(statement, values, "OUTPUT", &retention->output[(unsigned char)*class], error);
}

static bool read_config(struct retention *retention, const struct config *config, GError **error)
{
    const struct statement *general = config_statement(config, "RETAIN", NULL);
    g_autoptr(GPtrArray) statements = config_statements(config, "RETAIN");
    g_autoptr(FanfoldAttrs) values = statement_read(general, keywords, NULL, error);

    if (!values || !read_age(general, values, "OUTPUT", &retention->output[0], error) ||
        !read_age(general, values, "SYSLOG", &retention->syslog, error) ||
        !read_age(general, values, "ACCOUNTING", &retention->accounting, error))
        return false;
    for (size_t i = 1; i < G_N_ELEMENTS(retention->output); i++)
        retention->output[i] = retention->output[0];
    for (guint i = 0; i < statements->len; i++)
        if (statements->pdata[i] != general && !read_class(retention, statements->pdata[i], error))
            return false;

    retention->shortest_output = FOREVER;
    for (size_t i = 0; i < G_N_ELEMENTS(retention->output); i++)
        retention->shortest_output = MIN(retention->shortest_output, retention->output[i]);
    return true;
}

/* Whether what was made at `since` is due. If not, the next sweep is in time for it. */
static bool is_due(struct retention *retention, int64_t since, int64_t age)
{
    int64_t pause = MAX(age / SWEEPS_IN_AN_AGE, G_TIME_SPAN_SECOND);

    if (since + age <= retention->now)
        return true;
    retention->next = MIN(retention->next, MAX(since + age, retention->now + pause));
    return false;
}

/* Looks again inside the transaction: a printer may have taken it, or an operator moved it. */
static void purge_group(struct retention *retention, const struct group *listed)
{
    struct spool *spool = retention->spool;

    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, listed->key, NULL);
    bool purged = group && !group->selected_by && group->class == listed->class &&
                  groups_purge(spool, group->key, NULL);
    if (store_commit(spool->store, NULL) && purged)
        events_log(spool->events, &(struct event){.job = group->job, .job_id = group->job_id},
                   "$HASP686 OUTPUT(%s) OUTGRP=%s PURGED BY AGE", group->job_name, group->id);
}

static void sweep_output(struct retention *retention)
{
    int64_t after = 0;

    for (bool more = retention->shortest_output != FOREVER; more;) {
        g_autoptr(GPtrArray) groups = groups_list(retention->spool, after, PAGE_OF_ROWS, NULL);

        for (guint i = 0; groups && i < groups->len; i++) {
            const struct group *group = groups->pdata[i];

            after = group->key;
            if (!g_str_equal(group->owner, SYSLOG_OWNER) &&
                is_due(retention, group->created, retention->output[(unsigned char)group->class]))
                purge_group(retention, group);
        }
        more = groups && groups->len == PAGE_OF_ROWS;
    }
    is_due(retention, retention->now, retention->shortest_output);
}

static void sweep_logs(struct retention *retention)
{
    struct job_filter filter = {.origin = SYSLOG_ORIGIN, .states = 1U << JOB_OUTPUT};

    for (bool more = retention->syslog != FOREVER; more;) {
        g_autoptr(GPtrArray) jobs = jobs_list(retention->spool, &filter, NULL);

        for (guint i = 0; jobs && i < jobs->len; i++) {
            const struct job *job = jobs->pdata[i];

            filter.after = job->key;
            if (is_due(retention, job->ended, retention->syslog))
                job_purge(retention->spool, job->key, NULL);
        }
        more = jobs && jobs->len > 0;
    }
    is_due(retention, retention->now, retention->syslog);
}

static void sweep_accounting(struct retention *retention)
{
    struct store *store = retention->spool->store;
    int64_t oldest = 0;

    for (bool more = retention->accounting != FOREVER; more;) {
        store_begin(store);
        more = store_run(store, SQL("DELETE FROM accounting WHERE key IN (SELECT key FROM"
                                    " accounting WHERE ended <= ? LIMIT ?)",
                                    SQL_NUMBER(retention->now - retention->accounting),
                                    SQL_NUMBER(PAGE_OF_ROWS))) == PAGE_OF_ROWS;
        oldest = store_number(store, SQL("SELECT min(ended) FROM accounting"));
        more &= store_commit(store, NULL);
    }
    is_due(retention, oldest ?: retention->now, retention->accounting);
}

static void *sweep_for_ever(void *data)
{
    struct retention *retention = data;

    for (;;) {
        retention->now = g_get_real_time();
        retention->next = retention->now + G_TIME_SPAN_HOUR;
        sweep_output(retention);
        sweep_logs(retention);
        sweep_accounting(retention);
        g_usleep(retention->next - retention->now);
    }
    return NULL;
}

bool retain_start(struct server *server, GError **error)
{
    g_autofree struct retention *retention = g_new0(struct retention, 1);

    retention->spool = server->spool;
    if (!read_config(retention, server->config, error))
        return false;
    g_thread_unref(g_thread_new("retain", sweep_for_ever, g_steal_pointer(&retention)));
    return true;
}
