/* Job header and trailer pages, data set separators, and operators' messages. */
#pragma once

#include "drivers/format/form.h"

/* As in struct fanfold_formatter. */
enum fanfold_result separator_page(const struct model *model,
                                   const struct fanfold_separator *separator, unsigned index,
                                   struct fanfold_page **page);
