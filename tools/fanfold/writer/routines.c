/* Calls a routine, and serves the calls of fanfold/writer.h that it makes. */
#include "tools/fanfold/writer/routines.h"

#include "lib/block-letters.h"
#include "tools/fanfold/writer/shell.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

G_STATIC_ASSERT(FANFOLD_WRITER_BLOCK_LINES == BLOCK_LETTER_SIZE);

struct call {
    struct fanfold_writer_call public; /* first, so that a routine's pointer leads back here */
    const struct layout *layout;
    struct records *records;
    struct carriage *asa;
    char *block_word;
    GStrv block_lines;
};

routine_function *routine_load(const char *path, const char *name, GError **error)
{
    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    void *library = dlopen(whole, RTLD_NOW);
    void *function = library ? dlsym(library, name) : NULL;

    if (!library)
        error_set(error, FANFOLD_NOT_FOUND, "cannot load a routine: %s", dlerror());
    else if (!function)
        error_set(error, FANFOLD_INVALID, "%s does not define %s; see fanfold/writer.h", path,
                  name);
    return (routine_function *)function;
}

static enum fanfold_result put_line(const struct call *call, struct carriage *carriage,
                                    const struct line *line)
{
    return records_put(call->records, carriage, line)
               ? FANFOLD_OK
               : fanfold_fail(FANFOLD_IO, "cannot write: %s", g_strerror(errno));
}

static enum fanfold_result put(const struct fanfold_writer_call *public, char control,
                               const char *text, size_t length)
{
    const struct call *call = (const struct call *)public;
    struct line line;

    carriage_split(call->asa, (const uint8_t *)&control, 1, &line);
    line.data = (const uint8_t *)text;
    line.length = length;
    return put_line(call, call->asa, &line);
}

static const char *block_line(const struct fanfold_writer_call *public, const char *word,
                              unsigned line)
{
    struct call *call = (struct call *)public;

    if (g_strcmp0(word, call->block_word) != 0) {
        g_autoptr(GString) letters = g_string_new(NULL);

        block_letters_append(letters, word, false, 0, NULL);
        g_free(call->block_word);
        g_strfreev(call->block_lines);
        call->block_word = g_strdup(word);
        call->block_lines = g_strsplit(letters->str, "\n", -1);
    }
    return line >= 1 && line <= FANFOLD_WRITER_BLOCK_LINES ? call->block_lines[line - 1] : "";
}

/* ---- The standard output routine ---- */

static enum fanfold_result copy_record(const struct call *call, struct carriage *carriage,
                                       const struct fanfold_record *record)
{
    const struct layout *layout = call->layout;
    /* Browse has given a control to a record that had none. */
    const size_t added = record->control_kind == FANFOLD_CONTROL_NONE;
    struct line line;

    carriage_split(carriage, (const uint8_t *)record->data + added, record->length - added, &line);
    if (line.structured && (layout->recfm == 'T' || layout->control == CARRIAGE_NONE ||
                            (layout->lrecl && line.length > layout_width(layout))))
        return fanfold_fail(FANFOLD_BAD_DATA,
                            "record %" PRIu64
                            " is AFP, which needs a writer with --recfm VBM or VBSM",
                            record->number);
    return put_line(call, carriage, &line);
}

static enum fanfold_result copy_records(const struct call *call, struct fanfold_browse *browse)
{
    g_autoptr(Carriage) carriage = NULL;
    g_autoptr(GError) error = NULL;
    const struct fanfold_record *record;
    enum fanfold_result result;

    while ((result = fanfold_browse_get(browse, &record)) == FANFOLD_OK) {
        if (!carriage && attrs_is(record->attrs, "DATATYPE", "PDF"))
            return fanfold_fail(FANFOLD_BAD_DATA,
                                "a PDF has no lines to write; `fanfold browse --raw` gives it");
        if (!carriage && !(carriage = carriage_new(record->attrs, &error)))
            return error_result(error);
        if ((result = copy_record(call, carriage, record)) != FANFOLD_OK)
            return result;
    }
    if (result == FANFOLD_PENDING)
        return fanfold_fail(FANFOLD_BUSY, "it is still being written");
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

static enum fanfold_result copy(const struct fanfold_writer_call *public)
{
    const struct fanfold_browse_request request = {sizeof request, &public->dataset->token,
                                                   .flags =
                                                       FANFOLD_BROWSE_ASA | FANFOLD_BROWSE_MACHINE};
    struct fanfold_browse *browse;
    enum fanfold_result result = fanfold_browse_open(public->client, &request, &browse);

    if (result == FANFOLD_OK)
        result = copy_records((const struct call *)public, browse);
    fanfold_browse_close(browse);
    return result;
}

/* ---- Users' routines ---- */

static bool run_function(struct call *call, routine_function *function, GError **error)
{
    const struct fanfold_browse_request request = {sizeof request, &call->public.dataset->token,
                                                   .flags =
                                                       FANFOLD_BROWSE_ASA | FANFOLD_BROWSE_UTF8};

    if (!succeeded(fanfold_browse_open(call->public.client, &request, &call->public.input), error))
        return false;
    fanfold_fail(FANFOLD_OK, "the routine failed and gave no reason");

    const bool is_done = succeeded(function(&call->public), error);
    g_clear_pointer(&call->public.input, fanfold_browse_close);
    return is_done;
}

/* What the command prints is ASA text. */
static bool run_separator_command(struct call *call, const char *command, GError **error)
{
    autoclose int fd = io_scratch_file(g_get_tmp_dir(), error);

    if (fd < 0 || !shell_run(command, &call->public, -1, fd, error))
        return false;

    g_autoptr(GMappedFile) file = g_mapped_file_new_from_fd(fd, FALSE, error);
    const char *at = file ? g_mapped_file_get_contents(file) : NULL;
    for (size_t left = at ? g_mapped_file_get_length(file) : 0; left > 0;) {
        const char *end = memchr(at, '\n', left);
        const size_t taken = end ? (size_t)(end - at) + 1 : left;
        size_t length = taken - (end != NULL);

        length -= length > 0 && at[length - 1] == '\r';
        if (!succeeded(length ? put(&call->public, *at, at + 1, length - 1)
                              : put(&call->public, ' ', "", 0),
                       error))
            return false;
        at += taken;
        left -= taken;
    }
    return file;
}

/* Writes to `fd` all that the routine puts. */
static bool produce(struct call *call, const struct routine *routine, struct assignment *assignment,
                    int fd, GError **error)
{
    struct target *target = assignment->target;
    const bool is_direct = fd == target->fd;
    const off_t size = target_size(target);
    const bool is_fresh = !is_direct || size == 0 || (size < 0 && !target->is_used);
    g_autoptr(Records) records = records_new(call->layout, fd, is_fresh, &assignment->losses);
    bool is_done;

    call->records = records;
    if (routine->function)
        is_done = run_function(call, routine->function, error);
    else if (routine->is_separator)
        is_done = run_separator_command(call, routine->command, error);
    else
        is_done = succeeded(copy(&call->public), error);
    is_done = is_done && records_finish(records);
    call->records = NULL;
    target->is_used |= is_done && is_direct;
    if (records_failure(records)) {
        g_clear_error(error);
        assignment->output_failed = true;
        errno = records_failure(records);
        return fail_errno(error, "cannot write to %s",
                          is_direct ? target_name(target) : g_get_tmp_dir());
    }
    return is_done;
}

/* The data goes through a file, so that the command never takes a part for the whole. */
static bool run_output_command(struct call *call, const struct routine *routine,
                               struct assignment *assignment, GError **error)
{
    autoclose int fd = io_scratch_file(g_get_tmp_dir(), error);

    assignment->output_failed = fd < 0;
    return fd >= 0 && produce(call, routine, assignment, fd, error) &&
           shell_run(routine->command, &call->public, fd, assignment->target->fd, error);
}

bool routine_run(const struct routine *routine, struct assignment *assignment,
                 const struct fanfold_dataset_status *dataset, GError **error)
{
    const struct layout *layout = assignment->layout;
    g_autoptr(FanfoldAttrs) attrs = attrs_from_plain_text("CC=ASA\n");
    g_autoptr(Carriage) asa = carriage_new(attrs, error);
    struct call call = {
        {
            .size = sizeof call.public,
            .client = assignment->client,
            .job = assignment->job,
            .group = assignment->job->groups[0],
            .dataset = dataset,
            .punch = layout->punch,
            .recfm = layout->recfm,
            .control = (enum fanfold_control)layout->control,
            .width = layout_width(layout),
            .put = put,
            .copy = copy,
            .block_line = block_line,
        },
        layout,
        .asa = asa,
    };
    const bool is_done =
        asa && (routine->command && !routine->is_separator
                    ? run_output_command(&call, routine, assignment, error)
                    : produce(&call, routine, assignment, assignment->target->fd, error));

    g_free(call.block_word);
    g_strfreev(call.block_lines);
    return is_done;
}
