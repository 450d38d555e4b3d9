/* What GETDS gives: a data set with its flags, separator data, attributes and descriptor. */
#pragma once

#include "spool/devices/printer.h"

/* Adds the next data set of the selection to `reply`. The FSA holds it from then on. */
bool handout_next(struct printer *printer, struct selection *selection, struct message *reply,
                  GError **error);

/* The attributes that its next data set will be printed with. */
struct fanfold_attrs *handout_attrs(const struct printer *printer,
                                    const struct selection *selection);
