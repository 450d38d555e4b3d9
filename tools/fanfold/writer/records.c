/* ASA control moves the paper before a line and machine control after it. So one way a motion is
 * carried on to the next record, and the other way a line waits for the next record's motion. */
#include "tools/fanfold/writer/records.h"

#include "lib/bytes.h"
#include "tools/fanfold/writer/blocks.h"

#include <errno.h>

#define MOST_SPACING 3
#define BLANK_CARDS 3
#define STACKER_ONE 0x01
#define STACKER_TWO 0x41

static const struct motion one_line = {.lines = 1};

struct records {
    const struct layout *layout;
    struct blocks blocks;
    struct losses *losses;
    uint8_t codes[128]; /* ASCII in the layout's code page */
    bool is_utf8;
    bool is_fresh; /* the file is empty, so its first page needs no form feed */
    bool has_begun;

    struct motion carried;
    GString *waiting;
    bool is_waiting;
    bool is_in_line; /* spaced text lacks its line end, as an overprint may follow */

    GString *decoded, *encoded, *record;
};

struct records *records_new(const struct layout *layout, int fd, bool is_fresh,
                            struct losses *losses)
{
    struct records *records = g_new(struct records, 1);

    *records = (struct records){
        .layout = layout,
        .blocks = {layout, fd, .buffer = g_string_new(NULL)},
        .losses = losses,
        .is_utf8 = g_str_equal(codepage_name(layout->codepage), "UTF-8"),
        .is_fresh = is_fresh,
        .carried = one_line,
        .waiting = g_string_new(NULL),
        .decoded = g_string_new(NULL),
        .encoded = g_string_new(NULL),
        .record = g_string_new(NULL),
    };
    for (unsigned byte = 256; byte-- > 0;)
        if (codepage_char(layout->codepage, byte) < sizeof records->codes)
            records->codes[codepage_char(layout->codepage, byte)] = byte;
    return records;
}

void records_free(struct records *records)
{
    g_string_free(records->waiting, TRUE);
    g_string_free(records->decoded, TRUE);
    g_string_free(records->encoded, TRUE);
    g_string_free(records->record, TRUE);
    g_string_free(records->blocks.buffer, TRUE);
    g_free(records);
}

int records_failure(const struct records *records)
{
    return records->blocks.failure;
}

/* ---- Bytes ---- */

static void send_record(struct records *records)
{
    blocks_put(&records->blocks, records->record->str, records->record->len);
    g_string_truncate(records->record, 0);
}

static void append_code(struct records *records, char character)
{
    g_string_append_c(records->record, (char)records->codes[(int)character]);
}

static void append_text(struct records *records, const GString *text)
{
    const size_t width = layout_width(records->layout);
    size_t length = text ? text->len : 0;

    if (width && length > width) {
        records->losses->cut +=
            bytes_trim((const uint8_t *)text->str, length, records->codes[' ']) > width;
        for (length = width; records->is_utf8 && length && (text->str[length] & 0xC0) == 0x80;)
            length--;
    }
    if (length)
        g_string_append_len(records->record, text->str, (gssize)length);
}

/* The length that a record is padded to, without its descriptor. */
static size_t least_length(const struct layout *layout)
{
    const size_t least = MIN(LAYOUT_LEAST_BYTES, layout->lrecl ?: SIZE_MAX);

    if (layout->recfm == 'F' || layout->recfm == 'T')
        return layout->recfm == 'F' ? layout->lrecl : 0;
    return least - (layout->recfm == 'V' ? LAYOUT_DESCRIPTOR_BYTES : 0);
}

/* `text` is NULL for a blank record. */
static void emit(struct records *records, uint8_t control, const GString *text)
{
    const struct layout *layout = records->layout;
    GString *record = records->record;

    if (layout->control != CARRIAGE_NONE)
        g_string_append_c(record, (char)control);
    append_text(records, text);

    const size_t end = record->len;
    g_string_set_size(record, MAX(end, least_length(layout)));
    memset(record->str + end, records->codes[' '], record->len - end);
    if (layout->recfm == 'T')
        append_code(records, '\n');
    send_record(records);
}

/* ---- Control that moves first: ASA, and spaced text ---- */

static void emit_spaced(struct records *records, struct motion motion, const GString *text)
{
    const bool overprints = !motion.lines && !motion.channel;

    if (records->is_in_line)
        append_code(records, overprints ? '\r' : '\n');
    send_record(records);
    if (motion.channel == 1 && !records->is_fresh)
        append_code(records, '\f');
    for (unsigned line = 1; line < motion.lines; line++)
        append_code(records, '\n');
    append_text(records, text);
    records->is_in_line = true;
    records->is_fresh = false;
}

static void emit_after(struct records *records, struct motion motion, const GString *text)
{
    if (records->layout->spaced)
        emit_spaced(records, motion, text);
    else
        emit(records, records->codes[(int)carriage_asa_code(motion)], text);
}

/* Two motions that no one character can stand for have a blank record between them. */
static void carry(struct records *records, struct motion motion)
{
    struct motion *carried = &records->carried;

    if (!motion.channel && !motion.lines)
        return;
    if (!motion.channel && !carried->channel && carried->lines + motion.lines <= MOST_SPACING)
        motion.lines += carried->lines;
    else if (carried->channel || (motion.channel ? carried->lines > 1 : carried->lines > 0))
        emit_after(records, *carried, NULL);
    *carried = motion;
}

static void put_moving_first(struct records *records, const struct line *line, const GString *text)
{
    if (line->moves_first) {
        emit_after(records, line->motion, text);
        records->carried = one_line;
        return;
    }
    if (line->prints) {
        emit_after(records, records->carried, text);
        records->carried = (struct motion){0};
    }
    carry(records, line->motion);
}

/* ---- Control that moves afterwards: machine codes ---- */

static void release(struct records *records, struct motion motion)
{
    if (records->is_waiting)
        emit(records, carriage_machine_code(motion, true), records->waiting);
    records->is_waiting = false;
}

static void put_moving_after(struct records *records, const struct line *line, const GString *text)
{
    if (!line->moves_first) {
        const bool is_order = !line->prints && !line->motion.lines && !line->motion.channel;

        release(records, one_line);
        emit(records, is_order ? line->control : carriage_machine_code(line->motion, line->prints),
             text);
        return;
    }
    /* A line of blanks takes the first motion, and keeps clear of the line before. */
    if (records->is_waiting)
        release(records, line->motion);
    else
        emit(records,
             carriage_machine_code(
                 line->motion.lines || line->motion.channel ? line->motion : one_line, true),
             NULL);
    g_string_append_len(g_string_truncate(records->waiting, 0), text->str, (gssize)text->len);
    records->is_waiting = true;
}

/* ---- Lines ---- */

static void put_card(struct records *records, bool to_second_stacker, const GString *text)
{
    if (records->layout->control == CARRIAGE_ASA)
        emit(records, records->codes[to_second_stacker ? 'W' : 'V'], text);
    else
        emit(records, to_second_stacker ? STACKER_TWO : STACKER_ONE, text);
}

static void put_line(struct records *records, const struct line *line, const GString *text)
{
    if (records->layout->control == CARRIAGE_MACHINE)
        put_moving_after(records, line, text);
    else if (records->layout->control == CARRIAGE_ASA || records->layout->spaced)
        put_moving_first(records, line, text);
    else if (line->prints)
        emit(records, 0, text);
}

/* In a text file, a control character could end the line or drive a terminal. */
static void make_harmless(struct records *records, struct line_text *text)
{
    GString *decoded = g_string_truncate(records->decoded, 0);

    for (const char *at = text->utf8; at < text->utf8 + text->length; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        const bool is_harmful =
            g_unichar_iscntrl(character) && (!character || !strchr("\t\f\r\b", (int)character));

        g_string_append_unichar(decoded, is_harmful ? 0xFFFD : character);
        records->losses->replaced += is_harmful;
    }
    text->utf8 = decoded->str;
    text->length = decoded->len;
}

static const GString *encode(struct records *records, struct carriage *carriage,
                             const struct line *line)
{
    const struct layout *layout = records->layout;
    GString *encoded = g_string_truncate(records->encoded, 0);
    struct line_text text;

    if (line->structured ||
        (layout->recfm != 'T' && carriage_codepage(carriage) == layout->codepage))
        return g_string_append_len(encoded, (const char *)line->data, (gssize)line->length);
    carriage_text(carriage, line, &text);
    records->losses->replaced += text.undecodable;
    if (layout->recfm == 'T' && !text.plain)
        make_harmless(records, &text);
    if (records->is_utf8)
        return g_string_append_len(encoded, text.utf8, (gssize)text.length);
    records->losses->replaced += codepage_encode(layout->codepage, text.utf8, text.length, encoded);
    return encoded;
}

/* Text with no control column starts its pages with form feeds. */
static void put_pages(struct records *records, struct carriage *carriage, struct line line)
{
    const struct line eject = {.motion.channel = 1};
    const uint8_t *feed;

    while (line.length && (feed = memchr(line.data, '\f', line.length))) {
        struct line before = line;

        before.length = (size_t)(feed - line.data);
        if (before.length)
            put_line(records, &before, encode(records, carriage, &before));
        put_line(records, &eject, NULL);
        line.data = feed + 1;
        line.length -= before.length + 1;
    }
    put_line(records, &line, encode(records, carriage, &line));
}

bool records_put(struct records *records, struct carriage *carriage, const struct line *line)
{
    const struct codepage *codepage = carriage_codepage(carriage);
    const enum carriage_kind kind = carriage_kind(carriage);
    const bool to_second_stacker = kind == CARRIAGE_MACHINE
                                       ? line->control == STACKER_TWO
                                       : codepage_char(codepage, line->control) == 'W';

    if (line->structured) {
        release(records, one_line);
        emit(records, line->control, encode(records, carriage, line));
    } else if (records->layout->punch) {
        if (line->prints)
            put_card(records, to_second_stacker, encode(records, carriage, line));
    } else if (kind == CARRIAGE_NONE && codepage_char(codepage, '\f') == '\f' &&
               (records->layout->control != CARRIAGE_NONE || records->layout->spaced)) {
        put_pages(records, carriage, *line);
    } else {
        put_line(records, line, encode(records, carriage, line));
    }
    records->has_begun = !line->structured;
    errno = records->blocks.failure;
    return !records->blocks.failure;
}

/* On a real device, blank records push the last ones out. */
static void put_trailer(struct records *records)
{
    if (records->layout->punch)
        for (unsigned card = 0; card < BLANK_CARDS; card++)
            put_card(records, false, NULL);
    else if (records->layout->control == CARRIAGE_ASA)
        emit_after(records, records->carried, NULL);
    else
        emit(records, carriage_machine_code(one_line, true), NULL);
}

bool records_finish(struct records *records)
{
    release(records, one_line);
    if (records->is_in_line) {
        append_code(records, '\n');
        send_record(records);
    }
    if (records->has_begun && records->layout->recfm != 'T')
        put_trailer(records);
    blocks_flush(&records->blocks);
    errno = records->blocks.failure;
    return !records->blocks.failure;
}
