/* Turns places on a canvas into places on its page, and counts what a side costs. */
#include "drivers/format/afp/canvas.h"

#include <math.h>

struct point canvas_point(const struct canvas *canvas, float x, float y)
{
    switch (canvas->angle) {
    case 90:
        return (struct point){canvas->x - y, canvas->y + x};
    case 180:
        return (struct point){canvas->x - x, canvas->y - y};
    case 270:
        return (struct point){canvas->x + y, canvas->y - x};
    default:
        return (struct point){canvas->x + x, canvas->y + y};
    }
}

struct point canvas_locate(const struct canvas *canvas, const struct canvas *other)
{
    const struct canvas turned_back = {.angle = (360 - canvas->angle) % 360};

    return canvas_point(&turned_back, other->x - canvas->x, other->y - canvas->y);
}

struct canvas canvas_at(const struct canvas *canvas, float x, float y, unsigned angle)
{
    struct canvas moved = *canvas;
    struct point origin = canvas_point(canvas, x, y);

    moved.x = origin.x;
    moved.y = origin.y;
    moved.angle = (canvas->angle + angle) % 360;
    return moved;
}

void canvas_place(const struct canvas *canvas, struct fanfold_item *item, float x, float y)
{
    struct point at = canvas_point(canvas, x, y);

    item->x = at.x;
    item->y = at.y;
    item->angle = canvas->angle;
    *canvas->cost += sizeof *item + item->length;
}

void canvas_rule(const struct canvas *canvas, float x, float y, float width, float height,
                 uint32_t colour)
{
    if (width == 0 || height == 0)
        return;

    struct fanfold_item *rule = fanfold_page_add_rule(canvas->page);
    rule->width = fabsf(width);
    rule->height = fabsf(height);
    rule->colour = colour;
    canvas_place(canvas, rule, MIN(x, x + width), MIN(y, y + height));
}

bool canvas_charge(const struct canvas *canvas, size_t bytes, const struct field *field,
                   GError **error)
{
    *canvas->cost += bytes;
    if (*canvas->cost > CANVAS_MOST_BYTES)
        return field_fail(field, error, "the page, with all that it includes, is more than %d MiB",
                          CANVAS_MOST_BYTES >> 20);
    return true;
}
