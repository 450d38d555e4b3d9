/* The EXEC statement of a step. */
#include "spool/jcl/convert/interpret.h"

#define MOST_PARM 100

const char exec_keywords[] = "PGM PROC PARM PARMDD COND TIME ACCT ADDRSPC CCSID DYNAMNBR DPRTY "
                             "MEMLIMIT PERFORM RD REGION REGIONX RLSTMOUT TVSMSG TVSAMCOM ABDISPCC";

/* PARM=(A,'B C') is A,'B C': the parentheses go, and the apostrophes inside them stay. */
static void read_parm(struct plan *plan, struct step *step, const struct parameter *parameter)
{
    g_autofree char *text = parameter_text(parameter);
    char *parm = text;

    if (*parameter->value == '(' && g_str_has_suffix(text, ")")) {
        text[strlen(text) - 1] = '\0';
        parm++;
    }
    if (g_utf8_strlen(parm, -1) > MOST_PARM)
        parameter_refuse(plan, parameter, "PARM has 100 characters at most; use PARMDD for more");
    step->parm = plan_keep(plan, parm);
}

static void read_cond(struct plan *plan, struct step *step, const struct parameter *parameter)
{
    struct plan_view view = {plan, step->scope};
    struct step_history history = plan_history(&view, NULL);
    g_autoptr(GError) error = NULL;
    bool runs;

    step->cond = parameter->value;
    if (!condition_cond(step->cond, &history, false, &runs, &error))
        parameter_refuse(plan, parameter, error->message);
}

/* What stands for a DD with DDNAME= is the later one of that name, or else a dummy. */
static void resolve_ddnames(struct plan *plan, struct step *step, struct dd *dd)
{
    for (; dd; dd = dd->next) {
        const struct parameter *ddname = parameters_get(dd->parameters, "DDNAME");
        struct dd *later = ddname ? step_dd(step, ddname->value) : NULL;

        if (ddname && !is_jcl_name(ddname->value))
            parameter_refuse(plan, ddname, "give the name of a later DD of this step");
        if (!later || g_str_equal(later->name, dd->name))
            continue;

        g_ptr_array_remove(step->dds, later);
        override_dd(dd, later->parameters);
        dd->place = later->place;
        dd->data.index = later->data.index;
        g_clear_pointer(&dd->data.lines, g_ptr_array_unref);
        dd->data.lines = g_steal_pointer(&later->data.lines);

        struct dd **end = &later->next;
        while (*end)
            end = &(*end)->next;
        *end = dd->next;
        dd->next = later->next;
    }
}

static void interpret_dds(struct plan *plan, struct step *step)
{
    for (unsigned i = 0; i < step->outputs->len; i++)
        interpret_output(plan, step->outputs->pdata[i]);
    for (unsigned i = 0; i < step->dds->len; i++)
        resolve_ddnames(plan, step, step->dds->pdata[i]);

    for (unsigned i = 0; i < step->dds->len; i++) {
        struct dd *first = step->dds->pdata[i];

        for (struct dd *dd = first; dd; dd = dd->next) {
            interpret_dd(plan, step, dd);
            if (first->next && (dd->kind == DD_SYSOUT || dd->kind == DD_READER))
                plan_error(plan, &dd->place,
                           "IEFC019I SYSOUT CANNOT BE CONCATENATED: give each DD a name");
        }
    }
}

void interpret_step(struct plan *plan, struct step *step)
{
    const struct parameter *parameter;

    for (unsigned i = 0; i < step->parameters->len; i++) {
        parameter = parameters_at(step->parameters, i);
        if (parameter->key ? !is_among(parameter->key, exec_keywords) : *parameter->value)
            parameter_unknown(plan, parameter, exec_keywords, false);
    }

    parameter = parameters_get(step->parameters, "PGM");
    step->program = parameter->value;
    /* A reference to a DD is good JCL, though no program can be found by it here. */
    if (!is_jcl_name(step->program) && !g_str_has_prefix(step->program, "*."))
        parameter_refuse(plan, parameter, "a program's name is 1 to 8 capitals, digits, @, # or $");
    if ((parameter = parameters_get(step->parameters, "PARM")))
        read_parm(plan, step, parameter);
    if ((parameter = parameters_get(step->parameters, "COND")))
        read_cond(plan, step, parameter);
    if ((parameter = parameters_get(step->parameters, "TIME")))
        step->seconds = parameter_time(plan, parameter);

    interpret_dds(plan, step);

    if ((parameter = parameters_get(step->parameters, "PARMDD"))) {
        step->parmdd = parameter->value;
        if (step->parm || !step_dd(step, step->parmdd))
            parameter_refuse(plan, parameter, "name a DD of this step, and give no PARM");
    }
}
