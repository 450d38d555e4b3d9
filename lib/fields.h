/* Carries a struct's members as a message's fields, by one table for both ends. */
#pragma once

#include "lib/wire.h"

#include <fanfold/page.h>

enum member_kind {
    MEMBER_TEXT,
    MEMBER_NUMBER, /* 64 bits */
    MEMBER_COUNT,  /* 32 bits */
    MEMBER_FLAG,
    MEMBER_ATTRS,
    MEMBER_TOKEN,
    MEMBER_TOKEN_POINTER,
};

struct member {
    const char *name; /* NULL ends a table */
    enum member_kind kind;
    size_t offset;
};

#define MEMBER(type, name, kind)                                                                   \
    {                                                                                              \
#name, MEMBER_##kind, offsetof(struct type, name)                                          \
    }

void fields_put(struct message *message, const struct member *members, const void *object);

/* A new struct of `size` bytes, which lives in `pool` with all that it points to. */
void *fields_get(const struct message *message, const struct member *members, size_t size,
                 struct fanfold_pool *pool);

/* Copies a caller's struct that begins with its size, and may be older or newer than ours.
 * NULL gives one that is all zero. It fails if the size was left out, or a member that ours
 * lacks is set. */
bool fields_copy_sized(void *ours, size_t size, const void *theirs, GError **error);

typedef struct fanfold_pool FanfoldPool;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FanfoldPool, fanfold_pool_unref)

/* The public structs that travel so. */
extern const struct member browse_members[], printer_members[], job_members[], group_members[],
    dataset_members[], filter_members[], event_members[];
