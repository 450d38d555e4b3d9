/* The FSI trace, and the manual's names for what it shows. */
#include "fss/trace.h"

#include "lib/fsi-wire.h"

#include <inttypes.h>
#include <string.h>

/* The names of a field's bits, from X'80' down to X'01' and then from X'100' up. */
struct flag_names {
    const char *message; /* for a field that several types of message have; else NULL */
    const char *field;
    const char *names[10];
};

/* clang-format off */
static const struct flag_names flag_names[] = {
    {NULL, "start.spacing", {"ORDSSS1", "ORDSSS2", "ORDSSS3", "ORDSSSR"}},
    {NULL, "start.checkpoint_mode", {"ORDSSKP", "ORDSSKT", "ORDSSKN"}},
    {NULL, "order.stop", {"ORDSSNO", "ORDSSAB", NULL, NULL, "ORDSSDU"}},
    {NULL, "set.flags", {"ORDSTSN", "ORDSTDN", [8] = "CONTROL"}},
    {NULL, "synch.to", {"ORDSYBCP", "ORDSYFCP", "ORDSYBTM", "ORDSYETM", "ORDSYBDS", "ORDSYEDS"}},
    {NULL, "synch.move", {"ORDSYRI", "ORDSYRD", "ORDSYNR"}},
    {NULL, "synch.device",
     {"ORDSYS1", "ORDSYS2", "ORDSYS3", "ORDSYSR", "ORDSYKP", "ORDSYKT", "ORDSYKN", "ORDSYRL"}},
    {NULL, "synch.copies", {"ORDSYCI", "ORDSYCD", "ORDSYCR"}},
    {NULL, "synch.interrupt", {"ORDSYDC", "ORDSYDI", "ORDSYVA", "ORDSYNV"}},
    {NULL, "synch.flags",
     {"ORDSYMV", "ORDSYDS", "ORDSYSP", "ORD6EOG", "ORD6CLP", [8] = "HALT", "RESUME"}},
    {NULL, "intervention.required", {"ORDIVRBT", "ORDIVRFL", "ORDIVRFO", "ORDIVRCF"}},
    {NULL, "intervention.update", {"ORDIVUBT", "ORDIVUFL", "ORDIVUFO", "ORDIVUCF"}},
    {NULL, "response.device", {"RESP1DIN", "RESP1DSP"}},
    {NULL, "response.flags", {"RESP2EOD", "RESP2NDS", "RESP2ETE"}},
    {NULL, "dataset.flags",
     {"GDSJHDR", "GDSJTRL", "GDSHDR", "GDSHTDS", "GDSFRMRK", "GDSCMC", "GDSCMPY", "GDSTRKDS",
      "MARK_CONSTANT"}},
    {NULL, "dataset.group_flags", {"GDSJHSWB", "GDSJTSWB", "GDS2EOG", NULL, NULL, "GDSRSTCT"}},
    {NULL, "release.flags", {"RDSDONE", "RDSINC", "RDSCKPI", "RDSUNPR", [8] = "RESTART_GROUP"}},
    {"chkpt", "flags", {"CHKFCWRT"}},
    {"connect", "setup", {"CDFFL2BT", "CDFFL2FL", "CDFFL2FO", "CDFFL2CF"}},
    {"connect", "flags", {[6] = "CDF3BLKT"}},
    {"disconnect", "type", {"CDFNORM", "CDFABNOR"}},
    {"send", "type",
     {"SNDTYRSP", "SNDTYTDS", "SNDTYFIT", "SNDTYINT", "SNDTYICL", "SNDTYDNR", "SNDTYDCL",
      "SNDTYEXT"}},
};

static const char *const result_names[] = {
    "OK", "END", "PENDING", "INVALID", "BAD_DATA", "NOT_FOUND", "DENIED", "BUSY", "LIMIT",
    "NO_SERVER", "IO", "NO_SPACE", "DAMAGED", "PROTOCOL", "CANCELLED",
};
/* clang-format on */

/* A printer's parameters may hold secrets. The others would only be noise. */
static const char *const hidden_fields[] = {"start.parameters", "dataset.attrs", "fsa", "result",
                                            NULL};

static struct link *_Atomic server;
static _Atomic uint32_t selected;

void trace_select(struct link *link, uint32_t functions)
{
    server = link;
    selected = functions;
}

static bool is_traced(enum fsi_function function)
{
    return selected & fsi_wire_trace_bit(function);
}

static const char *result_name(enum fanfold_result result)
{
    return result < G_N_ELEMENTS(result_names) ? result_names[result] : "FAILED";
}

void trace_text(uint32_t fsa, enum fsi_function function, const char *format, ...)
{
    static GMutex in_order;
    static int64_t sequence;
    va_list arguments;

    if (!is_traced(function))
        return;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&in_order);
    g_autoptr(Message) message = message_new("trace");
    message_add_number(message, "fsa", fsa);
    message_add_number(message, "function", function);
    message_add_number(message, "sequence", ++sequence);
    message_add_number(message, "time", g_get_real_time());
    message_add_text(message, "text", text);
    link_send(server, message, NULL);
}

static const struct flag_names *find_flag_names(const struct message *message, const char *field)
{
    for (size_t i = 0; i < G_N_ELEMENTS(flag_names); i++)
        if (g_str_equal(flag_names[i].field, field) &&
            (!flag_names[i].message || message_is(message, flag_names[i].message)))
            return &flag_names[i];
    return NULL;
}

static void append_flags(GString *text, const struct flag_names *flags, uint64_t value)
{
    for (unsigned i = 0; i < G_N_ELEMENTS(flags->names); i++) {
        uint64_t bit = i < 8 ? 0x80U >> i : 1U << i;

        if (flags->names[i] && (value & bit)) {
            value &= ~bit;
            g_string_append_printf(text, "%s%s", flags->names[i], value ? "+" : "");
        }
    }
    if (value)
        g_string_append_printf(text, "X'%" PRIX64 "'", value);
}

static void append_field(GString *text, const struct message *message, const struct field *field)
{
    const struct flag_names *flags = find_flag_names(message, field->name);
    const char *order =
        g_str_equal(field->name, "order.id") ? fsi_wire_order_name(field->number) : NULL;
    const char *dot = strchr(field->name, '.');

    if (order) {
        g_string_append_printf(text, " %s", order);
        return;
    }
    g_string_append_printf(text, " %s=", dot ? dot + 1 : field->name);
    if (flags)
        append_flags(text, flags, field->number);
    else if (field->kind == FIELD_NUMBER)
        g_string_append_printf(text, "%" PRId64, field->number);
    else if (field->kind == FIELD_TEXT)
        g_string_append_printf(text, "'%.*s'", (int)field->size, field->data);
    else
        g_string_append_printf(text, "(%zu bytes)", field->size);
}

/* Leaves out what is zero or empty. */
static char *describe(const struct message *message)
{
    GString *text = g_string_new(NULL);
    struct field field;

    for (size_t cursor = 0; message && message_next_field(message, &cursor, &field);)
        if ((field.kind == FIELD_NUMBER ? field.number != 0 : field.size > 0) &&
            !g_strv_contains(hidden_fields, field.name))
            append_field(text, message, &field);
    return g_string_free(text, false);
}

void trace_call(uint32_t fsa, enum fsi_function function, const struct message *message)
{
    if (is_traced(function)) {
        g_autofree char *fields = describe(message);

        trace_text(fsa, function, "call%s", fields);
    }
}

void trace_return(uint32_t fsa, enum fsi_function function, enum fanfold_result result,
                  const struct message *message)
{
    if (is_traced(function)) {
        g_autofree char *fields = describe(message);

        trace_text(fsa, function, "return %s%s", result_name(result), fields);
    }
}
