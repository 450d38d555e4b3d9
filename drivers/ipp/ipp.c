/* The IPP plugin: a network printer, spoken to directly. */
#include "drivers/ipp/jobs.h"
#include "drivers/ipp/queues.h"

#include <string.h>

static const struct fanfold_parameter parameters[] = {
    {"URI", FANFOLD_PARAMETER_TEXT, "The printer: ipp://HOST[:PORT]/PATH, or ipps:// for TLS",
     .flags = FANFOLD_PARAMETER_REQUIRED},
    REMOTE_PARAMETERS,
    {"COUNTERS", FANFOLD_PARAMETER_FLAG, "Believe the printer's count of a job's printed pages",
     "YES"},
    {NULL},
};

static bool read_uri(const char *uri, struct endpoint *endpoint, GError **error)
{
    char scheme[16], user[HTTP_MAX_VALUE];
    http_uri_status_t status = httpSeparateURI(
        HTTP_URI_CODING_HOSTNAME, uri, scheme, sizeof scheme, user, sizeof user, endpoint->host,
        sizeof endpoint->host, &endpoint->port, endpoint->resource, sizeof endpoint->resource);
    bool secure = strcmp(scheme, "ipps") == 0;

    /* Neither message quotes the URI, which may have a password in it. */
    if (*user)
        return fail(error, FANFOLD_INVALID,
                    "a URI takes no user or password; use USER and PASSFILE");
    if (status < HTTP_URI_STATUS_OK || !(secure || strcmp(scheme, "ipp") == 0) ||
        !*endpoint->host || *endpoint->host == '/')
        return fail(error, FANFOLD_INVALID, "the URI must be ipp://HOST[:PORT]/PATH, or ipps://");

    bool bare = status == HTTP_URI_STATUS_MISSING_RESOURCE;
    if (bare)
        g_strlcpy(endpoint->resource, "/ipp/print", sizeof endpoint->resource);
    g_snprintf(endpoint->uri, sizeof endpoint->uri, "%s%s", uri, bare ? endpoint->resource : "");
    endpoint->encryption = secure ? HTTP_ENCRYPTION_ALWAYS : HTTP_ENCRYPTION_IF_REQUESTED;
    return true;
}

static void *open_link(const struct fanfold_attrs *values, struct watch *watch, GError **error)
{
    struct remote *remote = remote_new(values, watch, error);

    if (remote && !read_uri(fanfold_attrs_get(values, "URI"), &remote->endpoint, error))
        g_clear_pointer(&remote, remote_free);
    return remote;
}

static enum fanfold_result open_device(struct fanfold_printer *printer, void **device)
{
    static const struct transport transport = {.open = open_link, IPP_TRANSPORT_CALLS};

    return feeder_open(printer, &transport, device);
}

/* The printer behind a CUPS queue. */
static char *uri_of(const cups_dest_t *queue)
{
    const char *uri = cupsGetOption("device-uri", queue->num_options, queue->options);
    struct endpoint endpoint;

    if (queue->instance || !uri || strstr(uri, "._tcp.") || !read_uri(uri, &endpoint, NULL))
        return NULL;
    return g_strndup(uri, strcspn(uri, "?")); /* what follows is for CUPS' backend */
}

static enum fanfold_result discover(discovery_found found, void *context)
{
    queues_discover(uri_of, found, context);
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {FEEDER_CALLBACKS, .formatter = fanfold_format_auto,
                                             .open = open_device};

FANFOLD_PLUGIN(.name = "IPP", .description = "A network printer, by IPP or IPP over TLS",
               .parameters = parameters, .driver = &driver, .discover = discover);
