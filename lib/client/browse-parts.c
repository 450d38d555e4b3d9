#include "lib/client/browse-parts.h"

static struct part *part_at(const struct parts *parts, unsigned index)
{
    return index < parts->list->len ? &g_array_index(parts->list, struct part, index) : NULL;
}

const struct part *parts_at(const struct parts *parts, unsigned index)
{
    return part_at(parts, index);
}

uint64_t parts_records(const struct parts *parts)
{
    const struct part *last = part_at(parts, parts->list->len - 1);

    return last ? last->before + last->records : 0;
}

static void part_clear(void *data)
{
    fanfold_attrs_free(((struct part *)data)->attrs);
}

static void take_part(void *context, struct message *row)
{
    struct parts *parts = context;
    const int64_t key = message_number(row, "key", 0);
    const char *job_id = message_text(row, "job_id");
    struct part *part = NULL;

    for (unsigned i = parts->list->len; i-- > 0 && part_at(parts, i)->key >= key;)
        part = part_at(parts, i);
    if (!part) {
        g_array_set_size(parts->list, parts->list->len + 1);
        part = part_at(parts, parts->list->len - 1);
        part->key = key;
        part->number = (uint64_t)message_number(row, "number", 0);
        part->attrs = message_plain_attrs(row, "attrs");
        g_strlcpy(part->job_id, job_id ? job_id : "", sizeof part->job_id);
    }
    if (part->key != key)
        return;
    part->records = MAX(part->records, (uint64_t)message_number(row, "records", 0));
    part->open = message_number(row, "open", 0);
    part->gone = false;
}

/* Only parts that were open, and new ones, can have changed. */
bool parts_refresh(struct parts *parts, GError **error)
{
    g_autoptr(Message) request = message_new("browse-parts");
    unsigned first = 0;

    while (part_at(parts, first) && (!part_at(parts, first)->open || part_at(parts, first)->gone))
        first++;
    if (first == parts->list->len && !parts->grows)
        return true;
    message_add_number(request, "from", first > 0 ? part_at(parts, first - 1)->key + 1 : 0);
    for (unsigned i = first; i < parts->list->len; i++)
        part_at(parts, i)->gone = true;

    g_autoptr(Message) reply = connection_ask(parts->client, request, take_part, parts, error);
    for (unsigned i = MAX(first, 1); i < parts->list->len; i++)
        part_at(parts, i)->before = part_at(parts, i - 1)->before + part_at(parts, i - 1)->records;
    for (unsigned i = first; !reply && i < parts->list->len; i++)
        part_at(parts, i)->gone = false;
    parts->grows = reply ? message_number(reply, "grows", 0) : parts->grows;
    return reply;
}

static void move_to(struct parts *parts, unsigned index)
{
    if (index != parts->index)
        g_clear_pointer(&parts->reader, record_reader_free);
    parts->index = index;
    parts->damaged = false;
}

/* FANFOLD_END if the part has been purged, and FANFOLD_PENDING if its file is yet to be made. */
static enum fanfold_result open_part(struct parts *parts, GError **error)
{
    const struct part *part = part_at(parts, parts->index);
    g_autoptr(Message) request = message_new("browse-part");
    g_autoptr(GError) failure = NULL;

    if (parts->reader || !part)
        return part ? FANFOLD_OK : FANFOLD_END;
    message_add_number(request, "key", part->key);

    g_autoptr(Message) reply = connection_ask(parts->client, request, NULL, NULL, &failure);
    const enum fanfold_result result = error_code(failure);
    if (result == FANFOLD_NOT_FOUND)
        return part->open ? FANFOLD_PENDING : FANFOLD_END;
    if (reply)
        parts->reader = record_reader_new(message_take_fd(reply));
    else
        g_propagate_error(error, g_steal_pointer(&failure));
    return result;
}

bool parts_start(struct parts *parts, struct fanfold *client, GError **error)
{
    *parts = (struct parts){client, g_array_new(FALSE, TRUE, sizeof(struct part)), .grows = true};
    g_array_set_clear_func(parts->list, part_clear);
    if (!parts_refresh(parts, error))
        return false;

    const enum fanfold_result result = open_part(parts, error);
    if (result == FANFOLD_END && !parts->grows && parts->list->len <= 1)
        return fail(error, FANFOLD_NOT_FOUND, "the output is no longer on the spool");
    return result <= FANFOLD_PENDING;
}

void parts_clear(struct parts *parts)
{
    record_reader_free(parts->reader);
    g_clear_pointer(&parts->list, g_array_unref);
    fanfold_disconnect(parts->client);
}

static enum fanfold_result next_of_part(struct parts *parts, struct stored_record *record,
                                        GError **error)
{
    struct part *part = part_at(parts, parts->index);
    enum fanfold_result result = parts->reader ? FANFOLD_OK : open_part(parts, error);

    if (!part || result == FANFOLD_END) {
        parts->skipped = parts->skipped || part;
        return FANFOLD_END;
    }
    if (parts->damaged) {
        parts->damaged = false;
        parts->skipped = true;
        if (!record_reader_skip_damage(parts->reader))
            return FANFOLD_END;
    }
    if (result == FANFOLD_OK)
        result = record_reader_next(parts->reader, record, error);
    if (result == FANFOLD_OK)
        part->records = MAX(part->records, record->number);
    if (result == FANFOLD_PENDING && part->gone)
        return FANFOLD_END;
    if (result == FANFOLD_PENDING && !part->open) {
        error_set(error, FANFOLD_DAMAGED, "its file on the spool has been cut off");
        result = FANFOLD_DAMAGED;
    }
    parts->damaged = result == FANFOLD_DAMAGED;
    return result;
}

enum fanfold_result parts_next(struct parts *parts, struct stored_record *record, GError **error)
{
    for (bool refreshed = false;;) {
        const enum fanfold_result result = next_of_part(parts, record, error);
        const struct part *part = part_at(parts, parts->index);

        if (result != FANFOLD_END && result != FANFOLD_PENDING)
            return result;
        if (result == FANFOLD_END && part && (!part->open || part->gone) &&
            (parts->grows || parts->index + 1 < parts->list->len)) {
            move_to(parts, parts->index + 1);
            continue;
        }
        if (result == FANFOLD_END && !parts->grows && parts->index + 1 >= parts->list->len)
            return FANFOLD_END;
        if (refreshed)
            return FANFOLD_PENDING;
        if (!parts_refresh(parts, error))
            return FANFOLD_NO_SERVER;
        refreshed = true;
    }
}

bool parts_seek(struct parts *parts, uint64_t number, GError **error)
{
    unsigned index = 0;

    while (part_at(parts, index + 1) && part_at(parts, index + 1)->before < number)
        index++;
    move_to(parts, index);
    parts->skipped = false;

    const enum fanfold_result result = open_part(parts, error);
    if (result == FANFOLD_OK)
        return record_reader_seek(parts->reader, number - part_at(parts, index)->before, error);
    return result <= FANFOLD_PENDING;
}

uint64_t parts_find_time(struct parts *parts, int64_t time)
{
    for (unsigned i = 0; i < parts->list->len; i++) {
        move_to(parts, i);

        const uint64_t number =
            open_part(parts, NULL) == FANFOLD_OK ? record_reader_find_time(parts->reader, time) : 0;
        if (number > 0)
            return part_at(parts, i)->before + number;
    }
    return parts_records(parts) + 1;
}
