/* The z/OSMF jobs API: list, status, and the changes, which are operator commands. */
#include "spool/jcl/jcl.h"
#include "spool/web/routes.h"
#include "spool/web/zosmf/objects.h"

#include <string.h>

#define MOST_JOBS 1000

static const char *const requests[][2] = {{"hold", "$H"}, {"release", "$A"}, {"cancel", "$C"}};

static bool has_user_correlator(const struct call *call, const struct job *job)
{
    const char *pattern = call_text(call, "user-correlator");
    g_autofree char *correlator = pattern ? jcl_correlator(call->server->jcl, job->key) : NULL;
    const char *colon = correlator ? strchr(correlator, ':') : NULL;

    return !pattern || (colon && g_pattern_match_simple(pattern, colon + 1));
}

static bool read_states(const struct call *call, unsigned *states, GError **error)
{
    const char *status = call_text(call, "status") ?: "*";

    for (enum job_state state = JOB_INPUT; state <= JOB_OUTPUT; state++)
        if (g_str_equal(status, "*") || g_ascii_strcasecmp(status, job_state_name(state)) == 0)
            *states |= 1U << state;
    return *states || fail(error, FANFOLD_INVALID, "status: expected INPUT, ACTIVE or OUTPUT");
}

static bool list_jobs(struct call *call, GError **error)
{
    const char *id = call_text(call, "jobid");
    g_autoptr(Job) named = id ? jobs_find(call->server->spool, id, NULL) : NULL;
    g_autoptr(JsonArray) array = json_array_new();
    struct job_filter filter = {.name = call_text(call, "prefix"),
                                .owner = call_text(call, "owner") ?: call->caller->name,
                                .origin = named ? named->origin : NULL,
                                .first_number = named ? named->number : 0,
                                .last_number = named ? named->number : 0,
                                .newest_first = true};
    long most = MOST_JOBS;

    if (!read_states(call, &filter.states, error) ||
        (g_strcmp0(call_text(call, "max-jobs"), "*") != 0 &&
         !call_number(call, "max-jobs", 1, MOST_JOBS, &most, error)))
        return zosmf_blame(call, REASON_QUERY_VALUE);
    for (bool more = named || !id; more;) {
        g_autoptr(GPtrArray) jobs = jobs_list(call->server->spool, &filter, error);

        if (!jobs)
            return false;
        for (unsigned i = 0; i < jobs->len && json_array_get_length(array) < most; i++) {
            const struct job *job = jobs->pdata[i];

            filter.after = job->key;
            if (access_shows(call->server->access, call->caller, job) &&
                has_user_correlator(call, job))
                json_array_add_object_element(array, zosmf_job_object(call, job));
        }
        more = !id && jobs->len > 0 && json_array_get_length(array) < most;
    }
    return call_answer_list(call, g_steal_pointer(&array));
}

static bool show_job(struct call *call, GError **error)
{
    g_autoptr(Job) job = zosmf_find_job(call, error);

    return job && call_answer(call, SOUP_STATUS_OK, zosmf_job_object(call, job));
}

/* Zowe needs the feedback whichever version it asks for, so every change is synchronous. */
static bool change(struct call *call, const struct job *job, const char *verb, const char *operands,
                   GError **error)
{
    g_autofree char *command = g_strdup_printf("%s %s%s", verb, job->id, operands);
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(JsonObject) feedback = zosmf_object(call, job);

    if (!call_command(call, command, lines, error))
        return false;
    g_ptr_array_add(lines, NULL);

    g_autofree char *reply = g_strjoinv("\n", (char **)lines->pdata);
    json_object_set_string_member(feedback, "original-jobid", job->id);
    json_object_set_string_member(feedback, "owner", job->owner);
    json_object_set_string_member(feedback, "member", "JES2");
    json_object_set_string_member(feedback, "sysname", call->server->system);
    json_object_set_string_member(feedback, "status", "0");
    json_object_set_string_member(feedback, "message", reply);
    return call_answer(call, SOUP_STATUS_OK, g_steal_pointer(&feedback));
}

static bool update_job(struct call *call, GError **error)
{
    g_autoptr(Job) job = zosmf_find_job(call, error);
    g_autoptr(JsonObject) body = job ? call_read_json(call, error) : NULL;

    if (!body)
        return job && zosmf_blame(call, REASON_UPDATE_REQUEST);

    const char *request = json_text_of(body, "request"), *class = json_text_of(body, "class");
    for (size_t i = 0; request && !class && i < G_N_ELEMENTS(requests); i++)
        if (g_ascii_strcasecmp(request, requests[i][0]) == 0)
            return change(call, job, requests[i][1], "", error);
    if (!request && class && g_ascii_isalnum(class[0]) && !class[1]) {
        g_autofree char *operands = g_strconcat(",CLASS=", class, NULL);

        return change(call, job, "$T", operands, error);
    }
    error_set(
        error, FANFOLD_INVALID,
        "expected either \"request\": hold, release or cancel, or \"class\": one letter or digit");
    return zosmf_blame(call, REASON_UPDATE_REQUEST);
}

static bool purge_job(struct call *call, GError **error)
{
    g_autoptr(Job) job = zosmf_find_job(call, error);

    return job && change(call, job, "$C", ",P", error);
}

const struct route zosmf_job_routes[] = {
    {"GET", ZOSMF_JOBS, list_jobs},         {"GET", ZOSMF_JOBS "/*/*", show_job},
    {"PUT", ZOSMF_JOBS "/*/*", update_job}, {"DELETE", ZOSMF_JOBS "/*/*", purge_job},
    {"GET", ZOSMF_JOBS "/*", show_job},     {"PUT", ZOSMF_JOBS "/*", update_job},
    {"DELETE", ZOSMF_JOBS "/*", purge_job}, {0},
};
