/* Cuts a page-mode data set into logical pages, and makes its restart points. */
#include "drivers/format/afp/reader.h"

#include "drivers/format/afp/setup.h"
#include "drivers/format/afp/walk.h"

#define PLACE_VERSION 1
#define MOST_GROUPS_KEPT 12
#define MOST_LEVELS 64

/* A restart point is this, less the page definition's memories that are not in use. */
struct reader_place {
    uint32_t version;
    uint8_t documents, groups; /* that are open */
    bool file_has_pages;       /* so a resource group begins another print file */
    bool has_lines;
    uint8_t resource_count;
    uint64_t record;
    uint64_t resource_records[MOST_GROUPS_KEPT];
    uint8_t resource_levels[MOST_GROUPS_KEPT];
    struct setup_place setup;
    struct walk_place walk;
};

struct reader {
    struct records *records;
    struct notes *notes;
    struct scope *libraries;
    struct reader_place at;
    struct setup setup;
    struct walk walk;
    unsigned spacing;
    bool is_text;

    struct leaf *leaf; /* in the making */
    size_t first_ink;  /* the first of its fields that prints, or SIZE_MAX */
    struct leaf *made;
    bool has_matter; /* there has been a document or line data */
    size_t proofs, overlay_proofs;
};

static unsigned level(const struct reader *reader)
{
    return reader->at.documents + reader->at.groups;
}

static bool is_used(const struct reader *reader)
{
    return bundle_count(reader->leaf->fields) > reader->first_ink;
}

static void set_scope(struct reader *reader, struct scope *scope)
{
    struct scope *old = reader->setup.scope;

    reader->setup.scope = scope_ref(scope);
    scope_unref(old);
}

/* NULL if it would be too large, and then a restart begins further back. */
static GBytes *restart_point(struct reader *reader)
{
    struct reader_place *at = &reader->at;
    size_t size = sizeof *at;

    at->resource_count = 0;
    for (const struct scope *scope = reader->setup.scope; scope_outer(scope);
         scope = scope_outer(scope)) {
        if (at->resource_count == MOST_GROUPS_KEPT)
            return NULL;
        at->resource_records[at->resource_count] = scope_record(scope);
        at->resource_levels[at->resource_count++] = scope_level(scope);
    }
    at->record = reader->records->next;
    for (size_t i = PAGEDEF_MOST_MEMORIES; i > 0 && at->walk.seen[i - 1] == 0; i--)
        size -= sizeof at->walk.seen[0];
    return size <= READER_MOST_RESTART_BYTES && reader->proofs == 0 ? g_bytes_new(at, size) : NULL;
}

/* Gives the leaf what it is printed with, and begins another. */
static bool finish_leaf(struct reader *reader, bool of_lines, GError **error)
{
    struct leaf *leaf = reader->leaf;

    if (!(leaf->medium = setup_medium(&reader->setup, of_lines, error)))
        return false;
    fanfold_pool_ref(leaf->medium->pool);
    if (leaf->medium->capacity == 0 && (of_lines || leaf->width > 0))
        return field_fail(&reader->records->field, error,
                          "medium map %s has only constant forms, and so no room for a page",
                          leaf->medium->name.text);
    if (of_lines) {
        leaf->pagedef = reader->walk.pagedef;
        fanfold_pool_ref(leaf->pagedef->pool);
        leaf->map = &leaf->pagedef->maps[reader->at.walk.map];
        leaf->width = leaf->map->environment.page.width;
        leaf->height = leaf->map->environment.page.height;
    }
    leaf->scope = scope_ref(reader->setup.scope);
    leaf->level = reader->at.groups;
    reader->at.file_has_pages = true;
    reader->walk.subpage_record = 0;
    reader->made = leaf;
    reader->leaf = leaf_new();
    reader->first_ink = SIZE_MAX;
    return true;
}

static bool blame_record(const struct reader *reader, GError **error)
{
    field_blame(&reader->records->field, error);
    return false;
}

static bool choose_medium(struct reader *reader, const struct map_action *action, GError **error)
{
    bool known;

    if (action->choice == MAP_UNCHANGED)
        return true;
    if (!setup_choose_medium(&reader->setup, action, &known, error))
        return blame_record(reader, error);
    if (!known)
        notes_add(reader->notes, reader->records->field.record, 0,
                  "medium map %s only begins a new sheet, since there is no form definition; "
                  "name one with FORMDEF",
                  action->name.text);
    reader->leaf->new_sheet = true;
    return true;
}

static bool act(struct reader *reader, const struct condition *condition, GError **error)
{
    if (!walk_restart(&reader->walk, &condition->data, error))
        return blame_record(reader, error);
    reader->at.walk.no_spacing = condition->no_spacing;
    return choose_medium(reader, &condition->medium, error);
}

static bool have_pagedef(struct reader *reader, GError **error)
{
    const struct pagedef *pagedef = reader->walk.pagedef = setup_pagedef(&reader->setup, error);
    const struct walk_place *at = &reader->at.walk;

    if (!pagedef)
        return false;
    if (at->map >= pagedef->count || at->lnd > pagedef->maps[at->map].count)
        return fail(error, FANFOLD_BAD_DATA, "%s has changed since the job began", pagedef->label);
    reader->has_matter = reader->at.has_lines = true;
    return true;
}

/* For a structured field that ends the page of line data. It is read again after that page. */
static bool end_lines(struct reader *reader, GError **error)
{
    const struct condition *waiting = reader->walk.waiting;

    reader->records->next = reader->records->held;
    return finish_leaf(reader, true, error) &&
           act(reader, waiting ? waiting : &(struct condition){0}, error);
}

static bool add_ink(struct reader *reader, const struct field *field, GError **error)
{
    if (!is_used(reader))
        reader->first_ink = bundle_count(reader->leaf->fields);
    if (field->id == FIELD_LINE)
        return bundle_add(reader->leaf->fields, field, error);
    return records_collect(reader->records, reader->leaf->fields, error);
}

static bool read_line(struct reader *reader, GError **error)
{
    struct records *records = reader->records;
    struct line line = records->line;
    struct field record = records->field;
    struct step step;

    if (records_is_blank(records) && reader->at.documents > 0 && !reader->setup.pagedef)
        return true;
    if (!have_pagedef(reader, error))
        return false;

    /* In a text file, a form feed is the way to a new page. */
    if (reader->is_text && record.length > 0 && record.data[0] == '\f' && !reader->spacing) {
        if (is_used(reader))
            return end_lines(reader, error);
        record.data++;
        if (--record.length == 0)
            return true;
    }
    carriage_force_spacing(&line, reader->spacing);
    if (!walk_record(&reader->walk, &line, &record, bundle_count(reader->leaf->fields),
                     is_used(reader), &step, error))
        return false;

    record.place = step.place;
    record.place.trc = line.trc;
    record.place.bad_control = line.bad_control;
    if (step.prints && !add_ink(reader, &record, error))
        return false;
    if (step.takes_back)
        bundle_truncate(reader->leaf->fields, reader->walk.subpage_fields);
    if (step.again)
        records->next = step.again;
    if (!is_used(reader))
        reader->first_ink = SIZE_MAX;
    if (step.ends_page && is_used(reader) && !finish_leaf(reader, true, error))
        return false;
    return !step.acting || act(reader, step.acting, error);
}

/* Text, an image or an inclusion outside any page belongs to the page of line data. */
static bool read_among_lines(struct reader *reader, GError **error)
{
    if (!have_pagedef(reader, error))
        return false;
    reader->records->field.place = walk_here(&reader->walk);
    return add_ink(reader, &reader->records->field, error);
}

static bool read_page(struct reader *reader, GError **error)
{
    struct leaf *leaf = reader->leaf;
    size_t before = bundle_count(leaf->fields);
    struct measures size;

    reader->has_matter = true;
    if (!records_collect(reader->records, leaf->fields, error))
        return false;

    struct span page = bundle_span(leaf->fields);
    page.first += before;
    if (!environment_size(page, &size, error))
        return false;
    leaf->width = size.width;
    leaf->height = size.height;
    return finish_leaf(reader, false, error);
}

static void begin_file(struct reader *reader)
{
    setup_forget(&reader->setup);
    set_scope(reader, reader->libraries);
    reader->at = (struct reader_place){.version = PLACE_VERSION};
    reader->walk.pagedef = NULL;
    reader->walk.waiting = NULL;
    reader->leaf->new_sheet = true;
}

static bool add_resources(struct reader *reader, uint64_t record, unsigned at_level, GError **error)
{
    struct bundle *bundle = records_object_at(reader->records, record, error);
    g_autoptr(Scope) scope =
        bundle ? scope_inside(reader->setup.scope, bundle_span(bundle), bundle, at_level, error)
               : NULL;

    if (scope)
        set_scope(reader, scope);
    return scope != NULL;
}

static bool read_resources(struct reader *reader, GError **error)
{
    if (level(reader) == 0 && reader->at.file_has_pages)
        begin_file(reader);
    return add_resources(reader, reader->records->held, level(reader), error);
}

static bool add_map(struct reader *reader, uint64_t record, bool in_use, GError **error)
{
    struct bundle *map = record ? records_object_at(reader->records, record, error) : NULL;

    return record == 0 || (map && setup_add_map(&reader->setup, map, in_use, error));
}

static bool read_map(struct reader *reader, GError **error)
{
    return add_map(reader, reader->records->held, false, error);
}

static bool invoke(struct reader *reader, GError **error)
{
    const struct field *field = &reader->records->field;
    struct condition condition = {0};

    if (!field_holds(field, 8, error))
        return false;
    if (field->id == FIELD_IDM) {
        condition.data = (struct map_action){MAP_NAMED, field_name(field)};
        return have_pagedef(reader, error) && act(reader, &condition, error);
    }
    if (!choose_medium(reader, &(struct map_action){MAP_NAMED, field_name(field)}, error))
        return false;

    /* A map with constant forms on all sides prints a sheet as soon as it is invoked. */
    const struct medium *medium = setup_medium(&reader->setup, false, error);
    return medium && (medium->capacity > 0 || finish_leaf(reader, false, error));
}

static bool add_mark(struct reader *reader, GError **error)
{
    struct field field = reader->records->field;

    field.id = field.id == FIELD_BNG ? FIELD_GROUP : field.id;
    field.place = (struct place){.level = reader->at.groups};
    return bundle_add(reader->leaf->fields, &field, error);
}

static bool begin_level(struct reader *reader, GError **error)
{
    const struct field *field = &reader->records->field;

    if (level(reader) == MOST_LEVELS)
        return field_fail(field, error, "documents and page groups are nested more than %d deep",
                          MOST_LEVELS);
    if (field->id == FIELD_BNG) {
        if (!add_mark(reader, error))
            return false;
        reader->at.groups++;
        return true;
    }
    reader->has_matter = true;
    reader->at.documents++;
    reader->leaf->new_sheet = true;
    return true;
}

static bool end_level(struct reader *reader, GError **error)
{
    struct reader_place *at = &reader->at;
    bool of_document = reader->records->field.id == FIELD_EDT;

    if (of_document ? at->documents == 0 : at->groups == 0)
        return field_fail(&reader->records->field, error, "it ends an object that has not begun");
    at->documents -= of_document;
    at->groups = of_document ? 0 : at->groups - 1;
    while (scope_level(reader->setup.scope) > level(reader))
        set_scope(reader, scope_outer(reader->setup.scope));
    return !of_document || choose_medium(reader, &(struct map_action){MAP_FIRST}, error);
}

static bool pass_over(struct reader *reader, GError **error)
{
    return true;
}

/* An index or a resource environment group changes nothing on paper. */
static bool pass_over_object(struct reader *reader, GError **error)
{
    g_autoptr(Bundle) object = bundle_new();

    return records_collect(reader->records, object, error);
}

static bool read_unknown(struct reader *reader, GError **error)
{
    const struct field *field = &reader->records->field;
    g_autofree char *name = field_acronym(field->id);

    notes_add(reader->notes, field->record, 0,
              "the structured field %s stands outside any page, and is passed over", name);
    return pass_over_object(reader, error);
}

static const struct handler {
    uint32_t id;
    bool (*read)(struct reader *reader, GError **error);
    bool ends_lines;
} handlers[] = {
    {FIELD_LINE, read_line},       {FIELD_BPG, read_page, true},   {FIELD_BDT, begin_level, true},
    {FIELD_EDT, end_level, true},  {FIELD_BNG, begin_level, true}, {FIELD_ENG, end_level, true},
    {FIELD_IMM, invoke, true},     {FIELD_IDM, invoke, true},      {FIELD_BMM, read_map, true},
    {FIELD_TLE, add_mark},         {FIELD_NOP, pass_over},         {FIELD_BPF, pass_over},
    {FIELD_EPF, pass_over},        {FIELD_LLE, pass_over},         {FIELD_BDI, pass_over_object},
    {FIELD_BSG, pass_over_object}, {FIELD_IPS, read_among_lines},  {FIELD_IPO, read_among_lines},
    {FIELD_IOB, read_among_lines}, {FIELD_PTX, read_among_lines},  {FIELD_BPT, read_among_lines},
    {FIELD_BII, read_among_lines}, {FIELD_BIM, read_among_lines},  {FIELD_BGR, read_among_lines},
    {FIELD_BBC, read_among_lines}, {FIELD_BOC, read_among_lines},
};

static struct handler handler_for(const struct field *field)
{
    for (size_t i = 0; i < G_N_ELEMENTS(handlers); i++)
        if (handlers[i].id == field->id)
            return handlers[i];
    if (scope_takes(field))
        return (struct handler){field->id, read_resources, true};
    return (struct handler){field->id, read_unknown};
}

/* A data set of resources alone prints a proof of each overlay and page segment. */
static bool make_proof(struct reader *reader, GError **error)
{
    struct scope *scope = reader->setup.scope;
    struct leaf *leaf = reader->leaf;
    struct measures size = {.width = 612, .height = 792};

    leaf->proof = scope_inline(scope, RESOURCE_OVERLAY, reader->overlay_proofs);
    if (leaf->proof)
        reader->overlay_proofs++;
    else
        leaf->proof =
            scope_inline(scope, RESOURCE_SEGMENT, reader->proofs - reader->overlay_proofs);
    if (!leaf->proof)
        return reader->proofs > 0 ||
               fail(error, FANFOLD_BAD_DATA,
                    "the data has no pages: a definition or font belongs in a folder that "
                    "--resources or RESOURCES= names");
    if (leaf->proof->kind == RESOURCE_OVERLAY &&
        !environment_size(leaf->proof->object, &size, error))
        return false;
    leaf->width = size.width;
    leaf->height = size.height;
    reader->proofs++;
    return finish_leaf(reader, false, error);
}

static bool read_end(struct reader *reader, GError **error)
{
    if (is_used(reader))
        return finish_leaf(reader, true, error);
    if (level(reader) > 0)
        notes_add(reader->notes, 0, 0,
                  "the data ends inside a document or page group, so pages may be missing");
    return reader->has_matter || reader->records->next == 1 || make_proof(reader, error);
}

bool reader_next(struct reader *reader, struct leaf **leaf, GError **error)
{
    for (bool ended = false; !reader->made && !ended;) {
        if (!records_read(reader->records, &ended, error))
            return false;

        struct handler handler =
            ended ? (struct handler){0, read_end} : handler_for(&reader->records->field);
        if (handler.ends_lines && is_used(reader))
            handler.read = end_lines;
        else if (handler.ends_lines && reader->walk.pagedef &&
                 !walk_restart(&reader->walk, &(struct map_action){MAP_SAME}, error))
            return false;
        if (!handler.read(reader, error))
            return false;
    }
    *leaf = g_steal_pointer(&reader->made);
    if (*leaf)
        (*leaf)->after = restart_point(reader);
    return true;
}

static bool restore(struct reader *reader, const void *restart, size_t size, GError **error)
{
    struct reader_place at = {0};

    memcpy(&at, restart, MIN(size, sizeof at));
    if (size < offsetof(struct reader_place, walk.seen) || at.version != PLACE_VERSION ||
        at.resource_count > MOST_GROUPS_KEPT || at.record == 0)
        return fail(error, FANFOLD_INVALID, "the restart point is not one of this release");

    for (size_t i = at.resource_count; i-- > 0;)
        if (!add_resources(reader, at.resource_records[i], at.resource_levels[i], error))
            return false;
    for (size_t i = SETUP_OWN_MAPS; i-- > 0;)
        if (!add_map(reader, at.setup.own_maps[i], false, error))
            return false;
    if (!add_map(reader, at.setup.own_medium, true, error))
        return false;
    reader->at = at;
    reader->records->next = at.record;
    reader->has_matter = true;
    return !at.has_lines || have_pagedef(reader, error);
}

bool reader_begin(struct reader *reader, unsigned spacing, const void *restart, size_t size,
                  GError **error)
{
    g_clear_pointer(&reader->made, leaf_free);
    leaf_free(reader->leaf);
    reader->leaf = leaf_new();
    reader->first_ink = SIZE_MAX;
    reader->has_matter = false;
    reader->proofs = reader->overlay_proofs = 0;
    reader->spacing = spacing;
    reader->records->next = 1;
    reader->records->held = 0;
    begin_file(reader);
    return !restart || restore(reader, restart, size, error);
}

struct reader *reader_new(struct records *records, struct shelf *shelf, struct notes *notes)
{
    struct reader *reader = g_new0(struct reader, 1);
    const struct fanfold_attrs *attrs = records->source->dataset->attrs;

    reader->records = records;
    reader->notes = notes;
    reader->libraries = scope_new(shelf);
    reader->setup = (struct setup){attrs, &reader->at.setup};
    reader->walk = (struct walk){.is_utf8 = shelf->is_utf8,
                                 .blank = codepage_is_ebcdic(shelf->codepage) ? EBCDIC_BLANK : ' ',
                                 .at = &reader->at.walk};
    reader->is_text =
        attrs_is(attrs, "RECFM", "TEXT") && carriage_kind(records->carriage) == CARRIAGE_NONE;
    return reader;
}

void reader_free(struct reader *reader)
{
    leaf_free(reader->made);
    leaf_free(reader->leaf);
    setup_forget(&reader->setup);
    scope_unref(reader->setup.scope);
    scope_unref(reader->libraries);
    g_free(reader);
}
