/* Gives the parameters of statements their meaning, and checks them. Errors go into the plan. */
#pragma once

#include "spool/jcl/convert/parameters.h"

/* ---- job.c ---- */

void interpret_job(struct plan *plan, GArray *parameters);
/* A JES2 statement. `place` is that of its verb. */
void interpret_control(struct plan *plan, const char *verb, const char *operands,
                       const struct place *place);

/* ---- step.c ---- */

extern const char exec_keywords[];

/* The step and its DDs, once all overrides are in. */
void interpret_step(struct plan *plan, struct step *step);

/* ---- dd.c ---- */

/* Brings the parameters of a DD statement to the one form that overrides can be merged in. */
void normalize_dd(struct plan *plan, GArray *parameters);
void override_dd(struct dd *dd, GArray *parameters);
void interpret_dd(struct plan *plan, struct step *step, struct dd *dd);
/* Gives the step one more DD, as if it ended with SYSOUT=(,). */
struct dd *add_default_sysout(struct plan *plan, struct step *step, const char *name);

/* The path below the folder of data sets for a DSN such as A.B or A.B(C); NULL if it is none. */
char *dataset_path(const char *dsname);

/* ---- output.c ---- */

void interpret_output(struct plan *plan, struct output_statement *output);
/* The instances of a SYSOUT DD. `code` names a JES2 OUTPUT statement, or is NULL. */
GPtrArray *choose_outputs(struct plan *plan, const struct step *step, const struct dd *dd,
                          const char *code);
void choose_jes_outputs(struct plan *plan);
