/* The stock FSA's checkpoints: writing them, and going on from one. */
#include "fss/fsa/checkpoint.h"

#include "fss/fsa/device.h"
#include "fss/fsa/marks.h"
#include "fss/fsa/pager.h"
#include "fss/fsa/work.h"

#include <string.h>

/* Change the number with the layout of struct record. A checkpoint of another product is not
 * understood, and its data set prints from the start. */
#define CHECKPOINT_PRODUCT "Fanfold stock FSA 1"

#define MOST_TEXT 1024
#define RETRY G_USEC_PER_SEC

/* The device data of a checkpoint. Only as much of `state` is stored as is in use. */
struct record {
    struct position position, resume;
    struct mark mark;
    uint64_t pages; /* that the group has in the stacker */
    uint32_t opener, part;
    uint32_t verdict;
    uint32_t ordered_copies, copy_mark;
    bool begun; /* the device knows the group */
    bool ending;
    bool passed; /* the data set is all stacked, and a later one has the checkpoint */
    bool front;
    char text[MOST_TEXT]; /* the position's note, or else the reason for the verdict */
    uint8_t state[FANFOLD_MOST_DEVICE_STATE];
};

#define RECORD_HEAD offsetof(struct record, state)
G_STATIC_ASSERT(sizeof(struct record) <= FSI_MOST_DEVICE_DATA);

struct draft {
    const struct work *work;
    struct tally printed;
    struct record record;
};

bool checkpoint_applies(const struct fsa *fsa, const struct group *group)
{
    /* Once there is one, leaving it to grow stale could print the group twice. */
    return fsa->interval.mode != FSI_CHECKPOINT_NEVER || group->has_checkpoint ||
           group->must_checkpoint;
}

static void fill_record(const struct fsa *fsa, const struct work *work,
                        const struct position *position, struct record *record)
{
    const char *text = position->note ? work->notes->pdata[position->note - 1] : work->reason;

    memset(record, 0, RECORD_HEAD);
    record->position = *position;
    record->resume = work->resume;
    record->mark.spacing = fsa->spacing;
    if (work->marks && work->marks_transmission == position->transmission)
        record->mark = *marks_nearest(work, position->page);
    record->opener = work->group->opener;
    record->part = work->group->part;
    record->verdict = work->verdict;
    record->ordered_copies = work->ordered_copies;
    record->copy_mark = work->copy_mark;
    if (text)
        g_utf8_strncpy(record->text, text, MOST_TEXT / 4 - 1);
}

static bool write_record(struct fsa *fsa, const struct work *work, const struct record *record,
                         size_t state_size, struct tally printed, uint32_t flags)
{
    const struct position *shown = record->position.cut ? &record->resume : &record->position;
    const struct fsi_checkpoint checkpoint = {
        .size = sizeof checkpoint,
        .record_id = shown->record + 1,
        .copies = shown->copies,
        .transmissions = shown->transmission,
        .records = shown->record,
        .pages = shown->page,
        .device = fsa->name,
        .product = CHECKPOINT_PRODUCT,
        .data = record,
        .data_size = RECORD_HEAD + state_size,
        .pages_printed = printed.pages,
        .sheets_printed = printed.sheets,
    };

    return fsi_chkpt(fsa->fsi, work->dataset->id, &checkpoint, flags) == FANFOLD_OK;
}

void checkpoint_abandon(struct fsa *fsa)
{
    g_clear_pointer(&fsa->draft, g_free);
}

static struct record *draft_for(struct fsa *fsa, const struct work *work, enum checkpoint_kind kind)
{
    const struct group *group = work->group;

    if (fsa->draft && fsa->draft->work == work && kind == CHECKPOINT_ROUTINE)
        return &fsa->draft->record;
    if (!fsa->draft)
        fsa->draft = g_new(struct draft, 1);

    struct record *record = &fsa->draft->record;
    fsa->draft->work = work;
    fsa->draft->printed = work->printed;
    fill_record(fsa, work, &work->stacked, record);
    record->pages = group->stacked;
    record->begun = group->stage != GROUP_NEW;
    record->ending = kind == CHECKPOINT_ENDING;
    record->front = group->stacked_front;
    return record;
}

bool checkpoint_take(struct fsa *fsa, struct work *work, enum checkpoint_kind kind)
{
    struct group *group = work->group;
    size_t size = 0;

    if (kind != CHECKPOINT_ROUTINE && !fsa_is_due(fsa, fsa->checkpoint_retry_at))
        return false;

    struct record *record = draft_for(fsa, work, kind);
    if (record->begun && !device_did(fsa, DEVICE_CALL(fsa, save, &group->shown, record->pages,
                                                      record->state, &size)))
        return false;
    if (size > sizeof record->state)
        return device_did(fsa, fanfold_fail(FANFOLD_LIMIT,
                                            "the driver saved %zu bytes of state, "
                                            "and %zu is the most",
                                            size, sizeof record->state));

    g_autofree struct draft *draft = g_steal_pointer(&fsa->draft);
    if (!write_record(fsa, work, record, size, draft->printed,
                      kind == CHECKPOINT_ROUTINE ? 0 : FSI_CHKPT_FORCE)) {
        fsa->checkpoint_retry_at = fsa->now + RETRY;
        fsa_wake_by(fsa, fsa->checkpoint_retry_at);
        return false;
    }
    work->checkpointed = record->position;
    group->has_checkpoint |= kind != CHECKPOINT_ENDING;
    group->checkpoint_pages = record->pages;
    group->checkpoint_time = fsa->now;
    return true;
}

void checkpoint_passed(struct fsa *fsa, const struct work *work)
{
    g_autofree struct record *record = g_new(struct record, 1);

    fill_record(fsa, work, &work->stacked, record);
    record->passed = true;
    write_record(fsa, work, record, 0, work->printed, 0);
}

void checkpoint_next_part(struct fsa *fsa, const struct work *work)
{
    g_autofree struct record *record = g_new(struct record, 1);
    struct position position = work->resume;

    position.over |= position.phase >= PHASE_TRAILER;
    position.note = 0;
    fill_record(fsa, work, &position, record);
    record->part++;
    write_record(fsa, work, record, 0, work->printed, 0);
}

static bool position_is_sound(const struct position *position)
{
    return position->phase <= PHASE_END && position->copies < FSI_MOST_COPIES;
}

static bool read_record(const struct fsi_checkpoint *checkpoint, struct record *record)
{
    if (!checkpoint || g_strcmp0(checkpoint->product, CHECKPOINT_PRODUCT) != 0 ||
        checkpoint->data_size < RECORD_HEAD || checkpoint->data_size > sizeof *record)
        return false;
    memcpy(record, checkpoint->data, checkpoint->data_size);
    record->text[MOST_TEXT - 1] = '\0';
    return position_is_sound(&record->position) && position_is_sound(&record->resume) &&
           record->mark.size <= sizeof record->mark.bytes;
}

static void resume_position(struct work *work, struct record *record)
{
    struct position position = record->position;

    if (position.note)
        position.note = work_add_note(work, record->text);
    else if (position.cut && *record->text)
        work->reason = g_strdup(record->text);
    if (position.cut) {
        work->verdict = record->verdict;
        work->resume = record->resume;
        work->group->cut = work->group->whole = true;
    }
    if (!record->begun && !position.cut) {
        position.phase = PHASE_JOB_HEADER;
        position.index = 0;
        position.jumped = true;
    }
    work_start_at(work, position);
    marks_select(work, position.transmission, record->mark.spacing);
    marks_add(work, &record->mark);
    work->ordered_copies = record->ordered_copies;
    if (record->begun)
        work->copy_mark = record->copy_mark;
}

static void resume_group(struct group *group, const struct record *record, size_t state_size)
{
    group->opener = record->opener;
    group->part = record->part;
    group->has_checkpoint = true;
    if (!record->begun)
        return;
    group->stage = GROUP_TO_RESTORE;
    group->put = group->stacked = group->checkpoint_pages = group->first_body = record->pages;
    group->stacked_front = record->front;
    group->device_state = g_bytes_new(record->state, state_size);
    group->was_ending = record->ending;
    group->whole |= record->ending;
}

static void restart_copy(const struct fsa *fsa, struct work *work, struct record *record)
{
    record->position.page = record->position.record = 0;
    record->mark = (struct mark){.spacing = fsa->spacing};
    work->group->foreign = true;
}

void checkpoint_resume(struct fsa *fsa, struct work *work)
{
    const struct fsi_checkpoint *checkpoint = work->dataset->checkpoint;
    g_autofree struct record *record = g_new(struct record, 1);

    if (!read_record(checkpoint, record))
        return;
    if (record->passed) {
        work->passive = work->planned = true;
        work_start_at(work, (struct position){.phase = PHASE_END, .over = true});
        return;
    }

    /* Another driver may break pages elsewhere, so the copy under way starts again. */
    if (g_strcmp0(checkpoint->device, fsa->name) != 0)
        restart_copy(fsa, work, record);
    resume_position(work, record);
    if (pager_overshoots(fsa, work, &record->position)) {
        fsi_message(fsa->fsi, work->dataset->id, FSI_WARNING,
                    "pages break elsewhere than at the checkpoint, so this copy starts again");
        pager_close(fsa, work);
        restart_copy(fsa, work, record);
        resume_position(work, record);
    }
    resume_group(work->group, record, checkpoint->data_size - RECORD_HEAD);
}
