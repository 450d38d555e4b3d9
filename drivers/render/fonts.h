/* Installed faces as PDF fonts. ASCII goes in a one-byte font that is written at its first use,
 * so a listing's text is copied as it is. Any other character gets a two-byte code in a font
 * that is written at the end. */
#pragma once

#include "drivers/render/store.h"

#include <fanfold/page.h>

struct pdf_fonts;
struct pdf_typeface;

/* How one character is shown. */
struct pdf_character {
    unsigned font;
    uint16_t code;
    uint8_t code_size;
    bool is_fixed; /* its face has one width */
    float width;   /* in thousandths of the size */
    float middle;  /* of its ink, likewise, if it is a combining mark of no width */
};

struct pdf_fonts *pdf_fonts_new(struct pdf_file *file, struct pdf_store *store);
void pdf_fonts_free(struct pdf_fonts *fonts);

/* It lasts as long as `fonts`. */
struct pdf_typeface *pdf_fonts_typeface(struct pdf_fonts *fonts, const struct fanfold_font *font,
                                        GError **error);

struct pdf_character pdf_typeface_character(struct pdf_typeface *typeface, gunichar character);

/* For PDF_NOTE_FACE and PDF_NOTE_CHARACTER. */
bool pdf_fonts_recall_face(struct pdf_fonts *fonts, unsigned number, const char *note,
                           GError **error);
void pdf_fonts_recall_character(struct pdf_fonts *fonts, unsigned number, const char *note);

void pdf_fonts_finish(struct pdf_fonts *fonts);

/* See pdf_missing_characters. */
char *pdf_fonts_missing(const struct pdf_fonts *fonts);
