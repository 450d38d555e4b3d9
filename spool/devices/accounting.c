/* Writes the accounting table. spool/console/requests.c reads it. */
#include "spool/devices/accounting.h"

#define COLUMNS                                                                                    \
    "ended, started, submitted, job_id, job_name, owner, account, printer, driver, class,"         \
    " output_group, dest, forms, fcb, ucs, chars, flash, step, ddname, dsname, outcome, copies,"   \
    " records, pages, sheets, continued"
#define ROW                                                                                        \
    "(key, " COLUMNS ") VALUES (nullif(?, 0),?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)"

struct fsi_release accounting_estimate(const struct holding *holding)
{
    const struct progress *first = &holding->first;
    const struct progress *latest = &holding->latest;
    struct fsi_release release = {.flags = FSI_RELEASE_INCOMPLETE};

    if (progress_is_past(latest, first)) {
        uint64_t passes = latest->transmissions - first->transmissions;
        uint64_t records = passes * holding->dataset->records + latest->records;
        uint64_t pages = passes * holding->dataset->pages + latest->pages;

        release.copies = latest->copies - first->copies;
        release.records = records - MIN(records, first->records);
        release.pages = pages - MIN(pages, first->pages);
    }
    release.pages = holding->pages_printed ?: release.pages;
    release.sheets = holding->pages_printed ? holding->sheets_printed : release.pages;
    return release;
}

static const char *outcome(const struct holding *holding, const struct fsi_release *release)
{
    const struct selection *selection = holding->selection;

    if (release->flags & FSI_RELEASE_UNPRINTABLE)
        return "UNPRINTABLE";
    if (selection->end == SELECTION_CANCEL || selection->doomed)
        return "CANCELLED";
    if (release->flags & FSI_RELEASE_DONE)
        return "COMPLETE";
    return selection->afresh ? "RESTARTED" : "INTERRUPTED";
}

static const char *first_item(const struct holding *holding, const char *name)
{
    return fanfold_attrs_item(holding->attrs, name, 0) ?: "";
}

/* With a `key` of 0 the table chooses one. */
static void put_row(const char *sql, int64_t key, const struct printer *printer,
                    const struct holding *holding, const struct fsi_release *release)
{
    const struct job *job = holding->selection->job;
    const struct group *group = holding->selection->group;
    g_autofree char *dsname = dataset_name(job, holding->dataset);
    const char class[] = {group->class, 0};

    if (release->pages == 0 && !(release->flags & FSI_RELEASE_DONE))
        return;
    store_insert(
        printer_spool(printer)->store,
        SQL(sql, SQL_NUMBER(key), SQL_NUMBER(g_get_real_time()), SQL_NUMBER(holding->started),
            SQL_NUMBER(job->submitted), SQL_TEXT(job->id), SQL_TEXT(job->name),
            SQL_TEXT(job->owner), SQL_TEXT(attrs_get_or(holding->attrs, "ACCOUNT", "")),
            SQL_TEXT(printer->name), SQL_TEXT(printer->settings->plugin->name), SQL_TEXT(class),
            SQL_TEXT(group->id), SQL_TEXT(group->dest),
            SQL_TEXT(attrs_get_or(holding->attrs, "FORMS", group->forms)),
            SQL_TEXT(first_item(holding, "FCB")), SQL_TEXT(first_item(holding, "UCS")),
            SQL_TEXT(attrs_get_or(holding->attrs, "CHARS", "")),
            SQL_TEXT(first_item(holding, "FLASH")), SQL_TEXT(first_item(holding, "STEPNAME")),
            SQL_TEXT(first_item(holding, "DDNAME")), SQL_TEXT(dsname),
            SQL_TEXT(outcome(holding, release)), SQL_NUMBER(release->copies),
            SQL_NUMBER(release->records), SQL_NUMBER(release->pages), SQL_NUMBER(release->sheets),
            SQL_NUMBER(holding->first.pages > 0 || holding->first.transmissions > 0)));
}

void accounting_draft(const struct printer *printer, const struct holding *holding)
{
    const struct fsi_release release = accounting_estimate(holding);

    put_row("REPLACE INTO accounting_drafts " ROW, holding->output, printer, holding, &release);
}

void accounting_write(const struct printer *printer, const struct holding *holding)
{
    store_run(printer_spool(printer)->store,
              SQL("DELETE FROM accounting_drafts WHERE key = ?", SQL_NUMBER(holding->output)));
    put_row("INSERT INTO accounting " ROW, 0, printer, holding, &holding->release);
}

void accounting_recover(struct spool *spool)
{
    store_begin(spool->store);
    store_run(spool->store, SQL("INSERT INTO accounting (" COLUMNS ") SELECT " COLUMNS
                                " FROM accounting_drafts ORDER BY ended"));
    store_run(spool->store, SQL("DELETE FROM accounting_drafts"));
    store_commit(spool->store, NULL);
}
