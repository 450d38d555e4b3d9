/* Reads an LPD control file, with the -o options that z/OS senders put in it. */
#pragma once

#include "lib/attrs.h"

struct lpd_file {
    char *id;   /* dfA123host */
    char *name; /* as the sender knew it; or NULL */
    char type;  /* f, l, r, o... */
    unsigned copies;
    bool received;
};

typedef struct lpd_control {
    char *user;  /* whoever the sender says it is */
    char *title; /* to name the job by */
    struct fanfold_attrs *attrs;
    GPtrArray *files; /* struct lpd_file */
    GString *ignored; /* options that were not understood, for the log */
} LpdControl;

/* Fails if it names no file to print. */
struct lpd_control *lpd_control_parse(const char *text, size_t size, GError **error);
void lpd_control_free(struct lpd_control *control);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LpdControl, lpd_control_free)

/* The file of that id, or NULL. */
struct lpd_file *lpd_control_file(const struct lpd_control *control, const char *id);

/* Adds what its print lines say. */
void lpd_file_describe(const struct lpd_file *file, struct fanfold_attrs *attrs);
