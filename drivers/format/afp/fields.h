/* Structured fields: reading one, keeping a run of them, and walking their parts. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

#define FIELD_CONTROL 0x5A
#define FIELD_INTRODUCER 8
#define FIELD_CLASS 0xD3 /* the first byte of every identifier */
#define EBCDIC_BLANK 0x40

/* The last two bytes of an identifier. A Begin is A8cc and its End is A9cc. */
/* clang-format off */
#define FIELD_IDS(X) \
    X(BAG, 0xA8C9) X(BBC, 0xA8EB) X(BCF, 0xA88A) X(BCP, 0xA887) X(BDG, 0xA8C4) X(BDM, 0xA8CA) \
    X(BDT, 0xA8A8) X(BDI, 0xA8A7) X(BFM, 0xA8CD) X(BFN, 0xA889) X(BGR, 0xA8BB) X(BII, 0xA87B) \
    X(BIM, 0xA8FB) X(BMM, 0xA8CC) X(BMO, 0xA8DF) X(BNG, 0xA8AD) X(BOC, 0xA892) X(BPF, 0xA8A5) \
    X(BPG, 0xA8AF) X(BPM, 0xA8CB) X(BPS, 0xA85F) X(BPT, 0xA89B) X(BRG, 0xA8C6) X(BRS, 0xA8CE) \
    X(BSG, 0xA8D9) X(EDT, 0xA9A8) X(ENG, 0xA9AD) X(EPF, 0xA9A5) X(EPG, 0xA9AF) X(EPT, 0xA99B) \
    X(CCP, 0xA7CA) X(CFI, 0x8C8A) X(CPC, 0xA787) X(CPD, 0xA687) X(CPI, 0x8C87) X(CTC, 0xA79B) \
    X(FDX, 0xEEEC) X(FNC, 0xA789) X(FND, 0xA689) X(FNG, 0xEE89) X(FNI, 0x8C89) X(FNM, 0xA289) \
    X(FNO, 0xAE89) X(FNP, 0xAC89) X(ICP, 0xAC7B) X(IDD, 0xA6FB) X(IDM, 0xABCA) X(IID, 0xA67B) \
    X(IMM, 0xABCC) X(IOB, 0xAFC3) X(IOC, 0xA77B) X(IPD, 0xEEFB) X(IPG, 0xAFAF) X(IPO, 0xAFD8) \
    X(IPS, 0xAF5F) X(IRD, 0xEE7B) X(LLE, 0xB490) X(LND, 0xA6E7) X(MCC, 0xA288) X(MCD, 0xAB92) \
    X(MCF, 0xAB8A) X(MCF1, 0xB18A) X(MDD, 0xA688) X(MDR, 0xABC3) X(MIO, 0xABFB) X(MMC, 0xA788) \
    X(MMO, 0xB1DF) X(MSU, 0xABEA) X(NOP, 0xEEEE) X(OBD, 0xA66B) X(OBP, 0xAC6B) X(OCD, 0xEE92) \
    X(PGD, 0xA6AF) X(PGP, 0xB1AF) X(PGP1, 0xACAF) X(PMC, 0xA7AF) X(PTD, 0xB19B) X(PTD1, 0xA69B) \
    X(PTX, 0xEE9B) X(RCD, 0xA68D) X(TLE, 0xA090) X(XMD, 0xA68E)
/* clang-format on */

#define FIELD_ENUMERATOR(name, id) FIELD_##name = (id),
enum field_id {
    FIELD_LINE = 0x10000, /* no structured field, but a record of line data */
    FIELD_GROUP,          /* the data of a BNG, whose End is not kept */
    FIELD_IDS(FIELD_ENUMERATOR)
};

/* Where a page definition has put a record, or a field among the records. */
struct place {
    uint16_t lnd; /* from 1 */
    uint8_t trc;
    bool bad_control;
    uint8_t level; /* of a page group or TLE: how many groups it is in */
    float baseline;
};

struct field {
    uint32_t id;
    uint32_t length;
    const uint8_t *data; /* without introducer and padding */
    uint64_t record;
    struct place place;
    bool continued; /* the data goes on in the next field */
};

/* `data` is what follows the X'5A'. */
bool field_parse(const uint8_t *data, size_t length, uint64_t record, struct field *field,
                 GError **error);

/* Such as "PGD", or the identifier in hex. Free the result. */
char *field_acronym(uint32_t id);

/* Puts "record 12 (PGD): " before the message of `*error`. */
void field_blame(const struct field *field, GError **error);
#define field_fail(field, error, ...)                                                              \
    (error_set(error, FANFOLD_BAD_DATA, __VA_ARGS__), field_blame(field, error), error_false())

/* Fails unless the field has that much data. */
bool field_holds(const struct field *field, size_t length, GError **error);

static inline bool field_begins(const struct field *field)
{
    return field->id >> 8 == 0xA8;
}

static inline bool field_ends(const struct field *field)
{
    return field->id >> 8 == 0xA9;
}

static inline uint32_t u16(const uint8_t *at)
{
    return at[0] << 8 | at[1];
}

static inline uint32_t u24(const uint8_t *at)
{
    return at[0] << 16 | u16(at + 1);
}

static inline uint32_t u32(const uint8_t *at)
{
    return (uint32_t)at[0] << 24 | u24(at + 1);
}

static inline int32_t s16(const uint8_t *at)
{
    return (int16_t)u16(at);
}

static inline int32_t s24(const uint8_t *at)
{
    return (int32_t)(u24(at) ^ 0x800000) - 0x800000;
}

/* In degrees: the nearest quarter turn below. */
static inline unsigned angle_at(const uint8_t *at)
{
    return (u16(at) >> 7) / 90 % 4 * 90;
}

/* The points in one unit, from a unit base and the units in it; 0 if these are not valid. */
float unit_size(uint8_t base, uint32_t units);

/* The most that a PDF page can be. */
#define PAGE_MOST_POINTS 14400

/* What a PGD, PTD or MDD starts with: the points in a unit, and the size in points or 0. */
struct measures {
    float unit_x, unit_y;
    float width, height;
};

bool field_measures(const struct field *field, struct measures *measures, GError **error);

/* The slack is for rounding: 48,000 units of 1/240 inch come to a little over 200 inches. */
static inline bool is_too_large(const struct measures *measures)
{
    return MAX(measures->width, measures->height) > PAGE_MOST_POINTS + 0.01F;
}

/* A resource's name without its padding, safe to show. Empty if it is absent. */
struct name {
    char text[9];
};

struct name name_at(const uint8_t *at);
/* The name that the field starts with. */
struct name field_name(const struct field *field);
/* Whether `given` is `name`, with or without `prefix`. */
bool name_matches(const char *given, const char *prefix, const char *name);
/* Longer text in EBCDIC, ASCII or UTF-16, whichever it looks like, trimmed. Free the result. */
char *name_long(const uint8_t *data, size_t length);

/* Bytes yet to be read: triplets, or repeating groups. */
struct parts {
    const uint8_t *at;
    size_t left;
};

/* The field's data from `offset` on, if there is any. */
struct parts field_parts(const struct field *field, size_t offset);

/* The next triplet that has this id and at least `least` bytes, from its length byte; or NULL. */
const uint8_t *triplet_next(struct parts *triplets, uint8_t id, size_t least);
const uint8_t *triplet_find(struct parts triplets, uint8_t id, size_t least);
/* The text of the Fully Qualified Name triplet of this type, or NULL. Free the result. */
char *triplet_name(struct parts triplets, uint8_t type);

/* The triplets of the next group that starts with a two-byte length. */
bool group_next(struct parts *groups, struct parts *triplets);

/* Fields in order, such as one object from its Begin to its End. */
struct span {
    const struct field *first, *end;
};

#define SPAN_EACH(name, span)                                                                      \
    for (const struct field *(name) = (span).first; (name) < (span).end; (name)++)

/* Takes a field off the front of `rest`, or a whole object if the field is a Begin. */
bool span_next(struct span *rest, struct span *part);
/* What lies between an object's Begin and End. */
struct span span_inside(struct span object);
/* The first field with this id, at any depth; or NULL. */
const struct field *span_find(struct span span, uint32_t id);
size_t span_count(struct span span, uint32_t id);
/* The first, where the object is no good without the field and `least` bytes in it. */
const struct field *span_need(struct span object, uint32_t id, size_t least, GError **error);
/* The data of all fields with this id, end to end. */
GByteArray *span_join(struct span span, uint32_t id);
/* A hash of the fields' content. Free the result. */
char *span_hash(struct span span);
