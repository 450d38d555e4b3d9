/* Loads character arrangement tables and print trains. */
#include "drivers/format/chars.h"

#include "drivers/format/definitions.h"

#define STANDARD_FAMILY "DejaVu Sans Mono"
#define STANDARD_SIZE 10.3F /* at which box-drawing characters join at 6 lpi */
#define STANDARD_PITCH 7.2F

static const struct definition_kind kinds[] = {
    [CHARS_TABLE] = {"CHARS", ".chars", "CHARS table"},
    [CHARS_TRAIN] = {"UCS", ".ucs", "UCS"},
};

enum flag {
    BOLD,
    ITALIC,
    FOLD,
    LOWERCASE,
    UNDERSCORE,
    FLAGS
};

/* What the statements have said so far. */
struct draft {
    struct fanfold_pool *pool;
    const char *family;
    float size, pitch;
    bool flags[FLAGS];
    const char *graphics;
    gunichar codes[256]; /* what each EBCDIC code prints, where CODES says */
    bool has_codes;
};

static const struct draft standard = {
    .family = STANDARD_FAMILY, .pitch = STANDARD_PITCH, .flags[LOWERCASE] = true};

static bool set_family(void *target, unsigned variant, char **items, GError **error)
{
    struct draft *draft = target;

    draft->family = fanfold_pool_copy(draft->pool, items[0], strlen(items[0]));
    return true;
}

static bool read_decimal(const char *item, double least, double most, float *number, GError **error)
{
    char *end;
    double value = g_ascii_strtod(item, &end);

    if (*end || !(value >= least && value <= most))
        return fail(error, FANFOLD_BAD_DATA, "give a number from %g to %g", least, most);
    *number = (float)value;
    return true;
}

static bool set_pitch(void *target, unsigned variant, char **items, GError **error)
{
    struct draft *draft = target;
    float per_inch;

    if (!read_decimal(items[0], 2, 30, &per_inch, error))
        return false;
    draft->pitch = 72 / per_inch;
    return true;
}

static bool set_size(void *target, unsigned variant, char **items, GError **error)
{
    return read_decimal(items[0], 2, 72, &((struct draft *)target)->size, error);
}

static bool set_flag(void *target, unsigned flag, char **items, GError **error)
{
    return item_either(items[0], "YES", "NO", &((struct draft *)target)->flags[flag], error);
}

static bool check_printable(const char *text, GError **error)
{
    for (const char *at = text; *at; at = g_utf8_next_char(at))
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            return fail(error, FANFOLD_BAD_DATA, "a control character cannot be printed");
    return true;
}

static bool add_graphics(void *target, unsigned variant, char **items, GError **error)
{
    struct draft *draft = target;
    g_autofree char *added = g_strjoinv("", items);
    g_autofree char *all = g_strconcat(draft->graphics ? draft->graphics : "", added, NULL);

    draft->graphics = fanfold_pool_copy(draft->pool, all, strlen(all));
    return check_printable(added, error);
}

static bool add_codes(void *target, unsigned variant, char **items, GError **error)
{
    struct draft *draft = target;

    for (; items[0]; items += 2) {
        guint64 code;

        if (!items[1] || !g_ascii_string_to_unsigned(items[0], 16, 0x41, 0xFE, &code, NULL) ||
            code + g_utf8_strlen(items[1], -1) > 0xFF)
            return fail(error, FANFOLD_BAD_DATA,
                        "give pairs such as B0,'⁰¹²': a code from 41 to FE, and what the codes "
                        "from there on print");
        if (!check_printable(items[1], error))
            return false;
        for (const char *at = items[1]; *at; at = g_utf8_next_char(at))
            draft->codes[code++] = g_utf8_get_char(at);
    }
    draft->has_codes = true;
    return true;
}

static const struct keyword keywords[] = {
    {"FAMILY", set_family},
    {"PITCH", set_pitch},
    {"SIZE", set_size},
    {"BOLD", set_flag, BOLD},
    {"ITALIC", set_flag, ITALIC},
    {"FOLD", set_flag, FOLD},
    {"LOWERCASE", set_flag, LOWERCASE},
    {"UNDERSCORE", set_flag, UNDERSCORE},
    {"GRAPHICS", add_graphics, .takes_list = true},
    {"CODES", add_codes, .takes_list = true},
    {NULL},
};

static const struct fanfold_font *font_new(const struct draft *draft, bool bold)
{
    bool italic = draft->flags[ITALIC];
    g_autofree char *key =
        g_strconcat("face:", draft->family, bold ? ":bold" : "", italic ? ":italic" : "", NULL);
    struct fanfold_font *font = fanfold_font_new(draft->pool, key);

    font->family = draft->family;
    font->bold = bold;
    font->italic = italic;
    return font;
}

static void slugs_free(void *slugs)
{
    g_hash_table_unref(slugs);
}

static void add_slug(GHashTable *slugs, gunichar character, gunichar slug)
{
    g_hash_table_insert(slugs, GUINT_TO_POINTER(character), GUINT_TO_POINTER(slug));
}

static GHashTable *slugs_new(const struct draft *draft, const struct codepage *codepage)
{
    GHashTable *slugs = g_hash_table_new(NULL, NULL);

    fanfold_pool_on_free(draft->pool, slugs_free, slugs);
    /* Other text has the codes that it would have had on the mainframe. */
    if (!codepage_is_ebcdic(codepage))
        codepage = codepage_find("IBM037", NULL);
    for (unsigned code = 0; codepage && code < 256; code++) {
        if (draft->codes[code])
            add_slug(slugs, codepage_char(codepage, code), draft->codes[code]);
    }
    /* A character that has a slug of its own prints as itself, whatever its code. */
    for (unsigned code = 0; code < 256; code++)
        if (draft->codes[code])
            add_slug(slugs, draft->codes[code], draft->codes[code]);
    for (const char *at = draft->graphics; at && *at; at = g_utf8_next_char(at))
        add_slug(slugs, g_utf8_get_char(at), g_utf8_get_char(at));
    return slugs;
}

static void tabulate_ascii(struct chars *chars)
{
    chars->plain = true;
    chars->ascii[' '] = ' ';
    for (gunichar character = '!'; character <= '~'; character++) {
        gunichar slug = chars_slug(chars, character);

        chars->ascii[character] = slug <= '~' ? (char)slug : '\0';
        if (slug != character)
            chars->plain = false;
    }
}

static struct chars *chars_new(const struct draft *draft, const struct codepage *codepage)
{
    struct chars *chars = fanfold_pool_alloc(draft->pool, sizeof *chars);

    *chars = (struct chars){
        .font = font_new(draft, draft->flags[BOLD]),
        .bold = font_new(draft, true),
        .size = draft->size > 0 ? draft->size : STANDARD_SIZE * draft->pitch / STANDARD_PITCH,
        .pitch = draft->pitch,
        .fold = draft->flags[FOLD],
        .upper_only = !draft->flags[LOWERCASE],
        .underscore = draft->flags[UNDERSCORE],
        .graphics = draft->graphics,
        .slugs = draft->graphics || draft->has_codes ? slugs_new(draft, codepage) : NULL,
    };
    tabulate_ascii(chars);
    return chars;
}

struct chars *chars_standard(struct fanfold_pool *pool)
{
    struct draft draft = standard;

    draft.pool = pool;
    return chars_new(&draft, NULL);
}

struct chars *chars_load(struct library *library, enum chars_kind kind, const char *name,
                         const struct codepage *codepage, struct fanfold_pool *pool, GError **error)
{
    g_autoptr(GPtrArray) statements = definition_find(library, &kinds[kind], name, error);
    struct draft draft = standard;

    if (statements && statements->len == 0 && kind == CHARS_TABLE) {
        g_ptr_array_unref(statements);
        statements = definition_find(library, &kinds[CHARS_TRAIN], name, error);
    }
    if (!statements)
        return NULL;
    if (statements->len == 0) {
        definition_missing(library, &kinds[kind], name, NULL, error);
        return NULL;
    }

    draft.pool = pool;
    for (unsigned i = 0; i < statements->len; i++)
        if (!statement_apply(statements->pdata[i], keywords, &draft, error))
            return NULL;
    return chars_new(&draft, codepage);
}

void chars_fold(struct chars *chars)
{
    chars->fold = true;
    tabulate_ascii(chars);
}

gunichar chars_slug(const struct chars *chars, gunichar character)
{
    if (chars->fold)
        character = g_unichar_toupper(character);

    gunichar slug =
        chars->slugs
            ? GPOINTER_TO_UINT(g_hash_table_lookup(chars->slugs, GUINT_TO_POINTER(character)))
            : 0;
    if (slug || chars->graphics)
        return slug;
    return chars->upper_only && g_unichar_islower(character) ? 0 : character;
}
