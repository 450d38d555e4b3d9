/* The PDF as a document: its head, its pages on their sheets, its end, and resuming it. */
#include "drivers/render/pdf.h"

#include "drivers/render/outline.h"
#include "drivers/render/painter.h"
#include "drivers/render/scan.h"
#include "drivers/render/syntax.h"
#include "drivers/render/tree.h"
#include "drivers/render/xref.h"

#include <unistd.h>

struct pdf {
    int fd;
    struct pdf_painter painter;
    struct pdf_canvas canvas;
    struct pdf_tree *tree;
    struct pdf_outline *outline;
    bool in_section; /* a caller's bookmark has come, so the pages' own go under it */
};

struct replay {
    struct pdf *pdf;
    bool past_head;
    GError *error;
};

static struct pdf *create(int fd, const struct pdf_extent *from)
{
    struct pdf *pdf = g_new0(struct pdf, 1);
    struct pdf_file *file = pdf_file_new(fd, from);
    struct pdf_store *store = pdf_store_new(file);

    pdf->fd = fd;
    pdf->painter =
        (struct pdf_painter){file, store, pdf_fonts_new(file, store), pdf_import_new(file, store)};
    pdf_canvas_init(&pdf->canvas);
    pdf->tree = pdf_tree_new(file);
    pdf->outline = pdf_outline_new();
    return pdf;
}

void pdf_free(struct pdf *pdf)
{
    if (!pdf)
        return;
    pdf_outline_free(pdf->outline);
    pdf_tree_free(pdf->tree);
    pdf_canvas_clear(&pdf->canvas);
    pdf_import_free(pdf->painter.import);
    pdf_fonts_free(pdf->painter.fonts);
    pdf_store_free(pdf->painter.store);
    pdf_file_free(pdf->painter.file);
    g_free(pdf);
}

static void put_fact(GString *out, const char *name, const char *text)
{
    if (text && *text)
        pdf_format(out, "/%s%t", name, text);
}

struct pdf *pdf_new(int fd, const struct pdf_info *info)
{
    struct pdf *pdf = create(fd, NULL);
    g_autoptr(GString) facts = g_string_new(NULL);
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *date = g_date_time_format(now, "D:%Y%m%d%H%M%SZ");

    if (info) {
        put_fact(facts, "Title", info->title);
        put_fact(facts, "Author", info->author);
        put_fact(facts, "Subject", info->subject);
    }
    put_fact(facts, "Producer", "Fanfold " FANFOLD_VERSION);
    put_fact(facts, "CreationDate", date);
    if (info && info->label)
        pdf_file_note(pdf->painter.file, PDF_NOTE_LABEL, 0, info->label);
    pdf_file_object(pdf->painter.file, PDF_INFO, "<<%s>>", facts->str);
    pdf_file_seal(pdf->painter.file);
    return pdf;
}

static void replay_note(void *context, enum pdf_note_kind kind, unsigned number, const char *text)
{
    struct replay *replay = context;
    struct pdf *pdf = replay->pdf;

    switch (kind) {
    case PDF_NOTE_KEY:
        pdf_store_recall(pdf->painter.store, number, text);
        break;
    case PDF_NOTE_FACE:
        if (!replay->error)
            pdf_fonts_recall_face(pdf->painter.fonts, number, text, &replay->error);
        break;
    case PDF_NOTE_CHARACTER:
        pdf_fonts_recall_character(pdf->painter.fonts, number, text);
        break;
    case PDF_NOTE_SECTION:
        pdf->in_section = true;
        break;
    case PDF_NOTE_BOOKMARK:
        pdf_outline_recall(pdf->outline, number, text);
        break;
    case PDF_NOTE_BRANCH:
        pdf_tree_recall_branch(pdf->tree, number);
        break;
    case PDF_NOTE_LAYOUT:
        pdf_tree_recall_layout(pdf->tree, text);
        break;
    default:
        break;
    }
}

static void replay_seal(void *context, unsigned object)
{
    struct replay *replay = context;

    if (replay->past_head)
        pdf_tree_add(replay->pdf->tree, object);
    replay->past_head = true;
    pdf_store_age(replay->pdf->painter.store);
}

struct pdf *pdf_resume(int fd, uint64_t most_pages, GError **error)
{
    static const struct pdf_visitor visitor = {.note = replay_note, .seal = replay_seal};
    struct pdf_extent sound;

    if (!pdf_scan_sound(fd, MIN(most_pages, UINT64_MAX - 1) + 1, &sound, error))
        return NULL;
    if (sound.seals == 0) {
        error_set(error, FANFOLD_DAMAGED, "the start of the PDF is damaged");
        return NULL;
    }

    struct replay replay = {.pdf = create(fd, &sound)};
    bool resumed = pdf_scan(fd, sound.size, &visitor, &replay, error);
    if (resumed && replay.error)
        resumed = fail(error, error_code(replay.error), "%s", replay.error->message);
    if (resumed && ftruncate(fd, sound.size) < 0)
        resumed = fail_errno(error, "cannot cut the PDF back");
    g_clear_error(&replay.error);
    if (!resumed)
        g_clear_pointer(&replay.pdf, pdf_free);
    return replay.pdf;
}

static void keep_label(void *context, enum pdf_note_kind kind, unsigned number, const char *text)
{
    char **label = context;

    if (kind == PDF_NOTE_LABEL && !*label)
        *label = g_strdup(text);
}

char *pdf_read_label(int fd)
{
    static const struct pdf_visitor visitor = {.note = keep_label};
    struct pdf_extent head;
    char *label = NULL;

    if (pdf_scan_sound(fd, 1, &head, NULL))
        pdf_scan(fd, head.size, &visitor, &label, NULL);
    return label;
}

/* Writes what puts the page on the sheet, and gives the size of the result. */
static void fit(GString *out, const struct fanfold_page *page, struct pdf_sheet sheet,
                double *width, double *height)
{
    bool turned = page->width != page->height && sheet.width != sheet.height &&
                  (page->width > page->height) != (sheet.width > sheet.height);

    if (turned && sheet.upright) {
        sheet = (struct pdf_sheet){sheet.height, sheet.width, sheet.bottom,     sheet.left,
                                   sheet.top,    sheet.right, sheet.shrink_only};
        turned = false;
    }
    *width = sheet.width;
    *height = sheet.height;

    const double across = turned ? page->height : page->width;
    const double up = turned ? page->width : page->height;
    const double room_across = MAX(sheet.width - sheet.left - sheet.right, 1);
    const double room_up = MAX(sheet.height - sheet.top - sheet.bottom, 1);
    const double most = MIN(room_across / across, room_up / up);
    const double scale = sheet.shrink_only ? MIN(most, 1) : most;
    const double x = sheet.left + (room_across - across * scale) / 2;
    const double y = sheet.bottom + (room_up - up * scale) / 2;

    /* Anticlockwise, as IPP's landscape is: the top of the page goes to the left edge. */
    if (turned)
        pdf_format(out, "0 %g %g 0 %f %f cm\n", scale, -scale, x + across * scale, y);
    else
        pdf_format(out, "%g 0 0 %g %f %f cm\n", scale, scale, x, y);
    pdf_format(out, "0 0 %f %f re W n\n", page->width, page->height);
}

static void add_bookmarks(struct pdf *pdf, const struct fanfold_page *page, unsigned number,
                          const char *section)
{
    struct pdf_file *file = pdf->painter.file;

    if (section) {
        if (!pdf->in_section)
            pdf_file_note(file, PDF_NOTE_SECTION, 0, "");
        pdf->in_section = true;
        pdf_outline_add(pdf->outline, file, 0, number, section);
    }
    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        if (item->kind != FANFOLD_ITEM_BOOKMARK)
            continue;

        g_autofree char *title = g_strndup(item->text, item->length);
        pdf_outline_add(pdf->outline, file, item->level + pdf->in_section, number, title);
    }
}

bool pdf_add_page(struct pdf *pdf, const struct fanfold_page *page, const struct pdf_sheet *sheet,
                  const char *bookmark, GError **error)
{
    struct pdf_file *file = pdf->painter.file;
    struct pdf_canvas *canvas = &pdf->canvas;
    double width = page->width, height = page->height;

    if (!(width > 0 && height > 0))
        return fail(error, FANFOLD_BAD_DATA, "a page has no size");
    if (!pdf_file_has_room(file, error))
        return false;
    pdf_store_age(pdf->painter.store);
    pdf_canvas_reset(canvas, height);
    if (sheet)
        fit(canvas->out, page, *sheet, &width, &height);
    if (!pdf_paint(&pdf->painter, canvas, page, error))
        return false;

    const unsigned resources = pdf_canvas_resources(canvas, file, pdf->painter.store);
    const unsigned contents = pdf_tree_prepare(pdf->tree, width, height, resources);

    add_bookmarks(pdf, page, PDF_PAGE_OF(contents), bookmark);
    pdf_file_stream(file, contents, "", canvas->out->str, canvas->out->len);
    pdf_file_seal(file);
    pdf_tree_add(pdf->tree, contents);
    return pdf_file_check(file, error);
}

bool pdf_flush(struct pdf *pdf, GError **error)
{
    return pdf_file_flush(pdf->painter.file, error);
}

uint64_t pdf_pages_added(const struct pdf *pdf)
{
    return pdf_tree_pages(pdf->tree);
}

bool pdf_finish(struct pdf *pdf, GError **error)
{
    struct pdf_file *file = pdf->painter.file;

    if (pdf_tree_pages(pdf->tree) == 0)
        return fail(error, FANFOLD_INVALID, "a PDF needs a page");
    pdf_fonts_finish(pdf->painter.fonts);
    pdf_tree_finish(pdf->tree);
    pdf_outline_finish(pdf->outline, file);
    pdf_file_object(file, PDF_CATALOG, "<</Type/Catalog/Pages %R/Outlines %R%s>>", PDF_PAGES,
                    PDF_OUTLINES,
                    pdf_outline_count(pdf->outline) > 1 ? "/PageMode/UseOutlines" : "");
    return pdf_file_flush(file, error) && pdf_xref_write(pdf->fd, pdf_file_extent(file), error);
}

char *pdf_missing_characters(const struct pdf *pdf)
{
    return pdf_fonts_missing(pdf->painter.fonts);
}
