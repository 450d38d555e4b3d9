/* The cases that a driver must pass. What each expects comes from the manual and the orders
 * given, never from what the driver says it has done. */
#include "tools/check-driver/cases.h"

#include "tools/check-driver/jes.h"
#include "tools/check-driver/output.h"
#include "tools/check-driver/spool.h"

#include <inttypes.h>
#include <string.h>

#define PAGES 6
#define COPIES 2
#define FAR 1000
#define IDLE_ROUNDS 10
#define IDLE_PAUSE (20 * G_TIME_SPAN_MILLISECOND)

/* A page in the run of a data set. */
struct place {
    unsigned copy; /* from 1 */
    unsigned page; /* pages of that copy that lie behind */
};

/* ---- What must come out ---- */

/* The pages of a data set that lie after `from`, up to `to`. */
static void want(GString *labels, const struct dataset *dataset, struct place from, struct place to)
{
    for (unsigned copy = from.copy; copy <= to.copy; copy++)
        for (unsigned page = copy == from.copy ? from.page + 1 : 1;
             page <= (copy == to.copy ? to.page : dataset->pages); page++) {
            spool_label(labels, dataset, page);
            g_string_append_c(labels, ' ');
        }
}

static const struct place start = {1, 0};

static struct place end_of(const struct dataset *dataset)
{
    return (struct place){dataset->copies, dataset->pages};
}

static void compare_labels(struct jes *jes, const char *found, const char *wanted)
{
    g_auto(GStrv) have = g_strsplit(found, " ", 0);
    g_auto(GStrv) should = g_strsplit(wanted, " ", 0);
    unsigned same = 0;

    while (have[same] && should[same] && g_str_equal(have[same], should[same]))
        same++;

    const char *got = have[same] && *have[same] ? have[same] : "nothing";
    const char *due = should[same] && *should[same] ? should[same] : "nothing";
    jes_require(jes, g_str_equal(found, wanted),
                "the output has %s where %s is due, at its test page %u (D: data set, P: page)",
                got, due, same + 1);
}

/* A real printer may print a page again, or one that an order came too late for, but it may not
 * lose one. */
static void find_labels(struct jes *jes, const char *found, const char *wanted)
{
    g_auto(GStrv) have = g_strsplit(found, " ", 0);
    g_auto(GStrv) should = g_strsplit(wanted, " ", 0);
    char **due = should;

    for (char **got = have; *got && *due; got++)
        due += g_str_equal(*got, *due);
    jes_require(jes, !*due || !**due,
                "the printer did not get %s, its test page %u (D: data set, P: page)", *due,
                (unsigned)(due - should) + 1);
}

/* After a crash or among separators, RELDS need not count just the test pages. */
static void verify(struct jes *jes, const GString *wanted, bool counts_are_exact)
{
    uint64_t counted = 0, due = 0;

    for (unsigned i = 0; i < jes->count; i++) {
        const struct dataset *dataset = &jes->datasets[i];

        jes_require(jes, dataset->state == DATASET_DONE, "data set %u is not released as done%s%s",
                    i + 1, jes->last_said ? ": " : "", jes->last_said ? jes->last_said : "");
        counted += dataset->released_pages;
    }
    for (const char *at = wanted->str; (at = strchr(at, ' ')); at++)
        due++;
    jes_require(jes, counted == due || !counts_are_exact,
                "RELDS counts %" PRIu64 " pages where %" PRIu64 " are due", counted, due);
    if (jes->fault || !(jes->trial->has_outdir || jes->trial->read_back))
        return;

    g_autoptr(GError) error = NULL;
    g_autofree char *found =
        output_labels(jes->trial->read_back ?: jes->outdir, jes->earlier, &error);
    if (jes_require(jes, found, "%s", error->message))
        (jes->trial->read_back ? find_labels : compare_labels)(jes, found, wanted->str);
}

static void verify_everything(struct jes *jes, bool counts_are_exact)
{
    g_autoptr(GString) wanted = g_string_new(NULL);

    for (unsigned i = 0; i < jes->count; i++)
        want(wanted, &jes->datasets[i], start, end_of(&jes->datasets[i]));
    verify(jes, wanted, counts_are_exact);
}

/* ---- Steps that cases share ---- */

static const struct fsi_response *synch(struct jes *jes, struct fsi_synch fields)
{
    return jes_order(jes, (struct fsi_order){.id = FSI_ORDER_SYNCH, .synch = &fields});
}

static void stop_device(struct jes *jes, uint32_t how)
{
    jes_order(jes, (struct fsi_order){.id = FSI_ORDER_STOP_DEVICE, .stop = how});
}

/* A normal stop finishes the last group and runs it out, unless the FSA gives it back. */
static void finish(struct jes *jes)
{
    jes_offer(jes);
    while (spool_count(jes, DATASET_READY) + spool_count(jes, DATASET_OUT) > 0 && jes->link &&
           !jes->fault) {
        if (spool_count(jes, DATASET_READY) > 0) {
            jes->moments = 0;
            jes_await(jes, MOMENT_SELECTED);
            continue;
        }
        stop_device(jes, FSI_STOP_NORMAL);
        jes_require(jes, spool_count(jes, DATASET_OUT) == 0, "it stopped and kept a data set");
        if (jes->link && spool_count(jes, DATASET_READY) > 0)
            jes_order(jes, (struct fsi_order){.id = FSI_ORDER_START_DEVICE});
    }
    jes_stop(jes);
}

static struct place halt_within(struct jes *jes, const struct dataset *dataset)
{
    jes_start(jes);
    jes_await(jes, jes->trial->halts_early ? MOMENT_SELECTED : MOMENT_OBSERVED);

    const struct fsi_response *response = synch(jes, (struct fsi_synch){.flags = FSI_SYNCH_HALT});
    bool at_end = response->copy == dataset->copies && response->page == dataset->pages;
    jes->too_fast = !jes->fault && (response->dataset != dataset->shown.id || at_end);
    jes_require(jes, !jes->too_fast, "it printed the whole job before it obeyed a SYNCH to halt");
    jes_require(jes,
                response->copy >= 1 && response->copy <= dataset->copies &&
                    response->page <= dataset->pages,
                "it says that it is at copy %u, page %" PRIu64 ", which the data set lacks",
                response->copy, response->page);
    return (struct place){response->copy, response->page};
}

static void require_place(struct jes *jes, const struct fsi_response *response, const char *order,
                          struct place due)
{
    jes_require(jes, response->copy == due.copy && response->page == due.page,
                "%s gives copy %u, page %" PRIu64 ", where copy %u, page %u is due", order,
                response->copy, response->page, due.copy, due.page);
}

/* ---- Plain printing ---- */

static const char *idle(struct jes *jes, const struct check_case *self)
{
    const struct fsi_set no_timer = {.flags = FSI_SET_NO_NPRO};

    jes_start(jes);
    jes_await(jes, MOMENT_NO_WORK);
    jes_require(jes,
                jes_order(jes, (struct fsi_order){.id = FSI_ORDER_QUERY})->flags &
                    FSI_RESPONSE_NO_DATASET,
                "QUERY of an idle printer does not say that it has no data set");
    jes_require(jes,
                jes_try(jes, (struct fsi_order){FSI_ORDER_SYNCH, .synch = &self->synch})->flags &
                    FSI_RESPONSE_NO_DATASET,
                "SYNCH of an idle printer does not say that it has no data set");
    jes_order(jes, (struct fsi_order){.id = FSI_ORDER_SET, .set = &no_timer});
    jes_stop(jes);
    return NULL;
}

static const char *post_and_npro(struct jes *jes, const struct check_case *self)
{
    const struct fsi_set timer = {.flags = FSI_SET_NPRO, .npro_seconds = 1};

    jes_start(jes);
    jes_await(jes, MOMENT_NO_WORK);
    /* An FSA that polls has time to show it. */
    for (int i = 0; i < IDLE_ROUNDS && !jes->fault; i++) {
        g_usleep(IDLE_PAUSE);
        jes_order(jes, (struct fsi_order){.id = FSI_ORDER_SET, .set = &timer});
    }

    const struct dataset *dataset = spool_add(jes, 1, 3, 1);
    jes_offer(jes);
    jes_await(jes, MOMENT_ALL_RELEASED);
    jes_require(jes, dataset->observed, "no SEND said that it reached the observation point");
    jes_stop(jes);
    verify_everything(jes, true);
    return NULL;
}

static const char *groups(struct jes *jes, const struct check_case *self)
{
    spool_add(jes, 1, 2, COPIES);
    spool_add(jes, 1, 0, 1);
    spool_add(jes, 1, 1, 1);
    spool_add(jes, 2, 1, 1);
    jes_start(jes);
    finish(jes);
    verify_everything(jes, true);
    return NULL;
}

static const char *separators(struct jes *jes, const struct check_case *self)
{
    spool_add(jes, 1, 1, 1)->separators = true;
    spool_add(jes, 1, 1, 1)->separators = true;
    jes_start(jes);
    finish(jes);
    verify_everything(jes, false);
    return NULL;
}

static const char *damaged(struct jes *jes, const struct check_case *self)
{
    struct dataset *bad = spool_add(jes, 1, 1, 1);
    const struct dataset *good = spool_add(jes, 2, 1, 1);

    spool_damage(jes, bad);
    jes_start(jes);
    finish(jes);
    jes_require(jes, bad->state == DATASET_HELD, "it is not released as unprintable");
    jes_require(jes, good->state == DATASET_DONE, "the job after it did not print");
    return NULL;
}

static const char *intervention(struct jes *jes, const struct check_case *self)
{
    const struct dataset *dataset = spool_add(jes, 1, 2, 1);

    jes_start(jes);
    if (jes->setup == 0 && !jes->fault) {
        finish(jes);
        return "an operator mounts nothing on it";
    }

    const struct fsi_intervention setup = {jes->setup, jes->setup, "CHECK", "NONE",
                                           .stacker = true};
    jes_await(jes, MOMENT_NO_WORK);
    jes_require(jes,
                jes_order(jes, (struct fsi_order){FSI_ORDER_INTERVENTION, .intervention = &setup})
                        ->pages_in_path == 0,
                "it answered with pages still in the paper path");
    jes_require(jes, dataset->observed, "it answered before the data set had printed");
    finish(jes);
    verify_everything(jes, true);
    return NULL;
}

/* ---- Orders in the middle of a data set ---- */

/* Where the manual says that a SYNCH leads. */
static struct place destination(const struct dataset *dataset, const struct fsi_synch *order,
                                struct place at)
{
    if (order->to & (FSI_SYNCH_TO_DATASET_START | FSI_SYNCH_TO_DATASET_END))
        at = order->to & FSI_SYNCH_TO_DATASET_START ? start : end_of(dataset);
    if (order->to & (FSI_SYNCH_TO_TRANSMISSION_START | FSI_SYNCH_TO_TRANSMISSION_END))
        at.page = order->to & FSI_SYNCH_TO_TRANSMISSION_START ? 0 : dataset->pages;
    if (order->move & FSI_SYNCH_FORWARD)
        at.page = MIN(at.page + order->pages, dataset->pages);
    if (order->move & FSI_SYNCH_BACKWARD)
        at.page -= MIN(at.page, order->pages);
    return at;
}

static unsigned copies_after(const struct fsi_synch *order, unsigned copies)
{
    if (order->copies & FSI_SYNCH_MORE_COPIES)
        return copies + order->copy_count;
    if (order->copies & FSI_SYNCH_FEWER_COPIES)
        return copies - order->copy_count;
    return order->copies ? order->copy_count : copies;
}

/* Where a checkpoint falls is the FSA's affair, but not which way it lies. */
static struct place at_checkpoint(struct jes *jes, const struct fsi_response *response,
                                  struct place from, bool next)
{
    struct place to = {response->copy, response->page};
    int64_t pages = ((int64_t)to.copy - from.copy) * PAGES + ((int64_t)to.page - from.page);

    jes_require(jes, to.copy >= 1 && (next ? pages >= 0 && pages <= PAGES : pages <= 0),
                "from copy %u, page %u it went to copy %u, page %u", from.copy, from.page, to.copy,
                to.page);
    return to;
}

static const char *reposition(struct jes *jes, const struct check_case *self)
{
    const uint32_t checkpoints = FSI_SYNCH_TO_PREVIOUS_CHECKPOINT | FSI_SYNCH_TO_NEXT_CHECKPOINT;
    const struct fsi_synch *order = &self->synch;
    struct dataset *dataset = spool_add(jes, 1, PAGES, COPIES);
    const struct place halted = halt_within(jes, dataset);
    g_autoptr(GString) wanted = g_string_new(NULL);

    dataset->may_end_early = order->to || order->move;
    require_place(jes, jes_order(jes, (struct fsi_order){.id = FSI_ORDER_QUERY}), "QUERY", halted);

    const struct fsi_response *response = synch(jes, *order);
    struct place to = destination(dataset, order, halted);
    if (order->to & checkpoints)
        to = at_checkpoint(jes, response, halted, order->to & FSI_SYNCH_TO_NEXT_CHECKPOINT);
    require_place(jes, response, "SYNCH", to);
    jes_require(jes,
                !(response->flags & FSI_RESPONSE_END_OF_DATA) ==
                    !(order->move & FSI_SYNCH_NOT_PAST_END),
                "its response is wrong about the end of data");
    if (response->flags & FSI_RESPONSE_END_OF_DATA)
        synch(jes, (struct fsi_synch){0});
    synch(jes, (struct fsi_synch){.flags = FSI_SYNCH_RESUME});
    finish(jes);

    want(wanted, dataset, start, halted);
    want(wanted, dataset, to, (struct place){MAX(copies_after(order, COPIES), to.copy), PAGES});
    verify(jes, wanted, !(order->flags & FSI_SYNCH_PRINT_MESSAGE));
    return NULL;
}

/* If the count stops at 255, taking 252 away leaves 3, and little paper is used. */
static const char *copy_limit(struct jes *jes, const struct check_case *self)
{
    struct dataset *dataset = spool_add(jes, 1, PAGES, COPIES);

    halt_within(jes, dataset);
    synch(jes, (struct fsi_synch){.copies = FSI_SYNCH_MORE_COPIES, .copy_count = FSI_MOST_COPIES});
    synch(jes, (struct fsi_synch){.copies = FSI_SYNCH_FEWER_COPIES,
                                  .copy_count = FSI_MOST_COPIES - 3,
                                  .flags = FSI_SYNCH_RESUME});
    finish(jes);
    dataset->copies = 3;
    verify_everything(jes, true);
    return NULL;
}

static const char *interrupt(struct jes *jes, const struct check_case *self)
{
    const uint32_t how = self->synch.interrupt;
    struct dataset *dataset = spool_add(jes, 1, PAGES, COPIES);
    const struct place halted = halt_within(jes, dataset);
    g_autoptr(GString) wanted = g_string_new(NULL);
    uint32_t due = how & FSI_SYNCH_COMPLETE ? FSI_RELEASE_DONE : FSI_RELEASE_INCOMPLETE;

    dataset->may_end_early = how & FSI_SYNCH_COMPLETE;
    jes->withholding = true;
    jes_require(jes, synch(jes, self->synch)->dataset == dataset->shown.id,
                "its response does not name the data set");
    synch(jes, (struct fsi_synch){.flags = FSI_SYNCH_RESUME});
    jes_await(jes, MOMENT_RELEASED);
    if (how & FSI_SYNCH_CHECKPOINT_INVALID)
        due |= FSI_RELEASE_CHECKPOINT_INVALID | FSI_RELEASE_RESTART_GROUP;
    jes_require(jes, dataset->release_flags == due, "RELDS has the flags X'%X' where X'%X' is due",
                dataset->release_flags, due);
    finish(jes);

    want(wanted, dataset, start, halted);
    if (!(how & FSI_SYNCH_COMPLETE))
        want(wanted, dataset, how & FSI_SYNCH_CHECKPOINT_VALID ? halted : start, end_of(dataset));
    verify(jes, wanted, !(self->synch.flags & FSI_SYNCH_PRINT_TRAILER));
    return NULL;
}

static const char *jam(struct jes *jes, const struct check_case *self)
{
    struct fsi_set key = {.flags = FSI_SET_CONTROL, .control = "JAM"};
    const struct fsi_order press = {.id = FSI_ORDER_SET, .set = &key};

    halt_within(jes, spool_add(jes, 1, PAGES, COPIES));

    bool has_key = jes_try(jes, press)->code == 0;
    synch(jes, (struct fsi_synch){.flags = FSI_SYNCH_RESUME});
    has_key = has_key && jes->needs_operator;
    key.control = "READY";
    if (has_key)
        jes_order(jes, press);
    finish(jes);
    jes_require(jes, !jes->needs_operator, "no SEND said that the jam was cleared");
    verify_everything(jes, true);
    return has_key || jes->fault ? NULL : "it cannot be made to jam";
}

/* ---- Stops and crashes ---- */

static const char *drain(struct jes *jes, const struct check_case *self)
{
    const struct dataset *dataset = spool_add(jes, 1, PAGES, COPIES);

    jes_start(jes);
    jes_await(jes, MOMENT_OBSERVED);
    stop_device(jes, FSI_STOP_NORMAL);
    jes_require(jes, dataset->state == DATASET_DONE, "it stopped before the data set was done");
    jes_stop(jes);
    verify_everything(jes, true);
    return NULL;
}

static const char *abort_and_go_on(struct jes *jes, const struct check_case *self)
{
    const struct dataset *dataset = spool_add(jes, 1, PAGES, COPIES);

    halt_within(jes, dataset);
    stop_device(jes, FSI_STOP_ABNORMAL);
    jes_require(jes, dataset->state != DATASET_OUT, "it stopped and kept the data set");
    jes_stop(jes);
    jes_start(jes);
    finish(jes);
    verify_everything(jes, false);
    return NULL;
}

static const char *crash(struct jes *jes, const struct check_case *self)
{
    spool_add(jes, 1, PAGES, COPIES);
    spool_add(jes, 1, 3, 1);
    jes->crash_at = self->crash_at;
    jes_start(jes);
    finish(jes);
    if (jes->crash_at != MOMENT_NONE && !jes->fault)
        return "it took no such checkpoint";

    /* With nothing left to print, a new FSS would only hide a release that came too soon. */
    if (self->crash_at != MOMENT_ALL_RELEASED) {
        jes->withholding = false;
        jes_start(jes);
        finish(jes);
    }
    verify_everything(jes, false);
    return NULL;
}

#define ENDS_GROUP (FSI_SYNCH_END_OF_GROUP | FSI_SYNCH_NEEDS_DATASET)

/* clang-format off */
const struct check_case check_cases[] = {
    {"start, QUERY, SYNCH, SET and stop, with no work", idle, {.flags = FSI_SYNCH_NEEDS_DATASET}},
    {"POST, one data set, and NPRO", post_and_npro},
    {"groups, copies and an empty data set", groups},
    {"separator pages", separators},
    {"a damaged data set is unprintable", damaged},
    {"INTERVENTION", intervention},
    {"SYNCH: halt, QUERY and resume", reposition, {.flags = FSI_SYNCH_HALT}},
    {"SYNCH: backward", reposition, {.move = FSI_SYNCH_BACKWARD, .pages = 1}},
    {"SYNCH: backward past the start", reposition, {.move = FSI_SYNCH_BACKWARD, .pages = FAR}},
    {"SYNCH: forward", reposition, {.move = FSI_SYNCH_FORWARD, .pages = 2}},
    {"SYNCH: forward to the end of data", reposition, {.move = FSI_SYNCH_FORWARD | FSI_SYNCH_NOT_PAST_END, .pages = FAR}},
    {"SYNCH: to the previous checkpoint", reposition, {.to = FSI_SYNCH_TO_PREVIOUS_CHECKPOINT}},
    {"SYNCH: to the next checkpoint", reposition, {.to = FSI_SYNCH_TO_NEXT_CHECKPOINT}},
    {"SYNCH: to the start of the copy", reposition, {.to = FSI_SYNCH_TO_TRANSMISSION_START}},
    {"SYNCH: to the end of the copy", reposition, {.to = FSI_SYNCH_TO_TRANSMISSION_END}},
    {"SYNCH: to the start of the data set", reposition, {.to = FSI_SYNCH_TO_DATASET_START}},
    {"SYNCH: to the end of the data set, then backward", reposition, {.to = FSI_SYNCH_TO_DATASET_END, .move = FSI_SYNCH_BACKWARD, .pages = 2}},
    {"SYNCH: a new copy count", reposition, {.copies = FSI_SYNCH_SET_COPIES, .copy_count = 1}},
    {"SYNCH: more and fewer copies, 255 at most", copy_limit},
    {"SYNCH: spacing, checkpoint interval and reload", reposition, {.device = FSI_SPACING_DATASET | FSI_SYNCH_CHECKPOINT_BY_SECONDS | FSI_SYNCH_RELOAD, .checkpoint_interval = 1}},
    {"SYNCH: a message, and clearing the pipeline", reposition, {.flags = FSI_SYNCH_PRINT_MESSAGE | FSI_SYNCH_CLEAR_PIPELINE, .message = "A MESSAGE FROM JES"}},
    {"SYNCH: cancel, with a trailer", interrupt, {.interrupt = FSI_SYNCH_COMPLETE, .flags = ENDS_GROUP | FSI_SYNCH_PRINT_TRAILER}},
    {"SYNCH: restart", interrupt, {.interrupt = FSI_SYNCH_INCOMPLETE | FSI_SYNCH_CHECKPOINT_INVALID, .flags = ENDS_GROUP}},
    {"SYNCH: interrupt, and go on", interrupt, {.interrupt = FSI_SYNCH_INCOMPLETE | FSI_SYNCH_CHECKPOINT_VALID, .flags = ENDS_GROUP}},
    {"a paper jam", jam},
    {"STOP DEVICE: normal", drain},
    {"STOP DEVICE: abnormal, and go on", abort_and_go_on},
    {"crash at the first page", crash, .crash_at = MOMENT_OBSERVED},
    {"crash after a checkpoint", crash, .crash_at = MOMENT_CHECKPOINT},
    {"crash that loses a checkpoint", crash, .crash_at = MOMENT_LAST_CHECKPOINT},
    {"crash before the first release", crash, .crash_at = MOMENT_RELEASE},
    {"crash between two data sets", crash, .crash_at = MOMENT_RELEASED},
    {"crash before the last release", crash, .crash_at = MOMENT_LAST_RELEASE},
    {"crash just after the last release", crash, .crash_at = MOMENT_ALL_RELEASED},
};
/* clang-format on */

const size_t check_case_count = G_N_ELEMENTS(check_cases);
