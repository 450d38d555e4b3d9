/* Orders to an FSA. One is outstanding at a time, under a timer; the rest wait their turn. */
#pragma once

#include "spool/devices/printer.h"

/* `response` is NULL if the FSA went before it answered. */
typedef void order_done(struct printer *printer, const struct fsi_response *response,
                        void *context);

/* `done` may be NULL. */
void orders_issue(struct printer *printer, const struct fsi_order *order, order_done *done,
                  void *context);
void orders_start_fsa(struct printer *printer, const struct fsi_start *start, order_done *done);

/* The outstanding order, or 0. */
enum fsi_order_id orders_outstanding(const struct printer *printer);
/* Whether a SYNCH is outstanding that will end a data set, and JES does not know which yet. */
bool orders_interrupting(const struct printer *printer);

void orders_answer(struct printer *printer, const struct fsi_response *response);
/* The FSA shows signs of life, so a slow order gets more time. */
void orders_extend(struct printer *printer);
void orders_abandon(struct printer *printer);
