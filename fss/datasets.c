/* The data access services: GETDS, GETREC, FREEREC, CHKPT and RELDS. */
#include "fss/connection.h"
#include "fss/records.h"
#include "fss/trace.h"
#include "lib/fsi-wire.h"

#include <inttypes.h>
#include <pthread.h>

/* A data set between GETDS and RELDS. */
struct holding {
    struct fanfold_pool *pool;
    const struct fsi_dataset *dataset;
    struct records *records;
    pthread_t reader;
};

static void holding_free(void *data)
{
    struct holding *holding = data;

    records_free(holding->records);
    fanfold_pool_unref(holding->pool);
    g_free(holding);
}

static struct holding *find_holding(struct fsi *fsi, enum fsi_function function, fsi_dataset_id id)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&fsi->lock);
    struct holding *holding = fsi->holdings ? g_hash_table_lookup(fsi->holdings, &id) : NULL;
    const char *name = fsi_wire_function_name(function);

    if (!holding) {
        fanfold_fail(FANFOLD_INVALID, "%s: this FSA holds no data set %" PRIu64, name, id);
        return NULL;
    }
    if ((function == FSI_GETREC || function == FSI_FREEREC) &&
        !pthread_equal(holding->reader, pthread_self())) {
        fanfold_fail(FANFOLD_INVALID, "%s must come from the thread that called GETDS", name);
        return NULL;
    }
    return holding;
}

enum fanfold_result fsi_getds(struct fsi *fsi, const struct fsi_dataset **dataset)
{
    g_autoptr(Message) request = connection_message(fsi, "getds");
    g_autoptr(Message) reply = NULL;
    enum fanfold_result result = connection_ask(fsi, FSI_GETDS, request, &reply);

    *dataset = NULL;
    if (result != FANFOLD_OK)
        return result;

    struct holding *holding = g_new(struct holding, 1);
    holding->pool = fanfold_pool_new();
    holding->dataset = *dataset = fsi_wire_dataset(reply, holding->pool);
    holding->records = records_new(message_take_fd(reply), holding->dataset);
    holding->reader = pthread_self();

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&fsi->lock);
    if (!fsi->holdings)
        fsi->holdings = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, holding_free);
    g_hash_table_replace(fsi->holdings, (void *)&holding->dataset->id, holding);
    return FANFOLD_OK;
}

static const char *request_name(uint32_t flags)
{
    if (flags & FSI_GETREC_FIRST)
        return "GLRREC1";
    return flags & FSI_GETREC_SPECIFIC ? "GLRRECS" : "GLRREC2";
}

enum fanfold_result fsi_getrec(struct fsi *fsi, fsi_dataset_id dataset, uint32_t flags,
                               fsi_record_id record, const struct fsi_index **index)
{
    struct holding *holding = find_holding(fsi, FSI_GETREC, dataset);

    if (fsi->routines.flags & FSI_CONNECT_TRUNCATE_BLANKS)
        flags |= FSI_GETREC_TRUNCATE_BLANKS;
    trace_text(fsi->id, FSI_GETREC, "call dataset=%" PRIu64 " flags=%s%s record=%" PRIu64, dataset,
               request_name(flags), flags & FSI_GETREC_TRUNCATE_BLANKS ? "+GLRBLKT" : "", record);
    *index = NULL;

    enum fanfold_result result =
        holding ? records_get(holding->records, flags, record, index) : FANFOLD_INVALID;
    if (*index)
        trace_text(fsi->id, FSI_GETREC,
                   "return OK dataset=%" PRIu64 " first=%" PRIu64 " count=%zu%s", dataset,
                   (*index)->records[0].id, (*index)->count, (*index)->last ? " GLREOF" : "");
    else
        trace_return(fsi->id, FSI_GETREC, result, NULL);
    return result;
}

enum fanfold_result fsi_freerec(struct fsi *fsi, fsi_dataset_id dataset,
                                const struct fsi_index *index)
{
    struct holding *holding = find_holding(fsi, FSI_FREEREC, dataset);

    trace_text(fsi->id, FSI_FREEREC, "call dataset=%" PRIu64, dataset);

    enum fanfold_result result =
        holding ? records_put_back(holding->records, index) : FANFOLD_INVALID;
    trace_return(fsi->id, FSI_FREEREC, result, NULL);
    return result;
}

enum fanfold_result fsi_chkpt(struct fsi *fsi, fsi_dataset_id dataset,
                              const struct fsi_checkpoint *checkpoint, uint32_t flags)
{
    g_autoptr(Message) request = connection_message(fsi, "chkpt");
    struct fsi_checkpoint known;

    if (!find_holding(fsi, FSI_CHKPT, dataset))
        return FANFOLD_INVALID;
    if (!connection_copy_sized(&known, sizeof known, checkpoint))
        return fanfold_fail(FANFOLD_INVALID, "CHKPT needs a checkpoint, with its size");
    if (known.data_size > FSI_MOST_DEVICE_DATA)
        return fanfold_fail(FANFOLD_LIMIT, "CHKPT takes %d bytes of device data at most, not %zu",
                            FSI_MOST_DEVICE_DATA, known.data_size);
    message_add_number(request, "dataset", (int64_t)dataset);
    message_add_number(request, "flags", flags);
    fsi_wire_put_checkpoint(request, &known);
    return flags & FSI_CHKPT_FORCE ? connection_ask(fsi, FSI_CHKPT, request, NULL)
                                   : connection_tell(fsi, FSI_CHKPT, request);
}

enum fanfold_result fsi_relds(struct fsi *fsi, fsi_dataset_id dataset,
                              const struct fsi_release *release)
{
    const uint32_t outcomes = FSI_RELEASE_DONE | FSI_RELEASE_INCOMPLETE | FSI_RELEASE_UNPRINTABLE;
    g_autoptr(Message) request = connection_message(fsi, "relds");
    struct fsi_release known;

    if (!find_holding(fsi, FSI_RELDS, dataset))
        return FANFOLD_INVALID;
    if (!connection_copy_sized(&known, sizeof known, release) ||
        __builtin_popcount(known.flags & outcomes) != 1)
        return fanfold_fail(FANFOLD_INVALID,
                            "RELDS needs its size, and one of DONE, INCOMPLETE and UNPRINTABLE");
    message_add_number(request, "dataset", (int64_t)dataset);
    fsi_wire_put_release(request, &known);

    /* Forgotten first: once the server has heard, another thread's GETDS may bring it back. */
    g_mutex_lock(&fsi->lock);
    g_hash_table_remove(fsi->holdings, &dataset);
    g_mutex_unlock(&fsi->lock);
    return connection_ask(fsi, FSI_RELDS, request, NULL);
}
