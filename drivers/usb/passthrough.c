/* A formatter that only turns carriage control into line feeds and form feeds. Its pages are no
 * more than places to checkpoint at: the printer and the data decide where the paper's are. */
#include "drivers/usb/passthrough.h"

#include "drivers/render/output/verbatim.h"
#include "lib/carriage.h"

#include <string.h>

#define MOST_PAGE_BYTES 65536
#define FORM_WIDTH 1071
#define FORM_HEIGHT 792

struct passthrough {
    void *stock; /* the stock formatter's state; if this is set, nothing else is */
    struct fanfold_source *source;
    struct carriage *carriage;
    const struct codepage *charset;
    GString *bytes; /* of the coming page, and perhaps the start of the next */
    bool begun, ended;
    size_t replaced;
};

static void close_source(void *state)
{
    struct passthrough *self = state;

    if (self->stock)
        fanfold_format_auto()->close(self->stock);
    if (self->replaced) {
        g_autofree char *text = g_strdup_printf("characters that %s lacks were replaced: %zu",
                                                codepage_name(self->charset), self->replaced);
        self->source->warn(self->source, text);
    }
    g_clear_pointer(&self->carriage, carriage_free);
    g_string_free(self->bytes, true);
    g_free(self);
}

static enum fanfold_result set_up(struct passthrough *self)
{
    const struct fanfold_source *source = self->source;
    g_autoptr(GError) error = NULL;

    if (attrs_need_page_mode(source->dataset->attrs))
        return fanfold_fail(FANFOLD_BAD_DATA,
                            "a printer with PASSTHROUGH=YES takes only line data");
    self->charset =
        codepage_find(attrs_get_or(source->parameters, "CHARSET", "ISO-8859-1"), &error);
    if (self->charset)
        self->carriage = carriage_new(source->dataset->attrs, &error);
    return error_result(error);
}

static enum fanfold_result open_source(struct fanfold_source *source, void **state)
{
    struct passthrough *self = g_new(struct passthrough, 1);

    *self = (struct passthrough){.source = source, .bytes = g_string_new(NULL)};

    enum fanfold_result result = fanfold_attrs_flag(source->parameters, "PASSTHROUGH", false)
                                     ? set_up(self)
                                     : fanfold_format_auto()->open(source, &self->stock);
    if (result == FANFOLD_OK)
        *state = self;
    else
        close_source(self);
    return result;
}

static enum fanfold_result begin(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t restart_size)
{
    struct passthrough *self = state;

    if (self->stock)
        return fanfold_format_auto()->begin(self->stock, pass, restart, restart_size);
    if (restart)
        return fanfold_fail(FANFOLD_INVALID, "pass-through has no restart points");
    g_string_truncate(self->bytes, 0);
    self->begun = self->ended = false;
    self->replaced = 0;
    return self->source->seek(self->source, 1);
}

/* The printer has no FCB, so a skip to any channel but the first is a new line. */
static void add_motion(struct passthrough *self, struct motion motion)
{
    g_string_append(self->bytes, motion.channel == 1 ? "\r\f" : "\r");
    for (int i = motion.channel > 1 ? 1 : motion.lines; i > 0; i--)
        g_string_append_c(self->bytes, '\n');
}

static void add_text(struct passthrough *self, const struct line *line)
{
    struct line_text text;

    if (!codepage_is_ebcdic(carriage_codepage(self->carriage))) {
        g_string_append_len(self->bytes, (const char *)line->data, (gssize)line->length);
        return;
    }
    carriage_text(self->carriage, line, &text);
    self->replaced += codepage_encode(self->charset, text.utf8, text.length, self->bytes);
}

static void add_record(struct passthrough *self, const struct fsi_record *record)
{
    struct line line;

    carriage_split(self->carriage, record->data, record->length, &line);

    /* The paper begins at the first line of a form. */
    if (!self->begun && (line.moves_first || !line.prints) && line.motion.channel == 1)
        line.motion = (struct motion){0};
    if (!self->begun && line.moves_first && line.motion.lines > 0)
        line.motion.lines--;
    self->begun |= line.prints;

    if (line.moves_first)
        add_motion(self, line.motion);
    if (line.prints)
        add_text(self, &line);
    if (!line.moves_first)
        add_motion(self, line.motion);
}

/* Reads on until a page is in `bytes`, and gives its size. */
static enum fanfold_result fill(struct passthrough *self, size_t *size)
{
    GString *bytes = self->bytes;
    const char *feed;

    for (size_t searched = 0;
         !(feed = memchr(bytes->str + searched, '\f', bytes->len - searched)) &&
         bytes->len < MOST_PAGE_BYTES && !self->ended;) {
        const struct fsi_record *record;
        enum fanfold_result result = self->source->next(self->source, &record);

        searched = bytes->len;
        if (result == FANFOLD_OK)
            add_record(self, record);
        else if (result != FANFOLD_END)
            return result;
        self->ended = result == FANFOLD_END;
    }
    *size = feed ? (size_t)(feed + 1 - bytes->str) : bytes->len;
    if (feed || !self->ended)
        return FANFOLD_OK;
    if (strspn(bytes->str, "\r\n") == bytes->len)
        return FANFOLD_END;
    *size = g_string_append(bytes, "\r\f")->len;
    return FANFOLD_OK;
}

static enum fanfold_result next_page(void *state, struct fanfold_page **page)
{
    struct passthrough *self = state;
    size_t size;

    if (self->stock)
        return fanfold_format_auto()->next_page(self->stock, page);

    enum fanfold_result result = fill(self, &size);
    if (result != FANFOLD_OK)
        return result;
    if (page) {
        *page = fanfold_page_new(FORM_WIDTH, FORM_HEIGHT);

        struct fanfold_item *item = fanfold_page_add_rule(*page);
        item->kind = ITEM_VERBATIM;
        item->text = fanfold_pool_copy((*page)->pool, self->bytes->str, size);
        item->length = size;
    }
    g_string_erase(self->bytes, 0, (gssize)size);
    return FANFOLD_OK;
}

static size_t mark(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    struct passthrough *self = state;

    return self->stock ? fanfold_format_auto()->mark(self->stock, restart) : 0;
}

static bool has_copy_groups(void *state)
{
    struct passthrough *self = state;

    return self->stock && fanfold_format_auto()->has_copy_groups(self->stock);
}

static enum fanfold_result separator(const struct fanfold_separator *which, unsigned index,
                                     struct fanfold_page **page)
{
    return fanfold_format_auto()->separator(which, index, page);
}

const struct fanfold_formatter *passthrough_formatter(void)
{
    static const struct fanfold_formatter formatter = {
        .size = sizeof formatter,
        .name = "AUTO",
        .page_mode = true,
        .open = open_source,
        .begin = begin,
        .next_page = next_page,
        .mark = mark,
        .has_copy_groups = has_copy_groups,
        .close = close_source,
        .separator = separator,
    };

    return &formatter;
}
