/* The CUPS plugin: a queue, found as lp finds it, and then spoken to by IPP. */
#include "drivers/ipp/jobs.h"
#include "drivers/ipp/queues.h"

#include <string.h>

#define SCHEME "cups:"

static const struct fanfold_parameter parameters[] = {
    {"URI", FANFOLD_PARAMETER_TEXT, "The queue: cups:NAME[/INSTANCE], or cups: for the default",
     SCHEME},
    REMOTE_PARAMETERS,
    {NULL},
};

static cups_dest_t *find_queue(struct remote *remote, GError **error)
{
    const char *wanted = fanfold_attrs_get(remote->parameters, "URI") + strlen(SCHEME);
    g_auto(GStrv) parts = g_strsplit(wanted, "/", 2);
    http_t *http = session_connect(remote->session, error);

    if (!http) {
        g_prefix_error(error, "CUPS: ");
        return NULL;
    }

    cups_dest_t *queue = cupsGetNamedDest(http, parts[0], parts[0] ? parts[1] : NULL);

    /* For a printer that CUPS has only discovered, asking about it makes a queue. */
    if (queue && !cupsGetOption("printer-uri-supported", queue->num_options, queue->options))
        cupsFreeDestInfo(cupsCopyDestInfo(http, queue));

    bool broken = httpError(http) != 0 || cupsLastError() == IPP_STATUS_ERROR_SERVICE_UNAVAILABLE;

    /* libcups may have made the connection again, with no check of the certificate. */
    session_disconnect(remote->session);
    if (!queue && broken)
        error_set(error, FANFOLD_IO, "CUPS at %s does not answer", remote->endpoint.host);
    else if (!queue && *wanted)
        error_set(error, FANFOLD_NOT_FOUND,
                  "CUPS has no queue %s; `fanfold drivers --discover` lists those that it has",
                  wanted);
    else if (!queue)
        error_set(error, FANFOLD_NOT_FOUND,
                  "CUPS has no default queue; name one, as in cups:office, or use lpoptions -d");
    return queue;
}

static bool locate(struct remote *remote, GError **error)
{
    struct endpoint *endpoint = &remote->endpoint;

    g_strlcpy(endpoint->host, cupsServer(), sizeof endpoint->host);
    endpoint->port = ippPort();
    endpoint->encryption = cupsEncryption();

    cups_dest_t *queue = find_queue(remote, error);
    if (!queue)
        return false;

    const char *uri = cupsGetOption("printer-uri-supported", queue->num_options, queue->options);
    g_autofree char *name = g_uri_escape_string(queue->name, NULL, false);
    g_snprintf(endpoint->resource, sizeof endpoint->resource, "/%s/%s",
               uri && strstr(uri, "/classes/") ? "classes" : "printers", name);
    g_snprintf(endpoint->uri, sizeof endpoint->uri, "ipp://localhost%s", endpoint->resource);

    cupsFreeOptions(remote->option_count, remote->options);
    remote->option_count = queue->num_options;
    remote->options = g_steal_pointer(&queue->options);
    queue->num_options = 0;
    cupsFreeDests(1, queue);
    return true;
}

static void *open_link(const struct fanfold_attrs *values, struct watch *watch, GError **error)
{
    if (!g_str_has_prefix(fanfold_attrs_get(values, "URI"), SCHEME)) {
        error_set(error, FANFOLD_INVALID, "the URI must be cups:NAME, or cups: for the default");
        return NULL;
    }

    struct remote *remote = remote_new(values, watch, error);
    if (remote)
        remote->locate = locate;
    return remote;
}

static enum fanfold_result open_device(struct fanfold_printer *printer, void **device)
{
    static const struct transport transport = {
        .open = open_link, IPP_TRANSPORT_CALLS, .even_jobs = true};

    return feeder_open(printer, &transport, device);
}

static char *uri_of(const cups_dest_t *queue)
{
    return g_strconcat(SCHEME, queue->name, queue->instance ? "/" : NULL, queue->instance, NULL);
}

static enum fanfold_result discover(discovery_found found, void *context)
{
    queues_discover(uri_of, found, context);
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {FEEDER_CALLBACKS, .formatter = fanfold_format_auto,
                                             .open = open_device};

FANFOLD_PLUGIN(.name = "CUPS", .description = "A queue of CUPS, with its default options",
               .parameters = parameters, .driver = &driver, .discover = discover);
