/* IEBGENER: copies SYSUT1 to SYSUT2, perhaps through the FIELDs of a RECORD statement. */
#include "spool/jcl/run/utilities.h"

#include "lib/carriage.h"
#include "lib/operands.h"
#include "spool/jcl/run/allocation.h"
#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"

#include <inttypes.h>

#define DEFAULT_FIELD_LENGTH 80
#define MOST_COLUMN 32760

struct edit_field {
    long length, from, to; /* columns from 1 */
    gunichar *literal;     /* in place of `from`, or NULL */
};

struct copy {
    const struct dd *to;
    struct outlet *outlet;
    GArray *fields;
    GArray *columns; /* gunichar */
    uint64_t records;
};

/* ---- RECORD FIELD=(length,from or 'literal',,to) ---- */

static void clear_field(void *field)
{
    g_free(((struct edit_field *)field)->literal);
}

static bool read_column(GPtrArray *items, unsigned index, long otherwise, long *number,
                        GError **error)
{
    const char *item = index < items->len ? ((struct operand *)items->pdata[index])->value : "";

    *number = otherwise;
    return !*item || operand_number(item, 1, MOST_COLUMN, number, error);
}

static bool read_field(const char *value, GArray *fields, GError **error)
{
    g_autofree char *inner =
        *value == '(' ? g_strndup(value + 1, strlen(value) - 2) : g_strdup(value);
    g_autoptr(GPtrArray) items = operands_parse(inner, NULL, error);
    struct edit_field field = {0};

    if (!items)
        return false;

    const char *source = items->len > 1 ? ((struct operand *)items->pdata[1])->value : "";
    if (items->len > 2 && *((struct operand *)items->pdata[2])->value)
        return fail(error, FANFOLD_INVALID,
                    "a FIELD cannot be converted here: leave its third value out");
    if (!read_column(items, 0, DEFAULT_FIELD_LENGTH, &field.length, error) ||
        (*source != '\'' && !read_column(items, 1, 1, &field.from, error)) ||
        !read_column(items, 3, 1, &field.to, error))
        return false;
    if (*source == '\'') {
        g_autofree char *text = operand_unquote(source);
        g_autofree char *padded = g_strdup_printf("%s%*s", text, (int)field.length, "");
        field.literal = g_utf8_to_ucs4_fast(padded, -1, NULL);
    }
    g_array_append_val(fields, field);
    return true;
}

static bool read_statement(const char *statement, GArray *fields, GError **error)
{
    if (g_str_has_prefix(statement, "GENERATE ") || g_str_has_prefix(statement, "LABELS "))
        return true;
    if (!g_str_has_prefix(statement, "RECORD ") || fields->len > 0)
        return fail(
            error, FANFOLD_INVALID,
            "only GENERATE and one RECORD are known here; for a plain copy give //SYSIN DD DUMMY");

    g_autoptr(GPtrArray) operands = operands_parse(statement + strlen("RECORD "), NULL, error);
    for (unsigned i = 0; operands && i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];

        if (g_strcmp0(operand->key, "FIELD") != 0)
            return fail(error, FANFOLD_INVALID, "RECORD takes only FIELD=(length,from,,to) here");
        if (!read_field(operand->value, fields, error))
            return false;
    }
    return operands != NULL;
}

static char *edit_record(struct copy *copy, const uint8_t *data, size_t length)
{
    g_autofree char *valid = g_utf8_make_valid((const char *)data, (gssize)length);
    long count;
    g_autofree gunichar *in = g_utf8_to_ucs4_fast(valid, -1, &count);
    GArray *out = g_array_set_size(copy->columns, 0);
    const gunichar blank = ' ';

    for (unsigned i = 0; i < copy->fields->len; i++) {
        const struct edit_field *field = &g_array_index(copy->fields, struct edit_field, i);

        while (out->len < field->to - 1 + field->length)
            g_array_append_val(out, blank);
        for (long at = 0; at < field->length; at++) {
            long from = field->from - 1 + at;
            g_array_index(out, gunichar, field->to - 1 + at) = field->literal ? field->literal[at]
                                                               : from < count ? in[from]
                                                                              : blank;
        }
    }
    return g_ucs4_to_utf8((gunichar *)(void *)out->data, out->len, NULL, NULL, NULL);
}

/* ---- The copy ---- */

/* SYSUT2 has the format of SYSUT1, but for what its own DCB says. The bytes stay what they are. */
static bool begin_copy(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct copy *copy = context;
    g_autoptr(FanfoldAttrs) format = fanfold_attrs_copy(attrs);
    g_autoptr(FanfoldAttrs) own = fanfold_attrs_copy(copy->to->attrs);
    enum carriage_kind kind = CARRIAGE_NONE;
    bool has_own = carriage_kind_given(own, &kind);

    fanfold_attrs_set(own, "ENCODING", NULL);
    copy_data_format(format, own);
    /* Form feeds and tabs count only in text. */
    if (has_own && kind == CARRIAGE_NONE && attrs_is(attrs, "RECFM", "TEXT"))
        fanfold_attrs_set(format, "RECFM", "TEXT");
    if (has_own)
        fanfold_attrs_set(format, "CC",
                          kind == CARRIAGE_ASA       ? "ASA"
                          : kind == CARRIAGE_MACHINE ? "MACHINE"
                                                     : "NONE");
    return outlet_sink.begin(copy->outlet, format, error);
}

static bool copy_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct copy *copy = context;
    g_autofree char *edited = copy->fields->len ? edit_record(copy, data, length) : NULL;

    copy->records++;
    return edited ? outlet_sink.record(copy->outlet, (const uint8_t *)edited, strlen(edited), error)
                  : outlet_sink.record(copy->outlet, data, length, error);
}

void run_iebgener(struct run *run)
{
    static const struct input_sink sink = {begin_copy, copy_record};
    g_autoptr(GPtrArray) statements = utility_begin(run, "DATA SET UTILITY - GENERATE");
    g_autoptr(GArray) fields = g_array_new(false, false, sizeof(struct edit_field));
    g_autoptr(GArray) columns = g_array_new(false, false, sizeof(gunichar));
    g_autoptr(GError) error = NULL;

    if (!statements)
        return;
    g_array_set_clear_func(fields, clear_field);
    for (unsigned i = 0; i < statements->len; i++) {
        if (!read_statement(statements->pdata[i], fields, &error)) {
            utility_refuse(run, UTILITY_FAILED, "IEB336I INVALID COMMAND %.40s: %s",
                           (char *)statements->pdata[i], error->message);
            return;
        }
    }

    const struct dd *to = step_dd(run->step, "SYSUT2");
    struct copy copy = {to, outlet_for(run, to), fields, columns};
    bool as_text = fields->len > 0 || (dd_is_file(to) && !to->binary);
    if (!inlet_read(run, step_dd(run->step, "SYSUT1"), as_text ? INLET_TEXT : 0, &sink, &copy,
                    &error))
        run_fail(run, error);
    else if (outlet_close(run, to))
        outlet_print(run, step_dd(run->step, "SYSPRINT"),
                     "0PROCESSING ENDED AT EOD - %" PRIu64 " RECORDS COPIED", copy.records);
}
