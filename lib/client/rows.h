/* Gathers the rows of a reply into the structs of fanfold/status.h. */
#pragma once

#include "lib/wire.h"

typedef struct rows {
    struct fanfold_pool *pool;
    GPtrArray *items;             /* printers or jobs */
    GPtrArray *groups, *datasets; /* of the job whose row is to come */
} Rows;

struct rows rows_new(void);
void rows_clear(struct rows *rows);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rows, rows_clear)

/* For connection_ask, with a struct rows as its context. */
void rows_take(void *context, struct message *row);
