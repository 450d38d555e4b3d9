/* Reads the font map, and matches names against it. */
#include "drivers/format/afp/font-map.h"

#include "drivers/format/definitions.h"

#include <fnmatch.h>

struct rule {
    enum font_map_kind kind;
    const char *pattern;
    struct font_facts facts;
};

struct font_map {
    GArray *rules;
    GStringChunk *texts;
    struct font_facts facts; /* of the statement that is being read */
};

enum variant {
    FIRST,
    SECOND
};

static bool set_family(void *target, unsigned variant, char **items, GError **error)
{
    struct font_map *map = target;

    map->facts.family = g_string_chunk_insert_const(map->texts, items[0]);
    return true;
}

static bool set_encoding(void *target, unsigned variant, char **items, GError **error)
{
    struct font_map *map = target;

    map->facts.encoding = g_string_chunk_insert_const(map->texts, items[0]);
    return true;
}

static bool set_style(void *target, unsigned variant, char **items, GError **error)
{
    struct font_facts *facts = &((struct font_map *)target)->facts;
    bool yes;

    if (!item_either(items[0], "YES", "NO", &yes, error))
        return false;
    *(variant == FIRST ? &facts->bold : &facts->italic) = yes ? 1 : -1;
    return true;
}

static bool set_measure(void *target, unsigned variant, char **items, GError **error)
{
    struct font_facts *facts = &((struct font_map *)target)->facts;
    char *end;
    double number = g_ascii_strtod(items[0], &end);

    if (*end || !(number >= 1 && number <= 1000))
        return fail(error, FANFOLD_BAD_DATA, "give a number from 1 to 1000");
    if (variant == FIRST)
        facts->size = (float)number;
    else
        facts->pitch = (float)(72 / number);
    return true;
}

static bool add_rules(void *context, const char *verb, char **names,
                      const struct statement *statement, GError **error)
{
    static const char *const verbs[] = {[FONT_MAP_FONT] = "FONT",
                                        [FONT_MAP_TYPEFACE] = "TYPEFACE",
                                        [FONT_MAP_CODEPAGE] = "CODEPAGE"};
    static const struct keyword keywords[] = {
        {"FAMILY", set_family},
        {"BOLD", set_style, FIRST},
        {"ITALIC", set_style, SECOND},
        {"SIZE", set_measure, FIRST},
        {"PITCH", set_measure, SECOND},
        {"ENCODING", set_encoding},
        {NULL},
    };
    struct font_map *map = context;
    size_t kind = 0;

    while (kind < G_N_ELEMENTS(verbs) && !g_str_equal(verbs[kind], verb))
        kind++;
    if (kind == G_N_ELEMENTS(verbs) || !names) {
        error_set(error, FANFOLD_BAD_DATA,
                  "a statement here begins with FONT(name), TYPEFACE(name) or CODEPAGE(name)");
        return statement_blame(statement, error);
    }

    map->facts = (struct font_facts){0};
    if (!statement_apply(statement, keywords, map, error))
        return false;
    for (; *names; names++) {
        struct rule rule = {kind, g_string_chunk_insert(map->texts, *names), map->facts};
        g_array_append_val(map->rules, rule);
    }
    return true;
}

struct font_map *font_map_load(struct library *library, GError **error)
{
    struct font_map *map = g_new0(struct font_map, 1);

    map->rules = g_array_new(FALSE, FALSE, sizeof(struct rule));
    map->texts = g_string_chunk_new(1024);
    if (!definition_each(library, ".fontmap", add_rules, map, error))
        g_clear_pointer(&map, font_map_free);
    return map;
}

void font_map_free(struct font_map *map)
{
    if (!map)
        return;
    g_array_unref(map->rules);
    g_string_chunk_free(map->texts);
    g_free(map);
}

void font_map_apply(const struct font_map *map, enum font_map_kind kind, const char *name,
                    struct font_facts *facts)
{
    g_autofree char *upper = g_ascii_strup(name, -1);

    for (size_t i = 0; name[0] && i < map->rules->len; i++) {
        const struct rule *rule = &g_array_index(map->rules, struct rule, i);
        const struct font_facts *given = &rule->facts;

        if (rule->kind != kind || fnmatch(rule->pattern, upper, 0) != 0)
            continue;
        facts->family = facts->family ? facts->family : given->family;
        facts->encoding = facts->encoding ? facts->encoding : given->encoding;
        facts->bold = facts->bold ? facts->bold : given->bold;
        facts->italic = facts->italic ? facts->italic : given->italic;
        facts->size = facts->size > 0 ? facts->size : given->size;
        facts->pitch = facts->pitch > 0 ? facts->pitch : given->pitch;
    }
}
