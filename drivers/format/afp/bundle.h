/* Copies of fields, in which every Begin has its End once `bundle_depth` is 0. */
#pragma once

#include "drivers/format/afp/fields.h"

#define BUNDLE_MOST_BYTES (256 * 1024 * 1024)

typedef struct bundle Bundle;

struct bundle *bundle_new(void);
void bundle_free(struct bundle *bundle);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bundle, bundle_free)

/* Cuts a file into fields. They may lack their X'5A', or have descriptor words or line ends. */
struct bundle *bundle_parse(GBytes *bytes, GError **error);

bool bundle_add(struct bundle *bundle, const struct field *field, GError **error);
unsigned bundle_depth(const struct bundle *bundle);
/* Fails, naming the Begin, if an object is still open. */
bool bundle_is_whole(const struct bundle *bundle, GError **error);
size_t bundle_count(const struct bundle *bundle);
size_t bundle_bytes(const struct bundle *bundle);
/* Keeps the first `count` fields, which must be whole objects. */
void bundle_truncate(struct bundle *bundle, size_t count);
/* Lasts until the bundle changes. */
struct span bundle_span(struct bundle *bundle);
