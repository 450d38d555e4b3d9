/* Reads the job list of a command, and walks the jobs a page at a time. */
#include "spool/console/targets.h"

#include "spool/console/syslog.h"
#include "spool/devices/criteria.h"

#include <string.h>

struct targets {
    const struct console_request *request;
    enum access_level level;
    GArray *filters; /* struct job_filter, which owns its name */
};

static void clear_filter(void *data)
{
    g_free((char *)((struct job_filter *)data)->name);
}

void targets_free(struct targets *targets)
{
    g_array_unref(targets->filters);
    g_free(targets);
}

static unsigned types_of(const char *object)
{
    if (word_is_among(object, "S|STC"))
        return 1U << JOB_STARTED_TASK;
    if (word_is_among(object, "T|TSU"))
        return 1U << JOB_TSO;
    return word_is_among(object, "J|JOB") ? 1U << JOB_BATCH : 0;
}

static bool add_target(struct targets *targets, const char *object, const char *which,
                       GError **error)
{
    struct job_filter filter = {.types = types_of(object)};
    struct span numbers;

    if (!g_ascii_isdigit(*which) || g_str_equal(object, "'")) {
        filter.name = g_strdup(which);
    } else if (span_parse(which, &numbers) && numbers.least > 0 && numbers.least <= UINT32_MAX) {
        filter.first_number = numbers.least;
        filter.last_number = MIN(numbers.most, UINT32_MAX);
    } else {
        return fail(error, FANFOLD_INVALID, "expected a job such as J42, J40-45, JQ or 'NAME'");
    }
    g_array_append_val(targets->filters, filter);

    /* The log is no part of "all jobs", but can be named. */
    if (filter.name ? g_str_equal(which, "SYSLOG") : filter.first_number == filter.last_number) {
        filter.name = g_strdup(filter.name);
        filter.origin = SYSLOG_ORIGIN;
        g_array_append_val(targets->filters, filter);
    }
    return true;
}

static bool add_listed(struct targets *targets, struct console_request *request, GError **error)
{
    while (request->operands->len > 0) {
        const struct operand *operand = request->operands->pdata[0];
        size_t letters = strcspn(operand->value, "0123456789");
        g_autofree char *object = g_strndup(operand->value, letters);

        if (operand->key || !operand->value[letters] ||
            !word_is_among(object, "|J|JOB|S|STC|T|TSU"))
            break;
        if (!add_target(targets, *object ? object : request->object, operand->value + letters,
                        error))
            return false;
        g_ptr_array_remove_index(request->operands, 0);
    }
    return true;
}

struct targets *targets_read(struct console_request *request, enum access_level level,
                             GError **error)
{
    g_autoptr(Targets) targets = g_new(struct targets, 1);

    *targets =
        (struct targets){request, level, g_array_new(false, true, sizeof(struct job_filter))};
    g_array_set_clear_func(targets->filters, clear_filter);
    if (!request->subscript && level == ACCESS_ALTER &&
        !word_is_among(request->object, "JQ|JOBQ")) {
        error_set(error, FANFOLD_INVALID, "which job? Expected %s, or JQ for all",
                  request->command->usage);
        return NULL;
    }

    g_auto(GStrv) list = g_strsplit(request->subscript ?: "*", ",", -1);
    for (char **which = list; *which; which++)
        if (!add_target(targets, request->object, *which, error))
            return NULL;
    return add_listed(targets, request, error) ? g_steal_pointer(&targets) : NULL;
}

static bool visit_filter(const struct targets *targets, struct job_filter filter,
                         job_visitor *visit, void *context, GError **error)
{
    const struct console_request *request = targets->request;
    const struct access *access = request->server->access;
    bool by_number = filter.first_number && filter.first_number == filter.last_number;

    for (;;) {
        g_autoptr(GPtrArray) jobs = jobs_list(request->server->spool, &filter, error);

        if (!jobs || jobs->len == 0)
            return jobs != NULL;
        for (guint i = 0; i < jobs->len; i++) {
            struct job *job = jobs->pdata[i];

            filter.after = job->key;
            if (by_number &&
                !access_check(access, request->caller, job, NULL, targets->level, error))
                return false;
            if (access_allows(access, request->caller, job, NULL, targets->level) &&
                !visit(context, job, error))
                return false;
        }
    }
}

bool targets_visit(const struct targets *targets, job_visitor *visit, void *context, GError **error)
{
    bool done = true;

    for (guint i = 0; done && i < targets->filters->len; i++)
        done = visit_filter(targets, g_array_index(targets->filters, struct job_filter, i), visit,
                            context, error);
    /* The reply is a promise. */
    return done && (targets->level == ACCESS_READ ||
                    store_sync(targets->request->server->spool->store, error));
}

void items_add_age(GPtrArray *items, int64_t since)
{
    double hours = (double)(g_get_real_time() - since) / G_TIME_SPAN_HOUR;
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    items_add(items, "AGE=%s", g_ascii_formatd(text, sizeof text, "%.12f", hours / 24));
    items_add(items, "HOURS=%s", g_ascii_formatd(text, sizeof text, "%.12f", hours));
}
