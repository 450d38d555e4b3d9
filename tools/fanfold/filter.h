/* The options that choose output, for status, take and writer. */
#pragma once

#include "tools/fanfold/command.h"

#include <fanfold/status.h>

#define FILTER_OPTION(name, member, help)                                                          \
    {                                                                                              \
        name, 0, 0, G_OPTION_ARG_STRING, &(member), help, "LIST"                                   \
    }

/* Entries for a table of options. */
#define FILTER_OPTIONS(filter)                                                                     \
    FILTER_OPTION("class", (filter).sysout_class, "Output classes, such as A,B"),                  \
        FILTER_OPTION("jobname", (filter).job_name, "Job names, with * and ?"),                    \
        FILTER_OPTION("owner", (filter).owner, "Owners"),                                          \
        FILTER_OPTION("dest", (filter).dest, "Destinations"),                                      \
        FILTER_OPTION("forms", (filter).forms, "Forms"),                                           \
        FILTER_OPTION("writer", (filter).writer, "Writer names")

/* Frees the texts that options put in it. */
void filter_clear(struct fanfold_filter *filter);
typedef struct fanfold_filter Filter;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Filter, filter_clear)

/* Narrows it to a job id or a token, which is kept in `token`. `word` may be NULL. */
void filter_name_job(struct fanfold_filter *filter, const char *word, struct fanfold_token *token);
