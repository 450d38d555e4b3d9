/* The converter: walks a deck's statements, through its procedures and INCLUDE groups. */
#include "spool/jcl/convert/convert.h"

#include "lib/text.h"
#include "spool/jcl/convert/branches.h"
#include "spool/jcl/convert/interpret.h"
#include "spool/jcl/convert/members.h"
#include "spool/jcl/convert/overrides.h"

#define MOST_NESTING 15
#define MOST_BYTES ((size_t)64 * 1024 * 1024)
#define MOST_PARAMETERS 1000000

/* A run of statements: a deck, a procedure or an INCLUDE group. */
struct passage {
    const struct source *source;
    unsigned at, end;
    const char *prefix;
};

/* The job, or one call of a procedure. */
struct frame {
    const char *name, *caller; /* of the job's own EXEC statement, and of the nearest */
    unsigned call, depth;
    struct target target;
    struct choice *choice_outside;
};

struct converter {
    struct plan *plan;
    struct values *values;
    GHashTable *procedures; /* in-stream: a name to its struct passage */
    struct members *members;

    struct frame *frame;
    struct passage *passage;
    struct branches branches;

    unsigned statements, cards, calls, includes;
    bool stopped; /* at a limit, or at the null statement */
};

static void walk(struct converter *converter, struct passage *passage);

static const struct source_item *item_at(const struct passage *passage, unsigned index)
{
    return &g_array_index(passage->source->items, struct source_item, index);
}

static void stop(struct converter *converter, const struct reading *reading, const char *message)
{
    reading_refuse(reading, message);
    converter->stopped = true;
}

static struct scope scope_here(const struct converter *converter)
{
    return (struct scope){converter->plan->steps->len, converter->frame->call};
}

/* ---- Libraries ---- */

static bool open_member(struct converter *converter, const struct parameter *name, const char *kind,
                        struct passage *passage)
{
    const struct source *source = members_find(converter->members, name, kind);

    if (source)
        *passage = (struct passage){source, 0, source->items->len, FROM_LIBRARY};
    return source != NULL;
}

static void read_jcllib(struct converter *converter, struct reading *reading)
{
    members_read_jcllib(converter->members, reading);
}

static void read_include(struct converter *converter, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);
    const struct parameter *member = parameters_get(parameters, "MEMBER");
    struct passage group;

    if (!member) {
        reading_refuse(reading, "IEFC632I INCLUDE NAMES NO MEMBER: add MEMBER=name");
    } else if (converter->includes == MOST_NESTING) {
        stop(converter, reading,
             "IEFC005I INCLUDE GROUPS NEST MORE THAN 15 DEEP, WHICH IS THE LIMIT: see whether one "
             "includes itself");
    } else if (open_member(converter, member, "INCLUDE GROUP", &group)) {
        converter->includes++;
        walk(converter, &group);
        converter->includes--;
    }
}

/* ---- Procedures ---- */

static void define_procedure(struct converter *converter, struct reading *reading)
{
    struct passage *deck = converter->passage;
    struct passage procedure = {deck->source, deck->at - 1, deck->at, FROM_DECK_PROCEDURE};
    struct reading inner = *reading;
    bool ended = false;

    for (; !ended && deck->at < deck->end; deck->at++) {
        inner.statement = item_at(deck, deck->at)->statement;
        if (inner.statement->kind == JCL_NULL)
            break;
        ended = jcl_statement_is(inner.statement, JCL_STATEMENT, "PEND");
        procedure.end += !ended;
        reading_list(&inner, deck->prefix, false);
    }
    if (!ended) {
        struct place place = reading_operation_place(reading);
        plan_warn(converter->plan, &place,
                  "IEFC601I PEND GENERATED: the rest of the job is part of this procedure; end it "
                  "with // PEND");
    }
    if (!is_jcl_name(reading->statement->name))
        reading_refuse(reading,
                       "IEFC662I INVALID LABEL: an in-stream PROC needs a name, from column 3");
    else if (!g_hash_table_contains(converter->procedures, reading->statement->name))
        g_hash_table_insert(converter->procedures, reading->statement->name,
                            g_memdup2(&procedure, sizeof procedure));
}

static void read_proc(struct converter *converter, struct reading *reading)
{
    if (converter->frame->depth == 0) {
        define_procedure(converter, reading);
        return;
    }
    if (converter->frame->target.step) {
        reading_refuse(reading,
                       "IEFC019I MISPLACED PROC STATEMENT: end the procedure before it with PEND");
        return;
    }

    /* One by one, so that a default may be made of the one before it. */
    g_autoptr(GArray) defaults = reading_parameters(reading, false);
    for (unsigned i = 0; i < defaults->len; i++) {
        reading_substitute_value(reading, parameters_at(defaults, i));
        values_give(converter->values, parameters_at(defaults, i), true);
    }
}

static void read_pend(struct converter *converter, struct reading *reading)
{
    if (converter->frame->depth == 0)
        reading_refuse(reading,
                       "IEFC019I MISPLACED PEND STATEMENT: no PROC comes before it; take it out");
    else
        converter->passage->at = converter->passage->end;
}

static void expand(struct converter *converter, const char *name, struct passage *procedure,
                   GArray *parameters)
{
    struct frame *outer = converter->frame;
    struct frame frame = {outer->depth ? outer->name : name, name, ++converter->calls,
                          outer->depth + 1, .choice_outside = converter->branches.choice};

    values_enter(converter->values);
    for (unsigned i = 1; i < parameters->len; i++) {
        const struct parameter *parameter = parameters_at(parameters, i);
        if (parameter->key ? !is_step_keyword(parameter->key) : *parameter->value)
            values_give(converter->values, parameter, false);
    }
    converter->frame = &frame;
    walk(converter, procedure);
    branches_close(&converter->branches, converter->plan, frame.choice_outside);
    converter->frame = outer;
    values_leave(converter->values);
}

static void call_procedure(struct converter *converter, struct reading *reading, const char *name,
                           GArray *parameters)
{
    struct plan *plan = converter->plan;
    struct target *target = &converter->frame->target;
    const struct parameter *called = parameters_at(parameters, 0);
    const struct passage *defined = g_hash_table_lookup(converter->procedures, called->value);
    struct passage procedure = defined ? *defined : (struct passage){0};

    *target = (struct target){.overriding = true, .first = plan->steps->len};
    if (converter->frame->depth == MOST_NESTING) {
        stop(converter, reading,
             "IEFC005I PROCEDURES NEST MORE THAN 15 DEEP, WHICH IS THE LIMIT: see whether one "
             "calls itself");
    } else if (defined || open_member(converter, called, "PROCEDURE", &procedure)) {
        if (plan->notes->len < MOST_STEPS * CARD_WIDTH)
            g_string_append_printf(
                plan->notes, "%9u IEFC001I PROCEDURE %s WAS EXPANDED USING %s\n", reading->number,
                called->value, defined ? "INSTREAM PROCEDURE DEFINITION" : procedure.source->name);
        expand(converter, name, &procedure, parameters);
        if (plan->steps->len == target->first && plan->errors == 0)
            reading_refuse(reading,
                           "IEFC607I THE PROCEDURE HAS NO STEPS: give it an EXEC statement");
    }

    target->end = plan->steps->len;
    target->step = target->first < target->end ? plan->steps->pdata[target->first] : NULL;
    for (unsigned i = 1; i < parameters->len; i++) {
        const struct parameter *parameter = parameters_at(parameters, i);
        if (parameter->key && is_among(parameter->key, "PGM PROC"))
            parameter_refuse(plan, parameter, "a step has a program or a procedure, and not both");
        else if (parameter->key && is_step_keyword(parameter->key))
            target_override_exec(target, plan, parameter);
    }
}

/* ---- Steps ---- */

static void add_step(struct converter *converter, struct reading *reading, const char *name,
                     GArray *parameters)
{
    struct frame *frame = converter->frame;
    struct step *step = plan_add_step(converter->plan);

    step->name = frame->depth ? frame->name : name;
    step->procstep = frame->depth ? name : "";
    step->caller = frame->caller;
    step->place = reading_name_place(reading);
    step->scope.call = frame->call;
    step->choice = converter->branches.choice;
    step->in_then = converter->branches.in_then;
    step->exports = converter->plan->exports->len;
    step->parameters = g_array_ref(parameters);
    frame->target = (struct target){step};
}

static void read_exec(struct converter *converter, struct reading *reading)
{
    unsigned errors = converter->plan->errors;
    g_autoptr(GArray) parameters = reading_parameters(reading, true);
    const char *name = plan_keep(converter->plan, reading->statement->name);
    const struct parameter *first = parameters->len ? parameters_at(parameters, 0) : NULL;

    if (converter->plan->steps->len == MOST_STEPS) {
        stop(converter, reading,
             "IEFC602I EXCESSIVE NUMBER OF EXECUTE STATEMENTS: the limit is 255 steps; split the "
             "job");
    } else if (first && *first->value && (!first->key || g_str_equal(first->key, "PROC"))) {
        call_procedure(converter, reading, name, parameters);
    } else if (parameters_get(parameters, "PGM")) {
        add_step(converter, reading, name, parameters);
    } else {
        if (!reading->statement->fault && converter->plan->errors == errors)
            reading_refuse(
                reading,
                "IEFC632I EXEC NAMES NOTHING TO RUN: start with PGM=name or a procedure's name");
        /* The DDs that follow are passed over, so that one fault gives one message. */
        converter->frame->target = (struct target){.overriding = true};
    }
}

static void read_dd(struct converter *converter, struct reading *reading)
{
    struct target *target = &converter->frame->target;

    target_add_dd(target, reading);
    if (target->step && !target->overriding)
        target->step->exports = converter->plan->exports->len;
}

static void read_output(struct converter *converter, struct reading *reading)
{
    target_add_output(&converter->frame->target, reading);
}

/* ---- IF ---- */

static void read_if(struct converter *converter, struct reading *reading)
{
    converter->stopped |= !branches_if(&converter->branches, reading, scope_here(converter));
}

static void read_else(struct converter *converter, struct reading *reading)
{
    branches_else(&converter->branches, reading, converter->frame->choice_outside);
}

static void read_endif(struct converter *converter, struct reading *reading)
{
    branches_endif(&converter->branches, reading, converter->frame->choice_outside);
}

/* ---- The other statements ---- */

static void read_job(struct converter *converter, struct reading *reading)
{
    if (reading->number > 1) {
        reading_refuse(reading,
                       "IEFC019I MISPLACED JOB STATEMENT: a procedure or INCLUDE group has none");
        return;
    }

    g_autoptr(GArray) parameters = reading_parameters(reading, true);
    if (!*reading->statement->name)
        reading_refuse(reading, "IEFC662I THE JOB HAS NO NAME: put one in column 3");
    interpret_job(converter->plan, parameters);
}

static void read_set(struct converter *converter, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);

    for (unsigned i = 0; i < parameters->len; i++)
        values_set(converter->values, parameters_at(parameters, i));
}

static void read_export(struct converter *converter, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);

    for (unsigned i = 0; i < parameters->len; i++) {
        const struct parameter *parameter = parameters_at(parameters, i);
        if (g_strcmp0(parameter->key, "SYMLIST") == 0)
            values_export(converter->values, parameter);
        else
            parameter_unknown(converter->plan, parameter, "SYMLIST", false);
    }
}

static void read_ignored(struct converter *converter, struct reading *reading)
{
    struct place place = reading_operation_place(reading);

    plan_warn(converter->plan, &place, "IEFC165I %s IS IGNORED: it has no effect here",
              reading->statement->operation);
}

static void read_unknown(struct converter *converter, struct reading *reading)
{
    const struct jcl_statement *statement = reading->statement;
    g_autofree char *upper = g_ascii_strup(statement->operation, -1);
    const char *nearest = text_nearest(upper, jcl_operations);
    g_autofree char *mend =
        g_strv_contains(jcl_operations, upper) ? g_strdup("write JCL in capitals")
        : strchr(upper, '=')
            ? g_strdup("if it continues the card before, end that one with a comma")
        : nearest
            ? g_strdup_printf("did you mean %s?", nearest)
            : g_strdup("write //NAME, a blank and JOB, EXEC, DD...; a comment starts with //*");
    struct place place = reading_operation_place(reading);

    plan_error(converter->plan, &place, "IEFC605I UNIDENTIFIED OPERATION FIELD '%s': %s",
               statement->operation, mend);
}

static const struct operation {
    const char *name;
    void (*read)(struct converter *converter, struct reading *reading);
    bool checks_name; /* by itself */
} operations[] = {
    {"DD", read_dd, true},
    {"OUTPUT", read_output, true},
    {"EXEC", read_exec},
    {"JOB", read_job},
    {"SET", read_set},
    {"EXPORT", read_export},
    {"PROC", read_proc},
    {"PEND", read_pend},
    {"IF", read_if},
    {"ELSE", read_else},
    {"ENDIF", read_endif},
    {"INCLUDE", read_include},
    {"JCLLIB", read_jcllib},
    {"COMMAND", read_ignored},
    {"CNTL", read_ignored},
    {"ENDCNTL", read_ignored},
    {"PRINTDEV", read_ignored},
    {NULL, read_unknown, true},
};

/* ---- The walk ---- */

static void read_statement(struct converter *converter, struct reading *reading)
{
    const struct jcl_statement *statement = reading->statement;
    const struct operation *operation = operations;

    while (operation->name && !g_str_equal(operation->name, statement->operation))
        operation++;
    if (!operation->checks_name && *statement->name && !is_jcl_name(statement->name)) {
        struct place place = reading_name_place(reading);
        plan_error(converter->plan, &place,
                   "IEFC662I INVALID LABEL: a name is 1 to 8 capitals, digits, @, # or $, with no "
                   "digit first");
    }
    if (statement->fault && operation->name) {
        struct place place = reading_place(reading, statement->fault_spot);
        plan_error(converter->plan, &place, "IEFC621I INCORRECT STATEMENT: %s", statement->fault);
    }
    operation->read(converter, reading);
}

static void read_null(struct converter *converter, struct reading *reading)
{
    const struct passage *passage = converter->passage;
    struct place place = reading_place(reading, (struct spot){0, 1});

    converter->stopped = true;
    for (unsigned i = passage->at; i < passage->end; i++) {
        const struct jcl_statement *statement = item_at(passage, i)->statement;
        if (jcl_statement_is(statement, JCL_STATEMENT, "EXEC")) {
            plan_warn(converter->plan, &place,
                      "IEFC601I // ALONE ENDS THE JOB: the steps after it are ignored");
            return;
        }
    }
}

/* Procedures and symbols let a small deck ask for any amount of memory. */
static void check_size(struct converter *converter, const struct reading *reading)
{
    const struct plan *plan = converter->plan;
    const char *limit = converter->cards > MOST_JCL_CARDS                   ? "250,000 cards"
                        : plan->parameters > MOST_PARAMETERS                ? "1,000,000 parameters"
                        : MAX(plan->listing->len, plan->bytes) > MOST_BYTES ? "64 MiB"
                                                                            : NULL;
    if (!limit || converter->stopped)
        return;

    g_autofree char *message =
        g_strdup_printf("IEFC602I THE JOB IS TOO LARGE: the limit is %s of JCL, with its "
                        "procedures and symbols; split the job",
                        limit);
    stop(converter, reading, message);
}

static void read_item(struct converter *converter, const struct source_item *item)
{
    const struct jcl_statement *statement = item->statement;
    const char *prefix = converter->passage->prefix;
    struct plan *plan = converter->plan;
    bool in_deck = g_str_equal(prefix, FROM_DECK), numbered = statement->kind == JCL_STATEMENT;
    g_auto(Reading) reading = {
        plan,
        converter->values,
        item,
        statement,
        g_string_chunk_insert_const(plan->texts, converter->passage->source->name),
        converter->statements += numbered,
        plan->list_statements == 1 || (plan->list_statements == 2 && in_deck),
    };

    if (!converter->plan->place.card)
        converter->plan->place = reading_operation_place(&reading);
    converter->cards += statement->cards->len;
    reading_list(&reading, prefix, numbered);

    if (numbered) {
        read_statement(converter, &reading);
    } else if (statement->kind == JCL_CONTROL && in_deck) {
        struct place place = reading_operation_place(&reading);
        interpret_control(plan, statement->operation, statement->operands->str, &place);
    } else if (statement->kind == JCL_NULL && in_deck) {
        read_null(converter, &reading);
    }
    check_size(converter, &reading);
}

static void walk(struct converter *converter, struct passage *passage)
{
    struct passage *outer = converter->passage;

    converter->passage = passage;
    while (passage->at < passage->end && !converter->stopped)
        read_item(converter, item_at(passage, passage->at++));
    converter->passage = outer;
}

static void check_step_name(struct converter *converter, const char *keyword, const char *name)
{
    struct plan_view view = {converter->plan, scope_here(converter)};
    unsigned first, last;

    if (name && !g_str_equal(name, "*") &&
        !plan_history(&view, NULL).find(&view, name, &first, &last))
        plan_error(
            converter->plan, &converter->plan->place,
            "IEF008I %s STEP %s NOT FOUND: name a step of this job, as STEP or STEP.PROCSTEP",
            keyword, name);
}

static void interpret(struct converter *converter)
{
    struct plan *plan = converter->plan;

    branches_close(&converter->branches, converter->plan, NULL);
    if (plan->steps->len == 0 && plan->errors == 0)
        plan_error(plan, &converter->plan->place,
                   "IEFC607I JOB HAS NO STEPS: add an EXEC statement");
    check_step_name(converter, "RESTART", plan->restart);
    check_step_name(converter, "JOBRC", plan->return_step);

    for (unsigned i = 0; i < plan->outputs->len; i++)
        interpret_output(plan, plan->outputs->pdata[i]);
    for (unsigned i = 0; i < plan->steps->len; i++)
        interpret_step(plan, plan->steps->pdata[i]);
    choose_jes_outputs(plan);
}

struct plan *convert_job(const struct conversion *conversion, int deck, GError **error)
{
    g_autoptr(Source) source =
        source_read_deck(conversion->deck_name, deck, conversion->first_line, error);

    if (!source)
        return NULL;
    if (source->items->len == 0) {
        error_set(error, FANFOLD_DAMAGED, "the job's JCL is missing from the spool");
        return NULL;
    }

    struct plan *plan = plan_new();
    g_autoptr(Values) values = values_new(plan, conversion->passed, conversion->system);
    g_autoptr(GHashTable) procedures = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    g_autoptr(Members) members = members_new(conversion, plan);
    struct frame job = {"", ""};
    struct converter converter = {plan, values, procedures, members, .frame = &job};

    plan->class = conversion->class;
    plan->msgclass = conversion->msgclass;
    walk(&converter, &(struct passage){source, 0, source->items->len, FROM_DECK});
    interpret(&converter);
    return plan;
}
