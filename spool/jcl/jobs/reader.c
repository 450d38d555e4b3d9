/* The internal reader. */
#include "spool/jcl/jobs/reader.h"

#include "lib/symbols.h"
#include "lib/text.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/jobs/admit.h"
#include "spool/jcl/jobs/sysin.h"
#include "spool/jcl/language/scanner.h"
#include "spool/queue/writer.h"

#include <fanfold/reader.h>

/* Jobs that submit jobs: how long the chain may be, and how many may stem from one submission,
 * not counting those that its own job submits. */
#define MOST_GENERATIONS 20
#define MOST_DESCENDANTS 500

/* The job that is being read. */
struct draft {
    struct job *job;
    struct writer *deck;
    struct sysin *sysin; /* while data is being read */
    char *stepname, *ddname;
    unsigned first_line;
    int priority;
    enum arrival_fate fate;
    bool past_null;
    GHashTable *symbols;
};

struct reader {
    struct jcl *jcl;
    const struct caller *caller;
    struct reader_options options; /* with texts, symbols and a parent of its own */
    struct scanner *scanner;
    const struct codepage *codepage;
    bool cards; /* short records stand for cards */
    GHashTable *symbols;

    unsigned line;
    const uint8_t *record; /* the one in hand, as it came */
    size_t length;
    GString *text;

    struct draft draft;
    int next_priority;
    int64_t previous_job;
    bool found;
    GError *skipped; /* why the first job of a file was lost */
};

/* ---- A job's end ---- */

static void clear_draft(struct draft *draft)
{
    g_clear_pointer(&draft->sysin, sysin_free);
    g_clear_pointer(&draft->deck, writer_free);
    g_clear_pointer(&draft->job, job_free);
    g_clear_pointer(&draft->symbols, g_hash_table_unref);
    g_free(draft->stepname);
    g_free(draft->ddname);
    *draft = (struct draft){0};
}

static void discard_draft(struct reader *reader)
{
    int64_t key = reader->draft.job ? reader->draft.job->key : 0;

    clear_draft(&reader->draft);
    if (key)
        job_discard(reader->jcl->spool, key, NULL);
}

static bool end_data(struct draft *draft, GError **error)
{
    return !draft->sysin || sysin_close(g_steal_pointer(&draft->sysin), error);
}

static void pass_if_fit(void *name, void *value, void *passed)
{
    if (symbol_fits_jcl(name, value))
        symbols_set(passed, name, value);
}

/* Gives a JCL error if a symbol that is asked for by name breaks JCL's rules. */
static char *pass_symbols(const struct reader *reader, GHashTable *passed)
{
    g_auto(GStrv) names =
        g_strsplit(reader->options.symlist ? reader->options.symlist : "", ",", -1);
    GHashTable *symbols = reader->draft.symbols;

    for (unsigned i = 0; names[i]; i++) {
        const char *value = g_hash_table_lookup(symbols, names[i]);

        if (g_str_equal(names[i], "*"))
            g_hash_table_foreach(symbols, pass_if_fit, passed);
        else if (value && !symbol_fits_jcl(names[i], value))
            return g_strdup_printf(
                "IEFC629I SYMBOL %s OF SYMLIST BREAKS THE RULES OF JCL: keep its "
                "name to 8 characters, with no _, and its value to 255 on one line",
                names[i]);
        else if (value)
            symbols_set(passed, names[i], value);
    }
    g_hash_table_foreach(reader->options.symbols, pass_if_fit, passed);
    return NULL;
}

/* NULL if it has no value. */
static const char *system_symbol(const struct reader *reader, const char *name)
{
    const char *value = g_hash_table_lookup(reader->options.symbols, name);

    return value ? value : g_hash_table_lookup(reader->draft.symbols, name);
}

static char default_msgclass(const struct reader *reader, char class)
{
    const struct jcl_settings *settings = reader->jcl->settings;
    char of_class = settings->classes[(int)class].msgclass;

    if (reader->options.msgclass)
        return reader->options.msgclass;
    if (of_class)
        return of_class;
    return reader->options.parent ? reader->options.parent->msgclass : settings->reader.msgclass;
}

static bool submit(struct reader *reader, GError **error)
{
    struct draft *draft = &reader->draft;

    if (!draft->job)
        return true;
    if (!end_data(draft, error) || !writer_close(g_steal_pointer(&draft->deck), 0, error))
        return false;

    g_autoptr(JclJob) details = jcl_job_new();
    g_autofree char *fault = pass_symbols(reader, details->passed);
    details->job = draft->job->key;
    details->notify = g_strdup(system_symbol(reader, SYMBOL_NOTIFY));
    details->generation = reader->options.parent ? reader->options.parent->generation + 1 : 0;
    details->deck_name = g_strdup(reader->options.name);
    details->first_line = draft->first_line;
    details->class = draft->job->class;
    details->msgclass = default_msgclass(reader, draft->job->class);

    struct arrival arrival = {
        draft->job,
        details,
        reader->caller,
        reader->options.parent,
        draft->fate,
        draft->priority,
        system_symbol(reader, SYMBOL_USER_DATA),
        fault,
    };
    g_autoptr(Ticket) ticket = admit_job(reader->jcl, &arrival, error);
    if (!ticket)
        return false;
    reader->previous_job = draft->job->key;
    clear_draft(draft);
    reader->options.submitted(reader->options.context, ticket);
    return true;
}

static bool purge(struct reader *reader, GError **error)
{
    int64_t previous = reader->previous_job;

    reader->previous_job = 0;
    if (reader->draft.job) {
        discard_draft(reader);
    } else if (previous) {
        jcl_cancel(reader->jcl, previous, NULL);
        job_purge(reader->jcl->spool, previous, NULL);
    }
    return store_sync(reader->jcl->spool->store, error);
}

/* ---- A job's start ---- */

static bool check_ancestry(const struct ticket *parent, GError **error)
{
    if (parent && parent->generation >= MOST_GENERATIONS)
        return fail(error, FANFOLD_LIMIT,
                    "jobs that submit jobs have reached the limit of %d generations: see whether "
                    "one submits itself",
                    MOST_GENERATIONS);
    if (parent && parent->generation > 0 && ++*parent->descendants > MOST_DESCENDANTS)
        return fail(error, FANFOLD_LIMIT,
                    "jobs that were submitted by jobs have reached the limit of %d further jobs: "
                    "see whether one submits itself",
                    MOST_DESCENDANTS);
    return true;
}

static bool begin_job(struct reader *reader, const char *written_name, GError **error)
{
    const struct reader_settings *settings = &reader->jcl->settings->reader;
    enum job_type type = reader->options.type;
    g_autofree char *name = text_to_name(written_name, "NONAME");
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    struct draft *draft = &reader->draft;
    struct job model = {
        .type = type,
        .name = name,
        .owner = reader->caller->name,
        .origin = (char *)JCL_ORIGIN,
        .class = type == JOB_BATCH ? settings->class
                 : type == JOB_TSO ? CLASS_TSO
                                   : CLASS_STARTED_TASK,
        .state = JOB_INPUT,
        .recovery = JOB_DISCARD,
    };

    reader->found = true;
    if (type == JOB_BATCH && !settings->batch)
        return fail(error, FANFOLD_DENIED,
                    "the internal reader takes no batch jobs: it has BATCH=NO");
    if (!check_ancestry(reader->options.parent, error) ||
        !(draft->job = jobs_create(reader->jcl->spool, &model, error)))
        return false;

    draft->first_line = reader->line;
    draft->priority = reader->next_priority;
    reader->next_priority = -1;
    fanfold_attrs_set(attrs, "DDNAME", "JESJCLIN");
    fanfold_attrs_set(attrs, "DSNAME", "JESJCLIN");
    fanfold_attrs_set(attrs, "STEPNAME", "JES2");
    draft->deck = writer_open(reader->jcl->spool, draft->job->key, attrs, WRITER_INPUT, error);
    return draft->deck != NULL;
}

/* ---- The stream ---- */

static void take_symbols(struct reader *reader)
{
    struct draft *draft = &reader->draft;

    if (draft->job && draft->symbols != reader->symbols) {
        g_clear_pointer(&draft->symbols, g_hash_table_unref);
        draft->symbols = g_hash_table_ref(reader->symbols);
    }
}

static bool take_card(void *context, enum card_role role, const char *job_name, const char *text,
                      size_t length, GError **error)
{
    struct reader *reader = context;
    struct draft *draft = &reader->draft;

    if (role == CARD_JOB && (!submit(reader, error) || !begin_job(reader, job_name, error)))
        return false;
    if (!draft->job)
        return true;
    take_symbols(reader);
    if (!writer_put(draft->deck, text, length, error))
        return false;
    if (role != CARD_DATA)
        return end_data(draft, error);
    return !draft->sysin ||
           sysin_put(draft->sysin, reader->record, reader->length, reader->text, error);
}

static bool take_control(struct reader *reader, const struct jcl_statement *statement,
                         GError **error)
{
    const char *verb = statement->operation;
    long priority;

    if (g_str_equal(verb, "PURGE"))
        return purge(reader, error);
    if (g_str_equal(verb, "PRIORITY")) {
        g_autofree char *word =
            g_strndup(statement->operands->str, strcspn(statement->operands->str, " "));
        reader->next_priority = operand_number(word, 0, 15, &priority, NULL) ? (int)priority : -1;
    } else if (g_str_equal(verb, "SCAN") || g_str_equal(verb, "DEL")) {
        reader->draft.fate = *verb == 'S' ? ARRIVAL_SCAN : ARRIVAL_DELETE;
    }
    return (!g_str_equal(verb, "EOF") && !g_str_equal(verb, "DEL")) || submit(reader, error);
}

static void remember_name(char **kept, const char *name)
{
    const char *period = strrchr(name, '.');

    g_free(*kept);
    *kept = g_strdup(period ? period + 1 : name);
}

static bool take_statement(void *context, struct jcl_statement *statement, GError **error)
{
    struct reader *reader = context;
    struct draft *draft = &reader->draft;

    if (statement->kind == JCL_CONTROL) {
        bool taken = take_control(reader, statement, error);
        if (!draft->job)
            draft->fate = ARRIVAL_RUN;
        return taken;
    }
    if (!draft->job)
        return true;

    draft->past_null |= statement->kind == JCL_NULL;
    if (jcl_statement_is(statement, JCL_STATEMENT, "EXEC"))
        remember_name(&draft->stepname, statement->name);
    if (jcl_statement_is(statement, JCL_STATEMENT, "DD") && (*statement->name || !draft->ddname))
        remember_name(&draft->ddname, statement->name);
    if (!statement->has_data || draft->past_null)
        return true;
    if (!end_data(draft, error))
        return false;
    draft->sysin = sysin_open(reader->jcl->spool, draft->job->key, draft->stepname, draft->ddname,
                              reader->codepage, reader->cards, error);
    return draft->sysin != NULL;
}

static bool abandon(struct reader *reader)
{
    discard_draft(reader);
    reader->options.submitted(reader->options.context, NULL);
    return false;
}

bool reader_put(struct reader *reader, const void *record, size_t length, GError **error)
{
    reader->line++;
    reader->record = record;
    reader->length = length;
    records_decode(reader->codepage, record, length, reader->text);

    if (length > FANFOLD_READER_MOST_RECORD_BYTES) {
        error_set(error, FANFOLD_LIMIT,
                  "record %u is longer than the 32,760 bytes that the reader takes: split it",
                  reader->line);
        abandon(reader);
        /* The scanner still counts the line. */
        scanner_put(reader->scanner, "", 0, NULL);
        return false;
    }
    return scanner_put(reader->scanner, reader->text->str, reader->text->len, error) ||
           abandon(reader);
}

static bool begin_records(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct reader *reader = context;

    reader->codepage = records_codepage(attrs);
    reader->cards = attrs_get_or(attrs, "RECFM", "")[0] != 'V';
    return true;
}

static bool take_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct reader *reader = context;

    if (length <= FANFOLD_READER_MOST_RECORD_BYTES)
        return reader_put(reader, data, length, error);
    /* It costs its own job, and not the rest of the file. */
    reader_put(reader, data, length, reader->skipped ? NULL : &reader->skipped);
    return true;
}

const struct input_sink reader_sink = {begin_records, take_record};

struct fanfold_attrs *reader_hints(const struct fanfold_attrs *attrs)
{
    struct fanfold_attrs *hints = fanfold_attrs_copy(attrs);

    fanfold_attrs_set(hints, "CC", "NONE");
    fanfold_attrs_set(hints, "DATATYPE", "LINE");
    return hints;
}

bool reader_finish(struct reader *reader, GError **error)
{
    return (scanner_end(reader->scanner, error) && submit(reader, error)) || abandon(reader);
}

bool reader_end_job(struct reader *reader, GError **error)
{
    take_symbols(reader);
    return reader_finish(reader, error);
}

void reader_drop_job(struct reader *reader)
{
    abandon(reader);
    scanner_end(reader->scanner, NULL);
}

bool reader_check_file(struct reader *reader, GError **error)
{
    bool found = reader->found;

    reader->found = false;
    if (reader->skipped) {
        g_prefix_error(&reader->skipped, "%s: a job was not submitted: ", reader->options.name);
        g_propagate_error(error, g_steal_pointer(&reader->skipped));
        return false;
    }
    return found || fail(error, FANFOLD_BAD_DATA,
                         "%s has no JOB statement: start the job with a line such as //MYJOB JOB",
                         reader->options.name);
}

/* ---- The reader ---- */

void reader_set_symbols(struct reader *reader, GHashTable *symbols)
{
    g_hash_table_unref(reader->symbols);
    reader->symbols = g_hash_table_ref(symbols);
}

static bool check_symbols(GHashTable *symbols, GError **error)
{
    GHashTableIter iterator;
    void *key, *value;

    g_hash_table_iter_init(&iterator, symbols);
    while (g_hash_table_iter_next(&iterator, &key, &value)) {
        if (g_str_equal(key, SYMBOL_USER_DATA)) {
            if (!symbol_is_user_data(value))
                return fail(
                    error, FANFOLD_INVALID,
                    "%s takes up to 32 of A-Z, 0-9, @, #, $ and _, with no digit or _ first",
                    SYMBOL_USER_DATA);
        } else if (g_str_equal(key, SYMBOL_NOTIFY) ? strlen(value) > FANFOLD_SYMBOL_MOST_VALUE
                                                   : !symbol_fits_jcl(key, value)) {
            return fail(
                error, FANFOLD_INVALID,
                "symbol %.40s: a name is 1 to 8 of A-Z, 0-9, @, # and $, and a value is one "
                "line of up to 255 characters (4,096 bytes for %s)",
                (char *)key, SYMBOL_NOTIFY);
        }
    }
    return true;
}

struct reader *reader_open(struct jcl *jcl, const struct caller *caller,
                           const struct reader_options *options, GError **error)
{
    static const struct scanner_sink sink = {take_card, take_statement};

    if (options->msgclass && !strchr(JOB_CLASSES, options->msgclass)) {
        error_set(error, FANFOLD_INVALID, "a message class is one of A-Z and 0-9");
        return NULL;
    }
    if ((options->symbols && !check_symbols(options->symbols, error)) ||
        (options->type == JOB_STARTED_TASK &&
         !access_check_operator(jcl->server->access, caller, "start a task", error)))
        return NULL;

    struct reader *reader = g_new(struct reader, 1);
    *reader = (struct reader){jcl,
                              caller,
                              *options,
                              scanner_new(&sink, reader, 1),
                              .symbols = symbols_new(),
                              .text = g_string_new(NULL),
                              .next_priority = -1};
    reader->options.name = text_printable(options->name ? options->name : "INTRDR", -1);
    reader->options.symlist = g_strdup(options->symlist);
    reader->options.symbols = symbols_new();
    symbols_set_all(reader->options.symbols, options->symbols);
    if (options->parent)
        ticket_ref(options->parent);
    begin_records(reader, options->attrs, NULL);
    return reader;
}

void reader_free(struct reader *reader)
{
    discard_draft(reader);
    scanner_free(reader->scanner);
    g_free((char *)reader->options.name);
    g_free((char *)reader->options.symlist);
    g_hash_table_unref(reader->options.symbols);
    g_clear_pointer(&reader->options.parent, ticket_unref);
    g_hash_table_unref(reader->symbols);
    g_string_free(reader->text, true);
    g_clear_error(&reader->skipped);
    g_free(reader);
}
