/* The large letters of separator pages, each drawn in its own character. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define BLOCK_LETTER_SIZE 12 /* lines high, and columns wide */
#define BLOCK_LETTERS_ENDING ".letters"

/* Appends BLOCK_LETTER_SIZE lines that show the first 8 characters of `word`, in the middle of
 * `width` columns. Each letter comes from the first of `files` that has it; NULL stands for
 * Fanfold's own. A word with a letter that none has is written at its normal size. */
void block_letters_append(GString *out, const char *word, bool slanted, size_t width,
                          const char *const *files);
