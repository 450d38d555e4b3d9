/* Follows a job at an IPP printer to its end, and cancels it. */
#include "drivers/ipp/jobs.h"

#include "drivers/ipp/describe.h"

#include <string.h>

/* A job whose page count moved this lately is not held up by whatever the printer warns of. */
#define PRINTING_SPAN (5 * G_TIME_SPAN_SECOND)
/* For a printer to get from its network card a document that it has not yet accepted. */
#define INCOMING_SPAN (2 * G_TIME_SPAN_SECOND)
/* CUPS gives the time of day as its up-time. */
#define MOST_UP_TIME 1000000000

static int integer(ipp_t *attributes, const char *name)
{
    return ippGetInteger(ippFindAttribute(attributes, name, IPP_TAG_ZERO), 0);
}

static void ask_for_job(ipp_t *request)
{
    static const char *const names[] = {
        "job-id",    "job-impressions-completed", "job-name",         "job-printer-state-message",
        "job-state", "job-state-message",         "job-state-reasons"};

    ippAddStrings(request, IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "requested-attributes",
                  G_N_ELEMENTS(names), NULL, names);
}

/* In a list of jobs, a nameless attribute stands between one job and the next. */
static int id_in_list(ipp_t *list, const char *job_name)
{
    bool found = false;
    int id = 0;

    for (ipp_attribute_t *each = ippFirstAttribute(list); each; each = ippNextAttribute(list)) {
        const char *name = ippGetName(each);

        if (!name) {
            found = false;
            id = 0;
        } else if (strcmp(name, "job-id") == 0) {
            id = ippGetInteger(each, 0);
        } else if (strcmp(name, "job-name") == 0) {
            found = g_strcmp0(ippGetString(each, 0, NULL), job_name) == 0;
        }
        if (found && id)
            return id;
    }
    return 0;
}

/* The id stays 0 if the printer has no such job. */
static bool find_by_name(struct remote *remote, struct receipt *receipt, GError **error)
{
    static const char *const kinds[] = {"not-completed", "completed"};

    for (size_t i = 0; i < G_N_ELEMENTS(kinds) && !receipt->id; i++) {
        g_autoptr(ipp_t) request = remote_request(remote, IPP_OP_GET_JOBS, 0, receipt->owner);

        ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "which-jobs", NULL, kinds[i]);
        ask_for_job(request);

        g_autoptr(ipp_t) reply = session_request(remote->session, request, NULL, error);
        if (!reply || !remote_accepted(remote, reply, FANFOLD_INVALID, error))
            return false;
        receipt->id = id_in_list(reply, receipt->name);
    }
    return true;
}

/* Whether the printer may have been off since the job was last seen. */
static bool may_have_restarted(const struct remote *remote, ipp_t *printer,
                               const struct receipt *receipt)
{
    ipp_attribute_t *attribute = ippFindAttribute(printer, "printer-up-time", IPP_TAG_INTEGER);
    int up_time = ippGetInteger(attribute, 0);
    int64_t age = (g_get_real_time() - receipt->made) / G_TIME_SPAN_SECOND;

    return remote->seen_on != session_connections(remote->session) &&
           (!attribute || up_time > MOST_UP_TIME || up_time <= age + 1);
}

static char *reason_of(ipp_t *job, const char *what)
{
    const char *message = describe_text(job, "job-printer-state-message");
    ipp_attribute_t *reasons = ippFindAttribute(job, "job-state-reasons", IPP_TAG_KEYWORD);
    char keywords[256] = "none";

    if (!message)
        message = describe_text(job, "job-state-message");
    if (reasons)
        ippAttributeString(reasons, keywords, sizeof keywords);
    return g_strdup_printf("the printer %s%s%s (%s)", what, message ? ": " : "",
                           message ? message : "", keywords);
}

/* A CUPS server counts the pages that its filters have made, long before they print. */
static unsigned count_pages(struct remote *remote, ipp_t *job)
{
    unsigned pages = MAX(0, integer(job, "job-impressions-completed"));

    if (pages > remote->pages)
        remote->advanced = g_get_monotonic_time();
    remote->pages = pages;
    if (!remote->attributes || describe_text(remote->attributes, "cups-version") ||
        !fanfold_attrs_flag(remote->parameters, "COUNTERS", false))
        return 0;
    return pages;
}

static void read_job(struct remote *remote, ipp_t *job, struct job_report *report)
{
    bool has_errors = describe_has(job, "job-state-reasons", "job-completed-with-errors") ||
                      describe_has(job, "job-state-reasons", "completed-with-errors");

    report->pages = count_pages(remote, job);
    switch (integer(job, "job-state")) {
    case IPP_JSTATE_COMPLETED:
        report->state = JOB_PRINTED;
        report->remark = has_errors ? reason_of(job, "completed the job with errors") : NULL;
        break;
    case IPP_JSTATE_CANCELED:
        report->state = JOB_CANCELLED;
        break;
    case IPP_JSTATE_ABORTED:
        report->state = JOB_FAILED;
        report->remark = reason_of(job, "aborted the job");
        break;
    case IPP_JSTATE_STOPPED:
        /* This is how CUPS leaves a job whose filter failed. */
        report->state = has_errors ? JOB_STUCK : JOB_ACTIVE;
        report->remark = has_errors ? reason_of(job, "stopped the job") : NULL;
        break;
    default:
        report->state = JOB_ACTIVE;
    }
}

/* Something on the way may have acknowledged the document, and never passed it on. */
static void doubt_delivery(struct remote *remote, ipp_t *job, struct receipt *receipt)
{
    int64_t now = g_get_monotonic_time();

    if (receipt->accepted || integer(job, "job-state") >= IPP_JSTATE_PROCESSING ||
        !(describe_has(job, "job-state-reasons", "job-incoming") ||
          describe_has(job, "job-state-reasons", "job-data-insufficient")))
        return;
    if (!remote->incoming_since)
        remote->incoming_since = now;
    if (now - remote->incoming_since >= INCOMING_SPAN)
        receipt->whole = false;
}

static void report_condition(const struct remote *remote, ipp_t *printer, ipp_t *job,
                             const struct receipt *receipt)
{
    bool printing = remote->pages > 0 && g_get_monotonic_time() - remote->advanced < PRINTING_SPAN;
    g_autofree char *reason = NULL;
    enum fanfold_condition condition = describe_condition(printer, printing, &reason);

    if (condition == FANFOLD_DEVICE_READY && receipt->accepted &&
        integer(job, "job-state") == IPP_JSTATE_HELD) {
        condition = FANFOLD_DEVICE_INTERVENTION;
        reason = reason_of(job, "holds the job");
    }
    watch_report(remote->watch, condition, reason);
}

/* A printer may forget a job the moment that it ends, but it forgets all in a restart. */
static void read_absence(const struct remote *remote, bool restarted, const struct receipt *receipt,
                         struct job_report *report)
{
    report->state = restarted || !receipt->accepted ? JOB_LOST : JOB_PRINTED;
    if (restarted)
        report->remark = g_strdup("the printer has restarted and lost the job");
    else if (receipt->accepted && !receipt->abandoned)
        watch_note(remote->watch, FSI_INFO,
                   "the printer no longer lists job %d (%s), so it is taken as printed",
                   receipt->id, receipt->name);
}

bool jobs_poll(void *link, struct receipt *receipt, struct job_report *report, GError **error)
{
    struct remote *remote = link;

    if (!remote_locate(remote, error) || !find_by_name(remote, receipt, error))
        return false;
    if (!receipt->id) {
        report->state = JOB_LOST;
        return true;
    }

    g_autoptr(ipp_t) request =
        remote_request(remote, IPP_OP_GET_JOB_ATTRIBUTES, receipt->id, receipt->owner);
    ask_for_job(request);

    g_autoptr(ipp_t) job = session_request(remote->session, request, NULL, error);
    if (!job)
        return false;

    bool absent = ippGetStatusCode(job) == IPP_STATUS_ERROR_NOT_FOUND ||
                  ippGetStatusCode(job) == IPP_STATUS_ERROR_GONE;
    if (!absent && !remote_accepted(remote, job, FANFOLD_PROTOCOL, error))
        return false;

    g_autoptr(ipp_t) printer = remote_ask_condition(remote, remote->session, error);
    if (!printer)
        return false;

    /* After a restart the id may be that of someone else's job. */
    const char *name = describe_text(job, "job-name");
    bool restarted = may_have_restarted(remote, printer, receipt);
    if (absent || (restarted && !(name && g_str_has_prefix(receipt->name, name)))) {
        read_absence(remote, restarted, receipt, report);
        return true;
    }
    remote->seen_on = session_connections(remote->session);
    doubt_delivery(remote, job, receipt);
    read_job(remote, job, report);
    if (report->state == JOB_ACTIVE)
        report_condition(remote, printer, job, receipt);
    return true;
}

bool jobs_cancel(void *link, const struct receipt *receipt, GError **error)
{
    struct remote *remote = link;
    g_autoptr(ipp_t) request =
        remote_request(remote, IPP_OP_CANCEL_JOB, receipt->id, receipt->owner);
    g_autoptr(ipp_t) reply = session_request(remote->session, request, NULL, error);

    /* If the job has ended meanwhile, the next poll tells how. */
    return reply && (ippGetStatusCode(reply) == IPP_STATUS_ERROR_NOT_POSSIBLE ||
                     ippGetStatusCode(reply) == IPP_STATUS_ERROR_NOT_FOUND ||
                     remote_accepted(remote, reply, FANFOLD_PROTOCOL, error));
}
