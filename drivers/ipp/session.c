/* The HTTP exchange is done here, since cupsDoRequest reconnects by itself: it would send a
 * password or a document over a connection whose certificate nobody has checked. */
#include "drivers/ipp/session.h"

#include "drivers/ipp/trust.h"

#include <linux/sockios.h>
#include <string.h>
#include <sys/ioctl.h>

#define CONNECT_SLICE_MS 2000
#define CHUNK_SIZE 65536
#define MOST_ATTEMPTS 4 /* an upgrade to TLS, a stale nonce and a password */
/* A printer that answers, and names no trouble, may take no data for so many times TIMEOUT. */
#define PATIENCE 20

struct session {
    struct endpoint *endpoint;
    const struct fanfold_attrs *parameters;
    struct watch *watch;
    http_t *http;
    unsigned connections;
    char *authorization, *password;
    GError *password_error;

    const struct upload *upload; /* under way */
    int64_t timeout, deadline;
    int64_t moved; /* when the upload last moved, or had a reason not to */
    int64_t asked; /* when the printer was last asked for that reason */
};

struct session *session_new(struct endpoint *endpoint, const struct fanfold_attrs *parameters,
                            struct watch *watch)
{
    struct session *session = g_new(struct session, 1);

    *session = (struct session){
        .endpoint = endpoint,
        .parameters = parameters,
        .watch = watch,
        .timeout = fanfold_attrs_number(parameters, "TIMEOUT", 0) * G_TIME_SPAN_SECOND,
    };
    return session;
}

void session_free(struct session *session)
{
    session_disconnect(session);
    g_clear_error(&session->password_error);
    g_free(session->authorization);
    g_free(session->password);
    g_free(session);
}

void session_disconnect(struct session *session)
{
    g_clear_pointer(&session->http, httpClose);
}

unsigned session_connections(const struct session *session)
{
    return session->connections;
}

/* ---- Waiting ---- */

static void note_movement(struct session *session)
{
    session->moved = session->asked = g_get_monotonic_time();
    session->deadline = session->moved + session->timeout;
}

static void ask_why_stalled(struct session *session)
{
    enum fanfold_condition condition = session->upload->stalled(session->upload->context);
    int64_t now = g_get_monotonic_time();

    session->asked = now;
    if (condition == FANFOLD_DEVICE_INTERVENTION)
        session->moved = now;
    if (condition != FANFOLD_DEVICE_NOT_RESPONDING &&
        now - session->moved < PATIENCE * session->timeout)
        session->deadline = now + session->timeout;
}

static int keep_waiting(http_t *http, void *data)
{
    struct session *session = data;

    if (session->upload ? watch_is_called_off(session->watch) : watch_is_overdue(session->watch))
        return false;
    if (session->upload && g_get_monotonic_time() - session->asked >= G_TIME_SPAN_SECOND)
        ask_why_stalled(session);
    return g_get_monotonic_time() < session->deadline;
}

/* ---- Connecting ---- */

static const char *give_password(const char *prompt, http_t *http, const char *method,
                                 const char *resource, void *data)
{
    struct session *session = data;
    const char *path = fanfold_attrs_get(session->parameters, "PASSFILE");

    g_clear_pointer(&session->password, g_free);
    g_clear_error(&session->password_error);
    if (!path || !g_file_get_contents(path, &session->password, NULL, &session->password_error))
        return NULL;

    char *password = session->password;
    if (g_str_has_prefix(password, "\xef\xbb\xbf"))
        password += 3;
    password[strcspn(password, "\r\n")] = '\0';
    cupsSetUser(fanfold_attrs_get(session->parameters, "USER"));
    return g_strchomp(password);
}

static bool dial(struct session *session, GError **error)
{
    const struct endpoint *to = session->endpoint;

    session->http =
        httpConnect2(to->host, to->port, NULL, AF_UNSPEC, to->encryption, true, 0, NULL);
    if (!session->http)
        return fail(error, FANFOLD_IO, "cannot find the address of %s", to->host);
    httpSetTimeout(session->http, WATCH_MS / 1000.0, keep_waiting, session);

    /* In slices, since libcups does not call keep_waiting while it connects. */
    for (;;) {
        int64_t start = g_get_monotonic_time();

        if (httpReconnect2(session->http, CONNECT_SLICE_MS, NULL) == 0)
            return true;
        if (g_get_monotonic_time() - start < CONNECT_SLICE_MS * G_TIME_SPAN_MILLISECOND / 2 ||
            watch_is_overdue(session->watch) || g_get_monotonic_time() >= session->deadline)
            break;
    }
    if (to->host[0] == '/')
        return fail(error, FANFOLD_IO, "cannot connect to %s", to->host);
    return fail(error, FANFOLD_IO, "cannot connect to %s port %d%s", to->host, to->port,
                to->encryption >= HTTP_ENCRYPTION_REQUIRED ? " with TLS" : "");
}

http_t *session_connect(struct session *session, GError **error)
{
    const struct endpoint *to = session->endpoint;

    note_movement(session);
    cupsSetPasswordCB2(give_password, session); /* the default one reads the terminal */

    /* With no request under way, all that can come is the end of the connection. */
    if (session->http && (httpError(session->http) || httpWait(session->http, 0)))
        session_disconnect(session);
    if (session->http)
        return session->http;

    session->connections++;
    if (!dial(session, error) || (httpIsEncrypted(session->http) &&
                                  !trust_check(session->http, to->host, to->port,
                                               session->parameters, session->watch, error)))
        session_disconnect(session);
    return session->http;
}

/* ---- A request ---- */

/* With a reset, a printer can tell that a document was cut off, even by kill -9. */
static void reset_on_close(http_t *http, bool reset)
{
    struct linger linger = {.l_onoff = reset};

    setsockopt(httpGetFd(http), SOL_SOCKET, SO_LINGER, &linger, sizeof linger);
}

static void await_acknowledgement(struct session *session)
{
    int unsent = 0;

    while (ioctl(httpGetFd(session->http), SIOCOUTQ, &unsent) == 0 && unsent > 0)
        if (httpWait(session->http, 10) || !keep_waiting(session->http, session))
            return;
    session->upload->delivered(session->upload->context);
}

static bool write_document(struct session *session)
{
    const struct document *document = session->upload->document;
    g_autofree char *chunk = g_malloc(CHUNK_SIZE);

    reset_on_close(session->http, true);
    for (off_t at = 0; at < document->size; at += CHUNK_SIZE) {
        size_t size = MIN(CHUNK_SIZE, document->size - at);

        if (watch_is_called_off(session->watch) ||
            !document_read(document, at, chunk, size, NULL) ||
            httpWrite2(session->http, chunk, size) != (ssize_t)size)
            return false;
        note_movement(session);
    }
    reset_on_close(session->http, false);
    await_acknowledgement(session);
    return true;
}

static bool write_request(struct session *session, ipp_t *request)
{
    http_t *http = session->http;

    httpClearFields(http);
    httpSetField(http, HTTP_FIELD_CONTENT_TYPE, "application/ipp");
    if (session->authorization)
        httpSetField(http, HTTP_FIELD_AUTHORIZATION, session->authorization);
    httpSetLength(http,
                  ippLength(request) + (session->upload ? session->upload->document->size : 0));
    if (httpPost(http, session->endpoint->resource) != 0)
        return false;

    ipp_state_t state;
    ippSetState(request, IPP_STATE_IDLE);
    while ((state = ippWrite(http, request)) != IPP_STATE_DATA)
        if (state == IPP_STATE_ERROR)
            return false;
    return !session->upload || write_document(session);
}

static http_status_t exchange(struct session *session, ipp_t *request)
{
    http_status_t status;

    /* A printer may refuse a document, and hang up, before it has all of it. */
    if (!write_request(session, request) && !httpWait(session->http, 0))
        return HTTP_STATUS_ERROR;
    while ((status = httpUpdate(session->http)) == HTTP_STATUS_CONTINUE)
        if (!keep_waiting(session->http, session))
            return HTTP_STATUS_ERROR;
    return status;
}

static ipp_t *read_reply(struct session *session, GError **error)
{
    g_autoptr(ipp_t) reply = ippNew();
    ipp_state_t state;
    char rest[256];

    while ((state = ippRead(session->http, reply)) != IPP_STATE_DATA && state != IPP_STATE_ERROR)
        continue;

    /* The last chunk of a chunked reply is still to be read. */
    if (state == IPP_STATE_DATA && httpGetState(session->http) == HTTP_STATE_POST_SEND)
        httpRead2(session->http, rest, sizeof rest);
    if (state == IPP_STATE_ERROR || httpGetState(session->http) != HTTP_STATE_WAITING ||
        g_ascii_strcasecmp(httpGetField(session->http, HTTP_FIELD_CONNECTION), "close") == 0)
        session_disconnect(session);
    if (state == IPP_STATE_DATA)
        return g_steal_pointer(&reply);
    error_set(error, FANFOLD_PROTOCOL, "the reply from %s is cut off, or is not IPP",
              session->endpoint->uri);
    return NULL;
}

/* Whether the request is worth making again. */
static bool adapt(struct session *session, http_status_t status)
{
    if (status == HTTP_STATUS_UPGRADE_REQUIRED && !httpIsEncrypted(session->http)) {
        session->endpoint->encryption = HTTP_ENCRYPTION_REQUIRED;
        return true;
    }
    if (status != HTTP_STATUS_UNAUTHORIZED ||
        cupsDoAuthentication(session->http, "POST", session->endpoint->resource) != 0 ||
        g_strcmp0(httpGetAuthString(session->http), session->authorization) == 0)
        return false;
    g_free(session->authorization);
    session->authorization = g_strdup(httpGetAuthString(session->http));
    return true;
}

static void explain(const struct session *session, http_status_t status, GError **error)
{
    const char *uri = session->endpoint->uri;

    if (status == HTTP_STATUS_ERROR)
        error_set(error, FANFOLD_IO, "%s %s", uri,
                  g_get_monotonic_time() >= session->deadline ? "does not answer"
                                                              : "broke off the connection");
    else if (status == HTTP_STATUS_UNAUTHORIZED && session->password_error)
        error_set(error, FANFOLD_DENIED, "cannot read PASSFILE: %s",
                  session->password_error->message);
    else if (status == HTTP_STATUS_UNAUTHORIZED)
        error_set(error, FANFOLD_DENIED, "%s %s", uri,
                  session->password ? "refuses the password; check USER and PASSFILE"
                                    : "asks for a password; set USER and PASSFILE");
    else if (status == HTTP_STATUS_REQUEST_TOO_LARGE)
        error_set(error, FANFOLD_BAD_DATA, "the job is too large for %s; lower JOBPAGES", uri);
    else if (status >= HTTP_STATUS_SERVER_ERROR || status == HTTP_STATUS_REQUEST_TIMEOUT)
        error_set(error, FANFOLD_BUSY, "%s answers HTTP %d (%s)", uri, status, httpStatus(status));
    else
        error_set(error, FANFOLD_INVALID, "%s answers HTTP %d (%s); check the URI", uri, status,
                  httpStatus(status));
}

ipp_t *session_request(struct session *session, ipp_t *request, const struct upload *upload,
                       GError **error)
{
    for (unsigned attempt = 1; session_connect(session, error); attempt++) {
        session->upload = upload;
        http_status_t status = exchange(session, request);
        session->upload = NULL;
        if (status == HTTP_STATUS_OK)
            return read_reply(session, error);

        bool again = attempt < MOST_ATTEMPTS && adapt(session, status);
        session_disconnect(session);
        if (!again) {
            explain(session, status, error);
            break;
        }
    }
    return NULL;
}
