/* Counts and reports what page mode could not print as it came. */
#include "drivers/format/afp/notes.h"

#include <inttypes.h>

#define MOST_NOTES 100
#define MOST_LISTED 10

struct note {
    char *text;
    uint64_t count, record;
    uint64_t pages, last_page;
    uint64_t listed[MOST_LISTED];
};

struct notes {
    GArray *all;
    uint64_t page, highest; /* 0 while there are no pages */
    bool counting;
};

static void note_clear(void *note)
{
    g_free(((struct note *)note)->text);
}

struct notes *notes_new(void)
{
    struct notes *notes = g_new0(struct notes, 1);

    notes->all = g_array_new(FALSE, FALSE, sizeof(struct note));
    g_array_set_clear_func(notes->all, note_clear);
    notes->counting = true;
    return notes;
}

void notes_free(struct notes *notes)
{
    if (!notes)
        return;
    g_array_unref(notes->all);
    g_free(notes);
}

void notes_page(struct notes *notes, uint64_t page)
{
    notes->page = page;
    notes->counting = page > notes->highest;
    notes->highest = MAX(notes->highest, page);
}

static struct note *note_for(struct notes *notes, const char *text, uint64_t record)
{
    static const char others[] = "other things are not printed as they came";

    for (size_t i = 0; i < notes->all->len; i++) {
        struct note *note = &g_array_index(notes->all, struct note, i);
        if (i == MOST_NOTES || g_str_equal(note->text, text))
            return note;
    }

    struct note note = {g_strdup(notes->all->len == MOST_NOTES ? others : text), .record = record};
    g_array_append_val(notes->all, note);
    return &g_array_index(notes->all, struct note, notes->all->len - 1);
}

static void count_note(struct notes *notes, const char *text, uint64_t record, uint64_t count)
{
    struct note *note = note_for(notes, text, record);

    note->count += count;
    if (note->last_page == notes->page)
        return;
    if (note->pages < MOST_LISTED)
        note->listed[note->pages] = notes->page;
    note->pages++;
    note->last_page = notes->page;
}

void notes_add(struct notes *notes, uint64_t record, uint64_t count, const char *format, ...)
{
    va_list arguments;

    if (!notes->counting)
        return;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    count_note(notes, text, record, count);
}

void notes_merge(struct notes *notes, const struct notes *other)
{
    for (size_t i = 0; notes->counting && i < other->all->len; i++) {
        const struct note *note = &g_array_index(other->all, struct note, i);
        count_note(notes, note->text, 0, note->count);
    }
}

void notes_report(const struct notes *notes, struct fanfold_source *source)
{
    for (size_t i = 0; i < notes->all->len; i++) {
        const struct note *note = &g_array_index(notes->all, struct note, i);
        g_autoptr(GString) line = g_string_new(NULL);

        for (size_t n = 0; n < MIN(note->pages, MOST_LISTED); n++) {
            const char *before = n > 0 ? ", " : note->pages > 1 ? "pages " : "page ";
            g_string_append_printf(line, "%s%" PRIu64, before, note->listed[n]);
        }
        if (note->pages > MOST_LISTED)
            g_string_append_printf(line, " and %" PRIu64 " more", note->pages - MOST_LISTED);
        g_string_append_printf(line, "%s%s", note->pages > 0 ? ": " : "", note->text);
        if (note->count > 1)
            g_string_append_printf(line, " (%" PRIu64 " in all)", note->count);
        if (note->record > 0)
            g_string_append_printf(line, "; see record %" PRIu64, note->record);
        source->warn(source, line->str);
    }
}
