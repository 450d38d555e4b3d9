/* An FSA for tests of the FSI's services. The control key of each SET order names a call, and
 * the response gives its result as the code and what it returned as the reason. */
#include <fanfold/fsi.h>
#include <glib.h>
#include <inttypes.h>
#include <stdlib.h>

struct puppet {
    struct fsi *fsi;
    GAsyncQueue *orders;
    GPtrArray *indexes;
    uint64_t numbers[3]; /* the key's operands: a data set, and two more */
    GString *text;
};

static enum fsi_answer order(void *data, const struct fsi_order *order,
                             struct fsi_response *response)
{
    if (order->id == FSI_ORDER_START_DEVICE)
        return FSI_ANSWERED;
    if (order->id == FSI_ORDER_QUERY)
        return FSI_REFUSED;
    g_async_queue_push(((struct puppet *)data)->orders, (void *)order);
    return FSI_ANSWER_LATER;
}

static void post(void *data)
{
}

static enum fanfold_result getds(struct puppet *puppet)
{
    const struct fsi_dataset *dataset;
    enum fanfold_result result = fsi_getds(puppet->fsi, &dataset);

    if (result == FANFOLD_OK)
        g_string_printf(puppet->text, "%" PRIu64 " %s [%s] %s %zu", dataset->id,
                        dataset->separator->job_name, dataset->separator->room,
                        fanfold_attrs_get(dataset->attrs, "STAPLE"),
                        dataset->checkpoint ? dataset->checkpoint->data_size : 0);
    return result;
}

/* A line for each entry: its id, lengths, flags and the MD5 of its bytes. */
static enum fanfold_result getrec(struct puppet *puppet)
{
    const uint64_t *numbers = puppet->numbers;
    const struct fsi_index *index;
    enum fanfold_result result =
        fsi_getrec(puppet->fsi, numbers[0], numbers[1], numbers[2], &index);

    if (result != FANFOLD_OK)
        return result;
    g_ptr_array_add(puppet->indexes, (void *)index);
    g_string_printf(puppet->text, "%s\n", index->last ? "last" : "more");
    for (const struct fsi_record *at = index->records; at < index->records + index->count; at++) {
        g_autofree char *sum = g_compute_checksum_for_data(G_CHECKSUM_MD5, at->data, at->length);

        g_string_append_printf(puppet->text, "%" PRIu64 " %u %u %u %s\n", at->id, at->length,
                               at->original_length, at->flags, sum);
    }
    return result;
}

static void *getrec_thread(void *puppet)
{
    enum fanfold_result result = getrec(puppet);

    g_string_assign(((struct puppet *)puppet)->text, fanfold_error_message());
    return GINT_TO_POINTER(result);
}

static enum fanfold_result getrec_elsewhere(struct puppet *puppet)
{
    void *result = g_thread_join(g_thread_new("getrec", getrec_thread, puppet));

    return fanfold_fail(GPOINTER_TO_INT(result), "%s", puppet->text->str);
}

static enum fanfold_result freerec(struct puppet *puppet)
{
    return fsi_freerec(puppet->fsi, puppet->numbers[0], puppet->indexes->pdata[puppet->numbers[1]]);
}

static enum fanfold_result chkpt(struct puppet *puppet)
{
    g_autofree void *data = g_malloc0(puppet->numbers[2]);
    const struct fsi_checkpoint checkpoint = {
        .size = sizeof checkpoint, .pages = 7, .data = data, .data_size = puppet->numbers[2]};

    return fsi_chkpt(puppet->fsi, puppet->numbers[0], &checkpoint, puppet->numbers[1]);
}

/* The struct is as short as an earlier release's might be, so `pages` must arrive as 0. */
static enum fanfold_result relds(struct puppet *puppet)
{
    const struct fsi_release release = {
        .size = offsetof(struct fsi_release, pages), .flags = puppet->numbers[1], .pages = 99};

    return fsi_relds(puppet->fsi, puppet->numbers[0], &release);
}

static enum fanfold_result send(struct puppet *puppet)
{
    return fsi_send(puppet->fsi, puppet->numbers[0], NULL);
}

static enum fanfold_result call(struct puppet *puppet, const char *key)
{
    static const struct {
        const char *name;
        enum fanfold_result (*run)(struct puppet *puppet);
    } calls[] = {{"GETDS", getds}, {"GETREC", getrec}, {"ELSEWHERE", getrec_elsewhere},
                 {"CHKPT", chkpt}, {"RELDS", relds},   {"FREEREC", freerec},
                 {"SEND", send}};
    g_auto(GStrv) words = g_strsplit(key, " ", 4);

    for (size_t i = 1; words[i]; i++)
        puppet->numbers[i - 1] = strtoull(words[i], NULL, 10);
    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++)
        if (g_str_equal(calls[i].name, words[0]))
            return calls[i].run(puppet);
    abort();
}

/* Any order but SET ends it, without a DISCONNECT of its own. */
static void run_fsa(struct fsi *fsi, const struct fsi_start *start)
{
    struct puppet puppet = {fsi, g_async_queue_new(), g_ptr_array_new(), {0}, g_string_new(NULL)};
    const struct fsi_connect connect = {
        .size = sizeof connect,
        .flags = fanfold_attrs_number(start->parameters, "FLAGS", 0),
        .data = &puppet,
        .order = order,
        .post = fanfold_attrs_flag(start->parameters, "POST", true) ? post : NULL,
    };
    bool connected = fsi_connect(fsi, &connect) == FANFOLD_OK;

    for (const struct fsi_order *next;
         connected && (next = g_async_queue_pop(puppet.orders))->set;) {
        struct fsi_response response = {.size = sizeof response};

        fsi_trace(fsi, FSI_ORDER, next->set->control);
        response.code = call(&puppet, next->set->control);
        response.reason = response.code ? fanfold_error_message() : puppet.text->str;
        fsi_send(fsi, FSI_SEND_RESPONSE, &response);
    }
    g_string_free(puppet.text, true);
    g_ptr_array_unref(puppet.indexes);
    g_async_queue_unref(puppet.orders);
}

FANFOLD_PLUGIN(.name = "PUPPET", .run_fsa = run_fsa);
