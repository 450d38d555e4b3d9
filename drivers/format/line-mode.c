/* Moves the paper as records say, and cuts it into pages. */
#include "drivers/format/line-mode.h"

#include "drivers/format/duplex.h"
#include "drivers/format/proofs.h"
#include "drivers/format/typesetter.h"
#include "lib/bytes.h"

#define POSITION_VERSION 1

/* A record takes these steps: the motion before, text, any number of form feeds with more text
 * after each, and the motion after. A page can end at any motion. */
enum step {
    STEP_MOVE_BEFORE,
    STEP_TEXT,
    STEP_FORM_FEED,
    STEP_MOVE_AFTER,
    STEPS
};

struct cursor {
    uint64_t record;
    uint32_t offset; /* in the decoded text */
    uint32_t step;
};

enum position_flags {
    STARTED = 1 << 0, /* until then the carriage is just above its line, for ASA to space onto it */
    WRITTEN = 1 << 1, /* a record has printed on this line, if only blanks */
    FED = 1 << 2,     /* a form feed led here, so another means an empty page */
    OVERSHOT = 1 << 3, /* a skip to a channel other than 1 led here from the page before */
    ENDED = 1 << 4,
};

/* All that formatting depends on between two pages, and so the restart point. */
struct position {
    struct cursor cursor;
    uint64_t pages;   /* made from the data */
    uint32_t extras;  /* other pages made: proofs, and the back of the last sheet */
    uint32_t wrapped; /* columns of the coming line that earlier pages have */
    uint16_t line;    /* from 0 */
    uint16_t spaced;  /* lines since the last skip, for LINECT */
    uint16_t flags;
    uint16_t version;
};

struct line_mode {
    struct fanfold_source *source;
    const struct form *form;
    const struct fcb *fcb;
    struct carriage *carriage;
    struct typesetter *typesetter;
    struct faults faults;
    unsigned line_count; /* LINECT */
    enum fanfold_duplex duplex;
    bool is_text;

    unsigned spacing; /* in this pass; 0 to obey the records */
    bool wants_proofs;
    uint64_t inked_page; /* the latest that is known not to be blank */

    struct position at;
    struct cursor line_start; /* of the first text on the current line */
    bool page_full;

    fsi_record_id loaded; /* the record in `line` and `text`; the source is just past it */
    bool source_spent;    /* it has failed or ended since, so that record is gone */
    struct line line;
    struct line_text text;
};

void *line_mode_open(struct fanfold_source *source, const struct form *form, GError **error)
{
    const struct fanfold_attrs *attrs = source->dataset->attrs;
    struct carriage *carriage = carriage_new(attrs, error);
    if (!carriage)
        return NULL;

    struct line_mode *mode = g_new0(struct line_mode, 1);
    mode->source = source;
    mode->form = form;
    mode->fcb = form->fcb;
    mode->carriage = carriage;
    mode->typesetter = typesetter_new(form, attrs, &mode->faults);
    mode->line_count = fanfold_attrs_number(attrs, "LINECT", 0);
    mode->duplex = duplex_named(fanfold_attrs_get(attrs, "DUPLEX"));
    mode->is_text = attrs_is(attrs, "RECFM", "TEXT");
    return mode;
}

static void close_line_mode(void *state)
{
    struct line_mode *mode = state;

    faults_report(&mode->faults, mode->source);
    typesetter_free(mode->typesetter);
    carriage_free(mode->carriage);
    g_free(mode);
}

/* ---- The paper ---- */

static void arrive(struct line_mode *mode, unsigned line, bool on_next_page)
{
    mode->at.line = line;
    mode->at.flags &= ~(WRITTEN | FED | OVERSHOT);
    if (on_next_page) {
        mode->page_full = true;
        mode->at.spaced = 0;
    }
}

/* The form has the channel. A carriage that rests at it with nothing printed stays there. */
static void skip(struct line_mode *mode, unsigned channel)
{
    const struct fcb *fcb = mode->fcb;
    unsigned line = fcb_find(fcb, mode->at.line + (mode->at.flags & WRITTEN ? 1 : 0), channel);

    mode->at.spaced = 0;
    if (line < fcb->count) {
        arrive(mode, line, false);
        return;
    }
    if (channel == 1 && mode->at.flags & OVERSHOT && mode->at.flags & WRITTEN)
        faults_add(&mode->faults, FAULT_STRANDED, 1);
    arrive(mode, fcb_find(fcb, 0, channel), true);
    if (channel != 1)
        mode->at.flags |= OVERSHOT;
}

static void space(struct line_mode *mode, unsigned lines)
{
    unsigned line = mode->at.line + lines;

    mode->at.spaced += lines;
    if (mode->line_count && mode->at.spaced >= mode->line_count)
        skip(mode, 1);
    else if (line < mode->fcb->count)
        arrive(mode, line, false);
    else
        arrive(mode, line % mode->fcb->count, true);
}

/* False if the line wraps onto the next page, which then sets it again from its start. */
static bool finish_line(struct line_mode *mode)
{
    while (!typesetter_finish_line(mode->typesetter, mode->at.line, &mode->at.wrapped)) {
        space(mode, 1);
        mode->at.flags |= WRITTEN;
        if (mode->page_full) {
            mode->at.flags &= ~WRITTEN;
            mode->at.cursor = mode->line_start;
            return false;
        }
    }
    return true;
}

/* False as finish_line is: the motion is still to come. */
static bool move(struct line_mode *mode, struct motion motion)
{
    if (motion.channel && fcb_find(mode->fcb, 0, motion.channel) == mode->fcb->count) {
        faults_add(&mode->faults, FAULT_NO_CHANNEL, 1);
        motion = (struct motion){.lines = 1};
    }
    if (!(mode->at.flags & STARTED) && mode->line.moves_first && motion.lines > 0)
        motion.lines--;
    mode->at.flags |= STARTED;

    if (!motion.channel && !motion.lines)
        return true;
    if (!finish_line(mode))
        return false;
    if (motion.channel)
        skip(mode, motion.channel);
    else
        space(mode, motion.lines);
    return true;
}

static bool form_feed(struct line_mode *mode)
{
    if (mode->spacing)
        return !(mode->at.flags & WRITTEN) || move(mode, mode->line.motion);

    if (mode->at.flags & FED)
        mode->at.flags |= WRITTEN;
    if (!move(mode, (struct motion){.channel = 1}))
        return false;
    mode->at.flags |= FED;
    return true;
}

/* ---- The records ---- */

static enum fanfold_result load(struct line_mode *mode)
{
    struct fanfold_source *source = mode->source;
    const fsi_record_id wanted = mode->at.cursor.record;
    const struct fsi_record *record;
    enum fanfold_result result = FANFOLD_OK;

    if (mode->source_spent || wanted != mode->loaded + 1)
        result = wanted > source->dataset->records ? FANFOLD_END : source->seek(source, wanted);
    if (result == FANFOLD_OK)
        result = source->next(source, &record);
    mode->source_spent = result != FANFOLD_OK;
    if (mode->source_spent)
        return result;

    mode->loaded = wanted;
    carriage_split(mode->carriage, record->data, record->length, &mode->line);
    mode->text = (struct line_text){.utf8 = "", .plain = true};
    if (mode->line.prints)
        carriage_text(mode->carriage, &mode->line, &mode->text);
    carriage_force_spacing(&mode->line, mode->spacing);
    return FANFOLD_OK;
}

static const struct chars *chars_for_record(struct line_mode *mode)
{
    const struct form *form = mode->form;

    if (mode->line.trc < form->chars_count)
        return form->chars[mode->line.trc];
    if (form->model->laser && mode->at.cursor.offset == 0)
        faults_add(&mode->faults, FAULT_BAD_TRC, 1);
    return form->chars[0];
}

/* Prints the text up to the next form feed. */
static void print_text(struct line_mode *mode)
{
    struct cursor *cursor = &mode->at.cursor;
    const size_t offset = MIN(cursor->offset, mode->text.length);
    struct line_text text = mode->text;
    const char *feed = NULL;

    text.utf8 += offset;
    text.length -= offset;
    if (!text.plain && mode->is_text) {
        feed = memchr(text.utf8, '\f', text.length);
        if (feed)
            text.length = feed - text.utf8;
        /* Blanks and returns beside a form feed are no line of their own. */
        while (text.length > 0 && (feed || offset > 0) &&
               (text.utf8[text.length - 1] == ' ' || text.utf8[text.length - 1] == '\r'))
            text.length--;
        text.plain = bytes_within((const uint8_t *)text.utf8, text.length, ' ', '~');
    }

    if (mode->line.prints && (text.length > 0 || (!feed && offset == 0))) {
        if (!(mode->at.flags & WRITTEN))
            mode->line_start = *cursor;
        typesetter_strike(mode->typesetter, mode->at.line, &text, chars_for_record(mode));
        mode->at.flags = (mode->at.flags | STARTED | WRITTEN) & ~FED;
    }
    cursor->offset = feed ? (size_t)(feed - mode->text.utf8) : mode->text.length;
    cursor->step = feed ? STEP_FORM_FEED : STEP_MOVE_AFTER;
}

static void take_step(struct line_mode *mode)
{
    struct cursor *cursor = &mode->at.cursor;
    const struct line *line = &mode->line;

    faults_at_part(&mode->faults, cursor->record, (size_t)cursor->offset * STEPS + cursor->step);
    switch (cursor->step) {
    case STEP_MOVE_BEFORE:
        if (line->bad_control || line->structured)
            faults_add(&mode->faults, FAULT_BAD_CONTROL, 1);
        if (!line->moves_first || move(mode, line->motion))
            cursor->step = STEP_TEXT;
        break;
    case STEP_TEXT:
        print_text(mode);
        break;
    case STEP_FORM_FEED:
        if (form_feed(mode))
            *cursor = (struct cursor){cursor->record, cursor->offset + 1, STEP_TEXT};
        break;
    default:
        if (line->moves_first || move(mode, line->motion))
            *cursor = (struct cursor){.record = cursor->record + 1};
    }
}

/* ---- The pages ---- */

/* Formats up to the end of the paper's page, or of the data. */
static enum fanfold_result fill_page(struct line_mode *mode, struct fanfold_page **page)
{
    enum fanfold_result result = FANFOLD_OK;

    typesetter_begin_page(mode->typesetter);
    for (mode->page_full = false; !mode->page_full;) {
        if (mode->source_spent || mode->at.cursor.record != mode->loaded)
            result = load(mode);
        if (result != FANFOLD_OK)
            break;
        take_step(mode);
    }
    if (result == FANFOLD_END) {
        result = FANFOLD_OK;
        faults_at(&mode->faults, mode->at.cursor.record);
        if (finish_line(mode))
            mode->at.flags |= ENDED;
    }

    *page = typesetter_end_page(mode->typesetter);
    if (result != FANFOLD_OK)
        fanfold_pool_unref((*page)->pool);
    return result;
}

/* Finds out whether anything is printed after the blank page just made: FANFOLD_END if not.
 * A run of blank pages is looked through once. */
static enum fanfold_result look_for_ink(struct line_mode *mode)
{
    const struct position here = mode->at;

    for (uint64_t number = here.pages + 2; mode->inked_page <= here.pages; number++) {
        struct fanfold_page *page;
        enum fanfold_result result = mode->at.flags & ENDED ? FANFOLD_END : fill_page(mode, &page);

        if (result != FANFOLD_OK)
            return result;
        if (page->items)
            mode->inked_page = number;
        fanfold_pool_unref(page->pool);
    }
    mode->at = here;
    return FANFOLD_OK;
}

/* Blank pages are kept only between others, or as all there is of a data set of blank records. */
static enum fanfold_result next_data_page(struct line_mode *mode, struct fanfold_page **page)
{
    while (!(mode->at.flags & ENDED)) {
        enum fanfold_result result = fill_page(mode, page);
        if (result != FANFOLD_OK)
            return result;

        bool keep = (*page)->items != NULL;
        if (!keep && mode->at.pages == 0) {
            keep = mode->at.flags & ENDED && mode->at.cursor.record > 1;
        } else if (!keep) {
            result = look_for_ink(mode);
            keep = result == FANFOLD_OK;
        }
        if (keep) {
            mode->at.pages++;
            return FANFOLD_OK;
        }
        fanfold_pool_unref((*page)->pool);
        if (result != FANFOLD_OK)
            return result;
    }
    return FANFOLD_END;
}

static enum fanfold_result next_page(void *state, struct fanfold_page **wanted)
{
    struct line_mode *mode = state;
    const bool back = mode->duplex && (mode->at.pages + mode->at.extras) % 2 == 1;
    struct fanfold_page *page = NULL;

    if (mode->wants_proofs && mode->at.pages == 0)
        page = proof_page(mode->form, mode->source->dataset->attrs, mode->at.extras);
    if (page) {
        mode->at.extras++;
    } else {
        enum fanfold_result result = next_data_page(mode, &page);

        if (result == FANFOLD_END && back) {
            page = form_page(mode->form);
            mode->at.extras++;
        } else if (result != FANFOLD_OK) {
            return result;
        }
    }

    page->duplex = mode->duplex;
    page->back = back;
    if (wanted)
        *wanted = page;
    else
        fanfold_pool_unref(page->pool);
    return FANFOLD_OK;
}

static enum fanfold_result begin(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t restart_size)
{
    struct line_mode *mode = state;
    struct position at = {
        .cursor.record = 1, .line = fcb_find(mode->fcb, 0, 1), .version = POSITION_VERSION};

    if (restart && restart_size == sizeof at)
        memcpy(&at, restart, sizeof at);
    if ((restart && restart_size != sizeof at) || at.version != POSITION_VERSION ||
        at.cursor.record == 0 || at.line >= mode->fcb->count)
        return fanfold_fail(FANFOLD_INVALID, "the restart point does not suit this form");

    mode->at = at;
    mode->spacing = pass->spacing ? pass->spacing : carriage_spacing(mode->carriage);
    mode->wants_proofs = pass->copy == 1;
    mode->inked_page = 0;
    /* The spacing is applied as a record is loaded. */
    mode->source_spent |= mode->loaded > 0;
    return FANFOLD_OK;
}

static size_t mark(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    const struct line_mode *mode = state;

    memcpy(restart, &mode->at, sizeof mode->at);
    return sizeof mode->at;
}

const struct fanfold_formatter line_mode_formatter = {
    .begin = begin, .next_page = next_page, .mark = mark, .close = close_line_mode};
