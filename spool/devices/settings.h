/* What a PRT statement says. Settings never change: $T makes new ones. */
#pragma once

#include "lib/plugins.h"
#include "spool/config.h"
#include "spool/devices/criteria.h"

typedef struct settings {
    const struct plugin *plugin;
    struct fanfold_attrs *values;     /* the server's own keywords */
    struct fanfold_attrs *parameters; /* the plugin's */
    struct fanfold_attrs *defaults;   /* output attributes */
    char *folder;                     /* where relative paths start */
    struct criteria criteria;
    uint32_t spacing;         /* enum fsi_spacing */
    uint32_t checkpoint_mode; /* enum fsi_checkpoint_mode */
    uint32_t checkpoint_interval;
    uint32_t trace; /* the functions that are traced to the log */
} Settings;

/* The statement's operands over `old` (or NULL). It may wait for the plugin's description. */
struct settings *settings_new(const char *printer, const struct statement *statement,
                              const struct settings *old, GError **error);
struct settings *settings_ref(struct settings *settings);
void settings_unref(struct settings *settings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Settings, settings_unref)

bool settings_flag(const struct settings *settings, const char *keyword);

/* Whether START is YES or LAST. */
bool settings_starts(const struct settings *settings);

/* The keyword that JES2's short form stands for, such as CLASS for Q; else `keyword`. */
const char *settings_keyword(const char *keyword);

/* The value of an operand that made these settings, written so that it means the same whatever
 * the settings and the current folder were before. */
char *settings_pin(const struct settings *settings, const struct operand *operand);

/* Adds "KEY=value" for each setting, with secrets hidden. */
void settings_describe(const struct settings *settings, GPtrArray *items);
