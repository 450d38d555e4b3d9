/* GETDS: takes the next data set into its group. */
#include "fss/fsa/intake.h"

#include "fss/fsa/checkpoint.h"
#include "fss/fsa/source.h"
#include "fss/fsa/work.h"

#define RETRY G_USEC_PER_SEC

static bool may_fetch(const struct fsa *fsa)
{
    const struct group *last = fsa->groups.tail ? fsa->groups.tail->data : NULL;

    if (last && !last->whole)
        return true;
    /* Until JES has a cut group back, it could hand out the rest of it. */
    for (GList *link = fsa->groups.head; link; link = link->next)
        if (((const struct group *)link->data)->cut)
            return false;
    return !fsa->draining && fsa->groups.length < MOST_GROUPS;
}

static struct group *group_for(struct fsa *fsa, const struct fsi_dataset *dataset)
{
    struct group *last = g_queue_peek_tail(&fsa->groups);

    if (last && !last->whole && g_str_equal(last->jes_token, dataset->group_token))
        return last;
    if (last)
        last->whole = true;
    return group_new(fsa, dataset->group_token);
}

static void take_news(struct fsa *fsa, struct work *work)
{
    g_free(work->group->news);
    work->group->news = source_read_text(fsa->fsi, work->dataset);
    work->passive = work->planned = !(work->dataset->flags & FSI_DATASET_JOB_TRAILER);
    work_start_at(work, (struct position){.phase = PHASE_TRAILER, .over = true});
}

/* Only the first data set goes on from its checkpoint. That of a later one is left from a run
 * that the device has since gone back on. */
static void take_dataset(struct fsa *fsa, struct work *work)
{
    const struct fsi_dataset *dataset = work->dataset;
    bool first = !work->group->shown.token;

    work_start_at(work, (struct position){.phase = first ? PHASE_JOB_HEADER : PHASE_NOTE,
                                          .note = work_add_note(work, dataset->attrs_error)});
    if (dataset->attrs_error)
        fsi_message(fsa->fsi, dataset->id, FSI_WARNING, "%s", dataset->attrs_error);
    if (first) {
        work->group->opener = g_str_hash(dataset->separator->dsname);
        checkpoint_resume(fsa, work);
    }
}

bool intake_fetch(struct fsa *fsa)
{
    const struct fsi_dataset *dataset;

    if (!fsa->may_have_work || !may_fetch(fsa) || !fsa_is_due(fsa, fsa->fetch_retry_at))
        return false;

    enum fanfold_result result = fsi_getds(fsa->fsi, &dataset);
    if (result != FANFOLD_OK) {
        /* Only after PENDING is a POST sure to come. */
        fsa->may_have_work = result != FANFOLD_PENDING;
        fsa->fetch_retry_at = fsa->may_have_work ? fsa->now + RETRY : 0;
        return true;
    }

    struct group *group = group_for(fsa, dataset);
    struct work *work = work_new(fsa, group, dataset);
    if (work_is_news(work))
        take_news(fsa, work);
    else
        take_dataset(fsa, work);
    if (!group->shown.token && !work->passive)
        group_show(group, dataset);
    group->whole |= !!(dataset->group_flags & FSI_GROUP_END);
    return true;
}
