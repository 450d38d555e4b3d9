/* The structs of fsi.h as fields of a message. One table for each serves both directions. */
#include "lib/fsi-wire.h"

#include <string.h>

enum member_kind {
    MEMBER_TEXT,
    MEMBER_FLAG,
    MEMBER_32,
    MEMBER_64,
    MEMBER_ATTRS
};

struct member {
    const char *name; /* NULL ends a table */
    enum member_kind kind;
    size_t offset;
};

/* clang-format off */
#define KIND_OF(value) _Generic((value),                                                           \
    const char *: MEMBER_TEXT, bool: MEMBER_FLAG, uint32_t: MEMBER_32, uint64_t: MEMBER_64,        \
    int64_t: MEMBER_64, const struct fanfold_attrs *: MEMBER_ATTRS)
#define MEMBER(type, name)                                                                         \
    {#type "." #name, KIND_OF(((struct fsi_##type *)NULL)->name), offsetof(struct fsi_##type, name)}

static const struct member start_members[] = {
    MEMBER(start, id), MEMBER(start, device), MEMBER(start, driver), MEMBER(start, parameters),
    MEMBER(start, spacing), MEMBER(start, checkpoint_mode), MEMBER(start, checkpoint_interval),
    MEMBER(start, npro_seconds), {0},
};

static const struct member order_members[] = {MEMBER(order, id), MEMBER(order, stop), {0}};

static const struct member set_members[] = {
    MEMBER(set, flags), MEMBER(set, npro_seconds), MEMBER(set, control), {0},
};

static const struct member synch_members[] = {
    MEMBER(synch, to), MEMBER(synch, move), MEMBER(synch, device), MEMBER(synch, copies),
    MEMBER(synch, interrupt), MEMBER(synch, flags), MEMBER(synch, pages),
    MEMBER(synch, checkpoint_interval), MEMBER(synch, copy_count), MEMBER(synch, message), {0},
};

static const struct member intervention_members[] = {
    MEMBER(intervention, required), MEMBER(intervention, update), MEMBER(intervention, forms),
    MEMBER(intervention, flash), MEMBER(intervention, burster), MEMBER(intervention, stacker), {0},
};

static const struct member response_members[] = {
    MEMBER(response, device), MEMBER(response, flags), MEMBER(response, code),
    MEMBER(response, copy), MEMBER(response, page), MEMBER(response, record),
    MEMBER(response, dataset), MEMBER(response, pages_in_path), MEMBER(response, reason), {0},
};

static const struct member checkpoint_members[] = {
    MEMBER(checkpoint, record_id), MEMBER(checkpoint, copies), MEMBER(checkpoint, transmissions),
    MEMBER(checkpoint, records), MEMBER(checkpoint, pages), MEMBER(checkpoint, device),
    MEMBER(checkpoint, product), {0},
};

static const struct member separator_members[] = {
    MEMBER(separator_data, job_name), MEMBER(separator_data, job_id),
    MEMBER(separator_data, device), MEMBER(separator_data, group),
    MEMBER(separator_data, destination), MEMBER(separator_data, room),
    MEMBER(separator_data, programmer), MEMBER(separator_data, proc_step),
    MEMBER(separator_data, step), MEMBER(separator_data, ddname),
    MEMBER(separator_data, sysout_class), MEMBER(separator_data, owner),
    MEMBER(separator_data, dsname), MEMBER(separator_data, system),
    MEMBER(separator_data, priority), MEMBER(separator_data, segment),
    MEMBER(separator_data, submitted), MEMBER(separator_data, continued), {0},
};

static const struct member dataset_members[] = {
    MEMBER(dataset, id), MEMBER(dataset, flags), MEMBER(dataset, group_flags),
    MEMBER(dataset, group_token), MEMBER(dataset, attrs), MEMBER(dataset, attrs_error),
    MEMBER(dataset, records), MEMBER(dataset, bytes), {0},
};

static const struct member release_members[] = {
    MEMBER(release, flags), MEMBER(release, reason), MEMBER(release, copies),
    MEMBER(release, records), MEMBER(release, pages), MEMBER(release, sheets), {0},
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

static void put_members(struct message *message, const struct member *members, const void *whole)
{
    for (const struct member *member = members; whole && member->name; member++) {
        const void *at = (const char *)whole + member->offset;

        switch (member->kind) {
        case MEMBER_TEXT:
            message_add_text(message, member->name, *(const char *const *)at);
            break;
        case MEMBER_FLAG:
            message_add_number(message, member->name, *(const bool *)at);
            break;
        case MEMBER_32:
            message_add_number(message, member->name, *(const uint32_t *)at);
            break;
        case MEMBER_64:
            message_add_number(message, member->name, *(const int64_t *)at);
            break;
        case MEMBER_ATTRS:
            message_add_attrs(message, member->name, *(const struct fanfold_attrs *const *)at);
            break;
        }
    }
}

static void free_attrs(void *attrs)
{
    fanfold_attrs_free(attrs);
}

static void get_member(const struct message *message, const struct member *member, void *at,
                       struct fanfold_pool *pool)
{
    const char *text;
    struct fanfold_attrs *attrs;

    switch (member->kind) {
    case MEMBER_TEXT:
        text = message_text(message, member->name);
        *(const char **)at = text ? fanfold_pool_copy(pool, text, strlen(text)) : NULL;
        break;
    case MEMBER_FLAG:
        *(bool *)at = message_number(message, member->name, 0) != 0;
        break;
    case MEMBER_32:
        *(uint32_t *)at = message_number(message, member->name, 0);
        break;
    case MEMBER_64:
        *(int64_t *)at = message_number(message, member->name, 0);
        break;
    case MEMBER_ATTRS:
        attrs = message_plain_attrs(message, member->name);
        fanfold_pool_on_free(pool, free_attrs, attrs);
        *(const struct fanfold_attrs **)at = attrs;
        break;
    }
}

static void *get_members(const struct message *message, const struct member *members, size_t size,
                         struct fanfold_pool *pool)
{
    char *whole = memset(fanfold_pool_alloc(pool, size), 0, size);

    for (const struct member *member = members; member->name; member++)
        get_member(message, member, whole + member->offset, pool);
    return whole;
}

/* For a struct that may be absent. Its first member is a number, and numbers are always sent. */
static bool has_members(const struct message *message, const struct member *members)
{
    return message_number(message, members->name, -1) != -1;
}

static void *get_part(const struct message *message, const struct member *members, size_t size,
                      struct fanfold_pool *pool)
{
    return has_members(message, members) ? get_members(message, members, size, pool) : NULL;
}

void fsi_wire_put_start(struct message *message, const struct fsi_start *start)
{
    put_members(message, start_members, start);
}

void fsi_wire_put_order(struct message *message, const struct fsi_order *order)
{
    put_members(message, order_members, order);
    put_members(message, set_members, order->set);
    put_members(message, synch_members, order->synch);
    put_members(message, intervention_members, order->intervention);
}

void fsi_wire_put_response(struct message *message, const struct fsi_response *response)
{
    put_members(message, response_members, response);
}

void fsi_wire_put_dataset(struct message *message, const struct fsi_dataset *dataset)
{
    put_members(message, dataset_members, dataset);
    put_members(message, separator_members, dataset->separator);
    if (dataset->checkpoint)
        fsi_wire_put_checkpoint(message, dataset->checkpoint);
}

void fsi_wire_put_checkpoint(struct message *message, const struct fsi_checkpoint *checkpoint)
{
    put_members(message, checkpoint_members, checkpoint);
    if (checkpoint->data_size > 0)
        message_add_bytes(message, CHECKPOINT_DATA, checkpoint->data, checkpoint->data_size);
}

void fsi_wire_put_release(struct message *message, const struct fsi_release *release)
{
    put_members(message, release_members, release);
}

struct fsi_start *fsi_wire_start(const struct message *message, struct fanfold_pool *pool)
{
    return get_members(message, start_members, sizeof(struct fsi_start), pool);
}

struct fsi_order *fsi_wire_order(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_order *order = get_members(message, order_members, sizeof *order, pool);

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
    struct fsi_response *response = get_members(message, response_members, sizeof *response, pool);

    response->size = sizeof *response;
    return response;
}

static struct fsi_separator_data *get_separator(const struct message *message,
                                                struct fanfold_pool *pool)
{
    struct fsi_separator_data *data = get_members(message, separator_members, sizeof *data, pool);

    for (const struct member *member = separator_members; member->name; member++) {
        void *at = (char *)data + member->offset;

        if (member->kind == MEMBER_TEXT && !*(const char **)at)
            *(const char **)at = "";
    }
    return data;
}

struct fsi_dataset *fsi_wire_dataset(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_dataset *dataset = get_members(message, dataset_members, sizeof *dataset, pool);

    dataset->separator = get_separator(message, pool);
    if (has_members(message, checkpoint_members))
        dataset->checkpoint = fsi_wire_checkpoint(message, pool);
    return dataset;
}

struct fsi_checkpoint *fsi_wire_checkpoint(const struct message *message, struct fanfold_pool *pool)
{
    struct fsi_checkpoint *checkpoint =
        get_members(message, checkpoint_members, sizeof *checkpoint, pool);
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
    struct fsi_release *release = get_members(message, release_members, sizeof *release, pool);

    release->size = sizeof *release;
    return release;
}
