/* The members of struct fanfold_accounting_record. Each has one name: in the catalogue, on the
 * wire, and in JSON and CSV. */
#pragma once

#include "lib/fields.h"

extern const struct member accounting_members[];
