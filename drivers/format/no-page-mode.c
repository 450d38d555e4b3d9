/* Refuses page-mode work in a tree that is built without afp/. */
#include "drivers/format/afp/afp.h"

static enum fanfold_result refuse(struct fanfold_source *source, void **state)
{
    return fanfold_fail(FANFOLD_BAD_DATA, "this build has no page mode");
}

const struct fanfold_formatter *afp_formatter(void)
{
    static const struct fanfold_formatter formatter = {.size = sizeof formatter, .open = refuse};

    return &formatter;
}

const struct fanfold_formatter *afp_pdf_formatter(void)
{
    return afp_formatter();
}

struct fanfold_page *afp_overlay_load(struct library *library, const char *name,
                                      struct fanfold_source *source, bool *is_picture,
                                      GError **error)
{
    error_set(error, FANFOLD_BAD_DATA, "this build has no page mode");
    return NULL;
}
