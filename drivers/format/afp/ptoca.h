/* Text objects (PTOCA): the controls that move, rule and colour, and the characters between. */
#pragma once

#include "drivers/format/afp/canvas.h"
#include "drivers/format/afp/environment.h"

/* Draws the PTX fields among `fields`, as one object. */
bool ptoca_draw(const struct canvas *canvas, const struct environment *environment,
                struct span fields, GError **error);
