/* Somebody else's PDF, read through qpdf. One thread at a time may use it. */
#pragma once

#include "lib/error.h"

#include <qpdf/qpdf-c.h>

/* In the page's own units, with y upwards. */
struct pdf_box {
    double left, bottom, right, top;
};

struct pdf_source_page {
    qpdf_oh object;      /* until qpdf_oh_release_all */
    struct pdf_box box;  /* what shows */
    unsigned turns;      /* clockwise quarter turns that set it upright, 0 to 3 */
    float width, height; /* in points, when upright */
};

/* `fd` stays the caller's, and its offset is not used. Each failure here is FANFOLD_BAD_DATA.
 * qpdf_cleanup closes the result, and qpdf_get_num_pages counts its pages. */
qpdf_data pdf_source_open(int fd, GError **error);

/* `number` counts from 1. */
bool pdf_source_page(qpdf_data qpdf, unsigned number, struct pdf_source_page *page, GError **error);

/* Fails if a call of qpdf's has failed since the last check. What it could mend is passed over. */
bool pdf_source_check(qpdf_data qpdf, GError **error);

/* A page's entry, or that of its nearest ancestor that has one. */
qpdf_oh pdf_source_inherited(qpdf_data qpdf, qpdf_oh page, const char *key);

/* False unless `array` has just `count` numbers. */
bool pdf_source_numbers(qpdf_data qpdf, qpdf_oh array, double *numbers, int count);

/* Each is false, and leaves `box` alone, unless the two corners enclose something. */
bool pdf_source_box(qpdf_data qpdf, qpdf_oh array, struct pdf_box *box);
bool pdf_box_set(struct pdf_box *box, double x0, double y0, double x1, double y1);
