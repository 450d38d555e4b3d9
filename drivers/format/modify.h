/* Copy modification (MODIFY): fixed text that takes the place of the data on chosen copies. */
#pragma once

#include "drivers/format/form.h"

/* From COPYMOD statements or a MOD1 member. `form` must outlast it. */
struct modify *modify_load(struct library *library, const struct fanfold_attrs *attrs,
                           const struct form *form, GError **error);
void modify_free(struct modify *modify);

/* Changes a page of the form as that copy is to have it. */
void modify_apply(struct modify *modify, unsigned copy, struct fanfold_page *page);
