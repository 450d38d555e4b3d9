/* A frame is the type and a zero byte, then for each field its kind, its name and a zero byte,
 * 4 bytes of size, and its value. A text ends in a zero byte, and a number is 8 bytes. */
#include "lib/wire.h"

#include "lib/bytes.h"
#include "lib/io.h"

#define SIZE_BYTES 4
#define NUMBER_BYTES 8

struct message {
    GByteArray *frame;
    int fd;
};

static struct message *wrap(GByteArray *frame)
{
    struct message *message = g_new(struct message, 1);

    *message = (struct message){frame, -1};
    return message;
}

static GByteArray *frame_of(const void *data, size_t size)
{
    return g_byte_array_append(g_byte_array_sized_new(MAX(size, 128)), data, size);
}

struct message *message_new(const char *type)
{
    return wrap(frame_of(type, strlen(type) + 1));
}

struct message *message_copy(const struct message *message)
{
    return wrap(frame_of(message->frame->data, message->frame->len));
}

void message_free(struct message *message)
{
    if (!message)
        return;
    io_close(&message->fd);
    g_byte_array_unref(message->frame);
    g_free(message);
}

static void add_field(struct message *message, enum field_kind kind, const char *name,
                      const void *data, size_t size)
{
    const uint8_t kind_byte = (uint8_t)kind;
    uint8_t size_bytes[SIZE_BYTES];

    bytes_put(size_bytes, SIZE_BYTES, size);
    g_byte_array_append(message->frame, &kind_byte, 1);
    g_byte_array_append(message->frame, (const uint8_t *)name, strlen(name) + 1);
    g_byte_array_append(message->frame, size_bytes, SIZE_BYTES);
    g_byte_array_append(message->frame, data, size);
}

void message_add_text(struct message *message, const char *name, const char *text)
{
    if (text)
        add_field(message, FIELD_TEXT, name, text, strlen(text) + 1);
}

void message_add_number(struct message *message, const char *name, int64_t number)
{
    uint8_t bytes[NUMBER_BYTES];

    bytes_put(bytes, NUMBER_BYTES, (uint64_t)number);
    add_field(message, FIELD_NUMBER, name, bytes, NUMBER_BYTES);
}

void message_add_bytes(struct message *message, const char *name, const void *data, size_t size)
{
    add_field(message, FIELD_BYTES, name, data, size);
}

void message_add_attrs(struct message *message, const char *name, const struct fanfold_attrs *attrs)
{
    g_autofree char *text = attrs ? attrs_to_text(attrs) : NULL;

    message_add_text(message, name, text);
}

void message_add_outcome(struct message *message, const GError *error)
{
    message_add_number(message, "result", error_code(error));
    message_add_text(message, "error", error ? error->message : NULL);
}

void message_attach_fd(struct message *message, int fd)
{
    io_close(&message->fd);
    message->fd = fd;
}

const char *message_type(const struct message *message)
{
    return (const char *)message->frame->data;
}

bool message_is(const struct message *message, const char *type)
{
    return strcmp(message_type(message), type) == 0;
}

/* Also false, leaving the cursor, at a field that is not whole. */
bool message_next_field(const struct message *message, size_t *cursor, struct field *field)
{
    const uint8_t *data = message->frame->data, *end = data + message->frame->len;

    if (*cursor == 0)
        *cursor = strlen(message_type(message)) + 1;

    const uint8_t *at = data + *cursor;
    const uint8_t *name_end = at < end ? memchr(at + 1, 0, (size_t)(end - at - 1)) : NULL;
    if (!name_end || end - name_end <= SIZE_BYTES)
        return false;

    const uint8_t *value = name_end + 1 + SIZE_BYTES;
    const size_t size = bytes_get(name_end + 1, SIZE_BYTES);
    if (size > (size_t)(end - value) || (*at == FIELD_NUMBER && size != NUMBER_BYTES) ||
        (*at == FIELD_TEXT && (size == 0 || value[size - 1] != 0)))
        return false;

    *field = (struct field){
        .name = (const char *)at + 1,
        .kind = (enum field_kind) * at,
        .data = (const char *)value,
        .size = *at == FIELD_TEXT ? size - 1 : size,
        .number = *at == FIELD_NUMBER ? (int64_t)bytes_get(value, NUMBER_BYTES) : 0,
    };
    *cursor = (size_t)(value - data) + size;
    return true;
}

static bool find_field(const struct message *message, const char *name, enum field_kind kind,
                       struct field *field)
{
    for (size_t cursor = 0; message_next_field(message, &cursor, field);)
        if (field->kind == kind && strcmp(field->name, name) == 0)
            return true;
    return false;
}

const char *message_text(const struct message *message, const char *name)
{
    struct field field;

    return find_field(message, name, FIELD_TEXT, &field) ? field.data : NULL;
}

int64_t message_number(const struct message *message, const char *name, int64_t otherwise)
{
    struct field field;

    return find_field(message, name, FIELD_NUMBER, &field) ? field.number : otherwise;
}

const void *message_bytes(const struct message *message, const char *name, size_t *size)
{
    struct field field;
    const bool found = find_field(message, name, FIELD_BYTES, &field);

    *size = found ? field.size : 0;
    return found ? field.data : NULL;
}

struct fanfold_attrs *message_attrs(const struct message *message, const char *name, GError **error)
{
    return attrs_from_text(message_text(message, name), error);
}

struct fanfold_attrs *message_plain_attrs(const struct message *message, const char *name)
{
    return attrs_from_plain_text(message_text(message, name));
}

bool message_outcome(const struct message *message, GError **error)
{
    const int64_t result = message_number(message, "result", FANFOLD_OK);
    const char *text = message_text(message, "error");

    return result == FANFOLD_OK ||
           fail(error, (enum fanfold_result)result, "%s", text ? text : "no reason was given");
}

int message_take_fd(struct message *message)
{
    return g_steal_fd(&message->fd);
}

int message_fd(const struct message *message)
{
    return message->fd;
}

const uint8_t *message_frame(const struct message *message, size_t *size)
{
    *size = message->frame->len;
    return message->frame->data;
}

struct message *message_take_frame(GByteArray *frame, GError **error)
{
    g_autoptr(Message) message = wrap(frame);
    struct field field;
    size_t cursor = 0;

    if (frame->len > 0 && memchr(frame->data, 0, frame->len)) {
        while (message_next_field(message, &cursor, &field))
            continue;
        if (cursor == frame->len)
            return g_steal_pointer(&message);
    }
    error_set(error, FANFOLD_PROTOCOL, "a message is malformed at byte %zu", cursor);
    return NULL;
}

struct message *message_parse(const void *data, size_t size, GError **error)
{
    return message_take_frame(frame_of(data, size), error);
}
