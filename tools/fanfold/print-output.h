/* Where the PDF of `fanfold print` goes. The printer writes it in a hidden folder, and it takes
 * its name only when the whole job has printed. */
#pragma once

#include "tools/fanfold/command.h"

#define PRINT_OUTPUT_NAME "output.pdf" /* for the printer's OUTNAME */

typedef struct print_output {
    char *path;    /* "-" for standard output */
    bool replaces; /* the user chose the name; otherwise a free one is found */
    bool is_stream;
    char *folder; /* for the printer's OUTDIR */
} PrintOutput;

/* `given` is what -o said, or NULL. `scratch` is a folder for a PDF that goes to a stream. */
bool print_output_prepare(struct print_output *output, const char *given, char *const *inputs,
                          const char *scratch, GError **error);

/* Gives the PDF its name, which `path` then is. */
bool print_output_deliver(struct print_output *output, GError **error);

void print_output_clear(struct print_output *output);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PrintOutput, print_output_clear)
