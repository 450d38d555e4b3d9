/* Cuts lines, fixed and variable records, and structured fields. */
#include "lib/input/cutter.h"

#include "lib/bytes.h"

#include <fanfold/sysout.h>
#include <inttypes.h>

#define FIELD_MARK 0x5A
#define FIELD_CLASS 0xD3
#define INTRODUCER 8
#define END_OF_FILE 0x1A
#define MOST_CLOSING 4
#define PIECE 32768
#define WORD 4
#define MOST_DESCRIBED 32767

#define AGAIN_IN_BINARY "transfer the file again, in binary"

/* A step looks at the start of the bytes and returns how many it used: 0 if it needs more. */
#define FAILED (-1)
typedef ssize_t step_function(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                              GError **error);

enum segment {
    SEGMENT_WHOLE,
    SEGMENT_FIRST,
    SEGMENT_LAST,
    SEGMENT_MIDDLE
};

static const struct prefix {
    uint8_t size;
    uint8_t digits; /* bytes that hold the length; the others are zero */
    bool little_endian;
    bool counts_itself;
    bool segments;
} prefixes[FRAMING_COUNT] = {
    [FRAMING_BLOCKS] = {4, 2, .counts_itself = true, .segments = true},
    [FRAMING_RDW] = {4, 2, .counts_itself = true, .segments = true},
    [FRAMING_COBOL_0] = {4, 2},
    [FRAMING_COBOL_1] = {4, 4},
    [FRAMING_COBOL_2] = {4, 4, .little_endian = true},
    [FRAMING_LENGTH] = {2, 2},
    [FRAMING_LENGTH_COUNTED] = {2, 2, .counts_itself = true},
};

static const uint8_t line_ends[][2] = {
    [LINE_END_LF] = {'\n', '\n'},  [LINE_END_CR] = {'\r', '\n'},       [LINE_END_NL] = {0x15, 0x25},
    [LINE_END_NEL] = {0x85, '\n'}, [LINE_END_NEL_UTF8] = {0x85, '\n'},
};

G_GNUC_PRINTF(4, 5)
static ssize_t bad(const struct cutter *cutter, GError **error, enum fanfold_result code,
                   const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    error_set(error, code, "record %" PRIu64 ", at byte %" PRIu64 ", %s", cutter->records + 1,
              cutter->offset, cause);
    return FAILED;
}

static ssize_t too_long(const struct cutter *cutter, GError **error)
{
    return bad(cutter, error, FANFOLD_LIMIT,
               "is longer than the limit of %d bytes: if the file has fixed records, give "
               "--recfm FB and --lrecl",
               FANFOLD_MOST_RECORD_BYTES);
}

/* For a step that has `size` of the `needed` bytes. */
static ssize_t short_of(const struct cutter *cutter, size_t size, size_t needed, bool last,
                        GError **error)
{
    if (!last)
        return 0;
    return bad(cutter, error, FANFOLD_BAD_DATA,
               "is cut off: the file ends after %zu of its %zu bytes; " AGAIN_IN_BINARY "%s", size,
               needed,
               cutter->layout.framing == FRAMING_FIXED ? ", or give the right --lrecl" : "");
}

static ssize_t wrong_word(const struct cutter *cutter, const char *kind, const uint8_t *word,
                          size_t size, const char *cause, GError **error)
{
    g_autoptr(GString) hex = g_string_new(NULL);

    for (size_t i = 0; i < size; i++)
        g_string_append_printf(hex, "%02X", word[i]);
    return bad(cutter, error, FANFOLD_BAD_DATA,
               "has a wrong %s descriptor word, X'%s' (%s): " AGAIN_IN_BINARY
               " and with its descriptor words (FTP: SITE RDW), or give the right --recfm",
               kind, hex->str, cause);
}

static ssize_t pass_on(struct cutter *cutter, const uint8_t *record, size_t length, size_t used,
                       GError **error)
{
    if (!cutter->record(cutter->context, record, length, error))
        return FAILED;
    cutter->records++;
    return (ssize_t)used;
}

static void join(struct cutter *cutter, bool first, const uint8_t *data, size_t size)
{
    if (!cutter->joined)
        cutter->joined = g_byte_array_sized_new(PIECE);
    if (first)
        g_byte_array_set_size(cutter->joined, 0);
    g_byte_array_append(cutter->joined, data, size);
}

static size_t big_endian(const uint8_t *data, size_t size)
{
    size_t number = 0;

    for (size_t i = 0; i < size; i++)
        number = number << 8 | data[i];
    return number;
}

static bool is_closing(uint8_t byte)
{
    return byte == END_OF_FILE || byte == '\r' || byte == '\n';
}

size_t cutter_trim_closing(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < MOST_CLOSING && size > 0 && is_closing(data[size - 1]); i++)
        size--;
    return size;
}

/* ---- Structured fields ---- */

bool cutter_at_bare_field(const uint8_t *data, size_t size)
{
    const uint8_t reserved_flags = 0x57;

    return size >= INTRODUCER && data[2] == FIELD_CLASS && data[3] >= 0x8C &&
           !(data[5] & reserved_flags) && big_endian(data, 2) >= INTRODUCER;
}

bool cutter_at_field(const uint8_t *data, size_t size)
{
    return size > 0 && data[0] == FIELD_MARK && cutter_at_bare_field(data + 1, size - 1);
}

static ssize_t step_field(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                          GError **error)
{
    size_t mark = cutter->layout.framing != FRAMING_BARE_FIELDS;

    /* Some systems end each field as a line, or pad the last block. */
    if (mark && (is_closing(data[0]) || data[0] == 0 || data[0] == 0x15 || data[0] == 0x25))
        return 1;
    if (size < mark + INTRODUCER)
        return short_of(cutter, size, mark + INTRODUCER, last, error);

    size_t length = mark + big_endian(data + mark, 2);
    if ((mark && data[0] != FIELD_MARK) || data[mark + 2] != FIELD_CLASS ||
        length < mark + INTRODUCER)
        return bad(cutter, error, FANFOLD_BAD_DATA,
                   "is no AFP structured field, or the length of the one before it is "
                   "wrong: " AGAIN_IN_BINARY);
    if (size < length)
        return short_of(cutter, size, length, last, error);
    if (mark)
        return pass_on(cutter, data, length, length, error);
    join(cutter, true, &(uint8_t){FIELD_MARK}, 1);
    join(cutter, false, data, length);
    return pass_on(cutter, cutter->joined->data, length + 1, length, error);
}

/* ---- Lines ---- */

static size_t find_either(const uint8_t *data, size_t at, size_t size, const uint8_t ends[2])
{
    if (ends[0] == ends[1]) {
        const uint8_t *found = memchr(data + at, ends[0], size - at);
        return found ? (size_t)(found - data) : size;
    }
    for (; at + sizeof(bytes16) <= size; at += sizeof(bytes16)) {
        bytes16 bytes = bytes16_load(data + at);
        if (bytes16_any((bytes16)((bytes == ends[0]) | (bytes == ends[1]))))
            break;
    }
    while (at < size && data[at] != ends[0] && data[at] != ends[1])
        at++;
    return at;
}

/* Where the last byte of the line end is; `size` if there is none. */
static size_t find_line_end(const struct cutter *cutter, const uint8_t *data, size_t size)
{
    enum line_end kind = cutter->layout.line_end;
    size_t at = find_either(data, cutter->searched, size, line_ends[kind]);

    while (kind == LINE_END_NEL_UTF8 && at < size && data[at] != '\n' &&
           (at == 0 || data[at - 1] != 0xC2))
        at = find_either(data, at + 1, size, line_ends[kind]);
    return at;
}

/* A structured field among lines, with the line end that may follow it. */
static ssize_t step_field_line(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                               GError **error)
{
    size_t length = 1 + big_endian(data + 1, 2);
    const uint8_t *ends = line_ends[cutter->layout.line_end];

    if (size < length + (last ? 0 : 2))
        return short_of(cutter, size, length, last, error);

    size_t used = length + (length < size && data[length] == '\r');
    used += used < size && (data[used] == ends[0] || data[used] == ends[1]);
    return pass_on(cutter, data, length, used, error);
}

static ssize_t step_line(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                         GError **error)
{
    if (cutter->layout.with_fields && data[0] == FIELD_MARK) {
        if (size <= INTRODUCER && !last && memchr(data, 0, size))
            return 0;
        if (cutter_at_field(data, size))
            return step_field_line(cutter, data, size, last, error);
    }

    size_t length = find_line_end(cutter, data, size);
    size_t used = MIN(length + 1, size);
    if (length > FANFOLD_MOST_RECORD_BYTES)
        return too_long(cutter, error);
    if (!last && (length == size || (data[length] == '\r' && used == size))) {
        cutter->searched = length;
        return 0;
    }
    cutter->searched = 0;

    if (length == size)
        length = cutter_trim_closing(data, size);
    else if (data[length] == '\r')
        used += used < size && data[used] == '\n';
    else if (data[length] == 0x85 && cutter->layout.line_end == LINE_END_NEL_UTF8)
        length--;
    for (; length > 0 && data[length - 1] == '\r'; length--)
        cutter->crlf = true;

    /* Files that were joined have a byte-order mark at each seam. */
    size_t mark = length >= 3 && memcmp(data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return pass_on(cutter, data + mark, length - mark, used, error);
}

/* ---- Records of a known length ---- */

static ssize_t step_fixed(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                          GError **error)
{
    size_t length = cutter->layout.lrecl;

    if (size < length)
        return short_of(cutter, size, length, last, error);
    return pass_on(cutter, data, length, length, error);
}

static ssize_t step_piece(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                          GError **error)
{
    size_t length = MIN(size, PIECE);

    return length < PIECE && !last ? 0 : pass_on(cutter, data, length, length, error);
}

static ssize_t take_segment(struct cutter *cutter, const uint8_t *data, size_t size, GError **error)
{
    enum segment segment = data[2];

    if (cutter->in_span != (segment == SEGMENT_MIDDLE || segment == SEGMENT_LAST))
        return wrong_word(cutter, "segment", data, WORD,
                          cutter->in_span ? "the spanned record before it has not ended"
                                          : "no first segment came before it",
                          error);
    cutter->spanned = true;
    cutter->in_span = segment != SEGMENT_LAST;
    join(cutter, segment == SEGMENT_FIRST, data + WORD, size - WORD);
    if (cutter->joined->len > FANFOLD_MOST_RECORD_BYTES)
        return too_long(cutter, error);
    if (cutter->in_span)
        return (ssize_t)size;
    return pass_on(cutter, cutter->joined->data, cutter->joined->len, size, error);
}

/* The size of the record with its prefix. */
static size_t prefixed_size(const struct prefix *prefix, const uint8_t *data)
{
    size_t length = big_endian(data, prefix->digits);

    if (prefix->little_endian)
        length = GUINT32_SWAP_LE_BE(length);
    return prefix->counts_itself ? length : length + prefix->size;
}

static const char *prefix_fault(const struct cutter *cutter, const struct prefix *prefix,
                                const uint8_t *data)
{
    size_t size = prefixed_size(prefix, data);

    if (prefix->digits < prefix->size && (data[2] > (prefix->segments ? 3 : 0) || data[3]))
        return "its last two bytes are not zero";
    if (size < prefix->size)
        return "the length is too small";
    if (size > (prefix->segments ? MOST_DESCRIBED : FANFOLD_MOST_RECORD_BYTES))
        return "the length is too large";
    if (cutter->layout.framing == FRAMING_BLOCKS && size > cutter->block_left)
        return "the record would pass the end of its block";
    return NULL;
}

static ssize_t step_prefixed(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                             GError **error)
{
    const struct prefix *prefix = &prefixes[cutter->layout.framing];

    if (size < prefix->size)
        return short_of(cutter, size, prefix->size, last, error);

    const char *fault = prefix_fault(cutter, prefix, data);
    size_t used = prefixed_size(prefix, data);
    if (fault)
        return wrong_word(cutter, "record", data, prefix->size, fault, error);
    if (size < used)
        return short_of(cutter, size, used, last, error);
    if (prefix->segments && (data[2] != SEGMENT_WHOLE || cutter->in_span))
        return take_segment(cutter, data, used, error);
    return pass_on(cutter, data + prefix->size, used - prefix->size, used, error);
}

static ssize_t step_blocked(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                            GError **error)
{
    if (cutter->block_left > 0) {
        ssize_t used = step_prefixed(cutter, data, size, last, error);
        cutter->block_left -= MAX(used, 0);
        return used;
    }
    if (size < WORD)
        return short_of(cutter, size, WORD, last, error);

    bool extended = data[0] & 0x80; /* a tape block, with 31 bits of length */
    size_t length = extended ? big_endian(data, WORD) & INT32_MAX : big_endian(data, 2);
    if (!extended && (data[2] || data[3]))
        return wrong_word(cutter, "block", data, WORD, "its last two bytes are not zero", error);
    if (length < WORD)
        return wrong_word(cutter, "block", data, WORD, "the length is too small", error);
    cutter->block_left = length - WORD;
    return WORD;
}

/* ---- The loop ---- */

static step_function *step_for(enum framing framing)
{
    static step_function *const steps[FRAMING_COUNT] = {
        [FRAMING_LINES] = step_line,   [FRAMING_FIXED] = step_fixed,
        [FRAMING_FIELDS] = step_field, [FRAMING_BARE_FIELDS] = step_field,
        [FRAMING_PIECES] = step_piece, [FRAMING_BLOCKS] = step_blocked,
    };

    return steps[framing] ? steps[framing] : step_prefixed;
}

/* Whether these bytes are no record, if nothing follows them. */
static bool may_be_closing(const struct cutter *cutter, const uint8_t *data, size_t size)
{
    enum framing framing = cutter->layout.framing;

    return size <= MOST_CLOSING && cutter_trim_closing(data, size) == 0 &&
           framing != FRAMING_PIECES && (framing != FRAMING_LINES || data[0] == END_OF_FILE);
}

ssize_t cutter_cut(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                   GError **error)
{
    step_function *step = step_for(cutter->layout.framing);
    size_t done = 0;

    while (done < size && !may_be_closing(cutter, data + done, size - done)) {
        ssize_t used = step(cutter, data + done, size - done, last, error);
        if (used == FAILED)
            return FAILED;
        if (used == 0)
            break;
        done += used;
        cutter->offset += used;
    }
    if (last && (cutter->in_span || cutter->block_left > 0))
        return bad(cutter, error, FANFOLD_BAD_DATA,
                   "is cut off: the file ends inside a %s; " AGAIN_IN_BINARY,
                   cutter->in_span ? "spanned record" : "block");
    return (ssize_t)done;
}

void cutter_clear(struct cutter *cutter)
{
    g_clear_pointer(&cutter->joined, g_byte_array_unref);
}
