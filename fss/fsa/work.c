/* Data sets and groups as the FSA holds them, and the order of what a data set prints. */
#include "fss/fsa/work.h"

#include "fss/fsa/marks.h"

#include <stdlib.h>
#include <string.h>

static const char *keep_text(struct fanfold_pool *pool, const char *text)
{
    return fanfold_pool_copy(pool, text, strlen(text));
}

struct group *group_new(struct fsa *fsa, const char *jes_token)
{
    struct group *group = g_new0(struct group, 1);

    group->pool = fanfold_pool_new();
    group->jes_token = keep_text(group->pool, jes_token);
    group->checkpoint_time = fsa->now;
    g_queue_push_tail(&fsa->groups, group);
    return group;
}

/* Copies, because the first data set is released before the group ends. */
void group_show(struct group *group, const struct fsi_dataset *first)
{
    g_autofree char *token =
        g_strdup_printf("%s-%08x-%u", group->jes_token, group->opener, group->part);
    struct fsi_separator_data *job = fanfold_pool_copy(group->pool, first->separator, sizeof *job);
    const char **texts[] = {&job->job_name,    &job->job_id, &job->device,       &job->group,
                            &job->destination, &job->room,   &job->programmer,   &job->proc_step,
                            &job->step,        &job->ddname, &job->sysout_class, &job->owner,
                            &job->dsname,      &job->system};

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        *texts[i] = keep_text(group->pool, *texts[i]);
    group->shown.token = keep_text(group->pool, token);
    group->shown.job = job;
    group->shown.attrs = fanfold_attrs_copy(first->attrs);
}

void group_free(struct fsa *fsa, struct group *group)
{
    g_queue_remove(&fsa->groups, group);
    if (group->shown.attrs)
        fanfold_attrs_free((struct fanfold_attrs *)group->shown.attrs);
    g_clear_pointer(&group->device_state, g_bytes_unref);
    fanfold_pool_unref(group->pool);
    g_free(group->news);
    g_free(group);
}

/* The data set's own interval beats the printer's, unless the printer takes no checkpoints. */
static struct interval interval_for(const struct fsa *fsa, const struct fanfold_attrs *attrs)
{
    long pages = fanfold_attrs_number(attrs, "CKPTPAGE", 0);
    long seconds = fanfold_attrs_number(attrs, "CKPTSEC", 0);

    if (fsa->interval.mode == FSI_CHECKPOINT_NEVER || (pages == 0 && seconds == 0))
        return fsa->interval;
    if (seconds > 0 && (pages == 0 || fsa->interval.mode == FSI_CHECKPOINT_BY_SECONDS))
        return (struct interval){FSI_CHECKPOINT_BY_SECONDS, seconds};
    return (struct interval){FSI_CHECKPOINT_BY_PAGES, pages};
}

struct work *work_new(struct fsa *fsa, struct group *group, const struct fsi_dataset *dataset)
{
    const uint32_t changes = FSI_DATASET_MARK_DATASET | FSI_DATASET_MARK_COPY;
    struct work *work = g_new0(struct work, 1);

    work->group = group;
    work->dataset = dataset;
    work->verdict = FSI_RELEASE_DONE;
    group->subject = dataset->id;
    work->interval = interval_for(fsa, dataset->attrs);
    work->notes = g_ptr_array_new_with_free_func(g_free);
    if (dataset->flags & changes)
        fsa->copy_mark++;
    if (dataset->flags & (changes | FSI_DATASET_MARK_CONSTANT))
        work->copy_mark = MAX(fsa->copy_mark, 1);
    g_queue_push_tail(&group->works, work);
    g_queue_push_tail(&fsa->works, work);
    return work;
}

static void count_work(const struct work *work, struct fsi_release *release)
{
    struct position last = work->stacked.cut ? work->resume : work->stacked;

    if (work->retired && !last.over && !work->stacked.cut) {
        last = work->next;
        last.record = work->dataset->records;
        last.copies += work_repeat(work, last.transmission);
    }

    uint64_t from = work->first.transmission * work->dataset->records + work->first.record;
    uint64_t to = last.transmission * work->dataset->records + last.record;
    release->records = to > from ? to - from : 0;
    release->copies = last.copies > work->first.copies ? last.copies - work->first.copies : 0;
    release->pages = work->printed.pages;
    release->sheets = work->printed.sheets;
}

char *work_describe_fault(const struct work *work, const char *fault)
{
    const uint32_t alone = FSI_GROUP_START | FSI_GROUP_END;
    const struct fsi_separator_data *names = work->dataset->separator;
    /* user.job.jobid.Dnnnnnnn.name */
    g_auto(GStrv) parts = g_strsplit(names->dsname, ".", -1);

    if (g_strv_length(parts) != 5 ||
        ((work->dataset->group_flags & alone) == alone && g_str_equal(parts[3], "D0000001")))
        return g_strdup(fault);
    return g_strdup_printf("%s (%s): %s", names->ddname, parts[3], fault);
}

void work_release(struct fsa *fsa, struct work *work, uint32_t flags)
{
    g_autofree char *reason = work->reason ? work_describe_fault(work, work->reason) : NULL;
    struct fsi_release release = {.size = sizeof release, .flags = flags, .reason = reason};
    struct fsi_response about = {.size = sizeof about, .dataset = work->dataset->id};

    count_work(work, &release);
    if (flags & FSI_RELEASE_UNPRINTABLE)
        fsi_send(fsa->fsi, FSI_SEND_END_OF_DATA_ERROR, &about);
    else if (flags == FSI_RELEASE_DONE && !work->stacked.cut && !work_is_news(work))
        fsi_send(fsa->fsi, FSI_SEND_END_OF_DATA_OK, &about);
    fsi_relds(fsa->fsi, about.dataset, &release);

    g_queue_remove(&work->group->works, work);
    if (!work->retired)
        g_queue_remove(&fsa->works, work);
    marks_drop(work);
    g_clear_pointer(&work->warnings, g_hash_table_unref);
    g_ptr_array_unref(work->notes);
    g_free(work->reason);
    g_free(work);
}

bool work_is_news(const struct work *work)
{
    return work->dataset->flags & FSI_DATASET_ON_SEPARATOR;
}

void work_start_at(struct work *work, struct position position)
{
    work->first = work->next = work->stacked = work->checkpointed = position;
}

uint16_t work_add_note(struct work *work, const char *text)
{
    if (!text || !*text || work->notes->len == UINT16_MAX)
        return 0;
    g_ptr_array_add(work->notes, g_strdup(text));
    return work->notes->len;
}

void work_count_copies(struct work *work, bool has_copy_groups)
{
    const struct fanfold_attrs *attrs = work->dataset->attrs;
    unsigned copies = 0;

    for (size_t i = 0; has_copy_groups && i < MOST_COPY_GROUPS; i++) {
        const char *item = fanfold_attrs_item(attrs, "COPIES", i + 1);

        work->copy_groups[i] = item ? strtoul(item, NULL, 10) : 0;
        copies += work->copy_groups[i];
    }
    if (copies == 0)
        copies = fanfold_attrs_number(attrs, "COPIES", 1);
    work->copies = work->ordered_copies ? work->ordered_copies : CLAMP(copies, 1, FSI_MOST_COPIES);
}

unsigned work_repeat(const struct work *work, unsigned transmission)
{
    return transmission < MOST_COPY_GROUPS ? MAX(work->copy_groups[transmission], 1) : 1;
}

unsigned work_copy_mark(const struct work *work, unsigned transmission)
{
    return work->copy_mark + (work->dataset->flags & FSI_DATASET_MARK_COPY ? transmission : 0);
}

bool work_next_transmission(const struct work *work, struct position *position)
{
    unsigned copies = position->copies + work_repeat(work, position->transmission);

    if (copies >= work->copies)
        return false;
    position->transmission++;
    position->copies = copies;
    position->page = position->record = 0;
    return true;
}

void work_next_phase(const struct work *work, struct position *position)
{
    position->index = 0;
    if (position->phase == PHASE_NOTE)
        position->note = 0;
    if (position->phase == PHASE_BODY && !position->over && work_next_transmission(work, position))
        position->phase = PHASE_DATASET_HEADER;
    else
        position->phase++;
}

void work_jump(struct fsa *fsa, struct work *work, struct position position)
{
    const GQueue *newest_first[] = {&fsa->planned, &fsa->buffer, &fsa->path};

    work->next = position;
    work->planned = false;
    work->group->flushed = false;
    for (size_t i = 0; work->unstacked > 0 && i < G_N_ELEMENTS(newest_first); i++)
        for (GList *link = newest_first[i]->tail; link; link = link->prev) {
            struct side *side = link->data;

            if (side->work == work) {
                side->after = position;
                return;
            }
        }
    work->stacked = position;
}

static void cut_one(struct fsa *fsa, struct work *work, const struct cut *cut)
{
    struct position end = cut->resume;

    work->cut = true;
    work->verdict = cut->verdict;
    work->resume = cut->resume;
    g_free(work->reason);
    work->reason = g_strdup(cut->reason);
    end.phase = PHASE_NOTE;
    end.index = 0;
    end.note = work_add_note(work, cut->note);
    end.over = end.cut = end.jumped = true;
    end.trailer = cut->trailer;
    work_jump(fsa, work, end);
}

void work_cut(struct fsa *fsa, struct work *work, const struct cut *cut)
{
    struct group *group = work->group;
    bool unprintable = cut->verdict & FSI_RELEASE_UNPRINTABLE;

    group->cut = group->whole = true;
    cut_one(fsa, work, cut);
    for (GList *link = g_queue_find(&group->works, work)->next; link; link = link->next) {
        struct work *later = link->data;

        cut_one(fsa, later,
                &(struct cut){unprintable ? FSI_RELEASE_INCOMPLETE : cut->verdict, later->first});
    }
}

bool work_is_interrupted(const struct work *work)
{
    return work->cut && !(work->verdict & FSI_RELEASE_UNPRINTABLE);
}

void work_mend_cut(struct fsa *fsa, struct work *work)
{
    if (!work->cut || work->next.cut)
        return;
    if (work_is_interrupted(work)) {
        cut_one(fsa, work, &(struct cut){work->verdict, work->next});
    } else {
        work->cut = false;
        work->verdict = FSI_RELEASE_DONE;
        g_clear_pointer(&work->reason, g_free);
    }
}

void work_reject(struct fsa *fsa, struct work *work, struct position position, const char *reason,
                 bool trailer)
{
    /* What was to follow an earlier cut is given up, but that cut's verdict stands. */
    struct cut cut = {FSI_RELEASE_UNPRINTABLE, position, reason, NULL, trailer};

    if (position.cut)
        cut = (struct cut){work->verdict, work->resume, reason, NULL, false};
    work_cut(fsa, work, &cut);
}
