/* The objects of a PDF on their way to the file, compressed in batches on other threads. */
#include "drivers/render/file.h"

#include "drivers/render/syntax.h"
#include "lib/io.h"

#include <libdeflate.h>

#define BATCH_SIZE (192 * 1024)
#define MOST_WORKERS 4
#define COMPRESSION_LEVEL 1
/* A cross-reference holds offsets a tenth higher, which leaves room for what is on its way. */
#define MOST_BYTES UINT64_C(1000000000000)

/* A place in a batch's text: a stream's data to be compressed, or where a seal goes. */
struct cut {
    size_t start, end;
    bool is_seal;
};

struct batch {
    GString *text;
    GArray *cuts;
    GString *packed; /* the text as the file will have it; a seal's cut then points into this */
    GString *scratch;
    struct libdeflate_compressor *compressor;
    bool done; /* under the file's lock */
};

struct pdf_file {
    int fd;
    struct pdf_extent extent;
    GError *error;
    struct batch *open;
    GQueue busy, spare;
    GThreadPool *workers;
    unsigned most_busy;
    GMutex lock;
    GCond progress;
};

static struct batch *batch_new(void)
{
    struct batch *batch = g_new0(struct batch, 1);

    batch->text = g_string_new(NULL);
    batch->cuts = g_array_new(FALSE, FALSE, sizeof(struct cut));
    batch->packed = g_string_new(NULL);
    batch->scratch = g_string_new(NULL);
    batch->compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    if (!batch->compressor)
        g_error("out of memory");
    return batch;
}

static void batch_free(void *data)
{
    struct batch *batch = data;

    g_string_free(batch->text, TRUE);
    g_array_unref(batch->cuts);
    g_string_free(batch->packed, TRUE);
    g_string_free(batch->scratch, TRUE);
    libdeflate_free_compressor(batch->compressor);
    g_free(batch);
}

static void put_stream_data(GString *out, const void *data, size_t size)
{
    pdf_format(out, "/Length %u>>stream\n", (unsigned)size);
    pdf_put_bytes(out, data, size);
    pdf_put(out, "\nendstream\nendobj\n");
}

static void batch_pack(struct batch *batch)
{
    const char *text = batch->text->str;
    size_t at = 0;

    for (unsigned i = 0; i < batch->cuts->len; i++) {
        struct cut *cut = &g_array_index(batch->cuts, struct cut, i);
        size_t size = cut->end - cut->start;

        pdf_put_bytes(batch->packed, text + at, cut->start - at);
        at = cut->end;
        if (cut->is_seal) {
            cut->start = batch->packed->len;
            g_string_set_size(batch->packed, cut->start + PDF_SEAL_SIZE);
            continue;
        }

        const size_t room = libdeflate_zlib_compress_bound(batch->compressor, size);
        char *packed = pdf_put_begin(batch->scratch, room);
        size = libdeflate_zlib_compress(batch->compressor, text + cut->start, size, packed, room);
        put_stream_data(batch->packed, packed, size);
    }
    pdf_put_bytes(batch->packed, text + at, batch->text->len - at);
}

static void work(void *data, void *context)
{
    struct batch *batch = data;
    struct pdf_file *file = context;

    batch_pack(batch);
    g_mutex_lock(&file->lock);
    batch->done = true;
    g_cond_signal(&file->progress);
    g_mutex_unlock(&file->lock);
}

/* A seal covers everything since the start but other seals, so stale bytes cannot pass it. */
static void fill_seals(struct batch *batch, struct pdf_extent *extent)
{
    char *packed = batch->packed->str;
    size_t at = 0;

    for (unsigned i = 0; i < batch->cuts->len; i++) {
        const struct cut *cut = &g_array_index(batch->cuts, struct cut, i);

        if (!cut->is_seal)
            continue;
        extent->crc = libdeflate_crc32(extent->crc, packed + at, cut->start - at);
        extent->seals++;
        g_string_assign(batch->scratch, "%=");
        pdf_put_hex(batch->scratch, extent->crc, 8);
        pdf_put(batch->scratch, "\n");
        memcpy(packed + cut->start, batch->scratch->str, PDF_SEAL_SIZE);
        at = cut->start + PDF_SEAL_SIZE;
    }
    extent->crc = libdeflate_crc32(extent->crc, packed + at, batch->packed->len - at);
    extent->size += batch->packed->len;
}

static void write_batch(struct pdf_file *file, struct batch *batch)
{
    struct pdf_extent after = file->extent;

    fill_seals(batch, &after);
    if (!file->error) {
        if (io_write_at(file->fd, batch->packed->str, batch->packed->len, file->extent.size))
            file->extent = after;
        else
            error_set_errno(&file->error, "cannot write the PDF");
    }

    /* A batch that a large image has swollen is not kept. */
    if (batch->text->len > 4 * BATCH_SIZE) {
        batch_free(batch);
        return;
    }
    g_string_truncate(batch->text, 0);
    g_string_truncate(batch->packed, 0);
    g_string_truncate(batch->scratch, 0);
    g_array_set_size(batch->cuts, 0);
    batch->done = false;
    g_queue_push_head(&file->spare, batch);
}

/* Writes the batches that are ready, in order, and waits until at most `most` are left. */
static void write_ready(struct pdf_file *file, unsigned most)
{
    struct batch *batch;

    while ((batch = g_queue_peek_head(&file->busy))) {
        g_mutex_lock(&file->lock);
        while (!batch->done && file->busy.length > most)
            g_cond_wait(&file->progress, &file->lock);
        const bool done = batch->done;
        g_mutex_unlock(&file->lock);
        if (!done)
            return;
        write_batch(file, g_queue_pop_head(&file->busy));
    }
}

static struct batch *open_batch(struct pdf_file *file)
{
    if (!file->open)
        file->open = file->spare.length ? g_queue_pop_head(&file->spare) : batch_new();
    return file->open;
}

static void send_if_full(struct pdf_file *file)
{
    if (file->open->text->len < BATCH_SIZE)
        return;

    const bool is_large = file->open->text->len > 4 * BATCH_SIZE;
    if (!file->workers) {
        const unsigned count = MIN(g_get_num_processors(), MOST_WORKERS);

        file->workers = g_thread_pool_new(work, file, (int)count, FALSE, NULL);
        file->most_busy = 4 * count;
    }
    g_queue_push_tail(&file->busy, file->open);
    g_thread_pool_push(file->workers, g_steal_pointer(&file->open), NULL);
    write_ready(file, is_large ? 1 : file->most_busy);
}

struct pdf_file *pdf_file_new(int fd, const struct pdf_extent *from)
{
    struct pdf_file *file = g_new0(struct pdf_file, 1);

    file->fd = fd;
    file->extent = from ? *from : (struct pdf_extent){.next_number = PDF_FIRST_FREE};
    g_mutex_init(&file->lock);
    g_cond_init(&file->progress);
    if (!from)
        pdf_put(open_batch(file)->text, "%PDF-1.7\n%\xC6\xC1\xD5\xC6\n");
    return file;
}

void pdf_file_free(struct pdf_file *file)
{
    if (file->workers)
        g_thread_pool_free(file->workers, FALSE, TRUE);
    g_clear_pointer(&file->open, batch_free);
    g_queue_clear_full(&file->busy, batch_free);
    g_queue_clear_full(&file->spare, batch_free);
    g_clear_error(&file->error);
    g_mutex_clear(&file->lock);
    g_cond_clear(&file->progress);
    g_free(file);
}

const struct pdf_extent *pdf_file_extent(const struct pdf_file *file)
{
    return &file->extent;
}

unsigned pdf_file_reserve(struct pdf_file *file)
{
    return file->extent.next_number++;
}

static GString *begin_object(struct pdf_file *file, unsigned *number)
{
    GString *out = open_batch(file)->text;

    if (*number == 0)
        *number = pdf_file_reserve(file);
    pdf_format(out, "%u 0 obj\n", *number);
    return out;
}

unsigned pdf_file_object(struct pdf_file *file, unsigned number, const char *format, ...)
{
    GString *out = begin_object(file, &number);
    va_list arguments;

    va_start(arguments, format);
    pdf_vformat(out, format, arguments);
    va_end(arguments);
    pdf_put(out, "\nendobj\n");
    send_if_full(file);
    return number;
}

unsigned pdf_file_stream(struct pdf_file *file, unsigned number, const char *entries,
                         const void *data, size_t size)
{
    GString *out = begin_object(file, &number);

    pdf_format(out, "<<%s/Filter/FlateDecode", entries);
    const struct cut cut = {.start = out->len, .end = out->len + size};
    g_array_append_val(file->open->cuts, cut);
    pdf_put_bytes(out, data, size);
    send_if_full(file);
    return number;
}

unsigned pdf_file_raw_stream(struct pdf_file *file, unsigned number, const char *entries,
                             const void *data, size_t size)
{
    GString *out = begin_object(file, &number);

    pdf_format(out, "<<%s", entries);
    put_stream_data(out, data, size);
    send_if_full(file);
    return number;
}

void pdf_file_note(struct pdf_file *file, enum pdf_note_kind kind, unsigned number,
                   const char *text)
{
    g_autofree char *escaped = g_strescape(text, NULL);

    g_string_append_printf(open_batch(file)->text, "%%%c %u %s\n", kind, number, escaped);
}

void pdf_file_seal(struct pdf_file *file)
{
    struct batch *batch = open_batch(file);
    const struct cut cut = {.start = batch->text->len, .end = batch->text->len, .is_seal = true};

    g_array_append_val(batch->cuts, cut);
}

bool pdf_file_has_room(const struct pdf_file *file, GError **error)
{
    return file->extent.size <= MOST_BYTES ||
           fail(error, FANFOLD_BAD_DATA,
                "the PDF has passed its limit of 1 TB: split the job, or use fewer COPIES");
}

bool pdf_file_check(struct pdf_file *file, GError **error)
{
    if (file->error)
        g_propagate_error(error, g_error_copy(file->error));
    return !file->error;
}

bool pdf_file_flush(struct pdf_file *file, GError **error)
{
    if (file->open) {
        batch_pack(file->open);
        file->open->done = true;
        g_queue_push_tail(&file->busy, g_steal_pointer(&file->open));
    }
    write_ready(file, 0);
    return pdf_file_check(file, error);
}
