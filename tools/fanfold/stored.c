#include "tools/fanfold/stored.h"

#include "lib/blocks.h"

#include <fanfold/sysout.h>
#include <unistd.h>

static bool copy_records(struct fanfold_job *job, int64_t most, const struct fanfold_attrs *attrs,
                         GError **error)
{
    g_autoptr(RecordReader) reader = record_reader_new(dup(STDIN_FILENO));
    enum fanfold_result result = FANFOLD_OK;
    struct fanfold_sysout *sysout;
    struct stored_record record;

    if (!succeeded(fanfold_sysout_open(job, attrs, &sysout), error))
        return false;
    while (most-- > 0 && (result = record_reader_next(reader, &record, error)) == FANFOLD_OK)
        if (!succeeded(fanfold_sysout_put(sysout, record.data, record.length), error))
            return false;
    return result == FANFOLD_OK || result == FANFOLD_END || result == FANFOLD_PENDING;
}

bool stored_spool(struct fanfold *client, int64_t most, const struct fanfold_attrs *attrs,
                  struct spooled *spooled)
{
    g_autoptr(GError) error = NULL;
    struct fanfold_job *job;

    *spooled = (struct spooled){.needs_page_mode = attrs_need_page_mode(attrs)};
    if (command_result(fanfold_job_begin(client, attrs, &job)) != EXIT_DONE)
        return false;
    if (copy_records(job, most, attrs, &error))
        return command_result(fanfold_job_end(job)) == EXIT_DONE;
    command_say("%s", error->message);
    fanfold_job_discard(job);
    return false;
}
