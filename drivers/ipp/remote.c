/* The link to an IPP printer, and the requests that are about the printer itself. */
#include "drivers/ipp/remote.h"

#include "drivers/ipp/describe.h"
#include "drivers/ipp/trust.h"

struct remote *remote_new(const struct fanfold_attrs *parameters, struct watch *watch,
                          GError **error)
{
    if (!trust_check_parameters(parameters, error))
        return NULL;

    struct remote *remote = g_new(struct remote, 1);
    *remote = (struct remote){
        .parameters = parameters,
        .watch = watch,
        .session = session_new(&remote->endpoint, parameters, watch),
        .side = session_new(&remote->endpoint, parameters, watch),
    };
    return remote;
}

void remote_free(void *link)
{
    struct remote *remote = link;

    session_free(remote->session);
    session_free(remote->side);
    cupsFreeOptions(remote->option_count, remote->options);
    ippDelete(remote->attributes);
    g_free(remote);
}

void remote_rest(void *link)
{
    struct remote *remote = link;

    session_disconnect(remote->session);
    remote->located = false;
}

bool remote_locate(struct remote *remote, GError **error)
{
    if (!remote->located)
        remote->located = !remote->locate || remote->locate(remote, error);
    return remote->located;
}

ipp_t *remote_request(const struct remote *remote, ipp_op_t operation, int id, const char *user)
{
    ipp_t *request = ippNewRequest(operation);

    if (remote->old_version)
        ippSetVersion(request, 1, 1);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_URI, "printer-uri", NULL,
                 remote->endpoint.uri);
    if (id)
        ippAddInteger(request, IPP_TAG_OPERATION, IPP_TAG_INTEGER, "job-id", id);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "requesting-user-name", NULL, user);
    return request;
}

static enum fanfold_result code_of_status(ipp_status_t status, enum fanfold_result refusal)
{
    switch (status) {
    case IPP_STATUS_ERROR_FORBIDDEN:
    case IPP_STATUS_ERROR_NOT_AUTHENTICATED:
    case IPP_STATUS_ERROR_NOT_AUTHORIZED:
        return FANFOLD_DENIED;
    case IPP_STATUS_ERROR_NOT_FOUND:
    case IPP_STATUS_ERROR_GONE:
        return FANFOLD_NOT_FOUND;
    case IPP_STATUS_ERROR_NOT_POSSIBLE:
    case IPP_STATUS_ERROR_TIMEOUT:
        return FANFOLD_BUSY;
    case IPP_STATUS_ERROR_OPERATION_NOT_SUPPORTED:
    case IPP_STATUS_ERROR_VERSION_NOT_SUPPORTED:
        return FANFOLD_INVALID;
    case IPP_STATUS_ERROR_JOB_CANCELED:
        return refusal;
    default:
        return status >= IPP_STATUS_ERROR_INTERNAL ? FANFOLD_BUSY : refusal;
    }
}

bool remote_accepted(const struct remote *remote, ipp_t *reply, enum fanfold_result refusal,
                     GError **error)
{
    ipp_status_t status = ippGetStatusCode(reply);
    const char *message = describe_text(reply, "status-message");

    if (status < IPP_STATUS_REDIRECTION_OTHER_SITE)
        return true;
    return fail(error, code_of_status(status, refusal), "%s answers %s%s%s", remote->endpoint.uri,
                ippErrorString(status), message ? ": " : "", message ? message : "");
}

static ipp_t *ask_printer(struct remote *remote, struct session *session,
                          void (*ask)(ipp_t *request), GError **error)
{
    g_autoptr(ipp_t) request =
        remote_request(remote, IPP_OP_GET_PRINTER_ATTRIBUTES, 0, g_get_user_name());

    ask(request);

    g_autoptr(ipp_t) reply = session_request(session, request, NULL, error);
    if (reply && ippGetStatusCode(reply) == IPP_STATUS_ERROR_VERSION_NOT_SUPPORTED &&
        !remote->old_version) {
        remote->old_version = true;
        return ask_printer(remote, session, ask, error);
    }
    if (!reply || !remote_accepted(remote, reply, FANFOLD_INVALID, error))
        return NULL;
    return g_steal_pointer(&reply);
}

ipp_t *remote_ask_condition(struct remote *remote, struct session *session, GError **error)
{
    return ask_printer(remote, session, describe_ask_condition, error);
}

bool remote_describe(void *link, struct abilities *abilities, GError **error)
{
    struct remote *remote = link;

    g_clear_pointer(&remote->attributes, ippDelete);
    if (!remote_locate(remote, error))
        return false;
    remote->attributes = ask_printer(remote, remote->session, describe_ask_abilities, error);

    const char *media = cupsGetOption("media", remote->option_count, remote->options);
    if (!media)
        media = cupsGetOption("PageSize", remote->option_count, remote->options);
    return remote->attributes &&
           describe_abilities(remote->attributes, remote->parameters, media, abilities, error);
}
