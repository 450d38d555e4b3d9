/* Counts what could not be printed as it came, for one warning of each kind a data set. */
#pragma once

#include <fanfold/format.h>

enum fault {
    FAULT_TRUNCATED,         /* characters past the end of the line */
    FAULT_SHIFTED_OUT,       /* characters before LINDEX */
    FAULT_DATA_CHECK,        /* characters that the train or table lacks */
    FAULT_OVERSTRUCK,        /* characters on a position that can take no more */
    FAULT_UNDECODABLE,       /* bytes that the code page lacks */
    FAULT_CONTROL_CHARACTER, /* in the text, where they print as blanks */
    FAULT_BAD_CONTROL,       /* records with an unknown carriage control */
    FAULT_NO_CHANNEL,        /* skips to a channel that the form lacks */
    FAULT_STRANDED,          /* lines alone on a page, as their channel had been passed */
    FAULT_BAD_TRC,           /* records whose TRC is past the last of CHARS */
    FAULT_KINDS,
};

#define FAULTS_MOST_PLACES 20

/* Zero to begin with. */
struct faults {
    fsi_record_id record;  /* the one being formatted */
    fsi_record_id highest; /* the latest that has been counted */
    size_t highest_part;
    bool counting;
    struct tally {
        uint64_t count;
        unsigned places;
        fsi_record_id records[FAULTS_MOST_PLACES + 1]; /* the first that have this fault */
    } kinds[FAULT_KINDS];
};

/* Call for each part of a record that is formatted by itself, in rising order. A part that is
 * formatted again, for another copy or after a backspace, is not counted again. */
static inline void faults_at_part(struct faults *faults, fsi_record_id record, size_t part)
{
    faults->record = record;
    faults->counting =
        record > faults->highest || (record == faults->highest && part > faults->highest_part);
    if (faults->counting) {
        faults->highest = record;
        faults->highest_part = part;
    }
}

/* The same for a record that is formatted whole. */
static inline void faults_at(struct faults *faults, fsi_record_id record)
{
    faults_at_part(faults, record, 0);
}

void faults_add(struct faults *faults, enum fault kind, uint64_t count);

uint64_t faults_count(const struct faults *faults, enum fault kind);

/* Gives the warnings through `source`. Those that DATACK unblocks list their records. */
void faults_report(const struct faults *faults, struct fanfold_source *source);
