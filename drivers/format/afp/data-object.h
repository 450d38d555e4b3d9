/* Images, containers, graphics and bar codes: objects that are mapped into an area of the page. */
#pragma once

#include "drivers/format/afp/canvas.h"
#include "drivers/format/afp/environment.h"

/* Where an object is drawn. */
struct site {
    struct canvas page; /* of the page or overlay */
    struct canvas here; /* of the page segment, or at the current line; else the page's again */
    const struct environment *environment;
    bool lasting; /* the fields are a resource's, so what is made of them is worth keeping */
};

bool data_object_is(const struct field *begin);

/* `include` (or NULL) is an IOB, whose position, size and mapping go before the object's own. */
bool data_object_draw(const struct site *site, struct span object, const struct field *include,
                      GError **error);

/* Draws a library's PNG, JPEG or PDF file, as `include` says, or else at the origin. */
bool data_object_draw_file(const struct site *site, const struct resource *resource,
                           const struct field *include, struct point *size, GError **error);
