/* Reads form definitions, and has the built-in ones. */
#include "drivers/format/afp/formdef.h"

#include "drivers/format/duplex.h"

#define MOST_COPIES 255
#define MOST_MAPS 32767
#define MOST_PARTITIONS 4
#define CUT_SHEET_MARGIN (0.165F * 72)

enum keyword {
    BIN = 0xE1,
    OVERLAY = 0xF2,
    SUPPRESSION = 0xF3,
    DUPLEX = 0xF4,
    CONSTANT = 0xF9,
    N_UP = 0xFC,
};

enum orientation {
    LANDSCAPE = 1,
    REVERSE_LANDSCAPE = 3,
    PORTRAIT_90 = 4,
    LANDSCAPE_90 = 5
};

/* The pages of both sides, as a PGP places them. */
struct positions {
    struct slot usual[2];
    struct slot listed[MEDIUM_MOST_PAGES]; /* if it names their partitions */
    size_t listed_count;
};

static const struct standard {
    const char *name;
    float x, y;
    uint8_t tray, duplex;
    enum orientation orientation;
} standards[] = {
    {"0101", 0, 36},
    {"0101PA", 0, 36},
    {"0101LA", 0, 36, .orientation = LANDSCAPE},
    {"0101PD", 0, 36, .orientation = PORTRAIT_90},
    {"0101LD", 0, 36, .orientation = LANDSCAPE_90},
    {"A10110", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_SIMPLEX},
    {"A10111", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_DUPLEX_LONG_EDGE},
    {"A10112", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_DUPLEX_SHORT_EDGE},
    {"A10120", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 2, FANFOLD_SIMPLEX},
    {"A10121", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 2, FANFOLD_DUPLEX_LONG_EDGE},
    {"A10122", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 2, FANFOLD_DUPLEX_SHORT_EDGE},
    {"C10110", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_SIMPLEX, LANDSCAPE_90},
    {"C10111", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_DUPLEX_LONG_EDGE, LANDSCAPE_90},
    {"C10112", CUT_SHEET_MARGIN, CUT_SHEET_MARGIN, 1, FANFOLD_DUPLEX_SHORT_EDGE, LANDSCAPE_90},
    {"A00010", 0, 0, 1},
    {"OGL", 0, 0, 1},
};

static void orient(struct medium *medium, unsigned orientation)
{
    medium->wide =
        orientation == LANDSCAPE || orientation == REVERSE_LANDSCAPE || orientation == PORTRAIT_90;
    medium->read_turned = orientation == PORTRAIT_90 || orientation == LANDSCAPE_90;
}

static struct side *add_only_subgroup(struct medium *medium)
{
    struct side *side = pool_zeroed(medium->pool, sizeof *side);

    medium->subgroups = fanfold_pool_alloc(medium->pool, sizeof *medium->subgroups);
    medium->subgroups[0] = (struct subgroup){1, {side, side}};
    medium->subgroup_count = 1;
    return side;
}

static bool side_takes_pages(const struct medium *medium, bool back)
{
    for (size_t i = 0; i < medium->subgroup_count; i++)
        if (!medium->subgroups[i].sides[back]->constant)
            return !back || medium->duplex != FANFOLD_SIMPLEX;
    return false;
}

static void make_slots(struct medium *medium, const struct positions *positions, const char *duplex)
{
    const struct side *first = medium->subgroups[0].sides[0];

    medium->duplex = duplex ? duplex_named(duplex) : first->duplex;
    medium->n_up = MAX(first->n_up, 1);
    for (size_t i = 0; i < positions->listed_count; i++) {
        medium->n_up = MAX(medium->n_up, positions->listed[i].partition + 1U);
        if (side_takes_pages(medium, positions->listed[i].back))
            medium->slots[medium->slot_count++] = positions->listed[i];
    }
    for (size_t i = 0; positions->listed_count == 0 && i < 2 * (size_t)medium->n_up; i++) {
        struct slot slot = positions->usual[i / medium->n_up];

        slot.back = i >= medium->n_up;
        slot.partition = i % medium->n_up;
        if (side_takes_pages(medium, slot.back))
            medium->slots[medium->slot_count++] = slot;
    }
    for (size_t i = 0; i < medium->slot_count; i++)
        medium->capacity += !medium->slots[i].constant;
}

static bool name_overlay(struct span map, const struct field *control, uint8_t id,
                         struct side *side, GError **error)
{
    const struct field *overlays = span_find(map, FIELD_MMO);
    size_t length = overlays && overlays->length > 0 ? MAX(overlays->data[0], 12) : 12;

    if (side->overlay_count == SIDE_MOST_OVERLAYS)
        return field_fail(control, error, "it names more than %d overlays", SIDE_MOST_OVERLAYS);
    for (size_t at = 4; overlays && at + length <= overlays->length; at += length) {
        if (overlays->data[at] == id) {
            side->overlays[side->overlay_count++] = name_at(overlays->data + at + 4);
            return true;
        }
    }
    return field_fail(control, error, "no MMO maps overlay %u", id);
}

static bool read_side(struct span map, const struct field *control, struct side *side,
                      GError **error)
{
    for (size_t at = 2; at + 2 <= control->length; at += 2) {
        uint8_t keyword = control->data[at], value = control->data[at + 1];

        if (keyword == OVERLAY && !name_overlay(map, control, value, side, error))
            return false;
        if (keyword == N_UP && (value < 1 || value > MOST_PARTITIONS))
            return field_fail(control, error, "N-up is 1 to %d, not %u", MOST_PARTITIONS, value);

        if (keyword == SUPPRESSION)
            side->hidden[value] = true;
        else if (keyword == BIN)
            side->tray = value == 0xFF ? 0 : value;
        else if (keyword == DUPLEX)
            side->duplex = value == 2 || value == 3 ? value - 1 : FANFOLD_SIMPLEX;
        else if (keyword == CONSTANT)
            side->constant = value == 1;
        else if (keyword == N_UP)
            side->n_up = value;
    }
    return true;
}

/* `count` is the MCC, and `id` 0 asks for nothing special. */
static const struct side *side_numbered(struct medium *medium, const struct field *count,
                                        uint8_t id, GError **error)
{
    struct side *side = pool_zeroed(medium->pool, sizeof *side);

    SPAN_EACH(field, medium->fields)
        if (field->id == FIELD_MMC && field->length > 0 && field->data[0] == id)
            return read_side(medium->fields, field, side, error) ? side : NULL;
    if (id == 0)
        return side;
    field_fail(count, error, "no MMC has the id %u", id);
    return NULL;
}

static bool read_subgroups(struct medium *medium, GError **error)
{
    enum {
        GROUP = 6
    };
    const struct field *count = span_find(medium->fields, FIELD_MCC);
    const struct field *control = span_find(medium->fields, FIELD_MMC);
    size_t groups = count ? count->length / GROUP : 0;
    unsigned total = 0;

    if (groups == 0) {
        struct side *side = add_only_subgroup(medium);
        return !control || read_side(medium->fields, control, side, error);
    }

    medium->subgroups = fanfold_pool_alloc(medium->pool, groups * sizeof *medium->subgroups);
    for (size_t i = 0; i < groups; i++) {
        const uint8_t *group = count->data + i * GROUP;
        const struct side *front = side_numbered(medium, count, group[5], error), *back = front;

        /* In duplex the groups come in pairs, the front and then the back. */
        if (front && front->duplex != FANFOLD_SIMPLEX && i + 1 < groups)
            back = side_numbered(medium, count, count->data[++i * GROUP + 5], error);
        if (!back)
            return false;

        unsigned copies = u16(group + 2) >= u16(group) ? u16(group + 2) - u16(group) + 1 : 1;
        if ((total += copies) > MOST_COPIES)
            return field_fail(count, error, "it asks for more than %d copies", MOST_COPIES);
        medium->subgroups[medium->subgroup_count++] = (struct subgroup){copies, {front, back}};
    }
    return true;
}

static bool read_positions(const struct field *field, const struct measures *unit,
                           struct positions *positions, GError **error)
{
    if (!field_holds(field, 6, error))
        return false;
    if (field->id == FIELD_PGP1) {
        positions->usual[0].x = (float)s24(field->data) * unit->unit_x;
        positions->usual[0].y = (float)s24(field->data + 3) * unit->unit_y;
        positions->usual[1] = positions->usual[0];
        return true;
    }

    for (size_t at = 1; at < field->length; at += field->data[at]) {
        const uint8_t *group = field->data + at;

        if (group[0] < 10 || at + group[0] > field->length)
            return field_fail(field, error, "its groups do not fit its length");

        unsigned partition = group[9] >> 4;
        struct slot slot = {.back = group[9] & 1,
                            .constant = group[0] > 10 && (group[10] & 0x80),
                            .modification = group[0] > 11 ? group[11] : -1,
                            .x = (float)s24(group + 1) * unit->unit_x,
                            .y = (float)s24(group + 4) * unit->unit_y,
                            .angle = angle_at(group + 7)};
        if (partition > MOST_PARTITIONS || positions->listed_count == MEDIUM_MOST_PAGES)
            return field_fail(field, error, "it has more than %d partitions on a side",
                              MOST_PARTITIONS);
        if (partition > 0) {
            slot.partition = partition - 1;
            positions->listed[positions->listed_count++] = slot;
        } else if (at == 1) {
            positions->usual[0] = positions->usual[1] = slot;
        } else {
            positions->usual[slot.back] = slot;
        }
    }
    return true;
}

static const struct field *find_positions(struct span fields)
{
    const struct field *field = span_find(fields, FIELD_PGP);

    return field ? field : span_find(fields, FIELD_PGP1);
}

/* `defaults` is the document environment group. */
static bool read_medium(struct medium *medium, struct span defaults, const char *duplex,
                        GError **error)
{
    const struct field *descriptor = span_find(medium->fields, FIELD_MDD);
    const struct field *placing = find_positions(medium->fields);
    struct measures measures = {72.0F / 240, 72.0F / 240};
    struct positions positions = {.usual = {{.modification = -1}, {.modification = -1}}};

    descriptor = descriptor ? descriptor : span_find(defaults, FIELD_MDD);
    placing = placing ? placing : find_positions(defaults);
    if (descriptor) {
        const uint8_t *orientation = triplet_find(field_parts(descriptor, 13), 0x68, 3);

        if (!field_measures(descriptor, &measures, error))
            return false;
        if (is_too_large(&measures))
            return field_fail(descriptor, error, "the sheet is larger than %d inches",
                              PAGE_MOST_POINTS / 72);
        orient(medium, orientation ? orientation[2] : 0);
    }
    medium->measures = measures;
    if ((placing && !read_positions(placing, &measures, &positions, error)) ||
        !read_subgroups(medium, error))
        return false;
    make_slots(medium, &positions, duplex);
    return true;
}

static struct formdef *formdef_new(const char *label, size_t room)
{
    struct fanfold_pool *pool = fanfold_pool_new();
    struct formdef *formdef = pool_zeroed(pool, sizeof *formdef);

    formdef->pool = pool;
    formdef->label = fanfold_pool_copy(pool, label, strlen(label));
    formdef->media = pool_zeroed(pool, MAX(room, 1) * sizeof *formdef->media);
    return formdef;
}

void formdef_free(struct formdef *formdef)
{
    if (formdef)
        fanfold_pool_unref(formdef->pool);
}

static struct medium *add_medium(struct formdef *formdef, struct span fields)
{
    struct medium *medium = &formdef->media[formdef->count++];

    medium->pool = formdef->pool;
    medium->label = formdef->label;
    medium->fields = fields;
    if (fields.first)
        medium->name = field_name(fields.first);
    return medium;
}

static bool read_media(struct formdef *formdef, struct span object, const char *duplex,
                       GError **error)
{
    struct span rest = span_inside(object), defaults = {0};

    for (struct span part; span_next(&rest, &part);) {
        if (part.first->id == FIELD_BDG)
            defaults = part;
        if (part.first->id == FIELD_BMM &&
            !read_medium(add_medium(formdef, part), defaults, duplex, error))
            return false;
    }
    return formdef->count > 0 || field_fail(object.first, error, "it has no medium map");
}

struct formdef *formdef_read(const struct resource *resource, const char *duplex, GError **error)
{
    size_t count = span_count(resource->object, FIELD_BMM);
    struct formdef *formdef = formdef_new(resource->label, MIN(count, MOST_MAPS));

    fanfold_pool_keep(formdef->pool, resource->pool);
    if (count > MOST_MAPS)
        field_fail(resource->object.first, error, "it has more than %d medium maps", MOST_MAPS);
    else if (read_media(formdef, resource->object, duplex, error))
        return formdef;
    resource_blame(resource, error);
    formdef_free(formdef);
    return NULL;
}

struct formdef *formdef_of_map(struct bundle *bundle, const char *duplex, GError **error)
{
    struct formdef *formdef = formdef_new("the data set", 1);

    fanfold_pool_on_free(formdef->pool, (GDestroyNotify)bundle_free, bundle);
    if (!read_medium(add_medium(formdef, bundle_span(bundle)), (struct span){0}, duplex, error))
        g_clear_pointer(&formdef, formdef_free);
    return formdef;
}

static struct formdef *make_standard(const struct standard *standard, const char *duplex)
{
    g_autofree char *label = g_strconcat("form definition F1", standard->name, NULL);
    struct formdef *formdef = formdef_new(label, 1);
    struct medium *medium = add_medium(formdef, (struct span){0});
    struct side *side = add_only_subgroup(medium);
    const struct slot slot = {.modification = -1, .x = standard->x, .y = standard->y};

    g_snprintf(medium->name.text, sizeof medium->name.text, "F2%s", standard->name);
    side->tray = standard->tray;
    side->duplex = standard->duplex;
    orient(medium, standard->orientation);
    make_slots(medium, &(struct positions){.usual = {slot, slot}}, duplex);
    return formdef;
}

struct formdef *formdef_plain(const char *duplex)
{
    return make_standard(&(struct standard){""}, duplex);
}

struct formdef *formdef_load(struct scope *scope, const char *name, const char *duplex,
                             GError **error)
{
    const struct standard *standard = NULL;
    const struct resource *resource;

    for (size_t i = 0; i < G_N_ELEMENTS(standards); i++)
        if (name_matches(name, "F1", standards[i].name))
            standard = &standards[i];
    if (!scope_try(scope, RESOURCE_FORMDEF, name, &resource, error))
        return NULL;
    if (!resource && standard)
        return make_standard(standard, duplex);
    resource = scope_find(scope, RESOURCE_FORMDEF, name, error);
    return resource ? formdef_read(resource, duplex, error) : NULL;
}

bool medium_hides(const struct medium *medium, const struct side *side, const struct name *name)
{
    enum {
        GROUP = 10
    };
    const struct field *names = span_find(medium->fields, FIELD_MSU);

    for (size_t at = 0; names && at + GROUP <= names->length; at += GROUP)
        if (side->hidden[names->data[at + 9]] &&
            g_str_equal(name_at(names->data + at).text, name->text))
            return true;
    return false;
}
