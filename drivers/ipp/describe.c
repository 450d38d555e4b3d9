/* From a printer's attributes to its abilities and its condition. */
#include "drivers/ipp/describe.h"

#include "drivers/render/output/document.h"
#include "lib/attrs.h"

#include <string.h>

#define USUAL_MARGIN 635 /* a quarter inch */
#define USUAL_DPI 300
#define MOST_DPI 2400
#define LEAST_PAPER 2000
#define MOST_PAPER 200000

static ipp_attribute_t *find(ipp_t *attributes, const char *name)
{
    return ippFindAttribute(attributes, name, IPP_TAG_ZERO);
}

bool describe_has(ipp_t *attributes, const char *name, const char *value)
{
    return ippContainsString(find(attributes, name), value);
}

const char *describe_text(ipp_t *attributes, const char *name)
{
    const char *text = ippGetString(find(attributes, name), 0, NULL);

    return text && *text ? text : NULL;
}

static void ask(ipp_t *request, const char *names)
{
    g_auto(GStrv) list = g_strsplit(names, " ", -1);

    ippAddStrings(request, IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "requested-attributes",
                  (int)g_strv_length(list), NULL, (const char *const *)list);
}

void describe_ask_abilities(ipp_t *request)
{
    ask(request, "cups-version document-format-supported media-bottom-margin-supported "
                 "media-col-default media-col-ready media-default media-left-margin-supported "
                 "media-ready media-right-margin-supported media-source-supported media-supported "
                 "media-top-margin-supported operations-supported output-bin-supported "
                 "print-scaling-supported pwg-raster-document-resolution-supported "
                 "pwg-raster-document-sheet-back pwg-raster-document-type-supported "
                 "sides-supported urf-supported");
}

void describe_ask_condition(ipp_t *request)
{
    ask(request, "printer-state printer-state-message printer-state-reasons printer-up-time");
}

/* ---- Language ---- */

/* The least that is as fine as wanted; failing that, the finest. */
static void offer_resolution(struct dialect *dialect, long wanted, long dpi)
{
    long best = dialect->dpi;

    if (dpi > 0 && dpi <= MOST_DPI && (best < wanted ? dpi > best : dpi >= wanted && dpi < best))
        dialect->dpi = dpi;
}

static void read_pwg_raster(ipp_t *attributes, long wanted, struct dialect *dialect)
{
    const char *types = "pwg-raster-document-type-supported";
    ipp_attribute_t *resolutions = find(attributes, "pwg-raster-document-resolution-supported");

    for (int i = 0; i < ippGetCount(resolutions); i++) {
        ipp_res_t units;
        int down, across = ippGetResolution(resolutions, i, &down, &units);

        if (across == down && units == IPP_RES_PER_INCH)
            offer_resolution(dialect, wanted, across);
    }
    dialect->tones = (describe_has(attributes, types, "black_1") ? TONE_BLACK : 0) |
                     (describe_has(attributes, types, "sgray_8") ? TONE_GREY : 0) |
                     (describe_has(attributes, types, "srgb_8") ? TONE_COLOUR : 0);

    static const char *const backs[] = {"flipped", "rotated", "manual-tumble"};
    for (size_t i = 0; i < G_N_ELEMENTS(backs); i++)
        if (describe_has(attributes, "pwg-raster-document-sheet-back", backs[i]))
            dialect->sheet_back = backs[i];
}

static void read_apple_raster(ipp_t *attributes, long wanted, struct dialect *dialect)
{
    static const char *const backs[][2] = {
        {"DM2", "flipped"}, {"DM3", "rotated"}, {"DM4", "manual-tumble"}};
    ipp_attribute_t *features = find(attributes, "urf-supported");

    for (int i = 0; i < ippGetCount(features); i++) {
        const char *feature = ippGetString(features, i, NULL);

        if (feature && g_str_has_prefix(feature, "RS")) {
            g_auto(GStrv) resolutions = g_strsplit(feature + 2, "-", -1);

            for (char **each = resolutions; *each; each++)
                offer_resolution(dialect, wanted, strtol(*each, NULL, 10));
        }
    }
    dialect->tones = (ippContainsString(features, "W8") ? TONE_GREY : 0) |
                     (ippContainsString(features, "SRGB24") ? TONE_COLOUR : 0);
    for (size_t i = 0; i < G_N_ELEMENTS(backs); i++)
        if (ippContainsString(features, backs[i][0]))
            dialect->sheet_back = backs[i][1];
}

/* The best first. */
static const struct format {
    const struct language *language;
    void (*read_raster)(ipp_t *attributes, long wanted, struct dialect *dialect);
} formats[] = {
    {&language_pdf, NULL},
    {&language_pwg_raster, read_pwg_raster},
    {&language_apple_raster, read_apple_raster},
    {&language_postscript, NULL},
};

static bool read_dialect(ipp_t *attributes, const struct fanfold_attrs *parameters,
                         struct dialect *dialect, GError **error)
{
    const char *forced = fanfold_attrs_get(parameters, "LANGUAGE");
    ipp_attribute_t *taken = find(attributes, "document-format-supported");

    for (const struct format *format = formats; format < formats + G_N_ELEMENTS(formats);
         format++) {
        if ((forced && strcmp(forced, format->language->name) != 0) ||
            !ippContainsString(taken, format->language->media_type))
            continue;
        *dialect = (struct dialect){format->language};
        if (!format->read_raster)
            return true;
        format->read_raster(attributes, fanfold_attrs_number(parameters, "RESOLUTION", USUAL_DPI),
                            dialect);
        if (dialect->dpi && dialect->tones)
            return true;
    }

    char list[256] = "none";
    if (taken)
        ippAttributeString(taken, list, sizeof list);
    return fail(error, FANFOLD_INVALID, "the printer does not take %s; its formats are: %s",
                forced ? forced : "PDF, PWG raster, Apple raster or PostScript", list);
}

/* ---- Paper ---- */

/* With no figure for this paper, or only that for borderless prints, the widest is safe. */
static int read_margin(ipp_t *attributes, ipp_t *collection, const char *side)
{
    g_autofree char *name = g_strdup_printf("media-%s-margin", side);
    g_autofree char *list = g_strconcat(name, "-supported", NULL);
    ipp_attribute_t *all = ippFindAttribute(attributes, list, IPP_TAG_INTEGER);
    int own = ippGetInteger(find(collection, name), 0), widest = all ? 0 : USUAL_MARGIN;

    for (int i = 0; i < ippGetCount(all); i++)
        widest = MAX(widest, ippGetInteger(all, i));
    return own > 0 ? own : widest;
}

/* Paper of a size that makes no sense is left out. */
static void add_medium(GArray *media, ipp_t *attributes, ipp_t *collection, int width, int height)
{
    if (MIN(width, height) < LEAST_PAPER || MAX(width, height) > MOST_PAPER)
        return;

    const pwg_media_t *standard = pwgMediaForSize(width, height);
    const char *tray = describe_text(collection, "media-source");
    struct medium medium = {
        .width = width,
        .height = height,
        .left = MIN(width / 4, read_margin(attributes, collection, "left")),
        .right = MIN(width / 4, read_margin(attributes, collection, "right")),
        .top = MIN(height / 4, read_margin(attributes, collection, "top")),
        .bottom = MIN(height / 4, read_margin(attributes, collection, "bottom")),
    };

    g_strlcpy(medium.name, standard ? standard->pwg : "", KEYWORD_SIZE);
    g_strlcpy(medium.tray, tray ? tray : "", KEYWORD_SIZE);
    g_array_append_val(media, medium);
}

static void add_named(GArray *media, ipp_t *attributes, const char *name)
{
    if (!name || g_str_has_prefix(name, "custom_m")) /* the bounds of a range, not a size */
        return;

    /* People write "a4" for what a PPD calls A4. */
    g_autofree char *capitalized = g_strdup(name);
    capitalized[0] = g_ascii_toupper(capitalized[0]);

    const pwg_media_t *size = pwgMediaForPWG(name);
    if (!size)
        size = pwgMediaForLegacy(name);
    if (!size)
        size = pwgMediaForPPD(capitalized);
    if (size)
        add_medium(media, attributes, NULL, size->width, size->length);
}

static void add_all(GArray *media, ipp_t *attributes, const char *name)
{
    ipp_attribute_t *all = find(attributes, name);

    for (int i = 0; i < ippGetCount(all); i++) {
        ipp_t *collection = ippGetCollection(all, i);
        ipp_t *size = ippGetCollection(find(collection, "media-size"), 0);

        if (collection)
            add_medium(media, attributes, collection, ippGetInteger(find(size, "x-dimension"), 0),
                       ippGetInteger(find(size, "y-dimension"), 0));
        else
            add_named(media, attributes, ippGetString(all, i, NULL));
    }
}

static int index_of_size(const GArray *media, const struct medium *like)
{
    for (unsigned i = 0; i < media->len; i++)
        if (medium_has_size(&g_array_index(media, struct medium, i), like->width, like->height))
            return (int)i;
    return -1;
}

/* Not an envelope or a photo, if anything else is loaded. */
static int index_of_office_size(const GArray *media)
{
    for (unsigned i = 0; i < media->len; i++)
        if (g_array_index(media, struct medium, i).width >= 20000)
            return (int)i;
    return 0;
}

static void read_loaded(ipp_t *attributes, const char *usual_media, GArray *loaded)
{
    g_autoptr(GArray) defaults = g_array_new(false, false, sizeof(struct medium));
    g_auto(GStrv) words = g_strsplit(usual_media ? usual_media : "", ",", -1);

    for (char **word = words; *word; word++)
        add_named(defaults, attributes, *word);

    /* What a CUPS server calls ready is a guess, so its default counts for more. */
    bool insist = defaults->len > 0 || find(attributes, "cups-version");
    add_all(defaults, attributes, "media-col-default");
    add_all(defaults, attributes, "media-default");
    add_named(defaults, attributes, "na_letter_8.5x11in");
    add_all(loaded, attributes, "media-col-ready");
    if (loaded->len == 0)
        add_all(loaded, attributes, "media-ready");

    struct medium first = g_array_index(defaults, struct medium, 0);
    int index = index_of_size(loaded, &first);
    if (index < 0 && !insist && loaded->len > 0)
        index = index_of_office_size(loaded);
    if (index >= 0)
        first = g_array_index(loaded, struct medium, index);
    g_array_prepend_val(loaded, first);
}

static void read_names(ipp_t *attributes, const char *name, GPtrArray *names)
{
    ipp_attribute_t *all = find(attributes, name);

    for (int i = 0; i < ippGetCount(all); i++)
        if (ippGetString(all, i, NULL))
            g_ptr_array_add(names, g_strdup(ippGetString(all, i, NULL)));
}

bool describe_abilities(ipp_t *attributes, const struct fanfold_attrs *parameters,
                        const char *usual_media, struct abilities *abilities, GError **error)
{
    read_loaded(attributes, usual_media, abilities->loaded);
    add_all(abilities->offered, attributes, "media-supported");
    read_names(attributes, "media-source-supported", abilities->trays);
    read_names(attributes, "output-bin-supported", abilities->bins);

    /* A raw CUPS queue knows nothing of its printer, and passes on whatever is asked for. */
    bool unknown = find(attributes, "cups-version") && abilities->offered->len == 0;
    abilities->any_tray = unknown;
    abilities->duplex =
        unknown || describe_has(attributes, "sides-supported", "two-sided-long-edge");
    return read_dialect(attributes, parameters, &abilities->dialect, error);
}

/* ---- Condition ---- */

/* The most telling first. */
static const struct trouble {
    const char *keyword, *text;
    enum fanfold_condition condition;
} troubles[] = {
    {"media-jam", "paper jam", FANFOLD_DEVICE_INTERVENTION},
    {"door-open", "door open", FANFOLD_DEVICE_INTERVENTION},
    {"cover-open", "cover open", FANFOLD_DEVICE_INTERVENTION},
    {"interlock-open", "interlock open", FANFOLD_DEVICE_INTERVENTION},
    {"media-empty", "out of paper", FANFOLD_DEVICE_INTERVENTION},
    {"media-needed", "paper needed", FANFOLD_DEVICE_INTERVENTION},
    {"input-tray-missing", "paper tray missing", FANFOLD_DEVICE_INTERVENTION},
    {"output-tray-missing", "output tray missing", FANFOLD_DEVICE_INTERVENTION},
    {"output-area-full", "output tray full", FANFOLD_DEVICE_INTERVENTION},
    {"toner-empty", "out of toner", FANFOLD_DEVICE_INTERVENTION},
    {"marker-supply-empty", "out of ink or toner", FANFOLD_DEVICE_INTERVENTION},
    {"marker-waste-full", "waste container full", FANFOLD_DEVICE_INTERVENTION},
    {"paused", "the printer is paused", FANFOLD_DEVICE_INTERVENTION},
    {"offline-report", "the printer is offline", FANFOLD_DEVICE_NOT_RESPONDING},
    {"timed-out", "the print server cannot reach the printer", FANFOLD_DEVICE_NOT_RESPONDING},
    {"connecting-to-device", "the print server cannot reach the printer",
     FANFOLD_DEVICE_NOT_RESPONDING},
};

static bool has_trouble(ipp_t *attributes, const char *keyword, const char *suffix)
{
    g_autofree char *reason = g_strconcat(keyword, suffix, NULL);

    return describe_has(attributes, "printer-state-reasons", reason);
}

enum fanfold_condition describe_condition(ipp_t *attributes, bool printing, char **reason)
{
    const char *message = describe_text(attributes, "printer-state-message");

    for (const struct trouble *each = troubles; each < troubles + G_N_ELEMENTS(troubles); each++) {
        if (has_trouble(attributes, each->keyword, "") ||
            has_trouble(attributes, each->keyword, "-error") ||
            (!printing && has_trouble(attributes, each->keyword, "-warning"))) {
            *reason = g_strdup_printf("%s (%s)", each->text, each->keyword);
            return each->condition;
        }
    }
    if (ippGetInteger(find(attributes, "printer-state"), 0) != IPP_PSTATE_STOPPED)
        return FANFOLD_DEVICE_READY;
    *reason = g_strconcat("the printer has stopped", message ? ": " : NULL, message, NULL);
    return FANFOLD_DEVICE_INTERVENTION;
}
