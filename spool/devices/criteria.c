/* The criteria of WS=, and how a group fares against each. */
#include "spool/devices/criteria.h"

#include <string.h>

/* A rank is 0 for the best match, more for a worse one, and NO_MATCH for none. */
#define NO_MATCH INT_MAX

static const struct {
    const char *brief, *keyword, *other;
} names[CRITERION_COUNT] = {
    [BY_CLASS] = {"Q", "CLASS", "QUEUE"},
    [BY_ROUTE] = {"R", "ROUTECDE", "DEST"},
    [BY_PRMODE] = {"PRM", "PRMODE", "PMD"},
    [BY_WRITER] = {"W", "WRITER"},
    [BY_FORMS] = {"F", "FORMS"},
    [BY_FCB] = {"FCB", "FCB", "C"},
    [BY_UCS] = {"UCS", "UCS", "T"},
    [BY_FLASH] = {"O", "FLASH", "FL"},
    [BY_BURST] = {"B", "BURST"},
    [BY_PRIORITY] = {"P", "PRIORITY"},
    [BY_LIMIT] = {"LIM", "LIMIT"},
    [BY_JOBNAME] = {"JOB", "JOBNAME"},
    [BY_CREATOR] = {"CR", "CREATOR", "OWNER"},
    [BY_RANGE] = {"RANGE", "RANGE"},
};

static void take_name(char name[static 9], const struct fanfold_attrs *attrs, const char *keyword)
{
    const char *value = fanfold_attrs_item(attrs, keyword, 0);

    if (value)
        g_strlcpy(name, value, 9);
}

void setup_take(struct setup *setup, const struct fanfold_attrs *attrs)
{
    take_name(setup->forms, attrs, "FORMS");
    take_name(setup->fcb, attrs, "FCB");
    take_name(setup->ucs, attrs, "UCS");
    take_name(setup->flash, attrs, "FLASH");
    setup->burst = fanfold_attrs_flag(attrs, "BURST", setup->burst);
}

bool setup_equal(const struct setup *a, const struct setup *b)
{
    return g_str_equal(a->forms, b->forms) && g_str_equal(a->fcb, b->fcb) &&
           g_str_equal(a->ucs, b->ucs) && g_str_equal(a->flash, b->flash) && a->burst == b->burst;
}

static bool find_criterion(const char *word, enum criterion *found, GError **error)
{
    for (*found = 0; *found < CRITERION_COUNT; ++*found)
        if (g_str_equal(word, names[*found].brief) || g_str_equal(word, names[*found].keyword) ||
            g_strcmp0(word, names[*found].other) == 0)
            return true;
    return fail(error, FANFOLD_INVALID,
                "WS has no criterion %s; expected Q, R, PRM, W, F, FCB, UCS, O, B, P, LIM, JOB, "
                "CR or RANGE",
                word);
}

static void drop(struct criteria *criteria, enum criterion criterion)
{
    unsigned kept = 0;
    unsigned slash = criteria->before_slash;

    for (unsigned i = 0; i < criteria->count; i++) {
        if (criteria->order[i] != criterion)
            criteria->order[kept++] = criteria->order[i];
        else if (i < slash)
            criteria->before_slash--;
    }
    criteria->count = kept;
}

static bool add_words(struct criteria *criteria, const char *list, bool before_slash,
                      GError **error)
{
    g_auto(GStrv) words = g_strsplit_set(list, "(), ", -1);
    enum criterion criterion;

    for (char **word = words; *word; word++) {
        if (!**word)
            continue;
        if (!find_criterion(*word + (**word == '-'), &criterion, error))
            return false;
        drop(criteria, criterion);
        if (**word == '-')
            continue;
        criteria->order[criteria->count++] = criterion;
        if (before_slash)
            criteria->before_slash = criteria->count;
    }
    return true;
}

bool criteria_set_order(struct criteria *criteria, const char *text, GError **error)
{
    g_autofree char *upper = g_ascii_strup(text, -1);
    g_auto(GStrv) halves = g_strsplit(upper, "/", -1);
    guint count = g_strv_length(halves);

    if (count > 2)
        return fail(error, FANFOLD_INVALID, "WS takes one slash at most, as in WS=(Q,R/F)");
    if (!strchr(text, '-'))
        criteria->count = criteria->before_slash = 0;
    else if (g_regex_match_simple("[(,/] *[A-Z]", upper, 0, 0))
        return fail(error, FANFOLD_INVALID, "WS takes a whole list, or only removals such as -F");
    for (guint i = 0; i < count; i++)
        if (!add_words(criteria, halves[i], i == 0, error))
            return false;

    /* A printer never takes a class, route or process mode that is not its own. */
    criteria->required = 0;
    for (unsigned i = 0; i < criteria->count; i++)
        if (i < criteria->before_slash || criteria->order[i] <= BY_PRMODE)
            criteria->required |= 1U << criteria->order[i];
    return true;
}

char *criteria_order_text(const struct criteria *criteria)
{
    GString *text = g_string_new("(");

    for (unsigned i = 0; i < criteria->count; i++) {
        if (i > 0 || criteria->before_slash == 0)
            g_string_append_c(text, i == criteria->before_slash ? '/' : ',');
        g_string_append(text, names[criteria->order[i]].brief);
    }
    return g_string_free(g_string_append_c(text, ')'), false);
}

bool span_parse(const char *text, struct span *span)
{
    g_auto(GStrv) ends = g_strsplit(text, "-", 2);

    if (!ends[0] || !g_ascii_string_to_unsigned(ends[0], 10, 0, UINT64_MAX, &span->least, NULL))
        return false;
    span->most = ends[1] ? UINT64_MAX : span->least;
    return !ends[1] || g_str_equal(ends[1], "*") ||
           g_ascii_string_to_unsigned(ends[1], 10, span->least, UINT64_MAX, &span->most, NULL);
}

static int rank_if(bool matches)
{
    return matches ? 0 : NO_MATCH;
}

static int rank_in_list(GStrv patterns, const char *value)
{
    for (int i = 0; patterns[i]; i++)
        if (g_pattern_match_simple(patterns[i], value))
            return i;
    return NO_MATCH;
}

static bool within(const struct span *span, uint64_t number)
{
    return number >= span->least && number <= span->most;
}

bool criteria_go_by_setup(const struct criteria *criteria)
{
    bool any_size = criteria->records.least == 0 && criteria->records.most == UINT64_MAX &&
                    criteria->pages.least == 0 && criteria->pages.most == UINT64_MAX;

    return !(criteria->required & ~CRITERIA_OF_SETUP & ~(any_size ? 1U << BY_LIMIT : 0));
}

static int rank_class(const char *classes, char class)
{
    const char *found = strchr(classes, *classes == '*' ? '*' : class);

    return found ? (int)(found - classes) : NO_MATCH;
}

bool criteria_take_page_mode(const struct criteria *criteria)
{
    return rank_in_list(criteria->prmodes, "PAGE") != NO_MATCH;
}

static int rank_prmode(const struct criteria *criteria, const struct group *group)
{
    int rank = rank_in_list(criteria->prmodes, group->prmode);
    const bool asks_for_it = group->wants_3800 || g_str_equal(group->dest, criteria->printer);

    if (rank == NO_MATCH && asks_for_it && g_str_equal(group->prmode, "LINE"))
        return rank_in_list(criteria->prmodes, "PAGE");
    return rank;
}

static int rank_image(const char *mounted, const char *needed)
{
    return rank_if(!*needed || g_str_equal(mounted, needed));
}

static int rank(const struct criteria *criteria, const struct setup *setup,
                enum criterion criterion, const struct group *group)
{
    switch (criterion) {
    case BY_CLASS:
        return rank_class(criteria->classes, group->class);
    case BY_ROUTE:
        return g_str_equal(group->dest, criteria->printer)
                   ? 0
                   : rank_in_list(criteria->routes, group->dest);
    case BY_PRMODE:
        return rank_prmode(criteria, group);
    case BY_WRITER:
        return rank_if(g_pattern_match_simple(criteria->writer ?: "", group->writer));
    case BY_FORMS:
        if (g_str_equal(setup->forms, group->forms))
            return 0;
        return rank_in_list(criteria->forms, group->forms) == NO_MATCH ? NO_MATCH : 1;
    case BY_FCB:
        return rank_image(setup->fcb, group->fcb);
    case BY_UCS:
        return rank_image(setup->ucs, group->ucs);
    case BY_FLASH:
        return rank_image(setup->flash, group->flash);
    case BY_BURST:
        return rank_if(setup->burst == group->burst);
    case BY_LIMIT:
        return rank_if(within(&criteria->records, group->records) &&
                       within(&criteria->pages, group->pages));
    case BY_JOBNAME:
        return rank_if(g_pattern_match_simple(criteria->job_name ?: "*", group->job_name));
    case BY_CREATOR:
        return rank_if(g_pattern_match_simple(criteria->creator ?: "*", group->owner));
    case BY_RANGE:
        return rank_if(within(&criteria->jobs, group->job_number));
    default:
        return -group->priority;
    }
}

static enum criterion first_failed(const struct criteria *criteria, const struct group *group,
                                   unsigned mask)
{
    enum criterion criterion = 0;

    while (criterion < CRITERION_COUNT &&
           (!(mask & 1U << criterion) ||
            rank(criteria, &criteria->setup, criterion, group) != NO_MATCH))
        criterion++;
    return criterion;
}

const char *criteria_refusal(const struct criteria *criteria, const struct group *group,
                             unsigned mask)
{
    enum criterion failed = first_failed(criteria, group, mask & criteria->required);

    return failed < CRITERION_COUNT ? names[failed].keyword : NULL;
}

bool criteria_met(const struct criteria *criteria, const struct group *group, unsigned mask)
{
    return first_failed(criteria, group, mask) == CRITERION_COUNT;
}

int criteria_prefer(const struct criteria *criteria, const struct setup *mounted,
                    const struct group *a, const struct group *b)
{
    for (unsigned i = 0; i < criteria->count; i++) {
        enum criterion criterion = criteria->order[i];

        /* After the slash, the order within these lists does not count. */
        if (i >= criteria->before_slash && criterion <= BY_PRMODE)
            continue;

        int first = rank(criteria, mounted, criterion, a);
        int second = rank(criteria, mounted, criterion, b);
        if (first != second)
            return first < second ? -1 : 1;
    }
    return 0;
}
