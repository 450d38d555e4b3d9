/* IEBGENER: copies SYSUT1 to SYSUT2, perhaps through RECORD statements. */
#include "spool/jcl/run/utilities.h"

#include "lib/carriage.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"
#include "spool/jcl/run/record-edits.h"

#include <inttypes.h>

struct copy {
    const struct dd *to;
    struct outlet *outlet;
    struct record_edits *edits; /* or NULL */
    GString *edited;
    bool machine;
    bool advances; /* the first record only moves the paper, or starts with a form feed */
    uint64_t records;
};

static bool read_statement(const char *statement, struct record_edits *edits, GError **error)
{
    if (g_str_has_prefix(statement, "RECORD "))
        return record_edits_add(edits, statement + strlen("RECORD "), error);
    return g_str_has_prefix(statement, "GENERATE ") || g_str_has_prefix(statement, "LABELS ") ||
           fail(error, FANFOLD_INVALID,
                "only GENERATE and RECORD are known here; for a plain copy give //SYSIN DD DUMMY");
}

/* SYSUT2 has the format of SYSUT1, but for what its own DCB says. The bytes stay what they are. */
static bool begin_copy(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct copy *copy = context;
    g_autoptr(FanfoldAttrs) format = fanfold_attrs_copy(attrs);
    g_autoptr(FanfoldAttrs) own = fanfold_attrs_copy(copy->to->attrs);
    enum carriage_kind kind = CARRIAGE_NONE;
    bool has_own = carriage_kind_given(own, &kind);

    if (copy->edits && !g_str_equal(attrs_get_or(attrs, "DATATYPE", "LINE"), "LINE"))
        return fail(error, FANFOLD_BAD_DATA, "RECORD edits lines, and SYSUT1 is AFP or PDF");
    copy->machine = attrs_is(attrs, "CC", "MACHINE");
    /* Text that moves the paper itself gains no control column. This is known at the last call. */
    if (copy->advances && attrs_is(attrs, "RECFM", "TEXT") && attrs_is(attrs, "CC", "NONE"))
        return outlet_sink.begin(copy->outlet, attrs, error);
    fanfold_attrs_set(own, "ENCODING", NULL);
    records_copy_format(format, own);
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

    if (copy->edits) {
        if (!record_edits_apply(copy->edits, data, length, copy->machine, copy->edited))
            return true;
        data = (const uint8_t *)copy->edited->str;
        length = copy->edited->len;
    }
    if (copy->records++ == 0)
        copy->advances = length == 0 || data[0] == '\f';
    return outlet_sink.record(copy->outlet, data, length, error);
}

void run_iebgener(struct run *run)
{
    static const struct input_sink sink = {begin_copy, copy_record};
    g_autoptr(GPtrArray) statements = utility_begin(run, "DATA SET UTILITY - GENERATE");
    g_autoptr(RecordEdits) edits = record_edits_new();
    g_autoptr(GString) edited = g_string_new(NULL);
    g_autoptr(GError) error = NULL;

    if (!statements)
        return;
    for (unsigned i = 0; i < statements->len; i++) {
        if (!read_statement(statements->pdata[i], edits, &error)) {
            utility_refuse(run, UTILITY_FAILED, "IEB336I INVALID COMMAND %.40s: %s",
                           (char *)statements->pdata[i], error->message);
            return;
        }
    }

    const struct dd *to = step_dd(run->step, "SYSUT2");
    struct copy copy = {to, outlet_for(run, to), record_edits_are_empty(edits) ? NULL : edits,
                        edited};
    bool as_text = copy.edits || (dd_is_file(to) && !to->binary);
    if (!inlet_read(run, step_dd(run->step, "SYSUT1"), as_text ? INLET_TEXT : 0, &sink, &copy,
                    &error))
        run_fail(run, error);
    else if (outlet_close(run, to))
        outlet_print(run, step_dd(run->step, "SYSPRINT"),
                     "0PROCESSING ENDED AT EOD - %" PRIu64 " RECORDS COPIED", copy.records);
}
