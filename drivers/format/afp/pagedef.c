/* Reads and checks page definitions, and has the built-in ones. */
#include "drivers/format/afp/pagedef.h"

#include "drivers/format/afp/colour.h"
#include "lib/bytes.h"

#define MOST_LNDS 65535
#define MOST_MAPS 32767
#define MOST_CHAIN 1000
#define OLD_LND_BYTES 33
#define LND_BYTES 40
#define CCP_HEAD 12
#define CONDITION_HEAD 20
#define THE_REST 0xFFFF

/* The printable area and the text's start, in inches and in 1/240 inch. The 3800's areas are as
 * wide as their paper here, and their text starts past the strip with the tractor holes. */
static const struct standard {
    const char *name, *font, *formdef;
    float width, height;
    unsigned lines;
    float per_inch, baseline, margin;
    unsigned angle;
} standards[] = {
    {"STD1", "GT10", "0101", 14.875F, 8.5F, 51, 6, 29, 120},
    {"6", "GT10", "0101", 14.875F, 8.5F, 51, 6, 29, 120},
    {"STD2", "GT10", "0101", 14.875F, 10, 60, 6, 29, 120},
    {"STD3", "GT12", "0101", 14.875F, 10, 80, 8, 23, 120},
    {"8", "GT12", "0101", 14.875F, 8.5F, 68, 8, 23, 120},
    {"06080", "GT12", "0101", 12, 7.5F, 60, 8, 23, 120},
    {"06060", "GT10", "0101", 9.5F, 10, 60, 6, 29, 120},
    {"A06462", "GT10", "A10110", 8.17F, 10.67F, 64, 6, 30, 0},
    {"A08682", "GT12", "A10110", 8.17F, 10.67F, 86, 8.2F, 25, 0},
    {"C09182", "GT12", "A10110", 7.94F, 11.36F, 91, 8.2F, 25, 0},
    {"V04863", "GT10", "C10110", 7.94F, 10.67F, 48, 6.1F, 30, 0, 90},
    {"V06483", "GT12", "C10110", 7.94F, 10.67F, 64, 8.2F, 24, 0, 90},
    {"V06683", "GT15", "C10110", 7.94F, 10.67F, 66, 8.5F, 24, 224, 90},
};

struct compiler {
    struct pagedef *pagedef;
    const struct fanfold_attrs *attrs;
    const struct codepage *codepage;
    GHashTable *ccps; /* by id */
    GError **error;
};

static struct pagedef *pagedef_new(const char *label, size_t room)
{
    struct fanfold_pool *pool = fanfold_pool_new();
    struct pagedef *pagedef = pool_zeroed(pool, sizeof *pagedef);

    pagedef->pool = pool;
    pagedef->label = fanfold_pool_copy(pool, label, strlen(label));
    pagedef->maps = pool_zeroed(pool, MAX(room, 1) * sizeof *pagedef->maps);
    return pagedef;
}

void pagedef_free(struct pagedef *pagedef)
{
    if (pagedef)
        fanfold_pool_unref(pagedef->pool);
}

static void add_chars(struct pagedef *pagedef, struct data_map *map,
                      const struct fanfold_attrs *attrs, const char *otherwise)
{
    struct environment *environment = &map->environment;
    const char *name;

    fanfold_pool_on_free(pagedef->pool, (GDestroyNotify)g_array_unref, environment->fonts);
    if (environment->fonts->len > 0)
        return;
    for (size_t i = 0; (name = fanfold_attrs_item(attrs, "CHARS", i)); i++)
        environment_add_table(environment, name[0] ? name : otherwise);
    if (environment->fonts->len == 0)
        environment_add_table(environment, otherwise);
}

struct pagedef *pagedef_standard(const char *name, const struct fanfold_attrs *attrs)
{
    const struct standard *standard = standards;

    while (!name_matches(name, "P1", standard->name))
        if (++standard == standards + G_N_ELEMENTS(standards))
            return NULL;

    g_autofree char *label = g_strconcat("page definition P1", standard->name, NULL);
    struct pagedef *pagedef = pagedef_new(label, 1);
    struct data_map *map = &pagedef->maps[pagedef->count++];

    pagedef->formdef = standard->formdef;
    g_strlcpy(map->name.text, standard->name, sizeof map->name.text);
    environment_init(&map->environment, standard->width * 72, standard->height * 72);
    add_chars(pagedef, map, attrs, standard->font);
    map->count = standard->lines;
    map->lnds = pool_zeroed(pagedef->pool, (map->count + 1) * sizeof *map->lnds);
    for (unsigned n = 1; n <= standard->lines; n++) {
        map->lnds[n] = (struct lnd){
            .flags = LND_SETS_I | LND_SETS_B | LND_SKIP_ENDS_PAGE |
                     (n == standard->lines ? LND_SPACE_ENDS_PAGE : 0),
            .i = standard->margin * 72 / 240,
            .b = standard->baseline * 72 / 240 + (float)(n - 1) * 72 / standard->per_inch,
            .i_angle = standard->angle,
            .b_angle = standard->angle + 90,
            .channel = n == 1,
            .next_skip = 1,
            .next_space = n % standard->lines + 1,
            .length = UINT32_MAX,
        };
    }
    return pagedef;
}

/* A page definition is made on the mainframe, but the data may have been turned to ASCII. */
static void set_string(struct compiler *compiler, struct condition *condition, const uint8_t *data,
                       size_t length)
{
    g_autoptr(GString) string = g_string_new_len((const char *)data, (gssize)length);
    bool is_ascii = bytes_within(data, length, 0, 0x7F) && !memchr(data, EBCDIC_BLANK, length);

    if (!codepage_is_ebcdic(compiler->codepage) && !is_ascii) {
        g_autoptr(GString) text = g_string_new(NULL);

        codepage_decode(codepage_find("IBM037", NULL), data, length, text);
        codepage_encode(compiler->codepage, text->str, text->len, g_string_truncate(string, 0));
    }
    condition->string = fanfold_pool_copy(compiler->pagedef->pool, string->str, string->len);
    condition->length = string->len;
}

static bool read_ccp(struct compiler *compiler, const struct field *field)
{
    enum {
        NO_SPACING = 0x20,
        AFTER = 0x80,
        OF_SUBPAGE = 2
    };
    struct pagedef *pagedef = compiler->pagedef;

    if (!field_holds(field, CCP_HEAD, compiler->error))
        return false;

    size_t count = u16(field->data + 6), size = u16(field->data + 8),
           length = u16(field->data + 10);
    if (size < CONDITION_HEAD + length || CCP_HEAD + count * size > field->length)
        return field_fail(field, compiler->error, "its groups do not fit its length");

    struct ccp *ccp = pool_zeroed(pagedef->pool, sizeof *ccp);
    *ccp = (struct ccp){field, NULL, pool_zeroed(pagedef->pool, count * sizeof *ccp->conditions),
                        count, -1};
    for (size_t i = 0; i < count; i++) {
        const uint8_t *group = field->data + CCP_HEAD + i * size;

        if (group[1] > MAP_NEXT || group[10] > MAP_NEXT || group[19] > IS_ANY)
            return field_fail(field, compiler->error, "group %zu has an unknown action or test",
                              i + 1);
        ccp->conditions[i] = (struct condition){.comparison = group[19],
                                                .after = group[0] & AFTER,
                                                .of_subpage = group[0] & OF_SUBPAGE,
                                                .no_spacing = field->data[4] & NO_SPACING,
                                                .medium = {group[1], name_at(group + 2)},
                                                .data = {group[10], name_at(group + 11)}};
        set_string(compiler, &ccp->conditions[i], group + CONDITION_HEAD, length);
        if (group[19] == IS_CHANGED && ccp->memory < 0)
            ccp->memory = (int)pagedef->memories++;
    }
    if (pagedef->memories > PAGEDEF_MOST_MEMORIES)
        return field_fail(field, compiler->error, "more than %d CCPs test for a change",
                          PAGEDEF_MOST_MEMORIES);
    g_hash_table_insert(compiler->ccps, GUINT_TO_POINTER(u16(field->data)), ccp);
    return true;
}

/* The CCP with this id, linked to those that follow it. `user` names it. */
static struct ccp *link_ccps(struct compiler *compiler, const struct field *user, unsigned id)
{
    struct ccp *first = NULL, *last = NULL;

    for (size_t steps = 0; id != 0 || !first; steps++) {
        struct ccp *ccp = g_hash_table_lookup(compiler->ccps, GUINT_TO_POINTER(id));

        if (!ccp || steps == MOST_CHAIN) {
            if (ccp)
                field_fail(user, compiler->error, "its chain of CCPs loops, or has over %d steps",
                           MOST_CHAIN);
            else
                field_fail(user, compiler->error, "no CCP has the id %u", id);
            return NULL;
        }
        if (last)
            last->next = ccp;
        first = first ? first : ccp;
        last = ccp;
        id = u16(ccp->field->data + 2);
    }
    return first;
}

static bool read_lnd(struct compiler *compiler, struct data_map *map, const struct field *field,
                     struct lnd *lnd)
{
    const struct measures *page = &map->environment.page;
    uint8_t data[LND_BYTES] = {0};

    if (!field_holds(field, OLD_LND_BYTES, compiler->error))
        return false;
    memcpy(data, field->data, MIN(field->length, sizeof data));

    unsigned flags = u16(data);
    bool across = angle_at(data + 6) % 180 == 0;
    float b = flags & LND_RELATIVE ? (float)s16(data + 4) : (float)u16(data + 4);
    *lnd = (struct lnd){
        .field = field,
        .flags = flags,
        .i = (float)u16(data + 2) * (across ? page->unit_x : page->unit_y),
        .b = b * (across ? page->unit_y : page->unit_x),
        .i_angle = angle_at(data + 6),
        .b_angle = angle_at(data + 8),
        .font = data[10],
        .channel = data[11],
        .next_skip = u16(data + 12),
        .next_space = u16(data + 14),
        .next_reuse = flags & LND_REUSES ? u16(data + 16) : 0,
        .suppression = name_at(data + 18),
        .start = u32(data + 27),
        .length = u16(data + 31) == THE_REST ? UINT32_MAX : u16(data + 31),
        .colour = flags & LND_SETS_COLOUR ? colour_named(u16(data + 33)) : 0,
        .test = u16(data + 35),
        .subpage = data[37],
        .triplets = field_parts(field, LND_BYTES),
    };

    const uint8_t *colour = triplet_find(lnd->triplets, 0x4E, 12);
    if (colour)
        lnd->colour = colour_extended(colour + 2, colour[0] - 2);

    unsigned highest = MAX(MAX(lnd->next_skip, lnd->next_space), MAX(lnd->next_reuse, lnd->test));
    if (highest > map->count)
        return field_fail(field, compiler->error, "it leads to LND %u, but there are only %zu",
                          highest, map->count);
    return !(flags & LND_TESTS) || (lnd->ccp = link_ccps(compiler, field, u16(data + 38))) != NULL;
}

static bool check_chains(struct compiler *compiler, const struct data_map *map, unsigned n)
{
    const struct field *field = map->lnds[n].field;
    size_t steps = 0;

    for (unsigned at = n; at != 0; at = map->lnds[at].next_reuse)
        if (++steps > MOST_CHAIN)
            return field_fail(
                field, compiler->error,
                "the chain that reuses a record from LND %u loops, or has over %d steps", n,
                MOST_CHAIN);
    steps = 0;
    for (unsigned at = n; at != 0; at = map->lnds[at].test)
        if (++steps > MOST_CHAIN)
            return field_fail(field, compiler->error,
                              "the chain of tests from LND %u loops, or has over %d steps", n,
                              MOST_CHAIN);
    return true;
}

/* Spacing must come to the end of the page, by a flag or by moving down it. */
static bool check_spacing(struct compiler *compiler, const struct data_map *map)
{
    unsigned at = 1;
    float moved = 0;

    /* The first round gets into any loop, and the second goes through it. */
    for (size_t steps = 0; steps < 2 * map->count; steps++) {
        const struct lnd *lnd = &map->lnds[at];

        if ((lnd->flags & LND_SPACE_ENDS_PAGE) || lnd->next_space == 0)
            return true;
        if (steps >= map->count && (lnd->flags & LND_RELATIVE))
            moved += lnd->b;
        at = lnd->next_space;
    }
    return moved > 0 || field_fail(map->lnds[at].field, compiler->error,
                                   "spacing loops through LND %u and never ends the page", at);
}

static bool read_map(struct compiler *compiler, struct span object, struct data_map *map)
{
    struct pagedef *pagedef = compiler->pagedef;
    bool described = environment_read(object, &map->environment, compiler->error);

    add_chars(pagedef, map, compiler->attrs, "GT10");
    if (!described)
        return false;
    if (span_find(object, FIELD_RCD) || span_find(object, FIELD_XMD))
        return field_fail(object.first, compiler->error,
                          "it formats records by their ids, or XML; only LNDs can be printed");
    map->name = field_name(object.first);
    map->count = span_count(object, FIELD_LND);
    if (map->count == 0 || map->count > MOST_LNDS)
        return field_fail(object.first, compiler->error, "it needs 1 to %d LNDs", MOST_LNDS);

    g_autoptr(GByteArray) fixed = span_join(object, FIELD_FDX);
    map->fixed_text =
        (struct parts){fanfold_pool_copy(pagedef->pool, fixed->data, fixed->len), fixed->len};
    map->lnds = pool_zeroed(pagedef->pool, (map->count + 1) * sizeof *map->lnds);

    struct lnd *lnd = map->lnds;
    SPAN_EACH(field, object)
        if (field->id == FIELD_LND && !read_lnd(compiler, map, field, ++lnd))
            return false;
    for (unsigned n = 1; n <= map->count; n++)
        if (!check_chains(compiler, map, n))
            return false;
    return check_spacing(compiler, map);
}

static bool compile(struct compiler *compiler, struct span object)
{
    struct pagedef *pagedef = compiler->pagedef;
    struct span rest = span_inside(object);

    SPAN_EACH(field, object)
        if (field->id == FIELD_CCP && !read_ccp(compiler, field))
            return false;
    for (struct span part; span_next(&rest, &part);) {
        if (part.first->id != FIELD_BDM)
            continue;
        if (pagedef->count == MOST_MAPS)
            return field_fail(part.first, compiler->error, "there are more than %d data maps",
                              MOST_MAPS);
        if (!read_map(compiler, part, &pagedef->maps[pagedef->count++]))
            return false;
    }
    return pagedef->count > 0 || field_fail(object.first, compiler->error, "it has no data map");
}

struct pagedef *pagedef_read(const struct resource *resource, const struct fanfold_attrs *attrs,
                             const struct codepage *codepage, GError **error)
{
    size_t room = MIN(span_count(resource->object, FIELD_BDM), MOST_MAPS);
    struct pagedef *pagedef = pagedef_new(resource->label, room);
    g_autoptr(GHashTable) ccps = g_hash_table_new(NULL, NULL);

    fanfold_pool_keep(pagedef->pool, resource->pool);
    if (!compile(&(struct compiler){pagedef, attrs, codepage, ccps, error}, resource->object)) {
        resource_blame(resource, error);
        g_clear_pointer(&pagedef, pagedef_free);
    }
    return pagedef;
}

static size_t column_bytes(struct parts text, bool is_utf8, size_t columns)
{
    size_t at = 0;

    if (!is_utf8 || columns >= text.left)
        return MIN(columns, text.left);
    for (; at < text.left && columns > 0; columns--)
        for (at++; at < text.left && (text.at[at] & 0xC0) == 0x80;)
            at++;
    return at;
}

struct parts record_columns(struct parts record, bool is_utf8, size_t start, size_t length)
{
    size_t skipped = column_bytes(record, is_utf8, start);

    if (skipped == record.left)
        return (struct parts){0};
    record = (struct parts){record.at + skipped, record.left - skipped};
    record.left = column_bytes(record, is_utf8, length);
    return record;
}
