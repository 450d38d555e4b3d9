/* Reads the records of a DD. */
#include "spool/jcl/run/inlet.h"

#include "lib/blocks.h"
#include "lib/io.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/language/substitute.h"
#include "spool/jcl/run/allocation.h"
#include "spool/jcl/run/outlet.h"

#include <fcntl.h>
#include <inttypes.h>

struct inlet {
    struct run *run;
    const struct dd *first, *dd;
    unsigned flags;
    const struct input_sink *sink;
    void *context;
    bool begun;

    const struct codepage *codepage; /* of the part in hand; NULL if its bytes pass as they are */
    bool machine;
    uint64_t records;
    GHashTable *system; /* symbols, or NULL */
    GString *text, *changed;
};

/* ---- Symbols ---- */

static const char *find_symbol(void *context, const char *name)
{
    const struct inlet *inlet = context;
    const char *value = g_hash_table_lookup(step_symbols_all(inlet->run->symbols), name);

    if (value)
        return value;
    if (g_str_equal(name, "SYSUID"))
        return g_hash_table_lookup(inlet->run->details->system, name);
    return inlet->system ? g_hash_table_lookup(inlet->system, name) : NULL;
}

static GHashTable *system_symbols(const struct run *run, enum dd_symbols which)
{
    GHashTable *symbols = symbols_new();

    if (which != DD_JCLONLY)
        symbols_set_all(symbols, run->details->system);
    if (which == DD_EXECSYS) {
        substitute_add_system_symbols(symbols, run->jcl->server->system);
        symbols_set_all(symbols, run->jcl->settings->symbols);
    }
    return symbols;
}

static GString *substitute(struct inlet *inlet)
{
    struct symbol_source symbols = {find_symbol, inlet};
    const struct dd *dd = inlet->dd;

    if (!substitute_record(inlet->text->str, inlet->text->len, &symbols,
                           g_string_truncate(inlet->changed, 0)))
        return inlet->text;
    if (dd->symbols_log && !(inlet->flags & INLET_AGAIN)) {
        const struct dd *log = step_dd(inlet->run->step, dd->symbols_log);
        outlet_print(inlet->run, log, " %-8s : RECORD %" PRIu64 " BEFORE SUBSTITUTION", dd->name,
                     inlet->records);
        outlet_print(inlet->run, log, " %-8s : %s", dd->name, inlet->text->str);
        outlet_print(inlet->run, log, " %-8s : RECORD %" PRIu64 " AFTER SUBSTITUTION", dd->name,
                     inlet->records);
        outlet_print(inlet->run, log, " %-8s : %s", dd->name, inlet->changed->str);
    }
    return inlet->changed;
}

/* ---- Records ---- */

/* The parts of a concatenation may differ in code page, so all become UTF-8. The first has the say
 * over the rest of the format. */
static bool begin_part(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct inlet *inlet = context;
    bool as_text = (inlet->flags & INLET_TEXT || inlet->first->next || inlet->dd->symbols) &&
                   g_str_equal(attrs_get_or(attrs, "DATATYPE", "LINE"), "LINE");
    g_autoptr(FanfoldAttrs) format = fanfold_attrs_new();

    inlet->codepage = as_text ? records_codepage(attrs) : NULL;
    inlet->machine = attrs_is(attrs, "CC", "MACHINE");
    if (!inlet->sink->begin || (inlet->begun && inlet->first->next))
        return true;
    inlet->begun = true;
    records_copy_format(format, attrs);
    if (as_text)
        fanfold_attrs_set(format, "ENCODING", "UTF-8");
    return inlet->sink->begin(inlet->context, format, error);
}

static bool take_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct inlet *inlet = context;
    size_t control = inlet->machine && length > 0;

    inlet->records++;
    if (!run_check(inlet->run, error))
        return false;
    if (!inlet->codepage)
        return inlet->sink->record(inlet->context, data, length, error);

    records_decode(inlet->codepage, data + control, length - control, inlet->text);
    GString *text = inlet->dd->symbols ? substitute(inlet) : inlet->text;
    if (control)
        g_string_prepend_c(text, (char)data[0]);
    return inlet->sink->record(inlet->context, (const uint8_t *)text->str, text->len, error);
}

/* ---- Parts ---- */

/* Of the DD's keywords only carriage control counts: JES knows the rest better. */
static bool begin_instream(struct inlet *inlet, const struct fanfold_attrs *stored, GError **error)
{
    g_autoptr(FanfoldAttrs) hints = allocation_hints(inlet->run, inlet->dd);
    g_autoptr(FanfoldAttrs) attrs =
        attrs_from_text("RECFM=F\nLRECL=80\nCC=NONE\nENCODING=UTF-8\n", NULL);

    records_copy_format(attrs, stored);
    fanfold_attrs_set(hints, "ENCODING", NULL);
    records_copy_format(attrs, hints);
    return begin_part(inlet, attrs, error);
}

static bool read_member_lines(struct inlet *inlet, GPtrArray *lines, GError **error)
{
    bool read = begin_instream(inlet, NULL, error);

    for (unsigned i = 0; read && i < lines->len; i++)
        read = take_record(inlet, lines->pdata[i], strlen(lines->pdata[i]), error);
    return read;
}

static bool read_sysin(struct inlet *inlet, unsigned index, GError **error)
{
    const struct run *run = inlet->run;
    struct stored_record record;
    enum fanfold_result result;

    if (index >= run->sysin->len)
        return fail(error, FANFOLD_DAMAGED, "the data of DD %s is missing from the spool",
                    inlet->dd->name);

    const struct dataset *dataset = run->sysin->pdata[index];
    int fd = datasets_open(run->jcl->spool, dataset->key, error);
    if (fd < 0)
        return false;

    g_autoptr(RecordReader) reader = record_reader_new(fd);
    if (!begin_instream(inlet, dataset->attrs, error))
        return false;
    while ((result = record_reader_next(reader, &record, error)) == FANFOLD_OK)
        if (!take_record(inlet, record.data, record.length, error))
            return false;
    if (result == FANFOLD_PENDING)
        return fail(error, FANFOLD_DAMAGED, "the data of DD %s is cut short on the spool",
                    inlet->dd->name);
    return result == FANFOLD_END;
}

static bool read_file(struct inlet *inlet, GError **error)
{
    static const struct input_sink sink = {begin_part, take_record};
    autoclose int fd = allocation_open(inlet->run, inlet->dd, O_RDONLY, error);
    g_autoptr(FanfoldAttrs) hints = allocation_hints(inlet->run, inlet->dd);
    g_autoptr(Records) records = records_new(inlet->dd->title, hints, &sink, inlet);

    return fd >= 0 && records_file(records, fd, error);
}

static bool read_part(struct inlet *inlet, GError **error)
{
    const struct dd *dd = inlet->dd;
    g_autoptr(GHashTable) system = dd->symbols ? system_symbols(inlet->run, dd->symbols) : NULL;

    inlet->system = system;
    inlet->records = 0;
    if (dd_is_file(dd))
        return read_file(inlet, error);
    if (dd->kind != DD_INSTREAM)
        return fail(error, FANFOLD_INVALID, "DD %s is SYSOUT, and cannot be read", dd->name);
    return dd->data.lines ? read_member_lines(inlet, dd->data.lines, error)
                          : read_sysin(inlet, dd->data.index, error);
}

bool inlet_read(struct run *run, const struct dd *dd, unsigned flags, const struct input_sink *sink,
                void *context, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) changed = g_string_new(NULL);
    struct inlet inlet = {run, dd, dd, flags, sink, context, .text = text, .changed = changed};

    /* A dummy is the end of the data, even in the middle of a concatenation. */
    for (; inlet.dd && inlet.dd->kind != DD_DUMMY; inlet.dd = inlet.dd->next)
        if (!read_part(&inlet, error))
            return false;
    return inlet.begun || !sink->begin || sink->begin(context, NULL, error);
}
