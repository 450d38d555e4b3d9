/* Builds FCBs from their text form and from SYS1.IMAGELIB members. */
#include "drivers/format/fcb.h"

#include "drivers/format/definitions.h"

#define STANDARD_LENGTH (11 * 72.0F)
#define STANDARD_HEIGHT 12.0F
#define SLACK 0.05F /* for sums of 7.2 */

#define FCB2_HEADER 2
#define FCB2_INDEX 0x80
#define FCB2_INDEX_LEFT 0x40
#define FCB2_MARK 0x10 /* 8 lpi on the first line; the end on any other */
#define FCB3_HEADER 8

static const struct definition_kind fcb_kind = {"FCB", ".fcb", "FCB"};

unsigned fcb_find(const struct fcb *fcb, unsigned from, unsigned channel)
{
    while (from < fcb->count && !fcb_stops_at(fcb, from, channel))
        from++;
    return from;
}

static float bottom_of(const struct fcb_line *line)
{
    return line->top + line->height;
}

/* Where the next line would begin. The first begins at `inset`. */
static float end_of(const struct fcb *fcb, float inset)
{
    return fcb->count > 0 ? bottom_of(&fcb->lines[fcb->count - 1]) : inset;
}

static void add_line(struct fcb *fcb, float inset, float height, unsigned channels)
{
    fcb->lines[fcb->count] = (struct fcb_line){end_of(fcb, inset), height, channels};
    fcb->count++;
}

struct fcb *fcb_plain(float length, float margin)
{
    struct fcb *fcb = g_new0(struct fcb, 1);

    fcb->length = length;
    add_line(fcb, margin, STANDARD_HEIGHT, 1 << 1);
    while (fcb->count < FCB_MOST_LINES &&
           end_of(fcb, margin) + STANDARD_HEIGHT <= length - margin + SLACK)
        add_line(fcb, margin, STANDARD_HEIGHT, 0);
    return fcb;
}

/* ---- The text form ---- */

enum number {
    LINES,
    SIZE,
    INDEX,
    LINDEX,
    NUMBERS
};

struct draft {
    unsigned numbers[NUMBERS]; /* 0 where none is given */
    bool from_form_top;
    unsigned last_stop;
    struct {
        uint8_t lpi; /* 0 where LPI does not reach */
        uint16_t channels;
    } lines[FCB_MOST_LINES];
};

static bool set_number(void *target, unsigned which, char **items, GError **error)
{
    static const unsigned most[] = {
        [LINES] = FCB_MOST_LINES, [SIZE] = 2000, [INDEX] = 31, [LINDEX] = 31};

    return item_number(items[0], 1, most[which], &((struct draft *)target)->numbers[which], error);
}

static bool set_origin(void *target, unsigned variant, char **items, GError **error)
{
    return item_either(items[0], "FORM", "PRINT", &((struct draft *)target)->from_form_top, error);
}

static bool set_spacing(void *target, unsigned variant, char **items, GError **error)
{
    struct draft *draft = target;
    unsigned line = 0;

    while (*items) {
        unsigned lpi = 0, count = FCB_MOST_LINES;

        if (!item_number(*items++, 6, 12, &lpi, NULL) || lpi % 2 != 0)
            return fail(error, FANFOLD_BAD_DATA,
                        "give 6, 8, 10 or 12, or runs such as ((6,10),(8))");
        if (*items && !item_number(*items++, 1, FCB_MOST_LINES, &count, error))
            return false;
        for (; count > 0 && line < FCB_MOST_LINES; count--)
            draft->lines[line++].lpi = lpi;
    }
    return true;
}

static bool add_stops(void *target, unsigned channel, char **items, GError **error)
{
    struct draft *draft = target;

    for (unsigned line; *items; items++) {
        if (!item_number(*items, 1, FCB_MOST_LINES, &line, error))
            return false;
        draft->lines[line - 1].channels |= 1U << channel;
        draft->last_stop = MAX(draft->last_stop, line);
    }
    return true;
}

#define CHANNEL(n)                                                                                 \
    {                                                                                              \
        "CH" #n, add_stops, n, true                                                                \
    }

static const struct keyword keywords[] = {
    {"LPI", set_spacing, .takes_list = true},
    {"LINES", set_number, LINES},
    {"SIZE", set_number, SIZE},
    {"INDEX", set_number, INDEX},
    {"LINDEX", set_number, LINDEX},
    {"ORIGIN", set_origin},
    CHANNEL(1),
    CHANNEL(2),
    CHANNEL(3),
    CHANNEL(4),
    CHANNEL(5),
    CHANNEL(6),
    CHANNEL(7),
    CHANNEL(8),
    CHANNEL(9),
    CHANNEL(10),
    CHANNEL(11),
    CHANNEL(12),
    {NULL},
};

/* Adds the lines that LINES asks for, or else those that the form has room for. */
static void lay_out(struct fcb *fcb, const struct draft *draft, float inset)
{
    unsigned wanted = draft->numbers[LINES];

    while (fcb->count < (wanted ? wanted : FCB_MOST_LINES)) {
        unsigned lpi = draft->lines[fcb->count].lpi;
        float height = lpi ? 72.0F / lpi : STANDARD_HEIGHT;

        if (!wanted && end_of(fcb, inset) + height > fcb->length - inset + SLACK)
            break;
        add_line(fcb, inset, height, draft->lines[fcb->count].channels);
    }
}

static bool build(struct fcb *fcb, const struct draft *draft, float length, float margin,
                  GError **error)
{
    const unsigned lines = draft->numbers[LINES], size = draft->numbers[SIZE];
    const float inset = draft->from_form_top ? 0 : margin;

    fcb->index = draft->numbers[INDEX];
    fcb->lindex = draft->numbers[LINDEX];
    fcb->length = length > 0 ? length : STANDARD_LENGTH;
    if (size)
        fcb->length = size * 7.2F;
    lay_out(fcb, draft, inset);

    float needed = end_of(fcb, inset) + inset;
    if (size && needed > fcb->length + SLACK)
        return fail(error, FANFOLD_BAD_DATA, "its lines need %.2f inches, more than SIZE=%u gives",
                    needed / 72, size);
    /* A carriage tape is as long as its lines. The 3800's forms come in standard lengths. */
    if (lines && !size)
        fcb->length = inset > 0 ? MAX(needed, fcb->length) : needed;

    if ((lines || size) && draft->last_stop > fcb->count)
        return fail(error, FANFOLD_BAD_DATA, "a channel is on line %u, but the form has %u lines",
                    draft->last_stop, fcb->count);
    /* An FCB of no set length suits any form: stops past its end move up to its last line. */
    for (unsigned line = fcb->count; fcb->count > 0 && line < draft->last_stop; line++)
        fcb->lines[fcb->count - 1].channels |= draft->lines[line].channels;
    return true;
}

static bool read_statements(struct fcb *fcb, GPtrArray *statements, float length, float margin,
                            GError **error)
{
    g_autofree struct draft *draft = g_new0(struct draft, 1);

    for (unsigned i = 0; i < statements->len; i++)
        if (!statement_apply(statements->pdata[i], keywords, draft, error))
            return false;
    return build(fcb, draft, length, margin, error) || statement_blame(statements->pdata[0], error);
}

/* ---- Members ---- */

static bool add_coded_line(struct fcb *fcb, float height, uint8_t code, GError **error)
{
    unsigned channel = code & 15;

    if (channel > FCB_CHANNELS)
        return fail(error, FANFOLD_BAD_DATA, "line %u has channel %u, and there are only 12",
                    fcb->count + 1, channel);
    add_line(fcb, 0, height, channel ? 1U << channel : 0);
    fcb->length = end_of(fcb, 0);
    return true;
}

static bool fail_length(size_t size, GError **error)
{
    return fail(error, FANFOLD_BAD_DATA,
                "the length in its header does not suit its %zu bytes: copy the member in binary",
                size);
}

static bool read_fcb2(struct fcb *fcb, const uint8_t *data, size_t size, GError **error)
{
    if (size <= FCB2_HEADER || data[1] == 0 || data[1] > size - FCB2_HEADER)
        return fail_length(size, error);

    const uint8_t *at = data + FCB2_HEADER, *end = at + data[1];
    if (*at & FCB2_INDEX) {
        *(*at & FCB2_INDEX_LEFT ? &fcb->lindex : &fcb->index) = *at & 31;
        at++;
    }

    float height = at < end && *at & FCB2_MARK ? 9 : 12;
    for (; at < end; at++) {
        if (!add_coded_line(fcb, height, *at, error))
            return false;
        if (fcb->count > 1 && *at & FCB2_MARK)
            break;
    }
    return true;
}

static bool read_fcb3(struct fcb *fcb, const uint8_t *data, size_t size, GError **error)
{
    static const float heights[] = {12, 9, 7.2F, 6};
    size_t count = size > FCB3_HEADER ? data[6] << 8 | data[7] : 0;

    if (count == 0 || count > size - FCB3_HEADER || count > FCB_MOST_LINES)
        return fail_length(size, error);
    for (const uint8_t *at = data + FCB3_HEADER; fcb->count < count; at++) {
        if (*at >> 4 >= (int)G_N_ELEMENTS(heights))
            return fail(error, FANFOLD_BAD_DATA, "line %u has the unknown spacing X'%02X'",
                        fcb->count + 1, *at & 0xF0);
        if (!add_coded_line(fcb, heights[*at >> 4], *at, error))
            return false;
    }
    return true;
}

static bool read_member(struct fcb *fcb, enum resource_kind kind, const char *path, GError **error)
{
    g_autoptr(GBytes) bytes = library_read(path, error);
    if (!bytes)
        return false;

    size_t size;
    const uint8_t *data = g_bytes_get_data(bytes, &size);
    if (kind == RESOURCE_FCB2 ? read_fcb2(fcb, data, size, error)
                              : read_fcb3(fcb, data, size, error))
        return true;
    g_prefix_error(error, "%s: ", path);
    return false;
}

/* ---- Either ---- */

/* The earliest folder wins. Within one, a definition does, and then the printer's own member. */
static bool read_image(struct fcb *fcb, struct library *library, const char *name, float length,
                       float margin, GError **error)
{
    g_autoptr(GPtrArray) statements = definition_find(library, &fcb_kind, name, error);
    if (!statements)
        return false;

    const enum resource_kind members[] = {margin > 0 ? RESOURCE_FCB3 : RESOURCE_FCB2,
                                          margin > 0 ? RESOURCE_FCB2 : RESOURCE_FCB3};
    const char *best = statements->len ? ((struct statement *)statements->pdata[0])->path : NULL;
    const enum resource_kind *best_kind = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(members); i++) {
        const char *path = library_find(library, members[i], name, NULL);

        if (path && (!best || library_rank(library, path) < library_rank(library, best))) {
            best = path;
            best_kind = &members[i];
        }
    }
    if (best_kind)
        return read_member(fcb, *best_kind, best, error);
    if (best)
        return read_statements(fcb, statements, length, margin, error);

    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    library_names(library, RESOURCE_FCB2, names);
    library_names(library, RESOURCE_FCB3, names);
    definition_missing(library, &fcb_kind, name, names, error);
    return false;
}

/* Drops the lines within the margins. Their channels go to the nearest line that is left. */
static void trim(struct fcb *fcb, float margin)
{
    unsigned kept = 0, above = 0;

    for (unsigned i = 0; i < fcb->count; i++) {
        const struct fcb_line line = fcb->lines[i];

        if (line.top < margin - SLACK)
            above |= line.channels;
        else if (bottom_of(&line) <= fcb->length - margin + SLACK)
            fcb->lines[kept++] = line;
        else if (kept > 0)
            fcb->lines[kept - 1].channels |= line.channels;
    }
    fcb->count = kept;
    fcb->lines[0].channels |= above;
}

static bool fit_form(struct fcb *fcb, const char *name, float length, float margin, GError **error)
{
    trim(fcb, margin);
    if (fcb->count == 0)
        return fail(error, FANFOLD_BAD_DATA,
                    "FCB %s leaves no line to print on: choose a longer form", name);

    float needed = end_of(fcb, 0) + margin;
    if (length > 0 && needed > length + SLACK)
        return fail(error, FANFOLD_BAD_DATA,
                    "FCB %s needs a form %.2f inches long, and this one has %.2f: change FCB or "
                    "FORMSIZE",
                    name, needed / 72, length / 72);
    if (length > 0)
        fcb->length = length;
    if (fcb_find(fcb, 0, 1) == fcb->count)
        fcb->lines[0].channels |= 1 << 1;
    return true;
}

struct fcb *fcb_load(struct library *library, const char *name, float length, float margin,
                     GError **error)
{
    g_autofree struct fcb *fcb = g_new0(struct fcb, 1);

    if (!read_image(fcb, library, name, length, margin, error) ||
        !fit_form(fcb, name, length, margin, error))
        return NULL;
    return g_steal_pointer(&fcb);
}
