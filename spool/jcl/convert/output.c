/* OUTPUT statements, and which of them a data set prints by. */
#include "spool/jcl/convert/interpret.h"

#define MOST_STATEMENTS 128  /* for one data set */
#define MOST_INSTANCES 50000 /* in a job */

/* Besides the output attributes of the table. From AFPPARMS on they are kept for drivers. */
static const char output_keywords[] =
    "DEFAULT JESDS MERGE AFPPARMS AFPSTATS COLORMAP COMPACT COMSETUP COPYCNT DPAGELBL FORMLEN "
    "FSSDATA MAILBCC MAILCC MAILFILE MAILFROM MAILTO OFFSETXB OFFSETXF OFFSETYB OFFSETYF OVERLAYB "
    "OVERLAYF OVFL PIMSG PORTNO PRTATTRS PRTERROR PRTOPTNS PRTQUEUE REPLYTO RESFMT RETAINF RETAINS "
    "RETRYL RETRYT SYSAREA THRESHLD USERLIB USERPATH";

static bool is_yes(struct plan *plan, const struct parameter *parameter)
{
    return parameter_choice(plan, parameter, parameter->value, "NO N YES Y") >= 2;
}

static void read_jesds(struct plan *plan, struct output_statement *output,
                       const struct parameter *parameter)
{
    int choice = parameter_choice(plan, parameter, parameter->value, "LOG JCL MSG ALL");

    if (output->step)
        parameter_refuse(plan, parameter, "put this statement before the first EXEC");
    else if (choice >= 0)
        output->jes_datasets = choice == JES_DATASETS ? (1U << JES_DATASETS) - 1 : 1U << choice;
}

void interpret_output(struct plan *plan, struct output_statement *output)
{
    bool merge = false;

    for (unsigned i = 0; i < output->parameters->len; i++) {
        const struct parameter *parameter = parameters_at(output->parameters, i);
        const char *key = parameter->key, *value = parameter->value;
        const struct fanfold_attr_info *info = key ? fanfold_attr_find(key) : NULL;

        if (!*value)
            continue;
        if (info && info->scope == FANFOLD_ATTR_OUTPUT) {
            if (g_str_equal(key, "CLASS") && is_among(value, "* $"))
                fanfold_attrs_set(output->attrs, key, (const char[]){plan->msgclass, '\0'});
            else
                parameter_set_attribute(plan, parameter, output->attrs, key, value);
        } else if (!key || !is_among(key, output_keywords)) {
            parameter_unknown(plan, parameter, output_keywords, true);
        } else if (g_str_equal(key, "DEFAULT")) {
            output->is_default = is_yes(plan, parameter);
        } else if (g_str_equal(key, "MERGE")) {
            merge = is_yes(plan, parameter);
        } else if (g_str_equal(key, "JESDS")) {
            read_jesds(plan, output, parameter);
        } else {
            g_autofree char *text = parameter_text(parameter);
            if (fanfold_attrs_set_any(output->attrs, key, text) != FANFOLD_OK)
                parameter_refuse(plan, parameter, fanfold_error_message());
        }
    }
    if (merge) {
        struct fanfold_attrs *defaults = fanfold_attrs_copy(output->attrs);
        fanfold_attrs_fill(defaults, plan->defaults);
        fanfold_attrs_free(plan->defaults);
        plan->defaults = defaults;
    }
}

/* ---- Instances ---- */

static GPtrArray *new_instances(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)fanfold_attrs_free);
}

static void add_instance(GPtrArray *instances, const struct fanfold_attrs *attrs)
{
    /* One too many is enough for the error. */
    if (instances->len <= MOST_STATEMENTS)
        g_ptr_array_add(instances, attrs ? fanfold_attrs_copy(attrs) : fanfold_attrs_new());
}

static bool check_instances(struct plan *plan, const struct place *place, unsigned count)
{
    if (plan->instances > MOST_INSTANCES)
        return false;
    plan->instances += (size_t)count * plan->copies;
    if (count > MOST_STATEMENTS)
        return plan_error(plan, place,
                          "IEF240I TOO MANY OUTPUT STATEMENTS: a data set prints by 128 OUTPUT "
                          "statements at most");
    return plan->instances <= MOST_INSTANCES ||
           plan_error(plan, place,
                      "IEFC602I THE JOB IS TOO LARGE: the limit is 50,000 SYSOUT data sets, each "
                      "counted for its OUTPUT statements and the job's copies; split the job");
}

/* Fills in the job's defaults, and gives each further copy of the job a group of its own. */
static GPtrArray *complete(struct plan *plan, const struct place *place, GPtrArray *instances)
{
    if (instances->len == 0)
        add_instance(instances, NULL);
    if (!check_instances(plan, place, instances->len)) {
        g_ptr_array_set_size(instances, 1);
        return instances;
    }

    unsigned count = instances->len;
    for (unsigned i = 0; i < count; i++) {
        fanfold_attrs_fill(instances->pdata[i], plan->defaults);
        if (!fanfold_attrs_get(instances->pdata[i], "CLASS"))
            fanfold_attrs_set(instances->pdata[i], "CLASS", (const char[]){plan->msgclass, '\0'});
    }
    for (unsigned copy = 2; copy <= plan->copies; copy++) {
        g_autofree char *group = g_strdup_printf("COPY%u", copy);

        for (unsigned i = 0; i < count; i++) {
            struct fanfold_attrs *attrs = fanfold_attrs_copy(instances->pdata[i]);
            fanfold_attrs_set(attrs, "GROUPID", group);
            g_ptr_array_add(instances, attrs);
        }
    }
    return instances;
}

static const struct output_statement *find_output(GPtrArray *outputs, const char *name)
{
    for (unsigned i = 0; i < outputs->len; i++)
        if (g_str_equal(((struct output_statement *)outputs->pdata[i])->name, name))
            return outputs->pdata[i];
    return NULL;
}

/* *.NAME, *.STEP.NAME or *.STEP.PROCSTEP.NAME */
static const struct output_statement *follow_reference(struct plan *plan, const struct step *step,
                                                       const char *reference)
{
    if (!g_str_has_prefix(reference, "*."))
        return NULL;

    g_autofree char *path = g_strdup(reference + 2);
    char *period = strrchr(path, '.');
    if (!period) {
        const struct output_statement *own = find_output(step->outputs, path);
        return own ? own : find_output(plan->outputs, path);
    }

    struct plan_view view = {plan, {step->scope.steps_before + 1, step->scope.call}};
    unsigned first, last;
    *period = '\0';
    if (!plan_history(&view, NULL).find(&view, path, &first, &last))
        return NULL;
    return find_output(((struct step *)plan->steps->pdata[last])->outputs, period + 1);
}

/* An OUTPUT statement counts from where it stands. Overrides of a procedure have no such order. */
static bool comes_first(const struct output_statement *output, const struct dd *dd)
{
    return !output->step || output->statement < dd->place.statement ||
           output->step->scope.call != 0;
}

static void add_defaults(GPtrArray *instances, GPtrArray *outputs, const struct dd *dd)
{
    for (unsigned i = 0; i < outputs->len; i++) {
        const struct output_statement *output = outputs->pdata[i];
        if (output->is_default && comes_first(output, dd))
            add_instance(instances, output->attrs);
    }
}

GPtrArray *choose_outputs(struct plan *plan, const struct step *step, const struct dd *dd,
                          const char *code)
{
    const struct parameter *references = parameters_get(dd->parameters, "OUTPUT");
    g_auto(GStrv) names = references ? parameter_items(plan, references, 0) : NULL;
    GPtrArray *instances = new_instances();

    if (plan->instances > MOST_INSTANCES)
        return complete(plan, &dd->place, instances);
    for (unsigned i = 0; names && names[i] && i <= MOST_STATEMENTS; i++) {
        const struct output_statement *output = follow_reference(plan, step, names[i]);

        if (output && comes_first(output, dd))
            add_instance(instances, output->attrs);
        else
            plan_error(plan, &references->place,
                       "IEF645I INVALID REFERBACK %s: name an earlier OUTPUT statement, as *.NAME "
                       "or *.STEP.NAME",
                       names[i]);
    }
    if (instances->len == 0)
        add_defaults(instances, step->outputs, dd);
    if (instances->len == 0)
        add_defaults(instances, plan->outputs, dd);
    if (instances->len == 0 && code)
        add_instance(instances, g_hash_table_lookup(plan->output_codes, code));
    return complete(plan, &dd->place, instances);
}

void choose_jes_outputs(struct plan *plan)
{
    for (int dataset = 0; dataset < JES_DATASETS; dataset++) {
        GPtrArray *instances = new_instances();

        for (unsigned i = 0; i < plan->outputs->len; i++) {
            const struct output_statement *output = plan->outputs->pdata[i];
            if (output->jes_datasets & 1U << dataset)
                add_instance(instances, output->attrs);
        }
        plan->jes_outputs[dataset] = complete(plan, &plan->place, instances);
        for (unsigned i = 0; dataset == JES_LOG && plan->no_log && i < instances->len; i++)
            fanfold_attrs_set(instances->pdata[i], "OUTDISP", "(PURGE,WRITE)");
    }
}
