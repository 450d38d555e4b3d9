/* Tries each framing on a sample. */
#include "lib/input/detect.h"

#include "lib/bytes.h"
#include "lib/input/lrecl.h"

#define USUAL_LINE 300
#define USUAL_RECORD 2048 /* two bytes of text, read as a length, come to more */
#define SURELY_NOT_ONE_LINE 4096
#define PRINT_LINE 133
#define SHORTEST_PAIR 80 /* of fixed records, that is worth a doubt */
#define MANY_CONTROLS 64

/* What came of cutting the sample in one way. */
struct trial {
    size_t records;
    size_t plausible;
    bool sound;
    GByteArray *text; /* if wanted: the records, but for structured fields and control bytes */
};

static const struct {
    const char *magic;
    const char *what;
} foreign_files[] = {
    {"\x1F\x8B\x08", "compressed with gzip: unpack it first"},
    {"PK\x03\x04", "a ZIP archive or an office document: unpack it, or save it as PDF"},
    {"\xFD\x37zXZ", "compressed with xz: unpack it first"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd: unpack it first"},
    {"\x89PNG\r\n", "a PNG image: convert it to PDF"},
    {"\xFF\xD8\xFF", "a JPEG image: convert it to PDF"},
    {"\177ELF", "a program, not print data"},
};

static bool starts_with(const struct sample *sample, const char *magic)
{
    return sample->size >= strlen(magic) && memcmp(sample->data, magic, strlen(magic)) == 0;
}

static void count_bytes(const uint8_t *data, size_t size, size_t counts[256])
{
    memset(counts, 0, 256 * sizeof *counts);
    for (size_t i = 0; i < size; i++)
        counts[data[i]]++;
}

static bool note_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct trial *trial = context;
    bool field = cutter_at_field(data, length);

    trial->records++;
    /* An RDW reads as a 2-byte length too, with its zeros left in the data. */
    trial->plausible += field || (length < USUAL_RECORD && !(length >= 2 && !data[0] && !data[1]));
    if (trial->text && !field && length > 0)
        g_byte_array_append(trial->text, data + (length > 1), length - (length > 1));
    return true;
}

/* Returns how many bytes made sense. */
static size_t try_layout(const struct sample *sample, struct layout layout, struct trial *trial)
{
    g_auto(Cutter) cutter = {.layout = layout, .record = note_record, .context = trial};

    trial->sound = cutter_cut(&cutter, sample->data, sample->size, sample->whole, NULL) >= 0;
    return cutter.offset;
}

/* ---- ASCII or EBCDIC ---- */

static const struct codepage *family_of(const uint8_t *data, size_t size)
{
    const struct codepage *ebcdic = codepage_find("IBM037", NULL);
    size_t counts[256];
    size_t high = 0;
    size_t as_ebcdic = 0;
    size_t as_ascii = 0;

    count_bytes(data, size, counts);
    for (unsigned byte = 0; byte < 256; byte++) {
        gunichar other = codepage_char(ebcdic, byte);
        high += byte >= 0x80 ? counts[byte] : 0;
        if (other == ' ' || (other < 0x80 && g_ascii_isalnum(other)))
            as_ebcdic += counts[byte];
        else if (byte == ' ' || byte == '\n')
            as_ascii += 8 * counts[byte]; /* outweighs the letters of Greek or Cyrillic */
        else if (g_ascii_isalnum(byte) && other >= 0x80)
            as_ascii += counts[byte];
    }

    bool utf8 =
        (high > 0 || counts['\n'] > 0) && g_utf8_validate_len((const char *)data, size, NULL);
    return size == 0 || (as_ebcdic > as_ascii && !utf8) ? ebcdic : codepage_find("UTF-8", NULL);
}

static bool is_binary(const uint8_t *data, size_t size, const struct codepage *codepage)
{
    size_t counts[256];
    size_t controls = 0;

    count_bytes(data, size, counts);
    for (unsigned byte = 1; byte < 256; byte++) {
        gunichar c = codepage_char(codepage, byte);
        if (g_unichar_iscntrl(c) && c != 0x85 && (c > 0x7F || !strchr("\b\t\n\f\r\033", (int)c)))
            controls += counts[byte];
    }
    return controls >= MANY_CONTROLS && controls * 16 > size - counts[0];
}

/* ---- Lengths before records ---- */

static bool starts_with_block(const struct sample *sample)
{
    const uint8_t *data = sample->data;

    if (sample->size < 8 || data[4] > 0x7F || data[4] * 256 + data[5] < 4 || data[6] > 1 || data[7])
        return false;
    return data[0] == 0x80 || (!data[2] && !data[3] && data[0] * 256 + data[1] >= 8);
}

/* Even if the first record is cut off, or the end of its RDW is spoilt. */
static bool starts_with_descriptor(const struct sample *sample)
{
    const uint8_t *data = sample->data;
    size_t length = sample->size >= 4 && !data[0] ? data[1] : 0;

    if (length <= 4)
        return false;
    return (!data[2] && !data[3]) ||
           (length + 4 <= sample->size && !data[length] && !data[length + 2] && !data[length + 3] &&
            data[length + 1] > 4);
}

/* NULs in text would be empty records, and its letters very long ones. */
static bool is_convincing(enum framing framing, const struct trial *trial, size_t used)
{
    if (framing == FRAMING_RDW)
        return trial->records > 0;
    return trial->plausible >= (trial->sound || framing == FRAMING_COBOL_0 ? 1 : 3) &&
           trial->plausible * 4 >= trial->records * 3 &&
           used >= trial->records * (framing < FRAMING_LENGTH ? 5 : 3);
}

/* A damaged file goes by what it starts as, so that the error names the damage. */
static bool find_prefix(const struct sample *sample, bool asked, enum framing *found)
{
    size_t best = 0;

    *found = starts_with_block(sample) ? FRAMING_BLOCKS : FRAMING_RDW;
    if (*found == FRAMING_BLOCKS)
        return true;
    for (enum framing framing = FRAMING_RDW; framing < FRAMING_COUNT; framing++) {
        struct trial trial = {0};
        size_t used = try_layout(sample, (struct layout){framing}, &trial);
        size_t score = trial.sound ? SIZE_MAX : trial.records;

        if (!(asked && trial.sound && sample->whole) && !is_convincing(framing, &trial, used))
            continue;
        /* Any RDW also reads as a 2-byte length and two zero bytes, which would hide a bad one. */
        if (framing == FRAMING_LENGTH_COUNTED && *found == FRAMING_RDW && best >= 3)
            continue;
        if (score > best) {
            best = score;
            *found = framing;
        }
    }
    return best > 0 || starts_with_descriptor(sample);
}

/* ---- Lines or fixed records ---- */

struct lines {
    enum line_end end;
    size_t count; /* that have a line end */
    size_t longest;
    bool closed; /* the last one has */
};

static enum line_end line_end_of(const struct sample *sample, const struct codepage *codepage)
{
    size_t counts[256];

    if (codepage_is_ebcdic(codepage))
        return LINE_END_NL;
    count_bytes(sample->data, sample->size, counts);

    /* An editor may have added one LF at the end of a file that has none. */
    size_t feeds = counts['\n'] - (counts['\r'] + counts[0x85] > 4 && sample->size > USUAL_LINE &&
                                   sample->data[sample->size - 1] == '\n');
    if (feeds > 0)
        return LINE_END_LF;
    if (memmem(sample->data, sample->size, "\xC2\x85", 2))
        return LINE_END_NEL_UTF8;
    if (counts[0x85] > counts['\r'] && codepage_char(codepage, 0x85) != 0x2026 &&
        !g_utf8_validate_len((const char *)sample->data, sample->size, NULL))
        return LINE_END_NEL;
    return counts['\r'] > 0 ? LINE_END_CR : LINE_END_LF;
}

static bool note_line(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct lines *lines = context;

    lines->longest = MAX(lines->longest, length);
    return true;
}

static struct lines measure_lines(const struct sample *sample, const struct codepage *codepage)
{
    struct lines lines = {line_end_of(sample, codepage)};
    g_auto(Cutter) cutter = {
        .layout = {FRAMING_LINES, lines.end}, .record = note_line, .context = &lines};
    size_t rest =
        sample->size - MAX(cutter_cut(&cutter, sample->data, sample->size, false, NULL), 0);

    lines.count = cutter.records;
    lines.longest = MAX(lines.longest, rest);
    lines.closed = cutter_trim_closing(sample->data + sample->size - rest, rest) == 0;
    return lines;
}

static bool ends_padded(const struct sample *sample, const struct codepage *codepage)
{
    return codepage_char(codepage, sample->data[sample->size - 1]) == ' ';
}

/* Fixed records may have a stray byte that looks like a line end, or one after the last. */
static bool surely_lines(const struct sample *sample, const struct lines *lines,
                         const struct codepage *codepage)
{
    if (lines->count == 0)
        return false;
    if (!sample->whole)
        return sample->size / lines->count < USUAL_LINE;
    if (lines->closed)
        return lines->count > 1 || lines->longest < SURELY_NOT_ONE_LINE;
    return sample->size / lines->count < USUAL_LINE &&
           (lines->count > 3 || !ends_padded(sample, codepage));
}

static bool guess_fixed(const struct sample *sample, const struct lines *lines, bool asked,
                        struct detection *found, GString *doubts)
{
    size_t size = sample->whole ? cutter_trim_closing(sample->data, sample->size) : sample->size;
    uint64_t total = sample->whole ? size : sample->total;
    struct lrecl_guess guess = lrecl_guess(sample->data, size, total, found->codepage);
    bool ebcdic = codepage_is_ebcdic(found->codepage);

    if (guess.length == 0 || (!guess.evident && total % guess.length != 0))
        return false;

    bool several = guess.length < size;
    bool likely = guess.evident ? guess.padded || size > SURELY_NOT_ONE_LINE || ebcdic
                                : several && guess.padded && guess.length >= 80;
    if (several && guess.listing && lines->count == 0 && total % guess.length == 0)
        likely = true;
    if (lines->count > 1 && (lines->closed || total % guess.length != 0))
        likely = false;
    if (!asked && !likely && !(ebcdic && lines->count == 0))
        return false;

    found->layout = (struct layout){FRAMING_FIXED, .lrecl = guess.length};
    if (guess.rival)
        g_string_append_printf(doubts,
                               "; the record length could be %zu or %zu: --lrecl settles it",
                               guess.length, guess.rival);
    else if (guess.scant)
        g_string_append(doubts,
                        "; the record length is judged from few records: --lrecl settles it");
    return true;
}

/* `recfm` is the first letter of the given RECFM. A transfer as text turns any records into
 * lines, and people still call them by the format that they had. */
static bool frame_text(const struct sample *sample, char recfm, size_t lrecl,
                       struct detection *found, GString *doubts, GError **error)
{
    struct lines lines = measure_lines(sample, found->codepage);
    bool are_lines = surely_lines(sample, &lines, found->codepage);

    found->layout = (struct layout){FRAMING_LINES, lines.end};
    if (recfm == 'T' || sample->unicode)
        return true;
    if (recfm == 'V' && !are_lines)
        return fail(error, FANFOLD_BAD_DATA,
                    "record 1, at byte 0, has no descriptor word: transfer the file again, in "
                    "binary and with its descriptor words (FTP: SITE RDW), or leave out --recfm");
    if (lrecl && (!are_lines || (recfm == 'F' && lines.longest > lrecl))) {
        found->layout = (struct layout){FRAMING_FIXED, .lrecl = lrecl};
    } else if (are_lines) {
        if (recfm == 'F' || recfm == 'V')
            g_string_append(doubts, "; it has line ends, so it is read as text despite its RECFM");
    } else if (!guess_fixed(sample, &lines, recfm == 'F', found, doubts) && lines.count == 0) {
        const bool is_long = sample->size > USUAL_LINE;

        if (is_long && (codepage_is_ebcdic(found->codepage) || recfm == 'F'))
            return fail(error, FANFOLD_BAD_DATA,
                        "cannot tell where record 1 ends: give --lrecl for fixed records, or "
                        "transfer variable ones again with their descriptor words (FTP: SITE RDW)");
        if (sample->size > PRINT_LINE ||
            (sample->size >= SHORTEST_PAIR && ends_padded(sample, found->codepage)))
            g_string_append(doubts, "; it has no line end: for fixed records, give --lrecl");
    }
    return true;
}

/* ---- The whole ---- */

/* Structured fields come first. Is the rest more of them, damaged or not, or lines? */
static void frame_fields(const struct sample *sample, const struct codepage *given,
                         struct detection *found)
{
    struct trial trial = {0};
    size_t used = try_layout(sample, (struct layout){FRAMING_FIELDS}, &trial);
    struct sample rest = {sample->data + used, MIN(sample->size - used, USUAL_LINE)};

    found->layout.framing = FRAMING_FIELDS;
    if (trial.sound || rest.size == 0 || rest.data[0] == 0x5A)
        return;

    const struct codepage *codepage = given ? given : family_of(rest.data, rest.size);
    struct lines lines = measure_lines(&rest, codepage);
    if (lines.count > 0 && !memchr(rest.data, 0, lines.longest / 2)) {
        found->layout = (struct layout){FRAMING_LINES, lines.end, .with_fields = true};
        found->codepage = codepage;
    }
}

static bool frame(const struct sample *sample, const struct fanfold_attrs *given,
                  struct detection *found, GString *doubts, GError **error)
{
    char recfm = attrs_get_or(given, "RECFM", "U")[0];
    size_t lrecl = fanfold_attrs_number(given, "LRECL", 0);
    bool lines_only = attrs_is(given, "DATATYPE", "LINE") || sample->unicode;
    bool fields = !lines_only && !(recfm == 'F' && lrecl);

    if (attrs_is(given, "DATATYPE", "PDF") || (!lines_only && starts_with(sample, "%PDF-"))) {
        found->layout.framing = FRAMING_PIECES;
    } else if (fields && cutter_at_field(sample->data, sample->size)) {
        frame_fields(sample, found->codepage, found);
    } else if (fields && cutter_at_bare_field(sample->data, sample->size)) {
        found->layout.framing = FRAMING_BARE_FIELDS;
    } else if (sample->unicode || recfm == 'T' || recfm == 'F' ||
               !find_prefix(sample, recfm == 'V', &found->layout.framing)) {
        if (!found->codepage)
            found->codepage = family_of(sample->data, sample->size);
        if (!frame_text(sample, recfm, lrecl, found, doubts, error))
            return false;
        found->layout.with_fields = !lines_only;
    }
    return true;
}

static bool refuse_foreign(const struct sample *sample, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(foreign_files); i++)
        if (starts_with(sample, foreign_files[i].magic))
            return fail(error, FANFOLD_BAD_DATA, "the file is %s", foreign_files[i].what);
    return true;
}

/* Brackets are where the two usual EBCDIC code pages differ. */
static void doubt_code_page(const GByteArray *text, GString *doubts)
{
    if (text->len > 0 && memchr(text->data, 0xAD, text->len) && memchr(text->data, 0xBD, text->len))
        g_string_append(doubts,
                        "; X'AD' and X'BD' occur: if they are brackets, give --encoding 1047");
}

bool detect(const struct sample *sample, const struct fanfold_attrs *given, struct detection *found,
            GString *doubts, GError **error)
{
    const char *encoding = sample->unicode ? "UTF-8" : fanfold_attrs_get(given, "ENCODING");
    bool trusted =
        encoding || fanfold_attrs_get(given, "RECFM") || fanfold_attrs_get(given, "LRECL");

    *found = (struct detection){.codepage = encoding ? codepage_find(encoding, error) : NULL};
    if ((encoding && !found->codepage) || (!trusted && !refuse_foreign(sample, error)) ||
        !frame(sample, given, found, doubts, error))
        return false;
    if (found->layout.framing == FRAMING_PIECES && !found->codepage)
        found->codepage = codepage_find("UTF-8", NULL);
    if (encoding || found->layout.framing == FRAMING_PIECES)
        return true;

    g_autoptr(GByteArray) text = g_byte_array_new();
    try_layout(sample, found->layout, &(struct trial){.text = text});
    if (!found->codepage)
        found->codepage = family_of(text->data, text->len);
    if (!trusted && is_binary(text->data, text->len, found->codepage))
        return fail(error, FANFOLD_BAD_DATA,
                    "the file holds binary data, not text, AFP or PDF: to print it all the same, "
                    "give --recfm (and --lrecl) or --encoding");
    if (codepage_is_ebcdic(found->codepage))
        doubt_code_page(text, doubts);
    else if (starts_with(sample, "%!PS"))
        g_string_append(
            doubts, "; it is PostScript, whose source is listed: convert it to PDF for its pages");
    return true;
}

bool detect_plain_lines(const struct sample *sample, const struct fanfold_attrs *given)
{
    if (sample->size == 0 || starts_with(sample, "%PDF-"))
        return false;
    if (attrs_is(given, "RECFM", "TEXT") && fanfold_attrs_get(given, "ENCODING"))
        return memchr(sample->data, '\n', sample->size) || memchr(sample->data, 0x15, sample->size);
    if (memchr(sample->data, 0, sample->size))
        return false;

    const struct codepage *codepage = family_of(sample->data, sample->size);
    struct lines lines = measure_lines(sample, codepage);
    bool usual_end = lines.end == LINE_END_LF || (lines.end == LINE_END_NL && lines.closed);
    return usual_end && surely_lines(sample, &lines, codepage);
}
