/* IF, ELSE and ENDIF. */
#include "spool/jcl/convert/branches.h"

#define MOST_DEPTH 15

static void check_expression(struct choice *choice, struct reading *reading)
{
    struct plan_view view = {reading->plan, choice->scope};
    struct step_history history = plan_history(&view, NULL);
    g_autoptr(GError) error = NULL;
    size_t offset;

    choice->expression = plan_keep(reading->plan, reading->operands->str);
    if (!condition_if(choice->expression, &history, &choice->verdict, &offset, &error)) {
        struct place place = reading_operand_place(reading, offset);
        plan_error(reading->plan, &place, "IEFC013I ERROR IN IF STATEMENT: %s", error->message);
    }
}

bool branches_if(struct branches *branches, struct reading *reading, struct scope scope)
{
    if (branches->depth == MOST_DEPTH) {
        reading_refuse(reading, "IEFC014I IF STATEMENTS NEST MORE THAN 15 DEEP, WHICH IS THE "
                                "LIMIT: join the tests with &");
        return false;
    }

    struct choice *choice = g_new(struct choice, 1);
    *choice = (struct choice){reading_operation_place(reading), NULL, scope, branches->choice,
                              branches->in_then};
    g_ptr_array_add(reading->plan->choices, choice);
    *branches = (struct branches){choice, true, branches->depth + 1};
    if (!reading->statement->fault && reading_substitute(reading))
        check_expression(choice, reading);
    return true;
}

void branches_else(struct branches *branches, const struct reading *reading,
                   const struct choice *outside)
{
    if (branches->choice == outside || !branches->in_then)
        reading_refuse(reading,
                       "IEFC019I MISPLACED ELSE STATEMENT: no IF is waiting for one; take it out");
    branches->in_then = false;
}

static void leave(struct branches *branches)
{
    *branches = (struct branches){branches->choice->outer, branches->choice->in_outer_then,
                                  branches->depth - 1};
}

void branches_endif(struct branches *branches, const struct reading *reading,
                    const struct choice *outside)
{
    if (branches->choice == outside)
        reading_refuse(reading, "IEFC019I MISPLACED ENDIF STATEMENT: no IF is open; take it out");
    else
        leave(branches);
}

void branches_close(struct branches *branches, struct plan *plan, const struct choice *outside)
{
    for (; branches->choice != outside; leave(branches))
        if (plan->errors == 0)
            plan_error(plan, &branches->choice->place,
                       "IEFC022I ENDIF MISSING: close this IF with // ENDIF");
}
