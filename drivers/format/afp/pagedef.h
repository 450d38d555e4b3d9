/* Page definitions: their data maps say where the records of line data go on a page. */
#pragma once

#include "drivers/format/afp/environment.h"

#define PAGEDEF_MOST_MEMORIES 256

enum lnd_flags {
    LND_SKIP_ENDS_PAGE = 0x8000,
    LND_SPACE_ENDS_PAGE = 0x4000,
    LND_SETS_I = 0x2000,
    LND_SETS_B = 0x1000,
    LND_SETS_FONT = 0x0800,
    LND_SUPPRESSIBLE = 0x0400,
    LND_REUSES = 0x0200,
    LND_FIXED_TEXT = 0x0100,
    LND_SETS_COLOUR = 0x0020,
    LND_TESTS = 0x0010,
    LND_INCLUDES = 0x0008,
    LND_RELATIVE = 0x0004,
};

enum map_choice {
    MAP_UNCHANGED,
    MAP_SAME,
    MAP_NAMED,
    MAP_FIRST,
    MAP_NEXT
};
enum comparison {
    IS_CHANGED,
    IS_EQUAL,
    IS_LESS,
    IS_AT_MOST,
    IS_MORE,
    IS_AT_LEAST,
    IS_UNEQUAL,
    IS_ANY
};

struct map_action {
    enum map_choice choice;
    struct name name;
};

/* One group of a CCP. */
struct condition {
    enum comparison comparison;
    const char *string; /* in the data's code page */
    size_t length;
    bool after, of_subpage; /* when it acts */
    bool no_spacing;        /* an ASA control is not obeyed on the new page */
    struct map_action medium, data;
};

struct ccp {
    const struct field *field;
    const struct ccp *next;
    struct condition *conditions;
    size_t count;
    int memory; /* where the last value of its field is kept, or -1 if it tests for no change */
};

/* A line descriptor. Those that it names count from 1, with 0 for none. */
struct lnd {
    const struct field *field; /* NULL in a built-in definition */
    unsigned flags;
    float i, b;
    unsigned i_angle, b_angle;
    uint8_t font, channel, subpage;
    uint16_t next_skip, next_space, next_reuse, test;
    uint32_t start, length;
    uint32_t colour;
    struct name suppression;
    const struct ccp *ccp;
    struct parts triplets;
};

struct data_map {
    struct name name;
    struct environment environment;
    struct lnd *lnds; /* entry 0 is unused */
    size_t count;
    struct parts fixed_text;
};

struct pagedef {
    struct fanfold_pool *pool;
    const char *label;
    const char *formdef; /* the one that goes with a built-in definition, or NULL */
    struct data_map *maps;
    size_t count;
    size_t memories;
};

/* Each gives the caller a reference to the result's pool. A data map that has no fonts gets those
 * of the CHARS among `attrs`. */
struct pagedef *pagedef_read(const struct resource *resource, const struct fanfold_attrs *attrs,
                             const struct codepage *codepage, GError **error);
/* NULL if no definition of that name is built in. */
struct pagedef *pagedef_standard(const char *name, const struct fanfold_attrs *attrs);

void pagedef_free(struct pagedef *pagedef);

/* Up to `length` columns of a record, from `start`. A column is a byte, except in UTF-8. */
struct parts record_columns(struct parts record, bool is_utf8, size_t start, size_t length);
