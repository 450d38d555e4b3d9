/* fanfold status */
#include "lib/text.h"
#include "tools/fanfold/commands.h"
#include "tools/fanfold/filter.h"
#include "tools/fanfold/json.h"

#include <inttypes.h>
#include <stdio.h>

struct listing {
    size_t rows;
    bool with_datasets;
};

/* ---- As JSON ---- */

static bool printer_json(void *context, const struct fanfold_printer_status *printer)
{
    json_open(NULL, '{');
    json_text("name", printer->name);
    json_text("driver", printer->driver);
    json_text("state", printer->state);
    json_text("reason", printer->reason);
    json_text("classes", printer->classes);
    json_text("forms", printer->forms);
    json_text("job", printer->job_id);
    json_text("job_name", printer->job_name);
    json_count("page", (int64_t)printer->page);
    json_count("pages", (int64_t)printer->pages);
    json_count("copy", (int64_t)printer->copy);
    json_number("pages_in_path", (int64_t)printer->pages_in_path);
    json_count("fss_pid", printer->fss_pid);
    json_close('}');
    return true;
}

static void group_json(const struct fanfold_group_status *group)
{
    json_open(NULL, '{');
    json_text("id", group->id);
    json_text("class", group->sysout_class);
    json_text("dest", group->dest);
    json_text("forms", group->forms);
    json_text("writer", group->writer);
    json_text("prmode", group->prmode);
    json_text("disposition", group->disposition);
    json_text("state", group->state);
    json_text("selected_by", group->selected_by);
    json_text("reason", group->reason);
    json_number("priority", group->priority);
    json_number("records", (int64_t)group->records);
    json_number("pages", (int64_t)group->pages);
    json_close('}');
}

static void dataset_json(const struct fanfold_dataset_status *dataset)
{
    json_open(NULL, '{');
    json_text("ddname", dataset->ddname);
    json_text("dsname", dataset->dsname);
    json_text("step", dataset->step);
    json_text("procstep", dataset->proc_step);
    json_text("group", dataset->group);
    json_number("number", (int64_t)dataset->number);
    json_count("segment", (int64_t)dataset->segment);
    json_number("records", (int64_t)dataset->records);
    json_number("bytes", (int64_t)dataset->bytes);
    json_number("pages", (int64_t)dataset->pages);
    json_flag("sysout", dataset->sysout);
    json_flag("open", dataset->open);
    json_flag("incomplete", dataset->incomplete);
    json_token("token", &dataset->token);
    json_attrs("attributes", dataset->attrs);
    json_close('}');
}

static bool job_json(void *context, const struct fanfold_job_status *job)
{
    json_open(NULL, '{');
    json_text("id", job->id);
    json_text("name", job->name);
    json_text("owner", job->owner);
    json_text("class", job->job_class);
    json_text("state", job->state);
    json_text("retcode", job->retcode);
    json_text("origin", job->origin);
    json_flag("held", job->held);
    json_time("submitted", job->submitted);
    json_time("started", job->started);
    json_time("ended", job->ended);
    json_token("token", &job->token);
    json_attrs("attributes", job->attrs);
    json_open("groups", '[');
    for (size_t i = 0; i < job->group_count; i++)
        group_json(job->groups[i]);
    json_close(']');
    json_open("datasets", '[');
    for (size_t i = 0; i < job->dataset_count; i++)
        dataset_json(job->datasets[i]);
    json_close(']');
    json_close('}');
    return true;
}

static enum fanfold_result show_json(struct fanfold *client, const struct fanfold_filter *filter)
{
    const unsigned detail =
        FANFOLD_STATUS_GROUPS | FANFOLD_STATUS_DATASETS | FANFOLD_STATUS_VERBOSE;

    json_open(NULL, '{');
    json_open("printers", '[');

    enum fanfold_result result = fanfold_list_printers(client, printer_json, NULL);
    json_close(']');
    json_open("jobs", '[');
    if (result == FANFOLD_OK)
        result = fanfold_list_jobs(client, filter, detail, job_json, NULL);
    json_close(']');
    json_close('}');
    return result;
}

/* ---- As tables ---- */

static void put_line(const char *format, ...) G_GNUC_PRINTF(1, 2);

static void put_line(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = text_printable(g_strchomp(text), -1);
    puts(printable);
}

static const char *or_blank(const char *text)
{
    return text ? text : "";
}

/* The total is a guess, and is left out once it has proved too low. */
static char *page_text(const struct fanfold_printer_status *printer)
{
    if (printer->page && printer->pages >= printer->page)
        return g_strdup_printf("%" PRIu64 " of %" PRIu64, printer->page, printer->pages);
    return printer->page ? g_strdup_printf("%" PRIu64, printer->page) : NULL;
}

static void advise(const struct fanfold_printer_status *printer)
{
    const char *const waiting[] = {"HALTED", "SETUP", NULL};
    const char *const real[] = {"IPP", "CUPS", "USB", NULL};
    bool needs_help = g_str_equal(printer->state, "INTERVENTION");

    if (needs_help && g_strv_contains(real, printer->driver))
        put_line("         it goes on once that is mended");
    else if (needs_help)
        put_line("         it goes on once that is mended; `fanfold start %s` ends a drill",
                 printer->name);
    else if (g_strv_contains(waiting, printer->state))
        put_line("         when it is ready, `fanfold start %s` goes on", printer->name);
    else if (printer->pages_in_path > 0)
        put_line("         pages not yet stacked: %" PRIu64
                 "; more work, NPRO or `fanfold stop` runs them out",
                 printer->pages_in_path);
}

static bool printer_line(void *context, const struct fanfold_printer_status *printer)
{
    struct listing *listing = context;
    g_autofree char *page = page_text(printer);

    if (listing->rows++ == 0)
        puts("PRINTER  DRIVER   STATE        CLASS    FORMS    JOB      NAME     PAGE");
    put_line("%-8s %-8s %-12s %-8s %-8s %-8s %-8s %s", printer->name, or_blank(printer->driver),
             printer->state, or_blank(printer->classes), or_blank(printer->forms),
             or_blank(printer->job_id), or_blank(printer->job_name), or_blank(page));
    if (printer->reason)
        put_line("         %s", printer->reason);
    advise(printer);
    return true;
}

static void group_line(const struct fanfold_group_status *group)
{
    put_line("  %-8s class %s, %" PRIu64 " record%s, %s%s%s%s%s", group->id, group->sysout_class,
             group->records, group->records == 1 ? "" : "s", group->state,
             group->selected_by ? " by " : "", or_blank(group->selected_by),
             group->reason ? ": " : "", or_blank(group->reason));
}

static bool job_lines(void *context, const struct fanfold_job_status *job)
{
    struct listing *listing = context;

    if (listing->rows++ == 0)
        puts("JOB      NAME     OWNER        STATE   RETCODE");
    put_line("%-8s %-8s %-12s %-7s %s%s", job->id, job->name, job->owner, job->state,
             or_blank(job->retcode), job->held ? " (held)" : "");
    for (size_t i = 0; i < job->group_count; i++)
        group_line(job->groups[i]);
    for (size_t i = 0; i < job->dataset_count; i++) {
        const struct fanfold_dataset_status *dataset = job->datasets[i];

        if (listing->with_datasets || dataset->incomplete)
            put_line("  %-8s %-8s %10" PRIu64 " records  %s%s%s", dataset->ddname,
                     or_blank(dataset->step), dataset->records, dataset->dsname,
                     dataset->open ? " (open)" : "", dataset->incomplete ? " (incomplete)" : "");
    }
    return true;
}

static enum fanfold_result show_tables(struct fanfold *client, const struct fanfold_filter *filter,
                                       bool with_datasets)
{
    struct listing printers = {0}, jobs = {.with_datasets = with_datasets};
    const bool is_one_job = filter->job_id || filter->token;
    enum fanfold_result result =
        is_one_job ? FANFOLD_OK : fanfold_list_printers(client, printer_line, &printers);

    if (printers.rows > 0)
        putchar('\n');
    if (result == FANFOLD_OK)
        result = fanfold_list_jobs(client, filter, FANFOLD_STATUS_GROUPS | FANFOLD_STATUS_DATASETS,
                                   job_lines, &jobs);
    if (result == FANFOLD_OK && jobs.rows == 0)
        puts("No jobs.");
    return result;
}

int status_run(const struct command *command, int argc, char **argv)
{
    g_auto(Filter) filter = {sizeof filter};
    gboolean as_json = FALSE, with_datasets = FALSE;
    const GOptionEntry options[] = {
        {"json", 0, 0, G_OPTION_ARG_NONE, &as_json, "Everything, as one JSON object"},
        {"datasets", 0, 0, G_OPTION_ARG_NONE, &with_datasets, "List each job's data sets"},
        FILTER_OPTIONS(filter),
        FILTER_OPTION("state", filter.state, "Job states: INPUT, ACTIVE, OUTPUT"),
        FILTER_OPTION("output", filter.group_state, "States of output: READY, SELECTED, HELD"),
        {0},
    };
    const struct command_syntax syntax = {
        .options = options, .details = "A token may stand in place of JOBID.", .most = 1};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    struct fanfold_token token;

    if (!operands)
        return EXIT_USAGE;
    filter_name_job(&filter, operands[0], &token);

    g_autoptr(Fanfold) client = command_connect();
    if (!client)
        return EXIT_FAILED;
    return command_result(as_json ? show_json(client, &filter)
                                  : show_tables(client, &filter, with_datasets || operands[0]));
}
