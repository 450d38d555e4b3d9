/* IEBGENER and IEBEDIT. The input is the attributes of SYSUT1, a zero byte, SYSIN, a zero byte and
 * SYSUT1. The programs are the product's, and the step around them is a stand-in. */
#include "spool/jcl/run/utilities.h"

#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"
#include "tests/fuzz/fuzz.h"

static struct dd dds[] = {{"SYSIN"}, {"SYSUT1"}, {"SYSUT2"}};
static struct bytes contents[2];

bool inlet_read(struct run *run, const struct dd *dd, unsigned flags, const struct input_sink *sink,
                void *context, GError **error)
{
    const struct bytes *content = &contents[dd - dds];
    const uint8_t *line = content->data, *end = line + content->size;

    if (sink->begin && !sink->begin(context, dd->attrs, error))
        return false;
    for (const uint8_t *stop; (stop = memchr(line, '\n', end - line)); line = stop + 1)
        if (!sink->record(context, line, stop - line, error))
            return false;
    return true;
}

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    return true;
}

static bool put(void *context, const uint8_t *data, size_t length, GError **error)
{
    fuzz_touch(data, length);
    return true;
}

const struct input_sink outlet_sink = {begin, put};

struct outlet *outlet_for(struct run *run, const struct dd *dd)
{
    return NULL;
}

void outlet_print(struct run *run, const struct dd *dd, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_free(g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

bool outlet_close(struct run *run, const struct dd *dd)
{
    return true;
}

void run_complain(struct run *run, const char *format, ...)
{
}

bool run_fail(struct run *run, const GError *error)
{
    g_assert_nonnull(error);
    return false;
}

void fuzz_one(struct bytes input)
{
    g_autoptr(FanfoldAttrs) attrs = fuzz_take_attrs(&input);
    g_autofree char *control = fuzz_take_text(&input);
    g_autoptr(GPtrArray) list = g_ptr_array_new();
    struct step step = {.dds = list};
    struct step_outcome outcome = {0};
    struct run run = {.step = &step, .outcome = &outcome};

    for (size_t i = 0; i < G_N_ELEMENTS(dds); i++)
        g_ptr_array_add(list, &dds[i]);
    dds[1].attrs = attrs;
    contents[0] = (struct bytes){(const uint8_t *)control, strlen(control)};
    contents[1] = input;
    run_iebgener(&run);
    run_iebedit(&run);
}
