/* The queue of a case: what GETDS, CHKPT and RELDS do to it. */
#pragma once

#include "tools/check-driver/state.h"

/* Queues a data set in the group of that number. Its page n says what spool_label does. */
struct dataset *spool_add(struct jes *jes, unsigned group, unsigned pages, unsigned copies);
void spool_damage(struct jes *jes, const struct dataset *dataset);
void spool_label(GString *text, const struct dataset *dataset, unsigned page);

/* NULL, with a fault, unless the FSA holds it. */
struct dataset *spool_held(struct jes *jes, int64_t id, const char *service);

/* Puts the next data set in the reply; false if there is none. */
bool spool_select(struct jes *jes, struct message *reply);
void spool_release(struct jes *jes, struct dataset *dataset, const struct fsi_release *release);
/* Takes back what an FSA held. */
void spool_reclaim(struct jes *jes);

unsigned spool_count(const struct jes *jes, enum dataset_state state);
