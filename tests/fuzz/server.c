/* The server's own handlers. The input is one client's conversation: parts between marks, each a
 * frame or else an operator command. No driver is loaded and no process started, so a printer never
 * gets further than STARTING. */
#include "lib/plugins.h"
#include "spool/config.h"
#include "spool/console/console.h"
#include "spool/devices/devices.h"
#include "spool/jcl/jcl.h"
#include "spool/queue/lifecycle.h"
#include "spool/service/service.h"
#include "tests/fuzz/fuzz.h"

#include <sys/socket.h>

#define MARK "\xFF<>\xFF"

static struct server server;

const struct plugin *plugins_find(const char *driver, GError **error)
{
    static struct fanfold_parameter parameters[] = {
        {"PPM", FANFOLD_PARAMETER_NUMBER, .most = 1000},
        {"OUTDIR", FANFOLD_PARAMETER_PATH},
        {NULL},
    };
    static const struct plugin plugin = {
        .name = (char *)"1403", .path = (char *)"1403", .parameters = parameters};

    return &plugin;
}

GSubprocess *plugins_spawn_fss(const char *first, const char *second, struct link **link,
                               GError **error)
{
    error_set(error, FANFOLD_IO, "there is no FSS");
    return NULL;
}

static void start_server(void)
{
    static const struct server_part *const parts[] = {
        &spool_part, &access_part, &console_part, &jcl_part, &devices_part, &service_part,
    };
    static const char config[] = "PRT1 DRIVER=1403,START=NO\nSPOOLDEF QUOTA=20M\n";
    g_autoptr(GError) error = NULL;

    server = (struct server){.folder = fuzz_folder(), .throwaway = true};
    server.config = config_new();
    server.events = events_new();
    config_read_text(server.config, config, strlen(config), "file", server.folder, &error);
    for (size_t i = 0; !error && i < G_N_ELEMENTS(parts); i++)
        parts[i]->start(&server, &error);
    g_assert_no_error(error);
}

/* The first job that a conversation begins has the key that follows `last_job`. */
static struct message *request_of(struct bytes part, int64_t last_job)
{
    struct message *request = message_parse(part.data, part.size, NULL);

    if (request) {
        message_add_number(request, "job", last_job + 1);
        return request;
    }

    g_autofree char *text = fuzz_take_text(&part);
    request = message_new("command");
    message_add_text(request, "text", text);
    return request;
}

static void hear(void *ended, struct message *message)
{
    *(bool *)ended = !message;
}

static void converse(struct bytes input, int64_t last_job)
{
    g_autoptr(Link) link = link_connect(server.folder, NULL);
    bool ended = false;

    for (size_t at = 0; at < input.size;) {
        const uint8_t *mark = memmem(input.data + at, input.size - at, MARK, strlen(MARK));
        const struct bytes part = {input.data + at,
                                   mark ? (size_t)(mark - input.data) - at : input.size - at};
        g_autoptr(Message) request = request_of(part, last_job);

        if (!link_send(link, request, NULL))
            break;
        at += part.size + strlen(MARK);
    }
    shutdown(link_fd(link), SHUT_WR);
    link_watch(link, hear, &ended);
    while (!ended)
        g_main_context_iteration(NULL, TRUE);
}

void fuzz_one(struct bytes input)
{
    static const char clear[] = "$C J1-*,P" MARK "$P J1-*" MARK "$P S1-*" MARK "$P T1-*";

    if (!server.folder)
        start_server();

    struct store *store = server.spool->store;
    converse(input,
             store_number(store, SQL("SELECT seq FROM sqlite_sequence WHERE name = 'jobs'")));
    converse((struct bytes){(const uint8_t *)clear, strlen(clear)}, 0);
}
