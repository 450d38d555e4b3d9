/* Whether a step runs: the expression of an IF statement, and the COND parameter. */
#pragma once

#include "lib/error.h"

#define MOST_RETURN_CODE 4095

struct step_outcome {
    bool ran;
    int code;      /* its return code, if it ran and did not abend */
    char abend[6]; /* S806, U0016; or "" */
};

/* The steps before the one in question. */
struct step_history {
    const struct step_outcome *outcomes; /* NULL while the JCL is only being checked */
    unsigned count;
    /* The first and the last step that "STEP" or "STEP.PROCSTEP" names; false if there is none. */
    bool (*find)(void *context, const char *name, unsigned *first, unsigned *last);
    void *context;
};

struct verdict {
    bool holds;
    bool expects_abend; /* it asks about abends, so its steps may run after one */
};

/* On an error, `*place` is the offset of the fault. */
bool condition_if(const char *expression, const struct step_history *history,
                  struct verdict *verdict, size_t *place, GError **error);

/* Whether a step with this COND runs. NULL is a step that has none. */
bool condition_cond(const char *cond, const struct step_history *history, bool abend_expected,
                    bool *runs, GError **error);
