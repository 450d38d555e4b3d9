/* The resources in force at a place in a data set: its inline ones, innermost first, and then
 * the libraries. A scope never changes; a resource group makes a new one inside it. */
#pragma once

#include "drivers/format/afp/bundle.h"
#include "drivers/format/library.h"
#include "lib/codepage.h"

#include <fanfold/page.h>

/* What all scopes of a data set share. It outlives them. */
struct shelf {
    struct library *library;
    const struct codepage *codepage; /* of line data */
    bool is_utf8;
    struct font_map *font_map; /* read when it is first needed */
};

typedef struct scope Scope;

struct scope *scope_new(struct shelf *shelf);
/* Adds the resources among `fields`, which are a resource group or one bare resource. `owner`
 * (or NULL, if the fields outlive the scope) is handed over. `level` is the caller's to read. */
struct scope *scope_inside(struct scope *outer, struct span fields, struct bundle *owner,
                           unsigned level, GError **error);
struct scope *scope_ref(struct scope *scope);
void scope_unref(struct scope *scope);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scope, scope_unref)

struct shelf *scope_shelf(const struct scope *scope);
/* NULL for the outermost, which has only the libraries. */
struct scope *scope_outer(const struct scope *scope);
unsigned scope_level(const struct scope *scope);
/* Where its resources begin. */
uint64_t scope_record(const struct scope *scope);

/* Whether a Begin field starts something that a scope can hold. */
bool scope_takes(const struct field *begin);

/* An AFP object, or a library's PNG, JPEG or PDF file. It lives in `pool`. */
struct resource {
    struct fanfold_pool *pool;
    enum resource_kind kind;
    const char *name;
    const char *label; /* for messages: its kind and name, and its path if it has one */
    struct span object;
    GBytes *file;
    size_t bytes;
};

/* Puts the label before the message of `*error`, and is false. */
bool resource_blame(const struct resource *resource, GError **error);

/* Inline resource `index` of that kind, in the order of the data set; NULL past the last. */
const struct resource *scope_inline(const struct scope *scope, enum resource_kind kind,
                                    size_t index);

/* `name` is with or without its prefix. The result lasts until scope_trim. FANFOLD_NOT_FOUND says
 * where it was looked for. */
const struct resource *scope_find(struct scope *scope, enum resource_kind kind, const char *name,
                                  GError **error);

/* The same, where it is no failure if there is none: `*found` is then NULL. */
bool scope_try(struct scope *scope, enum resource_kind kind, const char *name,
               const struct resource **found, GError **error);

/* What has been made of resources, such as fonts, is kept under a key, until scope_trim. The
 * scope takes over a reference to `pool`, where the thing lives. */
void *scope_recall(const struct scope *scope, const void *key, size_t key_size);
void scope_remember(struct scope *scope, const void *key, size_t key_size, void *thing,
                    struct fanfold_pool *pool, size_t bytes);

/* Forgets all that it has read and made, if that has grown large. */
void scope_trim(struct scope *scope);

/* Zeroed memory that lives in `pool`. */
void *pool_zeroed(struct fanfold_pool *pool, size_t size);
/* For `pool_guard struct fanfold_pool *pool`, and g_steal_pointer to hand it on. */
void pool_drop(struct fanfold_pool **pool);
#define pool_guard __attribute__((cleanup(pool_drop)))
