/* The state that a feeder's threads share, and a transport's view of it. */
#include "drivers/feeder/hopper.h"

#include "lib/text.h"

void hopper_init(struct hopper *hopper, struct fanfold_printer *printer, const char *folder,
                 const char *uri)
{
    *hopper = (struct hopper){.printer = printer,
                              .folder = folder,
                              .watch = {hopper},
                              .journal = journal_open(folder, uri)};
    g_mutex_init(&hopper->lock);
    g_cond_init(&hopper->changed);
}

void note_free(struct note *note)
{
    g_free(note->text);
    g_free(note);
}

void hopper_destroy(struct hopper *hopper)
{
    hopper_drop(hopper, 0);
    while (hopper->notes.length)
        note_free(g_queue_pop_head(&hopper->notes));
    g_clear_pointer(&hopper->abilities, abilities_unref);
    journal_free(hopper->journal);
    g_free(hopper->inherited);
    g_free(hopper->refusal);
    g_free(hopper->reason);
    g_cond_clear(&hopper->changed);
    g_mutex_clear(&hopper->lock);
}

void hopper_add_note(struct hopper *hopper, const struct fanfold_group *group,
                     enum fsi_severity severity, const char *text)
{
    struct note *note = g_new(struct note, 1);

    *note = (struct note){group, severity, text_printable(text, -1)};
    g_queue_push_tail(&hopper->notes, note);
}

void hopper_set_wish(struct hopper *hopper, enum wish wish, unsigned grace_ms)
{
    hopper->wish = wish;
    hopper->wish_deadline = g_get_monotonic_time() + grace_ms * G_TIME_SPAN_MILLISECOND;
    g_cond_broadcast(&hopper->changed);
}

void hopper_drop(struct hopper *hopper, unsigned keep)
{
    while (hopper->batches.length > keep) {
        g_autoptr(Batch) batch = g_queue_pop_tail(&hopper->batches);

        g_atomic_int_set(&batch->dropped, true);
    }
}

void hopper_wake(struct hopper *hopper)
{
    hopper->printer->wake(hopper->printer);
}

/* Only the sender writes, so an older text cannot overtake a newer. */
bool hopper_write_journal(struct hopper *hopper, GError **error)
{
    g_mutex_lock(&hopper->lock);
    g_autofree char *text = journal_text(hopper->journal);
    g_mutex_unlock(&hopper->lock);
    return journal_write(hopper->journal, text, error);
}

/* ---- The watch ---- */

bool watch_is_called_off(struct watch *watch)
{
    HOPPER_LOCKED(watch->hopper);

    return watch->hopper->wish != WISH_PRINT;
}

bool watch_is_overdue(struct watch *watch)
{
    struct hopper *hopper = watch->hopper;
    HOPPER_LOCKED(hopper);

    return hopper->wish != WISH_PRINT && g_get_monotonic_time() >= hopper->wish_deadline;
}

void watch_pause(struct watch *watch, unsigned ms)
{
    struct hopper *hopper = watch->hopper;
    HOPPER_LOCKED(hopper);
    enum wish wish = hopper->wish;
    int64_t end = g_get_monotonic_time() +
                  (wish == WISH_PRINT ? ms : MIN(ms, WATCH_MS)) * G_TIME_SPAN_MILLISECOND;

    while (hopper->wish == wish && g_cond_wait_until(&hopper->changed, &hopper->lock, end))
        continue;
}

void watch_report(struct watch *watch, enum fanfold_condition condition, const char *reason)
{
    struct hopper *hopper = watch->hopper;
    g_autofree char *printable = reason ? text_printable(reason, -1) : NULL;

    g_mutex_lock(&hopper->lock);
    bool is_news = hopper->condition != condition || g_strcmp0(hopper->reason, printable) != 0;
    hopper->condition = condition;
    g_free(hopper->reason);
    hopper->reason = g_steal_pointer(&printable);
    g_mutex_unlock(&hopper->lock);
    if (is_news)
        hopper_wake(hopper);
}

void watch_note(struct watch *watch, enum fsi_severity severity, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_mutex_lock(&watch->hopper->lock);
    hopper_add_note(watch->hopper, NULL, severity, text);
    g_mutex_unlock(&watch->hopper->lock);
    hopper_wake(watch->hopper);
}

void watch_progress(struct watch *watch, unsigned pages)
{
    struct hopper *hopper = watch->hopper;

    g_mutex_lock(&hopper->lock);
    bool is_news = pages > hopper->progress;
    hopper->progress = MAX(hopper->progress, pages);
    g_mutex_unlock(&hopper->lock);
    if (is_news)
        hopper_wake(hopper);
}

bool watch_record(struct watch *watch, const struct receipt *receipt, GError **error)
{
    struct hopper *hopper = watch->hopper;

    g_mutex_lock(&hopper->lock);
    journal_set_receipt(hopper->journal, receipt);
    g_mutex_unlock(&hopper->lock);
    return hopper_write_journal(hopper, error);
}

/* A journal that cannot be written is reported at the end of the job. */
bool watch_begin_stream(struct watch *watch)
{
    struct hopper *hopper = watch->hopper;

    g_mutex_lock(&hopper->lock);
    bool was_torn = journal_is_torn(hopper->journal);
    journal_set_torn(hopper->journal, true);
    g_mutex_unlock(&hopper->lock);
    hopper_write_journal(hopper, NULL);
    return was_torn;
}

void watch_end_stream(struct watch *watch, bool torn)
{
    HOPPER_LOCKED(watch->hopper);
    journal_set_torn(watch->hopper->journal, torn);
}
