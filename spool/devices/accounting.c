/* Writes the accounting table. spool/service/accounting.c reads it. */
#include "spool/devices/accounting.h"

static const char *outcome(const struct holding *holding)
{
    const struct selection *selection = holding->selection;

    if (holding->release.flags & FSI_RELEASE_UNPRINTABLE)
        return "UNPRINTABLE";
    if (selection->end == SELECTION_CANCEL || selection->doomed)
        return "CANCELLED";
    if (holding->release.flags & FSI_RELEASE_DONE)
        return "COMPLETE";
    return selection->afresh ? "RESTARTED" : "INTERRUPTED";
}

static const char *first_item(const struct holding *holding, const char *name)
{
    return fanfold_attrs_item(holding->attrs, name, 0) ?: "";
}

void accounting_write(const struct printer *printer, const struct holding *holding)
{
    const struct fsi_release *release = &holding->release;
    const struct job *job = holding->selection->job;
    const struct group *group = holding->selection->group;
    g_autofree char *dsname = dataset_name(job, holding->dataset);
    const char class[] = {group->class, 0};

    if (release->pages == 0 && !(release->flags & FSI_RELEASE_DONE))
        return;
    store_insert(
        printer_spool(printer)->store,
        SQL("INSERT INTO accounting (ended, started, submitted, job_id, job_name, owner, account,"
            " printer, driver, class, output_group, dest, forms, fcb, ucs, chars, flash, step,"
            " ddname, dsname, outcome, copies, records, pages, sheets, continued)"
            " VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
            SQL_NUMBER(g_get_real_time()), SQL_NUMBER(holding->started), SQL_NUMBER(job->submitted),
            SQL_TEXT(job->id), SQL_TEXT(job->name), SQL_TEXT(job->owner),
            SQL_TEXT(attrs_get_or(holding->attrs, "ACCOUNT", "")), SQL_TEXT(printer->name),
            SQL_TEXT(printer->settings->plugin->name), SQL_TEXT(class), SQL_TEXT(group->id),
            SQL_TEXT(group->dest), SQL_TEXT(attrs_get_or(holding->attrs, "FORMS", group->forms)),
            SQL_TEXT(first_item(holding, "FCB")), SQL_TEXT(first_item(holding, "UCS")),
            SQL_TEXT(attrs_get_or(holding->attrs, "CHARS", "")),
            SQL_TEXT(first_item(holding, "FLASH")), SQL_TEXT(first_item(holding, "STEPNAME")),
            SQL_TEXT(first_item(holding, "DDNAME")), SQL_TEXT(dsname), SQL_TEXT(outcome(holding)),
            SQL_NUMBER(release->copies), SQL_NUMBER(release->records), SQL_NUMBER(release->pages),
            SQL_NUMBER(release->sheets),
            SQL_NUMBER(holding->first.pages > 0 || holding->first.transmissions > 0)));
}
