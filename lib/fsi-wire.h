/* The FSI as messages between the server and an FSS.
 *
 * The server starts `fanfold-fss NAME` with one end of a socket pair as descriptor FSI_WIRE_FD,
 * so nothing else can pose as an FSS. The FSS exits when that closes. Every message has "fsa":
 * the id of struct fsi_start, or 0 for the FSS itself.
 *
 * From the FSS                                              Reply ("reply", with an outcome)
 *   connect     "setup", "flags"
 *   disconnect  "type"
 *   send        "type", a response (for orders answered at once too)
 *   refuse      "reason": the order routine said FSI_REFUSED
 *   message     "dataset", "severity", "text"
 *   getds                                                   a data set and its descriptor, or
 *                                                           the outcome FANFOLD_PENDING
 *   chkpt       "dataset", "flags", a checkpoint            if forced, once it is on disk
 *   relds       "dataset", a release                        at once; it is synced soon after
 *   trace       "function", "sequence", "time", "text"
 * From the server
 *   order       an order; START FSA has a start instead, whose driver is the plugin's path
 *   post
 *   trace       "functions": a mask of fsi_wire_trace_bit, 0 for off
 *
 * `fanfold-fss --describe DRIVER` sends on the same descriptor, and exits:
 *   parameter   "name", "type", "help", "preset", "flags", "least", "most", "choices"; for each
 *   plugin      an outcome; "name", "description", "path", "page_mode" */
#pragma once

#include "lib/wire.h"

#include <fanfold/fsi.h>
#include <fanfold/page.h>

#define FSI_WIRE_FD 3

/* "GETDS", "SYNCH"...; NULL for a number that is none. */
const char *fsi_wire_function_name(enum fsi_function function);
const char *fsi_wire_order_name(enum fsi_order_id order);
uint32_t fsi_wire_trace_bit(enum fsi_function function);

void fsi_wire_put_start(struct message *message, const struct fsi_start *start);
void fsi_wire_put_order(struct message *message, const struct fsi_order *order);
void fsi_wire_put_response(struct message *message, const struct fsi_response *response);
void fsi_wire_put_dataset(struct message *message, const struct fsi_dataset *dataset);
void fsi_wire_put_checkpoint(struct message *message, const struct fsi_checkpoint *checkpoint);
void fsi_wire_put_release(struct message *message, const struct fsi_release *release);

/* Each result lives in `pool`. What the message lacks is zero. */
struct fsi_start *fsi_wire_start(const struct message *message, struct fanfold_pool *pool);
struct fsi_order *fsi_wire_order(const struct message *message, struct fanfold_pool *pool);
struct fsi_response *fsi_wire_response(const struct message *message, struct fanfold_pool *pool);
struct fsi_dataset *fsi_wire_dataset(const struct message *message, struct fanfold_pool *pool);
struct fsi_checkpoint *fsi_wire_checkpoint(const struct message *message,
                                           struct fanfold_pool *pool);
struct fsi_release *fsi_wire_release(const struct message *message, struct fanfold_pool *pool);
