/* Finds the length of fixed records, which nothing in the file states. */
#pragma once

#include "lib/codepage.h"

struct lrecl_guess {
    size_t length; /* 0 if no length makes sense */
    size_t rival;  /* another that fits nearly as well, or 0 */
    bool evident;  /* the data shows it, not just the size of the file */
    bool scant;    /* there is too little data to be sure of it */
    bool padded;   /* most records end with a blank */
    bool listing;  /* they start with control codes, at one of the two usual lengths */
};

/* `sample` is the start of a file of `total` bytes; 0 if that is unknown. */
struct lrecl_guess lrecl_guess(const uint8_t *sample, size_t size, uint64_t total,
                               const struct codepage *codepage);
