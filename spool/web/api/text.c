/* A data set or the log as text: a window of lines, and a search. Lines count from 0. */
#include "spool/console/syslog.h"
#include "spool/service/browse-names.h"
#include "spool/web/lines.h"
#include "spool/web/routes.h"

#include <limits.h>
#include <string.h>

#define MOST_LINES 500
#define MOST_LINE_BYTES 4096
#define MOST_SEARCHED 500000

static GPtrArray *log_datasets(const struct call *call, GError **error)
{
    const struct job syslog = {
        .id = "SYSTEM", .name = (char *)"SYSLOG", .owner = (char *)SYSLOG_OWNER};

    if (!access_check(call->server->access, call->caller, &syslog, NULL, ACCESS_READ, error))
        return NULL;
    return view_datasets(call->server->spool, &(struct view){JOIN_SYSLOG}, &(bool){false}, error);
}

static GPtrArray *named_dataset(const struct call *call, GError **error)
{
    g_autoptr(Job) job = call_find_job(call, call_word(call, 0), error);
    struct dataset *dataset = job ? call_find_dataset(call, job, call_word(call, 1), error) : NULL;
    GPtrArray *datasets =
        dataset ? g_ptr_array_new_with_free_func((GDestroyNotify)dataset_free) : NULL;

    if (dataset)
        g_ptr_array_add(datasets, dataset);
    return datasets;
}

static struct lines *open_lines(const struct call *call, GError **error)
{
    g_autoptr(GPtrArray) datasets =
        call->words->len ? named_dataset(call, error) : log_datasets(call, error);

    return datasets ? lines_new(call->server->spool, datasets) : NULL;
}

static void add_line(JsonArray *array, const struct shown_line *line)
{
    const char *mark = line->starts_page ? "\f" : line->overprints ? "\r" : "";
    const bool is_cut = line->length > MOST_LINE_BYTES;
    const char *end =
        is_cut ? g_utf8_prev_char(line->text + MOST_LINE_BYTES + 1) : line->text + line->length;
    g_autofree char *text =
        g_strdup_printf("%s%.*s%s", mark, (int)(end - line->text), line->text, is_cut ? "…" : "");

    json_array_add_string_element(array, text);
}

/* A line that starts a page starts with a form feed, and an overprint with a carriage return. */
static bool send_lines(struct call *call, GError **error)
{
    g_autoptr(Lines) lines = open_lines(call, error);
    g_autoptr(JsonArray) array = json_array_new();
    GError *cause = NULL;
    long from = 0, count = MOST_LINES;

    if (!lines || !call_number(call, "from", 0, LONG_MAX / 2, &from, error) ||
        !call_number(call, "count", 0, MOST_LINES, &count, error))
        return false;
    /* The record before the first may be the one that ejects. */
    lines_seek(lines, MAX(from - 1, 0));
    for (long at = MAX(from - 1, 0); at < from + count && lines_next(lines, &cause); at++) {
        const struct shown_line line = lines_show(lines);

        if (at >= from)
            add_line(array, &line);
    }
    if (cause) {
        g_propagate_error(error, cause);
        return false;
    }

    JsonObject *object = json_object_new();
    json_object_set_int_member(object, "total", (int64_t)lines_total(lines));
    json_object_set_array_member(object, "lines", g_steal_pointer(&array));
    return call_answer(call, SOUP_STATUS_OK, object);
}

/* The first, or the last, of `count` lines from `from` that have the text, in any case; or -1. The
 * page asks for one stretch after another, so a search that is given up costs little. */
static bool search(struct call *call, GError **error)
{
    g_autoptr(Lines) lines = open_lines(call, error);
    g_autofree char *escaped = g_regex_escape_string(call_text(call, "text") ?: "", -1);
    g_autoptr(GRegex) regex = g_regex_new(escaped, G_REGEX_CASELESS, 0, NULL);
    const bool wants_last = call_text(call, "last");
    GError *cause = NULL;
    long from = 0, count = MOST_SEARCHED, found = -1;

    if (!lines || !call_number(call, "from", 0, LONG_MAX / 2, &from, error) ||
        !call_number(call, "count", 0, MOST_SEARCHED, &count, error))
        return false;
    if (!regex)
        return fail(error, FANFOLD_INVALID, "the text to find is too long");
    lines_seek(lines, from);
    for (long at = from;
         at < from + count && (wants_last || found < 0) && lines_next(lines, &cause); at++) {
        const struct shown_line line = lines_show(lines);

        if (g_regex_match_full(regex, line.text, (gssize)line.length, 0, 0, NULL, NULL))
            found = at;
    }
    if (cause) {
        g_propagate_error(error, cause);
        return false;
    }

    JsonObject *object = json_object_new();
    json_object_set_int_member(object, "line", found);
    return call_answer(call, SOUP_STATUS_OK, object);
}

const struct route text_routes[] = {
    {"GET", "/api/jobs/*/datasets/*/lines", send_lines},
    {"GET", "/api/jobs/*/datasets/*/search", search},
    {"GET", "/api/log/lines", send_lines},
    {"GET", "/api/log/search", search},
    {0},
};
