/* The JOB statement, and the JES2 statements that go with it. */
#include "spool/jcl/convert/interpret.h"

#include "lib/operands.h"
#include "lib/symbols.h"

#define MOST_PRIORITY 15
#define MOST_LOG_LINES 999000000

static const char job_keywords[] =
    "CLASS MSGCLASS MSGLEVEL PRTY TYPRUN UJOBCORR NOTIFY COND RESTART TIME LINES JOBRC ADDRSPC "
    "BYTES CARDS CCSID DSENQSHR EMAIL GDGBIAS GROUP JESLOG MEMLIMIT PAGES PASSWORD PERFORM RD "
    "REGION REGIONX SCHENV SECLABEL SYSAFF SYSTEM USER";

static const struct {
    const char *keyword;
    unsigned unit, most;
} measures[MEASURES] = {
    [MEASURE_LINES] = {"LINES", 1000, 999999},
    [MEASURE_BYTES] = {"BYTES", 1000, 999999},
    [MEASURE_PAGES] = {"PAGES", 1, 99999999},
};

static void set_estimate(struct plan *plan, enum measure measure, uint64_t count)
{
    plan->estimates[measure].keyword = measures[measure].keyword;
    plan->estimates[measure].most = count * measures[measure].unit;
}

/* If the parameter is LINES, BYTES or PAGES. */
static void read_estimate(struct plan *plan, const struct parameter *parameter)
{
    for (enum measure measure = 0; parameter && measure < MEASURES; measure++) {
        if (!g_str_equal(parameter->key, measures[measure].keyword))
            continue;

        g_auto(GStrv) items = parameter_items(plan, parameter, 2);
        unsigned count;
        if (*items[0] &&
            parameter_number(plan, parameter, items[0], measures[measure].most, &count))
            set_estimate(plan, measure, count);
        if (*items[1])
            plan->estimates[measure].cancels =
                parameter_choice(plan, parameter, items[1], "WARNING CANCEL DUMP") > 0;
    }
}

/* ---- JOB ---- */

/* (account,room,time,lines,cards,forms,copies,log,linect). Sites put all sorts of things here, so
 * what does not fit is passed over, as JES2 does. */
static void read_account(struct plan *plan, const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 9);
    guint64 number;

    if (*items[0] && fanfold_attrs_set(plan->attrs, "ACCOUNT", items[0]) != FANFOLD_OK)
        parameter_refuse(plan, parameter, fanfold_error_message());
    if (*items[1])
        fanfold_attrs_set(plan->defaults, "ROOM", items[1]);
    if (g_ascii_string_to_unsigned(items[3], 10, 1, 9999, &number, NULL))
        set_estimate(plan, MEASURE_LINES, number);
    if (*items[5] && strlen(items[5]) <= 4)
        fanfold_attrs_set(plan->defaults, "FORMS", items[5]);
    if (g_ascii_string_to_unsigned(items[6], 10, 1, 255, &number, NULL))
        plan->copies = number;
    plan->no_log = g_str_equal(items[7], "N");
    if (*items[8])
        fanfold_attrs_set(plan->defaults, "LINECT", items[8]);
}

static void read_class(struct plan *plan, const struct parameter *parameter, char *class)
{
    const char *value = parameter->value;

    if ((g_ascii_isupper(*value) || g_ascii_isdigit(*value)) && !value[1])
        *class = *value;
    else
        parameter_refuse(plan, parameter, "a class is one of A-Z and 0-9");
}

static void read_msglevel(struct plan *plan, const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 2);
    unsigned messages = 1;

    if (*items[0])
        parameter_number(plan, parameter, items[0], 2, &plan->list_statements);
    if (*items[1])
        parameter_number(plan, parameter, items[1], 1, &messages);
    plan->list_allocations = messages;
}

/* (SPIN,n), (SPIN,nK) or (SPIN,nM). Its other forms have no effect. */
static void read_jeslog(struct plan *plan, const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 2);
    char *unit;
    const uint64_t count = g_ascii_strtoull(items[1], &unit, 10);
    const uint64_t scale = g_str_equal(unit, "K")   ? 1000
                           : g_str_equal(unit, "M") ? 1000000
                                                    : !*unit;

    if (parameter_choice(plan, parameter, items[0], "SPIN NOSPIN SUPPRESS") != 0 || !*items[1] ||
        strchr(items[1], ':'))
        return;
    if (count > 0 && scale > 0 && count <= MOST_LOG_LINES / scale)
        plan->log_lines = count * scale;
    else
        parameter_refuse(plan, parameter, "give 1 to 999M lines, as in (SPIN,5K)");
}

static void read_jobrc(struct plan *plan, const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 2);
    int choice = parameter_choice(plan, parameter, items[0], "MAXRC LASTRC STEP");

    plan->return_step = choice == 1 ? "*" : choice == 2 ? plan_keep(plan, items[1]) : NULL;
}

static void check_job_cond(struct plan *plan, const struct parameter *parameter)
{
    struct plan_view view = {plan};
    struct step_history history = plan_history(&view, NULL);
    g_autoptr(GError) error = NULL;
    bool runs;

    if (condition_cond(parameter->value, &history, false, &runs, &error))
        plan->cond = parameter->value;
    else
        parameter_refuse(plan, parameter, error->message);
}

void interpret_job(struct plan *plan, GArray *parameters)
{
    const struct parameter *parameter;
    unsigned number;

    for (unsigned i = 0; i < parameters->len; i++) {
        parameter = parameters_at(parameters, i);
        bool in_place = i == 0 || (i == 1 && !parameters_at(parameters, 0)->key);
        if (parameter->key ? !is_among(parameter->key, job_keywords)
                           : !in_place && *parameter->value)
            parameter_unknown(plan, parameter, job_keywords, false);
    }

    if ((parameter = parameters_positional(parameters, 0)))
        read_account(plan, parameter);
    if ((parameter = parameters_positional(parameters, 1)))
        parameter_set_attribute(plan, parameter, plan->attrs, "PROGRAMMER", parameter->value);
    if ((parameter = parameters_get(parameters, "CLASS")))
        read_class(plan, parameter, &plan->class);
    if ((parameter = parameters_get(parameters, "MSGCLASS")))
        read_class(plan, parameter, &plan->msgclass);
    if ((parameter = parameters_get(parameters, "MSGLEVEL")))
        read_msglevel(plan, parameter);
    if ((parameter = parameters_get(parameters, "PRTY")) &&
        parameter_number(plan, parameter, parameter->value, MOST_PRIORITY, &number))
        plan->priority = (int)number;
    if ((parameter = parameters_get(parameters, "TYPRUN")))
        plan->typrun = TYPRUN_HOLD + parameter_choice(plan, parameter, parameter->value,
                                                      "HOLD JCLHOLD SCAN COPY");
    if ((parameter = parameters_get(parameters, "NOTIFY")))
        plan->notify = parameter->value;
    if ((parameter = parameters_get(parameters, "COND")))
        check_job_cond(plan, parameter);
    if ((parameter = parameters_get(parameters, "TIME")))
        plan->seconds = parameter_time(plan, parameter);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        read_estimate(plan, parameters_get(parameters, measures[measure].keyword));
    if ((parameter = parameters_get(parameters, "JESLOG")))
        read_jeslog(plan, parameter);
    if ((parameter = parameters_get(parameters, "JOBRC")))
        read_jobrc(plan, parameter);

    if ((parameter = parameters_get(parameters, "RESTART"))) {
        g_auto(GStrv) items = parameter_items(plan, parameter, 1);
        plan->restart = g_str_equal(items[0], "*") ? NULL : plan_keep(plan, items[0]);
    }
    if ((parameter = parameters_get(parameters, "UJOBCORR"))) {
        g_autofree char *value = parameter_text(parameter);
        if (symbol_is_user_data(value))
            plan->user_data = plan_keep(plan, value);
        else
            parameter_refuse(plan, parameter,
                             "give up to 32 of A-Z, 0-9, @, #, $ and _, with no digit or _ first");
    }
}

/* ---- JES2 statements ---- */

/* The long form of a keyword, from a list such as "BURST B BYTES M". */
static const char *long_keyword(struct plan *plan, const char *keyword, const char *pairs)
{
    g_auto(GStrv) words = g_strsplit(pairs, " ", -1);

    for (unsigned i = 0; keyword && words[i]; i += 2)
        if (g_str_equal(words[i], keyword) || g_str_equal(words[i + 1], keyword))
            return plan_keep(plan, words[i]);
    return NULL;
}

/* The parameters at the start of `text`, with their long keywords. */
static GArray *read_parameters(struct plan *plan, const char *text, const struct place *verb,
                               const char *pairs)
{
    g_autofree char *field = g_strndup(text, strcspn(text, " "));
    const char *on_card = g_strrstr(verb->card, field);
    struct parameter parameter = {.place = *verb};
    unsigned column = on_card ? g_utf8_pointer_to_offset(verb->card, on_card) + 1 : verb->column;
    GArray *parameters = parameters_new();
    g_autoptr(GError) error = NULL;
    size_t offset = 0;
    g_autoptr(GPtrArray) operands = operands_parse(field, &offset, &error);

    parameter.place.column = column + offset;
    if (!operands)
        plan_error(plan, &parameter.place, "$HASP112 ILLEGAL JES2 STATEMENT: %s", error->message);
    for (unsigned i = 0; operands && i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];
        const char *keyword = operand->key ? operand->key : operand->value;

        parameter.key = long_keyword(plan, keyword, pairs);
        parameter.value = operand->key ? plan_keep(plan, operand->value) : "YES";
        parameter.place.column = column + operand->offset;
        if (parameter.key) {
            g_array_append_val(parameters, parameter);
        } else if (*keyword) {
            parameter.key = keyword;
            parameter_unknown(plan, &parameter, pairs, false);
        }
    }
    return parameters;
}

static void read_jobparm(struct plan *plan, const char *text, const struct place *place)
{
    g_autoptr(GArray) parameters =
        read_parameters(plan, text, place,
                        "BURST B BYTES M CARDS C COPIES N FORMS F LINECT K LINES L NOLOG J PAGES G "
                        "PROCLIB P RESTART E ROOM R SYSAFF S TIME T");
    unsigned number;

    for (unsigned i = 0; i < parameters->len; i++) {
        const struct parameter *parameter = parameters_at(parameters, i);
        const char *key = parameter->key, *value = parameter->value;

        if (is_among(key, "BURST FORMS LINECT ROOM"))
            parameter_set_attribute(plan, parameter, plan->defaults, key, value);
        else if (g_str_equal(key, "COPIES") &&
                 parameter_number(plan, parameter, value, 255, &number))
            plan->copies = MAX(number, 1);
        else if (g_str_equal(key, "NOLOG"))
            plan->no_log = true;
        else if (g_str_equal(key, "PROCLIB"))
            plan->proclib = value;
        else
            read_estimate(plan, parameter);
    }
}

static GStrv read_words(const char *text)
{
    return g_regex_split_simple(" +", text, 0, 0);
}

static void read_route(struct plan *plan, const char *text, const struct place *place)
{
    g_auto(GStrv) words = read_words(text);
    struct parameter parameter = {NULL, text, *place};

    if (g_strv_length(words) < 2 || !is_among(words[0], "PRINT PRT PUNCH PUN XEQ"))
        parameter_refuse(plan, &parameter, "write /*ROUTE PRINT and a destination");
    else if (is_among(words[0], "PRINT PRT"))
        parameter_set_attribute(plan, &parameter, plan->defaults, "DEST", words[1]);
}

/* COPYG, FLASHC and MODTRC are the second halves of COPIES, FLASH and MODIFY. */
static void add_second_half(struct plan *plan, const struct parameter *parameter,
                            struct fanfold_attrs *attrs, const char *name)
{
    const char *first = fanfold_attrs_item(attrs, name, 0);
    g_autofree char *value = g_strdup_printf("(%s,%s)", first ? first : "", parameter->value);

    parameter_set_attribute(plan, parameter, attrs, name, value);
}

static void read_output(struct plan *plan, const char *text, const struct place *place,
                        struct fanfold_attrs **last)
{
    static const char *const halves[][2] = {
        {"COPYG", "COPIES"}, {"FLASHC", "FLASH"}, {"MODTRC", "MODIFY"}};
    g_auto(GStrv) words = read_words(text);

    if (g_strv_length(words) < 2 || strlen(words[0]) > 4 || (*text == '*' && !*last)) {
        parameter_refuse(plan, &(struct parameter){NULL, text, *place},
                         "write /*OUTPUT, a code of 1 to 4 characters, a blank and keywords");
        return;
    }
    if (*text != '*') {
        /* The first statement with a code counts. Later ones are filed where no DD looks. */
        g_autofree char *code = g_hash_table_contains(plan->output_codes, words[0])
                                    ? g_strdup_printf("line %u", place->line)
                                    : g_strdup(words[0]);
        *last = fanfold_attrs_new();
        g_hash_table_insert(plan->output_codes, (char *)plan_keep(plan, code), *last);
    }

    g_autoptr(GArray) parameters = read_parameters(
        plan, words[1], place,
        "BURST B CHARS X CKPTLNS E CKPTPGS P COMPACT Z COPIES N COPYG G DEST D FCB C FLASH O "
        "FLASHC Q FORMS F INDEX I LINDEX L LINECT K MODIFY Y MODTRC M UCS T");
    for (unsigned i = 0; i < parameters->len; i++) {
        const struct parameter *parameter = parameters_at(parameters, i);
        const char *name = g_str_equal(parameter->key, "CKPTLNS")   ? "CKPTLINE"
                           : g_str_equal(parameter->key, "CKPTPGS") ? "CKPTPAGE"
                                                                    : parameter->key;
        if (fanfold_attr_find(name))
            parameter_set_attribute(plan, parameter, *last, name, parameter->value);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(halves); i++)
        if (parameters_get(parameters, halves[i][0]))
            add_second_half(plan, parameters_get(parameters, halves[i][0]), *last, halves[i][1]);
}

void interpret_control(struct plan *plan, const char *verb, const char *operands,
                       const struct place *place)
{
    if (g_str_equal(verb, "JOBPARM"))
        read_jobparm(plan, operands, place);
    else if (g_str_equal(verb, "ROUTE"))
        read_route(plan, operands, place);
    else if (g_str_equal(verb, "OUTPUT"))
        read_output(plan, operands, place, &plan->last_output_code);
    else if (g_str_equal(verb, "SETUP") && plan->typrun == TYPRUN_RUN)
        plan->typrun = TYPRUN_HOLD;
    else if (!is_among(verb, "EOF DEL SCAN PURGE PRIORITY SETUP MESSAGE NOTIFY NETACCT XEQ"))
        plan_warn(plan, place, "$HASP112 /*%s IS NO JES2 STATEMENT THAT RUNS HERE, AND IS IGNORED",
                  verb);
}
