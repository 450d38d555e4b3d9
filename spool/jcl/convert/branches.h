/* IF, ELSE and ENDIF as the converter meets them. `outside` is the IF that was open when the
 * procedure in hand began, which that procedure may not close. */
#pragma once

#include "spool/jcl/convert/reading.h"

struct branches {
    struct choice *choice; /* the innermost open IF, or NULL */
    bool in_then;
    unsigned depth;
};

/* False past the limit of nesting. */
bool branches_if(struct branches *branches, struct reading *reading, struct scope scope);
void branches_else(struct branches *branches, const struct reading *reading,
                   const struct choice *outside);
void branches_endif(struct branches *branches, const struct reading *reading,
                    const struct choice *outside);

/* At the end of a procedure or of the job: reports each IF that is still open. */
void branches_close(struct branches *branches, struct plan *plan, const struct choice *outside);
