/* Reads the names and lengths of paper. */
#include "lib/paper-size.h"

#define INCH 72.0F
#define MM (INCH / 25.4F)
#define SHORTEST (1 * INCH)
#define LONGEST (200 * INCH) /* the most that a PDF page may be */

static const struct {
    const char *name;
    float width, height;
} sizes[] = {
    {"LETTER", 8.5F * INCH, 11 * INCH},
    {"LEGAL", 8.5F * INCH, 14 * INCH},
    {"TABLOID", 11 * INCH, 17 * INCH},
    {"LEDGER", 17 * INCH, 11 * INCH},
    {"EXECUTIVE", 7.25F * INCH, 10.5F * INCH},
    {"WIDE", 14.875F * INCH, 11 * INCH},
    {"NARROW", 9.5F * INCH, 11 * INCH},
    {"A3", 297 * MM, 420 * MM},
    {"A4", 210 * MM, 297 * MM},
    {"A5", 148 * MM, 210 * MM},
    {"B4", 250 * MM, 353 * MM},
    {"B5", 176 * MM, 250 * MM},
};

static const struct {
    const char *name;
    float points;
} units[] = {{"", INCH}, {"IN", INCH}, {"MM", MM}, {"CM", 10 * MM}, {"PT", 1}};

bool paper_size_named(const char *name, float *width, float *height, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        if (g_ascii_strcasecmp(name, sizes[i].name) == 0) {
            *width = sizes[i].width;
            *height = sizes[i].height;
            return true;
        }
        g_string_append_printf(names, "%s, ", sizes[i].name);
    }
    return fail(error, FANFOLD_INVALID, "expected %sor a width and a height", names->str);
}

bool paper_length(const char *text, float *points, GError **error)
{
    char *unit;
    const double number = g_ascii_strtod(text, &unit);

    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        const double length = number * units[i].points;

        if (g_ascii_strcasecmp(unit, units[i].name) == 0 && length >= SHORTEST &&
            length <= LONGEST) {
            *points = (float)length;
            return true;
        }
    }
    return fail(error, FANFOLD_INVALID, "expected a length of 1 to 200 inches, as 8.5 or 210MM");
}
