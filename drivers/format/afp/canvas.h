/* Where AFP objects are drawn: a page, seen from an origin that may be moved and turned. */
#pragma once

#include "drivers/format/afp/notes.h"
#include "drivers/format/afp/scope.h"

/* What one side may cost, in bytes of display list, with its overlays counted each time. */
#define CANVAS_MOST_BYTES (512 * 1024 * 1024)

/* Copy it to draw from another origin. */
struct canvas {
    struct fanfold_page *page;
    struct scope *scope;
    struct notes *notes;
    const bool *hidden; /* by suppression id, or NULL */
    size_t *cost;
    bool is_side; /* so what falls outside `page` is lost */
    float x, y;
    unsigned angle;
    const struct inclusion *inside; /* the resources that are being drawn, innermost first */
};

struct inclusion {
    const struct resource *resource;
    const struct inclusion *outer;
};

struct point {
    float x, y;
};

/* The place on the page of a point of the canvas. */
struct point canvas_point(const struct canvas *canvas, float x, float y);

/* The point of `canvas` where `other` has its origin. */
struct point canvas_locate(const struct canvas *canvas, const struct canvas *other);

/* The canvas whose origin is at (x, y) of this one, turned by `angle`. */
struct canvas canvas_at(const struct canvas *canvas, float x, float y, unsigned angle);

/* Puts the item, which is on the canvas's page, at (x, y), and counts it. */
void canvas_place(const struct canvas *canvas, struct fanfold_item *item, float x, float y);

/* The width and height may be negative. */
void canvas_rule(const struct canvas *canvas, float x, float y, float width, float height,
                 uint32_t colour);

/* Adds `bytes` to the cost, and fails if that has become too much. */
bool canvas_charge(const struct canvas *canvas, size_t bytes, const struct field *field,
                   GError **error);
