/* Lists CUPS queues, within a time limit. */
#include "drivers/ipp/queues.h"

#include <glib.h>

#define PATIENCE_SECONDS 5

static const char *describe(const cups_dest_t *queue)
{
    static const char *const keys[] = {"printer-info", "printer-make-and-model"};

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        const char *value = cupsGetOption(keys[i], queue->num_options, queue->options);

        if (value && *value)
            return value;
    }
    return queue->name;
}

void queues_discover(char *(*uri_of)(const cups_dest_t *queue), discovery_found found,
                     void *context)
{
    http_t *http = httpConnect2(cupsServer(), ippPort(), NULL, AF_UNSPEC, cupsEncryption(), 1,
                                PATIENCE_SECONDS * 1000, NULL);
    cups_dest_t *queues = NULL;

    if (!http)
        return;
    httpSetTimeout(http, PATIENCE_SECONDS, NULL, NULL);

    int count = cupsGetDests2(http, &queues);
    for (int i = 0; i < count; i++) {
        g_autofree char *uri = uri_of(&queues[i]);

        if (uri)
            discovery_add(found, context, uri, describe(&queues[i]));
    }
    cupsFreeDests(count, queues);
    httpClose(http);
}
