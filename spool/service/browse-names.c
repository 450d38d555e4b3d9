#include "spool/service/browse-names.h"

#include "lib/text.h"
#include "lib/token.h"

#include <stdlib.h>
#include <string.h>

typedef bool name_test(const struct job *job, const struct dataset *dataset, const char *name);

static const char *const joined_ddnames[] = {"JESMSGLG", "JESYSMSG", NULL};

void view_clear(struct view *view)
{
    job_free(view->job);
    dataset_free(view->first);
}

static bool matches(const char *pattern, const char *text)
{
    return text_match_index(pattern, text ? text : "") == 0;
}

static bool has_dsname(const struct job *job, const struct dataset *dataset, const char *name)
{
    g_autofree char *dsname = dataset_name(job, dataset);

    return matches(name, dsname);
}

/* DDNAME, STEP.DDNAME, STEP.PROCSTEP.DDNAME or a number. */
static bool has_ddname(const struct job *job, const struct dataset *dataset, const char *name)
{
    g_auto(GStrv) parts = g_strsplit(name, ".", 3);
    const unsigned count = g_strv_length(parts);

    if (count == 0 || g_ascii_isdigit(name[0]))
        return strtoul(name, NULL, 10) == dataset->number;

    const char *ddname = fanfold_attrs_get(dataset->attrs, "DDNAME");
    const bool is_deck = g_ascii_strcasecmp(name, "JCL") == 0 && g_strcmp0(ddname, "JESJCLIN") == 0;
    return (is_deck || matches(parts[count - 1], ddname)) &&
           (count < 2 || matches(parts[0], fanfold_attrs_get(dataset->attrs, "STEPNAME"))) &&
           (count < 3 || matches(parts[1], fanfold_attrs_get(dataset->attrs, "PROCSTEP")));
}

static bool same(const struct dataset *a, const struct dataset *b, const char *attribute)
{
    return g_strcmp0(fanfold_attrs_get(a->attrs, attribute),
                     fanfold_attrs_get(b->attrs, attribute)) == 0;
}

static bool joins(const struct view *view, const struct dataset *dataset)
{
    const struct dataset *first = view->first;

    if (view->joining == JOIN_SYSOUT)
        return dataset->sysout;
    if (dataset->key == first->key)
        return true;
    if (view->joining == JOIN_NOTHING || dataset->key < first->key ||
        !same(first, dataset, "DDNAME"))
        return false;
    return view->joining == JOIN_DDNAME ||
           (dataset->segment > first->segment && same(first, dataset, "STEPNAME") &&
            same(first, dataset, "DSNAME"));
}

static enum joining joining_of(const struct dataset *dataset, const char *name)
{
    if (g_ascii_isdigit(name[0]))
        return JOIN_NOTHING;
    if (g_strv_contains(joined_ddnames, attrs_get_or(dataset->attrs, "DDNAME", "")))
        return JOIN_DDNAME;
    return dataset->segment ? JOIN_SEGMENTS : JOIN_NOTHING;
}

static bool find_in_job(struct spool *spool, struct view *view, name_test *test, const char *name,
                        GError **error)
{
    g_autoptr(GPtrArray) datasets = datasets_of_job(spool, view->job->key, error);

    for (unsigned i = 0; datasets && i < datasets->len; i++) {
        if (!test(view->job, datasets->pdata[i], name))
            continue;
        if (view->first) {
            view->others += !joins(view, datasets->pdata[i]);
            continue;
        }
        view->first = g_steal_pointer(&datasets->pdata[i]);
        view->joining = test == has_ddname ? joining_of(view->first, name) : JOIN_NOTHING;
    }
    return view->first || (datasets && fail(error, FANFOLD_NOT_FOUND,
                                            "%s has no data set %s; `fanfold status %s` lists them",
                                            view->job->id, name, view->job->id));
}

static bool find_by_dsname(struct spool *spool, const char *dsname, struct view *view,
                           GError **error)
{
    g_auto(GStrv) parts = g_strsplit(dsname, ".", -1);
    const unsigned count = g_strv_length(parts);

    if (count == 3 && g_ascii_strcasecmp(parts[1], "SYSLOG") == 0 && matches(parts[2], "SYSTEM")) {
        view->joining = JOIN_SYSLOG;
        return matches(parts[0], spool->system) ||
               fail(error, FANFOLD_NOT_FOUND, "this system's log is %s.SYSLOG.SYSTEM",
                    spool->system);
    }
    if (count < 4 || count > 5 || strpbrk(parts[2], "*?"))
        return fail(error, FANFOLD_INVALID,
                    "%.80s: expected userid.jobname.jobid.Dnnnnnnn.name, with the job id in full",
                    dsname);
    if (!(view->job = jobs_find(spool, parts[2], error)))
        return false;

    g_autofree char *own = dataset_name(view->job, &(struct dataset){0});
    g_auto(GStrv) own_parts = g_strsplit(own, ".", -1);
    if (!matches(parts[0], own_parts[0]) || !matches(parts[1], own_parts[1]))
        return fail(error, FANFOLD_NOT_FOUND, "%s is not %s.%s", view->job->id, parts[0], parts[1]);
    if (count == 4)
        return find_in_job(spool, view, has_ddname, parts[3], error);

    g_autofree char *pattern = g_strjoin(".", "*", parts[3], parts[4], NULL);
    return find_in_job(spool, view, has_dsname, pattern, error);
}

static bool find_by_token(struct spool *spool, const struct fanfold_token *token, struct view *view,
                          GError **error)
{
    int64_t job, dataset;

    if (!token_read(token, spool->id, &job, &dataset, error) ||
        (dataset && !(view->first = datasets_get(spool, dataset, error))))
        return false;
    view->joining = dataset ? JOIN_NOTHING : JOIN_SYSOUT;
    view->job = jobs_get(spool, dataset ? view->first->job : job, error);
    return view->job;
}

bool view_find(struct spool *spool, const struct fanfold_browse_request *request, struct view *view,
               GError **error)
{
    if (request->token)
        return find_by_token(spool, request->token, view, error);
    if (request->dsname)
        return find_by_dsname(spool, request->dsname, view, error);
    if (!request->job_id)
        return fail(error, FANFOLD_INVALID, "name a token, a data set or a job to browse");
    view->joining = JOIN_SYSOUT;
    return (view->job = jobs_find(spool, request->job_id, error)) &&
           (!request->ddname || find_in_job(spool, view, has_ddname, request->ddname, error));
}

static GPtrArray *syslog_datasets(struct spool *spool, GError **error)
{
    g_autoptr(GPtrArray) datasets = g_ptr_array_new_with_free_func((GDestroyNotify)dataset_free);

    store_begin(spool->store);

    g_autoptr(GArray) jobs =
        store_keys(spool->store, SQL("SELECT key FROM jobs WHERE origin = 'syslog' ORDER BY key"));
    for (unsigned i = 0; i < jobs->len; i++) {
        GPtrArray *own = datasets_of_job(spool, g_array_index(jobs, int64_t, i), NULL);

        if (own)
            g_ptr_array_extend_and_steal(datasets, own);
    }
    return store_commit(spool->store, error) ? g_steal_pointer(&datasets) : NULL;
}

GPtrArray *view_datasets(struct spool *spool, const struct view *view, bool *grows, GError **error)
{
    *grows = view->joining == JOIN_SYSLOG;
    if (*grows)
        return syslog_datasets(spool, error);

    /* The job is read first: if it had ended by then, the list is whole. */
    g_autoptr(Job) job = jobs_get(spool, view->job->key, NULL);
    *grows = job && job->state != JOB_OUTPUT && view->joining != JOIN_NOTHING;

    GPtrArray *datasets = datasets_of_job(spool, view->job->key, error);
    for (unsigned i = datasets ? datasets->len : 0; i-- > 0;)
        if (!joins(view, datasets->pdata[i]))
            g_ptr_array_remove_index(datasets, i);
    return datasets;
}
