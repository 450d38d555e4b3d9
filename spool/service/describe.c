#include "spool/service/describe.h"

#include "lib/fields.h"
#include "lib/text.h"
#include "lib/token.h"

static bool matches(const char *patterns, const char *text)
{
    return !patterns || text_match_index(patterns, text) >= 0;
}

/* READY, SELECTED or HELD. */
static const char *group_state_name(const struct group *group)
{
    return group->selected_by ? "SELECTED" : group_is_ready(group) ? "READY" : "HELD";
}

char *group_explain(struct devices *devices, const struct group *group)
{
    if (group->selected_by)
        return NULL;
    if (group->hold != HOLD_NONE)
        return g_strdup(group->reason ? group->reason : "held by an operator");
    if (group->job_held)
        return g_strdup("its job is held");
    if (!group_is_ready(group))
        return g_strdup_printf("OUTDISP=%s; `fanfold release %s` prints it",
                               disposition_name(group->disposition), group->job_id);
    return devices_explain(devices, group);
}

bool filter_takes_job(const struct fanfold_filter *filter, const struct job *job)
{
    char id[sizeof job->id];

    job_format_id(id, job->type, 0);
    id[3] = '\0';
    return matches(filter->job_name, job->name) && matches(filter->owner, job->owner) &&
           matches(filter->job_class, (char[]){job->class, '\0'}) && matches(filter->type, id) &&
           matches(filter->state, job_state_name(job->state)) &&
           job->number >= filter->first_number &&
           (!filter->last_number || job->number <= filter->last_number);
}

bool filter_takes_setup(const struct fanfold_filter *filter, const struct group *group)
{
    return matches(filter->sysout_class, (char[]){group->class, '\0'}) &&
           matches(filter->dest, group->dest) && matches(filter->forms, group->forms) &&
           matches(filter->writer, group->writer) && matches(filter->prmode, group->prmode);
}

bool filter_takes_group(const struct fanfold_filter *filter, const struct group *group)
{
    return filter_takes_setup(filter, group) &&
           matches(filter->disposition, disposition_name(group->disposition)) &&
           matches(filter->group_state, group_state_name(group));
}

bool filter_is_on_output(const struct fanfold_filter *filter)
{
    return filter->sysout_class || filter->dest || filter->forms || filter->writer ||
           filter->prmode || filter->disposition || filter->group_state;
}

static struct message *row_of(const char *type, const struct member *members, const void *status)
{
    struct message *row = message_new(type);

    fields_put(row, members, status);
    return row;
}

struct message *describe_printer(const struct server *server, const struct caller *caller,
                                 const struct printer_view *view)
{
    g_autoptr(Job) job =
        view->job_id && !caller->is_operator ? jobs_find(server->spool, view->job_id, NULL) : NULL;
    const bool shows_job =
        caller->is_operator || (job && access_shows(server->access, caller, job));
    const struct fanfold_printer_status status = {
        .name = view->name,
        .driver = view->driver,
        .classes = view->classes,
        .forms = view->forms,
        .state = view->state,
        .reason = view->reason,
        .job_id = view->job_id,
        .job_name = shows_job ? view->job_name : NULL,
        .owner = shows_job ? view->owner : NULL,
        .page = view->page,
        .pages = view->pages,
        .copy = view->copy,
        .pages_in_path = view->pages_in_path,
        .fss_pid = view->fss_pid,
    };

    return row_of("printer", printer_members, &status);
}

struct message *describe_job(const struct spool *spool, const struct job *job,
                             const struct fanfold_attrs *attrs)
{
    const struct fanfold_job_status status = {
        .id = job->id,
        .name = job->name,
        .owner = job->owner,
        .job_class = (char[]){job->class, '\0'},
        .state = job_state_name(job->state),
        .retcode = job->retcode,
        .origin = job->origin,
        .priority = job->priority,
        .submitted = job->submitted,
        .started = job->started,
        .ended = job->ended,
        .held = job->held,
        .token = token_make(spool->id, job->key, 0),
        .attrs = attrs,
    };

    return row_of("job", job_members, &status);
}

struct message *describe_group(const struct group *group, const char *reason)
{
    const struct fanfold_group_status status = {
        .id = group->id,
        .sysout_class = (char[]){group->class, '\0'},
        .dest = group->dest,
        .forms = group->forms,
        .writer = *group->writer ? group->writer : NULL,
        .prmode = group->prmode,
        .disposition = disposition_name(group->disposition),
        .state = group_state_name(group),
        .selected_by = group->selected_by,
        .reason = reason,
        .priority = group->priority,
        .records = group->records,
        .pages = group->pages,
        .created = group->created,
        .wants_3800 = group->wants_3800,
    };

    return row_of("group", group_members, &status);
}

struct message *describe_dataset(const struct spool *spool, const struct job *job,
                                 const struct dataset *dataset, const struct group *group,
                                 const struct fanfold_attrs *attrs)
{
    g_autofree char *name = dataset_name(job, dataset);
    const struct fanfold_dataset_status status = {
        .dsname = name,
        .ddname = fanfold_attrs_get(dataset->attrs, "DDNAME"),
        .step = fanfold_attrs_get(dataset->attrs, "STEPNAME"),
        .proc_step = fanfold_attrs_get(dataset->attrs, "PROCSTEP"),
        .group = group ? group->id : NULL,
        .number = dataset->number,
        .segment = dataset->segment,
        .records = dataset->records,
        .bytes = dataset->bytes,
        .pages = dataset->pages,
        .created = dataset->created,
        .sysout = dataset->sysout,
        .open = dataset->open,
        .incomplete = dataset->incomplete,
        .attrs = attrs,
        .token = token_make(spool->id, job->key, dataset->key),
    };

    return row_of("dataset", dataset_members, &status);
}
