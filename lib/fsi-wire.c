/* The structs of fsi.h as fields of a message. One table for each serves both directions. */
#include "lib/fsi-wire.h"

#include "lib/fields.h"

#include <string.h>

/* clang-format off */
#define KIND_OF(value) _Generic((value),                                                           \
    const char *: MEMBER_TEXT, bool: MEMBER_FLAG, uint32_t: MEMBER_COUNT, uint64_t: MEMBER_NUMBER,        \
    int64_t: MEMBER_NUMBER, const struct fanfold_attrs *: MEMBER_ATTRS)
#define FIELD(type, name)                                                                         \
    {#type "." #name, KIND_OF(((struct fsi_##type *)NULL)->name), offsetof(struct fsi_##type, name)}

static const struct member start_members[] = {
    FIELD(start, id), FIELD(start, device), FIELD(start, driver), FIELD(start, parameters),
    FIELD(start, spacing), FIELD(start, checkpoint_mode), FIELD(start, checkpoint_interval),
    FIELD(start, npro_seconds), {0},
};

static const struct member order_members[] = {FIELD(order, id), FIELD(order, stop), {0}};

static const struct member set_members[] = {
    FIELD(set, flags), FIELD(set, npro_seconds), FIELD(set, control), {0},
};

static const struct member synch_members[] = {
    FIELD(synch, to), FIELD(synch, move), FIELD(synch, device), FIELD(synch, copies),
    FIELD(synch, interrupt), FIELD(synch, flags), FIELD(synch, pages),
    FIELD(synch, checkpoint_interval), FIELD(synch, copy_count), FIELD(synch, message), {0},
};

static const struct member intervention_members[] = {
    FIELD(intervention, required), FIELD(intervention, update), FIELD(intervention, forms),
    FIELD(intervention, flash), FIELD(intervention, burster), FIELD(intervention, stacker), {0},
};

static const struct member response_members[] = {
    FIELD(response, device), FIELD(response, flags), FIELD(response, code),
    FIELD(response, copy), FIELD(response, page), FIELD(response, record),
    FIELD(response, dataset), FIELD(response, pages_in_path), FIELD(response, reason), {0},
};

static const struct member checkpoint_members[] = {
    FIELD(checkpoint, record_id), FIELD(checkpoint, copies), FIELD(checkpoint, transmissions),
    FIELD(checkpoint, records), FIELD(checkpoint, pages), FIELD(checkpoint, device),
    FIELD(checkpoint, product), FIELD(checkpoint, pages_printed),
    FIELD(checkpoint, sheets_printed), {0},
};

static const struct member separator_members[] = {
    FIELD(separator_data, job_name), FIELD(separator_data, job_id),
    FIELD(separator_data, device), FIELD(separator_data, group),
    FIELD(separator_data, destination), FIELD(separator_data, room),
    FIELD(separator_data, programmer), FIELD(separator_data, proc_step),
    FIELD(separator_data, step), FIELD(separator_data, ddname),
    FIELD(separator_data, sysout_class), FIELD(separator_data, owner),
    FIELD(separator_data, dsname), FIELD(separator_data, system),
    FIELD(separator_data, priority), FIELD(separator_data, segment),
    FIELD(separator_data, submitted), FIELD(separator_data, continued), {0},
};

static const struct member getds_members[] = {
    FIELD(dataset, id), FIELD(dataset, flags), FIELD(dataset, group_flags),
    FIELD(dataset, group_token), FIELD(dataset, attrs), FIELD(dataset, attrs_error),
    FIELD(dataset, records), FIELD(dataset, bytes), {0},
};

static const struct member release_members[] = {
    FIELD(release, flags), FIELD(release, reason), FIELD(release, copies),
    FIELD(release, records), FIELD(release, pages), FIELD(release, sheets), {0},
};
/* clang-format on */

#define CHECKPOINT_DATA "checkpoint.data"

static const char *const function_names[] = {
    [FSI_ORDER] = "ORDER",           [FSI_POST] = "POST",       [FSI_GETDS] = "GETDS",
    [FSI_GETREC] = "GETREC",         [FSI_FREEREC] = "FREEREC", [FSI_RELDS] = "RELDS",
    [FSI_CHKPT] = "CHKPT",           [FSI_SEND] = "SEND",       [FSI_CONNECT] = "CONNECT",
    [FSI_DISCONNECT] = "DISCONNECT",
};

static const char *const order_names[] = {
    [FSI_ORDER_STOP_FSS] = "STOP FSS",
    [FSI_ORDER_START_FSA] = "START FSA",
    [FSI_ORDER_STOP_FSA] = "STOP FSA",
    [FSI_ORDER_START_DEVICE] = "START DEVICE",
    [FSI_ORDER_STOP_DEVICE] = "STOP DEVICE",
    [FSI_ORDER_QUERY] = "QUERY",
    [FSI_ORDER_SET] = "SET",
    [FSI_ORDER_SYNCH] = "SYNCH",
    [FSI_ORDER_INTERVENTION] = "INTERVENTION",
};

const char *fsi_wire_function_name(enum fsi_function function)
{
    return function < G_N_ELEMENTS(function_names) ? function_names[function] : NULL;
}

const char *fsi_wire_order_name(enum fsi_order_id order)
{
    return order < G_N_ELEMENTS(order_names) ? order_names[order] : NULL;
}

uint32_t fsi_wire_trace_bit(enum fsi_function function)
{
    return 1U << (function % 32);
}

static void put_part(struct message *message, const struct member *members, const void *part)
{
    if (part)
        fields_put(message, members, part);
}

/* For a struct that may be absent. Its first member is a number, and numbers are always sent. */
static bool has_members(const struct message *message, const struct member *members)
{
    return message_number(message, members->name, -1) != -1;
}

static void *get_part(const struct message *message, const struct member *members, size_t size,
                      struct fanfold_pool *pool)
{
    return has_members(message, members) ? fields_get(message, members, size, pool) : NULL;
}

void fsi_wire_put_start(struct message *message, const struct fsi_start *start)
{
    fields_put(message, start_members, start);
}

void fsi_wire_put_order(struct message *message, const struct fsi_order *order)
{
    fields_put(message, order_members, order);
    put_part(message, set_members, order->set);
    put_part(message, synch_members, order->synch);
    put_part(message, intervention_members, order->intervention);
}

void fsi_wire_put_response(struct message *message, const struct fsi_response *response)
{
    fields_put(message, response_members, response);
}

void fsi_wire_put_dataset(struct message *message, const struct fsi_dataset *dataset)
{
    fields_put(message, getds_members, dataset);
    put_part(message, separator_members, dataset->separator);
    if (dataset->checkpoint)
        fsi_wire_put_checkpoint(message, dataset->checkpoint);
}

void fsi_wire_put_checkpoint(struct message *message, const struct fsi_checkpoint *checkpoint)
{
    fields_put(message, checkpoint_members, checkpoint);
    if (checkpoint->data_size > 0)
        message_add_bytes(message, CHECKPOINT_DATA, checkpoint->data, checkpoint->data_size);
}

void fsi_wire_put_release(struct message *message, const struct fsi_release *release)
{
    fields_put(message, release_members, release);
}

struct fsi_start *fsi_wire_start(const struct message *message, struct fanfold_pool *pool)
{
    return fields_get(message, start_members, sizeof(struct fsi_start), pool);
}

struct fsi_order *fsi_wire_order(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_order *order = fields_get(message, order_members, sizeof *order, pool);

    if (has_members(message, start_members))
        order->id = FSI_ORDER_START_FSA;
    order->set = get_part(message, set_members, sizeof *order->set, pool);
    order->synch = get_part(message, synch_members, sizeof *order->synch, pool);
    order->intervention =
        get_part(message, intervention_members, sizeof *order->intervention, pool);
    return order;
}

struct fsi_response *fsi_wire_response(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_response *response = fields_get(message, response_members, sizeof *response, pool);

    response->size = sizeof *response;
    return response;
}

static struct fsi_separator_data *get_separator(const struct message *message,
                                                struct fanfold_pool *pool)
{
    struct fsi_separator_data *data = fields_get(message, separator_members, sizeof *data, pool);

    for (const struct member *member = separator_members; member->name; member++) {
        void *at = (char *)data + member->offset;

        if (member->kind == MEMBER_TEXT && !*(const char **)at)
            *(const char **)at = "";
    }
    return data;
}

struct fsi_dataset *fsi_wire_dataset(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_dataset *dataset = fields_get(message, getds_members, sizeof *dataset, pool);

    dataset->separator = get_separator(message, pool);
    if (has_members(message, checkpoint_members))
        dataset->checkpoint = fsi_wire_checkpoint(message, pool);
    return dataset;
}

struct fsi_checkpoint *fsi_wire_checkpoint(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_checkpoint *checkpoint =
        fields_get(message, checkpoint_members, sizeof *checkpoint, pool);
    size_t size = 0;
    const void *data = message_bytes(message, CHECKPOINT_DATA, &size);

    checkpoint->size = sizeof *checkpoint;
    if (data) {
        checkpoint->data = fanfold_pool_copy(pool, data, size);
        checkpoint->data_size = size;
    }
    return checkpoint;
}

struct fsi_release *fsi_wire_release(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_release *release = fields_get(message, release_members, sizeof *release, pool);

    release->size = sizeof *release;
    return release;
}
