/* Follows pages through the device: its buffer, the observation point and the stacker. */
#include "fss/fsa/path.h"

#include "fss/fsa/device.h"
#include "fss/fsa/work.h"

#include <inttypes.h>

/* With more than this under way, the path is run out before work goes on. */
#define MOST_PAGES 16384

unsigned path_length(const struct fsa *fsa)
{
    return fsa->buffer.length + fsa->path.length;
}

bool path_is_full(const struct fsa *fsa)
{
    return path_length(fsa) >= MOST_PAGES ||
           (fsa->groups.length >= MOST_GROUPS && path_length(fsa) > 0);
}

static void drop_page(struct fsa *fsa)
{
    if (fsa->page)
        fanfold_pool_unref(fsa->page->pool);
    fsa->page = NULL;
}

void path_plan(struct fsa *fsa, const struct side *side)
{
    struct side *kept = g_memdup2(side, sizeof *side);

    kept->link = (GList){.data = kept};
    kept->work->unstacked++;
    g_queue_push_tail_link(&fsa->planned, &kept->link);
}

void path_put(struct fsa *fsa)
{
    struct side *side = g_queue_pop_head_link(&fsa->planned)->data;

    g_queue_push_tail_link(&fsa->buffer, &side->link);
    side->work->group->put++;
    side->work->group->flushed = false;
    fsa->running_out = false;
    fsa->last_put = fsa->now;
    drop_page(fsa);
}

void path_discard_planned(struct fsa *fsa)
{
    drop_page(fsa);
    while (fsa->planned.length > 0) {
        g_autofree struct side *side = g_queue_pop_tail_link(&fsa->planned)->data;

        side->work->next = side->at;
        side->work->planned = false;
        side->work->unstacked--;
    }
    for (GList *link = fsa->works.head; link; link = link->next)
        work_mend_cut(fsa, link->data);
}

static void take_back(struct fsa *fsa, GQueue *queue)
{
    struct side *side = g_queue_pop_tail_link(queue)->data;

    drop_page(fsa);
    side->work->group->put--;
    g_queue_push_head_link(&fsa->planned, &side->link);
}

static void take_back_to(struct fsa *fsa, uint64_t length)
{
    while (path_length(fsa) > length)
        take_back(fsa, fsa->buffer.length > 0 ? &fsa->buffer : &fsa->path);
}

void path_discard_all(struct fsa *fsa)
{
    take_back_to(fsa, 0);
    path_discard_planned(fsa);
}

unsigned path_copy(const struct work *work, const struct position *after)
{
    uint64_t sheet = after->page > 0 ? (after->page - 1) / (work->duplex ? 2 : 1) : 0;

    return after->copies + 1 + sheet % work_repeat(work, after->transmission);
}

struct work *path_observed(const struct fsa *fsa, struct position *position)
{
    const struct side *side = fsa->path.tail ? fsa->path.tail->data : NULL;

    if (side) {
        *position = side->after;
        return side->work;
    }
    for (GList *link = fsa->works.head; link; link = link->next) {
        struct work *work = link->data;

        if (!work->passive) {
            *position = work->stacked;
            return work;
        }
    }
    return NULL;
}

struct fsi_response path_describe(const struct fsa *fsa)
{
    struct fsi_response response = {.size = sizeof response, .pages_in_path = fsa->path.length};
    struct position position;
    const struct work *work = path_observed(fsa, &position);

    if (!fsa->started)
        response.device = FSI_DEVICE_STOPPED;
    else if (!work || fsa->halted)
        response.device = FSI_DEVICE_INACTIVE;
    if (!work) {
        response.flags = FSI_RESPONSE_NO_DATASET;
        return response;
    }
    response.dataset = work->dataset->id;
    response.copy = path_copy(work, &position);
    response.page = position.page;
    response.record = position.record;
    return response;
}

static void observe_one(struct fsa *fsa)
{
    struct side *side = g_queue_pop_head_link(&fsa->buffer)->data;
    struct work *work = side->work;

    g_queue_push_tail_link(&fsa->path, &side->link);
    if (!work->announced && (work->dataset->flags & FSI_DATASET_TRACK)) {
        struct fsi_response response = path_describe(fsa);

        inbox_publish(&fsa->inbox, &response);
        fsi_send(fsa->fsi, FSI_SEND_OBSERVED, &response);
    }
    work->announced = true;
}

static void stack_one(struct fsa *fsa)
{
    g_autofree struct side *side = g_queue_pop_head_link(&fsa->path)->data;
    struct work *work = side->work;

    work->stacked = side->after;
    work->unstacked--;
    work->printed.pages++;
    work->printed.sheets += !side->back;
    work->group->stacked++;
    work->group->stacked_front = side->front;
    fsa->stacked++;
}

static bool counts_are_sane(struct fsa *fsa, const struct fanfold_device_status *status)
{
    const struct group *last = fsa->groups.tail ? fsa->groups.tail->data : NULL;
    uint64_t given = fsa->stacked + path_length(fsa) + (last ? last->skip : 0);

    if (status->observed <= given && status->stacked >= fsa->stacked)
        return true;
    return device_did(fsa, fanfold_fail(FANFOLD_PROTOCOL,
                                        "the driver counts %" PRIu64 " pages observed and %" PRIu64
                                        " stacked, but has been given %" PRIu64
                                        " and had stacked %" PRIu64,
                                        status->observed, status->stacked, given, fsa->stacked));
}

static bool advance(struct fsa *fsa, const struct fanfold_device_status *status)
{
    bool moved = false;

    while (fsa->buffer.length > 0 && fsa->stacked + fsa->path.length < status->observed) {
        observe_one(fsa);
        moved = true;
    }
    while (fsa->path.length > 0 && fsa->stacked < status->stacked) {
        stack_one(fsa);
        moved = true;
    }
    return moved;
}

/* The device would not print a page: the first one that the clear took back. */
static void hold_rejected(struct fsa *fsa)
{
    g_autofree char *reason = g_steal_pointer(&fsa->rejection);

    if (fsa->planned.length == 0) {
        device_did(fsa, fanfold_fail(FANFOLD_IO, "%s", reason));
        return;
    }

    struct side first = *(struct side *)fsa->planned.head->data;
    path_discard_planned(fsa);
    work_reject(fsa, first.work, first.at, reason, false);
}

static void start_clear(struct fsa *fsa, const char *failure)
{
    if (fsa->driver->clear)
        fsa->clearing = true;
    else
        device_did(fsa, fanfold_fail(FANFOLD_IO, "%s", failure));
}

static bool note_result(struct fsa *fsa, enum fanfold_result result)
{
    if (result != FANFOLD_BAD_DATA || fsa->rejection || path_length(fsa) == 0)
        return device_did(fsa, result);
    fsa->rejection = g_strdup(fanfold_error_message());
    start_clear(fsa, fsa->rejection);
    return false;
}

static bool take_status(struct fsa *fsa, struct fanfold_device_status *status)
{
    bool changed = fsa->cleared || status->condition != fsa->condition;
    bool jammed = status->condition == FANFOLD_DEVICE_JAMMED;

    status->observed = MAX(status->observed, status->stacked);
    if (!counts_are_sane(fsa, status))
        return true;
    changed |= advance(fsa, status);
    if (fsa->cleared)
        take_back_to(fsa, status->observed - fsa->stacked);
    if (jammed && (fsa->condition != FANFOLD_DEVICE_JAMMED || (!fsa->cleared && path_length(fsa))))
        start_clear(fsa, status->reason ? status->reason : "the paper has jammed");
    device_set_condition(fsa, status->condition, status->reason);
    if (fsa->cleared && fsa->rejection)
        hold_rejected(fsa);
    fsa->cleared = false;
    if (status->recheck_ms > 0)
        fsa_wake_by(fsa, fsa->now + (int64_t)status->recheck_ms * 1000);
    return changed;
}

static bool poll_once(struct fsa *fsa)
{
    struct fanfold_device_status status = {0};

    if (fsa->clearing && device_did(fsa, DEVICE_CALL(fsa, clear))) {
        fsa->clearing = fsa->running_out = false;
        fsa->cleared = true;
    }
    if (fsa->failure)
        return true;
    if (!fsa->driver->status)
        status.stacked = fsa->stacked + path_length(fsa);

    bool was_clearing = fsa->clearing;
    enum fanfold_result result = DEVICE_CALL(fsa, status, &status);
    if (result == FANFOLD_BAD_DATA && was_clearing && fsa->rejection)
        return false;
    if (result == FANFOLD_BAD_DATA && status.stacked >= fsa->stacked) {
        status.observed = status.stacked;
        advance(fsa, &status);
    }
    if (!note_result(fsa, result))
        return result != FANFOLD_PENDING;
    return take_status(fsa, &status) || fsa->clearing != was_clearing;
}

bool path_poll(struct fsa *fsa)
{
    bool was_clearing = fsa->clearing;
    bool changed = poll_once(fsa);

    if (fsa->clearing && !was_clearing)
        poll_once(fsa);
    return changed;
}

bool path_clear(struct fsa *fsa)
{
    /* What a driver cannot take back will print, so it counts as past the observation point. */
    while (!fsa->driver->clear && fsa->buffer.length > 0)
        observe_one(fsa);
    if (fsa->buffer.length > 0 && !fsa->clearing && !fsa->cleared) {
        fsa->clearing = true;
        path_poll(fsa);
    }
    return !fsa->clearing && !fsa->cleared && !fsa->failure;
}

static bool waits_for_stacker(const struct fsa *fsa)
{
    if (fsa->emptying || path_is_full(fsa))
        return true;
    for (GList *link = fsa->groups.head; link; link = link->next) {
        const struct group *group = link->data;

        if (group->cut || (group->must_checkpoint && !fsa->halted && !fsa->at_end_of_data))
            return true;
    }
    return false;
}

bool path_run_out(struct fsa *fsa)
{
    if (path_length(fsa) == 0 || fsa->running_out || fsa->clearing || fsa->cleared)
        return false;
    if (!waits_for_stacker(fsa) &&
        (fsa->npro_seconds == 0 ||
         !fsa_is_due(fsa, fsa->last_put + (int64_t)fsa->npro_seconds * G_USEC_PER_SEC)))
        return false;

    enum fanfold_result result =
        fsa->driver->run_out ? DEVICE_CALL(fsa, run_out) : DEVICE_CALL(fsa, flush);
    fsa->running_out = note_result(fsa, result);
    return result != FANFOLD_PENDING;
}

bool path_flush(struct fsa *fsa)
{
    return note_result(fsa, DEVICE_CALL(fsa, flush));
}
