/* The SYNCH order: synchronize, reposition, interrupt and update, in that order. */
#include "fss/fsa/synch.h"

#include "fss/fsa/pager.h"
#include "fss/fsa/path.h"
#include "fss/fsa/work.h"

#define SPACING_FLAGS                                                                              \
    (FSI_SPACING_SINGLE | FSI_SPACING_DOUBLE | FSI_SPACING_TRIPLE | FSI_SPACING_DATASET)
#define LAST_PAGE UINT64_MAX

/* Where an order is taking the data set at the observation point. */
struct move {
    struct work *work;
    struct position position;
    bool moved;
    bool at_end; /* of the transmission, whose length may not be known */
};

unsigned synch_spacing(uint32_t flags)
{
    if (flags & FSI_SPACING_SINGLE)
        return 1;
    if (flags & FSI_SPACING_DOUBLE)
        return 2;
    return flags & FSI_SPACING_TRIPLE ? 3 : 0;
}

static bool moves_by_pages(const struct fsi_synch *synch)
{
    return (synch->move & (FSI_SYNCH_FORWARD | FSI_SYNCH_BACKWARD)) && synch->pages > 0;
}

static bool is_empty(const struct fsi_synch *synch)
{
    return !(synch->to | synch->move | synch->device | synch->copies | synch->interrupt |
             (synch->flags & ~FSI_SYNCH_NEEDS_DATASET));
}

/* Whether pages that are in the buffer may no longer be the right ones. */
static bool changes_pages(const struct fsi_synch *synch)
{
    return synch->to || moves_by_pages(synch) || synch->copies || synch->interrupt ||
           (synch->device & (SPACING_FLAGS | FSI_SYNCH_RELOAD)) ||
           (synch->flags & FSI_SYNCH_PRINT_MESSAGE);
}

static void go_to_checkpoint(struct move *move, bool next)
{
    const struct work *work = move->work;
    const struct position *last = &work->checkpointed;
    struct position *position = &move->position;
    uint64_t interval = MAX(work->interval.length, 1);

    if (!next) {
        position->transmission = last->transmission;
        position->copies = last->copies;
        position->page = last->page;
    } else if (work->interval.mode == FSI_CHECKPOINT_BY_PAGES) {
        bool counts = last->transmission == position->transmission && last->page <= position->page;

        position->page += interval - (position->page - (counts ? last->page : 0)) % interval;
    } else {
        move->at_end = work->interval.mode == FSI_CHECKPOINT_NEVER;
    }
}

static void synchronize(struct move *move, uint32_t to)
{
    struct position *position = &move->position;

    if (to & (FSI_SYNCH_TO_PREVIOUS_CHECKPOINT | FSI_SYNCH_TO_NEXT_CHECKPOINT))
        go_to_checkpoint(move, to & FSI_SYNCH_TO_NEXT_CHECKPOINT);
    if (to & FSI_SYNCH_TO_DATASET_START)
        position->transmission = position->copies = 0;
    if (to & (FSI_SYNCH_TO_DATASET_START | FSI_SYNCH_TO_TRANSMISSION_START))
        position->page = 0;
    if (to & FSI_SYNCH_TO_DATASET_END)
        while (work_next_transmission(move->work, position))
            continue;
    if (to & (FSI_SYNCH_TO_DATASET_END | FSI_SYNCH_TO_TRANSMISSION_END))
        move->at_end = true;
    move->moved = to != 0;
}

/* A move stops at either end of the transmission. FANFOLD_END if it is at the far one. */
static enum fanfold_result reposition(struct fsa *fsa, struct move *move,
                                      const struct fsi_synch *synch)
{
    struct position *position = &move->position;
    uint64_t pages = moves_by_pages(synch) ? synch->pages : 0;

    move->moved |= pages > 0;
    if (!move->moved)
        return FANFOLD_OK;
    if (move->at_end) {
        position->page = LAST_PAGE;

        enum fanfold_result result = pager_find(fsa, move->work, position);
        if (result != FANFOLD_END)
            return result;
    }
    if (synch->move & FSI_SYNCH_FORWARD)
        position->page += pages;
    else
        position->page -= MIN(pages, position->page);
    return pager_find(fsa, move->work, position);
}

static void update_copies(struct fsa *fsa, struct work *work, const struct fsi_synch *synch)
{
    int64_t copies = synch->copy_count;

    if (synch->copies & FSI_SYNCH_MORE_COPIES)
        copies = work->copies + copies;
    else if (synch->copies & FSI_SYNCH_FEWER_COPIES)
        copies = work->copies - copies;
    if (copies > FSI_MOST_COPIES)
        fsi_message(fsa->fsi, work->dataset->id, FSI_WARNING,
                    "%d copies will print, which is the most for a data set", FSI_MOST_COPIES);
    work->copies = work->ordered_copies = CLAMP(copies, 1, FSI_MOST_COPIES);
}

static void update_device(struct fsa *fsa, const struct fsi_synch *synch)
{
    struct interval interval = {0, synch->checkpoint_interval};

    if (synch->device & SPACING_FLAGS)
        fsa->spacing = synch_spacing(synch->device);
    if (synch->device & FSI_SYNCH_RELOAD)
        pager_close(fsa, NULL);
    if (synch->device & FSI_SYNCH_CHECKPOINT_BY_PAGES)
        interval.mode = FSI_CHECKPOINT_BY_PAGES;
    else if (synch->device & FSI_SYNCH_CHECKPOINT_BY_SECONDS)
        interval.mode = FSI_CHECKPOINT_BY_SECONDS;
    else if (synch->device & FSI_SYNCH_CHECKPOINT_NEVER)
        interval.mode = FSI_CHECKPOINT_NEVER;
    else
        return;
    fsa->interval = interval;
    for (GList *link = fsa->works.head; link; link = link->next)
        ((struct work *)link->data)->interval = interval;
}

static uint32_t verdict_of(const struct fsi_synch *synch)
{
    if (synch->interrupt & FSI_SYNCH_COMPLETE)
        return FSI_RELEASE_DONE;
    if (!(synch->interrupt & FSI_SYNCH_CHECKPOINT_INVALID))
        return FSI_RELEASE_INCOMPLETE;
    return FSI_RELEASE_INCOMPLETE | FSI_RELEASE_CHECKPOINT_INVALID |
           (synch->flags & FSI_SYNCH_END_OF_GROUP ? FSI_RELEASE_RESTART_GROUP : 0);
}

/* A header that has not printed yet still comes first. */
static void reenter(struct position *position)
{
    if (position->phase != PHASE_JOB_HEADER) {
        position->phase = PHASE_NOTE;
        position->index = 0;
    }
}

static void go_on_from(struct fsa *fsa, struct move *move, const struct fsi_synch *synch)
{
    const uint32_t interrupts = FSI_SYNCH_COMPLETE | FSI_SYNCH_INCOMPLETE;
    const char *note = synch->flags & FSI_SYNCH_PRINT_MESSAGE ? synch->message : NULL;
    struct position *position = &move->position;
    struct work *work = move->work;
    bool skips_rest = (synch->interrupt & FSI_SYNCH_COMPLETE) &&
                      !(synch->flags & (FSI_SYNCH_END_OF_GROUP | FSI_SYNCH_PRINT_TRAILER));

    if (move->moved || skips_rest || note) {
        reenter(position);
        position->over = skips_rest || (position->over && !move->moved);
        position->jumped = true;
    }
    if (synch->copies) {
        update_copies(fsa, work, synch);
        position->phase = MIN(position->phase, PHASE_BODY);
    }
    if ((synch->interrupt & interrupts) && !skips_rest) {
        work_cut(fsa, work,
                 &(struct cut){verdict_of(synch), *position, NULL, note,
                               synch->flags & FSI_SYNCH_PRINT_TRAILER});
    } else {
        if (note)
            position->note = work_add_note(work, note);
        work_jump(fsa, work, *position);
    }
    /* A device that finds its own pages after a crash would otherwise be sent on from the wrong
     * one. So this holds even where checkpoints are off. */
    work->group->must_checkpoint = true;
}

/* False if the data set has turned out to be unprintable. */
static bool act_on_dataset(struct fsa *fsa, struct move *move, const struct fsi_synch *synch)
{
    const struct position observed = move->position;
    bool needs_pages = synch->to || moves_by_pages(synch) || synch->copies;
    enum fanfold_result result = needs_pages ? pager_open(fsa, move->work) : FANFOLD_OK;

    path_discard_planned(fsa);
    if (result == FANFOLD_OK) {
        synchronize(move, synch->to);
        result = reposition(fsa, move, synch);
    }
    if (result != FANFOLD_OK && result != FANFOLD_END) {
        work_reject(fsa, move->work, observed, fanfold_error_message(), false);
        return false;
    }
    fsa->at_end_of_data = result == FANFOLD_END && !synch->interrupt &&
                          (synch->move & FSI_SYNCH_FORWARD) &&
                          (synch->move & FSI_SYNCH_NOT_PAST_END);
    go_on_from(fsa, move, synch);
    return true;
}

/* Later data sets of the same group stay: they could not print anywhere else. */
static void give_back_later_groups(struct fsa *fsa, const struct work *observed)
{
    for (GList *link = fsa->groups.tail; link; link = link->prev) {
        struct group *group = link->data;
        GList *first = group->works.head;

        if (group == observed->group)
            return;
        while (first && ((struct work *)first->data)->passive)
            first = first->next;
        if (first && !group->cut && !group->was_ending)
            work_cut(fsa, first->data,
                     &(struct cut){FSI_RELEASE_INCOMPLETE, ((struct work *)first->data)->first});
    }
}

static void describe(const struct fsa *fsa, bool has_dataset, struct fsi_response *response)
{
    *response = path_describe(fsa);
    if (!has_dataset)
        *response = (struct fsi_response){.size = sizeof *response,
                                          .device = response->device,
                                          .flags = FSI_RESPONSE_NO_DATASET,
                                          .pages_in_path = response->pages_in_path};
    if (fsa->at_end_of_data)
        response->flags |= FSI_RESPONSE_END_OF_DATA;
}

bool synch_obey(struct fsa *fsa, const struct fsi_synch *synch, struct fsi_response *response)
{
    bool clears_pipeline =
        (synch->flags & FSI_SYNCH_CLEAR_PIPELINE) || (is_empty(synch) && !fsa->at_end_of_data);
    struct move move = {0};

    if ((clears_pipeline || changes_pages(synch) || (synch->flags & FSI_SYNCH_HALT)) &&
        !path_clear(fsa))
        return false;

    move.work = path_observed(fsa, &move.position);
    bool has_dataset = move.work && !move.position.cut && !work_is_interrupted(move.work) &&
                       !move.work->group->was_ending;
    if (!has_dataset && (synch->flags & FSI_SYNCH_NEEDS_DATASET)) {
        describe(fsa, false, response);
        return true;
    }

    fsa->at_end_of_data = false;
    if (synch->flags & (FSI_SYNCH_HALT | FSI_SYNCH_RESUME))
        fsa->halted = synch->flags & FSI_SYNCH_HALT;
    bool unprintable = has_dataset && changes_pages(synch) && !act_on_dataset(fsa, &move, synch);
    if (move.work && clears_pipeline) {
        path_discard_planned(fsa);
        give_back_later_groups(fsa, move.work);
    }
    update_device(fsa, synch);

    describe(fsa, has_dataset, response);
    if (unprintable) {
        response->code = 4;
        response->flags |= FSI_RESPONSE_ENVIRONMENTAL;
        response->reason = move.work->reason;
    }
    return true;
}
