/* Finds resources, and remembers what has been made of them. */
#include "drivers/format/afp/scope.h"

#include "drivers/common/image-files.h"

#define MOST_NESTED 1000
#define MOST_REMEMBERED_BYTES (32 * 1024 * 1024)
#define ENTRY_OVERHEAD 4096

struct scope {
    grefcount references;
    struct shelf *shelf;
    struct scope *outer;
    unsigned level, nested;
    uint64_t record;
    size_t inline_bytes; /* with those of the outer scopes */
    struct fanfold_pool *pool;
    GPtrArray *resources;
    GHashTable *by_name;
    GHashTable *remembered;
    size_t remembered_bytes;
};

struct key {
    size_t size;
    const void *bytes;
};

struct entry {
    struct key key;
    void *thing;
    struct fanfold_pool *pool;
};

static const struct kind {
    enum resource_kind kind;
    uint32_t begin;
    const char *prefix;
    const char *what;
} kinds[] = {
    {RESOURCE_OVERLAY, FIELD_BMO, "O1", "overlay"},
    {RESOURCE_SEGMENT, FIELD_BPS, "S1", "page segment"},
    {RESOURCE_PAGEDEF, FIELD_BPM, "P1", "page definition"},
    {RESOURCE_FORMDEF, FIELD_BFM, "F1", "form definition"},
    {RESOURCE_CODED_FONT, FIELD_BCF, "X0", "coded font"},
    {RESOURCE_CHARSET, FIELD_BFN, "C0", "character set"},
    {RESOURCE_CODEPAGE, FIELD_BCP, "T1", "code page"},
    {RESOURCE_OBJECT, FIELD_BIM, "", "object"},
    {RESOURCE_OBJECT, FIELD_BOC, "", "object"},
    {RESOURCE_OBJECT, FIELD_BGR, "", "object"},
    {RESOURCE_OBJECT, FIELD_BBC, "", "object"},
    {RESOURCE_OBJECT, FIELD_BPT, "", "object"},
};

void *pool_zeroed(struct fanfold_pool *pool, size_t size)
{
    return memset(fanfold_pool_alloc(pool, size), 0, size);
}

void pool_drop(struct fanfold_pool **pool)
{
    g_clear_pointer(pool, fanfold_pool_unref);
}

static const struct kind *kind_begun_by(const struct field *begin)
{
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (kinds[i].begin == begin->id)
            return &kinds[i];
    return NULL;
}

static const struct kind *kind_row(enum resource_kind kind)
{
    const struct kind *row = kinds;

    while (row->kind != kind)
        row++;
    return row;
}

bool scope_takes(const struct field *begin)
{
    const struct kind *row = kind_begun_by(begin);

    /* Outside a resource group, an image or a text is something to print. */
    return row ? row->kind != RESOURCE_OBJECT : begin->id == FIELD_BRG || begin->id == FIELD_BRS;
}

static guint key_hash(const void *data)
{
    const struct key *key = data;
    const uint8_t *bytes = key->bytes;
    guint hash = 5381;

    for (size_t i = 0; i < key->size; i++)
        hash = hash * 33 + bytes[i];
    return hash;
}

static gboolean key_equal(const void *one, const void *other)
{
    const struct key *a = one, *b = other;

    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

static void entry_free(void *data)
{
    struct entry *entry = data;

    fanfold_pool_unref(entry->pool);
    g_free(entry);
}

struct scope *scope_new(struct shelf *shelf)
{
    struct scope *scope = g_new0(struct scope, 1);

    g_ref_count_init(&scope->references);
    scope->shelf = shelf;
    scope->pool = fanfold_pool_new();
    scope->resources = g_ptr_array_new();
    scope->by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    scope->remembered = g_hash_table_new_full(key_hash, key_equal, entry_free, NULL);
    return scope;
}

struct scope *scope_ref(struct scope *scope)
{
    g_ref_count_inc(&scope->references);
    return scope;
}

void scope_unref(struct scope *scope)
{
    while (scope && g_ref_count_dec(&scope->references)) {
        struct scope *outer = scope->outer;

        g_hash_table_unref(scope->remembered);
        g_hash_table_unref(scope->by_name);
        g_ptr_array_unref(scope->resources);
        fanfold_pool_unref(scope->pool);
        g_free(scope);
        scope = outer;
    }
}

static char *name_key(enum resource_kind kind, const char *prefix, const char *name)
{
    g_autofree char *key = g_strdup_printf("R%d %s%s", kind, prefix, name);

    return g_ascii_strup(key, -1);
}

static struct resource *resource_new(struct fanfold_pool *pool, const struct kind *row,
                                     const char *name, const char *path)
{
    struct resource *resource = pool_zeroed(pool, sizeof *resource);
    g_autofree char *label = path ? g_strdup_printf("%s %s (%s)", row->what, name, path)
                                  : g_strdup_printf("%s %s", row->what, name);

    resource->pool = pool;
    resource->kind = row->kind;
    resource->name = fanfold_pool_copy(pool, name, strlen(name));
    resource->label = fanfold_pool_copy(pool, g_strchomp(label), strlen(label));
    return resource;
}

bool resource_blame(const struct resource *resource, GError **error)
{
    g_prefix_error(error, "%s: ", resource->label);
    return false;
}

/* `named` is the field whose name counts: the BRS if there is one. */
static void add_resources(struct scope *scope, struct span fields, const struct field *named)
{
    for (struct span object; span_next(&fields, &object);) {
        const struct kind *row = kind_begun_by(object.first);

        if (object.first->id == FIELD_BRG)
            add_resources(scope, span_inside(object), NULL);
        if (object.first->id == FIELD_BRS)
            add_resources(scope, span_inside(object), object.first);
        if (!row)
            continue;

        struct name name = field_name(named ? named : object.first);
        struct resource *resource = resource_new(scope->pool, row, name.text, NULL);
        resource->object = object;
        g_ptr_array_add(scope->resources, resource);
        g_hash_table_insert(scope->by_name, name_key(row->kind, "", name.text), resource);

        g_autofree char *longer = named ? triplet_name(field_parts(named, 10), 0x01) : NULL;
        if (longer)
            g_hash_table_insert(scope->by_name, name_key(row->kind, "", longer), resource);
    }
}

struct scope *scope_inside(struct scope *outer, struct span fields, struct bundle *owner,
                           unsigned level, GError **error)
{
    g_autoptr(Scope) scope = scope_new(outer->shelf);

    scope->outer = scope_ref(outer);
    scope->level = level;
    scope->nested = outer->nested + 1;
    scope->record = fields.first->record;
    scope->inline_bytes = outer->inline_bytes + (owner ? bundle_bytes(owner) : 0);
    if (owner)
        fanfold_pool_on_free(scope->pool, (GDestroyNotify)bundle_free, owner);
    if (scope->nested > MOST_NESTED || scope->inline_bytes > BUNDLE_MOST_BYTES) {
        field_fail(fields.first, error,
                   "more than %d resource groups, or %d MiB of them, are in force at once",
                   MOST_NESTED, BUNDLE_MOST_BYTES >> 20);
        return NULL;
    }
    add_resources(scope, fields, NULL);
    return g_steal_pointer(&scope);
}

struct shelf *scope_shelf(const struct scope *scope)
{
    return scope->shelf;
}

struct scope *scope_outer(const struct scope *scope)
{
    return scope->outer;
}

unsigned scope_level(const struct scope *scope)
{
    return scope->level;
}

uint64_t scope_record(const struct scope *scope)
{
    return scope->record;
}

static const struct resource *count_off(const struct scope *scope, enum resource_kind kind,
                                        size_t *index)
{
    const struct resource *found = scope->outer ? count_off(scope->outer, kind, index) : NULL;

    for (size_t i = 0; !found && i < scope->resources->len; i++) {
        const struct resource *resource = scope->resources->pdata[i];
        if (resource->kind == kind && (*index)-- == 0)
            found = resource;
    }
    return found;
}

const struct resource *scope_inline(const struct scope *scope, enum resource_kind kind,
                                    size_t index)
{
    return count_off(scope, kind, &index);
}

/* The member may be wrapped as it would be in a print file. */
static bool find_object(struct span fields, struct resource *resource, GError **error)
{
    SPAN_EACH(field, fields) {
        const struct kind *row = kind_begun_by(field);

        if (row && row->kind == resource->kind)
            return span_next(&(struct span){field, fields.end}, &resource->object);
    }
    return fail(error, FANFOLD_BAD_DATA, "the file holds no %s", kind_row(resource->kind)->what);
}

static bool read_member(struct resource *resource, const char *path, GError **error)
{
    g_autoptr(GBytes) bytes = library_read(path, error);
    bool may_be_picture = resource->kind == RESOURCE_OVERLAY || resource->kind == RESOURCE_OBJECT;
    enum fanfold_image_format format;

    if (!bytes)
        return false;
    resource->bytes = g_bytes_get_size(bytes);
    if (may_be_picture &&
        image_file_kind(g_bytes_get_data(bytes, NULL), resource->bytes, &format)) {
        resource->file = g_steal_pointer(&bytes);
        fanfold_pool_on_free(resource->pool, (GDestroyNotify)g_bytes_unref, resource->file);
        return true;
    }

    struct bundle *bundle = bundle_parse(bytes, error);
    if (!bundle)
        return false;
    fanfold_pool_on_free(resource->pool, (GDestroyNotify)bundle_free, bundle);
    return find_object(bundle_span(bundle), resource, error);
}

const struct resource *scope_find(struct scope *scope, enum resource_kind kind, const char *name,
                                  GError **error)
{
    const struct kind *row = kind_row(kind);
    g_autofree char *key = name_key(kind, "", name);
    g_autofree char *prefixed = name_key(kind, row->prefix, name);
    struct resource *resource = scope_recall(scope, key, strlen(key));

    for (const struct scope *at = scope; at && !resource; at = at->outer)
        if (!(resource = g_hash_table_lookup(at->by_name, key)))
            resource = g_hash_table_lookup(at->by_name, prefixed);
    if (resource)
        return resource;

    const char *path = library_find(scope->shelf->library, kind, name, error);
    if (!path)
        return NULL;

    pool_guard struct fanfold_pool *pool = fanfold_pool_new();
    resource = resource_new(pool, row, name, path);
    if (!read_member(resource, path, error)) {
        resource_blame(resource, error);
        return NULL;
    }
    scope_remember(scope, key, strlen(key), resource, g_steal_pointer(&pool), resource->bytes);
    return resource;
}

void *scope_recall(const struct scope *scope, const void *key, size_t key_size)
{
    struct entry *entry = g_hash_table_lookup(scope->remembered, &(struct key){key_size, key});

    return entry ? entry->thing : NULL;
}

void scope_remember(struct scope *scope, const void *key, size_t key_size, void *thing,
                    struct fanfold_pool *pool, size_t bytes)
{
    struct entry *entry = g_malloc(sizeof *entry + key_size);

    *entry = (struct entry){{key_size, memcpy(entry + 1, key, key_size)}, thing, pool};
    g_hash_table_add(scope->remembered, entry);
    scope->remembered_bytes += bytes + ENTRY_OVERHEAD;
}

void scope_trim(struct scope *scope)
{
    if (scope->remembered_bytes < MOST_REMEMBERED_BYTES)
        return;
    g_hash_table_remove_all(scope->remembered);
    scope->remembered_bytes = 0;
}

bool scope_try(struct scope *scope, enum resource_kind kind, const char *name,
               const struct resource **found, GError **error)
{
    g_autoptr(GError) why = NULL;

    *found = scope_find(scope, kind, name, &why);
    if (*found || error_code(why) == FANFOLD_NOT_FOUND)
        return true;
    g_propagate_error(error, g_steal_pointer(&why));
    return false;
}
