/* The input parser gives the same result however its bytes are cut, and survives any damage. */
#include "lib/input/input.h"
#include "lib/codepage.h"

#include "tests/unit/unit.h"

#define ROUNDS 150
#define PAST_THE_SAMPLE 6000 /* records */

enum form {
    CRLF_TEXT,
    CR_TEXT,
    UTF16_TEXT,
    NL_TEXT,
    FIXED,
    RDW,
    SPANNED,
    LENGTHS,
    FORMS
};

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    g_autofree char *text = attrs_to_text(attrs);

    g_string_append_printf(context, "%s--\n", text);
    return true;
}

static bool record(void *context, const uint8_t *data, size_t length, GError **error)
{
    g_string_append_c(g_string_append_len(context, (const char *)data, (gssize)length), '|');
    return true;
}

/* All that the parser says. With no `chance` the file comes in one piece. */
static GString *parse(const GString *file, GRand *chance)
{
    GString *result = g_string_new(NULL);
    g_autoptr(Input) input = input_new("file", NULL, &(struct input_sink){begin, record}, result);
    g_autoptr(GError) error = NULL;
    int most = chance ? 1 << g_rand_int_range(chance, 0, 14) : 0;

    for (size_t at = 0, size; at < file->len && !error; at += size) {
        size = chance ? (size_t)g_rand_int_range(chance, 1, most + 1) : file->len;
        size = MIN(size, file->len - at);

        /* A copy, so that the sanitizer sees any read past the piece. */
        g_autofree char *piece = g_memdup2(file->str + at, size);
        input_feed(input, piece, size, &error);
    }
    if (!error)
        input_finish(input, &error);
    return g_string_append(result, error ? error->message : input_summary(input));
}

static void add_word(GString *file, size_t length, char segment)
{
    g_string_append_len(file, (char[]){(char)(length >> 8), (char)length, segment, 0}, 4);
}

static void add_record(GString *file, enum form form, const GString *data)
{
    size_t first = form == SPANNED ? data->len / 2 : 0;

    if (form == SPANNED) {
        add_word(file, data->len + 12, 0);
        add_word(file, first + 4, 1);
        g_string_append_len(file, data->str, (gssize)first);
    }
    if (form == RDW || form == SPANNED)
        add_word(file, data->len - first + 4, form == SPANNED ? 2 : 0);
    if (form == LENGTHS)
        g_string_append_len(file, (char[]){0, (char)data->len}, 2);
    g_string_append_len(file, data->str + first, (gssize)(data->len - first));
    g_string_append(file, form == NL_TEXT   ? "\x15"
                          : form == CR_TEXT ? "\r"
                          : form < NL_TEXT  ? "\r\n"
                                            : "");
}

/* `records` gets them as the parser should give them. */
static GString *make_file(GRand *chance, enum form form, int count, GString *records)
{
    const struct codepage *codepage = codepage_find(form < NL_TEXT ? "UTF-8" : "IBM037", NULL);
    g_autoptr(GString) file = g_string_new(NULL);

    for (int i = 0; i < count; i++) {
        g_autoptr(GString) line = g_string_new(i % 50 ? " " : "1");
        g_autoptr(GString) data = g_string_new(NULL);

        for (int words = g_rand_int_range(chance, 1, 12); words > 0; words--)
            g_string_append_printf(line, "Wé%u ", g_rand_int(chance) % 1000000);
        codepage_encode(codepage, line->str, line->len, data);
        while (form == FIXED && data->len < 133)
            g_string_append_c(data, 0x40);
        add_record(file, form, data);
        record(records, (const uint8_t *)data->str, data->len, NULL);
    }
    if (form != UTF16_TEXT)
        return g_steal_pointer(&file);

    gsize size;
    g_autofree char *wide = g_convert(file->str, -1, "UTF-16", "UTF-8", NULL, &size, NULL);
    return g_string_new_len(wide, (gssize)size);
}

static void assert_same_however_cut(const GString *file, GRand *chance)
{
    g_autoptr(GString) whole = parse(file, NULL);
    g_autoptr(GString) pieces = parse(file, chance);

    assert_int_equal(whole->len, pieces->len);
    assert_memory_equal(whole->str, pieces->str, whole->len);
}

static void records_come_back_however_the_bytes_are_cut(void **state)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(1403);

    for (int round = 0; round < ROUNDS; round++) {
        int count = round < 2 * FORMS ? PAST_THE_SAMPLE : g_rand_int_range(chance, 1, 60);
        g_autoptr(GString) expected = g_string_new("--\n");
        g_autoptr(GString) file = make_file(chance, round % FORMS, count, expected);
        g_autoptr(GString) result = parse(file, chance);

        assert_non_null(memmem(result->str, result->len, expected->str, expected->len));
        assert_non_null(strstr(result->str, "ASA carriage control"));
    }
}

static void damage_gives_the_same_result_however_the_bytes_are_cut(void **state)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(3800);

    for (int round = 0; round < ROUNDS; round++) {
        int count = round < 2 * FORMS ? PAST_THE_SAMPLE : g_rand_int_range(chance, 1, 20);
        g_autoptr(GString) records = g_string_new(NULL);
        g_autoptr(GString) file = make_file(chance, round % FORMS, count, records);
        int reach = (int)MIN(file->len, 20000);

        for (int hits = g_rand_int_range(chance, 0, 20); hits > 0; hits--)
            file->str[file->len - 1 - g_rand_int_range(chance, 0, reach)] =
                (char)g_rand_int(chance);
        g_string_truncate(file, file->len - g_rand_int_range(chance, 0, MIN(reach, 9)));
        assert_same_however_cut(file, chance);
    }
}

static void any_short_file_is_read_or_refused(void **state)
{
    static const char telling[] = "\0\0\0\1\4\10\f\r\n\x15\x1A 1A\x40\x5A\x85\xC1\xD3\xEE\xFE\xFF";
    g_autoptr(GRand) chance = g_rand_new_with_seed(3211);

    for (int round = 0; round < 20 * ROUNDS; round++) {
        g_autoptr(GString) file = g_string_new(NULL);

        for (int size = round % 24; size > 0; size--)
            g_string_append_c(file, telling[g_rand_int_range(chance, 0, sizeof telling)]);
        assert_same_however_cut(file, chance);
    }
}

static void a_pause_passes_on_lines_but_not_what_may_be_records(void **state)
{
    static const struct {
        const char *bytes;
        size_t size;
        const char *passed;
    } cases[] = {
        {"one\ntwo\nthr", 11, "one|two|"}, {"\xF1\xC1\x40\xC2\x15", 5, "\xF1\xC1\x40\xC2|"},
        {"\0\x0A\0\0 text\n", 10, NULL},   {"%PDF-1.4\n", 9, NULL},
        {"no line end", 11, NULL},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) result = g_string_new(NULL);
        g_autoptr(Input) input =
            input_new("file", NULL, &(struct input_sink){begin, record}, result);

        assert_true(input_feed(input, cases[i].bytes, cases[i].size, NULL));
        assert_true(input_pause(input, NULL));
        if (cases[i].passed)
            assert_string_equal(strstr(result->str, "--\n") + 3, cases[i].passed);
        else
            assert_string_equal(result->str, "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_come_back_however_the_bytes_are_cut),
        cmocka_unit_test(damage_gives_the_same_result_however_the_bytes_are_cut),
        cmocka_unit_test(any_short_file_is_read_or_refused),
        cmocka_unit_test(a_pause_passes_on_lines_but_not_what_may_be_records),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
