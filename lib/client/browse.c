/* The calls of fanfold/browse.h. */
#include "lib/carriage.h"
#include "lib/client/browse-parts.h"
#include "lib/fields.h"

#include <fanfold/browse.h>
#include <inttypes.h>

/* A mark is the low bits of the data set's key, and then the record's number in it. */
#define MARK_RECORD_BITS 40
#define MARK_KEYS ((uint64_t)1 << 23)
#define ALL_FLAGS (FANFOLD_BROWSE_ASA | FANFOLD_BROWSE_MACHINE | FANFOLD_BROWSE_UTF8)
#define MACHINE_SPACE_ONE 0x09
#define EBCDIC_BLANK 0x40

struct fanfold_browse {
    struct parts parts;
    unsigned flags;
    size_t others;
    uint64_t current; /* 0 before the first GET or POINT */
    bool is_lost;     /* a POINT failed */

    bool requested;
    enum fanfold_result answer; /* to the request, unless that is FANFOLD_PENDING */
    GError *answer_error;

    struct carriage *carriage;
    int64_t carriage_key; /* of the part that it is for */
    GString *joined;      /* a control and the text after it */
    struct fanfold_record record;
};

enum fanfold_result fanfold_browse_open(struct fanfold *client,
                                        const struct fanfold_browse_request *request,
                                        struct fanfold_browse **browse)
{
    g_autoptr(Message) message = message_new("browse-open");
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = NULL;
    struct fanfold_browse_request ours;

    *browse = NULL;
    if (!fields_copy_sized(&ours, sizeof ours, request, &error) ||
        !connection_check_flags(ours.flags, ALL_FLAGS, &error))
        return error_result(error);
    fields_put(message, browse_members, &ours);

    struct fanfold *own = connection_open(client, message, &reply, &error);
    if (!own)
        return error_result(error);
    *browse = g_new0(struct fanfold_browse, 1);
    (*browse)->flags = ours.flags;
    (*browse)->others = (size_t)message_number(reply, "others", 0);
    (*browse)->joined = g_string_new(NULL);
    if (!parts_start(&(*browse)->parts, own, &error))
        g_clear_pointer(browse, fanfold_browse_close);
    return error_result(error);
}

void fanfold_browse_close(struct fanfold_browse *browse)
{
    if (!browse)
        return;
    parts_clear(&browse->parts);
    g_clear_error(&browse->answer_error);
    g_clear_pointer(&browse->carriage, carriage_free);
    g_string_free(browse->joined, TRUE);
    g_free(browse);
}

size_t fanfold_browse_others(const struct fanfold_browse *browse)
{
    return browse->others;
}

/* ---- GET ---- */

static uint64_t mark_of(const struct part *part, uint64_t record)
{
    return (uint64_t)part->key % MARK_KEYS << MARK_RECORD_BITS | record;
}

static void put_control_first(struct fanfold_browse *browse)
{
    const struct codepage *codepage = carriage_codepage(browse->carriage);
    const bool as_text = browse->flags & FANFOLD_BROWSE_UTF8;
    struct fanfold_record *record = &browse->record;
    GString *joined = g_string_truncate(browse->joined, 0);

    if (record->control_kind == FANFOLD_CONTROL_ASA && browse->flags & FANFOLD_BROWSE_ASA &&
        as_text)
        g_string_append_unichar(joined, codepage_char(codepage, record->control));
    else if (record->control_kind & browse->flags)
        g_string_append_c(joined, (char)record->control);
    else if (browse->flags & FANFOLD_BROWSE_MACHINE)
        g_string_append_c(joined, MACHINE_SPACE_ONE);
    else
        g_string_append_c(joined, codepage_is_ebcdic(codepage) && !as_text ? EBCDIC_BLANK : ' ');
    g_string_append_len(joined, record->data, (gssize)record->length);
    record->data = joined->str;
    record->length = joined->len;
}

G_STATIC_ASSERT((int)FANFOLD_CONTROL_ASA == (int)CARRIAGE_ASA &&
                (int)FANFOLD_CONTROL_ASA == (int)FANFOLD_BROWSE_ASA);
G_STATIC_ASSERT((int)FANFOLD_CONTROL_MACHINE == (int)CARRIAGE_MACHINE &&
                (int)FANFOLD_CONTROL_MACHINE == (int)FANFOLD_BROWSE_MACHINE);

static void shape(struct fanfold_browse *browse, const struct stored_record *stored)
{
    struct fanfold_record *record = &browse->record;
    struct line line;

    carriage_split(browse->carriage, stored->data, stored->length, &line);
    record->control_kind = stored->length > 0
                               ? (enum fanfold_control)carriage_kind(browse->carriage)
                               : FANFOLD_CONTROL_NONE;
    record->control = record->control_kind ? stored->data[0] : 0;
    record->data = stored->data + (record->control_kind ? 1 : 0);
    record->length = stored->length - (record->control_kind ? 1 : 0);
    if (browse->flags & FANFOLD_BROWSE_UTF8) {
        struct line_text text;

        carriage_text(browse->carriage, &line, &text);
        record->data = text.utf8;
        record->length = text.length;
        record->undecodable = text.undecodable;
    }
    if (browse->flags & (FANFOLD_BROWSE_ASA | FANFOLD_BROWSE_MACHINE))
        put_control_first(browse);
}

static enum fanfold_result read_record(struct fanfold_browse *browse, GError **error)
{
    struct parts *parts = &browse->parts;
    struct stored_record stored;

    if (browse->is_lost) {
        error_set(error, FANFOLD_NOT_FOUND, "the last POINT failed: point again before reading");
        return FANFOLD_NOT_FOUND;
    }

    const enum fanfold_result result = parts_next(parts, &stored, error);
    const struct part *part = parts_at(parts, parts->index);
    if (result == FANFOLD_DAMAGED)
        g_prefix_error(error, "%s, data set %" PRIu64 ": ", part->job_id, part->number);
    if (result != FANFOLD_OK)
        return result;
    if (!browse->carriage || browse->carriage_key != part->key) {
        g_clear_pointer(&browse->carriage, carriage_free);
        browse->carriage_key = part->key;
        if (!(browse->carriage = carriage_new(part->attrs, error)))
            return FANFOLD_BAD_DATA;
    }
    browse->current = part->before + stored.number;
    browse->record = (struct fanfold_record){
        .skipped = parts->skipped,
        .number = browse->current,
        .mark = mark_of(part, stored.number),
        .time = stored.time,
        .job_id = part->job_id,
        .dataset_number = part->number,
        .dataset_record = stored.number,
        .attrs = part->attrs,
    };
    parts->skipped = false;
    shape(browse, &stored);
    return FANFOLD_OK;
}

static enum fanfold_result hand_over(struct fanfold_browse *browse, enum fanfold_result result,
                                     const GError *error, const struct fanfold_record **record)
{
    *record = result == FANFOLD_OK ? &browse->record : NULL;
    return error ? error_result(error) : result;
}

enum fanfold_result fanfold_browse_get(struct fanfold_browse *browse,
                                       const struct fanfold_record **record)
{
    g_autoptr(GError) error = NULL;

    /* A request that has its answer has moved past that record, so it must be given. */
    if (browse->requested && browse->answer != FANFOLD_PENDING)
        return fanfold_browse_check(browse, -1, record);
    browse->requested = false;

    const enum fanfold_result result = read_record(browse, &error);
    return hand_over(browse, result, error, record);
}

/* ---- Asynchronous GET ---- */

enum fanfold_result fanfold_browse_get_async(struct fanfold_browse *browse)
{
    g_autoptr(GError) error = NULL;

    if (browse->requested)
        return fanfold_fail(FANFOLD_INVALID, "a request is standing already: check it first");
    g_clear_error(&browse->answer_error);
    browse->answer = read_record(browse, &browse->answer_error);
    browse->requested =
        connection_arm(browse->parts.client, browse->answer != FANFOLD_PENDING, &error);
    return error_result(error);
}

int fanfold_browse_fd(const struct fanfold_browse *browse)
{
    return link_fd(connection_link(browse->parts.client));
}

enum fanfold_result fanfold_browse_check(struct fanfold_browse *browse, int timeout,
                                         const struct fanfold_record **record)
{
    const int64_t deadline = connection_deadline(timeout);
    g_autoptr(GError) error = NULL;

    *record = NULL;
    if (!browse->requested)
        return fanfold_fail(FANFOLD_INVALID, "there is no request to check");
    for (;;) {
        const bool is_answered = browse->answer != FANFOLD_PENDING;
        const enum fanfold_result heard = connection_await(
            browse->parts.client, is_answered ? -1 : deadline, is_answered ? NULL : &error);

        if (heard == FANFOLD_PENDING)
            return heard;
        if (!is_answered && !error)
            browse->answer = read_record(browse, &browse->answer_error);
        if (error || browse->answer != FANFOLD_PENDING ||
            !connection_arm(browse->parts.client, false, &error))
            break;
    }
    browse->requested = false;
    return hand_over(browse, browse->answer, error ? error : browse->answer_error, record);
}

/* ---- POINT ---- */

static uint64_t find_mark(const struct parts *parts, uint64_t mark)
{
    const uint64_t record = mark & (((uint64_t)1 << MARK_RECORD_BITS) - 1);
    const struct part *part;

    for (unsigned i = 0; (part = parts_at(parts, i)); i++)
        if (mark_of(part, record) == mark && record > 0 && record <= part->records)
            return part->before + record;
    return 0;
}

static uint64_t nearest(int64_t number, uint64_t last)
{
    return number < 1 ? 1 : MIN((uint64_t)number, MAX(last, 1));
}

/* The record's number, or 0. */
static uint64_t find(struct fanfold_browse *browse, enum fanfold_point how, int64_t value)
{
    struct parts *parts = &browse->parts;
    const uint64_t last = parts_records(parts), current = browse->current;
    uint64_t number;

    switch (how) {
    case FANFOLD_POINT_MARK:
        return find_mark(parts, (uint64_t)value);
    case FANFOLD_POINT_RECORD:
        return value > 0 && (uint64_t)value <= last + 1 ? (uint64_t)value : 0;
    case FANFOLD_POINT_TIME:
        return nearest((int64_t)parts_find_time(parts, value), last);
    case FANFOLD_POINT_NEXT_TIME:
        number = parts_find_time(parts, value);
        return MAX(number, current + 1) <= last ? MAX(number, current + 1) : 0;
    case FANFOLD_POINT_PREVIOUS_TIME:
        number = parts_find_time(parts, MIN(value, INT64_MAX - 1) + 1);
        return MIN(number, MAX(current, 1)) - 1;
    case FANFOLD_POINT_RELATIVE:
        return nearest((int64_t)current + MIN(value, (int64_t)last), last);
    default:
        return nearest(value, last);
    }
}

enum fanfold_result fanfold_browse_point(struct fanfold_browse *browse, enum fanfold_point how,
                                         int64_t value)
{
    g_autoptr(GError) error = NULL;

    if ((unsigned)how > FANFOLD_POINT_ABSOLUTE)
        return fanfold_fail(FANFOLD_INVALID, "%d is no kind of POINT", how);
    browse->requested = false;
    browse->is_lost = true;
    if (!parts_refresh(&browse->parts, &error))
        return error_result(error);

    const uint64_t number = find(browse, how, value);
    if (number == 0)
        return fanfold_fail(FANFOLD_NOT_FOUND, "there is no such record; the last is %" PRIu64,
                            parts_records(&browse->parts));
    browse->current = number;
    browse->is_lost = !parts_seek(&browse->parts, number, &error);
    return error_result(error);
}

enum fanfold_feedback fanfold_browse_feedback(enum fanfold_result result)
{
    static const enum fanfold_feedback feedback[] = {
        [FANFOLD_OK] = FANFOLD_FEEDBACK_OK,
        [FANFOLD_END] = FANFOLD_FEEDBACK_END_OF_DATA,
        [FANFOLD_PENDING] = FANFOLD_FEEDBACK_END_OF_DATA,
        [FANFOLD_INVALID] = FANFOLD_FEEDBACK_INVALID,
        [FANFOLD_BAD_DATA] = FANFOLD_FEEDBACK_READ_ERROR,
        [FANFOLD_NOT_FOUND] = FANFOLD_FEEDBACK_NO_RECORD,
    };

    return (unsigned)result < G_N_ELEMENTS(feedback) ? feedback[result]
                                                     : FANFOLD_FEEDBACK_READ_ERROR;
}
