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
    FAULT_BAD_TRC,           /* records whose TRC is past the last of CHARS */
    FAULT_KINDS,
};

/* Zero to begin with. */
struct faults {
    fsi_record_id record;  /* the one being formatted */
    fsi_record_id highest; /* the latest that has been counted */
    bool counting;
    struct {
        uint64_t count;
        fsi_record_id first;
    } kinds[FAULT_KINDS];
};

/* Call for each record. One that is formatted again, for another copy or after a backspace, is
 * not counted again. */
static inline void faults_at(struct faults *faults, fsi_record_id record)
{
    faults->record = record;
    faults->counting = record > faults->highest;
    if (faults->counting)
        faults->highest = record;
}

void faults_add(struct faults *faults, enum fault kind, uint64_t count);

uint64_t faults_count(const struct faults *faults, enum fault kind);

/* Gives the warnings through `source`. */
void faults_report(const struct faults *faults, struct fanfold_source *source);
