/* Guesses where a data set's pages start from its records alone, for SEGMENT and for displays. */
#pragma once

#include "lib/carriage.h"

struct page_count {
    struct carriage *carriage; /* NULL for data that has no lines */
    bool has_form_feeds;
    unsigned line, most_lines;
    bool ejected; /* whatever prints next starts a page */
};

void page_count_start(struct page_count *count, const struct fanfold_attrs *attrs);
void page_count_clear(struct page_count *count);

/* Takes the next record, and says whether it starts a page. */
bool page_count_step(struct page_count *count, const uint8_t *record, size_t length);
