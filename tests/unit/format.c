/* Restart points: from every page, a new formatter must make what the first went on to make. */
#include "lib/attrs.h"

#include <fanfold/format.h>

#include "tests/unit/unit.h"

struct memory_source {
    struct fanfold_source source;
    struct fsi_dataset dataset;
    GPtrArray *records;
    struct fsi_record record;
};

static enum fanfold_result next(struct fanfold_source *source, const struct fsi_record **record)
{
    struct memory_source *memory = (struct memory_source *)source;

    if (memory->record.id == memory->records->len)
        return FANFOLD_END;

    const char *text = memory->records->pdata[memory->record.id];
    memory->record =
        (struct fsi_record){(const uint8_t *)text, memory->record.id + 1, strlen(text)};
    *record = &memory->record;
    return FANFOLD_OK;
}

static enum fanfold_result seek(struct fanfold_source *source, fsi_record_id record)
{
    struct memory_source *memory = (struct memory_source *)source;

    assert_in_range(record, 1, memory->records->len);
    memory->record.id = record - 1;
    return FANFOLD_OK;
}

static void warn(struct fanfold_source *source, const char *text)
{
}

static void *open_source(struct memory_source *memory, GPtrArray *records,
                         const struct fanfold_attrs *attrs)
{
    void *state = NULL;

    *memory = (struct memory_source){{&memory->dataset, NULL, next, seek, warn},
                                     {.attrs = attrs, .records = records->len},
                                     records};
    assert_int_equal(fanfold_format_auto()->open(&memory->source, &state), FANFOLD_OK);
    return state;
}

/* The next page as text, or "" at the end. */
static char *describe_next(void *state)
{
    struct fanfold_page *page;
    enum fanfold_result result = fanfold_format_auto()->next_page(state, &page);

    if (result == FANFOLD_END)
        return g_strdup("");
    assert_int_equal(result, FANFOLD_OK);

    GString *text = g_string_new(page->back ? "back" : "front");
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        g_string_append_printf(text, "\n%u,%u %g %.*s", item->line, item->column, item->pitch,
                               (int)item->length, item->text ? item->text : "");
    fanfold_pool_unref(page->pool);
    return g_string_free(text, FALSE);
}

/* Every kind of motion, with form feeds inside records and lines that wrap over several pages. */
static GPtrArray *awkward_records(const char *controls)
{
    static const char *const pieces[] = {"WORD ", "_", "\f", "\r", "é", "   ", "\f\f"};
    g_autoptr(GRand) random = g_rand_new_with_seed(1403);
    GPtrArray *records = g_ptr_array_new_with_free_func(g_free);

    for (unsigned i = 0; i < 150; i++) {
        GString *text = g_string_new(NULL);

        g_string_append_c(text, controls[g_rand_int_range(random, 0, strlen(controls))]);
        for (int count = g_rand_int_range(random, 0, 4); count > 0; count--)
            g_string_append(text, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
        for (int count = i % 15 == 14 ? g_rand_int_range(random, 0, 300) : 0; count > 0; count--)
            g_string_append_printf(text, "%d ", count);
        g_ptr_array_add(records, g_string_free(text, FALSE));
    }
    return records;
}

static void check_restarts(const char *controls, const char *attributes, unsigned repeat)
{
    const struct fanfold_formatter *formatter = fanfold_format_auto();
    const struct fanfold_pass pass = {.copy = 1, .repeat = repeat};
    g_autofree char *text = g_strconcat("RECFM=TEXT\nFORMSIZE=(5,2)\n", attributes, NULL);
    g_autoptr(FanfoldAttrs) attrs = attrs_from_text(text, NULL);
    g_autoptr(GPtrArray) records = awkward_records(controls);
    struct memory_source sources[3];
    unsigned pages = 0;

    assert_non_null(attrs);
    void *straight = open_source(&sources[0], records, attrs);
    void *skipping = open_source(&sources[1], records, attrs);
    assert_int_equal(formatter->begin(straight, &pass, NULL, 0), FANFOLD_OK);
    assert_int_equal(formatter->begin(skipping, &pass, NULL, 0), FANFOLD_OK);

    for (bool more = true; more; pages++) {
        uint8_t point[FANFOLD_MOST_RESTART_BYTES];
        size_t size = formatter->mark(skipping, point);
        void *restarted = open_source(&sources[2], records, attrs);

        assert_int_not_equal(size, 0);
        assert_int_equal(formatter->begin(restarted, &pass, point, size - 1), FANFOLD_INVALID);
        assert_int_equal(formatter->begin(restarted, &pass, point, size), FANFOLD_OK);

        g_autofree char *expected = describe_next(straight);
        g_autofree char *made = describe_next(restarted);
        assert_string_equal(made, expected);
        more = *expected;
        assert_int_equal(formatter->next_page(skipping, NULL), more ? FANFOLD_OK : FANFOLD_END);
        formatter->close(restarted);
    }
    assert_in_range(pages, 20, 2000);
    formatter->close(straight);
    formatter->close(skipping);
}

static void asa_with_wrapping(void **state)
{
    check_restarts("    0-+++12C", "CC=ASA\nOVERFLOW=WRAP\nUCS=(TN,VERIFY)\n", 1);
}

static void machine_codes_with_linect(void **state)
{
    check_restarts("\x01\x01\x09\x09\x11\x0B\x1B\x89\x8B\x93", "CC=MACHINE\nLINECT=5\n", 1);
}

static void duplex_copy_groups(void **state)
{
    check_restarts(" 0+1", "CC=ASA\nCHARS=GT12\nDUPLEX=NORMAL\nOVERFLOW=WRAP\n", 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(asa_with_wrapping),
        cmocka_unit_test(machine_codes_with_linect),
        cmocka_unit_test(duplex_copy_groups),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
