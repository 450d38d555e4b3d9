/* Counts and reports what could not be printed as it came. */
#include "drivers/format/faults.h"

#include "lib/attrs.h"

static const struct {
    const char *noun;
    const char *what; /* reads well after one or many */
    const char *mend;
    const char *unblocked_by; /* the value of DATACK, besides UNBLOCK */
} reports[FAULT_KINDS] = {
    [FAULT_TRUNCATED] = {"character", "truncated past the end of the line",
                         "OVERFLOW=FIT or WRAP keeps long lines", "BLKCHAR"},
    [FAULT_SHIFTED_OUT] = {"character", "shifted out to the left",
                           "see LINDEX and the index of the FCB", "BLKCHAR"},
    [FAULT_DATA_CHECK] = {"character", "left blank by a data check",
                          "choose a UCS or CHARS with more characters, or FOLD", "BLKPOS"},
    [FAULT_OVERSTRUCK] = {"character", "left out where a position was overprinted too often"},
    [FAULT_UNDECODABLE] = {"undecodable byte", "left blank", "check the ENCODING"},
    [FAULT_CONTROL_CHARACTER] = {"control character", "in the text left blank"},
    [FAULT_BAD_CONTROL] = {"record", "with an unknown carriage control single-spaced",
                           "CC=NONE prints the first column as text"},
    [FAULT_NO_CHANNEL] = {"skip", "to a channel that the form lacks taken as a single space",
                          "choose an FCB that has the channel"},
    [FAULT_STRANDED] =
        {"line", "printed alone on a page by a skip to a channel already passed",
         "for a page footer, choose an FCB that has the channel lower down, as with FCB=FCB2STD2"},
    [FAULT_BAD_TRC] = {"record", "with a TRC past the last of CHARS printed in the first table",
                       "name more tables in CHARS"},
};

void faults_add(struct faults *faults, enum fault kind, uint64_t count)
{
    struct tally *tally = &faults->kinds[kind];

    if (!faults->counting || count == 0)
        return;
    tally->count += count;
    if (tally->places == 0 || (tally->places <= FAULTS_MOST_PLACES &&
                               tally->records[tally->places - 1] != faults->record))
        tally->records[tally->places++] = faults->record;
}

uint64_t faults_count(const struct faults *faults, enum fault kind)
{
    return faults->kinds[kind].count;
}

static bool is_unblocked(const struct fanfold_attrs *attrs, enum fault kind)
{
    const char *value = reports[kind].unblocked_by;

    return value && (attrs_is(attrs, "DATACK", "UNBLOCK") || attrs_is(attrs, "DATACK", value));
}

static void append_places(GString *text, const struct tally *tally, bool all)
{
    unsigned shown = all ? MIN(tally->places, FAULTS_MOST_PLACES) : 1;

    if (tally->places == 1)
        g_string_append(text, ", in record");
    else
        g_string_append(text, all ? ", in records" : ", first in record");
    for (unsigned i = 0; i < shown; i++)
        g_string_append_printf(text, "%s %" G_GUINT64_FORMAT, i ? "," : "", tally->records[i]);
    if (all && tally->places > shown)
        g_string_append(text, " and more");
}

void faults_report(const struct faults *faults, struct fanfold_source *source)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (enum fault kind = 0; kind < FAULT_KINDS; kind++) {
        const struct tally *tally = &faults->kinds[kind];

        if (tally->count == 0)
            continue;
        g_string_printf(text, "%" G_GUINT64_FORMAT " %s%s %s", tally->count, reports[kind].noun,
                        tally->count == 1 ? "" : "s", reports[kind].what);
        append_places(text, tally, is_unblocked(source->dataset->attrs, kind));
        if (reports[kind].mend)
            g_string_append_printf(text, ": %s", reports[kind].mend);
        source->warn(source, text->str);
    }
}
