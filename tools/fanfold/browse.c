/* fanfold browse */
#include "lib/bytes.h"
#include "tools/fanfold/commands.h"

#include <fanfold/browse.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define OUTPUT_BYTES 131072

struct showing {
    gboolean follow, with_control, raw;
    gint64 from, tail, count;
    char *since, *receiver, *log_text;
    uint64_t replaced;
};

/* A tab or form feed does no harm. Any other control character could drive the terminal. */
static void put_text(struct showing *showing, const char *text, size_t length)
{
    const char *start = text, *end = text + length;

    if (bytes_within((const uint8_t *)text, length, ' ', '~'))
        text = end;
    for (; text < end; text = g_utf8_next_char(text)) {
        if ((*text >= ' ' && *text <= '~') || *text == '\t' || *text == '\f' ||
            !g_unichar_iscntrl(g_utf8_get_char(text)))
            continue;
        fwrite_unlocked(start, 1, (size_t)(text - start), stdout);
        fputs_unlocked("\uFFFD", stdout);
        showing->replaced++;
        start = g_utf8_next_char(text);
    }
    fwrite_unlocked(start, 1, (size_t)(end - start), stdout);
}

static void put_record(struct showing *showing, const struct fanfold_record *record)
{
    if (showing->raw) {
        if (showing->with_control && record->control_kind != FANFOLD_CONTROL_NONE)
            putchar_unlocked(record->control);
        fwrite_unlocked(record->data, 1, record->length, stdout);
        return;
    }
    /* The blank that stands in for ASA control then parts the code from the text. */
    if (showing->with_control && record->control_kind == FANFOLD_CONTROL_MACHINE)
        printf("%02X", record->control);
    showing->replaced += record->undecodable;
    put_text(showing, record->data, record->length);
    putchar_unlocked('\n');
}

static enum fanfold_result next_record(struct fanfold_browse *browse, bool follow,
                                       const struct fanfold_record **record)
{
    enum fanfold_result result = fanfold_browse_get(browse, record);

    if (result != FANFOLD_PENDING || !follow)
        return result;
    fflush(stdout);
    result = fanfold_browse_get_async(browse);
    return result == FANFOLD_OK ? fanfold_browse_check(browse, -1, record) : result;
}

static int show(struct fanfold_browse *browse, struct showing *showing, int64_t since)
{
    const struct fanfold_record *record;
    int status = EXIT_DONE;

    for (int64_t left = showing->count; left != 0 && !ferror_unlocked(stdout);) {
        const enum fanfold_result result = next_record(browse, showing->follow, &record);

        if (result == FANFOLD_END || result == FANFOLD_PENDING)
            break;
        if (result != FANFOLD_OK) {
            fflush(stdout);
            status = command_result(result);
            if (result != FANFOLD_DAMAGED)
                break;
        } else if (record->number >= (uint64_t)showing->from && record->time >= since) {
            put_record(showing, record);
            left -= left > 0;
        }
    }
    if (showing->replaced > 0)
        command_say("%" PRIu64
                    " control characters or undecodable bytes are shown as U+FFFD; --raw "
                    "gives the bytes",
                    showing->replaced);
    return status;
}

/* A place past the end stops at the last record, which `show` then leaves out. */
static enum fanfold_result go_to_start(struct fanfold_browse *browse, const struct showing *showing,
                                       int64_t since)
{
    if (since)
        return fanfold_browse_point(browse, FANFOLD_POINT_TIME, since);
    if (showing->tail == 0)
        return fanfold_browse_point(browse, FANFOLD_POINT_ABSOLUTE, showing->from);

    const enum fanfold_result result =
        fanfold_browse_point(browse, FANFOLD_POINT_ABSOLUTE, INT64_MAX);
    return result == FANFOLD_OK
               ? fanfold_browse_point(browse, FANFOLD_POINT_RELATIVE, 1 - showing->tail)
               : result;
}

static int64_t parse_time(const char *text)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_local();
    g_autofree char *midnight = g_strconcat(text, "T00:00:00", NULL);
    g_autofree char *minute = g_strconcat(text, ":00", NULL);
    const char *const forms[] = {text, minute, midnight};

    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(forms[i], zone);

        if (time)
            return g_date_time_to_unix(time) * G_USEC_PER_SEC + g_date_time_get_microsecond(time);
    }
    return 0;
}

static int browse(char *const *operands, struct showing *showing, int64_t since)
{
    struct fanfold_browse_request request = {
        sizeof request, .receiver = showing->receiver, .log_text = showing->log_text,
        .flags = showing->raw
                     ? 0
                     : FANFOLD_BROWSE_UTF8 | (showing->with_control ? FANFOLD_BROWSE_ASA : 0)};
    g_autoptr(Fanfold) client = command_connect();
    struct fanfold_browse *browse;
    struct fanfold_token token;

    if (!operands[1] && fanfold_token_from_text(operands[0], &token) == FANFOLD_OK)
        request.token = &token;
    else if (!operands[1] && g_ascii_strcasecmp(operands[0], "SYSLOG") == 0)
        request.dsname = "*.SYSLOG.SYSTEM";
    else if (!operands[1] && strchr(operands[0], '.'))
        request.dsname = operands[0];
    request.job_id = operands[0];
    request.ddname = operands[1];
    if (!client || command_result(fanfold_browse_open(client, &request, &browse)) != EXIT_DONE)
        return EXIT_FAILED;
    if (fanfold_browse_others(browse) > 0)
        command_say(
            "this is the first of %zu data sets of that name; `fanfold status JOBID` lists them",
            fanfold_browse_others(browse) + 1);

    const bool failed = command_result(go_to_start(browse, showing, since)) != EXIT_DONE;
    const int status = failed ? EXIT_FAILED : show(browse, showing, since);
    fanfold_browse_close(browse);
    return status;
}

static int check_and_browse(const struct command *command, char *const *operands,
                            struct showing *showing)
{
    static char buffer[OUTPUT_BYTES];
    const int64_t since = showing->since ? parse_time(showing->since) : 0;

    if (showing->from < 1 || showing->tail < 0 || showing->count < -1)
        return command_misused(command, "records are counted from 1");
    if ((showing->from > 1) + (showing->tail > 0) + (showing->since != NULL) > 1)
        return command_misused(command, "give only one of --from, --tail and --since");
    if (showing->since && !since)
        return command_misused(command, "--since takes a time such as 2026-03-01T14:30");
    if (showing->raw && isatty(STDOUT_FILENO))
        return command_misused(command, "--raw is not for a terminal; send it to a file or a pipe");
    setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    return browse(operands, showing, since);
}

int browse_run(const struct command *command, int argc, char **argv)
{
    struct showing showing = {.from = 1, .count = -1};
    const GOptionEntry options[] = {
        {"follow", 'f', 0, G_OPTION_ARG_NONE, &showing.follow, "Wait for more until it is closed"},
        {"from", 0, 0, G_OPTION_ARG_INT64, &showing.from, "Start at record N; the first is 1", "N"},
        {"tail", 0, 0, G_OPTION_ARG_INT64, &showing.tail, "Start N records from the end", "N"},
        {"since", 0, 0, G_OPTION_ARG_STRING, &showing.since, "Start at 2026-03-01T14:30, say",
         "TIME"},
        {"count", 0, 0, G_OPTION_ARG_INT64, &showing.count, "Show N records at most", "N"},
        {"cc", 0, 0, G_OPTION_ARG_NONE, &showing.with_control,
         "With carriage control: ASA, or a machine code in hexadecimal"},
        {"raw", 0, 0, G_OPTION_ARG_NONE, &showing.raw, "The bytes as spooled, with no line ends"},
        {"receiver", 0, 0, G_OPTION_ARG_STRING, &showing.receiver,
         "Your own name, to read output whose DEST is you", "USER"},
        {"log-text", 0, 0, G_OPTION_ARG_STRING, &showing.log_text, "Why you read it, for the log",
         "TEXT"},
        {0},
    };
    const struct command_syntax syntax = {
        .options = options,
        .details =
            "JOBID alone gives all the job's SYSOUT. DDNAME may be STEP.DDNAME or a number.\n"
            "DSNAME is userid.jobname.jobid.Dnnnnnnn.name with * and ?, a token, or SYSLOG.",
        .least = 1,
        .most = 2,
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    const int status = operands ? check_and_browse(command, operands, &showing) : EXIT_USAGE;

    g_free(showing.since);
    g_free(showing.receiver);
    g_free(showing.log_text);
    return status;
}
