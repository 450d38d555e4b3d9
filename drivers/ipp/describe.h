/* Reads a printer's attributes. */
#pragma once

#include "drivers/feeder/abilities.h"
#include "lib/error.h"

#include <cups/cups.h>
#include <fanfold/driver.h>

/* Each asks for the attributes that the call after it reads. */
void describe_ask_abilities(ipp_t *request);

/* Goes by LANGUAGE and RESOLUTION. `usual_media` overrides the printer's default, or is NULL. */
bool describe_abilities(ipp_t *attributes, const struct fanfold_attrs *parameters,
                        const char *usual_media, struct abilities *abilities, GError **error);

void describe_ask_condition(ipp_t *request);

/* `*reason` is to be freed. While pages come out, `printing`, warnings are about other trays. */
enum fanfold_condition describe_condition(ipp_t *attributes, bool printing, char **reason);

/* Whether the attribute of that name has this value. */
bool describe_has(ipp_t *attributes, const char *name, const char *value);

/* Its first value, or NULL if it has none or that is empty. */
const char *describe_text(ipp_t *attributes, const char *name);
