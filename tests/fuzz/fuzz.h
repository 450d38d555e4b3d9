/* What every target has and uses. A target aborts if the product breaks a promise. */
#pragma once

#include "lib/attrs.h"

#include <stdint.h>

struct bytes {
    const uint8_t *data;
    size_t size;
};

/* Each target defines this. */
void fuzz_one(struct bytes input);

/* libFuzzer calls this, or replay.c does. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Takes the bytes up to the first zero byte off the front of `input`, and that byte too. */
char *fuzz_take_text(struct bytes *input);
/* The same as attributes, a line each; NULL if the table refuses one. */
struct fanfold_attrs *fuzz_take_attrs(struct bytes *input);

/* What the spool stores, it must read back the same. */
void fuzz_check_attrs(const struct fanfold_attrs *attrs);

/* Reads every byte, so that a sanitizer sees a wrong length. */
void fuzz_touch(const void *data, size_t size);

/* The descriptor of a file in memory. */
int fuzz_file(const void *data, size_t size);
/* The only folder that a target writes in. It goes when the process ends. */
const char *fuzz_folder(void);
