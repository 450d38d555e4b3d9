/* The JES symbol service (IAZSYMBL).
 *
 * A task is a thread. The step level is shared by all processes of a job step; in a program that
 * no job started, it is shared by the program's threads. A task's symbol hides the step's, which
 * hides an exported JCL symbol. */
#ifndef FANFOLD_SYMBOLS_H
#define FANFOLD_SYMBOLS_H

#include <fanfold/error.h>
#include <stddef.h>

#define FANFOLD_SYMBOL_MOST_NAME 16
#define FANFOLD_SYMBOL_MOST_VALUE 4096
#define FANFOLD_JCL_SYMBOL_MOST_NAME 8
#define FANFOLD_JCL_SYMBOL_MOST_VALUE 255

/* JSYENTRY. A name has A-Z, 0-9, @ # $ and _, and does not start with a digit. */
struct fanfold_symbol {
    const char *name;
    const char *value;
};

/* JSYTABLE. It points into the area that it starts. */
struct fanfold_symbol_table {
    size_t count;
    const struct fanfold_symbol *symbols; /* in the order of their names */
};

enum fanfold_symbol_options {
    FANFOLD_SYMBOL_TASK = 1 << 0,      /* JSYMLVLT */
    FANFOLD_SYMBOL_STEP = 1 << 1,      /* JSYMLVLJ */
    FANFOLD_SYMBOL_NO_JCL = 1 << 2,    /* JSYMLVNJ: extract leaves out exported JCL symbols */
    FANFOLD_SYMBOL_REPLACE = 1 << 3,   /* JSYMLVUD: create updates a symbol that is there */
    FANFOLD_SYMBOL_JCL_RULES = 1 << 4, /* JSYMLVJC: extract gives only what JCL could use */
};

/* JSYMRETN. For all but OK, fanfold_error_message says why. */
enum fanfold_symbol_return {
    FANFOLD_SYMBOL_OK = 0,      /* JSYMOK */
    FANFOLD_SYMBOL_WARNING = 4, /* JSYMERRW: the rest of the request was done */
    FANFOLD_SYMBOL_REFUSED = 8, /* JSYMERRU: nothing was done */
    FANFOLD_SYMBOL_FAILED = 12, /* JSYMERRJ */
};

/* JSYMREAS */
enum fanfold_symbol_reason {
    FANFOLD_SYMBOL_NO_REASON = 0,
    FANFOLD_SYMBOL_NOT_FOUND = 4,       /* JSYMNOTF */
    FANFOLD_SYMBOL_AREA_TOO_SMALL = 8,  /* JSYMSTRE */
    FANFOLD_SYMBOL_BAD_OPERATION = 12,  /* JSYMOPER */
    FANFOLD_SYMBOL_BAD_LEVEL = 16,      /* JSYMSLEV */
    FANFOLD_SYMBOL_BAD_TABLE = 20,      /* JSYMINTB */
    FANFOLD_SYMBOL_TRUNCATED = 24,      /* JSYMTRNC */
    FANFOLD_SYMBOL_DUPLICATE = 28,      /* JSYMDUP */
    FANFOLD_SYMBOL_NOT_AUTHORIZED = 32, /* JSYMAUTH */
    FANFOLD_SYMBOL_BAD_NAME = 36,       /* JSYMNMER */
    FANFOLD_SYMBOL_TABLE_FULL = 40,     /* JSYMNSTG */
    FANFOLD_SYMBOL_BAD_VALUE = 44,      /* JSYMSSVE */
    FANFOLD_SYMBOL_RESULT_TOO_BIG = 48, /* JSYMISTG */
    FANFOLD_SYMBOL_BAD_LENGTH = 52,     /* JSYMISNE */
    FANFOLD_SYMBOL_SPECIAL = 56,        /* JSYMSPSY */
    FANFOLD_SYMBOL_ENVIRONMENT = 60,    /* JSYMENVE: the step, or its server, has gone */
};

/* Each call fills one in, unless it is given NULL. It is the caller's, so it will never grow. */
struct fanfold_symbol_feedback {
    enum fanfold_symbol_reason reason;
    size_t index;     /* JSYMERAD: of the first symbol or pattern that the reason is about */
    size_t area_size; /* JSYMSRCM: what an extract needs */
};

/* `options` has TASK or STEP, and perhaps REPLACE. */
FANFOLD_API enum fanfold_symbol_return
fanfold_symbols_create(const struct fanfold_symbol *symbols, size_t count, unsigned options,
                       struct fanfold_symbol_feedback *feedback);

/* Update, delete and extract look at the task level first, and then at the step level. */
FANFOLD_API enum fanfold_symbol_return
fanfold_symbols_update(const struct fanfold_symbol *symbols, size_t count,
                       struct fanfold_symbol_feedback *feedback);

/* A pattern is a name, perhaps with * and ?, and perhaps padded with blanks. */
FANFOLD_API enum fanfold_symbol_return
fanfold_symbols_delete(const char *const *patterns, size_t count,
                       struct fanfold_symbol_feedback *feedback);

/* `options` has TASK, STEP or both. In a job, only an operator's may clear. */
FANFOLD_API enum fanfold_symbol_return
fanfold_symbols_clear(unsigned options, struct fanfold_symbol_feedback *feedback);

/* Builds the table in the `size` bytes at `area`. With too few, the reason is AREA_TOO_SMALL, and
 * the feedback says how many it takes. */
FANFOLD_API enum fanfold_symbol_return
fanfold_symbols_extract(const char *const *patterns, size_t count, unsigned options,
                        struct fanfold_symbol_table *area, size_t size,
                        struct fanfold_symbol_feedback *feedback);

#endif
