/* What the built-in programs share. */
#include "spool/jcl/run/utilities.h"

#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"

#define CONTROL_COLUMNS 71
#define MOST_CONTROL_LINES 10000

bool utility_refuse(struct run *run, int code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    outlet_print(run, step_dd(run->step, "SYSPRINT"), " %s", text);
    run_complain(run, "%s", text);
    run->outcome->code = MAX(run->outcome->code, code);
    return false;
}

static bool add_line(void *context, const uint8_t *data, size_t length, GError **error)
{
    GPtrArray *lines = context;
    g_autofree char *line = g_utf8_make_valid((const char *)data, (gssize)length);

    g_ptr_array_add(lines, g_strchomp(g_utf8_substring(
                               line, 0, MIN(g_utf8_strlen(line, -1), CONTROL_COLUMNS))));
    return lines->len <= MOST_CONTROL_LINES ||
           fail(error, FANFOLD_BAD_DATA, "DD SYSIN has more than the limit of 10,000 lines");
}

/* Appends the operands at `text`, which end at a blank outside apostrophes. */
static void add_operands(GString *statement, const char *text)
{
    bool quoted = false;

    for (text += strspn(text, " "); *text && (quoted || *text != ' '); text++) {
        quoted ^= *text == '\'';
        g_string_append_c(statement, *text);
    }
}

/* A card is a label in column 1 or a blank, a verb and operands. A comma continues them. */
static GPtrArray *join_statements(GPtrArray *lines)
{
    GPtrArray *statements = g_ptr_array_new_with_free_func(g_free);

    for (unsigned i = 0; i < lines->len; i++) {
        char *line = g_strdelimit(lines->pdata[i], "\t", ' ');
        const char *second = line + strcspn(line, " ");

        second += strspn(second, " ");
        if (!*line || *line == '*')
            continue;

        /* What starts in column 1 is the verb after all, if operands come next. */
        const char *verb = !*second || memchr(second, '=', strcspn(second, " "))
                               ? line + strspn(line, " ")
                               : second;
        GString *statement = g_string_new_len(verb, (gssize)strcspn(verb, " "));
        add_operands(g_string_append_c(statement, ' '), verb + strcspn(verb, " "));
        while (g_str_has_suffix(statement->str, ",") && i + 1 < lines->len)
            add_operands(statement, lines->pdata[++i]);
        g_ptr_array_add(statements, g_string_free(statement, false));
    }
    return statements;
}

GPtrArray *utility_begin(struct run *run, const char *heading)
{
    static const char *const needed[] = {"SYSUT1", "SYSUT2"};
    const struct dd *report = step_dd(run->step, "SYSPRINT");
    g_autoptr(GError) error = NULL;

    outlet_print(run, report, "1%-100s PAGE 0001", heading);
    for (size_t i = 0; i < G_N_ELEMENTS(needed); i++) {
        if (!step_dd(run->step, needed[i])) {
            utility_refuse(run, UTILITY_FAILED,
                           "IEC130I %s DD STATEMENT MISSING: %s copies SYSUT1 to SYSUT2", needed[i],
                           run->step->program);
            return NULL;
        }
    }

    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    if (!inlet_read(run, step_dd(run->step, "SYSIN"), INLET_TEXT,
                    &(struct input_sink){.record = add_line}, lines, &error)) {
        run_fail(run, error);
        return NULL;
    }
    for (unsigned i = 0; i < lines->len; i++)
        outlet_print(run, report, " %s", (char *)lines->pdata[i]);
    return join_statements(lines);
}
