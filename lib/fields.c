#include "lib/fields.h"

#include "lib/token.h"

#include <fanfold/browse.h>
#include <fanfold/events.h>
#include <fanfold/status.h>
#include <string.h>

#define BROWSE(name, kind) MEMBER(fanfold_browse_request, name, kind)
#define PRINTER(name, kind) MEMBER(fanfold_printer_status, name, kind)
#define JOB(name, kind) MEMBER(fanfold_job_status, name, kind)
#define GROUP(name, kind) MEMBER(fanfold_group_status, name, kind)
#define DATASET(name, kind) MEMBER(fanfold_dataset_status, name, kind)
#define FILTER(name, kind) MEMBER(fanfold_filter, name, kind)
#define EVENT(name, kind) MEMBER(fanfold_event, name, kind)

const struct member browse_members[] = {
    BROWSE(token, TOKEN_POINTER),
    BROWSE(dsname, TEXT),
    BROWSE(job_id, TEXT),
    BROWSE(ddname, TEXT),
    BROWSE(receiver, TEXT),
    BROWSE(log_text, TEXT),
    {0},
};

const struct member printer_members[] = {
    PRINTER(name, TEXT),
    PRINTER(driver, TEXT),
    PRINTER(classes, TEXT),
    PRINTER(forms, TEXT),
    PRINTER(state, TEXT),
    PRINTER(reason, TEXT),
    PRINTER(job_id, TEXT),
    PRINTER(job_name, TEXT),
    PRINTER(owner, TEXT),
    PRINTER(page, NUMBER),
    PRINTER(pages, NUMBER),
    PRINTER(copy, NUMBER),
    PRINTER(pages_in_path, NUMBER),
    PRINTER(fss_pid, NUMBER),
    {0},
};

const struct member job_members[] = {
    JOB(id, TEXT),        JOB(name, TEXT),       JOB(owner, TEXT),
    JOB(job_class, TEXT), JOB(state, TEXT),      JOB(retcode, TEXT),
    JOB(origin, TEXT),    JOB(priority, NUMBER), JOB(submitted, NUMBER),
    JOB(started, NUMBER), JOB(ended, NUMBER),    JOB(held, FLAG),
    JOB(token, TOKEN),    JOB(attrs, ATTRS),     {0},
};

const struct member group_members[] = {
    GROUP(id, TEXT),          GROUP(sysout_class, TEXT),
    GROUP(dest, TEXT),        GROUP(forms, TEXT),
    GROUP(writer, TEXT),      GROUP(prmode, TEXT),
    GROUP(disposition, TEXT), GROUP(state, TEXT),
    GROUP(selected_by, TEXT), GROUP(reason, TEXT),
    GROUP(priority, NUMBER),  GROUP(records, NUMBER),
    GROUP(pages, NUMBER),     GROUP(created, NUMBER),
    GROUP(wants_3800, FLAG),  {0},
};

const struct member dataset_members[] = {
    DATASET(dsname, TEXT),
    DATASET(ddname, TEXT),
    DATASET(step, TEXT),
    DATASET(proc_step, TEXT),
    DATASET(group, TEXT),
    DATASET(number, NUMBER),
    DATASET(segment, NUMBER),
    DATASET(records, NUMBER),
    DATASET(bytes, NUMBER),
    DATASET(pages, NUMBER),
    DATASET(created, NUMBER),
    DATASET(sysout, FLAG),
    DATASET(open, FLAG),
    DATASET(incomplete, FLAG),
    DATASET(attrs, ATTRS),
    DATASET(token, TOKEN),
    {0},
};

const struct member filter_members[] = {
    FILTER(job_id, TEXT),
    FILTER(token, TOKEN_POINTER),
    FILTER(job_name, TEXT),
    FILTER(owner, TEXT),
    FILTER(job_class, TEXT),
    FILTER(type, TEXT),
    FILTER(state, TEXT),
    FILTER(first_number, COUNT),
    FILTER(last_number, COUNT),
    FILTER(sysout_class, TEXT),
    FILTER(dest, TEXT),
    FILTER(forms, TEXT),
    FILTER(writer, TEXT),
    FILTER(prmode, TEXT),
    FILTER(disposition, TEXT),
    FILTER(group_state, TEXT),
    {0},
};

const struct member event_members[] = {
    EVENT(kind, COUNT),
    EVENT(name, TEXT),
    EVENT(time, NUMBER),
    EVENT(job_id, TEXT),
    EVENT(job_name, TEXT),
    EVENT(owner, TEXT),
    EVENT(printer, TEXT),
    EVENT(text, TEXT),
    EVENT(severity, COUNT),
    EVENT(copy, NUMBER),
    EVENT(page, NUMBER),
    EVENT(record, NUMBER),
    EVENT(missed, NUMBER),
    EVENT(token, TOKEN_POINTER),
    EVENT(correlator, TEXT),
    EVENT(retcode, TEXT),
    {0},
};

void fields_put(struct message *message, const struct member *members, const void *object)
{
    for (; members->name; members++) {
        const void *at = (const char *)object + members->offset;

        switch (members->kind) {
        case MEMBER_TEXT:
            message_add_text(message, members->name, *(const char *const *)at);
            break;
        case MEMBER_NUMBER:
            message_add_number(message, members->name, *(const int64_t *)at);
            break;
        case MEMBER_COUNT:
            message_add_number(message, members->name, *(const uint32_t *)at);
            break;
        case MEMBER_FLAG:
            message_add_number(message, members->name, *(const bool *)at);
            break;
        case MEMBER_ATTRS:
            message_add_attrs(message, members->name, *(const struct fanfold_attrs *const *)at);
            break;
        case MEMBER_TOKEN:
            token_put(message, at);
            break;
        case MEMBER_TOKEN_POINTER:
            token_put(message, *(const struct fanfold_token *const *)at);
            break;
        }
    }
}

static void free_attrs(void *attrs)
{
    fanfold_attrs_free(attrs);
}

static void get_member(void *at, enum member_kind kind, const struct field *field,
                       struct fanfold_pool *pool)
{
    const bool is_token = field->size == sizeof(struct fanfold_token);

    if (kind == MEMBER_NUMBER) {
        *(int64_t *)at = field->number;
    } else if (kind == MEMBER_COUNT) {
        *(uint32_t *)at = (uint32_t)field->number;
    } else if (kind == MEMBER_FLAG) {
        *(bool *)at = field->number;
    } else if (kind == MEMBER_ATTRS && field->kind == FIELD_TEXT) {
        *(struct fanfold_attrs **)at = attrs_from_plain_text(field->data);
        fanfold_pool_on_free(pool, free_attrs, *(struct fanfold_attrs **)at);
    } else if (kind == MEMBER_TOKEN && is_token) {
        memcpy(at, field->data, field->size);
    } else if (kind == MEMBER_TEXT || (kind == MEMBER_TOKEN_POINTER && is_token)) {
        *(void **)at = fanfold_pool_copy(pool, field->data, field->size);
    }
}

void *fields_get(const struct message *message, const struct member *members, size_t size,
                 struct fanfold_pool *pool)
{
    char *object = memset(fanfold_pool_alloc(pool, size), 0, size);
    struct field field;

    for (size_t cursor = 0; message_next_field(message, &cursor, &field);)
        for (const struct member *member = members; member->name; member++)
            if (member->name[0] == field.name[0] && strcmp(member->name, field.name) == 0)
                get_member(object + member->offset, member->kind, &field, pool);
    return object;
}

bool fields_copy_sized(void *ours, size_t size, const void *theirs, GError **error)
{
    memset(ours, 0, size);
    if (!theirs)
        return true;

    /* Passing over a filter in silence could purge output that its caller never meant. */
    const size_t given = *(const size_t *)theirs;
    if (given <= sizeof given)
        return fail(error, FANFOLD_INVALID, "set the struct's member `size` to its sizeof");
    for (size_t i = size; i < given; i++)
        if (((const char *)theirs)[i])
            return fail(error, FANFOLD_INVALID,
                        "the struct has a member set that libfanfold " FANFOLD_VERSION
                        " lacks; a later release is needed");
    memcpy(ours, theirs, MIN(size, given));
    return true;
}
