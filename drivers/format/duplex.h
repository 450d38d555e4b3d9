/* The values of the DUPLEX attribute. */
#pragma once

#include <fanfold/page.h>
#include <glib.h>

/* `value` may be NULL. */
static inline enum fanfold_duplex duplex_named(const char *value)
{
    if (g_strcmp0(value, "NORMAL") == 0)
        return FANFOLD_DUPLEX_LONG_EDGE;
    return g_strcmp0(value, "TUMBLE") == 0 ? FANFOLD_DUPLEX_SHORT_EDGE : FANFOLD_SIMPLEX;
}
