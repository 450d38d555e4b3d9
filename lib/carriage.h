/* Reads a spooled record as a printer would: its paper motion, its font and its text. The one
 * place that knows ASA and machine codes. */
#pragma once

#include "lib/attrs.h"
#include "lib/codepage.h"

enum carriage_kind {
    CARRIAGE_NONE,
    CARRIAGE_ASA,
    CARRIAGE_MACHINE
};

struct motion {
    uint8_t lines;   /* 0 to 3 */
    uint8_t channel; /* 1 to 12 to skip; else 0 */
};

struct line {
    struct motion motion; /* with no carriage control, one line */
    bool moves_first;     /* as in ASA; otherwise the text comes first */
    bool prints;         /* false for an immediate machine code, or one that only loads or senses */
    bool bad_control;    /* not a known code; taken as a single space */
    bool structured;     /* X'5A' in AFP data: `data` is a structured field, and nothing moves */
    uint8_t control;     /* the byte as it came, if there is one */
    uint8_t trc;         /* the table reference character as a number; 0 with no TRC=YES */
    const uint8_t *data; /* what follows the control and TRC bytes */
    size_t length;
};

typedef struct carriage Carriage;

/* Goes by the attributes CC, CONTROL, ENCODING, TRC and DATATYPE. */
struct carriage *carriage_new(const struct fanfold_attrs *attrs, GError **error);
void carriage_free(struct carriage *carriage);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Carriage, carriage_free)

enum carriage_kind carriage_kind(const struct carriage *carriage);
const struct codepage *carriage_codepage(const struct carriage *carriage);

void carriage_split(const struct carriage *carriage, const uint8_t *record, size_t length,
                    struct line *line);

/* The lines that CONTROL puts between records: 1 to 3, or 0 for the records' own motion. */
unsigned carriage_spacing(const struct carriage *carriage);

/* Puts such a spacing, unless it is 0, in place of the line's own motion. */
static inline void carriage_force_spacing(struct line *line, unsigned spacing)
{
    if (spacing) {
        line->motion = (struct motion){.lines = line->prints ? spacing : 0};
        line->moves_first = false;
    }
}

struct line_text {
    const char *utf8; /* lasts until the next call, and no longer than the record */
    size_t length;    /* without trailing blanks */
    bool plain;       /* only U+0020 to U+007E, so a byte is a column */
    size_t undecodable;
};

/* Control characters stay. In a data set with RECFM=TEXT, a form feed, carriage return,
 * backspace or tab in the text moves the paper or the print position. */
void carriage_text(struct carriage *carriage, const struct line *line, struct line_text *text);

/* The code for a motion: an ASA character in ASCII, or a machine code. */
char carriage_asa_code(struct motion motion);
uint8_t carriage_machine_code(struct motion motion, bool prints);

/* What CC says, or else the last letter of RECFM. False if neither says anything. */
bool carriage_kind_given(const struct fanfold_attrs *attrs, enum carriage_kind *kind);

/* Whether a printer knows this ASA character, or this machine code. */
bool carriage_is_asa(gunichar character);
bool carriage_is_machine(uint8_t code);
