/* Converts a job that has been read, and queues or ends it. */
#include "spool/jcl/jobs/admit.h"

#include "lib/blocks.h"
#include "lib/symbols.h"
#include "lib/text.h"
#include "spool/jcl/convert/convert.h"
#include "spool/jcl/files/libraries.h"
#include "spool/jcl/jobs/log.h"
#include "spool/jcl/language/substitute.h"
#include "spool/queue/writer.h"

#define DEFAULT_PRIORITY 9

/* ---- Conversion ---- */

struct search {
    struct jcl *jcl;
    struct jcl_job *details;
    const struct identity *identity; /* NULL: only the members that were kept */
};

static bool find_member(void *context, const char *const *jcllib, const char *proclib,
                        const char *name, struct member *member, GError **error)
{
    const struct search *search = context;
    const struct kept_member *kept = g_hash_table_lookup(search->details->members, name);

    if (!kept && !search->identity)
        return fail(error, FANFOLD_DAMAGED, "the spool has lost its copy");
    if (!kept) {
        g_autofree char *library = NULL;
        char *text = libraries_read(search->jcl->settings, search->identity, jcllib, proclib, name,
                                    &library, error);
        if (!text)
            return false;
        kept = jcl_job_keep_member(search->details, name, g_steal_pointer(&library), text);
    }
    *member = (struct member){kept->library, kept->text};
    return true;
}

/* JESJCLIN is a job's first data set. */
static int open_deck(struct jcl *jcl, int64_t job, GError **error)
{
    g_autoptr(GPtrArray) datasets = datasets_of_job(jcl->spool, job, error);

    if (datasets && datasets->len == 0)
        error_set(error, FANFOLD_CANCELLED, "the job has been purged");
    if (!datasets || datasets->len == 0)
        return -1;
    return datasets_open(jcl->spool, ((struct dataset *)datasets->pdata[0])->key, error);
}

static struct plan *convert(struct jcl *jcl, struct jcl_job *details,
                            const struct identity *identity, GError **error)
{
    struct search search = {jcl, details, identity};
    struct conversion conversion = {
        details->deck_name, details->first_line, details->class, details->msgclass,
        details->passed,    details->system,     find_member,    &search,
    };
    int deck = open_deck(jcl, details->job, error);

    return deck < 0 ? NULL : convert_job(&conversion, deck, error);
}

struct plan *admit_plan(struct jcl *jcl, struct jcl_job *details, GError **error)
{
    return convert(jcl, details, NULL, error);
}

/* With the libraries and the system symbols as they are now. */
static struct plan *convert_afresh(struct jcl *jcl, const struct job *job, struct jcl_job *details,
                                   const struct caller *caller, GError **error)
{
    g_autoptr(Identity) identity = identity_of(caller);
    g_autofree char *user = text_to_name(job->owner, "NOBODY");

    substitute_add_system_symbols(details->system, jcl->server->system);
    symbols_set_all(details->system, jcl->settings->symbols);
    symbols_set(details->system, "SYSUID", user);
    symbols_set(details->system, "SYSJOBNM", job->name);
    symbols_set(details->system, "SYSJOBID", job->id);
    return convert(jcl, details, identity, error);
}

/* ---- The catalogue and the logs ---- */

/* `fields` are those of `job` to store with it. */
static bool record(struct jcl *jcl, const struct job *job, unsigned fields,
                   const struct jcl_job *details, const struct plan *plan, GError **error)
{
    store_begin(jcl->spool->store);
    catalogue_put(jcl, details);
    for (unsigned i = 0; details->phase == PHASE_CONVERTED && i < plan->steps->len; i++) {
        const struct step *step = plan->steps->pdata[i];
        catalogue_put_step(jcl, job->key,
                           &(struct jcl_step){i + 1, step->name, step->procstep, step->program});
    }
    jobs_update(jcl->spool, job, fields, NULL);
    return store_commit(jcl->spool->store, error);
}

static void log_conversion(struct job_log *log, const struct plan *plan)
{
    job_log_lines(log, JES_JCL, plan->listing->str);
    if (plan->notes->len > 0 || plan->messages->len > 0)
        job_log_message(log, " STMT NO. MESSAGE");
    job_log_lines(log, JES_MESSAGES, plan->notes->str);
    job_log_lines(log, JES_MESSAGES, plan->messages->str);
}

/* The deck as it came, data and all. */
static bool copy_deck(struct jcl *jcl, const struct job *job, const struct plan *plan,
                      GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_copy(plan->jes_outputs[JES_JCL]->pdata[0]);
    int deck = open_deck(jcl, job->key, error);
    struct stored_record card;
    enum fanfold_result result;

    if (deck < 0)
        return false;
    fanfold_attrs_set(attrs, "DDNAME", "JESJCL");
    fanfold_attrs_set(attrs, "STEPNAME", "JES2");

    g_autoptr(RecordReader) reader = record_reader_new(deck);
    g_autoptr(Writer) writer = writer_open(jcl->spool, job->key, attrs, 0, error);
    if (!writer)
        return false;
    while ((result = record_reader_next(reader, &card, error)) == FANFOLD_OK)
        if (!writer_put(writer, card.data, card.length, error))
            return false;
    return (result == FANFOLD_END || result == FANFOLD_PENDING) &&
           writer_close(g_steal_pointer(&writer), 0, error);
}

static bool is_to_run(const struct plan *plan, enum arrival_fate fate)
{
    return fate == ARRIVAL_RUN && plan->errors == 0 && plan->typrun != TYPRUN_SCAN &&
           plan->typrun != TYPRUN_COPY;
}

static bool end_unrun(struct jcl *jcl, struct ticket *ticket, const struct plan *plan,
                      enum arrival_fate fate, GError **error)
{
    const struct job *job = ticket->job;
    g_autoptr(JobLog) log = job_log_open(jcl, job, plan, plan->msgclass);
    struct job_ending ending = {"CC 0000"};

    if (fate == ARRIVAL_DELETE || plan->typrun == TYPRUN_COPY) {
        if (!copy_deck(jcl, job, plan, error))
            return false;
    } else {
        log_conversion(log, plan);
    }

    if (fate == ARRIVAL_DELETE) {
        static const char deleted[] = "$HASP106 JOB DELETED BY /*DEL BEFORE EXECUTION";
        ending = (struct job_ending){RETCODE_CANCELLED, .abnormal = true};
        job_log_announce(log, "%s", deleted);
        job_log_message(log, "%s", deleted);
    } else if (plan->typrun == TYPRUN_COPY) {
        job_log_announce(log, "$HASP396 %-8s COPIED AND NOT RUN - TYPRUN=COPY", job->name);
        job_log_message(log, "IEF677I JOB %s COPIED TO JESJCL, AND NEITHER CHECKED NOR RUN",
                        job->name);
    } else if (plan->errors > 0) {
        ending = (struct job_ending){RETCODE_JCL_ERROR, .abnormal = true};
        job_log_announce(log, "IEFC452I %s - JOB NOT RUN - JCL ERROR", job->name);
        job_log_note(log, "$HASP396 %-8s TERMINATED", job->name);
    } else {
        job_log_announce(log, "$HASP396 %-8s SCANNED AND NOT RUN - NO JCL ERRORS", job->name);
        job_log_message(log, "IEF677I JOB %s SCANNED: NO ERRORS WERE FOUND", job->name);
    }
    return job_log_end_job(g_steal_pointer(&log), ticket, &ending, error);
}

static bool log_queued(struct jcl *jcl, const struct job *job, const struct plan *plan,
                       GError **error)
{
    g_autoptr(JobLog) log = job_log_open(jcl, job, plan, plan->msgclass);

    log_conversion(log, plan);
    if (job->held)
        job_log_announce(log, "$HASP101 %-8s HELD", job->name);
    return job_log_sync(log, error);
}

/* ---- Arrival ---- */

/* The job's number, the system and a random part make the system's 31 characters. */
static char *make_correlator(struct jcl *jcl, const struct job *job, const char *user_data)
{
    g_autofree char *system = g_strdup_printf("%c%07u%-8.8s%08X%7s", job->id[0], job->number,
                                              jcl->server->system, (unsigned)job->nonce, "");

    return g_strchomp(g_strconcat(g_strdelimit(system, " ", '.'), ":", user_data, NULL));
}

static void settle_job(struct jcl *jcl, const struct arrival *arrival, const struct plan *plan)
{
    const struct reader_settings *reader = &jcl->settings->reader;
    struct job *job = arrival->job;
    int priority = arrival->priority >= 0 ? arrival->priority
                   : plan->priority >= 0  ? plan->priority
                                          : DEFAULT_PRIORITY;

    if (job->type == JOB_BATCH)
        job->class = plan->class;
    job->priority = MIN(priority + reader->priority_increment, reader->priority_limit);
    fanfold_attrs_fill(job->attrs, plan->attrs);
    job->held = plan->typrun == TYPRUN_HOLD || plan->typrun == TYPRUN_JCLHOLD ||
                (reader->hold && job->type == JOB_BATCH);
}

static void announce_arrival(struct jcl *jcl, const struct arrival *arrival)
{
    static const char *const readers[] = {
        [JOB_BATCH] = "INTRDR", [JOB_STARTED_TASK] = "STCINRDR", [JOB_TSO] = "TSOINRDR"};
    const struct job *job = arrival->job, *parent = arrival->parent ? arrival->parent->job : NULL;
    struct event about = job_event(job, EVENT_LOG);

    events_log(jcl->spool->events, &about, "$HASP100 %-8s ON %-8s %-20s FROM %s %s", job->name,
               readers[job->type], attrs_get_or(job->attrs, "PROGRAMMER", ""),
               parent ? parent->id : "USER", parent ? parent->name : job->owner);
}

struct ticket *admit_job(struct jcl *jcl, const struct arrival *arrival, GError **error)
{
    struct job *job = arrival->job;
    struct jcl_job *details = arrival->details;
    g_autoptr(Plan) plan = convert_afresh(jcl, job, details, arrival->caller, error);

    if (!plan)
        return NULL;
    if (arrival->fault)
        plan_error(plan, &plan->place, "%s", arrival->fault);
    details->correlator =
        make_correlator(jcl, job, arrival->user_data ? arrival->user_data : plan->user_data);
    details->phase =
        plan->typrun == TYPRUN_JCLHOLD && arrival->fate == ARRIVAL_RUN && !arrival->fault
            ? PHASE_UNCONVERTED
        : is_to_run(plan, arrival->fate) ? PHASE_CONVERTED
                                         : PHASE_NOT_TO_RUN;
    settle_job(jcl, arrival, plan);
    announce_arrival(jcl, arrival);

    g_autoptr(Ticket) ticket = ticket_open(jcl, job->key, details, arrival->parent, error);
    if (!ticket)
        return NULL;
    bool converted = details->phase != PHASE_UNCONVERTED && arrival->fate != ARRIVAL_DELETE &&
                     plan->typrun != TYPRUN_COPY;
    ticket->job->class = job->class;
    ticket->job->priority = job->priority;
    ticket->job->held = job->held && details->phase != PHASE_NOT_TO_RUN;
    ticket->remarks = g_strdup(converted ? plan->messages->str : "");

    /* Until a job that is not to run has ended, a crash throws it away. */
    const unsigned fields = JOB_CLASS | JOB_PRIORITY | JOB_ATTRS;
    job->recovery = JOB_LEAVE;
    bool admitted =
        details->phase == PHASE_NOT_TO_RUN
            ? record(jcl, job, fields, details, plan, error) &&
                  end_unrun(jcl, ticket, plan, arrival->fate, error)
            : (!converted || log_queued(jcl, job, plan, error)) &&
                  record(jcl, job, fields | JOB_HELD | JOB_RECOVERY, details, plan, error) &&
                  store_sync(jcl->spool->store, error);

    if (!admitted) {
        ticket_withdraw(jcl, ticket);
        return NULL;
    }
    if (details->phase != PHASE_NOT_TO_RUN)
        ticket_release(jcl, ticket, true);
    return g_steal_pointer(&ticket);
}

/* ---- Later ---- */

void admit_end_job(struct jcl *jcl, struct ticket *ticket, const struct job_ending *ending,
                   const char *message)
{
    g_autoptr(JclJob) details = catalogue_get(jcl, ticket->job->key, NULL);
    /* The JOB and OUTPUT statements say where the logs go. */
    g_autoptr(Plan) plan = details ? admit_plan(jcl, details, NULL) : NULL;
    struct job_log *log = job_log_open(jcl, ticket->job, plan, details ? details->msgclass : 'A');

    job_log_announce(log, "%s", message);
    job_log_message(log, "%s", message);
    g_string_append_printf(ticket->faults, "%s\n", message);
    job_log_end_job(log, ticket, ending, NULL);
}

static bool convert_released(struct jcl *jcl, struct ticket *ticket, GError **error)
{
    g_autoptr(JclJob) details = catalogue_get(jcl, ticket->job->key, error);
    g_autoptr(Job) job = details ? jobs_get(jcl->spool, details->job, error) : NULL;

    if (!job)
        return false;

    g_autoptr(Caller) caller = access_caller_named(jcl->server->access, job->owner);
    g_autoptr(Plan) plan = convert_afresh(jcl, job, details, caller, error);
    if (!plan)
        return false;
    if (plan->errors > 0) {
        g_string_append(ticket->faults, plan->messages->str);
        return end_unrun(jcl, ticket, plan, ARRIVAL_RUN, error);
    }
    details->phase = PHASE_CONVERTED;
    if (!log_queued(jcl, job, plan, error) || !record(jcl, job, 0, details, plan, error))
        return false;
    ticket_release(jcl, ticket, true);
    return true;
}

void admit_released_job(struct jcl *jcl, struct ticket *ticket)
{
    g_autoptr(GError) error = NULL;

    if (convert_released(jcl, ticket, &error) || ticket->ended)
        return;

    g_autofree char *message =
        g_strdup_printf("$HASP305 %s CANNOT BE CONVERTED: %s", ticket->job->name, error->message);
    admit_end_job(jcl, ticket, &(struct job_ending){"CONV ABEND", .abnormal = true}, message);
}
