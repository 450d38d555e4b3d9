/* The fields of an accounting record. Each has one name: in the catalogue, on the wire, and in
 * JSON and CSV. */
#pragma once

#include <stddef.h>

enum accounting_kind {
    ACCOUNTING_TEXT,
    ACCOUNTING_NUMBER,
    ACCOUNTING_TIME
};

struct accounting_field {
    const char *name; /* NULL ends the table */
    enum accounting_kind kind;
    size_t offset; /* in struct fanfold_accounting_record, of a `const char *` or an int64_t */
};

extern const struct accounting_field accounting_fields[];
