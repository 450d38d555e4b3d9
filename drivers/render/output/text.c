/* Plain text, for dot-matrix and line printers. Its only control bytes are the carriage
 * returns, line feeds and form feeds that are written here. */
#include "drivers/render/output/document.h"
#include "drivers/render/output/verbatim.h"
#include "lib/codepage.h"

#include <math.h>

#define LINE_POINTS 12.0F
#define COLUMN_POINTS 7.2F

/* A line printer goes over a line again for bold, and once more for underscores. */
enum strike {
    STRIKE_TEXT,
    STRIKE_BOLD,
    STRIKE_UNDERSCORE
};

struct run {
    const struct fanfold_item *item;
    float along, down; /* its place, as one who reads it sees the page */
    int line, column;
    enum strike strike;
    int underscores;
};

struct typist {
    FILE *out;
    const struct codepage *charset;
    GString *bytes;
    int line, column;
    size_t replaced, pictures;
};

static bool has_control_byte(const GString *bytes)
{
    for (size_t i = 0; i < bytes->len; i++)
        if (g_ascii_iscntrl(bytes->str[i]))
            return true;
    return false;
}

static int nearest_ascii(const char *at, size_t size)
{
    gunichar character = g_utf8_get_char(at);

    if (character >= u'─' && character <= u'╬') {
        if (g_utf8_strchr("─━═", -1, character))
            return '-';
        return g_utf8_strchr("│┃║", -1, character) ? '|' : '+';
    }

    g_autofree char *one = g_strndup(at, size);
    g_autofree char *ascii = g_str_to_ascii(one, "C");
    return g_ascii_isgraph(ascii[0]) && !ascii[1] ? ascii[0] : '?';
}

static void put_character(struct typist *typist, const char *at, size_t size)
{
    if (g_ascii_isprint(*at)) {
        fputc(*at, typist->out);
        return;
    }
    g_string_truncate(typist->bytes, 0);
    if (codepage_encode(typist->charset, at, size, typist->bytes) == 0 &&
        !has_control_byte(typist->bytes)) {
        fwrite(typist->bytes->str, 1, typist->bytes->len, typist->out);
        return;
    }
    fputc(nearest_ascii(at, size), typist->out);
    typist->replaced++;
}

static void put_run(struct typist *typist, const struct run *run, bool overprints)
{
    for (; typist->line < run->line; typist->line++) {
        fputs("\r\n", typist->out);
        typist->column = 1;
    }
    if (run->column < typist->column && overprints) {
        fputc('\r', typist->out);
        typist->column = 1;
    }
    for (; typist->column < run->column; typist->column++)
        fputc(' ', typist->out);
    for (int i = 0; i < run->underscores; i++, typist->column++)
        fputc('_', typist->out);
    if (run->strike == STRIKE_UNDERSCORE)
        return;

    const char *end = run->item->text + run->item->length;
    for (const char *at = run->item->text, *next; at < end; at = next, typist->column++) {
        next = g_utf8_next_char(at);
        put_character(typist, at, next - at);
    }
}

static struct run make_run(const struct fanfold_page *page, const struct fanfold_item *item)
{
    float right = page->width - item->x, up = page->height - item->y;
    const float places[4][2] = {{item->x, item->y}, {item->y, right}, {right, up}, {up, item->x}};
    const float *place = places[item->angle / 90 % 4];

    return (struct run){item, place[0], place[1], item->line, item->column};
}

static int by_baseline(const void *a, const void *b)
{
    const struct run *x = a, *y = b;

    return (x->down > y->down) - (x->down < y->down);
}

static int by_line(const void *a, const void *b)
{
    const struct run *x = a, *y = b;

    return x->line != y->line ? x->line - y->line : (int)x->strike - (int)y->strike;
}

static int by_line_and_place(const void *a, const void *b)
{
    const struct run *x = a, *y = b;

    return x->line != y->line ? x->line - y->line : (x->along > y->along) - (x->along < y->along);
}

/* Page-mode text has only places. Each baseline gets a line of its own, as near as can be. */
static void find_lines(GArray *runs)
{
    float baseline = -INFINITY;
    int line = 0;

    g_array_sort(runs, by_baseline);
    for (unsigned i = 0; i < runs->len; i++) {
        struct run *run = &g_array_index(runs, struct run, i);

        if (run->down - baseline > LINE_POINTS / 4) {
            baseline = run->down;
            line = MAX(line + 1, (int)CLAMP(baseline / LINE_POINTS + 1, 1, 255));
        }
        run->line = line;
        run->column = (int)CLAMP(run->along / COLUMN_POINTS + 1, 1, 255);
    }
    g_array_sort(runs, by_line_and_place);
}

static bool is_on_lines(const struct fanfold_page *page)
{
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        if (item->kind == FANFOLD_ITEM_TEXT && item->line == 0 &&
            !(item->flags & FANFOLD_ITEM_DECORATION))
            return false;
    return true;
}

/* Returns how many items it had to leave out. A rule on a line underscores the text before it. */
static size_t gather_runs(const struct fanfold_page *page, bool on_lines, GArray *runs)
{
    float pitch = COLUMN_POINTS;
    size_t left_out = 0;

    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        struct run run = make_run(page, item);
        bool struck = on_lines && item->line > 0;

        if (item->kind == FANFOLD_ITEM_BOOKMARK ||
            (item->flags & FANFOLD_ITEM_DECORATION && !struck))
            continue;
        if (item->kind == FANFOLD_ITEM_TEXT) {
            g_array_append_val(runs, run);
            pitch = item->pitch > 0 ? item->pitch : pitch;
            run.strike = STRIKE_BOLD;
            if (struck && item->font->bold)
                g_array_append_val(runs, run);
        } else if (item->kind == FANFOLD_ITEM_RULE && struck) {
            run.strike = STRIKE_UNDERSCORE;
            run.underscores = (int)lroundf(item->width / pitch);
            g_array_append_val(runs, run);
        } else {
            left_out++;
        }
    }
    return left_out;
}

static void put_page(struct typist *typist, const struct fanfold_page *page)
{
    g_autoptr(GArray) runs = g_array_new(false, false, sizeof(struct run));
    bool on_lines = is_on_lines(page);

    typist->pictures += gather_runs(page, on_lines, runs);
    if (on_lines)
        g_array_sort(runs, by_line); /* which is stable, so overstrikes keep their order */
    else
        find_lines(runs);

    /* No line feed follows the last line: on a full page it would make the form feed skip one. */
    typist->line = typist->column = 1;
    for (unsigned i = 0; i < runs->len; i++)
        put_run(typist, &g_array_index(runs, struct run, i), on_lines);
    fputs("\r\f", typist->out);
}

static bool write_text(struct document *document, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    struct typist typist = {document->out, document->ticket.dialect.charset, bytes};

    for (unsigned i = 0; i < document->pages->len; i++) {
        const struct fanfold_page *page = document->pages->pdata[i];

        if (page->items && page->items->kind == ITEM_VERBATIM) {
            fwrite(page->items->text, 1, page->items->length, document->out);
        } else {
            /* Text that began the job with "%!" or "@PJL" would be taken for a program. */
            if (i == 0)
                fputc('\r', document->out);
            put_page(&typist, page);
        }
        document_end_page(document);
    }
    if (typist.replaced)
        g_ptr_array_add(document->warnings,
                        g_strdup_printf("characters that %s lacks were replaced: %zu; set CHARSET "
                                        "to the printer's own character set",
                                        codepage_name(typist.charset), typist.replaced));
    if (typist.pictures)
        g_ptr_array_add(document->warnings,
                        g_strdup_printf("rules, images and overlays were left out: %zu; the "
                                        "printer takes only text",
                                        typist.pictures));
    return true;
}

const struct language language_text = {"TEXT", "text/plain", write_text};
