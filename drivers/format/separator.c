/* Writes a separator as text, which line mode then prints as it would a data set. */
#include "drivers/format/separator.h"

#include "drivers/format/line-mode.h"
#include "drivers/format/marks.h"
#include "lib/block-letters.h"
#include "lib/text.h"

#define BOX_WIDTH 80
#define LABEL_WIDTH 15
#define BANNER_GAP 2

/* ---- The text ---- */

static void add_row(GPtrArray *rows, const char *label, const char *value)
{
    g_autofree char *shown = text_printable(value ? value : "", -1);

    g_ptr_array_add(rows, g_strdup_printf("%-*s%s", LABEL_WIDTH, label, shown));
}

static void add_row_if_set(GPtrArray *rows, const char *label, const char *value)
{
    if (value && *value)
        add_row(rows, label, value);
}

static void add_time(GPtrArray *rows, const char *label, int64_t microseconds, const char *format)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(microseconds / G_USEC_PER_SEC);
    g_autofree char *text = time ? g_date_time_format(time, format) : NULL;

    add_row(rows, label, text);
}

static void add_job_rows(GPtrArray *rows, const struct fsi_dataset *dataset)
{
    const struct fsi_separator_data *job = dataset->separator;
    const struct fanfold_attrs *attrs = dataset->attrs;
    const char *address;

    add_row(rows, "JOBID:", job->job_id);
    add_row(rows, "JOB NAME:", job->job_name);
    add_row(rows, "USER ID:", job->owner);
    add_row(rows, "SYSOUT CLASS:", job->sysout_class);
    add_row(rows, "OUTPUT GROUP:", job->group);
    add_row(rows, "TITLE:", fanfold_attrs_get(attrs, "TITLE"));
    if (job->segment > 0)
        g_ptr_array_add(rows, g_strdup_printf("%-*s%u", LABEL_WIDTH, "SEGMENT:", job->segment));
    add_row_if_set(rows, "ORIGINAL ID:", fanfold_attrs_get(attrs, "ORIGINID"));
    add_row(rows, "", "");
    add_row(rows, "DESTINATION:", job->destination);
    add_row(rows, "NAME:", attrs_get_or(attrs, "NAME", job->programmer));
    add_row_if_set(rows, "CLIENT:", fanfold_attrs_get(attrs, "CLIENT"));
    add_row(rows, "ROOM:", attrs_get_or(attrs, "ROOM", job->room));
    add_row(rows, "BUILDING:", fanfold_attrs_get(attrs, "BUILDING"));
    add_row(rows, "DEPARTMENT:", fanfold_attrs_get(attrs, "DEPT"));
    add_row(rows, "ADDRESS:", fanfold_attrs_item(attrs, "ADDRESS", 0));
    for (size_t i = 1; (address = fanfold_attrs_item(attrs, "ADDRESS", i)); i++)
        add_row(rows, "", address);
}

static void add_dataset_rows(GPtrArray *rows, const struct fanfold_separator *separator)
{
    const struct fsi_separator_data *job = separator->dataset->separator;

    add_row(rows, "JOBID:", job->job_id);
    add_row(rows, "JOB NAME:", job->job_name);
    add_row_if_set(rows, "STEP NAME:", job->step);
    add_row_if_set(rows, "PROC STEP:", job->proc_step);
    add_row(rows, "DD NAME:", job->ddname);
    add_row(rows, "DATA SET:", job->dsname);
    add_row(rows, "SYSOUT CLASS:", job->sysout_class);
    add_row_if_set(rows, "TITLE:", fanfold_attrs_get(separator->dataset->attrs, "TITLE"));
    g_ptr_array_add(rows, g_strdup_printf("%-*s%u", LABEL_WIDTH, "COPY:", MAX(separator->copy, 1)));
}

static GPtrArray *rows_of(const struct fanfold_separator *separator)
{
    const struct fsi_separator_data *job = separator->dataset->separator;
    const int64_t now = g_get_real_time();
    GPtrArray *rows = g_ptr_array_new_with_free_func(g_free);

    add_row(rows, "", "");
    if (separator->kind == FANFOLD_SEPARATOR_DATASET)
        add_dataset_rows(rows, separator);
    else
        add_job_rows(rows, separator->dataset);
    add_row(rows, "", "");
    add_time(rows, "SUBMITTED:", job->submitted, "%F %T");
    add_time(rows, "PRINT TIME:", now, "%T");
    add_time(rows, "PRINT DATE:", now, "%F");
    add_row(rows, "PRINTER NAME:", job->device);
    add_row(rows, "SYSTEM:", job->system);
    add_row(rows, "", "");
    return rows;
}

static const char *edge_word(const struct fanfold_separator *separator)
{
    if (separator->kind == FANFOLD_SEPARATOR_DATASET)
        return "DATA SET";
    if (separator->kind == FANFOLD_SEPARATOR_JOB_TRAILER)
        return "END";
    return separator->continued || separator->dataset->separator->continued ? "CONT" : "START";
}

static void append_edge(GString *text, const char *word, int indent, int width)
{
    const int unit = (int)strlen(word) + 5;

    g_string_append_printf(text, "%*s", indent, "");
    for (; width >= unit; width -= unit)
        g_string_append_printf(text, "**%s***", word);
    for (; width > 0; width--)
        g_string_append_c(text, '*');
    g_string_append_c(text, '\n');
}

/* A value that is too long for the box goes on under itself. */
static void append_row(GString *text, const char *row, int indent, int width)
{
    int hang = 0;

    do {
        int used = hang;

        g_string_append_printf(text, "%*s* %*s", indent, "", hang, "");
        for (; *row && used < width - 4; row = g_utf8_next_char(row)) {
            gunichar character = g_utf8_get_char(row);

            g_string_append_unichar(text, character);
            used += g_unichar_iszerowidth(character) ? 0 : 1 + g_unichar_iswide(character);
        }
        g_string_append_printf(text, "%*s*\n", width - 3 - used, "");
        hang = LABEL_WIDTH;
    } while (*row);
}

static GString *box_of(const struct fanfold_separator *separator, unsigned positions)
{
    g_autoptr(GPtrArray) rows = rows_of(separator);
    const int indent = positions > BOX_WIDTH ? (positions - BOX_WIDTH) / 2 : 0;
    GString *text = g_string_new(NULL);

    append_edge(text, edge_word(separator), indent, BOX_WIDTH);
    for (unsigned i = 0; i < rows->len; i++)
        append_row(text, rows->pdata[i], indent, BOX_WIDTH);
    append_edge(text, edge_word(separator), indent, BOX_WIDTH);
    return text;
}

static unsigned count_lines(const char *text)
{
    unsigned count = 0;

    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static unsigned words_wanted(const struct fanfold_attrs *parameters)
{
    if (attrs_is(parameters, "SEPPAGE", "HALF"))
        return 0;
    return attrs_is(parameters, "SEPPAGE", "FULL") ? 1 : 2;
}

/* On a short form the block letters give way, so that the box stays on one page. */
static void append_page(GString *text, const struct fanfold_separator *separator,
                        const struct form *form, struct library *library)
{
    const struct fsi_separator_data *job = separator->dataset->separator;
    const char *const words[] = {
        separator->kind == FANFOLD_SEPARATOR_DATASET ? job->ddname : job->job_name, job->job_id};
    const unsigned positions = form_positions(form, form->chars[0]->pitch);
    g_autoptr(GString) box = box_of(separator, positions);
    g_autoptr(GPtrArray) files = library_files(library, BLOCK_LETTERS_ENDING);
    int room = (int)form->fcb->count - (int)count_lines(box->str);

    for (unsigned i = 0; i < words_wanted(separator->parameters); i++) {
        room -= BANNER_GAP + BLOCK_LETTER_SIZE;
        if (room < BANNER_GAP)
            break;
        g_string_append(text, "\n\n");
        block_letters_append(text, words[i], i == 0, positions, (const char *const *)files->pdata);
    }
    g_string_append(text, text->len > 0 ? "\n\n" : "");
    g_string_append(text, box->str);
}

/* ---- The pages ---- */

struct text_source {
    struct fanfold_source source;
    char **lines;
    struct fsi_record record; /* the last one given */
};

static enum fanfold_result next_line(struct fanfold_source *source,
                                     const struct fsi_record **record)
{
    struct text_source *text = (struct text_source *)source;
    const char *line = text->lines[text->record.id];

    if (!line)
        return FANFOLD_END;
    text->record = (struct fsi_record){(const uint8_t *)line, text->record.id + 1, strlen(line)};
    *record = &text->record;
    return FANFOLD_OK;
}

static enum fanfold_result seek_line(struct fanfold_source *source, fsi_record_id record)
{
    ((struct text_source *)source)->record.id = record - 1;
    return FANFOLD_OK;
}

/* Nothing is cut from a separator, and what it leaves blank is not the owner's data. */
static void ignore_warning(struct fanfold_source *source, const char *text)
{
}

static enum fanfold_result print_text(const struct form *form, const char *text, unsigned index,
                                      struct fanfold_page **page)
{
    const struct fanfold_formatter *formatter = &line_mode_formatter;
    const struct fanfold_pass pass = {.copy = 1, .repeat = 1};
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    const struct fsi_dataset dataset = {.attrs = attrs, .records = g_strv_length(lines)};
    struct text_source source = {{&dataset, NULL, next_line, seek_line, ignore_warning}, lines};
    g_autoptr(GError) error = NULL;

    fanfold_attrs_set(attrs, "RECFM", "TEXT");
    void *state = line_mode_open(&source.source, form, &error);
    if (!state)
        return error_result(error);

    enum fanfold_result result = formatter->begin(state, &pass, NULL, 0);
    for (unsigned i = 0; i <= index && result == FANFOLD_OK; i++)
        result = formatter->next_page(state, i == index ? page : NULL);
    formatter->close(state);
    return result;
}

enum fanfold_result separator_page(const struct model *model,
                                   const struct fanfold_separator *separator, unsigned index,
                                   struct fanfold_page **page)
{
    g_autoptr(Library) library = library_new(separator->parameters);
    g_autoptr(Form) form = form_new_plain(model, separator->dataset->attrs, library);
    g_autoptr(GString) text = g_string_new(NULL);

    if (separator->kind != FANFOLD_SEPARATOR_MESSAGE &&
        !attrs_is(separator->parameters, "SEPPAGE", "NONE"))
        append_page(text, separator, form, library);
    if (separator->text)
        g_string_append_printf(text, "%s%s", text->len > 0 ? "\n" : "", separator->text);

    enum fanfold_result result = print_text(form, text->str, index, page);
    if (result != FANFOLD_OK || !model->laser || !page)
        return result;
    marks_add_copy_mark(*page, separator->copy_mark);
    if (separator->kind == FANFOLD_SEPARATOR_JOB_TRAILER &&
        separator->dataset->flags & FSI_DATASET_FORM_MARK)
        marks_add_form_mark(*page);
    return FANFOLD_OK;
}
