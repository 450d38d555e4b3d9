/* Runs a job, step by step. */
#include "spool/jcl/run/initiator.h"

#include "lib/io.h"
#include "spool/jcl/jobs/admit.h"
#include "spool/jcl/run/allocation.h"
#include "spool/jcl/run/outlet.h"
#include "spool/jcl/run/program.h"
#include "spool/jcl/run/reservation.h"
#include "spool/jcl/run/utilities.h"

#include <sys/eventfd.h>

static void run_iefbr14(struct run *run)
{
    run->outcome->code = 0;
}

static const struct built_in {
    const char *name;
    void (*run)(struct run *run);
} built_ins[] = {
    {"IEFBR14", run_iefbr14}, {"IEBGENER", run_iebgener}, {"ICEGENER", run_iebgener},
    {"IEBEDIT", run_iebedit}, {NULL, run_program},
};

static char *time_now(const char *format)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();

    return g_date_time_format(now, format);
}

static void log_stamp(struct run *run, const char *lead, const char *name, const char *what)
{
    g_autofree char *now = time_now("%Y%j.%H%M");

    job_log_message(run->log, "%s/%-8s/%-5s %s", lead, name, what, now);
}

/* ---- Whether a step runs ---- */

/* An IF is decided once, when its first step is reached. */
static bool choice_allows(struct run *run, struct choice *choice, bool in_then, bool *expects_abend)
{
    if (!choice)
        return true;
    if (!choice_allows(run, choice->outer, choice->in_outer_then, expects_abend))
        return false;
    if (!choice->decided) {
        struct plan_view view = {run->plan, choice->scope};
        struct step_history history = plan_history(&view, run->outcomes);
        choice->decided =
            condition_if(choice->expression, &history, &choice->verdict, &(size_t){0}, NULL);
    }
    *expects_abend |= choice->verdict.expects_abend;
    return choice->verdict.holds == in_then;
}

static bool cond_allows(struct run *run, const char *cond, bool expects_abend)
{
    struct plan_view view = {run->plan, run->step->scope};
    struct step_history history = plan_history(&view, run->outcomes);
    bool runs = false;

    return condition_cond(cond, &history, expects_abend, &runs, NULL) && runs;
}

/* The first of the steps that a JOB keyword names. */
static unsigned step_named(const struct run *run, const char *name)
{
    struct plan_view view = {run->plan, {run->plan->steps->len}};
    unsigned first = 0, last;

    plan_history(&view, NULL).find(&view, name, &first, &last);
    return first;
}

/* NULL if the step is to run. */
static const char *reason_to_pass_over(struct run *run)
{
    const struct step *step = run->step;
    bool expects_abend = false;

    if (run->plan->restart && step->scope.steps_before < step_named(run, run->plan->restart))
        return "RESTART";
    if (!choice_allows(run, step->choice, step->in_then, &expects_abend))
        return "A CONDITIONAL EXPRESSION";
    if (cond_allows(run, step->cond, expects_abend))
        return NULL;
    return cond_allows(run, NULL, expects_abend) ? "CONDITION CODES" : "AN ABEND";
}

/* ---- A step ---- */

static GHashTable *exported_symbols(const struct run *run)
{
    GHashTable *symbols = symbols_new();

    for (unsigned i = 0; i < run->step->exports; i++) {
        const struct exported *exported = &g_array_index(run->plan->exports, struct exported, i);

        if (exported->value)
            symbols_set(symbols, exported->name, exported->value);
        else
            g_hash_table_remove(symbols, exported->name);
    }
    return symbols;
}

static void execute(struct run *run)
{
    const struct built_in *program = built_ins;
    unsigned seconds = run->jcl->settings->step_seconds;

    if (run->step->seconds)
        seconds = MIN(seconds, run->step->seconds);
    run->deadline = MIN(g_get_monotonic_time() + seconds * G_TIME_SPAN_SECOND, run->job_deadline);
    run->outcome->ran = true;
    run->symbols =
        step_symbols_open(run->jcl, run->ticket, exported_symbols(run), run->caller->is_operator);

    while (program->name && !g_str_equal(program->name, run->step->program))
        program++;
    job_log_flush(run->log);
    if (run_may_go_on(run))
        program->run(run);
    outlets_close(run);
    step_symbols_close(run->jcl, g_steal_pointer(&run->symbols));

    if (!*run->outcome->abend)
        job_log_message(run->log, "IEF142I %s - STEP WAS EXECUTED - COND CODE %04d", run->title,
                        run->outcome->code);
    job_log_lines(run->log, JES_MESSAGES, run->dispositions->str);
    g_string_truncate(run->dispositions, 0);
}

static char *completion_of(const struct step_outcome *outcome)
{
    return !outcome->ran     ? g_strdup("FLUSH")
           : *outcome->abend ? g_strconcat("ABEND ", outcome->abend, NULL)
                             : g_strdup_printf("CC %04d", outcome->code);
}

static void record_step(struct run *run, int64_t started, const char *completion)
{
    const struct step *step = run->step;
    struct jcl_step record = {step->scope.steps_before + 1,
                              step->name,
                              step->procstep,
                              step->program,
                              completion,
                              started,
                              completion && started ? g_get_real_time() : 0};

    store_begin(run->jcl->spool->store);
    catalogue_put_step(run->jcl, run->job->key, &record);
    store_commit(run->jcl->spool->store, NULL);
}

/* With `flushed` the job is over, and the step is only listed. False for a JCL error. */
static bool take_step(struct run *run, bool flushed)
{
    const struct step *step = run->step;
    const char *own_name = *step->procstep ? step->procstep : step->name;
    const char *reason = flushed ? NULL : reason_to_pass_over(run);
    int64_t started = flushed || reason ? 0 : g_get_real_time();
    bool allocated = true;

    if (started) {
        record_step(run, started, NULL);
        log_stamp(run, "IEF373I STEP", own_name, "START");
        if ((allocated = allocate_step(run)))
            execute(run);
        deallocate_step(run);
        log_stamp(run, "IEF032I STEP", own_name, "STOP");
    }
    if (reason)
        job_log_message(run->log, "IEF202I %s - STEP WAS NOT RUN BECAUSE OF %s", run->title,
                        reason);
    if (!run->outcome->ran)
        job_log_message(run->log, "IEF272I %s - STEP WAS NOT EXECUTED.", run->title);

    g_autofree char *completion = completion_of(run->outcome);
    const char *blank = strchr(completion, ' ');
    record_step(run, started, completion);
    job_log_note(run->log, "-%-8s %-8s %-8s %-8s %5s", run->job->name, step->name, step->procstep,
                 step->program, blank ? blank + 1 : completion);
    return allocated;
}

/* ---- The job ---- */

/* The last abend; or else the code that JOBRC asks for, or the highest. */
static struct step_outcome job_outcome(const struct run *run)
{
    const char *wanted = run->plan->return_step;
    struct step_outcome sum = {.ran = true}, last = {0};

    for (unsigned i = 0; i < run->plan->steps->len; i++) {
        const struct step_outcome *outcome = &run->outcomes[i];

        sum.code = MAX(sum.code, outcome->code);
        if (*outcome->abend)
            g_strlcpy(sum.abend, outcome->abend, sizeof sum.abend);
        if (outcome->ran && wanted && (*wanted == '*' || i == step_named(run, wanted)))
            last = *outcome;
    }
    return last.ran && !*sum.abend ? last : sum;
}

/* Gives the job's return code. */
static char *take_steps(struct run *run, bool *abnormal)
{
    bool jcl_error = false, cond_met = false;

    reservation_wait(run);
    run->job_deadline = run->plan->seconds
                            ? g_get_monotonic_time() + run->plan->seconds * G_TIME_SPAN_SECOND
                            : INT64_MAX;
    job_log_note(run->log, "-JOBNAME  STEPNAME PROCSTEP PROGRAM     RC");
    for (unsigned i = 0; i < run->plan->steps->len; i++) {
        struct step *step = run->step = run->plan->steps->pdata[i];
        g_autofree char *title = g_strchomp(g_strconcat(
            run->job->name, " ", step->procstep, *step->procstep ? " " : "", step->name, NULL));

        run->title = title;
        run->outcome = &run->outcomes[i];
        cond_met |= !cond_allows(run, run->plan->cond, true);
        jcl_error |= !take_step(run, jcl_error || cond_met || run->ticket->cancelled);
        reservation_narrow(run, i + 1);
    }

    struct step_outcome outcome = job_outcome(run);
    if (cond_met)
        run_complain(run, "IEF201I %s - JOB TERMINATED BECAUSE OF CONDITION CODES", run->job->name);
    bool cancelled = run->ticket->cancelled && !*outcome.abend && !run->outcome->ran;
    *abnormal = jcl_error || cond_met || cancelled || *outcome.abend;
    return jcl_error   ? g_strdup(RETCODE_JCL_ERROR)
           : cancelled ? g_strdup(RETCODE_CANCELLED)
                       : completion_of(&outcome);
}

static void log_start(struct run *run, unsigned initiator)
{
    g_autofree char *now = time_now("%H.%M.%S");

    if (initiator)
        job_log_announce(run->log, "$HASP373 %-8s STARTED - INIT %-4u - CLASS %c - SYS %s",
                         run->job->name, initiator, run->job->class, run->jcl->server->system);
    else
        job_log_announce(run->log, "$HASP373 %-8s STARTED", run->job->name);
    job_log_note(run->log, "IEF403I %s - STARTED - TIME=%s", run->job->name, now);
    log_stamp(run, "IEF375I  JOB", run->job->name, "START");
}

static void log_end(struct run *run, const char *retcode)
{
    const char *name = run->job->name, *code = strchr(retcode, ' ');
    g_autofree char *now = time_now("%H.%M.%S");

    log_stamp(run, "IEF033I  JOB", name, "STOP");
    if (g_str_equal(retcode, RETCODE_JCL_ERROR)) {
        job_log_announce(run->log, "IEF453I %s - JOB FAILED - JCL ERROR - TIME=%s", name, now);
        code = NULL;
    } else {
        job_log_note(run->log, "IEF404I %s - ENDED - TIME=%s", name, now);
    }
    job_log_announce(run->log, "$HASP395 %-8s ENDED%s%s", name,
                     !code             ? ""
                     : *retcode == 'A' ? " - ABEND="
                                       : " - RC=",
                     code ? code + 1 : "");
}

/* The job is on disk as active before any step runs, so that no crash has it run twice. */
static bool prepare(struct run *run, GError **error)
{
    struct jcl *jcl = run->jcl;

    if (run->alarm < 0)
        return fail_errno(error, "cannot make an event descriptor");
    if (!store_sync(jcl->spool->store, error) ||
        !(run->details = catalogue_get(jcl, run->job->key, error)) ||
        !(run->plan = admit_plan(jcl, run->details, error)) ||
        !(run->sysin = datasets_of_job(jcl->spool, run->job->key, error)))
        return false;
    if (run->plan->errors > 0)
        return fail(error, FANFOLD_BAD_DATA,
                    "this release finds errors in its JCL: submit it again");

    /* The first is JESJCLIN. */
    for (unsigned i = run->sysin->len; i-- > 0;)
        if (i == 0 || ((struct dataset *)run->sysin->pdata[i])->sysout)
            g_ptr_array_remove_index(run->sysin, i);
    run->outcomes = g_new0(struct step_outcome, run->plan->steps->len);
    return true;
}

static void run_job(struct run *run, unsigned initiator)
{
    struct job_ending ending = {0};

    run->ticket->msgclass = run->plan->msgclass;
    run->log = job_log_open(run->jcl, run->job, run->plan, run->plan->msgclass);
    log_start(run, initiator);

    g_autofree char *retcode = take_steps(run, &ending.abnormal);
    ending.retcode = retcode;
    log_end(run, retcode);
    run_remove_folder(run);
    job_log_end_job(g_steal_pointer(&run->log), run->ticket, &ending, NULL);
}

void initiator_run(struct jcl *jcl, struct ticket *ticket, unsigned initiator)
{
    g_autoptr(Job) job =
        jobs_get(jcl->spool, ticket->job->key, NULL); /* its class may have changed */
    g_autoptr(Caller) caller = access_caller_named(jcl->server->access, ticket->job->owner);
    g_autoptr(Identity) identity = identity_of(caller);
    g_autoptr(GHashTable) formats =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)fanfold_attrs_free);
    g_autoptr(GHashTable) outlets = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) created = g_ptr_array_new();
    g_autoptr(GString) dispositions = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    autoclose int alarm = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    struct run run = {jcl,
                      ticket,
                      job ? job : ticket->job,
                      .caller = caller,
                      .identity = identity,
                      .formats = formats,
                      .alarm = alarm,
                      .created = created,
                      .outlets = outlets,
                      .dispositions = dispositions};

    ticket_watch(jcl, &ticket->alarm, alarm);
    if (prepare(&run, &error)) {
        run_job(&run, initiator);
    } else {
        g_autofree char *message =
            g_strdup_printf("$HASP305 %s CANNOT BE STARTED: %s", run.job->name, error->message);
        admit_end_job(
            jcl, ticket,
            &(struct job_ending){job ? RETCODE_CUT_OFF : RETCODE_CANCELLED, .abnormal = true},
            message);
    }
    ticket_watch(jcl, &ticket->alarm, -1);

    g_clear_pointer(&run.details, jcl_job_free);
    g_clear_pointer(&run.plan, plan_free);
    g_clear_pointer(&run.sysin, g_ptr_array_unref);
    g_free(run.outcomes);
}
