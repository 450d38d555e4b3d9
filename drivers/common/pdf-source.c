/* Somebody else's PDF, read through qpdf. */
#include "drivers/common/pdf-source.h"

#define MOST_ANCESTORS 64

bool pdf_source_check(qpdf_data qpdf, GError **error)
{
    while (qpdf_more_warnings(qpdf))
        qpdf_next_warning(qpdf);
    if (!qpdf_has_error(qpdf))
        return true;

    qpdf_error cause = qpdf_get_error(qpdf);
    if (qpdf_get_error_code(qpdf, cause) == qpdf_e_password)
        return fail(error, FANFOLD_BAD_DATA, "the PDF needs a password; save it without one");
    return fail(error, FANFOLD_BAD_DATA, "the PDF cannot be read: %s",
                qpdf_get_error_message_detail(qpdf, cause));
}

qpdf_data pdf_source_open(int fd, GError **error)
{
    /* Opening it anew gives qpdf an offset of its own. */
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);
    qpdf_data qpdf = qpdf_init();

    qpdf_silence_errors(qpdf);
    qpdf_set_suppress_warnings(qpdf, QPDF_TRUE);
    if (!(qpdf_read(qpdf, path, NULL) & QPDF_ERRORS))
        qpdf_get_num_pages(qpdf);
    if (pdf_source_check(qpdf, error))
        return qpdf;
    qpdf_cleanup(&qpdf);
    return NULL;
}

qpdf_oh pdf_source_inherited(qpdf_data qpdf, qpdf_oh page, const char *key)
{
    qpdf_oh value = qpdf_oh_get_key_if_dict(qpdf, page, key);

    for (int i = 0; i < MOST_ANCESTORS && qpdf_oh_is_null(qpdf, value); i++) {
        page = qpdf_oh_get_key_if_dict(qpdf, page, "/Parent");
        if (!qpdf_oh_is_dictionary(qpdf, page))
            break;
        value = qpdf_oh_get_key(qpdf, page, key);
    }
    return value;
}

bool pdf_source_numbers(qpdf_data qpdf, qpdf_oh array, double *numbers, int count)
{
    if (!qpdf_oh_is_array(qpdf, array) || qpdf_oh_get_array_n_items(qpdf, array) != count)
        return false;
    for (int i = 0; i < count; i++)
        if (!qpdf_oh_get_value_as_number(qpdf, qpdf_oh_get_array_item(qpdf, array, i), &numbers[i]))
            return false;
    return true;
}

bool pdf_box_set(struct pdf_box *box, double x0, double y0, double x1, double y1)
{
    if (x0 == x1 || y0 == y1)
        return false;
    *box = (struct pdf_box){MIN(x0, x1), MIN(y0, y1), MAX(x0, x1), MAX(y0, y1)};
    return true;
}

bool pdf_source_box(qpdf_data qpdf, qpdf_oh array, struct pdf_box *box)
{
    double n[4];

    return pdf_source_numbers(qpdf, array, n, 4) && pdf_box_set(box, n[0], n[1], n[2], n[3]);
}

static struct pdf_box visible_box(qpdf_data qpdf, qpdf_oh page)
{
    struct pdf_box media = {0, 0, 612, 792}, crop;

    pdf_source_box(qpdf, pdf_source_inherited(qpdf, page, "/MediaBox"), &media);
    if (!pdf_source_box(qpdf, pdf_source_inherited(qpdf, page, "/CropBox"), &crop))
        return media;
    crop = (struct pdf_box){MAX(crop.left, media.left), MAX(crop.bottom, media.bottom),
                            MIN(crop.right, media.right), MIN(crop.top, media.top)};
    return crop.left < crop.right && crop.bottom < crop.top ? crop : media;
}

bool pdf_source_page(qpdf_data qpdf, unsigned number, struct pdf_source_page *page, GError **error)
{
    const int count = qpdf_get_num_pages(qpdf);
    double unit = 1;
    int angle = 0;

    if (number < 1 || (int64_t)number > count)
        return fail(error, FANFOLD_BAD_DATA, "the PDF has no page %u", number);
    page->object = qpdf_get_page_n(qpdf, number - 1);
    page->box = visible_box(qpdf, page->object);
    qpdf_oh_get_value_as_int(qpdf, pdf_source_inherited(qpdf, page->object, "/Rotate"), &angle);
    qpdf_oh_get_value_as_number(qpdf, qpdf_oh_get_key_if_dict(qpdf, page->object, "/UserUnit"),
                                &unit);
    page->turns = angle / 90 & 3;

    const double across = (page->box.right - page->box.left) * (unit > 0 ? unit : 1);
    const double up = (page->box.top - page->box.bottom) * (unit > 0 ? unit : 1);
    page->width = page->turns % 2 ? up : across;
    page->height = page->turns % 2 ? across : up;
    return pdf_source_check(qpdf, error);
}
