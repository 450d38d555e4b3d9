/* Reads statements into memory. */
#include "spool/jcl/convert/source.h"

#include "lib/blocks.h"

struct loading {
    struct source *source;
    bool keeps_data;
    unsigned cards, data_sets;
};

static void clear_item(void *data)
{
    struct source_item *item = data;

    jcl_statement_unref(item->statement);
    g_clear_pointer(&item->data.lines, g_ptr_array_unref);
}

static struct source *source_new(const char *name)
{
    struct source *source = g_new0(struct source, 1);

    source->name = g_strdup(name);
    source->items = g_array_new(false, false, sizeof(struct source_item));
    g_array_set_clear_func(source->items, clear_item);
    return source;
}

void source_free(struct source *source)
{
    g_free(source->name);
    g_array_unref(source->items);
    g_free(source);
}

static bool take_card(void *context, enum card_role role, const char *job_name, const char *text,
                      size_t length, GError **error)
{
    struct loading *loading = context;
    GArray *items = loading->source->items;

    if (role == CARD_DATA && loading->keeps_data)
        g_ptr_array_add(g_array_index(items, struct source_item, items->len - 1).data.lines,
                        g_strndup(text, length));
    return true;
}

static bool take_statement(void *context, struct jcl_statement *statement, GError **error)
{
    struct loading *loading = context;
    struct source_item item = {jcl_statement_ref(statement)};

    if (statement->has_data && loading->keeps_data)
        item.data.lines = g_ptr_array_new_with_free_func(g_free);
    else if (statement->has_data)
        item.data.index = loading->data_sets++;
    loading->cards += statement->cards->len;
    g_array_append_val(loading->source->items, item);
    return true;
}

static const struct scanner_sink sink = {take_card, take_statement};

struct source *source_read_deck(const char *name, int fd, unsigned first_line, GError **error)
{
    g_autoptr(RecordReader) reader = record_reader_new(fd);
    g_autoptr(Source) source = source_new(name);
    struct loading loading = {source};
    g_autoptr(Scanner) scanner = scanner_new(&sink, &loading, first_line);
    struct stored_record record;

    while (loading.cards <= MOST_JCL_CARDS) {
        enum fanfold_result result = record_reader_next(reader, &record, error);

        if (result == FANFOLD_END || result == FANFOLD_PENDING)
            break;
        if (result != FANFOLD_OK)
            return NULL;
        scanner_put(scanner, (const char *)record.data, record.length, NULL);
    }
    scanner_end(scanner, NULL);
    return g_steal_pointer(&source);
}

struct source *source_read_member(const char *name, const char *text)
{
    struct loading loading = {source_new(name), .keeps_data = true};
    g_autoptr(Scanner) scanner = scanner_new(&sink, &loading, 1);

    for (const char *end; (end = strchr(text, '\n')); text = end + 1)
        scanner_put(scanner, text, (size_t)(end - text), NULL);
    scanner_end(scanner, NULL);
    return loading.source;
}
