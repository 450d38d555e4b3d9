/* Messages between our processes. The input is one frame. */
#include "lib/fields.h"
#include "lib/fsi-wire.h"
#include "lib/symbols.h"
#include "lib/token.h"
#include "tests/fuzz/fuzz.h"

#include <fanfold/browse.h>
#include <fanfold/events.h>
#include <fanfold/status.h>

/* Each struct is read from the message, and written to `copy`, which reads all of it. */
static void copy_fsi(const struct message *message, struct message *copy, struct fanfold_pool *pool)
{
    fsi_wire_put_start(copy, fsi_wire_start(message, pool));
    fsi_wire_put_order(copy, fsi_wire_order(message, pool));
    fsi_wire_put_response(copy, fsi_wire_response(message, pool));
    fsi_wire_put_dataset(copy, fsi_wire_dataset(message, pool));
    fsi_wire_put_release(copy, fsi_wire_release(message, pool));
}

static void copy_public(const struct message *message, struct message *copy,
                        struct fanfold_pool *pool)
{
    static const struct member *const tables[] = {
        browse_members,  printer_members, job_members,   group_members,
        dataset_members, filter_members,  event_members,
    };
    const size_t room_for_any = 1024;

    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        fields_put(copy, tables[i], fields_get(message, tables[i], room_for_any, pool));
}

static void serve_symbols(const struct message *request, struct message *reply)
{
    g_autoptr(GHashTable) task = symbols_new();
    g_autoptr(GHashTable) step = message_symbols(request, "found");

    symbols_serve(&(struct symbol_levels){task, step, .may_clear = true}, request, reply);
}

void fuzz_one(struct bytes input)
{
    g_autoptr(Message) message = message_parse(input.data, input.size, NULL);

    if (!message)
        return;

    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    g_autoptr(Message) copy = message_new(message_type(message));
    g_autoptr(FanfoldAttrs) attrs = message_attrs(message, "attrs", NULL);
    g_autoptr(GError) error = NULL;
    int64_t job, dataset;

    message_outcome(message, &error);
    message_add_outcome(copy, error);
    message_add_attrs(copy, "attrs", attrs);
    if (token_of(message))
        token_read(token_of(message), "0123456789abcdef0123456789abcdef", &job, &dataset, NULL);
    copy_fsi(message, copy, pool);
    copy_public(message, copy, pool);
    serve_symbols(message, copy);

    size_t size;
    const uint8_t *frame = message_frame(copy, &size);
    g_autoptr(Message) parsed = message_parse(frame, size, NULL);
    g_assert_nonnull(parsed);
}
