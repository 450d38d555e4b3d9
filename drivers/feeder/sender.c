/* One job is at the printer at a time, so pages keep their order whatever fails. From before the
 * printer hears of a job until its fate is known, the journal has its receipt, and no other job
 * is sent. A job from before a crash is followed like any other. */
#include "drivers/feeder/sender.h"

#include <inttypes.h>

#define LEAST_WAIT_MS 10
#define MOST_POLL_MS 1000
#define LEAST_RETRY_MS 100
#define MOST_RETRY_MS 5000

struct sender {
    struct hopper *hopper;
    struct watch *watch;
    const struct transport *transport;
    void *link;

    struct receipt *receipt; /* of the job that the printer may have */
    struct batch *batch;     /* whose job that is, unless it is inherited or abandoned */
    unsigned counted;        /* its pages that the printer last said it had printed */
    bool cancel_sent;
    char *failure; /* why the job counts as failed, once its cancellation is through */

    unsigned poll_ms, retry_ms;
    char *complaint; /* the latest error in the log, which is not repeated */
};

static void clear_report(struct job_report *report)
{
    g_free(report->remark);
}

typedef struct job_report JobReport;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(JobReport, clear_report)

/* ---- Trouble ---- */

static void back_off(struct sender *sender)
{
    sender->retry_ms = CLAMP(sender->retry_ms * 2, LEAST_RETRY_MS, MOST_RETRY_MS);
    if (!watch_is_called_off(sender->watch))
        watch_pause(sender->watch, sender->retry_ms);
}

static void wait_out(struct sender *sender, const GError *error)
{
    enum fanfold_result code = error_code(error);

    if (watch_is_called_off(sender->watch))
        return;
    if (code == FANFOLD_IO || code == FANFOLD_BUSY || code == FANFOLD_PROTOCOL) {
        watch_report(sender->watch, FANFOLD_DEVICE_NOT_RESPONDING, error->message);
    } else if (code == FANFOLD_PENDING) {
        watch_report(sender->watch, FANFOLD_DEVICE_INTERVENTION, error->message);
    } else {
        if (g_strcmp0(sender->complaint, error->message) != 0)
            watch_note(sender->watch, FSI_ERROR, "%s", error->message);
        g_free(sender->complaint);
        sender->complaint = g_strdup(error->message);
        watch_report(sender->watch, FANFOLD_DEVICE_INTERVENTION, error->message);
    }
    back_off(sender);
}

/* Has the FSA hold the job of the first batch. */
static void refuse(struct sender *sender, const char *reason)
{
    g_mutex_lock(&sender->hopper->lock);
    sender->hopper->refusal = g_strdup(reason);
    g_mutex_unlock(&sender->hopper->lock);
    hopper_wake(sender->hopper);
}

static void count_failure(struct sender *sender, struct batch *batch, const char *reason)
{
    long retries = fanfold_attrs_number(sender->hopper->printer->parameters, "RETRIES", 0);

    if (++batch->failures > retries) {
        refuse(sender, reason);
    } else {
        watch_note(sender->watch, FSI_INFO, "%s is sent again: %s", batch->title, reason);
        back_off(sender);
    }
}

/* ---- The end of a job ---- */

static void write_journal(struct sender *sender)
{
    g_autoptr(GError) error = NULL;

    if (!hopper_write_journal(sender->hopper, &error))
        watch_note(sender->watch, FSI_WARNING, "a crash now could repeat pages: %s",
                   error->message);
}

/* Books the job's first `pages` as stacked, which ends its batch. `kept` is what the journal is to
 * have of the job from now on. */
static void book(struct sender *sender, unsigned pages, const struct receipt *kept)
{
    struct hopper *hopper = sender->hopper;
    const struct receipt *receipt = sender->receipt;

    g_mutex_lock(&hopper->lock);
    if (pages > 0)
        journal_set_stacked(hopper->journal, receipt->token, receipt->first - 1 + pages);
    journal_set_receipt(hopper->journal, kept);
    g_mutex_unlock(&hopper->lock);
    write_journal(sender);

    g_mutex_lock(&hopper->lock);
    g_clear_pointer(&hopper->inherited, g_free);
    if (sender->batch && pages > 0) {
        hopper->stacked += pages;
        hopper->progress = 0;
        if (g_queue_remove(&hopper->batches, sender->batch))
            batch_unref(sender->batch);
    }
    g_mutex_unlock(&hopper->lock);
    hopper_wake(hopper);
    g_clear_pointer(&sender->batch, batch_unref);
}

static void warn_owner(struct sender *sender, const struct batch *batch, const char *text)
{
    HOPPER_LOCKED(sender->hopper);

    if (!batch->dropped)
        hopper_add_note(sender->hopper, batch->group, FSI_WARNING, text);
}

/* Of a job that is cut short. Only a `clear` has the FSA send the rest of its batch again. */
static unsigned pages_so_far(struct sender *sender, unsigned counted)
{
    if (!sender->batch || !sender->receipt->whole || !watch_is_called_off(sender->watch))
        return 0;

    unsigned pages = MIN(counted, sender->receipt->pages);
    return sender->batch->setup.duplex == FANFOLD_SIMPLEX ? pages : pages - pages % 2;
}

static unsigned pages_that_count(struct sender *sender, const struct job_report *report)
{
    const struct receipt *receipt = sender->receipt;

    if (report->state == JOB_PRINTED)
        return receipt->whole && !receipt->abandoned ? receipt->pages : 0;
    return report->state == JOB_CANCELLED ? pages_so_far(sender, report->pages) : 0;
}

/* Why a job that printed nothing counts against its batch; NULL if it does not. Free it. */
static char *take_failure(struct sender *sender, const struct job_report *report)
{
    if (sender->failure || sender->cancel_sent)
        return g_steal_pointer(&sender->failure);
    if (report->state == JOB_CANCELLED)
        return g_strdup("the job was cancelled at the printer");
    return report->state == JOB_FAILED ? g_strdup(report->remark) : NULL;
}

static void conclude(struct sender *sender, const struct job_report *report)
{
    g_autoptr(Batch) batch = sender->batch ? batch_ref(sender->batch) : NULL;
    g_autofree char *failure = take_failure(sender, report);
    unsigned pages = pages_that_count(sender, report);
    bool by_hand = report->state == JOB_CANCELLED && !sender->cancel_sent && sender->receipt->whole;

    if (batch && pages > 0 && report->state == JOB_PRINTED && report->remark)
        warn_owner(sender, batch, report->remark);
    book(sender, pages, NULL);
    g_clear_pointer(&sender->receipt, receipt_free);
    sender->cancel_sent = false;

    if (pages > 0) {
        sender->retry_ms = 0;
        g_clear_pointer(&sender->complaint, g_free);
    }
    if (pages > 0 || !batch || watch_is_called_off(sender->watch))
        return;
    if (by_hand)
        refuse(sender, failure);
    else if (failure)
        count_failure(sender, batch, failure);
    else if (report->state == JOB_LOST && report->remark)
        watch_note(sender->watch, FSI_INFO, "%s is sent again: %s", batch->title, report->remark);
}

/* ---- A job at the printer ---- */

static bool is_unwanted(struct sender *sender)
{
    HOPPER_LOCKED(sender->hopper);

    return !sender->receipt->whole || sender->receipt->abandoned || sender->failure ||
           sender->hopper->wish == WISH_CLEAR;
}

/* One look at the job. False, after a wait, if the printer did not answer. */
static bool follow(struct sender *sender)
{
    g_autoptr(GError) error = NULL;
    g_auto(JobReport) report = {JOB_ACTIVE};

    if (!sender->transport->poll(sender->link, sender->receipt, &report, &error)) {
        wait_out(sender, error);
        return false;
    }
    if (report.state == JOB_STUCK && !sender->failure)
        sender->failure = g_steal_pointer(&report.remark);
    if (report.state != JOB_ACTIVE && report.state != JOB_STUCK) {
        watch_report(sender->watch, FANFOLD_DEVICE_READY, NULL);
        conclude(sender, &report);
        return true;
    }

    sender->counted = report.pages;
    if (sender->batch && sender->receipt->whole)
        watch_progress(sender->watch, report.pages);
    if (is_unwanted(sender) && !sender->cancel_sent) {
        if (!sender->transport->cancel(sender->link, sender->receipt, &error)) {
            wait_out(sender, error);
            return false;
        }
        sender->cancel_sent = true;
        sender->poll_ms = 0;
    }
    sender->poll_ms = CLAMP(sender->poll_ms * 3 / 2, LEAST_WAIT_MS, MOST_POLL_MS);
    watch_pause(sender->watch, sender->poll_ms);
    return true;
}

/* The FSA goes on without waiting for the job, which is still cancelled before the next is sent. */
static void abandon(struct sender *sender)
{
    sender->receipt->abandoned = true;
    book(sender, pages_so_far(sender, sender->counted), sender->receipt);
}

static void clear(struct sender *sender)
{
    struct hopper *hopper = sender->hopper;

    while (sender->receipt && !sender->receipt->abandoned)
        if (watch_is_overdue(sender->watch) || !follow(sender))
            abandon(sender);

    g_mutex_lock(&hopper->lock);
    hopper_drop(hopper, 0);
    hopper->progress = 0;
    g_clear_pointer(&hopper->refusal, g_free);
    g_clear_pointer(&hopper->inherited, g_free);
    if (hopper->wish == WISH_CLEAR)
        hopper_set_wish(hopper, WISH_PRINT, 0);
    g_mutex_unlock(&hopper->lock);
    hopper_wake(hopper);
}

/* ---- Sending ---- */

static bool describe(struct sender *sender, GError **error)
{
    g_autoptr(Abilities) abilities = abilities_new();

    if (!sender->transport->describe(sender->link, abilities, error))
        return false;

    struct hopper *hopper = sender->hopper;
    HOPPER_LOCKED(hopper);
    g_clear_pointer(&hopper->abilities, abilities_unref);
    hopper->abilities = g_steal_pointer(&abilities);
    g_cond_broadcast(&hopper->changed);
    return true;
}

static bool await_document(struct sender *sender, struct batch *batch, GError **error)
{
    struct hopper *hopper = sender->hopper;
    HOPPER_LOCKED(hopper);

    while (hopper->wish == WISH_PRINT) {
        if (batch->document && batch_is_current(batch, hopper->abilities))
            return true;
        if (batch->fault) {
            g_propagate_error(error, g_steal_pointer(&batch->fault));
            return false;
        }
        g_clear_pointer(&batch->document, document_free);
        g_cond_broadcast(&hopper->changed);
        g_cond_wait(&hopper->changed, &hopper->lock);
    }
    return fail(error, FANFOLD_CANCELLED, "the pages are no longer wanted");
}

static struct receipt *make_receipt(const struct batch *batch)
{
    struct receipt *receipt = g_new(struct receipt, 1);

    *receipt = (struct receipt){
        .token = g_strdup(batch->token),
        .first = batch->first,
        .pages = batch->pages->len,
        .name = g_strdup_printf("%s %" PRIu64 "-%" PRIu64 " #%08x", batch->title, batch->first,
                                batch->first + batch->pages->len - 1, g_random_int()),
        .owner = g_strdup(batch->owner),
        .made = g_get_real_time(),
    };
    return receipt;
}

static void send_batch(struct sender *sender, struct batch *batch)
{
    g_autoptr(GError) error = NULL;
    g_auto(JobReport) report = {JOB_ACTIVE};
    GPtrArray *warnings = batch->document->warnings;

    for (unsigned i = 0; i < warnings->len; i++)
        warn_owner(sender, batch, warnings->pdata[i]);
    g_ptr_array_set_size(warnings, 0);

    sender->receipt = make_receipt(batch);
    sender->batch = batch_ref(batch);
    sender->poll_ms = sender->counted = 0;

    bool sent =
        sender->transport->send(sender->link, batch->document, sender->receipt, &report, &error);
    if (!sent && error_code(error) == FANFOLD_BAD_DATA)
        sender->failure = g_strdup(error->message);
    if (report.state != JOB_ACTIVE)
        conclude(sender, &report);
    if (!sent && error_code(error) != FANFOLD_BAD_DATA)
        wait_out(sender, error);
}

static void deliver(struct sender *sender, struct batch *batch)
{
    g_autoptr(GError) error = NULL;

    if (describe(sender, &error) && await_document(sender, batch, &error))
        send_batch(sender, batch);
    else if (error_code(error) == FANFOLD_BAD_DATA)
        refuse(sender, error->message);
    else
        wait_out(sender, error);
}

/* ---- The thread ---- */

static bool has_work(const struct sender *sender)
{
    const struct hopper *hopper = sender->hopper;

    return hopper->wish != WISH_PRINT || sender->receipt ||
           (hopper->batches.length > 0 && !hopper->refusal);
}

/* `*batch` is the first in the hopper, if there is one. */
static enum wish await_work(struct sender *sender, struct batch **batch)
{
    struct hopper *hopper = sender->hopper;

    g_mutex_lock(&hopper->lock);
    bool idle = !has_work(sender);
    g_mutex_unlock(&hopper->lock);
    if (idle) {
        sender->transport->rest(sender->link);
        sender->retry_ms = 0;
        watch_report(sender->watch, FANFOLD_DEVICE_READY, NULL);
    }

    HOPPER_LOCKED(hopper);
    while (!has_work(sender))
        g_cond_wait(&hopper->changed, &hopper->lock);
    if (hopper->batches.length > 0)
        *batch = batch_ref(g_queue_peek_head(&hopper->batches));
    return hopper->wish;
}

/* A whole job is left to print. Part of one would block the printer until we came back. */
static void close_down(struct sender *sender)
{
    while (sender->receipt && is_unwanted(sender) && !sender->cancel_sent &&
           !watch_is_overdue(sender->watch) && follow(sender))
        continue;
    sender->transport->rest(sender->link);
    g_clear_pointer(&sender->receipt, receipt_free);
    g_clear_pointer(&sender->batch, batch_unref);
    g_free(sender->failure);
    g_free(sender->complaint);
    g_free(sender);
}

static void *run(void *data)
{
    struct sender *sender = data;

    for (;;) {
        g_autoptr(Batch) batch = NULL;
        enum wish wish = await_work(sender, &batch);

        if (wish == WISH_CLOSE)
            break;
        if (wish == WISH_CLEAR)
            clear(sender);
        else if (sender->receipt)
            follow(sender);
        else if (batch)
            deliver(sender, batch);
    }
    close_down(sender);
    return NULL;
}

GThread *sender_start(struct hopper *hopper, const struct transport *transport, void *link)
{
    struct sender *sender = g_new(struct sender, 1);

    *sender = (struct sender){.hopper = hopper,
                              .watch = &hopper->watch,
                              .transport = transport,
                              .link = link,
                              .receipt = transport->poll ? journal_receipt(hopper->journal) : NULL};
    if (sender->receipt && !sender->receipt->abandoned)
        hopper->inherited = g_strdup(sender->receipt->token);
    return g_thread_new("sender", run, sender);
}
