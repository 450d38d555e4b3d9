/* The table of accounting fields. */
#include "lib/accounting-fields.h"

#include <fanfold/accounting.h>

#define AT(member) offsetof(struct fanfold_accounting_record, member)

const struct accounting_field accounting_fields[] = {
    {"ended", ACCOUNTING_TIME, AT(ended)},
    {"started", ACCOUNTING_TIME, AT(started)},
    {"submitted", ACCOUNTING_TIME, AT(submitted)},
    {"job_id", ACCOUNTING_TEXT, AT(job_id)},
    {"job_name", ACCOUNTING_TEXT, AT(job_name)},
    {"owner", ACCOUNTING_TEXT, AT(owner)},
    {"account", ACCOUNTING_TEXT, AT(account)},
    {"printer", ACCOUNTING_TEXT, AT(printer)},
    {"driver", ACCOUNTING_TEXT, AT(driver)},
    {"class", ACCOUNTING_TEXT, AT(sysout_class)},
    {"output_group", ACCOUNTING_TEXT, AT(group)},
    {"dest", ACCOUNTING_TEXT, AT(dest)},
    {"forms", ACCOUNTING_TEXT, AT(forms)},
    {"fcb", ACCOUNTING_TEXT, AT(fcb)},
    {"ucs", ACCOUNTING_TEXT, AT(ucs)},
    {"chars", ACCOUNTING_TEXT, AT(chars)},
    {"flash", ACCOUNTING_TEXT, AT(flash)},
    {"step", ACCOUNTING_TEXT, AT(step)},
    {"ddname", ACCOUNTING_TEXT, AT(ddname)},
    {"dsname", ACCOUNTING_TEXT, AT(dsname)},
    {"outcome", ACCOUNTING_TEXT, AT(outcome)},
    {"copies", ACCOUNTING_NUMBER, AT(copies)},
    {"records", ACCOUNTING_NUMBER, AT(records)},
    {"pages", ACCOUNTING_NUMBER, AT(pages)},
    {"sheets", ACCOUNTING_NUMBER, AT(sheets)},
    {"continued", ACCOUNTING_NUMBER, AT(continued)},
    {0},
};
