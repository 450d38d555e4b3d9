/* Spools the data of one DD * or DD DATA, and works out its record format. */
#pragma once

#include "lib/codepage.h"
#include "spool/queue/spool.h"

typedef struct sysin Sysin;

/* With `cards`, a short record counts as a card of 80 columns. */
struct sysin *sysin_open(struct spool *spool, int64_t job, const char *stepname, const char *ddname,
                         const struct codepage *codepage, bool cards, GError **error);
void sysin_free(struct sysin *sysin);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sysin, sysin_free)

/* The record as it came, and as UTF-8. */
bool sysin_put(struct sysin *sysin, const uint8_t *data, size_t length, const GString *text,
               GError **error);
/* Frees it, whatever happens. */
bool sysin_close(struct sysin *sysin, GError **error);
