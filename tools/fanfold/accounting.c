/* fanfold accounting: type 6 records as a table, JSON or CSV. */
#include "tools/fanfold/commands.h"

#include "lib/accounting-fields.h"
#include "lib/text.h"
#include "tools/fanfold/json.h"

#include <fanfold/accounting.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct totals {
    int64_t count, records, pages, sheets;
};

static char *format_time(int64_t time)
{
    g_autoptr(GDateTime) local = g_date_time_new_from_unix_local(time / G_USEC_PER_SEC);

    return local ? g_date_time_format(local, "%F %T") : g_strdup("");
}

/* The record starts with its times. */
static bool is_time(const struct member *field)
{
    return field->offset <= offsetof(struct fanfold_accounting_record, submitted);
}

static const char *text_of(const void *record, const struct member *field)
{
    return G_STRUCT_MEMBER(const char *, record, field->offset);
}

static int64_t number_of(const void *record, const struct member *field)
{
    return G_STRUCT_MEMBER(int64_t, record, field->offset);
}

#define TABLE_ROW(number)                                                                          \
    "%-19s %-8s %-8s %-8s %-8s %-8s %-1s %-8s %6" number " %9" number " %7" number " %s\n"

static bool show_in_table(void *context, const struct fanfold_accounting_record *record)
{
    struct totals *totals = context;
    g_autofree char *ended = format_time(record->ended);
    g_autofree char *owner = text_printable(record->owner, -1);

    if (totals->count++ == 0)
        printf(TABLE_ROW("s"), "ENDED", "PRINTER", "JOBID", "JOBNAME", "OWNER", "DDNAME", "C",
               "FORMS", "COPIES", "RECORDS", "PAGES", "OUTCOME");
    printf(TABLE_ROW(PRId64), ended, record->printer, record->job_id, record->job_name, owner,
           record->ddname, record->sysout_class, record->forms, record->copies, record->records,
           record->pages, record->outcome);
    totals->records += record->records;
    totals->pages += record->pages;
    totals->sheets += record->sheets;
    return !ferror(stdout);
}

static bool show_in_json(void *context, const struct fanfold_accounting_record *record)
{
    json_open(NULL, '{');
    for (const struct member *field = accounting_members; field->name; field++) {
        if (is_time(field))
            json_time(field->name, number_of(record, field));
        else if (field->kind == MEMBER_NUMBER)
            json_number(field->name, number_of(record, field));
        else
            json_text(field->name, text_of(record, field));
    }
    json_close('}');
    return !ferror(stdout);
}

/* A spreadsheet takes a cell that starts with one of these for a formula. */
static void put_cell(const char *text)
{
    g_autofree char *printable = text_printable(text, -1);
    g_autoptr(GString) cell = g_string_new(printable);
    const char *first = printable + strspn(printable, " ");

    if (*first && strchr("=+-@", *first))
        g_string_prepend_c(cell, '\'');
    g_string_replace(cell, "\"", "\"\"", 0);
    printf(strpbrk(cell->str, ",;\"") ? "\"%s\"" : "%s", cell->str);
}

static bool show_in_csv(void *context, const struct fanfold_accounting_record *record)
{
    for (const struct member *field = accounting_members; field->name; field++) {
        g_autofree char *time = is_time(field) ? format_time(number_of(record, field)) : NULL;

        if (field->kind == MEMBER_NUMBER && !time)
            printf("%" PRId64, number_of(record, field));
        else
            put_cell(time ?: text_of(record, field));
        putchar(field[1].name ? ',' : '\n');
    }
    return !ferror(stdout);
}

/* A day by itself is its start, or with `whole_day` its end. */
static bool read_time(const char *text, bool whole_day, int64_t *time)
{
    if (!text)
        return true;

    bool is_day = strlen(text) == strlen("2001-12-31");
    bool has_minutes = strlen(text) == strlen("2001-12-31 23:59");
    g_autofree char *full = g_strconcat(text,
                                        is_day        ? "T00:00:00"
                                        : has_minutes ? ":00"
                                                      : "",
                                        NULL);
    g_autoptr(GTimeZone) zone = g_time_zone_new_local();
    g_autoptr(GDateTime) read = g_date_time_new_from_iso8601(full, zone);
    g_autoptr(GDateTime) moment = read ? g_date_time_add_days(read, is_day && whole_day) : NULL;

    if (moment)
        *time = g_date_time_to_unix(moment) * G_USEC_PER_SEC;
    return moment != NULL;
}

static int list(const struct fanfold_accounting_filter *filter, bool json, bool csv)
{
    g_autoptr(Fanfold) client = command_connect();
    struct totals totals = {0};

    if (!client)
        return EXIT_FAILED;
    if (json)
        json_open(NULL, '[');
    for (const struct member *field = accounting_members; csv && field->name; field++)
        printf("%s%c", field->name, field[1].name ? ',' : '\n');

    enum fanfold_result result = fanfold_list_accounting(client, filter,
                                                         json  ? show_in_json
                                                         : csv ? show_in_csv
                                                               : show_in_table,
                                                         &totals);
    if (result != FANFOLD_OK)
        return command_result(result);
    if (json)
        json_close(']');
    else if (!csv)
        printf("Data sets: %" PRId64 ", records: %" PRId64 ", pages: %" PRId64 ", sheets: %" PRId64
               "\n",
               totals.count, totals.records, totals.pages, totals.sheets);
    return EXIT_DONE;
}

int accounting_run(const struct command *command, int argc, char **argv)
{
    g_autofree char *since = NULL, *until = NULL, *printer = NULL, *owner = NULL, *name = NULL;
    gboolean json = false, csv = false;
    const GOptionEntry options[] = {
        {"json", 0, 0, G_OPTION_ARG_NONE, &json, "Every field, as a JSON array"},
        {"csv", 0, 0, G_OPTION_ARG_NONE, &csv, "Every field, as CSV that a spreadsheet may open"},
        {"since", 0, 0, G_OPTION_ARG_STRING, &since, "From this day or time", "WHEN"},
        {"until", 0, 0, G_OPTION_ARG_STRING, &until, "Through this day, or up to this time",
         "WHEN"},
        {"printer", 0, 0, G_OPTION_ARG_STRING, &printer, "Only this printer", "PRTn"},
        {"owner", 0, 0, G_OPTION_ARG_STRING, &owner, "Only this owner's jobs", "USER"},
        {"jobname", 0, 0, G_OPTION_ARG_STRING, &name, "Only jobs of this name", "NAME"},
        {0},
    };
    const struct command_syntax syntax = {
        options, "WHEN is such as 2001-12-31 or 2001-12-31T23:59. Names may have * and ?.", 0, 1};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;

    struct fanfold_accounting_filter filter = {sizeof filter, .printer = printer, .owner = owner,
                                               .job_id = *operands, .job_name = name};
    if (json && csv)
        return command_misused(command, "give --json or --csv, not both");
    if (!read_time(since, false, &filter.since) || !read_time(until, true, &filter.until))
        return command_misused(command, "expected a time such as 2001-12-31 or 2001-12-31T23:59");
    return list(&filter, json, csv);
}
