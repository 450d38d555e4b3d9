/* Plays JES to one real FSS, and holds it to the FSI's rules. */
#include "tools/check-driver/jes.h"

#include "lib/fsi-wire.h"
#include "lib/plugins.h"
#include "tools/check-driver/output.h"
#include "tools/check-driver/spool.h"

#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define FSA_ID 0x10001
#define MOST_SELECTIONS 100
#define ORDER_AGAIN_AFTER (100 * G_TIME_SPAN_MILLISECOND)

struct jes *jes_new(const struct trial *trial, const char *outdir, const char *statedir,
                    unsigned padding)
{
    struct jes *jes = g_new0(struct jes, 1);

    jes->trial = trial;
    jes->outdir = g_strdup(outdir);
    jes->statedir = g_strdup(statedir);
    /* A real printer remembers the tokens of earlier runs. */
    jes->token = g_strdup_printf("check%08x%08x", g_random_int(), g_random_int());
    jes->padding = padding;
    jes->pool = fanfold_pool_new();
    jes->earlier = trial->read_back ? output_sizes(trial->read_back) : NULL;
    return jes;
}

/* As kill -9. What it held is queued again. */
static void jes_kill(struct jes *jes)
{
    if (jes->process) {
        g_subprocess_force_exit(jes->process);
        g_subprocess_wait(jes->process, NULL, NULL);
    }
    g_clear_object(&jes->process);
    g_clear_pointer(&jes->link, link_free);
    jes->connected = jes->fss_connected = jes->ordered = jes->owes_post = false;
    spool_reclaim(jes);
}

void jes_free(struct jes *jes)
{
    jes_kill(jes);
    for (unsigned i = 0; i < jes->count; i++)
        close(jes->datasets[i].fd);
    fanfold_pool_unref(jes->pool);
    g_clear_pointer(&jes->earlier, g_hash_table_unref);
    g_free(jes->outdir);
    g_free(jes->statedir);
    g_free(jes->token);
    g_free(jes->last_said);
    g_free(jes->fault);
    g_free(jes);
}

static struct message *message_for(uint32_t fsa, const char *type)
{
    struct message *message = message_new(type);

    message_add_number(message, "fsa", fsa);
    return message;
}

/* It frees the message. If the FSS has gone, the next wait says so. */
static void send_message(struct jes *jes, struct message *message)
{
    if (jes->link && !jes->fault)
        link_send(jes->link, message, NULL);
    message_free(message);
}

static void reply(struct jes *jes, struct message *message, enum fanfold_result result)
{
    message_add_number(message, "result", result);
    message_add_text(message, "error", result == FANFOLD_OK ? NULL : "there is no work");
    send_message(jes, message);
}

void jes_offer(struct jes *jes)
{
    jes->withholding = false;
    if (jes->owes_post && spool_count(jes, DATASET_READY) > 0) {
        jes->owes_post = false;
        send_message(jes, message_for(FSA_ID, "post"));
    }
}

/* True if the FSS has just been killed for it. */
static bool reach(struct jes *jes, enum moment moment)
{
    jes->moments |= 1U << moment;
    if (jes->crash_at != moment)
        return false;
    jes->crash_at = MOMENT_NONE;
    jes_kill(jes);
    return true;
}

static void note_said(struct jes *jes, const char *text)
{
    if (text) {
        g_free(jes->last_said);
        jes->last_said = g_strdup(text);
    }
}

/* ---- What the FSS sends ---- */

static void hear_connect(struct jes *jes, const struct message *message)
{
    bool connects = message_is(message, "connect");

    if (message_number(message, "fsa", 0) == 0) {
        jes->fss_connected = connects;
        return;
    }
    jes_require(jes, jes->ordered, "the FSA disconnected without an order to stop");
    jes->setup = message_number(message, "setup", jes->setup);
    jes->connected = connects;
    jes->ordered = false;
}

static void hear_send(struct jes *jes, const struct message *message)
{
    const struct fsi_response *response = fsi_wire_response(message, jes->pool);
    int64_t type = message_number(message, "type", 0);
    struct dataset *dataset;

    if (type == FSI_SEND_RESPONSE) {
        jes->response = response;
        jes->ordered = false;
        return;
    }
    note_said(jes, response->reason);
    jes_require(jes, type != FSI_SEND_TERMINATE, "the FSA asked to be stopped");
    if (type == FSI_SEND_INTERVENTION || type == FSI_SEND_INTERVENTION_CLEARED)
        jes->needs_operator = type == FSI_SEND_INTERVENTION;
    if (type == FSI_SEND_OBSERVED && (dataset = spool_held(jes, response->dataset, "SEND"))) {
        dataset->observed = true;
        reach(jes, MOMENT_OBSERVED);
    }
}

static void hear_refuse(struct jes *jes, const struct message *message)
{
    jes_fail(jes, "%s", message_text(message, "reason"));
}

static void hear_message(struct jes *jes, const struct message *message)
{
    const char *text = message_text(message, "text");

    jes_require(jes, message_number(message, "severity", 0) != FSI_ERROR, "the device failed: %s",
                text);
}

static void hear_getds(struct jes *jes, const struct message *message)
{
    struct message *answer = message_for(FSA_ID, "reply");
    bool found = !jes->withholding && spool_select(jes, answer);

    /* One more may follow a POST that crossed with the last. */
    jes->idle_calls = jes->owes_post ? jes->idle_calls + 1 : 0;
    jes_require(jes, jes->idle_calls < 3, "it keeps calling GETDS, and does not wait for a POST");
    jes->owes_post = !found;
    reply(jes, answer, found ? FANFOLD_OK : FANFOLD_PENDING);
    reach(jes, found ? MOMENT_SELECTED : MOMENT_NO_WORK);
    jes_require(jes, jes->selections++ < MOST_SELECTIONS, "it keeps giving the work back%s%s",
                jes->last_said ? ": " : "", jes->last_said ? jes->last_said : "");
}

static void hear_chkpt(struct jes *jes, const struct message *message)
{
    struct dataset *dataset = spool_held(jes, message_number(message, "dataset", 0), "CHKPT");
    struct fsi_checkpoint *checkpoint = fsi_wire_checkpoint(message, jes->pool);

    if (!dataset || (checkpoint->pages >= dataset->pages && reach(jes, MOMENT_LAST_CHECKPOINT)))
        return;
    dataset->checkpoint = checkpoint;
    if (checkpoint->pages > 0 && reach(jes, MOMENT_CHECKPOINT))
        return;
    if (message_number(message, "flags", 0) & FSI_CHKPT_FORCE)
        reply(jes, message_for(FSA_ID, "reply"), FANFOLD_OK);
}

static void hear_relds(struct jes *jes, const struct message *message)
{
    struct dataset *dataset = spool_held(jes, message_number(message, "dataset", 0), "RELDS");
    bool is_last = spool_count(jes, DATASET_READY) + spool_count(jes, DATASET_OUT) == 1;

    if (!dataset || reach(jes, MOMENT_RELEASE) || (is_last && reach(jes, MOMENT_LAST_RELEASE)))
        return;
    spool_release(jes, dataset, fsi_wire_release(message, jes->pool));
    if (reach(jes, MOMENT_RELEASED) ||
        (is_last && dataset->state != DATASET_READY && reach(jes, MOMENT_ALL_RELEASED)))
        return;
    reply(jes, message_for(FSA_ID, "reply"), FANFOLD_OK);
    if (!jes->withholding)
        jes_offer(jes);
}

static uint64_t number_after(const char *text, const char *word)
{
    const char *at = strstr(text, word);

    return at ? g_ascii_strtoull(at + strlen(word), NULL, 10) : 0;
}

/* Records never cross the socket, so only the trace of GETREC shows which have been read. */
static void hear_trace(struct jes *jes, const struct message *message)
{
    const char *text = message_text(message, "text");
    uint64_t id = number_after(text, "dataset="), count = number_after(text, "count=");

    if (count > 0 && id >= 1 && id <= jes->count)
        jes->datasets[id - 1].fetched =
            MAX(jes->datasets[id - 1].fetched, number_after(text, "first=") + count - 1);
}

static void fail_gone(struct jes *jes)
{
    g_subprocess_wait(jes->process, NULL, NULL);
    if (g_subprocess_get_if_signaled(jes->process))
        jes_fail(jes, "the FSS crashed: %s", g_strsignal(g_subprocess_get_term_sig(jes->process)));
    else
        jes_fail(jes, "the FSS exited with status %d", g_subprocess_get_exit_status(jes->process));
}

static int64_t deadline(const struct jes *jes)
{
    return g_get_monotonic_time() + jes->trial->timeout * G_TIME_SPAN_SECOND;
}

/* Acts on one message. False if there can be no more. */
static bool hear(struct jes *jes, int64_t until, const char *awaited)
{
    static const struct {
        const char *type;
        void (*hear)(struct jes *jes, const struct message *message);
    } hearers[] = {
        {"connect", hear_connect}, {"disconnect", hear_connect}, {"send", hear_send},
        {"refuse", hear_refuse},   {"message", hear_message},    {"getds", hear_getds},
        {"chkpt", hear_chkpt},     {"relds", hear_relds},        {"trace", hear_trace},
    };

    if (jes->fault || !jes->link)
        return false;

    struct pollfd waiting = {.fd = link_fd(jes->link), .events = POLLIN};
    int64_t left = (until - g_get_monotonic_time()) / G_TIME_SPAN_MILLISECOND;
    jes->hung = left <= 0 || poll(&waiting, 1, (int)left) == 0;
    if (jes->hung)
        return jes_fail(jes, "no %s within %d s%s%s", awaited, jes->trial->timeout,
                        jes->last_said ? "; it last said: " : "",
                        jes->last_said ? jes->last_said : "");

    g_autoptr(Message) message = link_receive(jes->link, NULL);
    if (!message)
        fail_gone(jes);
    for (size_t i = 0; message && i < G_N_ELEMENTS(hearers); i++)
        if (message_is(message, hearers[i].type))
            hearers[i].hear(jes, message);
    return !jes->fault;
}

void jes_await(struct jes *jes, enum moment moment)
{
    static const char *const names[] = {
        [MOMENT_SELECTED] = "GETDS",   [MOMENT_OBSERVED] = "SEND for the observation point",
        [MOMENT_CHECKPOINT] = "CHKPT", [MOMENT_LAST_CHECKPOINT] = "CHKPT",
        [MOMENT_NO_WORK] = "GETDS",
    };
    const char *name = moment < G_N_ELEMENTS(names) && names[moment] ? names[moment] : "RELDS";
    const int64_t until = deadline(jes);

    while (!(jes->moments & 1U << moment) && hear(jes, until, name))
        continue;
}

/* ---- Orders ---- */

static const struct fsi_response *await_answer(struct jes *jes, struct message *order,
                                               enum fsi_order_id id)
{
    static const struct fsi_response none;
    g_autofree char *name = g_strconcat("answer to ", fsi_wire_order_name(id), NULL);
    const int64_t until = deadline(jes);

    jes->response = &none;
    jes->ordered = true;
    send_message(jes, order);
    while (jes->ordered && hear(jes, until, name))
        continue;
    return jes->response;
}

const struct fsi_response *jes_try(struct jes *jes, struct fsi_order order)
{
    struct message *message = message_for(FSA_ID, "order");

    fsi_wire_put_order(message, &order);
    return await_answer(jes, message, order.id);
}

const struct fsi_response *jes_order(struct jes *jes, struct fsi_order order)
{
    const int64_t until = deadline(jes);
    const struct fsi_response *response = jes_try(jes, order);

    while (response->code != 0 && (response->flags & FSI_RESPONSE_ENVIRONMENTAL) &&
           g_get_monotonic_time() < until) {
        g_usleep(ORDER_AGAIN_AFTER);
        response = jes_try(jes, order);
    }
    jes_require(jes, response->code == 0, "%s failed: %s", fsi_wire_order_name(order.id),
                response->reason ? response->reason : "it gave no reason");
    return response;
}

static void start_fsa(struct jes *jes)
{
    g_autoptr(FanfoldAttrs) parameters = fanfold_attrs_copy(jes->trial->parameters);
    g_autofree char *watchdog = g_strdup_printf("%d", jes->trial->timeout);
    struct message *order = message_for(FSA_ID, "order");
    const struct fsi_start start = {
        .id = FSA_ID,
        .device = "PRT1",
        .driver = jes->trial->driver,
        .parameters = parameters,
        .spacing = FSI_SPACING_DATASET,
        .checkpoint_mode = FSI_CHECKPOINT_BY_PAGES,
        .checkpoint_interval = JES_CHECKPOINT_PAGES,
    };

    if (jes->trial->has_outdir)
        fanfold_attrs_set_plain(parameters, "OUTDIR", jes->outdir);
    fanfold_attrs_set_plain(parameters, "SPOOL", jes->token);
    fanfold_attrs_set_plain(parameters, "STATEDIR", jes->statedir);
    fanfold_attrs_set_plain(parameters, "WATCHDOG", watchdog);
    fsi_wire_put_start(order, &start);
    fsi_wire_put_order(order, &(struct fsi_order){.id = FSI_ORDER_START_FSA});

    const struct fsi_response *response = await_answer(jes, order, FSI_ORDER_START_FSA);
    jes_require(jes, jes->connected, "START FSA failed: %s",
                response->reason ? response->reason : "it gave no reason");
}

void jes_start(struct jes *jes)
{
    g_autoptr(GError) error = NULL;
    const int64_t until = deadline(jes);

    if (jes->fault)
        return;
    jes->process = plugins_spawn_fss("CHECK", NULL, &jes->link, &error);
    jes_require(jes, jes->process, "%s", error->message);
    while (!jes->fss_connected && hear(jes, until, "CONNECT"))
        continue;

    struct message *trace = message_for(0, "trace");
    message_add_number(trace, "functions", fsi_wire_trace_bit(FSI_GETREC));
    send_message(jes, trace);
    start_fsa(jes);
    jes_order(jes, (struct fsi_order){.id = FSI_ORDER_START_DEVICE});
}

void jes_stop(struct jes *jes)
{
    struct message *order = message_for(0, "order");

    jes->withholding = true;
    jes_order(jes, (struct fsi_order){.id = FSI_ORDER_STOP_DEVICE, .stop = FSI_STOP_NORMAL});
    jes_try(jes, (struct fsi_order){.id = FSI_ORDER_STOP_FSA, .stop = FSI_STOP_NORMAL});
    jes_require(jes, !jes->connected, "STOP FSA was not answered by a DISCONNECT");
    fsi_wire_put_order(order, &(struct fsi_order){.id = FSI_ORDER_STOP_FSS});
    send_message(jes, order);
    for (const int64_t until = deadline(jes); jes->fss_connected && hear(jes, until, "DISCONNECT");)
        continue;
    if (!jes->fault && jes->process && !g_subprocess_wait_check(jes->process, NULL, NULL))
        fail_gone(jes);
    jes_kill(jes);
}
