/* The table of accounting fields. */
#include "lib/accounting-fields.h"

#include <fanfold/accounting.h>

#define RECORD(name, kind) MEMBER(fanfold_accounting_record, name, kind)

const struct member accounting_members[] = {
    RECORD(ended, NUMBER),
    RECORD(started, NUMBER),
    RECORD(submitted, NUMBER),
    RECORD(job_id, TEXT),
    RECORD(job_name, TEXT),
    RECORD(owner, TEXT),
    RECORD(account, TEXT),
    RECORD(printer, TEXT),
    RECORD(driver, TEXT),
    {"class", MEMBER_TEXT, offsetof(struct fanfold_accounting_record, sysout_class)},
    {"output_group", MEMBER_TEXT, offsetof(struct fanfold_accounting_record, group)},
    RECORD(dest, TEXT),
    RECORD(forms, TEXT),
    RECORD(fcb, TEXT),
    RECORD(ucs, TEXT),
    RECORD(chars, TEXT),
    RECORD(flash, TEXT),
    RECORD(step, TEXT),
    RECORD(ddname, TEXT),
    RECORD(dsname, TEXT),
    RECORD(outcome, TEXT),
    RECORD(copies, NUMBER),
    RECORD(records, NUMBER),
    RECORD(pages, NUMBER),
    RECORD(sheets, NUMBER),
    RECORD(continued, NUMBER),
    {0},
};
