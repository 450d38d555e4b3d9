#include "spool/web/zosmf/objects.h"

#include "spool/jcl/jcl.h"

static const char *const phases[] = {
    [JOB_INPUT] = "Job is waiting to run",
    [JOB_ACTIVE] = "Job is running",
    [JOB_OUTPUT] = "Job is on the output queue",
};

bool zosmf_blame(struct call *call, enum zosmf_reason reason)
{
    call->status = SOUP_STATUS_BAD_REQUEST;
    call->reason = reason;
    return false;
}

struct job *zosmf_find_job(struct call *call, GError **error)
{
    const char *name = call_word(call, 0);
    const bool by_correlator = call->words->len == 1;
    g_autoptr(Job) correlated =
        by_correlator
            ? jobs_get(call->server->spool, jcl_find_correlator(call->server->jcl, name), NULL)
            : NULL;
    const char *id = !by_correlator ? call_word(call, 1) : correlated ? correlated->id : "";
    g_autoptr(GError) cause = NULL;
    g_autoptr(Job) job = call_find_job(call, id, &cause);

    if (job && (by_correlator || g_ascii_strcasecmp(job->name, name) == 0))
        return g_steal_pointer(&job);
    if (cause && error_code(cause) != FANFOLD_NOT_FOUND) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return NULL;
    }
    error_set(error, FANFOLD_NOT_FOUND, "No job found for reference: '%.80s(%.80s)'", name, id);
    zosmf_blame(call, REASON_NO_JOB);
    return NULL;
}

char *zosmf_url(const struct call *call, const struct job *job, const char *rest)
{
    g_autofree char *name = g_uri_escape_string(job->name, NULL, FALSE);
    g_autofree char *path = g_strconcat(ZOSMF_JOBS "/", name, "/", job->id, rest, NULL);

    return call_url(call, path);
}

JsonObject *zosmf_object(const struct call *call, const struct job *job)
{
    g_autofree char *correlator = jcl_correlator(call->server->jcl, job->key);
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "jobid", job->id);
    json_object_set_string_member(object, "jobname", job->name);
    json_object_set_string_member(object, "job-correlator", correlator);
    return object;
}

static void set_time(JsonObject *object, const char *name, int64_t time)
{
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(time / G_USEC_PER_SEC);
    g_autofree char *seconds = g_date_time_format(utc, "%FT%T");
    g_autofree char *text = g_strdup_printf("%s.%03dZ", seconds, (int)(time / 1000 % 1000));

    if (time)
        json_object_set_string_member(object, name, text);
}

static JsonArray *steps_of(const struct call *call, const struct job *job)
{
    g_autoptr(GPtrArray) steps = jcl_steps(call->server->jcl, job->key, NULL);
    JsonArray *array = json_array_new();

    for (unsigned i = 0; steps && i < steps->len; i++) {
        const struct jcl_step *step = steps->pdata[i];
        JsonObject *object = json_object_new();

        json_object_set_int_member(object, "step-number", step->number);
        json_object_set_string_member(object, "step-name", step->name);
        json_object_set_string_member(object, "proc-step-name", step->procstep);
        json_object_set_string_member(object, "program-name", step->program);
        json_object_set_string_member(object, "completion", step->completion);
        json_object_set_boolean_member(object, "active", step->started && !step->ended);
        set_time(object, "selected-time", step->started);
        set_time(object, "end-time", step->ended);
        json_array_add_object_element(array, object);
    }
    return array;
}

static bool asks_for(const struct call *call, const char *name)
{
    return g_ascii_strcasecmp(call_text(call, name) ?: "", "Y") == 0;
}

JsonObject *zosmf_job_object(const struct call *call, const struct job *job)
{
    static const char *const types[] = {"JOB", "STC", "TSU"};
    g_autofree char *url = zosmf_url(call, job, ""), *files = zosmf_url(call, job, "/files");
    JsonObject *object = zosmf_object(call, job);

    json_object_set_string_member(object, "owner", job->owner);
    json_object_set_string_member(object, "status", job_state_name(job->state));
    json_object_set_string_member(object, "type", types[job->type]);
    json_object_set_string_member(object, "class", (char[]){job->class, '\0'});
    json_object_set_string_member(object, "retcode", job->retcode);
    json_object_set_string_member(object, "subsystem", "JES2");
    json_object_set_string_member(object, "url", url);
    json_object_set_string_member(object, "files-url", files);
    json_object_set_string_member(object, "phase-name", phases[job->state]);
    if (job->held)
        json_object_set_string_member(object, "reason-not-running", "Job is held");
    if (asks_for(call, "exec-data")) {
        json_object_set_string_member(object, "exec-system", call->server->system);
        json_object_set_string_member(object, "exec-member", call->server->system);
        set_time(object, "exec-submitted", job->submitted);
        set_time(object, "exec-started", job->started);
        set_time(object, "exec-ended", job->ended);
    }
    if (asks_for(call, "step-data"))
        json_object_set_array_member(object, "step-data", steps_of(call, job));
    return object;
}
