/* Acts on what has been stacked: checkpoints, the ends of groups, and RELDS.
 *
 * A crash at any moment must leave JES with a checkpoint from which the group goes on, each page
 * once. So a data set is released only after the next of its group has a checkpoint, and a group
 * is handed over only after a checkpoint on disk says that all of it is stacked. */
#include "fss/fsa/settle.h"

#include "fss/fsa/checkpoint.h"
#include "fss/fsa/device.h"
#include "fss/fsa/marks.h"
#include "fss/fsa/pager.h"
#include "fss/fsa/path.h"
#include "fss/fsa/work.h"

/* The last data set held of an unfinished group stays at the observation point. */
static bool retire_stacked(struct fsa *fsa)
{
    bool retired = false;

    for (struct work *work; (work = g_queue_peek_head(&fsa->works)); retired = true) {
        const struct group *group = work->group;
        bool is_last = group->works.tail->data == work;

        if (!work->planned || work->unstacked > 0 || fsa->at_end_of_data ||
            (is_last && (!group->whole || group->skip > 0)))
            break;
        g_queue_pop_head(&fsa->works);
        work->retired = true;
        pager_close(fsa, work);
        if (!work->stacked.cut)
            marks_drop(work);
    }
    return retired;
}

/* The work within which the group's stacked pages end. */
static struct work *current_work(const struct group *group)
{
    GList *link = group->works.head;

    for (; link->next; link = link->next) {
        const struct work *work = link->data;

        if (!work->retired || work->stacked.cut)
            break;
    }
    return link->data;
}

static void release(struct fsa *fsa, struct work *work, uint32_t flags)
{
    checkpoint_abandon(fsa);
    pager_close(fsa, work);
    work_release(fsa, work, flags);
}

static bool release_earlier(struct fsa *fsa, struct group *group, struct work *current)
{
    struct work *first = group->works.head->data;

    if (first->passive) {
        release(fsa, first, FSI_RELEASE_DONE);
        return true;
    }
    if (!checkpoint_take(fsa, current, CHECKPOINT_ROUTINE))
        return false;
    for (GList *link = group->works.head->next; link->data != current; link = link->next)
        checkpoint_passed(fsa, link->data);
    while (group->works.head->data != current)
        release(fsa, group->works.head->data, FSI_RELEASE_DONE);
    return true;
}

static bool routine_is_due(struct fsa *fsa, const struct work *work)
{
    const struct group *group = work->group;
    const struct interval *interval = &work->interval;
    uint64_t pages = group->stacked - group->checkpoint_pages;

    if (fsa->draft)
        return true;
    if (pages == 0 || interval->mode == FSI_CHECKPOINT_NEVER)
        return false;
    if (fsa->halted)
        return true;
    if (interval->mode == FSI_CHECKPOINT_BY_PAGES)
        return pages >= interval->length;
    return fsa_is_due(fsa, group->checkpoint_time + (int64_t)interval->length * G_USEC_PER_SEC);
}

static bool checkpoint_progress(struct fsa *fsa, struct work *current)
{
    struct group *group = current->group;

    if (group->stage == GROUP_TO_RESTORE)
        return false;
    if (group->must_checkpoint && path_length(fsa) == 0 && fsa->planned.length == 0) {
        group->must_checkpoint =
            group->stage == GROUP_OPEN && !checkpoint_take(fsa, current, CHECKPOINT_FORCED);
        return !group->must_checkpoint;
    }
    return routine_is_due(fsa, current) && checkpoint_take(fsa, current, CHECKPOINT_ROUTINE);
}

/* Even on a printer that takes no others: without it, a crash just after the hand-over would print
 * the group again. Each data set that is still held gets one, since a crash may come between their
 * releases. The first is the one that a new process goes by, so its turn comes last. */
static bool checkpoint_ending(struct fsa *fsa, struct group *group)
{
    for (GList *link = group->works.tail; link; link = link->prev) {
        struct work *work = link->data;

        work->ending = work->ending || checkpoint_take(fsa, work, CHECKPOINT_ENDING);
        if (!work->ending)
            return false;
    }
    return true;
}

static bool hand_over(struct fsa *fsa, struct group *group)
{
    enum fanfold_result result =
        DEVICE_CALL(fsa, end_group, &group->shown,
                    group->cut ? FANFOLD_GROUP_CUT_SHORT : FANFOLD_GROUP_COMPLETE);

    if (result != FANFOLD_BAD_DATA)
        return device_did(fsa, result);

    struct work *work = group->works.head->data;
    work_cut(fsa, work,
             &(struct cut){.verdict = FSI_RELEASE_UNPRINTABLE | FSI_RELEASE_RESTART_GROUP,
                           .reason = fanfold_error_message()});
    return true;
}

static bool goes_on_later(const struct work *work)
{
    return !(work->verdict & (FSI_RELEASE_DONE | FSI_RELEASE_CHECKPOINT_INVALID));
}

static void release_group(struct fsa *fsa, struct group *group)
{
    for (GList *link = group->works.head; link; link = link->next) {
        const struct work *work = link->data;

        if (goes_on_later(work) && (group->stage == GROUP_ENDED || work->resume.page > 0))
            checkpoint_next_part(fsa, work);
    }
    for (struct work *work; (work = g_queue_peek_head(&group->works));)
        release(fsa, work, work->verdict);
    if (group->stage == GROUP_ENDED)
        fsa->failures = 0;
    group_free(fsa, group);
}

static bool end_group(struct fsa *fsa, struct group *group)
{
    if (group->stage == GROUP_OPEN) {
        if (!checkpoint_ending(fsa, group))
            return false;
        group->stage = GROUP_ENDING;
    }
    if (group->stage == GROUP_ENDING) {
        if (!hand_over(fsa, group))
            return false;
        group->stage = GROUP_ENDED;
    }

    /* So that a QUERY never names a data set that JES has back. */
    struct fsi_response observed = path_describe(fsa);
    inbox_publish(&fsa->inbox, &observed);
    release_group(fsa, group);
    return true;
}

bool settle_step(struct fsa *fsa)
{
    bool changed = retire_stacked(fsa);
    struct group *group = g_queue_peek_head(&fsa->groups);

    if (!group || fsa->clearing || fsa->cleared)
        return changed;

    bool all_retired = ((const struct work *)group->works.tail->data)->retired;
    if (!checkpoint_applies(fsa, group))
        return (all_retired && end_group(fsa, group)) || changed;

    struct work *current = current_work(group);
    if (current != group->works.head->data && group->stage < GROUP_ENDING)
        return release_earlier(fsa, group, current) || changed;
    return (all_retired ? end_group(fsa, group) : checkpoint_progress(fsa, current)) || changed;
}

bool settle_checkpoint(struct fsa *fsa)
{
    struct group *group = g_queue_peek_head(&fsa->groups);

    if (!group || group->stage != GROUP_OPEN || !checkpoint_applies(fsa, group))
        return true;

    struct work *current = current_work(group);
    if (current != group->works.head->data) {
        release_earlier(fsa, group, current);
        return false;
    }
    /* It need not be forced, since it reaches the disk before the release that follows. */
    if (!current->ending && group->stacked > group->checkpoint_pages)
        checkpoint_take(fsa, current, CHECKPOINT_ROUTINE);
    return group->stacked == group->checkpoint_pages;
}

void settle_abandon(struct fsa *fsa)
{
    device_close(fsa);
    path_discard_all(fsa);
    fsa->at_end_of_data = false;
    for (struct group *group; (group = g_queue_peek_head(&fsa->groups));) {
        for (struct work *work; (work = g_queue_peek_head(&group->works));)
            release(fsa, work, FSI_RELEASE_INCOMPLETE);
        group_free(fsa, group);
    }
}
