/* Puts DD and OUTPUT statements into their steps. */
#include "spool/jcl/convert/overrides.h"

#include "spool/jcl/convert/interpret.h"

#define MOST_DDS 3273
#define MOST_OUTPUTS 4096

static struct step *find_procstep(const struct target *target, struct plan *plan, const char *name,
                                  const struct place *place)
{
    for (unsigned i = target->first; target->overriding && i < target->end; i++) {
        struct step *step = plan->steps->pdata[i];
        if (g_str_equal(step->procstep, name))
            return step;
    }
    /* A procedure that could not be expanded has been reported already. */
    if (!target->overriding || target->first < target->end)
        plan_error(plan, place, "IEFC611I OVERRIDDEN STEP %s NOT FOUND IN PROCEDURE: %s", name,
                   target->overriding ? "name one of the procedure's steps"
                                      : "this step calls none, so take the step's name out");
    return NULL;
}

/* Moves the target to the step that the statement's name may start with. Gives the rest of the
 * name, or NULL after an error. */
static const char *follow_name(struct target *target, const struct reading *reading)
{
    const char *name = reading->statement->name, *period = strchr(name, '.');
    struct place place = reading_name_place(reading);

    if (period) {
        g_autofree char *procstep = g_strndup(name, period - name);
        struct step *step = find_procstep(target, reading->plan, procstep, &place);
        if (!step)
            return NULL;
        target->step = step;
        name = period + 1;
    }
    if (!is_jcl_name(name)) {
        plan_error(reading->plan, &place,
                   "IEFC662I INVALID LABEL: a name is 1 to 8 capitals, digits, @, # or $, with no "
                   "digit first, from column 3");
        return NULL;
    }
    return target->overriding && !target->step ? NULL : plan_keep(reading->plan, name);
}

/* ---- DD ---- */

static void fill_dd(struct dd *dd, const struct reading *reading, GArray *parameters)
{
    const struct instream *data = &reading->item->data;

    if (dd->parameters) {
        override_dd(dd, parameters);
    } else {
        dd->parameters = g_array_ref(parameters);
        dd->place = reading_name_place(reading);
    }
    if (reading->statement->has_data) {
        g_clear_pointer(&dd->data.lines, g_ptr_array_unref);
        dd->data =
            (struct instream){data->index, data->lines ? g_ptr_array_ref(data->lines) : NULL};
    }
}

/* A DD for the name, or NULL. One that is in no step is checked no further. */
static struct dd *named_dd(struct target *target, const struct reading *reading, const char *name)
{
    struct dd *dd = target->overriding ? step_dd(target->step, name) : NULL;
    struct place place = reading_name_place(reading);

    if (dd)
        return dd;
    if (!target->step && !is_among(name, "JOBLIB JOBCAT SYSCHK")) {
        plan_error(reading->plan, &place, "IEFC019I MISPLACED DD STATEMENT: %s",
                   strstr(place.card, "GENERATED STATEMENT")
                       ? "this line is not JCL, so it is data before any EXEC; start it with //*"
                       : "put it after the EXEC statement of its step");
    } else if (target->step && target->step->dds->len == MOST_DDS) {
        plan_error(reading->plan, &place,
                   "IEF240I TOO MANY DD STATEMENTS: the limit is 3,273 a step");
        return NULL;
    }
    dd = plan_new_dd(reading->plan);
    dd->name = name;
    if (target->step)
        g_ptr_array_add(target->step->dds, dd);
    return dd;
}

void target_add_dd(struct target *target, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);

    normalize_dd(reading->plan, parameters);
    if (*reading->statement->name) {
        const char *name = follow_name(target, reading);
        target->dd = name ? named_dd(target, reading, name) : NULL;
    } else if (target->dd) {
        if (!target->dd->next) {
            target->dd->next = plan_new_dd(reading->plan);
            target->dd->next->name = target->dd->name;
        }
        target->dd = target->dd->next;
    } else if (reading->plan->errors == 0) {
        struct place place = reading_name_place(reading);
        plan_error(reading->plan, &place,
                   "IEFC019I MISPLACED DD STATEMENT: it has no name and follows no other DD; put a "
                   "name in column 3");
    }
    if (target->dd)
        fill_dd(target->dd, reading, parameters);
}

/* ---- OUTPUT ---- */

void target_add_output(struct target *target, struct reading *reading)
{
    g_autoptr(GArray) parameters = reading_parameters(reading, true);
    const char *name = follow_name(target, reading);
    struct output_statement *output = NULL;

    if (!name)
        return;
    for (unsigned i = 0; target->overriding && i < target->step->outputs->len && !output; i++)
        if (g_str_equal(((struct output_statement *)target->step->outputs->pdata[i])->name, name))
            output = target->step->outputs->pdata[i];

    if (output) {
        for (unsigned i = 0; i < parameters->len; i++)
            parameters_put(output->parameters, parameters_at(parameters, i));
    } else if ((target->step ? target->step->outputs : reading->plan->outputs)->len ==
               MOST_OUTPUTS) {
        reading_refuse(reading, "IEF240I TOO MANY OUTPUT STATEMENTS: the limit is 4,096 in a step, "
                                "or before the first");
    } else {
        output = plan_add_output(reading->plan, target->step);
        output->name = name;
        output->statement = reading->number;
        output->parameters = g_steal_pointer(&parameters);
    }
}

/* ---- EXEC ---- */

bool is_step_keyword(const char *keyword)
{
    g_autofree char *bare = g_strndup(keyword, strcspn(keyword, "."));

    return is_among(bare, exec_keywords);
}

void target_override_exec(const struct target *target, struct plan *plan,
                          const struct parameter *parameter)
{
    const char *period = strchr(parameter->key, '.');
    struct parameter bare = *parameter;

    if (period) {
        struct step *step = find_procstep(target, plan, period + 1, &parameter->place);
        bare.key = g_string_chunk_insert_len(plan->texts, parameter->key, period - parameter->key);
        if (step)
            parameters_put(step->parameters, &bare);
        return;
    }
    for (unsigned i = target->first; i < target->end; i++) {
        struct step *step = plan->steps->pdata[i];

        /* PARM goes to the first step, and takes away those of the others. */
        if (i > target->first && g_str_equal(bare.key, "PARM"))
            parameters_remove(step->parameters, "PARM");
        else
            parameters_put(step->parameters, &bare);
    }
}
