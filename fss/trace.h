/* The FSI trace: a numbered line to the server for each call and return. From any thread. */
#pragma once

#include "lib/link.h"

#include <fanfold/fsi.h>

/* `functions` is a mask of fsi_wire_trace_bit. */
void trace_select(struct link *link, uint32_t functions);

/* Each decodes the fields of the message, which may be NULL. */
void trace_call(uint32_t fsa, enum fsi_function function, const struct message *message);
void trace_return(uint32_t fsa, enum fsi_function function, enum fanfold_result result,
                  const struct message *message);

void trace_text(uint32_t fsa, enum fsi_function function, const char *format, ...)
    G_GNUC_PRINTF(3, 4);