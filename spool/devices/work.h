/* GETDS: when a printer is given work, and the set-up that the work needs. */
#pragma once

#include "spool/devices/printer.h"

void work_getds(struct printer *printer);
/* POST, if the FSA waits for one. */
void work_post(struct printer *printer);

/* The group that is selected and not handed out yet, because it waits for set-up; or NULL. */
struct selection *work_awaiting_setup(const struct printer *printer);
/* Takes the next step towards asking the operator for the set-up. */
void work_order_setup(struct printer *printer);
/* The operator says that it is mounted. */
void work_finish_setup(struct printer *printer);
/* Gives the group back unprinted. */
void work_abandon_setup(struct printer *printer, enum selection_end end);

/* The selection that this data set belongs or belonged to, or NULL. */
struct selection *work_selection_of(const struct printer *printer, fsi_dataset_id dataset);
/* Records what an interrupting SYNCH did to the group that its response names. */
void work_interrupted(struct printer *printer, const struct fsi_response *response,
                      enum selection_end end);

/* Finds out which selected groups have been purged, and stops printing them. */
void work_find_doomed(struct printer *printer);
void work_drop_doomed(struct printer *printer);
