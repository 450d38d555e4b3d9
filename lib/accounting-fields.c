/* The table of accounting fields. */
#include "lib/accounting-fields.h"

#include <fanfold/accounting.h>

#define AT(member) offsetof(struct fanfold_accounting_record, member)

const struct member accounting_members[] = {
    {"ended", MEMBER_NUMBER, AT(ended)},
    {"started", MEMBER_NUMBER, AT(started)},
    {"submitted", MEMBER_NUMBER, AT(submitted)},
    {"job_id", MEMBER_TEXT, AT(job_id)},
    {"job_name", MEMBER_TEXT, AT(job_name)},
    {"owner", MEMBER_TEXT, AT(owner)},
    {"account", MEMBER_TEXT, AT(account)},
    {"printer", MEMBER_TEXT, AT(printer)},
    {"driver", MEMBER_TEXT, AT(driver)},
    {"class", MEMBER_TEXT, AT(sysout_class)},
    {"output_group", MEMBER_TEXT, AT(group)},
    {"dest", MEMBER_TEXT, AT(dest)},
    {"forms", MEMBER_TEXT, AT(forms)},
    {"fcb", MEMBER_TEXT, AT(fcb)},
    {"ucs", MEMBER_TEXT, AT(ucs)},
    {"chars", MEMBER_TEXT, AT(chars)},
    {"flash", MEMBER_TEXT, AT(flash)},
    {"step", MEMBER_TEXT, AT(step)},
    {"ddname", MEMBER_TEXT, AT(ddname)},
    {"dsname", MEMBER_TEXT, AT(dsname)},
    {"outcome", MEMBER_TEXT, AT(outcome)},
    {"copies", MEMBER_NUMBER, AT(copies)},
    {"records", MEMBER_NUMBER, AT(records)},
    {"pages", MEMBER_NUMBER, AT(pages)},
    {"sheets", MEMBER_NUMBER, AT(sheets)},
    {"continued", MEMBER_NUMBER, AT(continued)},
    {0},
};
