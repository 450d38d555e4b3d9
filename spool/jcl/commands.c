/* Operator commands for the reader, the job classes and the initiators. */
#include "spool/jcl/commands.h"

#include "spool/jcl/jobs/reader.h"

static const char *yes_or_no(bool value)
{
    return value ? "YES" : "NO";
}

/* $T's operands as the statement of the configuration that they are. NULL for other verbs. */
static bool read_changes(const struct console_request *request, struct statement **changes,
                         GError **error)
{
    g_autoptr(GString) text = g_string_new(request->object);

    if (!g_str_equal(request->command->verbs, "$T"))
        return request->operands->len == 0 ||
               request_refuse(request, request->operands->pdata[0], error);
    if (request->operands->len == 0)
        return fail(error, FANFOLD_INVALID, "expected %s", request->command->usage);
    for (unsigned i = 0; i < request->operands->len; i++) {
        const struct operand *operand = request->operands->pdata[i];

        if (!operand->key)
            return request_refuse(request, operand, error);
        g_string_append_printf(text, ",%s=%s", operand->key, operand->value);
    }
    return (*changes = statement_parse(text->str, error)) != NULL;
}

static bool command_reader(struct console_request *request, GError **error)
{
    struct reader_settings *reader = &request->server->jcl->settings->reader;
    g_autoptr(Statement) changes = NULL;

    if (!read_changes(request, &changes, error) ||
        (changes && !reader_settings_change(reader, changes, error)))
        return false;
    request_reply(request,
                  "$HASP838 INTRDR BATCH=%s,CLASS=%c,HOLD=%s,MSGCLASS=%c,PRTYINC=%d,PRTYLIM=%d",
                  yes_or_no(reader->batch), reader->class, yes_or_no(reader->hold),
                  reader->msgclass, reader->priority_increment, reader->priority_limit);
    return true;
}

/* ---- Job classes ---- */

static GString *read_classes(const struct console_request *request, bool changing, GError **error)
{
    const char *subscript = request->subscript ? request->subscript : changing ? "" : "*";
    g_auto(GStrv) names = g_strsplit(subscript, ",", -1);
    g_autoptr(GString) classes = g_string_new(NULL);

    if (g_str_equal(subscript, "*"))
        g_string_printf(classes, "%s%c%c", JOB_CLASSES, CLASS_STARTED_TASK, CLASS_TSO);
    for (unsigned i = 0; names[i] && job_class_named(names[i]); i++)
        g_string_append_c(classes, job_class_named(names[i]));
    if (classes->len > 0 && classes->len >= g_strv_length(names))
        return g_steal_pointer(&classes);
    error_set(error, FANFOLD_INVALID, "expected JOBCLASS(c), with A-Z, 0-9, STC, TSU or *");
    return NULL;
}

static bool command_classes(struct console_request *request, GError **error)
{
    struct jcl *jcl = request->server->jcl;
    g_autoptr(Statement) changes = NULL;

    if (!read_changes(request, &changes, error))
        return false;

    g_autoptr(GString) classes = read_classes(request, changes != NULL, error);
    for (size_t i = 0; classes && i < classes->len; i++) {
        struct class_settings *class = &jcl->settings->classes[(int)classes->str[i]];
        g_autofree char *name = job_class_name(classes->str[i]);

        if (changes && !class_settings_change(jcl->settings, classes->str[i], changes, error))
            return false;
        request_reply(request, "$HASP837 JOBCLASS(%s) QHELD=%s,MSGCLASS=%c", name,
                      yes_or_no(class->held),
                      class->msgclass ? class->msgclass : jcl->settings->reader.msgclass);
    }
    jcl_wake(jcl, 0);
    return classes != NULL;
}

/* ---- Initiators ---- */

/* The subscript is numbers and ranges, or else it names them all. */
static bool is_named(const char *subscript, unsigned number)
{
    g_auto(GStrv) ranges = g_strsplit(subscript ? subscript : "*", ",", -1);

    for (unsigned i = 0; ranges[i]; i++) {
        char *end;
        unsigned long first = strtoul(ranges[i], &end, 10);
        unsigned long last = *end == '-' ? strtoul(end + 1, &end, 10) : first;

        if (g_str_equal(ranges[i], "*") || (!*end && number >= first && number <= last))
            return true;
    }
    return false;
}

static void show_initiator(const struct console_request *request, const struct initiator *initiator)
{
    static const char *const states[2][2] = {{"DRAINED", "DRAINING"}, {"INACTIVE", "ACTIVE"}};
    bool busy = *initiator->job_id;

    request_reply(request, "$HASP892 INIT(%u) STATUS=%s,CLASS=%s%s%s%s%s", initiator->number,
                  states[initiator->started][busy], initiator->classes, busy ? ",JOBID=" : "",
                  initiator->job_id, busy ? ",JOBNAME=" : "", initiator->job_name);
}

static bool change_initiator(const struct console_request *request, struct initiator *initiator,
                             const struct statement *changes, struct initiator *after,
                             GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&request->server->jcl->lock);
    const char *verb = request->command->verbs;

    if (changes && !initiator_change(initiator, changes, error))
        return false;
    if (!changes && !g_str_equal(verb, "$D"))
        initiator->started = g_str_equal(verb, "$S");
    *after = *initiator;
    return true;
}

static bool command_initiators(struct console_request *request, GError **error)
{
    struct jcl *jcl = request->server->jcl;
    g_autoptr(Statement) changes = NULL;
    bool found = false;

    if (!read_changes(request, &changes, error))
        return false;
    for (unsigned i = 0; i < jcl->settings->initiators->len; i++) {
        struct initiator *initiator = jcl->settings->initiators->pdata[i], after;

        if (!is_named(request->subscript, initiator->number))
            continue;
        if (!change_initiator(request, initiator, changes, &after, error))
            return false;
        show_initiator(request, &after);
        found = true;
    }
    jcl_wake(jcl, 0);
    return found || fail(error, FANFOLD_NOT_FOUND, "there is no such initiator; $D I lists them");
}

static bool pause_initiators(struct console_request *request, GError **error)
{
    request->server->jcl->paused = g_str_equal(request->command->verbs, "$P");
    jcl_wake(request->server->jcl, 0);
    return true;
}

/* ---- S RDR ---- */

struct start {
    const struct console_request *request;
    bool failed;
};

static void tell_started(void *context, struct ticket *ticket)
{
    struct start *start = context;

    if (!ticket)
        return;

    g_auto(GStrv) remarks = g_strsplit(ticket->remarks, "\n", -1);
    request_reply(start->request, "$HASP100 %-8s ON STCINRDR AS %s", ticket->job->name,
                  ticket->job->id);
    for (unsigned i = 0; remarks[i] && *remarks[i]; i++)
        request_reply(start->request, "%s", remarks[i]);
    start->failed = *ticket->remarks && ticket->ended && ticket->failed;
}

/* A parameter has a card to itself, and one in apostrophes goes on in column 16. */
static void add_parameter(GPtrArray *cards, const char *key, const char *value)
{
    g_autofree char *parameter = g_strdup_printf("%s=%s,", key, value);
    const long width = 56;
    const long length = g_utf8_strlen(parameter, -1);

    for (long at = 0; at < length; at += width) {
        g_autofree char *part = g_utf8_substring(parameter, at, MIN(at + width, length));
        g_ptr_array_add(cards, g_strdup_printf("//%13s%s", "", part));
    }
}

/* As in MVS, the keywords go to the procedure's IEFRDER, after a unit and a volume. */
static GPtrArray *rdr_deck(const struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) cards = g_ptr_array_new_with_free_func(g_free);
    bool has_data = false;

    g_ptr_array_add(cards, g_strdup("//RDR      JOB MSGLEVEL=1"));
    g_ptr_array_add(cards, g_strdup("//STARTING EXEC RDR"));
    g_ptr_array_add(cards, g_strdup("//IEFRDER  DD UNIT=SYSDA,"));
    for (unsigned i = 0; i < request->operands->len; i++) {
        const struct operand *operand = request->operands->pdata[i];

        if (!operand->key || g_str_equal(operand->key, "UNIT"))
            continue;

        g_autofree char *valid = g_utf8_make_valid(operand->value, -1);
        g_autofree char *value = *valid == '\'' ? g_strdup(valid) : g_ascii_strup(valid, -1);
        has_data |= word_is_among(operand->key, "DSN|DSNAME|PATH");
        add_parameter(cards, operand->key, value);
    }
    if (!has_data) {
        error_set(error, FANFOLD_INVALID, "expected S RDR,DSN=name or S RDR,PATH='/path'");
        return NULL;
    }

    char *last = cards->pdata[cards->len - 1];
    last[strlen(last) - 1] = '\0'; /* its comma */
    if (strspn(last + 2, " ") == strlen(last + 2))
        g_ptr_array_remove_index(cards, cards->len - 1);
    return g_steal_pointer(&cards);
}

static bool start_rdr(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) cards = rdr_deck(request, error);
    struct start start = {request};
    struct reader_options options = {JOB_STARTED_TASK, "S RDR", .submitted = tell_started,
                                     .context = &start};
    g_autoptr(Reader) reader =
        cards ? reader_open(request->server->jcl, request->caller, &options, error) : NULL;

    if (!reader)
        return false;
    for (unsigned i = 0; i < cards->len; i++)
        if (!reader_put(reader, cards->pdata[i], strlen(cards->pdata[i]), error))
            return false;
    return reader_finish(reader, error) &&
           (!start.failed || fail(error, FANFOLD_INVALID, "JCL ERROR"));
}

/* clang-format off */
const struct console_command jcl_commands[] = {
    {"$D", "INTRDR", "$D INTRDR", "Show the internal reader", command_reader, .flags = CONSOLE_FOR_OWNERS},
    {"$T", "INTRDR", "$T INTRDR,HOLD=YES|BATCH=NO|CLASS=c", "Change it", command_reader},
    {"$D", "JOBCLASS", "$D JOBCLASS[(c)]", "Show job classes", command_classes, .flags = CONSOLE_FOR_OWNERS},
    {"$T", "JOBCLASS", "$T JOBCLASS(c),QHELD=YES|NO", "Hold or release a job class", command_classes},
    {"$D", "I|INIT", "$D I[n]", "Show initiators", command_initiators},
    {"$S", "I|INIT", "$S I[n]", "Start initiators", command_initiators},
    {"$P", "I|INIT", "$P I[n]", "Drain them after their jobs", command_initiators},
    {"$T", "I|INIT", "$T In,CLASS=classes", "Change an initiator's classes", command_initiators},
    {"$P", "", "$P", NULL, pause_initiators},
    {"$S", "", "$S", NULL, pause_initiators},
    {"START|S", "RDR", "S RDR,DSN=name", "Submit the jobs that a data set holds", start_rdr},
    {0},
};
/* clang-format on */
