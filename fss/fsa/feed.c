/* Feeds the device: decides which page is next, makes it and puts it. */
#include "fss/fsa/feed.h"

#include "fss/fsa/device.h"
#include "fss/fsa/intake.h"
#include "fss/fsa/pager.h"
#include "fss/fsa/path.h"
#include "fss/fsa/work.h"

#include <inttypes.h>

bool feed_is_skipping(const struct fsa *fsa)
{
    const struct group *last = fsa->groups.tail ? fsa->groups.tail->data : NULL;

    return last && last->skip > 0;
}

static enum feed_outcome outcome_of(struct fsa *fsa, enum fanfold_result result)
{
    return device_did(fsa, result) || fsa->failure ? FEED_MOVED : FEED_BLOCKED;
}

/* ---- Opening a group in the device ---- */

static enum fanfold_result begin_group(struct fsa *fsa, struct group *group)
{
    uint64_t pages = 0;
    enum fanfold_result result = DEVICE_CALL(fsa, begin_group, &group->shown, &pages);

    if (result == FANFOLD_OK) {
        group->stage = GROUP_OPEN;
        group->skip = pages > group->put ? pages - group->put : 0;
    }
    return result;
}

static enum fanfold_result ask_restore(struct fsa *fsa, struct group *group)
{
    uint64_t pages = group->put;
    size_t size;
    const void *state = g_bytes_get_data(group->device_state, &size);

    if (group->foreign)
        return FANFOLD_NOT_FOUND;
    /* With no restore, the pages are on paper, and the rest simply follows them. */
    if (!fsa->driver->restore)
        return group->was_ending ? FANFOLD_NOT_FOUND : begin_group(fsa, group);

    enum fanfold_result result = DEVICE_CALL(fsa, restore, &group->shown, state, size, &pages);
    if (result != FANFOLD_OK)
        return result;
    if (pages < group->put)
        return fanfold_fail(FANFOLD_PROTOCOL,
                            "the driver restored %" PRIu64 " pages of the %" PRIu64 " it had saved",
                            pages, group->put);
    group->stage = GROUP_OPEN;
    group->skip = group->was_ending ? 0 : pages - group->put;
    return FANFOLD_OK;
}

static enum feed_outcome restore_group(struct fsa *fsa, struct work *work)
{
    struct group *group = work->group;
    enum fanfold_result result = ask_restore(fsa, group);
    bool gone = result == FANFOLD_NOT_FOUND || result == FANFOLD_BAD_DATA;
    bool handed_over = result == FANFOLD_NOT_FOUND && group->was_ending && !group->foreign;

    if (!gone && result != FANFOLD_OK)
        return outcome_of(fsa, result);
    if (gone)
        group->stage = GROUP_ENDED;
    if (gone && !handed_over && !(work->stacked.cut && work->verdict == FSI_RELEASE_DONE)) {
        const struct cut restart = {
            FSI_RELEASE_INCOMPLETE | FSI_RELEASE_CHECKPOINT_INVALID | FSI_RELEASE_RESTART_GROUP,
            work->stacked, "the printer no longer has what it had printed of this output"};

        fsi_message(fsa->fsi, work->dataset->id, FSI_INFO, "%s, so it starts again",
                    restart.reason);
        work_cut(fsa, work, &restart);
    }
    work->planned = gone || group->was_ending;
    return FEED_MOVED;
}

/* ---- Planning ---- */

static const struct side *last_put(const struct fsa *fsa)
{
    const GList *last = fsa->buffer.tail ? fsa->buffer.tail : fsa->path.tail;

    return last ? last->data : NULL;
}

static bool sheet_is_open(const struct fsa *fsa, const struct group *group)
{
    const struct side *side = last_put(fsa);

    return side && side->work->group == group ? side->front : group->stacked_front;
}

static struct fanfold_page *blank_back(struct fanfold_page *like)
{
    struct fanfold_page *page = fanfold_page_new(like->width, like->height);

    page->paper = like->paper;
    page->duplex = like->duplex ? like->duplex : FANFOLD_DUPLEX_LONG_EDGE;
    page->back = true;
    page->lines = like->lines;
    fanfold_pool_unref(like->pool);
    return page;
}

/* After a jump, sheets must stay whole: an open one gets a blank back, and a back side is
 * printed with its front. */
static void plan_page(struct fsa *fsa, struct side *side, struct fanfold_page *page)
{
    struct work *work = side->work;

    if (side->at.jumped && sheet_is_open(fsa, work->group)) {
        side->filler = true;
        side->after = side->at;
        page = blank_back(page);
    } else if (side->at.jumped && page->back && side->at.phase == PHASE_BODY && side->at.page > 0) {
        work->next.page--;
        work->next.jumped = false;
        fanfold_pool_unref(page->pool);
        return;
    }
    side->back = page->back;
    side->front = page->duplex != FANFOLD_SIMPLEX && !page->back;
    work->duplex = page->duplex != FANFOLD_SIMPLEX;
    work->next = side->after;
    path_plan(fsa, side);
    fsa->page = page;
}

static void finish_planning(struct fsa *fsa, struct work *work)
{
    work->planned = true;
    pager_close(fsa, work);
    if (work->copy_mark && (work->dataset->flags & FSI_DATASET_MARK_COPY))
        fsa->copy_mark = MAX(fsa->copy_mark, work_copy_mark(work, work->next.transmission));
}

static void reject(struct fsa *fsa, struct work *work, struct position position, bool trailer)
{
    g_autofree char *reason = g_strdup(fanfold_error_message());

    path_discard_planned(fsa);
    work_reject(fsa, work, position, reason, trailer && work->group->has_header);
}

static void plan_next(struct fsa *fsa, struct work *work)
{
    /* Opened before the header, so that a job with a wrong FCB or font prints nothing. */
    enum fanfold_result result = work->next.over ? FANFOLD_OK : pager_open(fsa, work);

    while (result == FANFOLD_OK && work->next.phase != PHASE_END) {
        struct side side = {.work = work, .at = work->next};
        struct fanfold_page *page = NULL;

        result = pager_page(fsa, work, &side.at, true, &page, &side.after);
        if (result == FANFOLD_OK) {
            work->group->has_header |= side.at.phase == PHASE_JOB_HEADER;
            plan_page(fsa, &side, page);
            return;
        }
        if (result == FANFOLD_END) {
            work_next_phase(work, &work->next);
            result = FANFOLD_OK;
        }
    }
    if (result == FANFOLD_OK)
        finish_planning(fsa, work);
    else
        reject(fsa, work, work->next, true);
}

/* ---- Putting ---- */

static bool make_again(struct fsa *fsa, const struct side *side)
{
    struct position after;
    enum fanfold_result result = pager_page(fsa, side->work, &side->at, false, &fsa->page, &after);

    if (result == FANFOLD_END)
        fanfold_fail(FANFOLD_BAD_DATA, "page %" PRIu64 " could not be formatted a second time",
                     side->at.page + 1);
    if (result != FANFOLD_OK)
        fsa->page = NULL;
    else if (side->filler)
        fsa->page = blank_back(fsa->page);
    return result == FANFOLD_OK;
}

static enum fanfold_result put_page(struct fsa *fsa, const struct side *side)
{
    struct group *group = side->work->group;
    bool body = side->at.phase == PHASE_BODY && !side->filler;
    struct position shown = side->at;

    shown.page += body;
    if (body && (group->first_body == 0 || group->first_body > group->put))
        group->first_body = group->put + 1;
    if (group->skip > 0) {
        group->skip--;
        return FANFOLD_OK;
    }

    const struct interval *interval = &side->work->interval;
    const struct fanfold_place place = {
        .group = &group->shown,
        .dataset = side->work->dataset,
        .sequence = group->put + 1,
        .page = body ? shown.page : 0,
        .copy = path_copy(side->work, &shown),
        .opens_dataset = body && (shown.page == 1 || group->first_body == group->put + 1),
        .checkpoint_pages = interval->mode == FSI_CHECKPOINT_BY_PAGES ? interval->length : 0,
    };
    return WATCHED(&fsa->inbox, "put_page", fsa->driver->put_page(fsa->device, fsa->page, &place));
}

static enum feed_outcome put_planned(struct fsa *fsa)
{
    const struct side *side = fsa->planned.head->data;
    struct group *group = side->work->group;
    enum fanfold_result result = FANFOLD_OK;

    if (fsa->condition == FANFOLD_DEVICE_JAMMED && group->skip == 0)
        return FEED_BLOCKED;
    if (!fsa->page && !make_again(fsa, side))
        result = FANFOLD_BAD_DATA;
    if (result == FANFOLD_OK && group->stage == GROUP_NEW)
        result = begin_group(fsa, group);
    if (result == FANFOLD_OK)
        result = put_page(fsa, side);
    if (result == FANFOLD_OK)
        path_put(fsa);
    if (result != FANFOLD_BAD_DATA)
        return outcome_of(fsa, result);
    reject(fsa, side->work, side->at, false);
    return FEED_MOVED;
}

/* ---- Deciding what comes next ---- */

static struct work *first_unplanned(const struct fsa *fsa)
{
    for (GList *link = fsa->works.head; link; link = link->next)
        if (!((const struct work *)link->data)->planned)
            return link->data;
    return NULL;
}

/* The group of the last page put, if that was its last and it has not been flushed. */
static struct group *group_to_flush(const struct fsa *fsa, const struct work *coming)
{
    const struct side *last = last_put(fsa);
    struct group *group = last ? last->work->group : NULL;

    if (!group || group->flushed || !group->whole || (coming && coming->group == group))
        return NULL;
    return group;
}

/* The device may have more pages than the group has now, if a form has changed in between. They
 * count in its status, so each needs a side. */
static bool pass_surplus_page(struct fsa *fsa)
{
    struct group *last = g_queue_peek_tail(&fsa->groups);

    if (!feed_is_skipping(fsa) || !last->whole)
        return false;

    struct work *work = g_queue_peek_tail(&last->works);
    path_plan(fsa, &(struct side){.work = work, .at = work->next, .after = work->next});
    path_put(fsa);
    last->skip--;
    return true;
}

/* A halted printer still finishes with a group that the operator has cut short. */
static bool is_held(const struct fsa *fsa, const struct side *side, const struct work *work)
{
    bool ending = side ? side->at.cut : work && work->next.cut;

    return (fsa->halted && !ending) || fsa->at_end_of_data || path_is_full(fsa);
}

enum feed_outcome feed_step(struct fsa *fsa)
{
    const struct side *side = g_queue_peek_head(&fsa->planned);
    struct work *work = side ? side->work : first_unplanned(fsa);
    struct group *finished = group_to_flush(fsa, work);

    if (fsa->clearing || fsa->cleared)
        return FEED_BLOCKED;
    if (!feed_is_skipping(fsa) && is_held(fsa, side, work))
        return FEED_IDLE;
    if (!work && pass_surplus_page(fsa))
        return FEED_MOVED;
    if (finished) {
        finished->flushed = path_flush(fsa);
        return finished->flushed || fsa->failure || fsa->clearing ? FEED_MOVED : FEED_BLOCKED;
    }
    if (!work)
        return intake_fetch(fsa) ? FEED_MOVED : FEED_IDLE;
    if (side)
        return put_planned(fsa);
    if (work->group->stage == GROUP_TO_RESTORE)
        return restore_group(fsa, work);
    if (work->group->must_checkpoint)
        return FEED_IDLE;
    plan_next(fsa, work);
    return fsa->planned.length > 0 ? put_planned(fsa) : FEED_MOVED;
}
