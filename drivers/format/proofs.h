/* The pages that FCB=(name,VERIFY) and UCS=(name,,VERIFY) put before a data set, for the operator
 * to check the set-up by. */
#pragma once

#include "drivers/format/form.h"

/* Page `index` of those that the attributes ask for, from 0; NULL past the last. */
struct fanfold_page *proof_page(const struct form *form, const struct fanfold_attrs *attrs,
                                unsigned index);
