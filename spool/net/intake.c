#include "spool/net/intake.h"

#include "lib/input/input.h"
#include "lib/io.h"
#include "lib/text.h"
#include "spool/queue/writer.h"

#include <inttypes.h>

#define PIECE (256 * 1024)

struct intake {
    struct spool *spool;
    const struct job *job;
    char *name;
    struct input *input;
    struct writer *writer;
    bool may_be_postscript; /* until the first record */
};

struct job *intake_create_job(struct spool *spool, const struct job *model,
                              const struct fanfold_attrs *attrs, const char *file_name,
                              GError **error)
{
    g_autofree char *name = text_to_name(attrs_get_or(attrs, "JOBNAME", file_name), "SYSOUT");
    g_autoptr(FanfoldAttrs) own = fanfold_attrs_copy(attrs);
    struct job job = *model;

    job.name = name;
    job.state = JOB_ACTIVE;
    job.attrs = own;
    return jobs_create(spool, &job, error);
}

bool intake_check_attrs(const struct fanfold_attrs *attrs, GError **error)
{
    if (fanfold_attrs_get(attrs, "SEGMENT") || attrs_is(attrs, "FREE", "CLOSE"))
        return fail(error, FANFOLD_INVALID,
                    "leave out SEGMENT and FREE=CLOSE: nothing prints before all of it has come");
    return true;
}

bool intake_check_room(struct spool *spool, uint64_t size, GError **error)
{
    if (spool->most_job_bytes && size > spool->most_job_bytes)
        return fail(error, FANFOLD_LIMIT,
                    "%" PRIu64 " bytes are more than the %" PRIu64
                    " that a job may have (SPOOLDEF JOBSIZE)",
                    size, spool->most_job_bytes);
    if (spool->most_bytes && spool->bytes + size >= spool->most_bytes)
        return fail(error, FANFOLD_NO_SPACE,
                    "the spool's quota of %" PRIu64 " bytes has no room: try again later",
                    spool->most_bytes);
    return store_check_room(spool->store, error);
}

static bool open_writer(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct intake *intake = context;

    intake->writer = writer_open(intake->spool, intake->job->key, attrs, 0, error);
    return intake->writer != NULL;
}

/* Printer drivers put a Ctrl-D, or a PJL heading, before it. */
static bool starts_postscript(const uint8_t *data, size_t length)
{
    static const char *const starts[] = {"%!", "\4%!", "\33%-12345X"};

    for (size_t i = 0; i < G_N_ELEMENTS(starts); i++)
        if (length >= strlen(starts[i]) && memcmp(data, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static bool put_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct intake *intake = context;

    if (intake->may_be_postscript && starts_postscript(data, length))
        return fail(error, FANFOLD_BAD_DATA,
                    "PostScript cannot be printed here: send PDF (ps2pdf makes it), or send it as "
                    "type f for a listing of its source");
    intake->may_be_postscript = false;
    return writer_put(intake->writer, data, length, error);
}

struct intake *intake_new(struct spool *spool, const struct job *job, const char *name,
                          const struct fanfold_attrs *attrs, uint64_t size)
{
    static const struct input_sink sink = {open_writer, put_record};
    struct intake *intake = g_new(struct intake, 1);

    *intake = (struct intake){spool, job, g_strdup(name), input_new(name, attrs, &sink, intake)};
    input_expect(intake->input, size);
    return intake;
}

void intake_free(struct intake *intake)
{
    if (!intake)
        return;
    g_clear_pointer(&intake->writer, writer_free);
    input_free(intake->input);
    g_free(intake->name);
    g_free(intake);
}

void intake_refuse_postscript(struct intake *intake)
{
    intake->may_be_postscript = true;
}

bool intake_feed(struct intake *intake, const void *data, size_t size, GError **error)
{
    return input_feed(intake->input, data, size, error);
}

bool intake_feed_file(struct intake *intake, int fd, uint64_t offset, uint64_t size, GError **error)
{
    g_autofree char *buffer = g_malloc(PIECE);

    for (uint64_t done = 0; done < size;) {
        ssize_t count = io_read_at(fd, buffer, MIN(size - done, PIECE), (off_t)(offset + done));
        if (count < 0)
            return fail_errno(error, "cannot read %s", intake->name);
        if (count == 0)
            return fail(error, FANFOLD_BUSY, "%s became shorter while it was read", intake->name);
        if (!intake_feed(intake, buffer, count, error))
            return false;
        done += count;
    }
    return true;
}

bool intake_finish(struct intake *intake, GError **error)
{
    struct event about = job_event(intake->job, EVENT_LOG);

    if (!input_finish(intake->input, error) ||
        !writer_describe(intake->writer, input_attrs(intake->input), error) ||
        !writer_close(g_steal_pointer(&intake->writer), 0, error))
        return false;
    events_log(intake->spool->events, &about, "%s: %s", intake->name, input_summary(intake->input));
    return true;
}
