/* Sends a document as an IPP job. Create-Job comes first where the printer has it, so that the
 * job's id is on disk before any page can print. */
#include "drivers/ipp/jobs.h"

#include "drivers/ipp/describe.h"

struct submission {
    struct remote *remote;
    const struct document *document;
    struct receipt *receipt;
};

static void drop_attribute(ipp_t *request, const char *name)
{
    ipp_attribute_t *attribute = ippFindAttribute(request, name, IPP_TAG_ZERO);

    if (attribute)
        ippDeleteAttribute(request, attribute);
}

static void set_keyword(ipp_t *request, const char *name, const char *value)
{
    drop_attribute(request, name);
    ippAddString(request, IPP_TAG_JOB, IPP_TAG_KEYWORD, name, NULL, value);
}

static void add_media(ipp_t *request, const struct ticket *ticket)
{
    const struct medium *medium = &ticket->medium;

    if (!ticket->medium_asked && !*ticket->tray && ippFindAttribute(request, "media", IPP_TAG_ZERO))
        return; /* the queue's default, which may say more than the size */
    drop_attribute(request, "PageSize");
    if (*medium->name && !*ticket->tray) {
        set_keyword(request, "media", medium->name);
        return;
    }

    g_autoptr(ipp_t) collection = ippNew();
    g_autoptr(ipp_t) size = ippNew();
    ippAddInteger(size, IPP_TAG_ZERO, IPP_TAG_INTEGER, "x-dimension", medium->width);
    ippAddInteger(size, IPP_TAG_ZERO, IPP_TAG_INTEGER, "y-dimension", medium->height);
    ippAddCollection(collection, IPP_TAG_ZERO, "media-size", size);
    if (*ticket->tray)
        ippAddString(collection, IPP_TAG_ZERO, IPP_TAG_KEYWORD, "media-source", NULL, ticket->tray);
    drop_attribute(request, "media");
    ippAddCollection(request, IPP_TAG_JOB, "media-col", collection);
}

static void add_ticket(const struct remote *remote, ipp_t *request, const struct ticket *ticket)
{
    bool is_queue = remote->locate != NULL;

    cupsEncodeOptions2(request, remote->option_count, remote->options, IPP_TAG_JOB);
    add_media(request, ticket);
    if (*ticket->bin)
        set_keyword(request, "output-bin", ticket->bin);

    /* A printer's default does not count, since a job could then end on the front of a sheet. */
    if (ticket->duplex != FANFOLD_SIMPLEX ||
        (is_queue ? ticket->sides_asked
                  : describe_has(remote->attributes, "sides-supported", "one-sided")))
        set_keyword(request, "sides", ticket_sides(ticket));

    /* The pages already fit the printable area. */
    if (describe_has(remote->attributes, "print-scaling-supported", "none") &&
        !ippFindAttribute(request, "print-scaling", IPP_TAG_ZERO))
        set_keyword(request, "print-scaling", "none");
}

static ipp_t *make_request(const struct submission *submission, ipp_op_t operation)
{
    const struct receipt *receipt = submission->receipt;
    const struct ticket *ticket = &submission->document->ticket;
    ipp_t *request = remote_request(submission->remote, operation, receipt->id, receipt->owner);

    if (operation != IPP_OP_SEND_DOCUMENT)
        ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "job-name", NULL, receipt->name);
    if (operation != IPP_OP_CREATE_JOB)
        ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_MIMETYPE, "document-format", NULL,
                     ticket->dialect.language->media_type);
    if (operation == IPP_OP_SEND_DOCUMENT)
        ippAddBoolean(request, IPP_TAG_OPERATION, "last-document", true);
    else
        add_ticket(submission->remote, request, ticket);
    return request;
}

static enum fanfold_condition stalled(void *context)
{
    struct remote *remote = ((struct submission *)context)->remote;
    g_autoptr(GError) error = NULL;
    g_autoptr(ipp_t) attributes = remote_ask_condition(remote, remote->side, &error);
    g_autofree char *reason = NULL;

    /* Some printers answer nothing else while they take a document, so silence is not reported. */
    if (!attributes)
        return FANFOLD_DEVICE_NOT_RESPONDING;

    enum fanfold_condition condition = describe_condition(attributes, false, &reason);
    watch_report(remote->watch, condition, reason);
    return condition;
}

/* If this cannot be recorded, a crash repeats the job, which is the lesser evil. */
static void set_whole(const struct submission *submission, bool whole, bool accepted)
{
    struct receipt *receipt = submission->receipt;

    if (receipt->whole != whole || receipt->accepted != accepted) {
        receipt->whole = whole;
        receipt->accepted = accepted;
        watch_record(submission->remote->watch, receipt, NULL);
    }
}

static void delivered(void *context)
{
    set_whole(context, true, false);
}

/* A printer that is busy because it is out of paper needs an operator, not patience. */
static void explain_busy(struct remote *remote, GError **error)
{
    g_autoptr(ipp_t) attributes = remote_ask_condition(remote, remote->session, NULL);
    g_autofree char *reason = NULL;

    if (attributes &&
        describe_condition(attributes, false, &reason) == FANFOLD_DEVICE_INTERVENTION) {
        g_clear_error(error);
        error_set(error, FANFOLD_PENDING, "%s", reason);
    }
}

static bool make_call(struct submission *submission, ipp_op_t operation, struct job_report *report,
                      GError **error)
{
    struct remote *remote = submission->remote;
    struct receipt *receipt = submission->receipt;
    const struct upload upload = {submission->document, stalled, delivered, submission};
    bool has_document = operation != IPP_OP_CREATE_JOB;
    g_autoptr(ipp_t) request = make_request(submission, operation);
    g_autoptr(ipp_t) reply =
        session_request(remote->session, request, has_document ? &upload : NULL, error);

    session_disconnect(remote->side);
    if (!reply && error_code(*error) != FANFOLD_IO && error_code(*error) != FANFOLD_PROTOCOL)
        set_whole(submission, false, false); /* HTTP itself refused it */
    if (!reply)
        return false;

    bool accepted = remote_accepted(remote, reply, FANFOLD_BAD_DATA, error);
    if (accepted && !receipt->id)
        receipt->id = ippGetInteger(ippFindAttribute(reply, "job-id", IPP_TAG_INTEGER), 0);
    set_whole(submission, accepted && has_document, accepted && has_document);
    remote->seen_on = session_connections(remote->session);
    if (accepted)
        return true;

    if (!receipt->id)
        report->state = JOB_LOST;
    else if (error_code(*error) == FANFOLD_NOT_FOUND)
        (*error)->code = FANFOLD_IO; /* it has restarted since Create-Job */
    if (error_code(*error) == FANFOLD_BUSY)
        explain_busy(remote, error);
    return false;
}

bool jobs_send(void *link, const struct document *document, struct receipt *receipt,
               struct job_report *report, GError **error)
{
    struct remote *remote = link;
    struct submission submission = {remote, document, receipt};
    ipp_attribute_t *operations =
        ippFindAttribute(remote->attributes, "operations-supported", IPP_TAG_ENUM);

    remote->pages = 0;
    remote->incoming_since = 0;
    if (!watch_record(remote->watch, receipt, error)) {
        report->state = JOB_LOST;
        return false;
    }
    if (!ippContainsInteger(operations, IPP_OP_CREATE_JOB) ||
        !ippContainsInteger(operations, IPP_OP_SEND_DOCUMENT))
        return make_call(&submission, IPP_OP_PRINT_JOB, report, error);

    if (!make_call(&submission, IPP_OP_CREATE_JOB, report, error))
        return false;
    if (!receipt->id)
        return fail(error, FANFOLD_PROTOCOL, "%s gives its job no id", remote->endpoint.uri);
    watch_report(remote->watch, FANFOLD_DEVICE_READY, NULL);
    return watch_record(remote->watch, receipt, error) &&
           make_call(&submission, IPP_OP_SEND_DOCUMENT, report, error);
}
