/* Work selection: which groups a printer takes, and which of them first (WS=). */
#pragma once

#include "spool/queue/groups.h"

/* What is mounted on a printer, or what a group needs there. "" is the device's own. */
struct setup {
    char forms[9], fcb[9], ucs[9], flash[9];
    bool burst;
};

/* Takes over what `attrs` says of FORMS, FCB, UCS, FLASH and BURST. */
void setup_take(struct setup *setup, const struct fanfold_attrs *attrs);

bool setup_equal(const struct setup *a, const struct setup *b);

enum criterion {
    BY_CLASS,
    BY_ROUTE,
    BY_PRMODE,
    BY_WRITER,
    BY_FORMS,
    BY_FCB,
    BY_UCS,
    BY_FLASH,
    BY_BURST,
    BY_PRIORITY,
    /* These differ among the groups of one set-up. */
    BY_LIMIT,
    BY_JOBNAME,
    BY_CREATOR,
    BY_RANGE,
    CRITERION_COUNT,
};

#define CRITERIA_OF_SETUP ((1U << BY_LIMIT) - 1)

struct span {
    uint64_t least, most;
};

struct criteria {
    enum criterion order[CRITERION_COUNT];
    unsigned count, before_slash;
    unsigned required; /* a mask of 1 << criterion */

    char *printer; /* its name is a destination too */
    char *classes; /* "*" is all */
    GStrv routes, prmodes, forms;
    char *writer, *job_name, *creator; /* patterns, or NULL */
    struct span records, pages, jobs;
    struct setup setup;
};

/* Reads a value of WS=. One that has only items such as -F changes the list that is there. */
bool criteria_set_order(struct criteria *criteria, const char *text, GError **error);
char *criteria_order_text(const struct criteria *criteria);

/* The keyword of the first required criterion of `mask` that the group fails, or NULL. */
const char *criteria_refusal(const struct criteria *criteria, const struct group *group,
                             unsigned mask);
/* Whether it meets every criterion of `mask`, required or not. */
bool criteria_met(const struct criteria *criteria, const struct group *group, unsigned mask);
/* Below 0 if `a` is preferred, above 0 if `b` is. */
int criteria_prefer(const struct criteria *criteria, const struct setup *mounted,
                    const struct group *a, const struct group *b);

/* Whether it takes all the groups of a set-up if it takes one. */
bool criteria_go_by_setup(const struct criteria *criteria);
bool criteria_take_page_mode(const struct criteria *criteria);

/* Reads m, m-n or m-*. */
bool span_parse(const char *text, struct span *span);
