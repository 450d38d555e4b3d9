/* A job's plan: its parts, its messages, and the names of its steps. */
#include "spool/jcl/convert/plan.h"

#define MOST_MESSAGES 100

static void free_array(GArray *array)
{
    if (array)
        g_array_unref(array);
}

static void free_dd(void *data)
{
    struct dd *dd = data;

    free_array(dd->parameters);
    g_clear_pointer(&dd->data.lines, g_ptr_array_unref);
    g_clear_pointer(&dd->outputs, g_ptr_array_unref);
    fanfold_attrs_free(dd->attrs);
    g_free(dd);
}

static void free_output(void *data)
{
    struct output_statement *output = data;

    free_array(output->parameters);
    fanfold_attrs_free(output->attrs);
    g_free(output);
}

static void free_step(void *data)
{
    struct step *step = data;

    free_array(step->parameters);
    g_ptr_array_unref(step->dds);
    g_ptr_array_unref(step->outputs);
    g_free(step);
}

struct plan *plan_new(void)
{
    struct plan *plan = g_new0(struct plan, 1);

    plan->priority = -1;
    plan->list_statements = 1;
    plan->list_allocations = true;
    plan->copies = 1;
    plan->attrs = fanfold_attrs_new();
    plan->defaults = fanfold_attrs_new();
    plan->steps = g_ptr_array_new_with_free_func(free_step);
    plan->outputs = g_ptr_array_new_with_free_func(free_output);
    plan->output_codes =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)fanfold_attrs_free);
    plan->exports = g_array_new(false, false, sizeof(struct exported));
    plan->listing = g_string_new(NULL);
    plan->notes = g_string_new(NULL);
    plan->messages = g_string_new(NULL);
    plan->texts = g_string_chunk_new(16384);
    plan->choices = g_ptr_array_new_with_free_func(g_free);
    plan->all_dds = g_ptr_array_new_with_free_func(free_dd);
    return plan;
}

void plan_free(struct plan *plan)
{
    fanfold_attrs_free(plan->attrs);
    fanfold_attrs_free(plan->defaults);
    g_ptr_array_unref(plan->steps);
    g_ptr_array_unref(plan->outputs);
    g_hash_table_unref(plan->output_codes);
    for (int i = 0; i < JES_DATASETS; i++)
        g_clear_pointer(&plan->jes_outputs[i], g_ptr_array_unref);
    g_array_unref(plan->exports);
    g_string_free(plan->listing, true);
    g_string_free(plan->notes, true);
    g_string_free(plan->messages, true);
    g_string_chunk_free(plan->texts);
    g_ptr_array_unref(plan->choices);
    g_ptr_array_unref(plan->all_dds);
    g_free(plan);
}

const char *plan_keep(struct plan *plan, const char *text)
{
    plan->bytes += text ? strlen(text) : 0;
    return text ? g_string_chunk_insert(plan->texts, text) : NULL;
}

struct step *plan_add_step(struct plan *plan)
{
    struct step *step = g_new0(struct step, 1);

    step->scope.steps_before = plan->steps->len;
    step->dds = g_ptr_array_new();
    step->outputs = g_ptr_array_new_with_free_func(free_output);
    g_ptr_array_add(plan->steps, step);
    return step;
}

struct dd *plan_new_dd(struct plan *plan)
{
    struct dd *dd = g_new0(struct dd, 1);

    dd->attrs = fanfold_attrs_new();
    g_ptr_array_add(plan->all_dds, dd);
    return dd;
}

struct output_statement *plan_add_output(struct plan *plan, struct step *step)
{
    struct output_statement *output = g_new0(struct output_statement, 1);

    output->step = step;
    output->attrs = fanfold_attrs_new();
    g_ptr_array_add(step ? step->outputs : plan->outputs, output);
    return output;
}

/* ---- Messages ---- */

G_GNUC_PRINTF(3, 0)
static void add_message(struct plan *plan, const struct place *place, const char *format,
                        va_list arguments)
{
    unsigned count = plan->errors + plan->warnings;

    if (count == MOST_MESSAGES + 1)
        g_string_append(plan->messages,
                        "          MORE THAN 100 MESSAGES: THE REST ARE LEFT OUT\n");
    if (count > MOST_MESSAGES)
        return;

    g_string_append_printf(plan->messages, "%9u ", place->statement);
    g_string_append_vprintf(plan->messages, format, arguments);
    g_string_append_printf(plan->messages,
                           "\n          statement %u, %s line %u, column %u\n          %s\n"
                           "          %*s\n",
                           place->statement, place->source, place->line, place->column, place->card,
                           (int)place->column, "^");
}

bool plan_error(struct plan *plan, const struct place *place, const char *format, ...)
{
    va_list arguments;

    plan->errors++;
    va_start(arguments, format);
    add_message(plan, place, format, arguments);
    va_end(arguments);
    return false;
}

bool plan_warn(struct plan *plan, const struct place *place, const char *format, ...)
{
    va_list arguments;

    plan->warnings++;
    va_start(arguments, format);
    add_message(plan, place, format, arguments);
    va_end(arguments);
    return false;
}

/* ---- Names ---- */

static bool is_named(const struct step *step, const char *name, const char *procstep)
{
    return (g_str_equal(step->name, name) || g_str_equal(step->caller, name)) &&
           (!procstep || g_str_equal(step->procstep, procstep));
}

static bool find_steps(void *context, const char *path, unsigned *first, unsigned *last)
{
    const struct plan_view *view = context;
    struct step **steps = (struct step **)view->plan->steps->pdata;
    g_auto(GStrv) names = g_strsplit(path, ".", 2);

    if (!names[0] || !*names[0])
        return false;

    /* Inside a procedure, a bare name is first that of one of its own steps. */
    for (unsigned i = view->scope.steps_before; view->scope.call && !names[1] && i-- > 0;) {
        if (steps[i]->scope.call == view->scope.call && g_str_equal(steps[i]->procstep, path)) {
            *first = *last = i;
            return true;
        }
    }
    for (unsigned i = view->scope.steps_before; i-- > 0;) {
        if (!is_named(steps[i], names[0], names[1]))
            continue;
        *first = *last = i;
        while (!names[1] && steps[i]->scope.call && *first > 0 &&
               is_named(steps[*first - 1], names[0], NULL))
            --*first;
        return true;
    }
    return false;
}

struct step_history plan_history(struct plan_view *view, const struct step_outcome *outcomes)
{
    return (struct step_history){outcomes, view->scope.steps_before, find_steps, view};
}

struct dd *step_dd(const struct step *step, const char *name)
{
    for (unsigned i = 0; i < step->dds->len; i++) {
        struct dd *dd = step->dds->pdata[i];
        if (g_str_equal(dd->name, name))
            return dd;
    }
    return NULL;
}
