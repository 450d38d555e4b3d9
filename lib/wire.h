/* Messages between Fanfold's processes: a type and named fields, and perhaps a descriptor.
 * A receiver ignores fields that it does not know, so either side can grow. */
#pragma once

#include "lib/attrs.h"

#include <stdint.h>

#define WIRE_MOST_BYTES ((size_t)4 * 1024 * 1024)

typedef struct message Message;

struct message *message_new(const char *type);
struct message *message_copy(const struct message *message);
void message_free(struct message *message);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Message, message_free)

/* A NULL text or set adds nothing. A name may be added more than once. */
void message_add_text(struct message *message, const char *name, const char *text);
void message_add_number(struct message *message, const char *name, int64_t number);
void message_add_bytes(struct message *message, const char *name, const void *data, size_t size);
void message_add_attrs(struct message *message, const char *name,
                       const struct fanfold_attrs *attrs);
/* Adds the fields "result" and, for a failure, "error". */
void message_add_outcome(struct message *message, const GError *error);
/* The message owns `fd` from now on. */
void message_attach_fd(struct message *message, int fd);

const char *message_type(const struct message *message);
bool message_is(const struct message *message, const char *type);

/* A field that is absent or of another kind gives NULL, `otherwise` or an empty set. */
const char *message_text(const struct message *message, const char *name);
int64_t message_number(const struct message *message, const char *name, int64_t otherwise);
const void *message_bytes(const struct message *message, const char *name, size_t *size);
struct fanfold_attrs *message_attrs(const struct message *message, const char *name,
                                    GError **error);
/* The same with no check against the table: see attrs_from_plain_text. */
struct fanfold_attrs *message_plain_attrs(const struct message *message, const char *name);
/* False, with the sender's error, if the message reports a failure. */
bool message_outcome(const struct message *message, GError **error);
/* The descriptor, which the caller then owns, or -1. */
int message_take_fd(struct message *message);
/* The same, but it stays the message's. */
int message_fd(const struct message *message);

enum field_kind {
    FIELD_TEXT = 't',
    FIELD_NUMBER = 'n',
    FIELD_BYTES = 'b'
};

struct field {
    const char *name;
    enum field_kind kind;
    const char *data; /* of a text or bytes */
    size_t size;
    int64_t number;
};

/* Walks the fields in order. `*cursor` starts at 0. */
bool message_next_field(const struct message *message, size_t *cursor, struct field *field);

/* The message as it travels, without the 4 bytes of length before it; and back again. */
const uint8_t *message_frame(const struct message *message, size_t *size);
struct message *message_parse(const void *data, size_t size, GError **error);
/* As message_parse, with no copy: it takes over `frame`. */
struct message *message_take_frame(GByteArray *frame, GError **error);
