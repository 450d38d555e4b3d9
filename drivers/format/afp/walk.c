/* Follows the chains of LNDs, and tests conditions. */
#include "drivers/format/afp/walk.h"

#include "lib/bytes.h"

static const struct data_map *current_map(const struct walk *walk)
{
    return &walk->pagedef->maps[walk->at->map];
}

/* LND 0 begins a new page. False if that had to be done, or the page is too short for the LND. */
static bool go_to(struct walk *walk, unsigned number)
{
    const struct data_map *map = current_map(walk);
    const struct measures *page = &map->environment.page;
    const struct lnd *lnd = &map->lnds[MAX(number, 1)];
    struct walk_place *at = walk->at;
    bool relative = lnd->flags & LND_RELATIVE;

    if (number == 0)
        at->baseline = 0;
    at->lnd = MAX(number, 1);
    if (relative)
        at->baseline += lnd->b;
    else if (lnd->flags & LND_SETS_B)
        at->baseline = lnd->b;

    float extent = lnd->i_angle % 180 == 0 ? page->height : page->width;
    if (number > 0 && relative && at->baseline > extent)
        return go_to(walk, 0);
    return number > 0;
}

static void space(struct walk *walk, unsigned lines, bool *new_page)
{
    for (; lines > 0 && !*new_page; lines--) {
        const struct lnd *lnd = &current_map(walk)->lnds[walk->at->lnd];

        if (walk->at->lnd == 0)
            go_to(walk, 0);
        else
            *new_page = !go_to(walk, lnd->flags & LND_SPACE_ENDS_PAGE ? 0 : lnd->next_space);
    }
}

static bool skip(struct walk *walk, unsigned channel, bool *new_page)
{
    const struct data_map *map = current_map(walk);

    for (size_t steps = 0; steps <= 2 * map->count; steps++) {
        unsigned from = walk->at->lnd;
        const struct lnd *lnd = &map->lnds[from];
        /* From a line that has this channel itself, only going back up is a new page. */
        bool ends = (lnd->flags & LND_SKIP_ENDS_PAGE) &&
                    (lnd->channel != channel || lnd->next_skip <= from);
        float baseline = walk->at->baseline;

        if (!go_to(walk, ends ? 0 : lnd->next_skip)) {
            *new_page |= from != 0;
            baseline = 0;
        }
        if (map->lnds[walk->at->lnd].channel == channel)
            return true;
        /* A line that is passed over takes no room. */
        walk->at->baseline = baseline;
    }
    return false;
}

static bool move(struct walk *walk, struct motion motion, const struct field *record,
                 bool *new_page, GError **error)
{
    if (motion.channel == 0)
        space(walk, motion.lines, new_page);
    else if (!skip(walk, motion.channel, new_page))
        return field_fail(record, error, "it skips to channel %u, which data map %s of %s lacks",
                          motion.channel, current_map(walk)->name.text, walk->pagedef->label);
    return true;
}

/* Both are as if padded with blanks. */
static int compare(struct parts field, const struct condition *condition, uint8_t blank)
{
    for (size_t i = 0; i < MAX(field.left, condition->length); i++) {
        uint8_t mine = i < field.left ? field.at[i] : blank;
        uint8_t theirs = i < condition->length ? (uint8_t)condition->string[i] : blank;

        if (mine != theirs)
            return mine < theirs ? -1 : 1;
    }
    return 0;
}

static bool note_change(struct walk *walk, const struct ccp *ccp, struct parts field)
{
    uint64_t hash = 0xCBF29CE484222325; /* FNV-1a */

    if (ccp->memory < 0 || field.left == 0)
        return false;
    for (size_t i = 0, length = bytes_trim(field.at, field.left, walk->blank); i < length; i++)
        hash = (hash ^ field.at[i]) * 0x100000001B3;

    uint64_t before = walk->at->seen[ccp->memory];
    walk->at->seen[ccp->memory] = hash;
    return before != 0 && before != hash;
}

static const struct condition *first_true(struct walk *walk, const struct ccp *ccp,
                                          struct parts field)
{
    /* Whether each holds for a field that is less than, equal to and more than the string. */
    static const bool holds[][3] = {
        [IS_EQUAL] = {false, true, false},   [IS_LESS] = {true, false, false},
        [IS_AT_MOST] = {true, true, false},  [IS_MORE] = {false, false, true},
        [IS_AT_LEAST] = {false, true, true}, [IS_UNEQUAL] = {true, false, true},
    };
    bool changed = note_change(walk, ccp, field);

    for (size_t i = 0; i < ccp->count; i++) {
        const struct condition *condition = &ccp->conditions[i];
        enum comparison comparison = condition->comparison;

        if (comparison == IS_ANY || (comparison == IS_CHANGED && changed) ||
            (comparison != IS_CHANGED && field.left > 0 &&
             holds[comparison][compare(field, condition, walk->blank) + 1]))
            return condition;
    }
    return NULL;
}

/* The first condition that acts. All are tested, since each must see every value of its field. */
static const struct condition *test(struct walk *walk, const struct field *record)
{
    const struct lnd *lnds = current_map(walk)->lnds;
    const struct condition *acting = NULL;

    for (unsigned n = walk->at->lnd; n != 0; n = lnds[n].test) {
        for (const struct ccp *ccp = lnds[n].ccp; ccp; ccp = ccp->next) {
            struct parts field = record_columns(field_parts(record, 0), walk->is_utf8,
                                                lnds[n].start, lnds[n].length);
            const struct condition *found = first_true(walk, ccp, field);

            if (found && !acting && (found->medium.choice || found->data.choice) &&
                (found->after || record->record > walk->at->quiet_until))
                acting = found;
        }
    }
    return acting;
}

static bool end_page(struct walk *walk, struct step *step, uint64_t again,
                     const struct condition *acting)
{
    step->ends_page = true;
    step->again = again;
    step->acting = acting;
    walk->waiting = NULL;
    return true;
}

/* Tests the record at its LND, and prints it there unless a condition sends it elsewhere. */
static void arrive(struct walk *walk, const struct field *record, size_t fields, bool used,
                   struct step *step)
{
    if (walk->at->lnd == 0)
        go_to(walk, 0);

    uint8_t subpage = current_map(walk)->lnds[walk->at->lnd].subpage;
    if (used && subpage != walk->subpage && walk->waiting) {
        end_page(walk, step, record->record, walk->waiting);
        return;
    }
    if (!used || subpage != walk->subpage || walk->subpage_record == 0) {
        walk->subpage = subpage;
        walk->subpage_record = record->record;
        walk->subpage_fields = fields;
    }

    const struct condition *acting = test(walk, record);
    if (acting && !acting->after) {
        walk->at->quiet_until = record->record;
        step->takes_back = acting->of_subpage;
        end_page(walk, step, acting->of_subpage ? walk->subpage_record : record->record, acting);
        return;
    }
    step->prints = true;
    step->place = walk_here(walk);
    if (acting && !acting->of_subpage)
        end_page(walk, step, 0, acting);
    else if (acting && !walk->waiting)
        walk->waiting = acting;
}

bool walk_record(struct walk *walk, const struct line *line, const struct field *record,
                 size_t fields, bool used, struct step *step, GError **error)
{
    struct walk_place *at = walk->at;
    bool new_page = false;

    *step = (struct step){0};
    if (line->moves_first && !at->moved && !at->no_spacing) {
        if (!move(walk, line->motion, record, &new_page, error))
            return false;
        if (new_page && used) {
            at->moved = true;
            return end_page(walk, step, record->record, walk->waiting);
        }
    }
    at->moved = at->no_spacing = false;
    if (line->prints)
        arrive(walk, record, fields, used, step);
    if (step->ends_page || line->moves_first)
        return true;

    /* A machine code counts from the first line, but a skip may stop at it. */
    if (at->lnd == 0 && line->motion.lines > 0)
        go_to(walk, 0);
    if (!move(walk, line->motion, record, &new_page, error))
        return false;
    return !new_page || end_page(walk, step, 0, walk->waiting);
}

struct place walk_here(const struct walk *walk)
{
    const struct walk_place *at = walk->at;

    if (at->lnd == 0)
        return (struct place){.lnd = 1, .baseline = current_map(walk)->lnds[1].b};
    return (struct place){.lnd = at->lnd, .baseline = at->baseline};
}

bool walk_restart(struct walk *walk, const struct map_action *action, GError **error)
{
    const struct pagedef *pagedef = walk->pagedef;
    struct walk_place *at = walk->at;
    size_t map = at->map;

    if (action->choice == MAP_FIRST || action->choice == MAP_NAMED)
        map = 0;
    if (action->choice == MAP_NEXT)
        map = (map + 1) % pagedef->count;
    while (action->choice == MAP_NAMED &&
           !g_str_equal(pagedef->maps[map].name.text, action->name.text))
        if (++map == pagedef->count)
            return fail(error, FANFOLD_BAD_DATA, "%s has no data map %s", pagedef->label,
                        action->name.text);

    if (map != at->map)
        memset(at->seen, 0, sizeof at->seen);
    at->map = map;
    at->lnd = 0;
    at->baseline = 0;
    at->moved = at->no_spacing = false;
    walk->waiting = NULL;
    walk->subpage_record = 0;
    return true;
}
