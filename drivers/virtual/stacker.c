/* The end of the paper path: writes pages, and syncs and publishes on a thread of its own. */
#include "drivers/virtual/stacker.h"

#include "drivers/virtual/names.h"
#include "drivers/virtual/part.h"
#include "lib/attrs.h"
#include "lib/io.h"

#include <inttypes.h>
#include <string.h>

/* At full speed, one sync covers all the pages of this long. */
#define SYNC_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)
/* By the time that a printer has been idle this long, JES has offered it any group that it left. */
#define ORPHAN_DELAY (5 * G_TIME_SPAN_SECOND)

/* A group's `data`. */
struct output {
    struct fanfold_group *group;
    struct part *part;
    bool is_dirty; /* it has pages that no sync has taken on */
    bool has_ended;
    GError *loss; /* why it ended with no PDF */
};

enum chore_kind {
    CHORE_NONE,
    CHORE_SYNC,
    CHORE_PUBLISH,
    CHORE_CLOSE_ORPHANS
};

/* The one thing that the thread is doing. It is the thread's until `done` is set. */
struct chore {
    enum chore_kind kind;
    GPtrArray *outputs;
    uint64_t pages; /* that a sync stacks */
    GError *error;
    int done;
};

struct stacker {
    struct fanfold_printer *printer;
    struct part_home home;
    const char *template;
    GPtrArray *outputs;
    uint64_t stacked;
    uint64_t dirty;   /* pages that no sync has taken on */
    int64_t sync_due; /* for those */
    bool has_swept;
    int64_t idle_since;
    GThreadPool *thread;
    struct chore chore;
};

static void output_free(void *data)
{
    struct output *output = data;

    part_free(output->part);
    g_clear_error(&output->loss);
    g_free(output);
}

static void do_chore(struct stacker *stacker)
{
    struct chore *chore = &stacker->chore;

    if (chore->kind == CHORE_CLOSE_ORPHANS)
        part_close_orphans(&stacker->home, stacker->printer);
    for (unsigned i = 0; i < chore->outputs->len && !chore->error; i++) {
        struct output *output = chore->outputs->pdata[i];

        if (chore->kind == CHORE_SYNC)
            part_sync(output->part, &chore->error);
        else
            part_publish(output->part, stacker->printer, output->group, &chore->error);
    }
    g_atomic_int_set(&chore->done, true);
}

static void run_thread(void *data, void *context)
{
    struct stacker *stacker = data;

    do_chore(stacker);
    stacker->printer->wake(stacker->printer);
}

static void start_chore(struct stacker *stacker, enum chore_kind kind)
{
    stacker->chore.kind = kind;
    if (kind == CHORE_SYNC && !stacker->home.syncs)
        do_chore(stacker);
    else
        g_thread_pool_push(stacker->thread, stacker, NULL);
}

/* Takes the outcome of a chore that is done. A failure stays, unless it is one group's: after a
 * failed sync, nothing is known of what the file holds. */
static bool collect(struct stacker *stacker, GError **error)
{
    struct chore *chore = &stacker->chore;

    if (!g_atomic_int_get(&chore->done))
        return true;

    struct output *ended = chore->kind == CHORE_PUBLISH ? chore->outputs->pdata[0] : NULL;
    if (ended && chore->error && error_code(chore->error) == FANFOLD_BAD_DATA)
        ended->loss = g_steal_pointer(&chore->error);
    if (chore->error)
        return fail(error, error_code(chore->error), "%s", chore->error->message);
    if (ended)
        ended->has_ended = true;
    stacker->stacked += chore->pages;
    g_ptr_array_set_size(chore->outputs, 0);
    *chore = (struct chore){.outputs = chore->outputs};
    return true;
}

struct stacker *stacker_new(struct fanfold_printer *printer, GError **error)
{
    const struct fanfold_attrs *parameters = printer->parameters;
    const char *folder =
        attrs_get_or(parameters, "OUTDIR", fanfold_attrs_get(parameters, "STATEDIR"));
    const char *template = attrs_get_or(parameters, "OUTNAME", NAMES_STANDARD);

    if (!folder) {
        error_set(error, FANFOLD_INVALID, "there is no folder for the PDFs; set OUTDIR");
        return NULL;
    }
    if (!io_make_folder(folder, 0777, error))
        return NULL;

    struct stacker *stacker = g_new(struct stacker, 1);
    *stacker = (struct stacker){
        .printer = printer,
        .home = {folder, attrs_get_or(parameters, "STATEDIR", folder),
                 fanfold_attrs_flag(parameters, "SYNC", true)},
        .template = template,
        .outputs = g_ptr_array_new_with_free_func(output_free),
        .idle_since = g_get_monotonic_time(),
        .thread = g_thread_pool_new(run_thread, NULL, 1, FALSE, NULL),
        .chore.outputs = g_ptr_array_new(),
    };
    return stacker;
}

void stacker_free(struct stacker *stacker)
{
    g_thread_pool_free(stacker->thread, FALSE, TRUE);
    g_ptr_array_unref(stacker->chore.outputs);
    g_clear_error(&stacker->chore.error);
    g_ptr_array_unref(stacker->outputs);
    g_free(stacker);
}

/* The state is the file's home, so that it is found by another printer or after OUTDIR changes. */
bool stacker_save(const struct fanfold_group *group, void *state, size_t *size, GError **error)
{
    const struct part *part = ((const struct output *)group->data)->part;
    const struct part_home *home = &part->home;

    /* After the last checkpoint, a file that is gone counts as published. */
    if (!part_check(part, FANFOLD_IO, error))
        return false;
    *size = strlen(home->folder) + 1 + strlen(home->state) + 1;
    if (*size > FANFOLD_MOST_DEVICE_STATE)
        return fail(error, FANFOLD_LIMIT, "the path of OUTDIR is too long");
    g_stpcpy(g_stpcpy(state, home->folder) + 1, home->state);
    return true;
}

static struct part *restore(const struct stacker *stacker, const struct fanfold_group *group,
                            const char *state, size_t size, uint64_t pages, GError **error)
{
    struct part_home home = stacker->home;

    if (size > 0 && state[size - 1] == '\0' && strlen(state) + 1 < size) {
        home.folder = state;
        home.state = state + strlen(state) + 1;
    }
    return part_restore(&home, stacker->template, group, pages, error);
}

bool stacker_open_group(struct stacker *stacker, struct fanfold_group *group, const void *state,
                        size_t size, uint64_t *pages, GError **error)
{
    if (!collect(stacker, error))
        return false;
    if (stacker->chore.kind == CHORE_CLOSE_ORPHANS)
        return fail(error, FANFOLD_PENDING, "half-written files are being closed");

    struct part *part = state ? restore(stacker, group, state, size, *pages, error)
                              : part_begin(&stacker->home, stacker->template, group, error);
    if (!part)
        return false;

    const uint64_t found = part_pages(part);
    if (found < *pages) {
        error_set(error, FANFOLD_BAD_DATA,
                  "%s is damaged: it has %" PRIu64 " of the %" PRIu64 " pages that were stacked",
                  part->path, found, *pages);
        stacker->printer->message(stacker->printer, NULL, FSI_WARNING, (*error)->message);
        stacker->has_swept = false;
        part_free(part);
        return false;
    }
    stacker->stacked += found - *pages;
    *pages = found;
    group->data = g_memdup2(&(struct output){group, part}, sizeof(struct output));
    g_ptr_array_add(stacker->outputs, group->data);
    return true;
}

static bool name_folder(const struct output *output, GError **error)
{
    if (error && error_code(*error) != FANFOLD_BAD_DATA)
        g_prefix_error(error, "%s: ", output->part->home.folder);
    return false;
}

bool stacker_add(struct stacker *stacker, struct fanfold_group *group,
                 const struct fanfold_page *page, const struct pdf_sheet *sheet,
                 const char *bookmark, GError **error)
{
    struct output *output = group->data;

    if (!pdf_add_page(output->part->pdf, page, sheet, bookmark, error))
        return name_folder(output, error);
    output->is_dirty = true;
    if (stacker->dirty++ == 0)
        stacker->sync_due = g_get_monotonic_time() + SYNC_INTERVAL;
    return true;
}

void stacker_hurry(struct stacker *stacker)
{
    stacker->sync_due = 0;
}

static bool start_sync(struct stacker *stacker, GError **error)
{
    for (unsigned i = 0; i < stacker->outputs->len; i++) {
        struct output *output = stacker->outputs->pdata[i];

        if (!output->is_dirty)
            continue;
        if (!pdf_flush(output->part->pdf, error))
            return name_folder(output, error);
        output->is_dirty = false;
        g_ptr_array_add(stacker->chore.outputs, output);
    }
    stacker->chore.pages = stacker->dirty;
    stacker->dirty = 0;
    start_chore(stacker, CHORE_SYNC);
    return collect(stacker, error);
}

/* When the next chore is due, or -1. */
static int64_t next_due(const struct stacker *stacker)
{
    if (stacker->chore.kind != CHORE_NONE)
        return -1;
    if (stacker->dirty > 0)
        return stacker->sync_due;
    return stacker->has_swept || stacker->outputs->len > 0 ? -1
                                                           : stacker->idle_since + ORPHAN_DELAY;
}

bool stacker_poll(struct stacker *stacker, struct stacker_status *status, GError **error)
{
    if (!collect(stacker, error))
        return false;

    const int64_t due = next_due(stacker);
    if (due >= 0 && due <= g_get_monotonic_time()) {
        if (stacker->dirty == 0) {
            stacker->has_swept = true;
            start_chore(stacker, CHORE_CLOSE_ORPHANS);
        } else if (!start_sync(stacker, error)) {
            return false;
        }
    }
    *status = (struct stacker_status){.stacked = stacker->stacked,
                                      .unsynced = stacker->dirty + stacker->chore.pages,
                                      .due = MAX(next_due(stacker), 0)};
    return true;
}

bool stacker_end_group(struct stacker *stacker, struct fanfold_group *group, GError **error)
{
    struct output *output = group->data;

    if (!collect(stacker, error))
        return false;
    if (output->has_ended) {
        g_autoptr(GError) loss = g_steal_pointer(&output->loss);

        g_ptr_array_remove(stacker->outputs, g_steal_pointer(&group->data));
        stacker->idle_since = g_get_monotonic_time();
        return !loss || fail(error, FANFOLD_BAD_DATA, "%s", loss->message);
    }
    if (stacker->chore.kind == CHORE_NONE) {
        output->is_dirty = false;
        g_ptr_array_add(stacker->chore.outputs, output);
        start_chore(stacker, CHORE_PUBLISH);
    }
    return fail(error, FANFOLD_PENDING, "the PDF is being finished");
}
