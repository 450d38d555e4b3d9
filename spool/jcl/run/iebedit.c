/* IEBEDIT: copies jobs, or some of their steps, from SYSUT1 to SYSUT2. */
#include "spool/jcl/run/utilities.h"

#include "lib/operands.h"
#include "spool/jcl/language/scanner.h"
#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"

#define NOT_ALL_FOUND 4
#define MOST_HELD 1000 /* cards; no true EXEC statement has so many */

/* EDIT START=job,TYPE=POSITION|INCLUDE|EXCLUDE,STEPNAME=(a,b-c),NOPRINT */
struct edit {
    char *start; /* NULL for the next job */
    char *type;  /* or NULL */
    GStrv steps; /* or NULL */
    bool quiet;
};

struct editor {
    struct run *run;
    struct outlet *outlet;
    struct scanner *scanner;
    GArray *edits;
    unsigned next;           /* the first that has not met its job */
    const struct edit *edit; /* of the job in hand; NULL if that is left out */
    bool copies_rest;

    GPtrArray *held; /* the cards of a statement whose step is not known yet */
    bool copying;
    bool positioned;
    const char *range_end; /* the last step of the range that is under way */
};

/* ---- EDIT statements ---- */

static void clear_edit(void *data)
{
    struct edit *edit = data;

    g_free(edit->start);
    g_free(edit->type);
    g_strfreev(edit->steps);
}

static bool read_edit(const char *statement, struct edit *edit, GError **error)
{
    if (!g_str_has_prefix(statement, "EDIT "))
        return fail(error, FANFOLD_INVALID, "write a blank, EDIT and its keywords");

    g_autoptr(GPtrArray) operands = operands_parse(statement + strlen("EDIT "), NULL, error);
    for (unsigned i = 0; operands && i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];

        if (g_strcmp0(operand->key, "START") == 0 && !edit->start) {
            edit->start = g_strdup(operand->value);
        } else if (g_strcmp0(operand->key, "TYPE") == 0 && !edit->type) {
            if (!(edit->type = operand_choice(operand->value, "POSITION|INCLUDE|EXCLUDE", error)))
                return false;
        } else if (g_strcmp0(operand->key, "STEPNAME") == 0 && !edit->steps) {
            if (!(edit->steps = operand_items(operand->value, error)))
                return false;
        } else if (g_str_equal(operand->value, "NOPRINT")) {
            edit->quiet = true;
        } else if (*operand->value) {
            return fail(error, FANFOLD_INVALID,
                        "EDIT takes START, TYPE, STEPNAME and NOPRINT, once each");
        }
    }
    return operands != NULL;
}

/* ---- Choosing ---- */

static void choose_job(struct editor *editor, const char *name)
{
    const struct edit *next = editor->next < editor->edits->len
                                  ? &g_array_index(editor->edits, struct edit, editor->next)
                                  : NULL;

    if (next && (!next->start || g_str_equal(next->start, name))) {
        editor->edit = next;
        editor->next++;
        /* By itself, START is where the stream starts, as the RDR procedure uses it. */
        editor->copies_rest = editor->edits->len == 1 && next->start && !next->type && !next->steps;
    } else if (!editor->copies_rest) {
        editor->edit = NULL;
    }
    editor->copying = editor->edit || editor->copies_rest;
    editor->positioned = false;
    editor->range_end = NULL;
}

static bool is_listed(struct editor *editor, const char *name)
{
    bool listed = editor->range_end != NULL;

    for (char **step = editor->edit->steps; *step && !listed; step++) {
        size_t length = strcspn(*step, "-");

        listed = length == strlen(name) && strncmp(*step, name, length) == 0;
        if (listed && (*step)[length])
            editor->range_end = *step + length + 1;
    }
    if (g_strcmp0(editor->range_end, name) == 0)
        editor->range_end = NULL;
    return listed;
}

static void choose_step(struct editor *editor, const char *name)
{
    const struct edit *edit = editor->edit;

    if (!edit || !edit->steps)
        return;

    bool listed = is_listed(editor, name);
    editor->positioned |= listed;
    editor->copying = g_strcmp0(edit->type, "INCLUDE") == 0   ? listed
                      : g_strcmp0(edit->type, "EXCLUDE") == 0 ? !listed
                                                              : editor->positioned;
}

/* ---- Copying ---- */

static bool copy_card(struct editor *editor, const char *text, size_t length, bool is_data,
                      GError **error)
{
    if (!editor->copying)
        return true;
    if (!is_data && !(editor->edit && editor->edit->quiet))
        outlet_print(editor->run, step_dd(editor->run->step, "SYSPRINT"), " %.*s", (int)length,
                     text);
    return outlet_sink.record(editor->outlet, (const uint8_t *)text, length, error);
}

static bool copy_held(struct editor *editor, GError **error)
{
    bool copied = true;

    for (unsigned i = 0; copied && i < editor->held->len; i++)
        copied =
            copy_card(editor, editor->held->pdata[i], strlen(editor->held->pdata[i]), false, error);
    g_ptr_array_set_size(editor->held, 0);
    return copied;
}

static bool take_card(void *context, enum card_role role, const char *job_name, const char *text,
                      size_t length, GError **error)
{
    struct editor *editor = context;

    if (role == CARD_JOB)
        choose_job(editor, job_name);
    if (role == CARD_DATA || length < 2 || memcmp(text, "//", 2) != 0)
        return copy_held(editor, error) &&
               copy_card(editor, text, length, role == CARD_DATA, error);
    g_ptr_array_add(editor->held, g_strndup(text, length));
    return editor->held->len < MOST_HELD || copy_held(editor, error);
}

static bool take_statement(void *context, struct jcl_statement *statement, GError **error)
{
    if (jcl_statement_is(statement, JCL_STATEMENT, "EXEC"))
        choose_step(context, statement->name);
    return copy_held(context, error);
}

static bool begin_stream(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    return outlet_sink.begin(((struct editor *)context)->outlet, attrs, error);
}

static bool take_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    g_autofree char *text = g_utf8_make_valid((const char *)data, (gssize)length);

    return scanner_put(((struct editor *)context)->scanner, text, strlen(text), error);
}

void run_iebedit(struct run *run)
{
    static const struct scanner_sink cards = {take_card, take_statement};
    static const struct input_sink records = {begin_stream, take_record};
    g_autoptr(GPtrArray) statements = utility_begin(run, "JOB STREAM UTILITY - EDIT");
    g_autoptr(GArray) edits = g_array_new(false, true, sizeof(struct edit));
    g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) error = NULL;

    if (!statements)
        return;
    g_array_set_clear_func(g_array_set_size(edits, statements->len), clear_edit);
    for (unsigned i = 0; i < statements->len; i++) {
        if (!read_edit(statements->pdata[i], &g_array_index(edits, struct edit, i), &error)) {
            utility_refuse(run, UTILITY_FAILED, "IEB020I INVALID STATEMENT %.40s: %s",
                           (char *)statements->pdata[i], error->message);
            return;
        }
    }

    struct editor editor = {run, outlet_for(run, step_dd(run->step, "SYSUT2")), .edits = edits,
                            .held = held};
    g_autoptr(Scanner) scanner = editor.scanner = scanner_new(&cards, &editor, 1);
    editor.copying = editor.copies_rest = edits->len == 0;
    if (!inlet_read(run, step_dd(run->step, "SYSUT1"), INLET_TEXT, &records, &editor, &error) ||
        !scanner_end(scanner, &error) || !copy_held(&editor, &error)) {
        run_fail(run, error);
    } else if (editor.next < edits->len) {
        const char *start = g_array_index(edits, struct edit, editor.next).start;
        utility_refuse(
            run, NOT_ALL_FOUND,
            "IEB032I JOB %s NOT FOUND IN SYSUT1: give EDIT statements in the order of the jobs",
            start ? start : "");
    }
}
