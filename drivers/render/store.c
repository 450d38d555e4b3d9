/* Remembers which object holds each font, image and overlay, so that it is stored once. */
#include "drivers/render/store.h"

#include "drivers/render/syntax.h"

#define GENERATION_SIZE 8192

struct pdf_store {
    struct pdf_file *file;
    GHashTable *young, *old; /* a key that is used moves to `young` */
    GString *name;
};

static GHashTable *generation_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

struct pdf_store *pdf_store_new(struct pdf_file *file)
{
    struct pdf_store *store = g_new(struct pdf_store, 1);

    *store = (struct pdf_store){file, generation_new(), generation_new(), g_string_new(NULL)};
    return store;
}

void pdf_store_free(struct pdf_store *store)
{
    g_hash_table_unref(store->young);
    g_hash_table_unref(store->old);
    g_string_free(store->name, TRUE);
    g_free(store);
}

static const char *name_of(struct pdf_store *store, enum pdf_stored kind, const char *key)
{
    g_string_truncate(store->name, 0);
    g_string_append_c(store->name, (char)kind);
    pdf_put(store->name, key);
    return store->name->str;
}

void pdf_store_recall(struct pdf_store *store, unsigned number, const char *note)
{
    g_hash_table_insert(store->young, g_strdup(note), GUINT_TO_POINTER(number));
}

unsigned pdf_store_find(struct pdf_store *store, enum pdf_stored kind, const char *key)
{
    if (!key)
        return 0;

    const char *name = name_of(store, kind, key);
    unsigned number = GPOINTER_TO_UINT(g_hash_table_lookup(store->young, name));
    if (!number && (number = GPOINTER_TO_UINT(g_hash_table_lookup(store->old, name))))
        pdf_store_recall(store, number, name);
    return number;
}

unsigned pdf_store_keep(struct pdf_store *store, enum pdf_stored kind, const char *key,
                        unsigned number)
{
    if (key && number) {
        const char *name = name_of(store, kind, key);

        pdf_file_note(store->file, PDF_NOTE_KEY, number, name);
        pdf_store_recall(store, number, name);
    }
    return number;
}

void pdf_store_age(struct pdf_store *store)
{
    if (g_hash_table_size(store->young) < GENERATION_SIZE)
        return;
    g_hash_table_unref(store->old);
    store->old = store->young;
    store->young = generation_new();
}
