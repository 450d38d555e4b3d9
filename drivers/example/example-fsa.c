/* A whole FSA, at the FSI level: it copies each data set's records, as they were spooled, to a
 * file of lines. A page starts at each ASA '1'. It shows the protocol; to drive a printer, write
 * a device-level driver like example.c and leave all this to the stock FSA.
 *     cc -shared -fPIC example-fsa.c -o fsa.so $(pkg-config --cflags --libs fanfold-driver) */
#include <fanfold/fsi.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PRODUCT "EXAMPLE-FSA 1"
#define EBCDIC_ONE 0xf1

struct place {
    uint32_t copy; /* from 0 */
    uint64_t page; /* pages of the copy that are printed */
};

/* The device data of a checkpoint. */
struct saved {
    long length;
    uint32_t copies;
};

struct fsa {
    struct fsi *fsi;
    const char *folder;
    uint32_t checkpoint_mode, checkpoint_interval;
    bool started, halted, at_end_of_data, may_have_work;

    /* Shared with the order and post routines, which run on the FSS's thread. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    const struct fsi_order *order;
    bool posted;
    struct fsi_response observed;

    const struct fsi_dataset *dataset; /* the one that is held, or NULL */
    const struct fsi_index *index;
    size_t entry; /* the next in the index */
    FILE *file;
    uint32_t copies;
    struct place at, checkpointed;
    time_t checkpoint_time;
    struct fsi_release release;
};

/* ---- Records and pages ---- */

static enum fanfold_result get_index(struct fsa *fsa, uint32_t request)
{
    if (fsa->index)
        fsi_freerec(fsa->fsi, fsa->dataset->id, fsa->index);
    fsa->entry = 0;
    return fsi_getrec(fsa->fsi, fsa->dataset->id, request, 0, &fsa->index);
}

/* FANFOLD_END if the copy has no more records. */
static enum fanfold_result look_ahead(struct fsa *fsa)
{
    bool has_one = fsa->index && fsa->entry < fsa->index->count;

    return has_one ? FANFOLD_OK : get_index(fsa, FSI_GETREC_NEXT);
}

static bool starts_page(const struct fsi_record *record)
{
    const uint32_t kind = FSI_RECORD_ASA | FSI_RECORD_SPLIT_MIDDLE | FSI_RECORD_SPLIT_END;

    return (record->flags & kind) == FSI_RECORD_ASA && record->length > 0 &&
           (record->data[0] == '1' || record->data[0] == EBCDIC_ONE);
}

/* With no file, it only moves past the page. */
static enum fanfold_result copy_page(struct fsa *fsa, FILE *file)
{
    enum fanfold_result result = look_ahead(fsa);

    if (result != FANFOLD_OK)
        return result;
    do {
        const struct fsi_record *record = &fsa->index->records[fsa->entry++];
        bool ends = !(record->flags & (FSI_RECORD_SPLIT_START | FSI_RECORD_SPLIT_MIDDLE));

        if (file) {
            fwrite(record->data, 1, record->length, file);
            fputs(ends ? "\n" : "", file);
            fsa->release.records += ends;
        }
        result = look_ahead(fsa);
    } while (result == FANFOLD_OK && !starts_page(&fsa->index->records[fsa->entry]));
    fsa->at.page++;
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

/* It stops at the end of the copy, and then says FANFOLD_END. */
static enum fanfold_result go_to(struct fsa *fsa, struct place place)
{
    enum fanfold_result result = get_index(fsa, FSI_GETREC_FIRST);

    fsa->at = (struct place){place.copy, 0};
    while (result == FANFOLD_OK && fsa->at.page < place.page)
        result = copy_page(fsa, NULL);
    return result == FANFOLD_OK ? look_ahead(fsa) : result;
}

/* ---- Data sets ---- */

static void give_back(struct fsa *fsa, uint32_t flags, const char *reason)
{
    fsa->release.flags = flags;
    fsa->release.reason = reason;
    fsa->release.sheets = fsa->release.pages;
    fsi_relds(fsa->fsi, fsa->dataset->id, &fsa->release);
    if (fsa->file)
        fclose(fsa->file);
    fsa->dataset = NULL;
    fsa->index = NULL;
    fsa->file = NULL;
    fsa->at_end_of_data = false;
}

/* The device has failed: the data set goes back to its checkpoint, and JES stops the FSA. */
static void terminate(struct fsa *fsa)
{
    fsi_message(fsa->fsi, fsa->dataset->id, FSI_ERROR, "cannot write in %s: %m", fsa->folder);
    give_back(fsa, FSI_RELEASE_INCOMPLETE, NULL);
    fsa->started = false;
    fsi_send(fsa->fsi, FSI_SEND_TERMINATE, NULL);
}

/* A checkpoint must cover only what is safe. False if the data set is no longer held. */
static bool checkpoint(struct fsa *fsa, uint32_t flags)
{
    if (fflush(fsa->file) != 0 || ferror(fsa->file) || fsync(fileno(fsa->file)) < 0) {
        terminate(fsa);
        return false;
    }

    const struct saved saved = {ftell(fsa->file), fsa->copies};
    const struct fsi_checkpoint record = {.size = sizeof record,
                                          .copies = fsa->at.copy,
                                          .transmissions = fsa->at.copy,
                                          .pages = fsa->at.page,
                                          .product = PRODUCT,
                                          .data = &saved,
                                          .data_size = sizeof saved};
    fsi_chkpt(fsa->fsi, fsa->dataset->id, &record, flags);
    fsa->checkpointed = fsa->at;
    fsa->checkpoint_time = time(NULL);
    return true;
}

static void finish(struct fsa *fsa, uint32_t flags)
{
    if (checkpoint(fsa, FSI_CHKPT_FORCE))
        give_back(fsa, flags, NULL);
}

static bool open_file(struct fsa *fsa, long length)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/%s.%s.txt", fsa->folder, fsa->dataset->group_token,
             fsa->dataset->separator->dsname);
    fsa->file = fopen(path, "ae");
    return fsa->file && ftruncate(fileno(fsa->file), length) == 0 &&
           fseek(fsa->file, 0, SEEK_END) == 0;
}

static void take_dataset(struct fsa *fsa)
{
    fsa->may_have_work = fsi_getds(fsa->fsi, &fsa->dataset) == FANFOLD_OK;
    if (!fsa->may_have_work)
        return;

    const struct fsi_checkpoint *last = fsa->dataset->checkpoint;
    struct saved saved = {0, fanfold_attrs_number(fsa->dataset->attrs, "COPIES", 1)};
    fsa->checkpointed = (struct place){0};
    if (last && last->product && strcmp(last->product, PRODUCT) == 0) {
        memcpy(&saved, last->data, sizeof saved);
        fsa->checkpointed = (struct place){last->copies, last->pages};
    }
    fsa->copies = saved.copies;
    fsa->release = (struct fsi_release){.size = sizeof fsa->release};
    if (!open_file(fsa, saved.length))
        terminate(fsa);
    else if (go_to(fsa, fsa->checkpointed) > FANFOLD_END)
        give_back(fsa, FSI_RELEASE_UNPRINTABLE, fanfold_error_message());
    else if (fsa->dataset->flags & FSI_DATASET_TRACK)
        fsi_send(fsa->fsi, FSI_SEND_OBSERVED,
                 &(struct fsi_response){.size = sizeof fsa->observed, .dataset = fsa->dataset->id});
}

static bool checkpoint_is_due(const struct fsa *fsa)
{
    if (fsa->checkpoint_mode == FSI_CHECKPOINT_BY_SECONDS)
        return time(NULL) - fsa->checkpoint_time >= fsa->checkpoint_interval;
    return fsa->checkpoint_mode == FSI_CHECKPOINT_BY_PAGES && fsa->checkpoint_interval > 0 &&
           fsa->at.page % fsa->checkpoint_interval == 0;
}

static void print_page(struct fsa *fsa)
{
    enum fanfold_result result = copy_page(fsa, fsa->file);

    if (result == FANFOLD_OK) {
        fsa->release.pages++;
        if (checkpoint_is_due(fsa))
            checkpoint(fsa, 0);
        return;
    }
    fsa->release.copies += result == FANFOLD_END;
    if (result == FANFOLD_END && fsa->at.copy + 1 >= fsa->copies)
        finish(fsa, FSI_RELEASE_DONE);
    else if (result != FANFOLD_END || go_to(fsa, (struct place){fsa->at.copy + 1, 0}) > FANFOLD_END)
        give_back(fsa, FSI_RELEASE_UNPRINTABLE, fanfold_error_message());
}

/* ---- Orders ---- */

static struct fsi_response describe(const struct fsa *fsa)
{
    struct fsi_response response = {.size = sizeof response};

    if (!fsa->dataset) {
        response.device = fsa->started ? FSI_DEVICE_INACTIVE : FSI_DEVICE_STOPPED;
        response.flags = FSI_RESPONSE_NO_DATASET;
        return response;
    }
    response.flags = fsa->at_end_of_data ? FSI_RESPONSE_END_OF_DATA : 0;
    response.dataset = fsa->dataset->id;
    response.copy = fsa->at.copy + 1;
    response.page = fsa->at.page;
    return response;
}

static void reposition(struct fsa *fsa, const struct fsi_synch *synch)
{
    struct place to = synch->to & FSI_SYNCH_TO_PREVIOUS_CHECKPOINT ? fsa->checkpointed : fsa->at;

    if ((synch->to & FSI_SYNCH_TO_NEXT_CHECKPOINT) && fsa->checkpoint_interval > 0)
        to.page += fsa->checkpoint_interval - to.page % fsa->checkpoint_interval;
    if (synch->to & (FSI_SYNCH_TO_DATASET_START | FSI_SYNCH_TO_DATASET_END))
        to.copy = synch->to & FSI_SYNCH_TO_DATASET_START ? 0 : fsa->copies - 1;
    if (synch->to & (FSI_SYNCH_TO_DATASET_START | FSI_SYNCH_TO_TRANSMISSION_START))
        to.page = 0;
    if (synch->to & (FSI_SYNCH_TO_DATASET_END | FSI_SYNCH_TO_TRANSMISSION_END)) {
        go_to(fsa, (struct place){to.copy, UINT64_MAX});
        to = fsa->at;
    }
    if (synch->move & FSI_SYNCH_FORWARD)
        to.page += synch->pages;
    if (synch->move & FSI_SYNCH_BACKWARD)
        to.page -= synch->pages < to.page ? synch->pages : to.page;
    fsa->at_end_of_data = go_to(fsa, to) == FANFOLD_END && (synch->move & FSI_SYNCH_NOT_PAST_END);
}

static void update(struct fsa *fsa, const struct fsi_synch *synch)
{
    const uint32_t modes = FSI_SYNCH_CHECKPOINT_BY_PAGES | FSI_SYNCH_CHECKPOINT_BY_SECONDS |
                           FSI_SYNCH_CHECKPOINT_NEVER;
    long copies = synch->copies & FSI_SYNCH_SET_COPIES ? synch->copy_count : fsa->copies;

    if (synch->copies & FSI_SYNCH_MORE_COPIES)
        copies += synch->copy_count;
    if (synch->copies & FSI_SYNCH_FEWER_COPIES)
        copies -= synch->copy_count;
    fsa->copies = copies < 1 ? 1 : copies > FSI_MOST_COPIES ? FSI_MOST_COPIES : copies;
    if (synch->device & modes) {
        fsa->checkpoint_mode = (synch->device & modes) << 4; /* the same bits, lower down */
        fsa->checkpoint_interval = synch->checkpoint_interval;
    }
    if (synch->flags & (FSI_SYNCH_HALT | FSI_SYNCH_RESUME))
        fsa->halted = synch->flags & FSI_SYNCH_HALT;
}

static uint32_t release_flags(const struct fsi_synch *synch)
{
    if (synch->interrupt & FSI_SYNCH_COMPLETE)
        return FSI_RELEASE_DONE;
    if (!(synch->interrupt & FSI_SYNCH_CHECKPOINT_INVALID))
        return FSI_RELEASE_INCOMPLETE;
    return FSI_RELEASE_INCOMPLETE | FSI_RELEASE_CHECKPOINT_INVALID |
           (synch->flags & FSI_SYNCH_END_OF_GROUP ? FSI_RELEASE_RESTART_GROUP : 0);
}

static void synchronize(struct fsa *fsa, const struct fsi_synch *synch)
{
    fsa->at_end_of_data = false;
    if (fsa->dataset && (synch->to || synch->move))
        reposition(fsa, synch);
    if (fsa->dataset && (synch->flags & FSI_SYNCH_PRINT_MESSAGE) && synch->message)
        fprintf(fsa->file, "0%s\n", synch->message);
    if (fsa->dataset || !(synch->flags & FSI_SYNCH_NEEDS_DATASET))
        update(fsa, synch);
}

/* The response comes before the release, so that it can name the data set. */
static void obey(struct fsa *fsa, const struct fsi_order *order)
{
    const struct fsi_synch *synch = order->synch;
    bool interrupts = synch && synch->interrupt && fsa->dataset;
    uint32_t flags = interrupts ? release_flags(synch) : 0;

    if (order->id == FSI_ORDER_START_DEVICE)
        fsa->started = fsa->may_have_work = true;
    if (order->id == FSI_ORDER_STOP_DEVICE) {
        while (fsa->dataset && (order->stop & FSI_STOP_NORMAL))
            print_page(fsa);
        if (fsa->dataset)
            finish(fsa, FSI_RELEASE_INCOMPLETE);
        fsa->started = fsa->halted = false;
    }
    if (synch)
        synchronize(fsa, synch);

    struct fsi_response response = describe(fsa);
    fsi_send(fsa->fsi, FSI_SEND_RESPONSE, &response);
    if (interrupts)
        finish(fsa, flags);
}

static enum fsi_answer order_routine(void *data, const struct fsi_order *order,
                                     struct fsi_response *response)
{
    struct fsa *fsa = data;
    bool at_once = order->id == FSI_ORDER_QUERY;

    pthread_mutex_lock(&fsa->lock);
    if (at_once)
        *response = fsa->observed;
    else
        fsa->order = order;
    pthread_cond_signal(&fsa->changed);
    pthread_mutex_unlock(&fsa->lock);
    return at_once ? FSI_ANSWERED : FSI_ANSWER_LATER;
}

static void post_routine(void *data)
{
    struct fsa *fsa = data;

    pthread_mutex_lock(&fsa->lock);
    fsa->posted = true;
    pthread_cond_signal(&fsa->changed);
    pthread_mutex_unlock(&fsa->lock);
}

/* Waits until there is an order, which it gives, or something to print. */
static const struct fsi_order *next_order(struct fsa *fsa)
{
    bool may_print = fsa->started && !fsa->halted && !fsa->at_end_of_data;

    pthread_mutex_lock(&fsa->lock);
    fsa->observed = describe(fsa);
    while (!fsa->order && !(may_print && (fsa->dataset || fsa->may_have_work || fsa->posted)))
        pthread_cond_wait(&fsa->changed, &fsa->lock);

    const struct fsi_order *order = fsa->order;
    fsa->may_have_work |= fsa->posted;
    fsa->posted = false;
    fsa->order = NULL;
    pthread_mutex_unlock(&fsa->lock);
    return order;
}

static void run_fsa(struct fsi *fsi, const struct fsi_start *start)
{
    struct fsa fsa = {
        .fsi = fsi,
        .folder = fanfold_attrs_get(start->parameters, "OUTDIR"),
        .checkpoint_mode = start->checkpoint_mode,
        .checkpoint_interval = start->checkpoint_interval,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
    };
    const struct fsi_connect connect = {
        .size = sizeof connect, .data = &fsa, .order = order_routine, .post = post_routine};
    const struct fsi_order *order;

    fsa.observed = describe(&fsa);
    fsi_connect(fsi, &connect);
    while (!(order = next_order(&fsa)) || order->id != FSI_ORDER_STOP_FSA)
        if (order)
            obey(&fsa, order);
        else if (fsa.dataset)
            print_page(&fsa);
        else
            take_dataset(&fsa);
    if (fsa.dataset)
        give_back(&fsa, FSI_RELEASE_INCOMPLETE, NULL);
    fsi_disconnect(fsi, FSI_DISCONNECT_NORMAL);
}

static const struct fanfold_parameter parameters[] = {
    {"OUTDIR", FANFOLD_PARAMETER_PATH, "Folder for the files", NULL, FANFOLD_PARAMETER_REQUIRED},
    {NULL},
};

FANFOLD_PLUGIN(.name = "EXAMPLE-FSA", .description = "Spooled records, to files",
               .parameters = parameters, .run_fsa = run_fsa);
