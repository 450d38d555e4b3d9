/* Counts what records look like, to tell their carriage control and whether they are UTF-8. */
#pragma once

#include "lib/carriage.h"

struct census {
    const struct codepage *codepage; /* any of the right family, ASCII or EBCDIC */
    bool ebcdic;
    bool is_text;         /* lines, not records */
    bool has_trc;         /* as TRC=YES says */
    uint8_t ascii[256];   /* each byte's character; 0x7F if it is not ASCII */
    bool asa[256];        /* whether it is an ASA code */
    uint64_t firsts[256]; /* how many records start with each byte */
    uint64_t records;
    uint64_t fields;      /* structured fields, which count nowhere else */
    uint64_t form_feeds;  /* lines with text and a form feed */
    uint64_t joined;      /* an ASA code that reads as the start of a word or number */
    uint64_t spaced;      /* an ASA code with just one blank after it */
    uint64_t trc_first;   /* records that could start with a TRC */
    uint64_t trc_second;  /* or have one after their carriage control */
    uint64_t first_stray; /* the first record that starts with no ASA code, from 1 */
    uint64_t utf8, not_utf8;
    uint64_t first_not_utf8;
    size_t longest;
};

void census_start(struct census *census, const struct codepage *codepage, bool is_text,
                  bool has_trc);
void census_add(struct census *census, const uint8_t *record, size_t length);

/* Each adds its doubt, if it has one, to `doubts`. */
enum carriage_kind census_carriage(const struct census *census, GString *doubts);
const char *census_encoding(const struct census *census, GString *doubts);
