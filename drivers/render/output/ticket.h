/* A job ticket: how a run of pages is to be printed on a real printer. */
#pragma once

#include <fanfold/page.h>
#include <stdlib.h>

/* The room for a name of the printer's, such as "na_letter_8.5x11in" or "tray-2". */
#define KEYWORD_SIZE 128

/* A sheet as it is fed. Lengths are hundredths of a millimetre, as in IPP. */
struct medium {
    char name[KEYWORD_SIZE]; /* may be empty */
    char tray[KEYWORD_SIZE]; /* where it is loaded; empty if that is not known */
    int width, height;
    int left, top, right, bottom; /* margins, where nothing may print */
};

static inline float medium_points(int length)
{
    return (float)length * 72 / 2540;
}

static inline int medium_length(float points)
{
    return (int)(points * 2540 / 72 + 0.5F);
}

/* To within 2 mm, and either way round. */
static inline bool medium_has_size(const struct medium *medium, int width, int height)
{
    return (abs(medium->width - width) <= 200 && abs(medium->height - height) <= 200) ||
           (abs(medium->width - height) <= 200 && abs(medium->height - width) <= 200);
}

/* The pixels of a raster. */
enum tone {
    TONE_BLACK = 1 << 0,  /* a bit each, 1 for ink */
    TONE_GREY = 1 << 1,   /* a byte each, 0 for black */
    TONE_COLOUR = 1 << 2, /* three bytes each, sRGB */
};

/* How a printer wants its data. */
struct dialect {
    const struct language *language;
    unsigned dpi;
    unsigned tones;                 /* enum tone: those that it takes */
    const char *sheet_back;         /* PWG's keyword for how the back of a sheet is scanned */
    bool pjl;                       /* the document stands in a PJL job */
    const struct codepage *charset; /* of plain text */
};

struct ticket {
    struct dialect dialect;
    struct medium medium;
    bool medium_asked; /* the output asked for that size; else it is just what is loaded */
    char tray[KEYWORD_SIZE], bin[KEYWORD_SIZE]; /* empty for the printer's choice */
    enum fanfold_duplex duplex;
    bool sides_asked; /* simplex was asked for, and is not just the default */
    const char *title, *owner;
};

/* PWG's keyword for the ticket's `duplex`. */
static inline const char *ticket_sides(const struct ticket *ticket)
{
    static const char *const keywords[] = {
        [FANFOLD_SIMPLEX] = "one-sided",
        [FANFOLD_DUPLEX_LONG_EDGE] = "two-sided-long-edge",
        [FANFOLD_DUPLEX_SHORT_EDGE] = "two-sided-short-edge",
    };

    return keywords[ticket->duplex];
}
