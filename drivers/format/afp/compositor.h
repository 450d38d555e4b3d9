/* Sets characters along the I axis, for text objects and for line data alike. */
#pragma once

#include "drivers/format/afp/canvas.h"
#include "drivers/format/afp/environment.h"

#define DEFAULT_FONT 0xFF

/* Which gaps an underscore or overstrike leaves out. */
enum marking {
    MARK_ALL = 0x01,
    MARK_NOT_SPACES = 0x02,
    MARK_NOT_ABSOLUTE_MOVES = 0x04,
    MARK_NOT_RELATIVE_MOVES = 0x08,
};

/* Lengths are in points. The caller sets what it will, between calls. */
struct compositor {
    const struct canvas *space; /* whose origin is the top left corner of the text's area */
    const struct environment *environment;
    const struct field *field; /* what is being set, for messages */

    struct canvas axes; /* x is I and y is B; see compositor_orient */
    float b_sign;       /* -1 where B runs against y */
    float i, b;
    float lift;              /* a temporary move of the baseline */
    const struct font *font; /* NULL until a font is chosen or needed */
    float space_width;       /* below 0 for the font's own */
    float adjustment;        /* between characters */
    uint32_t colour;
    bool hidden;
    uint8_t underscore, overstrike; /* enum marking, or 0 */
    uint16_t overstrike_code;
};

void compositor_init(struct compositor *setter, const struct canvas *space,
                     const struct environment *environment);

void compositor_orient(struct compositor *setter, unsigned i_angle, unsigned b_angle);

/* The unit of the I or the B axis. */
float compositor_i_unit(const struct compositor *setter);
float compositor_b_unit(const struct compositor *setter);

/* Chooses a font of the environment by its local id; DEFAULT_FONT is the first. */
bool compositor_select(struct compositor *setter, uint8_t id, GError **error);
bool compositor_use(struct compositor *setter, const struct font_request *request, GError **error);

/* Moves along I. `kind` is the flag that keeps the gap from being marked. */
bool compositor_move(struct compositor *setter, float i, enum marking kind, GError **error);

/* Sets text in the font's own coding. */
bool compositor_show(struct compositor *setter, const uint8_t *data, size_t length, GError **error);
/* Sets text that is in `codepage`, whatever the font's coding. */
bool compositor_show_coded(struct compositor *setter, const struct codepage *codepage,
                           const uint8_t *data, size_t length, GError **error);
