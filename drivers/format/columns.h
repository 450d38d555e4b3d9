/* One print line as columns. Decoded text is struck on it any number of times, and then drawn so
 * that overprinting looks right while the page's text stays the plain words.
 *
 * A character struck twice is bold, an underscore on a character is a rule, and any other
 * overstrike is decoration. A combining mark takes no column and a wide character takes two. */
#pragma once

#include "drivers/format/chars.h"
#include "drivers/format/faults.h"
#include "lib/carriage.h"

typedef struct columns Columns;

/* What falls past column `most` is counted as truncated. With `is_text` (RECFM=TEXT), tab,
 * backspace and carriage return move the print position; any other control character is a blank,
 * and so is U+FFFD, which counts as undecodable. */
struct columns *columns_new(size_t most, bool is_text, struct faults *faults);
void columns_free(struct columns *columns);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Columns, columns_free)

void columns_clear(struct columns *columns);

/* Strikes valid UTF-8, from the first column on. `chars` must last until the line is cleared. */
void columns_strike(struct columns *columns, const char *text, size_t length,
                    const struct chars *chars);

/* The columns up to the last that has ink. */
size_t columns_width(const struct columns *columns);

/* The pitch of the text that reaches furthest to the right, and how far that is, in points. */
float columns_pitch(const struct columns *columns);
float columns_extent(const struct columns *columns);

/* How many of the first `count` columns have ink. */
size_t columns_inked(const struct columns *columns, size_t count);

/* Where and how columns are drawn. All but x and y may be zero. */
struct pen {
    float x, y;      /* the start of the baseline */
    float most_size; /* of the type, where lines are close together */
    uint32_t colour;
    uint16_t angle;
    uint16_t line;   /* for the items */
    uint16_t indent; /* the print positions to the left of x, likewise */
};

/* Turns text into what `chars` prints for it, if that needs no columns: each character takes one,
 * of `most` in all, and none is a fault. The result lasts until the columns are next used. */
bool columns_simplify(struct columns *columns, struct line_text *text, const struct chars *chars,
                      size_t most);

/* Draws text that needs no columns. */
void columns_draw_plain(const char *text, size_t length, const struct chars *chars,
                        const struct pen *pen, struct fanfold_page *page);

/* Draws `count` columns, or as many as there are, from `first` (the leftmost is 0). */
void columns_draw(struct columns *columns, size_t first, size_t count, const struct pen *pen,
                  struct fanfold_page *page);
