/* Holds a sample back, has it judged, and then passes records on. */
#include "lib/input/input.h"

#include "lib/input/census.h"
#include "lib/input/detect.h"
#include "lib/input/wide.h"

#include <inttypes.h>

#define SAMPLE_SIZE 262144
#define STEP 4096
#define WIDE_STEP 65536

struct input {
    char *name;
    struct fanfold_attrs *given;
    struct input_sink sink;
    void *context;
    uint64_t expected;

    GByteArray *held; /* the sample; once that is judged, the start of a record */
    bool judged;
    struct wide wide;
    bool unicode;
    struct cutter cutter;
    struct census census;
    GString *doubts; /* from the sample */

    struct fanfold_attrs *attrs;
    GString *summary;
};

static const struct {
    const char *recfm;
    const char *words;
} framings[FRAMING_COUNT] = {
    [FRAMING_LINES] = {"TEXT", "text"},
    [FRAMING_FIXED] = {"FB", "fixed records"},
    [FRAMING_FIELDS] = {"VB", "structured fields"},
    [FRAMING_BARE_FIELDS] = {"VB", "structured fields with no X'5A'"},
    [FRAMING_PIECES] = {"U", "PDF"},
    [FRAMING_BLOCKS] = {"VB", "variable records with BDW and RDW"},
    [FRAMING_RDW] = {"VB", "variable records with RDW"},
    [FRAMING_COBOL_0] = {"V", "GnuCOBOL variable records"},
    [FRAMING_COBOL_1] = {"V", "variable records with 4-byte lengths"},
    [FRAMING_COBOL_2] = {"V", "variable records with 4-byte lengths"},
    [FRAMING_LENGTH] = {"V", "variable records with 2-byte lengths"},
    [FRAMING_LENGTH_COUNTED] = {"V", "variable records with 2-byte lengths"},
};

static const struct {
    const char *cc;
    const char *letter;
    const char *words;
} controls[] = {
    [CARRIAGE_NONE] = {"NONE", "", "no carriage control column"},
    [CARRIAGE_ASA] = {"ASA", "A", "ASA carriage control"},
    [CARRIAGE_MACHINE] = {"MACHINE", "M", "machine carriage control"},
};

static const char *const line_end_words[] = {
    [LINE_END_LF] = "LF",   [LINE_END_CR] = "CR",        [LINE_END_NL] = "NL",
    [LINE_END_NEL] = "NEL", [LINE_END_NEL_UTF8] = "NEL",
};

struct input *input_new(const char *name, const struct fanfold_attrs *given,
                        const struct input_sink *sink, void *context)
{
    struct input *input = g_new0(struct input, 1);

    input->name = g_strdup(name);
    input->given = given ? fanfold_attrs_copy(given) : fanfold_attrs_new();
    input->attrs = fanfold_attrs_copy(input->given);
    input->sink = *sink;
    input->context = context;
    input->held = g_byte_array_sized_new(STEP);
    input->doubts = g_string_new(NULL);
    input->summary = g_string_new(NULL);
    return input;
}

void input_free(struct input *input)
{
    if (!input)
        return;
    cutter_clear(&input->cutter);
    g_byte_array_unref(input->held);
    g_string_free(input->doubts, TRUE);
    g_string_free(input->summary, TRUE);
    fanfold_attrs_free(input->given);
    fanfold_attrs_free(input->attrs);
    g_free(input->name);
    g_free(input);
}

void input_expect(struct input *input, uint64_t size)
{
    input->expected = size;
}

const struct fanfold_attrs *input_attrs(const struct input *input)
{
    return input->attrs;
}

const char *input_summary(const struct input *input)
{
    return input->summary->str;
}

/* ---- Saying what it is ---- */

static void set_format(struct input *input, enum carriage_kind kind)
{
    const struct layout *layout = &input->cutter.layout;
    bool text = layout->framing == FRAMING_LINES;
    g_autofree char *recfm =
        g_strconcat(framings[layout->framing].recfm, input->cutter.spanned ? "S" : "",
                    text ? "" : controls[kind].letter, NULL);
    size_t descriptor = recfm[0] == 'V' ? 4 : 0;
    size_t longest = layout->lrecl ? layout->lrecl : input->census.longest + descriptor;
    g_autofree char *lrecl = g_strdup_printf("%zu", CLAMP(longest, 1, 1048576));

    fanfold_attrs_set(input->attrs, "CC", controls[kind].cc);
    if (attrs_get_or(input->given, "RECFM", "")[0] != recfm[0] ||
        (kind != CARRIAGE_NONE) != carriage_kind_given(input->given, &(enum carriage_kind){0}))
        fanfold_attrs_set(input->attrs, "RECFM", recfm);
    if (longest > (size_t)fanfold_attrs_number(input->given, "LRECL", 0))
        fanfold_attrs_set(input->attrs, "LRECL", lrecl);
}

static void describe_lines(struct input *input, enum carriage_kind kind)
{
    const struct cutter *cutter = &input->cutter;
    const struct census *census = &input->census;
    const char *encoding = fanfold_attrs_get(input->attrs, "ENCODING");
    GString *out = input->summary;

    if (census->fields > 0)
        g_string_append(out, "AFP, ");
    if (census->fields < census->records)
        g_string_append_printf(out, "%s%s ", census->ebcdic ? "EBCDIC " : "",
                               input->wide.unit ? wide_name(&input->wide) : encoding);
    g_string_append(out, framings[cutter->layout.framing].words);
    if (cutter->layout.framing == FRAMING_LINES)
        g_string_append_printf(out, " with %s%s line ends", cutter->crlf ? "CR" : "",
                               line_end_words[cutter->layout.line_end]);
    else if (cutter->layout.framing == FRAMING_FIXED)
        g_string_append_printf(out, " (RECFM=%s, LRECL=%zu)",
                               fanfold_attrs_get(input->attrs, "RECFM"), cutter->layout.lrecl);
    else if (cutter->layout.framing >= FRAMING_BLOCKS)
        g_string_append_printf(out, " (RECFM=%s)", fanfold_attrs_get(input->attrs, "RECFM"));
    if (census->fields < census->records)
        g_string_append_printf(
            out, ", %s",
            kind == CARRIAGE_NONE && census->form_feeds > 0 ? "form feeds" : controls[kind].words);
    g_string_append_printf(out, ", %" PRIu64 " record%s", census->records,
                           census->records == 1 ? "" : "s");
}

/* Brings the attributes and the summary up to the census. */
static void conclude(struct input *input)
{
    g_autoptr(GString) doubts = g_string_new(input->doubts->str);
    enum carriage_kind kind;

    if (input->cutter.layout.framing == FRAMING_PIECES) {
        fanfold_attrs_set(input->attrs, "DATATYPE", "PDF");
        fanfold_attrs_set(input->attrs, "RECFM", "U");
        fanfold_attrs_set(input->attrs, "CC", "NONE");
        g_string_assign(input->summary, "PDF");
        return;
    }
    if (!carriage_kind_given(input->given, &kind))
        kind = census_carriage(&input->census, doubts);
    set_format(input, kind);
    if (input->unicode)
        fanfold_attrs_set(input->attrs, "ENCODING", "UTF-8");
    else if (!fanfold_attrs_get(input->given, "ENCODING"))
        fanfold_attrs_set(input->attrs, "ENCODING", census_encoding(&input->census, doubts));
    if (!fanfold_attrs_get(input->given, "DATATYPE"))
        fanfold_attrs_set(input->attrs, "DATATYPE", input->census.fields > 0 ? "AFP" : "LINE");

    g_string_truncate(input->summary, 0);
    describe_lines(input, kind);
    g_string_append(input->summary, doubts->str);
}

/* ---- Cutting ---- */

static bool count_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct input *input = context;

    if (input->cutter.layout.framing != FRAMING_PIECES)
        census_add(&input->census, data, length);
    return true;
}

static bool pass_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct input *input = context;

    return count_record(input, data, length, error) &&
           input->sink.record(input->context, data, length, error);
}

static bool failed(const struct input *input, GError **error)
{
    g_prefix_error(error, "%s: ", input->name);
    return false;
}

static bool cut_held(struct input *input, bool last, GError **error)
{
    ssize_t used = cutter_cut(&input->cutter, input->held->data, input->held->len, last, error);

    if (used < 0)
        return failed(input, error);
    g_byte_array_remove_range(input->held, 0, used);
    return true;
}

/* Only a record that lies across two pieces is copied. */
static bool cut(struct input *input, const uint8_t *data, size_t size, GError **error)
{
    GByteArray *held = input->held;

    while (held->len > 0 && size > 0) {
        size_t taken = MIN(size, STEP);
        g_byte_array_append(held, data, taken);
        if (!cut_held(input, false, error))
            return false;
        if (held->len <= taken) {
            taken -= held->len;
            g_byte_array_set_size(held, 0);
        }
        data += taken;
        size -= taken;
    }
    if (size == 0)
        return true;

    ssize_t used = cutter_cut(&input->cutter, data, size, false, error);
    if (used < 0)
        return failed(input, error);
    g_byte_array_append(held, data + used, size - used);
    return true;
}

static bool cut_wide(struct input *input, const uint8_t *data, size_t size, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (size_t at = 0; at < size; at += WIDE_STEP) {
        wide_convert(&input->wide, data + at, MIN(size - at, WIDE_STEP),
                     g_string_truncate(text, 0));
        if (!cut(input, (const uint8_t *)text->str, text->len, error))
            return false;
    }
    return true;
}

/* ---- Judging the sample ---- */

/* Turns the sample into UTF-8 with no byte-order mark, if it says that it is Unicode. */
static void unwrap_unicode(struct input *input)
{
    const char *encoding = fanfold_attrs_get(input->given, "ENCODING");
    GByteArray *held = input->held;

    input->wide = wide_detect(held->data, held->len, encoding);
    if (input->wide.unit) {
        g_autoptr(GString) text = g_string_new(NULL);
        wide_convert(&input->wide, held->data, held->len, text);
        g_byte_array_append(g_byte_array_set_size(held, 0), (const uint8_t *)text->str, text->len);
        input->unicode = true;
    }
    if (held->len >= 3 && memcmp(held->data, "\xEF\xBB\xBF", 3) == 0) {
        g_byte_array_remove_range(held, 0, 3);
        input->unicode |= !encoding;
    }
}

static bool refuse_empty(const struct input *input, GError **error)
{
    return fail(error, FANFOLD_BAD_DATA,
                "%s: the file is empty, so there is nothing to print: check the program or the "
                "transfer that made it",
                input->name);
}

static void start_cutting(struct input *input, const struct detection *found, bool in_earnest)
{
    cutter_clear(&input->cutter);
    input->cutter = (struct cutter){found->layout, in_earnest ? pass_record : count_record, input};
    census_start(&input->census, found->codepage, found->layout.framing == FRAMING_LINES,
                 fanfold_attrs_flag(input->given, "TRC", false));
}

static bool judge(struct input *input, bool whole, GError **error)
{
    struct detection found;

    input->judged = true;
    unwrap_unicode(input);

    struct sample sample = {input->held->data, input->held->len, whole, input->expected,
                            input->unicode};
    if (sample.size == 0)
        return refuse_empty(input, error);
    if (!detect(&sample, input->given, &found, input->doubts, error))
        return failed(input, error);

    start_cutting(input, &found, false);
    if (cutter_cut(&input->cutter, sample.data, sample.size, whole, error) < 0)
        return failed(input, error);
    if (whole && input->cutter.records == 0)
        return refuse_empty(input, error);
    conclude(input);
    start_cutting(input, &found, true);
    return (input->sink.begin(input->context, input->attrs, error) || failed(input, error)) &&
           cut_held(input, false, error);
}

bool input_feed(struct input *input, const void *data, size_t size, GError **error)
{
    const uint8_t *bytes = data;

    if (!input->judged) {
        size_t taken = MIN(size, SAMPLE_SIZE - input->held->len);
        g_byte_array_append(input->held, bytes, taken);
        if (taken == size)
            return true;
        if (!judge(input, false, error))
            return false;
        bytes += taken;
        size -= taken;
    }
    return input->wide.unit ? cut_wide(input, bytes, size, error) : cut(input, bytes, size, error);
}

bool input_pause(struct input *input, GError **error)
{
    struct sample sample = {input->held->data, input->held->len};

    return input->judged || !detect_plain_lines(&sample, input->given) ||
           judge(input, false, error);
}

bool input_finish(struct input *input, GError **error)
{
    if ((!input->judged && !judge(input, true, error)) || !cut_held(input, true, error))
        return false;
    if (wide_is_cut_off(&input->wide))
        return fail(error, FANFOLD_BAD_DATA,
                    "%s: record %" PRIu64 " is cut off inside a %s character: transfer the file "
                    "again, in binary",
                    input->name, input->cutter.records, wide_name(&input->wide));
    conclude(input);
    return true;
}
