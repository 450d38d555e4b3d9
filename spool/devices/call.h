/* How another thread has the main loop do something, and waits for the FSA's answer. */
#pragma once

#include "spool/devices/printer.h"

struct call;

/* Runs on the main loop. `data` lasts only until it returns. */
typedef bool call_action(struct devices *devices, struct call *call, void *data, GError **error);

/* Waits for `action`, and then up to `patience_ms` for the answers that it expects. The error
 * is FANFOLD_PENDING if they did not come in time. Not for the main loop. */
bool call_run(struct devices *devices, call_action *action, void *data, unsigned patience_ms,
              GError **error);

/* Each call_expect is matched by one call_answer, which takes `error` (or NULL). */
struct call *call_expect(struct call *call);
void call_answer(struct call *call, GError *error);
