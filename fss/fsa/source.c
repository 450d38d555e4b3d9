/* A data set's whole records, one at a time, from GETREC. */
#include "fss/fsa/source.h"

#include "lib/carriage.h"
#include "lib/text.h"

#define MOST_TEXT_BYTES 65536
#define SPLIT_FLAGS (FSI_RECORD_SPLIT_START | FSI_RECORD_SPLIT_MIDDLE | FSI_RECORD_SPLIT_END)

static void free_index(struct source *source)
{
    if (source->index)
        fsi_freerec(source->fsi, source->shown.dataset->id, source->index);
    source->index = NULL;
    source->next = source->end = NULL;
}

static enum fanfold_result get_index(struct source *source)
{
    uint32_t request = source->sought ? FSI_GETREC_SPECIFIC : FSI_GETREC_NEXT;

    if (source->index && source->index->last)
        return FANFOLD_END;
    free_index(source);
    if (source->sought > source->shown.dataset->records)
        return FANFOLD_END;

    enum fanfold_result result =
        fsi_getrec(source->fsi, source->shown.dataset->id, request, source->sought, &source->index);
    if (result != FANFOLD_OK)
        return result;
    source->sought = 0;
    source->next = source->index->records;
    source->end = source->next + source->index->count;
    return FANFOLD_OK;
}

static enum fanfold_result next_piece(struct source *source, const struct fsi_record **piece)
{
    if (source->next == source->end) {
        enum fanfold_result result = get_index(source);

        if (result != FANFOLD_OK)
            return result;
    }
    *piece = source->next++;
    return FANFOLD_OK;
}

static enum fanfold_result join(struct source *source, const struct fsi_record *piece)
{
    source->joined = *piece;
    g_byte_array_set_size(source->pieces, 0);
    for (;;) {
        g_byte_array_append(source->pieces, piece->data, piece->length);
        if (piece->flags & FSI_RECORD_SPLIT_END)
            break;

        enum fanfold_result result = next_piece(source, &piece);
        if (result == FANFOLD_END)
            return fanfold_fail(FANFOLD_DAMAGED, "the data set ends within its last record");
        if (result != FANFOLD_OK)
            return result;
    }
    source->joined.data = source->pieces->data;
    source->joined.length = source->joined.original_length = source->pieces->len;
    source->joined.flags &= ~SPLIT_FLAGS;
    return FANFOLD_OK;
}

static enum fanfold_result next_record(struct fanfold_source *shown,
                                       const struct fsi_record **record)
{
    struct source *source = (struct source *)shown;
    enum fanfold_result result = next_piece(source, record);

    if (result != FANFOLD_OK)
        return result;
    source->last = (*record)->id;
    if (G_LIKELY(!((*record)->flags & SPLIT_FLAGS)))
        return FANFOLD_OK;
    result = join(source, *record);
    *record = &source->joined;
    return result;
}

static enum fanfold_result seek_record(struct fanfold_source *shown, fsi_record_id record)
{
    struct source *source = (struct source *)shown;
    const struct fsi_record *first = source->index ? source->index->records : NULL;

    if (record == 0)
        return fanfold_fail(FANFOLD_INVALID, "records are numbered from 1");
    source->last = record - 1;
    if (first && record >= first->id && record - first->id < source->index->count &&
        !(first[record - first->id].flags & SPLIT_FLAGS)) {
        source->next = first + (record - first->id);
        return FANFOLD_OK;
    }
    free_index(source);
    source->sought = record;
    return FANFOLD_OK;
}

void source_init(struct source *source, struct fsi *fsi, const struct fsi_dataset *dataset,
                 const struct fanfold_attrs *parameters)
{
    *source = (struct source){
        .shown = {dataset, parameters, next_record, seek_record},
        .fsi = fsi,
        .sought = 1,
        .pieces = g_byte_array_new(),
    };
}

void source_clear(struct source *source)
{
    free_index(source);
    g_byte_array_unref(source->pieces);
}

char *source_read_text(struct fsi *fsi, const struct fsi_dataset *dataset)
{
    g_autoptr(Carriage) carriage = carriage_new(dataset->attrs, NULL);
    GString *lines = g_string_new(NULL);
    const struct fsi_record *record;
    struct source source;

    source_init(&source, fsi, dataset, NULL);
    while (carriage && lines->len < MOST_TEXT_BYTES &&
           next_record(&source.shown, &record) == FANFOLD_OK) {
        struct line line;
        struct line_text text;

        carriage_split(carriage, record->data, record->length, &line);
        if (!line.prints)
            continue;
        carriage_text(carriage, &line, &text);

        g_autofree char *printable = text_printable(text.utf8, (gssize)text.length);
        g_string_append_printf(lines, "%s\n", printable);
    }
    if (lines->len >= MOST_TEXT_BYTES && source.last < dataset->records)
        fsi_message(fsi, dataset->id, FSI_WARNING, "only the first %d bytes of JESNEWS are printed",
                    MOST_TEXT_BYTES);
    source_clear(&source);
    return g_string_free(lines, false);
}
