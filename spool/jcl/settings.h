/* The statements of the configuration that govern the reader and the running of jobs. */
#pragma once

#include "spool/config.h"

#define JOB_CLASSES "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define CLASS_STARTED_TASK '$'
#define CLASS_TSO '@'

/* What an operator may change is atomic, or under the lock of struct jcl. */
struct reader_settings {
    _Atomic bool batch, hold;
    _Atomic char class, msgclass;
    _Atomic int priority_increment, priority_limit;
};

struct class_settings {
    _Atomic bool held;
    _Atomic char msgclass; /* for started tasks and TSO; or 0 */
};

struct initiator {
    unsigned number;
    char classes[sizeof JOB_CLASSES]; /* in order of preference; or "*" for all alike */
    bool started;
    char job_id[9], job_name[9]; /* "" while it is idle */
};

struct jcl_settings {
    struct reader_settings reader;
    struct class_settings classes[128];
    GPtrArray *initiators;

    char *programs, *datasets; /* folders, or NULL */
    GStrv program_users;
    unsigned step_seconds;
    GHashTable *proclibs; /* a name to its folders */
    GHashTable *symbols;  /* SYMDEF */
};

extern const char *const jcl_statements[];

struct jcl_settings *jcl_settings_read(const struct config *config, GError **error);

/* The class that "A", "STC" or "TSU" names, or 0; and the other way. */
char job_class_named(const char *name);
char *job_class_name(char class);

/* Each applies the keywords that the statement has, from the configuration or from $T; all of
 * them or, after an error, none. */
bool reader_settings_change(struct reader_settings *reader, const struct statement *statement,
                            GError **error);
bool class_settings_change(struct jcl_settings *settings, char name,
                           const struct statement *statement, GError **error);
bool initiator_change(struct initiator *initiator, const struct statement *statement,
                      GError **error);
