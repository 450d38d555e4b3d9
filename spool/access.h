/* Who may do what. Owners reach their own output, and operators all of it. */
#pragma once

#include "spool/queue/datasets.h"
#include "spool/queue/jobs.h"
#include "spool/server.h"

#include <sys/types.h>

#define CALLER_NO_UID ((uid_t)-1)

typedef struct caller {
    char *name; /* the login name, or the number of a user who has none */
    uid_t uid;
    bool is_operator;
    GStrv groups; /* or NULL */
} Caller;

enum access_level {
    ACCESS_READ,
    ACCESS_ALTER
};

extern const struct server_part access_part;

/* These look the user up, which may wait: not for the main loop. */
struct caller *access_caller(const struct access *access, uid_t uid);
struct caller *access_caller_named(const struct access *access, const char *name);
void caller_free(struct caller *caller);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Caller, caller_free)

/* For a data set or, with NULL, the whole job. Silent: for leaving things out of a list. */
bool access_allows(const struct access *access, const struct caller *caller, const struct job *job,
                   const struct dataset *dataset, enum access_level level);

/* Whether the caller may know of the job: some of its data sets may be readable. */
bool access_shows(const struct access *access, const struct caller *caller, const struct job *job);

/* Logs a refusal, with the caller's `note` (or NULL), and fails with FANFOLD_DENIED. */
bool access_refuse(const struct access *access, const struct caller *caller, const struct job *job,
                   const struct dataset *dataset, enum access_level level, const char *note,
                   GError **error);

/* As access_allows, but a refusal is logged and is FANFOLD_DENIED. */
bool access_check(const struct access *access, const struct caller *caller, const struct job *job,
                  const struct dataset *dataset, enum access_level level, GError **error);
bool access_check_operator(const struct access *access, const struct caller *caller,
                           const char *action, GError **error);
