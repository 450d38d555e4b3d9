/* The forms control buffer, or carriage tape: where the lines of a form are, and its channels. */
#pragma once

#include "drivers/format/library.h"

#include <stdint.h>

#define FCB_CHANNELS 12
#define FCB_MOST_LINES 2400
#define FCB_STANDARD "6"

struct fcb_line {
    float top, height;
    uint16_t channels; /* bit n for channel n */
};

struct fcb {
    float length;           /* of the form */
    unsigned index, lindex; /* as the attributes are; 0 if it has none */
    unsigned count;         /* of lines that can be printed: 1 at least, and one has channel 1 */
    struct fcb_line lines[FCB_MOST_LINES];
};

/* From a definition, or an FCB2 or FCB3 member. `length` is the form's, or 0 to let the FCB say.
 * Nothing prints within `margin` of the form's top and bottom. Free it with g_free. */
struct fcb *fcb_load(struct library *library, const char *name, float length, float margin,
                     GError **error);

/* 6 lines to the inch on all of the form, with channel 1 alone. */
struct fcb *fcb_plain(float length, float margin);

static inline bool fcb_stops_at(const struct fcb *fcb, unsigned line, unsigned channel)
{
    return fcb->lines[line].channels & (1U << channel);
}

/* The first line from `from` on (the top one is 0) that has the channel; else `count`. */
unsigned fcb_find(const struct fcb *fcb, unsigned from, unsigned channel);
