/* Makes the page at any position. To reach a page it formats, without output, from the nearest
 * mark: backspace, forward space, reprint and restart are all this one move. */
#include "fss/fsa/pager.h"

#include "fss/fsa/marks.h"
#include "fss/fsa/source.h"
#include "fss/fsa/work.h"

#define MOST_WARNINGS 100

struct pager {
    struct source source;
    struct work *work;
    void *state; /* the formatter's */
    bool in_pass;
    unsigned transmission, spacing;
    uint64_t page; /* pages of the pass that lie behind */
};

/* Pages may be formatted more than once, but the owner hears of each fault once. */
static void warn(struct fanfold_source *source, const char *text)
{
    struct pager *pager = (struct pager *)source;
    struct work *work = pager->work;

    if (!work->warnings)
        work->warnings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    if (work->fully_warned || g_hash_table_size(work->warnings) > MOST_WARNINGS ||
        !g_hash_table_add(work->warnings, g_strdup(text)))
        return;
    if (g_hash_table_size(work->warnings) > MOST_WARNINGS)
        text = "there are more than " G_STRINGIFY(
            MOST_WARNINGS) " warnings about this data set, and the rest are left out";

    g_autofree char *described = work_describe_fault(work, text);
    fsi_message(pager->source.fsi, work->dataset->id, FSI_WARNING, "%s", described);
}

void pager_close(struct fsa *fsa, const struct work *work)
{
    struct pager *pager = fsa->pager;

    if (!pager || (work && pager->work != work))
        return;
    inbox_watch(&fsa->inbox, "formatter");
    fsa->formatter->close(pager->state);
    inbox_unwatch(&fsa->inbox, FANFOLD_OK);
    pager->work->fully_warned |= pager->work->planned;
    source_clear(&pager->source);
    g_clear_pointer(&fsa->pager, g_free);
}

enum fanfold_result pager_open(struct fsa *fsa, struct work *work)
{
    const struct fanfold_formatter *formatter = fsa->formatter;

    if (fsa->pager && fsa->pager->work == work)
        return FANFOLD_OK;
    pager_close(fsa, NULL);

    struct pager *pager = g_new0(struct pager, 1);
    source_init(&pager->source, fsa->fsi, work->dataset, fsa->start->parameters);
    pager->source.shown.warn = warn;
    pager->work = work;

    enum fanfold_result result =
        WATCHED(&fsa->inbox, "formatter", formatter->open(&pager->source.shown, &pager->state));
    if (result != FANFOLD_OK) {
        source_clear(&pager->source);
        g_free(pager);
        return result == FANFOLD_END ? FANFOLD_BAD_DATA : result;
    }
    fsa->pager = pager;
    work_count_copies(work, formatter->has_copy_groups && formatter->has_copy_groups(pager->state));
    return FANFOLD_OK;
}

static enum fanfold_result begin_at(struct fsa *fsa, const struct position *position,
                                    const struct mark *mark)
{
    struct pager *pager = fsa->pager;
    const struct fanfold_pass pass = {
        .copy = position->copies + 1,
        .repeat = work_repeat(pager->work, position->transmission),
        .spacing = mark->spacing,
        .copy_mark = work_copy_mark(pager->work, position->transmission),
    };

    if (mark->size == 0)
        pager->source.shown.seek(&pager->source.shown, 1);

    enum fanfold_result result = WATCHED(
        &fsa->inbox, "formatter",
        fsa->formatter->begin(pager->state, &pass, mark->size ? mark->bytes : NULL, mark->size));
    pager->in_pass = result == FANFOLD_OK;
    pager->transmission = position->transmission;
    pager->spacing = mark->spacing;
    pager->page = mark->page;
    return result;
}

static bool make_mark(struct fsa *fsa, unsigned spacing, struct mark *mark)
{
    const struct pager *pager = fsa->pager;

    *mark = (struct mark){.page = pager->page, .record = pager->source.last, .spacing = spacing};

    size_t size = pager->page > 0 && fsa->formatter->mark
                      ? fsa->formatter->mark(pager->state, mark->bytes)
                      : 0;
    mark->size = size <= sizeof mark->bytes ? size : 0;
    return pager->page == 0 || mark->size > 0;
}

static enum fanfold_result step(struct fsa *fsa, struct fanfold_page **page)
{
    struct pager *pager = fsa->pager;
    struct mark mark;

    if (marks_wanted(pager->work, pager->page) && make_mark(fsa, pager->spacing, &mark))
        marks_add(pager->work, &mark);

    enum fanfold_result result =
        WATCHED(&fsa->inbox, "formatter", fsa->formatter->next_page(pager->state, page));
    if (result == FANFOLD_OK)
        pager->page++;
    else
        pager->in_pass = false;
    return result;
}

static enum fanfold_result go_to(struct fsa *fsa, struct work *work, const struct position *target)
{
    enum fanfold_result result = pager_open(fsa, work);

    if (result != FANFOLD_OK)
        return result;
    marks_select(work, target->transmission, fsa->spacing);

    const struct pager *pager = fsa->pager;
    const struct mark *mark = marks_nearest(work, target->page);
    if (!pager->in_pass || pager->transmission != target->transmission ||
        pager->page > target->page || pager->page < mark->page || pager->spacing != mark->spacing)
        result = begin_at(fsa, target, mark);
    if (result == FANFOLD_INVALID && mark->size > 0) {
        marks_add(work, &(struct mark){.spacing = mark->spacing});
        result = begin_at(fsa, target, marks_nearest(work, 0));
    }
    while (result == FANFOLD_OK && pager->page < target->page)
        result = step(fsa, NULL);
    return result;
}

enum fanfold_result pager_find(struct fsa *fsa, struct work *work, struct position *position)
{
    enum fanfold_result result = go_to(fsa, work, position);

    if (result != FANFOLD_OK && result != FANFOLD_END)
        return result;
    position->page = fsa->pager->page;
    position->record = fsa->pager->source.last;
    return result == FANFOLD_OK ? step(fsa, NULL) : result;
}

bool pager_overshoots(struct fsa *fsa, struct work *work, const struct position *position)
{
    if (position->page == 0 || position->phase > PHASE_BODY || position->over || position->cut)
        return false;

    enum fanfold_result result = go_to(fsa, work, position);
    return (result == FANFOLD_OK || result == FANFOLD_END) &&
           fsa->pager->source.last > position->record;
}

/* New spacing changes where pages break, so it starts at a mark, from which they are counted. */
static enum fanfold_result change_spacing(struct fsa *fsa, struct work *work,
                                          const struct position *at)
{
    struct mark mark;

    if (fsa->pager->spacing == fsa->spacing || !make_mark(fsa, fsa->spacing, &mark))
        return FANFOLD_OK;
    marks_add(work, &mark);
    return go_to(fsa, work, at);
}

static enum fanfold_result body_page(struct fsa *fsa, struct work *work, const struct position *at,
                                     bool afresh, struct fanfold_page **page)
{
    enum fanfold_result result = at->over ? FANFOLD_END : go_to(fsa, work, at);

    if (result == FANFOLD_OK && afresh)
        result = change_spacing(fsa, work, at);
    return result == FANFOLD_OK ? step(fsa, page) : result;
}

/* False if the phase has no separator here. */
static bool choose_separator(const struct work *work, const struct position *at,
                             struct fanfold_separator *separator)
{
    const struct group *group = work->group;
    uint32_t flags = work->dataset->flags;

    /* A group that is cut short before its first page prints nothing at all. */
    if (at->cut && group->put == 0)
        return false;
    switch (at->phase) {
    case PHASE_JOB_HEADER:
        separator->kind = FANFOLD_SEPARATOR_JOB_HEADER;
        separator->text = group->news;
        return group->news || (flags & FSI_DATASET_JOB_HEADER);
    case PHASE_NOTE:
        separator->kind = FANFOLD_SEPARATOR_MESSAGE;
        separator->text = at->note ? work->notes->pdata[at->note - 1] : NULL;
        return separator->text;
    case PHASE_DATASET_HEADER:
        separator->kind = FANFOLD_SEPARATOR_DATASET;
        return (flags & FSI_DATASET_HEADER) && at->page == 0 && !at->over;
    default:
        separator->kind = FANFOLD_SEPARATOR_JOB_TRAILER;
        separator->text = work_is_news(work) ? group->news : NULL;
        return at->cut ? at->trailer : flags & FSI_DATASET_JOB_TRAILER;
    }
}

static enum fanfold_result separator_page(struct fsa *fsa, const struct work *work,
                                          const struct position *at, struct fanfold_page **page)
{
    struct fanfold_separator separator = {
        .dataset = work->dataset,
        .parameters = fsa->start->parameters,
        .copy = at->copies + 1,
        .copy_mark = work_copy_mark(work, at->transmission),
        .continued = work->group->part > 0,
    };

    if (!fsa->formatter->separator || !choose_separator(work, at, &separator))
        return FANFOLD_END;
    return WATCHED(&fsa->inbox, "formatter",
                   fsa->formatter->separator(&separator, at->index, page));
}

enum fanfold_result pager_page(struct fsa *fsa, struct work *work, const struct position *at,
                               bool afresh, struct fanfold_page **page, struct position *after)
{
    bool body = at->phase == PHASE_BODY;
    enum fanfold_result result =
        body ? body_page(fsa, work, at, afresh, page) : separator_page(fsa, work, at, page);

    *after = *at;
    after->jumped = false;
    if (result == FANFOLD_OK && body) {
        after->page++;
        after->record = fsa->pager->source.last;
    } else {
        after->index++;
    }
    return result;
}
