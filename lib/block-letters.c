/* Draws words in block letters, from files such as fonts/block.letters. */
#include "lib/block-letters.h"

#include "lib/paths.h"
#include "lib/text-file.h"
#include "lib/text.h"

#include <stdint.h>

#define MOST_LETTERS 8
#define GAP 2
#define HEADING "LETTERS "

struct letter {
    gunichar character;
    bool found;
    uint16_t rows[BLOCK_LETTER_SIZE]; /* bit n is column n */
};

/* Picture `index` of a line that has several, with blanks between. */
static uint16_t read_row(const char *line, size_t index)
{
    uint16_t row = 0;

    for (line += strspn(line, " \t"); index > 0; index--) {
        line += strcspn(line, " \t");
        line += strspn(line, " \t");
    }
    for (size_t column = 0, end = strcspn(line, " \t"); column < MIN(end, BLOCK_LETTER_SIZE);
         column++)
        row |= (line[column] != '.') << column;
    return row;
}

static void find_letter(struct letter *letter, char **lines)
{
    for (; *lines && !letter->found; lines++) {
        if (!g_str_has_prefix(*lines, HEADING))
            continue;

        const char *listed = *lines + strlen(HEADING);
        const char *place = g_utf8_strchr(listed, -1, letter->character);
        for (size_t row = 0; place && row < BLOCK_LETTER_SIZE && lines[row + 1]; row++)
            letter->rows[row] = read_row(lines[row + 1], g_utf8_pointer_to_offset(listed, place));
        letter->found = place != NULL;
    }
}

static bool find_letters(struct letter *letters, size_t count, const char *const *files)
{
    for (; *files; files++) {
        g_auto(GStrv) lines = text_file_lines(*files, NULL);

        for (size_t i = 0; lines && i < count; i++)
            find_letter(&letters[i], lines);
    }
    for (size_t i = 0; i < count; i++)
        if (!letters[i].found)
            return false;
    return true;
}

static int indent_for(size_t used, size_t width)
{
    return width > used ? (int)(width - used) / 2 : 0;
}

static void append_row(GString *out, const struct letter *letters, size_t count, size_t row,
                       int indent)
{
    for (size_t i = 0; i < count; i++) {
        for (unsigned column = 0; column < BLOCK_LETTER_SIZE + GAP; column++, indent++) {
            if (letters[i].rows[row] & 1U << column) {
                g_string_append_printf(out, "%*s", indent, "");
                g_string_append_unichar(out, letters[i].character);
                indent = -1;
            }
        }
    }
}

void block_letters_append(GString *out, const char *word, bool slanted, size_t width,
                          const char *const *files)
{
    g_autofree char *fonts = paths_fonts();
    g_autofree char *own = g_build_filename(fonts, "block" BLOCK_LETTERS_ENDING, NULL);
    g_autofree char *shown = text_printable(word, -1);
    struct letter letters[MOST_LETTERS] = {0};
    size_t count = 0;

    for (const char *at = shown; *at && count < MOST_LETTERS; at = g_utf8_next_char(at))
        letters[count++] = (struct letter){g_unichar_toupper(g_utf8_get_char(at)), *at == ' '};

    const bool drawn = find_letters(letters, count, files ? files : (const char *[]){own, NULL});
    const size_t lean = slanted ? BLOCK_LETTER_SIZE - 1 : 0;
    const int indent = indent_for(count * (BLOCK_LETTER_SIZE + GAP) - GAP + lean, width);
    for (size_t row = 0; row < BLOCK_LETTER_SIZE; row++) {
        if (drawn)
            append_row(out, letters, count, row, indent + (slanted ? (int)(lean - row) : 0));
        else if (row == BLOCK_LETTER_SIZE / 2)
            g_string_append_printf(out, "%*s%s", indent_for(g_utf8_strlen(shown, -1), width), "",
                                   shown);
        g_string_append_c(out, '\n');
    }
}
