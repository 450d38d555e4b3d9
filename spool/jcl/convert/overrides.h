/* Puts DD and OUTPUT statements into their steps, and changes what a procedure made by the
 * statements that called it. */
#pragma once

#include "spool/jcl/convert/reading.h"

/* Where the DD and OUTPUT statements that come next belong. */
struct target {
    struct step *step; /* NULL before the first EXEC */
    /* After the call of a procedure, its steps: these statements are overrides. */
    bool overriding;
    unsigned first, end;
    struct dd *dd; /* the one that a DD with no name would follow, or NULL */
};

void target_add_dd(struct target *target, struct reading *reading);
void target_add_output(struct target *target, struct reading *reading);

/* Whether this keyword of a calling EXEC statement is for its steps, and no symbol. */
bool is_step_keyword(const char *keyword);
/* PARM=, COND.PROCSTEP= and the like. */
void target_override_exec(const struct target *target, struct plan *plan,
                          const struct parameter *parameter);
