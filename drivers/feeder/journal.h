/* What must outlast a crash so that nothing prints twice: how many pages of each unfinished group
 * the printer has confirmed, and the one job that it may still have. It needs a lock. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

/* The trace of a job, written before the printer hears of it. */
typedef struct receipt {
    char *token;
    uint64_t first;
    unsigned pages;
    char *name; /* which no other job has */
    char *owner;
    int id;         /* the printer's; 0 until that is known */
    int64_t made;   /* microseconds since 1970 */
    bool whole;     /* the printer got all of the document */
    bool accepted;  /* and has said so */
    bool abandoned; /* it is to be cancelled, and none of its pages count */
} Receipt;

void receipt_free(struct receipt *receipt);

struct journal;

/* A receipt that was made out for another `uri` is forgotten. */
struct journal *journal_open(const char *folder, const char *uri);
void journal_free(struct journal *journal);

/* A copy of the receipt, or NULL. */
struct receipt *journal_receipt(struct journal *journal);
/* NULL removes it. */
void journal_set_receipt(struct journal *journal, const struct receipt *receipt);

uint64_t journal_stacked(struct journal *journal, const char *token);
/* 0 forgets the group. */
void journal_set_stacked(struct journal *journal, const char *token, uint64_t pages);

/* Whether a raw printer may have been left in the middle of a page or a job. */
bool journal_is_torn(struct journal *journal);
void journal_set_torn(struct journal *journal, bool torn);

/* The journal as it is now, for journal_write, which needs no lock. */
char *journal_text(struct journal *journal);
bool journal_write(const struct journal *journal, const char *text, GError **error);
