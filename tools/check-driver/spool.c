/* The queue of a case: what GETDS, CHKPT and RELDS do to it. */
#include "tools/check-driver/spool.h"

#include "lib/blocks.h"
#include "lib/fsi-wire.h"
#include "lib/io.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void spool_label(GString *text, const struct dataset *dataset, unsigned page)
{
    g_string_append_printf(text, "D%" PRIu64 "P%u", dataset->shown.id, page);
}

static bool write_page(struct block_writer *writer, const struct dataset *dataset, unsigned page,
                       unsigned padding, GError **error)
{
    g_autoptr(GString) line = g_string_new("1CHECK-");

    spool_label(line, dataset, page);
    if (!block_writer_put(writer, line->str, line->len, error))
        return false;
    for (unsigned i = 0; i < padding; i++)
        if (!block_writer_put(writer, "+", 1, error))
            return false;
    g_string_assign(line, "0A TEST PAGE FROM FANFOLD CHECK-DRIVER");
    return block_writer_put(writer, line->str, line->len, error);
}

static void write_records(struct jes *jes, struct dataset *dataset)
{
    g_autoptr(BlockWriter) writer = block_writer_new(dataset->fd, "the test data set");
    g_autoptr(GError) error = NULL;
    bool written = true;

    for (unsigned page = 1; written && page <= dataset->pages; page++)
        written = write_page(writer, dataset, page, jes->padding, &error);
    jes_require(jes, written && block_writer_finish(writer, &error), "%s", error->message);
    dataset->shown.records = block_writer_records(writer);
    dataset->shown.bytes = block_writer_size(writer);
}

struct dataset *spool_add(struct jes *jes, unsigned group, unsigned pages, unsigned copies)
{
    g_assert(jes->count < JES_MOST_DATASETS);

    struct dataset *dataset = &jes->datasets[jes->count++];
    *dataset = (struct dataset){
        .shown.id = jes->count,
        .group = group,
        .pages = pages,
        .copies = copies,
        .fd = memfd_create("data set", MFD_CLOEXEC),
    };
    write_records(jes, dataset);
    return dataset;
}

void spool_damage(struct jes *jes, const struct dataset *dataset)
{
    jes_require(jes, io_write_at(dataset->fd, "?", 1, (off_t)dataset->shown.bytes - 1),
                "cannot write the test data set");
}

unsigned spool_count(const struct jes *jes, enum dataset_state state)
{
    unsigned count = 0;

    for (unsigned i = 0; i < jes->count; i++)
        count += jes->datasets[i].state == state;
    return count;
}

struct dataset *spool_held(struct jes *jes, int64_t id, const char *service)
{
    bool held = id >= 1 && id <= jes->count && jes->datasets[id - 1].state == DATASET_OUT;

    jes_require(jes, held, "%s names data set %" PRId64 ", which the FSA does not hold", service,
                id);
    return held ? &jes->datasets[id - 1] : NULL;
}

static struct dataset *first_of(struct jes *jes, unsigned group, enum dataset_state state,
                                const struct dataset *from)
{
    for (size_t i = from - jes->datasets; i < jes->count; i++)
        if (jes->datasets[i].group == group && jes->datasets[i].state == state)
            return &jes->datasets[i];
    return NULL;
}

static struct dataset *first_of_a_free_group(struct jes *jes)
{
    for (struct dataset *at = jes->datasets; at < jes->datasets + jes->count; at++)
        if (at->state == DATASET_READY && !first_of(jes, at->group, DATASET_OUT, jes->datasets))
            return at;
    return NULL;
}

static void put_dataset(struct jes *jes, const struct dataset *dataset, bool first, bool last,
                        struct message *reply)
{
    g_autofree char *token = g_strdup_printf("%s-%u-%u", jes->token, dataset->group, dataset->run);
    g_autofree char *job_id = g_strdup_printf("JOB%05u", dataset->group);
    g_autofree char *dsname = g_strdup_printf("CHECK.%s.D%07" PRIu64, job_id, dataset->shown.id);
    g_autofree char *keywords =
        g_strdup_printf("CC=ASA\nCLASS=A\nCOPIES=%u\nDATATYPE=LINE\nENCODING=UTF-8\nFORMS=STD\n"
                        "LRECL=137\nRECFM=VBA\n",
                        dataset->copies);
    g_autoptr(FanfoldAttrs) attrs = attrs_from_text(keywords, NULL);
    const struct fsi_separator_data separator = {
        .job_name = "CHECK",
        .job_id = job_id,
        .device = "PRT1",
        .group = "1.1.1",
        .ddname = "SYSPRINT",
        .sysout_class = "A",
        .owner = g_get_user_name(),
        .dsname = dsname,
        .submitted = g_get_real_time(),
        .continued = dataset->checkpoint,
    };
    struct fsi_dataset shown = dataset->shown;

    shown.flags = FSI_DATASET_TRACK;
    if (dataset->separators)
        shown.flags |= FSI_DATASET_HEADER | (first ? FSI_DATASET_JOB_HEADER : 0) |
                       (last ? FSI_DATASET_JOB_TRAILER : 0);
    shown.group_flags = (first ? FSI_GROUP_START : 0) | (last ? FSI_GROUP_END : 0);
    shown.group_token = token;
    shown.separator = &separator;
    shown.attrs = attrs;
    shown.checkpoint = dataset->checkpoint;
    fsi_wire_put_dataset(reply, &shown);
    message_attach_fd(reply, fcntl(dataset->fd, F_DUPFD_CLOEXEC, 0));
}

bool spool_select(struct jes *jes, struct message *reply)
{
    struct dataset *dataset = first_of(jes, jes->selected, DATASET_READY, jes->datasets);
    bool first = !dataset;

    if (first)
        dataset = first_of_a_free_group(jes);
    if (!dataset)
        return false;
    jes->selected = dataset->group;
    dataset->state = DATASET_OUT;
    put_dataset(jes, dataset, first, !first_of(jes, dataset->group, DATASET_READY, dataset), reply);
    return true;
}

static void restart(struct jes *jes, const struct dataset *dataset, bool whole_group)
{
    for (struct dataset *at = jes->datasets; at < jes->datasets + jes->count; at++) {
        if (at->group != dataset->group)
            continue;
        at->run++;
        if (at == dataset || whole_group)
            at->checkpoint = NULL;
        if (whole_group && at->state == DATASET_DONE)
            at->state = DATASET_READY;
    }
}

void spool_release(struct jes *jes, struct dataset *dataset, const struct fsi_release *release)
{
    const uint32_t flags = release->flags;

    jes_require(jes, first_of(jes, dataset->group, DATASET_OUT, jes->datasets) == dataset,
                "it released data sets in another order than they came");
    jes_require(jes,
                !(flags & FSI_RELEASE_DONE) || dataset->may_end_early ||
                    dataset->fetched == dataset->shown.records,
                "it released a data set as done after reading %" PRIu64 " of its %" PRIu64
                " records",
                dataset->fetched, dataset->shown.records);
    if (dataset->releases++ == 0)
        dataset->release_flags = flags;
    dataset->released_pages += release->pages;
    if (release->reason) {
        g_free(jes->last_said);
        jes->last_said = g_strdup(release->reason);
    }
    dataset->state = flags & FSI_RELEASE_DONE          ? DATASET_DONE
                     : flags & FSI_RELEASE_UNPRINTABLE ? DATASET_HELD
                                                       : DATASET_READY;
    if (dataset->state == DATASET_READY && (flags & FSI_RELEASE_CHECKPOINT_INVALID))
        restart(jes, dataset, flags & FSI_RELEASE_RESTART_GROUP);
    if (dataset->state != DATASET_DONE && jes->selected == dataset->group)
        jes->selected = 0;
}

void spool_reclaim(struct jes *jes)
{
    for (struct dataset *at = jes->datasets; at < jes->datasets + jes->count; at++)
        if (at->state == DATASET_OUT)
            at->state = DATASET_READY;
    jes->selected = 0;
}
