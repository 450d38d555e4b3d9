/* Splits records into control and text, by tables made for their code page. */
#include "lib/carriage.h"

#include "lib/bytes.h"

#define STRUCTURED_FIELD 0x5A
#define FIELD_CLASS 0xD3
#define NOT_PLAIN 0x80

/* The bits of a machine code. Bits X'78' hold the lines or the channel. */
#define MACHINE_SKIP 0x80
#define MACHINE_IMMEDIATE 0x02
#define MACHINE_MOVE 0x01

static const char asa_spaces[] = "+ 0-";
static const char asa_skips[] = "123456789ABC";

/* Commands that sense, load or set something, and neither print nor move the paper. */
static const uint8_t machine_orders[] = {
    0x02, 0x04, 0x05, 0x06, 0x07, 0x0A, 0x12, 0x17, 0x23, 0x43, 0x47, 0x57,
    0x63, 0x67, 0x6B, 0x73, 0x77, 0x7B, 0x83, 0x87, 0xE4, 0xEB, 0xF3, 0xFB,
};

struct carriage {
    enum carriage_kind kind;
    const struct codepage *codepage;
    unsigned spacing;
    bool has_trc;
    bool page_mode;
    bool utf8;
    bool ascii;         /* X'20' to X'7E' are themselves */
    uint8_t blank;      /* the code of a blank */
    uint8_t plain[256]; /* each byte's character, or NOT_PLAIN */
    struct line empty;  /* a record with no control byte */
    struct line controls[256];
    GString *text;
};

static bool read_asa(gunichar character, struct motion *motion)
{
    if (character == 0 || character > 0x7F)
        return false;

    const char *space = strchr(asa_spaces, (int)character);
    const char *skip = strchr(asa_skips, (int)character);
    if (space)
        *motion = (struct motion){.lines = space - asa_spaces};
    else if (skip)
        *motion = (struct motion){.channel = skip - asa_skips + 1};
    return space || skip;
}

static bool read_machine(uint8_t code, struct line *line)
{
    uint8_t amount = (code >> 3) & 15;
    bool moves = (code & 7 & ~MACHINE_IMMEDIATE) == MACHINE_MOVE;

    if (moves && (code & MACHINE_SKIP) && amount >= 1 && amount <= 12)
        line->motion = (struct motion){.channel = amount};
    else if (moves && !(code & MACHINE_SKIP) && amount <= 3)
        line->motion = (struct motion){.lines = amount};
    else if (memchr(machine_orders, code, sizeof machine_orders))
        line->motion = (struct motion){0};
    else
        return false;
    line->prints = (code & 7) == MACHINE_MOVE;
    return true;
}

bool carriage_is_asa(gunichar character)
{
    return read_asa(character, &(struct motion){0});
}

bool carriage_is_machine(uint8_t code)
{
    return read_machine(code, &(struct line){0});
}

char carriage_asa_code(struct motion motion)
{
    return motion.channel ? asa_skips[motion.channel - 1] : asa_spaces[motion.lines];
}

uint8_t carriage_machine_code(struct motion motion, bool prints)
{
    uint8_t amount = motion.channel ? MACHINE_SKIP | motion.channel << 3 : motion.lines << 3;

    return amount | MACHINE_MOVE | (prints ? 0 : MACHINE_IMMEDIATE);
}

bool carriage_kind_given(const struct fanfold_attrs *attrs, enum carriage_kind *kind)
{
    const char *cc = fanfold_attrs_get(attrs, "CC");
    const char *recfm = attrs_get_or(attrs, "RECFM", "");

    if (cc ? g_str_equal(cc, "ASA") : g_str_has_suffix(recfm, "A"))
        *kind = CARRIAGE_ASA;
    else if (cc ? g_str_equal(cc, "MACHINE") : g_str_has_suffix(recfm, "M"))
        *kind = CARRIAGE_MACHINE;
    else
        *kind = CARRIAGE_NONE;
    return cc || *kind != CARRIAGE_NONE;
}

static void make_tables(struct carriage *carriage)
{
    carriage->empty = (struct line){
        .motion.lines = 1, .moves_first = carriage->kind == CARRIAGE_ASA, .prints = true};
    carriage->ascii = true;

    for (unsigned byte = 0; byte < 256; byte++) {
        gunichar character = codepage_char(carriage->codepage, byte);
        struct line *line = &carriage->controls[byte];

        carriage->plain[byte] = character >= ' ' && character <= '~' ? character : NOT_PLAIN;
        if (byte >= ' ' && byte <= '~' && character != byte)
            carriage->ascii = false;

        *line = carriage->empty;
        line->control = byte;
        if (carriage->kind == CARRIAGE_MACHINE)
            line->bad_control = !read_machine(byte, line);
        else /* Editors and file transfers leave a form feed where ASA has its 1. */
            line->bad_control = !read_asa(character == '\f' ? '1' : character, &line->motion);
    }
}

static unsigned spacing_given(const struct fanfold_attrs *attrs)
{
    static const char *const spacings[] = {"SINGLE", "DOUBLE", "TRIPLE"};

    for (unsigned i = 0; i < G_N_ELEMENTS(spacings); i++)
        if (attrs_is(attrs, "CONTROL", spacings[i]))
            return i + 1;
    return 0;
}

struct carriage *carriage_new(const struct fanfold_attrs *attrs, GError **error)
{
    const struct codepage *codepage =
        codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), error);
    if (!codepage)
        return NULL;

    struct carriage *carriage = g_new0(struct carriage, 1);
    carriage_kind_given(attrs, &carriage->kind);
    carriage->codepage = codepage;
    carriage->spacing = spacing_given(attrs);
    carriage->has_trc = fanfold_attrs_flag(attrs, "TRC", false);
    carriage->page_mode = attrs_need_page_mode(attrs);
    carriage->utf8 = g_str_equal(codepage_name(codepage), "UTF-8");
    carriage->blank = codepage_is_ebcdic(codepage) ? 0x40 : ' ';
    carriage->text = g_string_new(NULL);
    make_tables(carriage);
    return carriage;
}

void carriage_free(struct carriage *carriage)
{
    if (!carriage)
        return;
    g_string_free(carriage->text, TRUE);
    g_free(carriage);
}

enum carriage_kind carriage_kind(const struct carriage *carriage)
{
    return carriage->kind;
}

const struct codepage *carriage_codepage(const struct carriage *carriage)
{
    return carriage->codepage;
}

unsigned carriage_spacing(const struct carriage *carriage)
{
    return carriage->spacing;
}

static bool is_structured(const struct carriage *carriage, const uint8_t *record, size_t length)
{
    /* With no control column, X'5A' may as well be the first letter of a line. */
    return carriage->page_mode && record[0] == STRUCTURED_FIELD &&
           (carriage->kind != CARRIAGE_NONE || (length > 3 && record[3] == FIELD_CLASS));
}

void carriage_split(const struct carriage *carriage, const uint8_t *record, size_t length,
                    struct line *line)
{
    size_t used = 0;

    if (length > 0 && is_structured(carriage, record, length)) {
        *line = (struct line){.structured = true, .control = record[used++]};
    } else if (length > 0 && carriage->kind != CARRIAGE_NONE) {
        *line = carriage->controls[record[used++]];
        /* A stray character in the control column goes whole, not just its first byte. */
        if (line->bad_control && carriage->utf8 && carriage->kind == CARRIAGE_ASA)
            while (used < length && (record[used] & 0xC0) == 0x80)
                used++;
    } else {
        *line = carriage->empty;
    }

    /* The digit of any code page counts by its low bits, and so a blank is 0. */
    if (carriage->has_trc && !line->structured && used < length) {
        line->trc = record[used] < 0x20 ? record[used] : record[used] & 15;
        used++;
    }
    line->data = used ? record + used : record;
    line->length = length - used;
}

/* Translates into the carriage's buffer. False if the text is not plain. */
static bool translate_plain(struct carriage *carriage, const uint8_t *data, size_t length)
{
    if (carriage->text->allocated_len <= length)
        g_string_set_size(carriage->text, length);

    const uint8_t *plain = carriage->plain;
    uint8_t *restrict out = (uint8_t *)carriage->text->str;
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++)
        out[i] = plain[data[i]];
    return bytes_within(out, length, ' ', '~');
}

void carriage_text(struct carriage *carriage, const struct line *line, struct line_text *text)
{
    size_t length = bytes_trim(line->data, line->length, carriage->blank);

    *text = (struct line_text){.utf8 = (const char *)line->data, .length = length, .plain = true};
    if (carriage->ascii ? bytes_within(line->data, length, ' ', '~') : length == 0)
        return;
    if (!carriage->ascii && translate_plain(carriage, line->data, length)) {
        text->utf8 = carriage->text->str;
        return;
    }

    /* Untrimmed, as X'40' may be half of a double-byte character. */
    GString *decoded = g_string_truncate(carriage->text, 0);
    text->undecodable = codepage_decode(carriage->codepage, line->data, line->length, decoded);
    text->utf8 = decoded->str;
    text->length = bytes_trim((const uint8_t *)decoded->str, decoded->len, ' ');
    text->plain = false;
}
