/* What a Hercules printer sends. The input is attributes, a zero byte and the stream. */
#include "lib/split/printout.h"
#include "tests/fuzz/fuzz.h"

static bool begin(void *open, const struct fanfold_attrs *facts, GError **error)
{
    g_assert_false(*(bool *)open);
    *(bool *)open = true;
    return true;
}

static bool touch(void *context, const uint8_t *data, size_t length, GError **error)
{
    fuzz_touch(data, length);
    return true;
}

static bool record(void *open, const uint8_t *data, size_t length, GError **error)
{
    g_assert_true(*(bool *)open);
    return touch(NULL, data, length, error);
}

static bool end(void *open, const struct fanfold_attrs *facts, bool whole, GError **error)
{
    fuzz_check_attrs(facts);
    g_assert_true(*(bool *)open);
    *(bool *)open = false;
    return true;
}

static void split(struct bytes stream, const struct fanfold_attrs *attrs, size_t piece, bool pauses)
{
    static const struct splitter_sink sink = {begin, record, end};
    static struct separators *separators;
    g_autoptr(GError) error = NULL;
    bool open = false;

    if (!separators)
        separators = separators_new(&(struct separator_settings){"AUTO"}, NULL);

    g_autoptr(Printout) printout = printout_new(PRINTOUT_UNKNOWN, separators, attrs, &sink, &open);
    for (size_t at = 0; at < stream.size; at += piece)
        if (!printout_feed(printout, stream.data + at, MIN(piece, stream.size - at), &error) ||
            !printout_show_held(printout, touch, NULL, &error) ||
            (pauses &&
             !(stream.data[at] & 1 ? printout_flush : printout_silence)(printout, &error)))
            return;
    if (printout_finish(printout, &error))
        g_assert_false(open);
}

void fuzz_one(struct bytes input)
{
    g_autoptr(FanfoldAttrs) attrs = fuzz_take_attrs(&input);

    if (!attrs)
        return;
    split(input, attrs, input.size, false);
    split(input, attrs, 1 + input.size % 199, true);
}
