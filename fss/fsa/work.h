/* Data sets and groups as the FSA holds them, and the order of what a data set prints. */
#pragma once

#include "fss/fsa/state.h"

/* Each joins the end of the FSA's queues. */
struct group *group_new(struct fsa *fsa, const char *jes_token);
struct work *work_new(struct fsa *fsa, struct group *group, const struct fsi_dataset *dataset);

/* Fills in what the driver sees, once `opener` and `part` are settled. */
void group_show(struct group *group, const struct fsi_dataset *first);
/* It must have no works left. */
void group_free(struct fsa *fsa, struct group *group);

/* RELDS, with the counts for accounting. It frees the work, which must have no sides left. */
void work_release(struct fsa *fsa, struct work *work, uint32_t flags);

/* A fault in its data, led by "DDNAME (D0000002): " unless it is its job's first data set and
 * all of its group. */
char *work_describe_fault(const struct work *work, const char *fault);

bool work_is_news(const struct work *work);
void work_start_at(struct work *work, struct position position);
/* The number by which a position names this message. */
uint16_t work_add_note(struct work *work, const char *text);

void work_count_copies(struct work *work, bool has_copy_groups);
/* How many copies that transmission prints. */
unsigned work_repeat(const struct work *work, unsigned transmission);
unsigned work_copy_mark(const struct work *work, unsigned transmission);

/* Moves to the start of the next transmission. False, and no move, in the last. */
bool work_next_transmission(const struct work *work, struct position *position);
/* Moves on from a phase that has no more pages. */
void work_next_phase(const struct work *work, struct position *position);

/* Makes `position` follow the last side that the work has, or its last stacked page. */
void work_jump(struct fsa *fsa, struct work *work, struct position position);

struct cut {
    uint32_t verdict; /* for RELDS */
    struct position resume;
    const char *reason, *note; /* each may be NULL */
    bool trailer;
};

/* Ends the group after the last side of this work. Its later works, which must have no sides,
 * get the same verdict, except that they are not unprintable. */
void work_cut(struct fsa *fsa, struct work *work, const struct cut *cut);
/* The same for a data set that cannot be printed from `position` on. */
void work_reject(struct fsa *fsa, struct work *work, struct position position, const char *reason,
                 bool trailer);

/* Whether it is cut short for any reason but being unprintable. */
bool work_is_interrupted(const struct work *work);
/* For when sides have been discarded, and with them perhaps the one that led to the cut. An
 * interrupt then takes effect sooner. An unprintable page is left to be met again. */
void work_mend_cut(struct fsa *fsa, struct work *work);
