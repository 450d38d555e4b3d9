/* The data sets that one browse joins, read as one run of records. */
#pragma once

#include "lib/blocks.h"
#include "lib/client/connection.h"

struct part {
    int64_t key;
    char job_id[9];
    uint64_t number; /* in its job */
    uint64_t before; /* records in the parts before it */
    uint64_t records;
    bool open, gone;
    struct fanfold_attrs *attrs;
};

struct parts {
    struct fanfold *client;
    GArray *list;
    bool grows;
    unsigned index;               /* of the part being read; may be one past the last */
    struct record_reader *reader; /* NULL until it is opened */
    bool damaged, skipped;
};

/* It owns `client`, on which a browse is open. */
bool parts_start(struct parts *parts, struct fanfold *client, GError **error);
void parts_clear(struct parts *parts);

/* Learns what has been written, closed or purged since. */
bool parts_refresh(struct parts *parts, GError **error);

const struct part *parts_at(const struct parts *parts, unsigned index);
uint64_t parts_records(const struct parts *parts);

/* The record is of the part `index`. FANFOLD_END and FANFOLD_PENDING set no error. */
enum fanfold_result parts_next(struct parts *parts, struct stored_record *record, GError **error);

/* Records are numbered through all parts, from 1. */
bool parts_seek(struct parts *parts, uint64_t number, GError **error);
/* The first record put at or after `time`; one past the last if there is none. Seek afterwards. */
uint64_t parts_find_time(struct parts *parts, int64_t time);
