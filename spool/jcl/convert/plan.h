/* What the converter makes of a job's JCL: its steps and their DDs, its listing and its errors.
 * The plan owns all its texts. */
#pragma once

#include "lib/attrs.h"
#include "spool/jcl/language/condition.h"

#include <stdint.h>

#define MOST_STEPS 255

/* Where something was written. */
struct place {
    unsigned statement; /* its number in JESJCL */
    const char *source; /* the deck, or a library member */
    unsigned line, column;
    const char *card;
};

struct parameter {
    const char *key; /* NULL for a positional one */
    const char *value;
    struct place place;
};

enum dd_kind {
    DD_DUMMY,
    DD_INSTREAM,
    DD_SYSOUT,
    DD_READER,
    DD_DATASET,
    DD_TEMPORARY
};
enum dd_status {
    DD_ANY, /* no DISP: as it is found */
    DD_NEW,
    DD_OLD,
    DD_MOD,
};
enum dd_end {
    DD_DEFAULT,
    DD_KEEP,
    DD_DELETE
};
enum dd_symbols {
    DD_NO_SYMBOLS,
    DD_JCLONLY,
    DD_EXECSYS,
    DD_CNVTSYS
};

/* In-stream data: the deck's nth SYSIN data set, or the lines of a library member. */
struct instream {
    unsigned index;
    GPtrArray *lines;
};

struct dd {
    const char *name;
    struct place place;
    GArray *parameters;
    struct instream data;
    struct dd *next; /* in its concatenation */

    enum dd_kind kind;
    const char *title; /* its DSN or PATH as written */
    const char *path;  /* below the folder of data sets, or of the job's temporary ones */
    bool member;       /* the path ends with a member of a library */
    enum dd_status status;
    enum dd_end ends[2]; /* after a step that ends normally, and after an abend */
    bool shared;         /* DISP=SHR */
    bool append, truncate;
    bool text;    /* FILEDATA=TEXT */
    bool binary;  /* FILEDATA=BINARY: fixed records with no line ends */
    bool library; /* if it is made, it is a folder */
    enum dd_symbols symbols;
    const char *symbols_log; /* the DD that records each substitution, or NULL */
    const char *symlist;     /* of a DD_READER, or NULL */
    struct fanfold_attrs *attrs;
    GPtrArray *outputs; /* the attributes of each instance of a DD_SYSOUT */
};

static inline bool dd_is_file(const struct dd *dd)
{
    return dd->kind == DD_DATASET || dd->kind == DD_TEMPORARY;
}

enum jes_dataset {
    JES_LOG,
    JES_JCL,
    JES_MESSAGES,
    JES_DATASETS
};

struct output_statement {
    const char *name;
    unsigned statement;
    GArray *parameters;
    struct step *step; /* NULL before the first EXEC */
    struct fanfold_attrs *attrs;
    bool is_default;
    unsigned jes_datasets; /* a mask of 1 << enum jes_dataset */
};

/* Where a statement stands among the steps, for the names of steps in it. */
struct scope {
    unsigned steps_before;
    unsigned call; /* tells the calls of procedures apart; 0 outside them */
};

/* An IF statement. */
struct choice {
    struct place place;
    const char *expression;
    struct scope scope;
    struct choice *outer;
    bool in_outer_then;
    bool decided; /* while the job runs */
    struct verdict verdict;
};

struct step {
    const char *name;     /* of the job's own EXEC statement; may be "" */
    const char *procstep; /* of the procedure's, or "" */
    const char *caller;   /* of the EXEC statement that called the procedure, or "" */
    struct place place;
    struct scope scope;
    struct choice *choice; /* or NULL */
    bool in_then;
    unsigned exports; /* how many of the plan's count for it */
    GArray *parameters;
    GPtrArray *dds, *outputs;

    const char *program, *parm, *parmdd, *cond;
    unsigned seconds; /* TIME, or 0 */
};

/* A value that an exported symbol took; NULL when it lost it. */
struct exported {
    const char *name, *value;
};

enum typrun {
    TYPRUN_RUN,
    TYPRUN_HOLD,
    TYPRUN_JCLHOLD,
    TYPRUN_SCAN,
    TYPRUN_COPY
};

/* What a job's SYSOUT is counted in. */
enum measure {
    MEASURE_LINES,
    MEASURE_BYTES,
    MEASURE_PAGES,
    MEASURES
};

struct estimate {
    const char *keyword;
    uint64_t most; /* past which the job is warned, or cancelled; or 0 */
    bool cancels;
};

typedef struct plan {
    struct place place; /* of the JOB statement */
    char class, msgclass;
    int priority; /* or -1 */
    enum typrun typrun;
    unsigned list_statements; /* MSGLEVEL */
    bool list_allocations;
    const char *user_data, *notify, *cond, *restart; /* or NULL */
    const char *return_step;                         /* JOBRC: a step, "*" for the last, or NULL */
    unsigned seconds;
    struct estimate estimates[MEASURES];
    unsigned copies;
    bool no_log;
    uint64_t log_lines;          /* JESLOG: JESMSGLG and JESYSMSG are spun off at so many; or 0 */
    struct fanfold_attrs *attrs; /* ACCOUNT and PROGRAMMER */
    struct fanfold_attrs *defaults; /* for its SYSOUT, below all other statements */
    const char *proclib;            /* or NULL */

    GPtrArray *steps;
    GPtrArray *outputs;       /* the OUTPUT statements before the first EXEC */
    GHashTable *output_codes; /* JES2's OUTPUT statements: a code to its attributes */
    struct fanfold_attrs *last_output_code;
    GPtrArray *jes_outputs[JES_DATASETS];
    GArray *exports;

    GString *listing;  /* lines for JESJCL */
    GString *notes;    /* lines for JESYSMSG */
    GString *messages; /* lines for JESYSMSG and the submitter */
    unsigned errors, warnings;

    /* What counts against the limits on a job's size. */
    size_t bytes, parameters, instances;

    GStringChunk *texts;
    GPtrArray *choices, *all_dds;
} Plan;

struct plan *plan_new(void);
void plan_free(struct plan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plan, plan_free)

const char *plan_keep(struct plan *plan, const char *text);
struct step *plan_add_step(struct plan *plan);
struct dd *plan_new_dd(struct plan *plan);
struct output_statement *plan_add_output(struct plan *plan, struct step *step);

/* Each adds a message that starts with its id. An error makes the job a JCL ERROR. Both are
 * false. */
bool plan_error(struct plan *plan, const struct place *place, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
bool plan_warn(struct plan *plan, const struct place *place, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* For the functions of condition.h, with a struct plan_view as the context. */
struct plan_view {
    const struct plan *plan;
    struct scope scope;
};
struct step_history plan_history(struct plan_view *view, const struct step_outcome *outcomes);

/* The first DD of that name, or NULL. */
struct dd *step_dd(const struct step *step, const char *name);
