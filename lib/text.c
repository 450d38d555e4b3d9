#include "lib/text.h"

#include <string.h>

#define NAME_LENGTH 8
#define LONGEST_COMPARED 40

static bool is_unsafe(gunichar character)
{
    return g_unichar_iscntrl(character) || (character >= 0x2028 && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

char *text_printable(const char *text, gssize length)
{
    g_autofree char *valid = g_utf8_make_valid(text, length);
    GString *out = g_string_sized_new(strlen(valid));

    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);

        g_string_append_unichar(out, is_unsafe(character) ? 0xfffd : character);
    }
    return g_string_free(out, FALSE);
}

static bool fits_name(char character, size_t index)
{
    return g_ascii_isalpha(character) || character == '$' || character == '#' || character == '@' ||
           (index > 0 && g_ascii_isdigit(character));
}

bool text_is_name(const char *text, size_t most)
{
    size_t length = 0;

    while (fits_name(text[length], length))
        length++;
    return length > 0 && length <= most && text[length] == '\0';
}

char *text_to_name(const char *text, const char *otherwise)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *ascii = g_str_to_ascii(valid, "C");
    char name[NAME_LENGTH];
    size_t length = 0;

    for (const char *at = ascii; *at && length < NAME_LENGTH; at++) {
        if (*at == '.' && length > 0)
            break;
        if (fits_name(*at, length))
            name[length++] = g_ascii_toupper(*at);
    }
    return length > 0 ? g_strndup(name, length) : g_strdup(otherwise);
}

/* How many characters must be added, dropped, changed or swapped to make `a` into `b`. */
static size_t distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST_COMPARED), columns = strnlen(b, LONGEST_COMPARED);
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];

    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1,
                             cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

const char *text_nearest(const char *word, const char *const *choices)
{
    g_autofree char *typed = g_ascii_strup(word, -1);
    size_t best = strlen(typed) > 4 ? 3 : 2;
    const char *nearest = NULL;

    for (; *choices; choices++) {
        g_autofree char *choice = g_ascii_strup(*choices, -1);
        const size_t cost = distance(typed, choice);

        if (cost < best) {
            best = cost;
            nearest = *choices;
        }
    }
    return nearest;
}

int text_match_index(const char *patterns, const char *text)
{
    g_autofree char *list = g_ascii_strup(patterns, -1), *upper = g_ascii_strup(text, -1);
    char *rest = list, *pattern;

    if (!g_utf8_validate(list, -1, NULL) || !g_utf8_validate(upper, -1, NULL))
        return -1;
    for (int index = 0; (pattern = strsep(&rest, ",")); index++)
        if (g_pattern_match_simple(g_strstrip(pattern), upper))
            return index;
    return -1;
}
