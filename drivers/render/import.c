/* Pages of other PDFs as forms. Only what paints is copied: no script, link or attachment. */
#include "drivers/render/import.h"

#include "drivers/common/pdf-source.h"
#include "drivers/render/syntax.h"

#include <stdlib.h>

/* An object that has a number here, and is not yet written. */
struct debt {
    qpdf_oh object;
    unsigned number;
};

struct pdf_import {
    struct pdf_file *file;
    struct pdf_store *store;
    qpdf_data qpdf; /* the latest source stays open for its next page */
    char *key;
    GArray *debts;
    GError *error;
};

struct pdf_import *pdf_import_new(struct pdf_file *file, struct pdf_store *store)
{
    struct pdf_import *import = g_new(struct pdf_import, 1);

    *import = (struct pdf_import){
        .file = file, .store = store, .debts = g_array_new(FALSE, FALSE, sizeof(struct debt))};
    return import;
}

static void close_source(struct pdf_import *import)
{
    if (import->qpdf)
        qpdf_cleanup(&import->qpdf);
    g_clear_pointer(&import->key, g_free);
}

void pdf_import_free(struct pdf_import *import)
{
    close_source(import);
    g_array_unref(import->debts);
    g_free(import);
}

/* Keeps the page's first failure. */
static void check(struct pdf_import *import)
{
    pdf_source_check(import->qpdf, import->error ? NULL : &import->error);
}

static bool open_source(struct pdf_import *import, const struct fanfold_image *image,
                        GError **error)
{
    if (import->key && g_strcmp0(import->key, image->key) == 0)
        return true;
    close_source(import);
    import->qpdf = pdf_source_open(image->pdf_fd, error);
    if (import->qpdf)
        import->key = image->key ? g_strdup(image->key) : g_uuid_string_random();
    return import->qpdf != NULL;
}

static unsigned number_for(struct pdf_import *import, qpdf_oh object)
{
    g_autofree char *key =
        g_strdup_printf("%s %d", import->key, qpdf_oh_get_object_id(import->qpdf, object));
    struct debt debt = {object, pdf_store_find(import->store, PDF_STORED_IMPORT, key)};

    if (!debt.number) {
        debt.number =
            pdf_store_keep(import->store, PDF_STORED_IMPORT, key, pdf_file_reserve(import->file));
        g_array_append_val(import->debts, debt);
    }
    return debt.number;
}

static void put_direct(struct pdf_import *import, GString *out, qpdf_oh value);

static void put_value(struct pdf_import *import, GString *out, qpdf_oh value)
{
    qpdf_data qpdf = import->qpdf;

    /* A stray link to a page would bring the whole document along. */
    if (qpdf_oh_is_dictionary_of_type(qpdf, value, "/Page", "") ||
        qpdf_oh_is_dictionary_of_type(qpdf, value, "/Pages", "") ||
        qpdf_oh_is_dictionary_of_type(qpdf, value, "/Catalog", ""))
        pdf_put(out, " null");
    else if (qpdf_oh_is_indirect(qpdf, value))
        pdf_format(out, " %R", number_for(import, value));
    else
        put_direct(import, out, value);
}

static void put_entries(struct pdf_import *import, GString *out, qpdf_oh dictionary, bool of_stream)
{
    static const char *const needless[] = {"/Metadata", "/PieceInfo", "/StructParent",
                                           "/StructParents", NULL};
    qpdf_data qpdf = import->qpdf;
    g_autoptr(GPtrArray) keys = g_ptr_array_new_with_free_func(g_free);

    /* qpdf walks one dictionary at a time. */
    for (qpdf_oh_begin_dict_key_iter(qpdf, dictionary); qpdf_oh_dict_more_keys(qpdf);)
        g_ptr_array_add(keys, g_strdup(qpdf_oh_dict_next_key(qpdf)));
    for (unsigned i = 0; i < keys->len; i++) {
        const char *key = keys->pdata[i];

        if (of_stream && (g_str_equal(key, "/Length") || g_strv_contains(needless, key)))
            continue;
        pdf_put(out, qpdf_oh_unparse(qpdf, qpdf_oh_new_name(qpdf, key)));
        put_value(import, out, qpdf_oh_get_key(qpdf, dictionary, key));
    }
}

/* qpdf's parser limits the depth. */
static void put_direct(struct pdf_import *import, GString *out, qpdf_oh value)
{
    qpdf_data qpdf = import->qpdf;

    if (qpdf_oh_is_dictionary(qpdf, value)) {
        pdf_put(out, "<<");
        put_entries(import, out, value, false);
        pdf_put(out, ">>");
    } else if (qpdf_oh_is_array(qpdf, value)) {
        pdf_put(out, "[");
        for (int i = 0, count = qpdf_oh_get_array_n_items(qpdf, value); i < count; i++)
            put_value(import, out, qpdf_oh_get_array_item(qpdf, value, i));
        pdf_put(out, "]");
    } else if (qpdf_oh_is_string(qpdf, value)) {
        pdf_put(out, qpdf_oh_unparse_binary(qpdf, value));
    } else {
        pdf_format(out, " %s",
                   qpdf_oh_is_scalar(qpdf, value) ? qpdf_oh_unparse_resolved(qpdf, value) : "null");
    }
}

static void copy_stream(struct pdf_import *import, const struct debt *debt)
{
    qpdf_data qpdf = import->qpdf;
    const qpdf_oh dictionary = qpdf_oh_get_dict(qpdf, debt->object);
    g_autoptr(GString) entries = g_string_new(NULL);
    unsigned char *data = NULL;
    size_t size = 0;

    put_entries(import, entries, dictionary, true);
    qpdf_oh_get_stream_data(qpdf, debt->object, qpdf_dl_none, NULL, &data, &size);
    check(import);
    pdf_file_raw_stream(import->file, debt->number, entries->str, data ? data : (const void *)"",
                        data ? size : 0);
    free(data);
}

/* Even after a failure, since every number that was given out must be written. */
static void pay_debts(struct pdf_import *import)
{
    g_autoptr(GString) value = g_string_new(NULL);

    for (unsigned i = 0; i < import->debts->len; i++) {
        const struct debt debt = g_array_index(import->debts, struct debt, i);

        if (qpdf_oh_is_stream(import->qpdf, debt.object)) {
            copy_stream(import, &debt);
            continue;
        }
        g_string_truncate(value, 0);
        put_direct(import, value, debt.object);
        pdf_file_object(import->file, debt.number, "%s", value->str);
    }
    g_array_set_size(import->debts, 0);
}

/* Writes what maps `from` onto `to`. */
static void put_mapping(GString *out, const struct pdf_box *from, const struct pdf_box *to)
{
    const double across = (to->right - to->left) / (from->right - from->left);
    const double up = (to->top - to->bottom) / (from->top - from->bottom);

    pdf_format(out, "%g 0 0 %g %g %g cm", across, up, to->left - from->left * across,
               to->bottom - from->bottom * up);
}

static unsigned copy_contents(struct pdf_import *import, qpdf_oh page, const struct pdf_box *box)
{
    qpdf_data qpdf = import->qpdf;
    const qpdf_oh resources = pdf_source_inherited(qpdf, page, "/Resources");
    const qpdf_oh group = qpdf_oh_get_key_if_dict(qpdf, page, "/Group");
    g_autoptr(GString) entries = g_string_new(NULL);
    unsigned char *data = NULL;
    size_t size = 0;

    pdf_format(entries, "/Subtype/Form/BBox[%f %f %f %f]/Resources", box->left, box->bottom,
               box->right, box->top);
    if (qpdf_oh_is_dictionary(qpdf, resources))
        put_value(import, entries, resources);
    else
        pdf_put(entries, "<<>>");
    if (qpdf_oh_is_dictionary(qpdf, group)) {
        pdf_put(entries, "/Group");
        put_value(import, entries, group);
    }
    qpdf_oh_get_page_content_data(qpdf, page, &data, &size);

    const unsigned number = pdf_file_stream(import->file, 0, entries->str,
                                            data ? data : (const void *)"", data ? size : 0);
    free(data);
    return number;
}

/* What an annotation looks like on paper, such as a stamp or a filled-in field; else no stream. */
static qpdf_oh printed_look(qpdf_data qpdf, qpdf_oh annotation)
{
    enum {
        HIDDEN = 2,
        PRINT = 4
    };
    const qpdf_oh looks = qpdf_oh_get_key_if_dict(qpdf, annotation, "/AP");
    const qpdf_oh state = qpdf_oh_get_key_if_dict(qpdf, annotation, "/AS");
    const qpdf_oh look = qpdf_oh_get_key_if_dict(qpdf, looks, "/N");
    int flags = 0;

    qpdf_oh_get_value_as_int(qpdf, qpdf_oh_get_key_if_dict(qpdf, annotation, "/F"), &flags);
    if ((flags & (HIDDEN | PRINT)) != PRINT)
        return qpdf_oh_new_null(qpdf);
    if (!qpdf_oh_is_dictionary(qpdf, look) || !qpdf_oh_is_name(qpdf, state))
        return look;

    g_autofree char *name = g_strdup(qpdf_oh_get_name(qpdf, state));
    return qpdf_oh_get_key(qpdf, look, name);
}

static void copy_annotation(struct pdf_import *import, qpdf_oh annotation, GString *out,
                            GString *names)
{
    qpdf_data qpdf = import->qpdf;
    const qpdf_oh look = printed_look(qpdf, annotation);
    struct pdf_box from, to;
    double m[6];

    if (!qpdf_oh_is_stream(qpdf, look))
        return;

    const qpdf_oh entries = qpdf_oh_get_dict(qpdf, look);
    if (!pdf_source_box(qpdf, qpdf_oh_get_key(qpdf, entries, "/BBox"), &from) ||
        !pdf_source_box(qpdf, qpdf_oh_get_key(qpdf, annotation, "/Rect"), &to))
        return;
    if (pdf_source_numbers(qpdf, qpdf_oh_get_key(qpdf, entries, "/Matrix"), m, 6) &&
        !pdf_box_set(&from, from.left * m[0] + from.bottom * m[2] + m[4],
                     from.left * m[1] + from.bottom * m[3] + m[5],
                     from.right * m[0] + from.top * m[2] + m[4],
                     from.right * m[1] + from.top * m[3] + m[5]))
        return;
    qpdf_oh_replace_key(qpdf, entries, "/Subtype", qpdf_oh_new_name(qpdf, "/Form"));

    const unsigned name = names->len;
    pdf_format(names, "/A%u %R", name, number_for(import, look));
    pdf_put(out, "\nq ");
    put_mapping(out, &from, &to);
    pdf_format(out, "/A%u Do Q", name);
}

static unsigned copy_page(struct pdf_import *import, const struct pdf_source_page *page)
{
    /* The page is scaled to a square of 1000 first, since numbers have only six places. */
    static const struct pdf_box square = {0, 0, 1000, 1000};
    static const char *const turns[] = {".001 0 0 .001 0 0", "0 -.001 .001 0 0 1",
                                        "-.001 0 0 -.001 1 1", "0 .001 -.001 0 1 0"};
    qpdf_data qpdf = import->qpdf;
    const qpdf_oh annotations = qpdf_oh_get_key_if_dict(qpdf, page->object, "/Annots");
    g_autoptr(GString) out = g_string_new(NULL);
    g_autoptr(GString) names = g_string_new(NULL);

    pdf_format(names, "/Page %R", copy_contents(import, page->object, &page->box));
    put_mapping(out, &page->box, &square);
    pdf_put(out, "/Page Do");
    if (qpdf_oh_is_array(qpdf, annotations))
        for (int i = 0, count = qpdf_oh_get_array_n_items(qpdf, annotations); i < count; i++)
            copy_annotation(import, qpdf_oh_get_array_item(qpdf, annotations, i), out, names);
    pay_debts(import);

    g_autofree char *entries =
        g_strdup_printf("/Subtype/Form/BBox[0 0 1000 1000]/Matrix[%s]/Resources<</XObject<<%s>>>>",
                        turns[page->turns], names->str);
    return pdf_file_raw_stream(import->file, 0, entries, out->str, out->len);
}

unsigned pdf_import_page(struct pdf_import *import, const struct fanfold_image *image,
                         GError **error)
{
    struct pdf_source_page page;

    if (!open_source(import, image, error) ||
        !pdf_source_page(import->qpdf, image->pdf_page, &page, error))
        return 0;

    const unsigned number = copy_page(import, &page);
    check(import);
    qpdf_oh_release_all(import->qpdf);
    if (!import->error)
        return number;
    g_propagate_prefixed_error(error, g_steal_pointer(&import->error), "at its page %u, ",
                               image->pdf_page);
    return 0;
}
