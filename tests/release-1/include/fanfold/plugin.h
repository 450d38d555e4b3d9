/* The table by which the FSS knows a plugin. Include driver.h or fsi.h, not this file. */
#ifndef FANFOLD_PLUGIN_H
#define FANFOLD_PLUGIN_H

#include <fanfold/attrs.h>

/* Changes only if a release can no longer load plugins built before it. */
#define FANFOLD_PLUGIN_ABI 1

enum fanfold_parameter_type {
    FANFOLD_PARAMETER_TEXT = 0,
    FANFOLD_PARAMETER_NUMBER = 1, /* a whole number from `least` to `most` */
    FANFOLD_PARAMETER_FLAG = 2,   /* YES or NO */
    FANFOLD_PARAMETER_CHOICE = 3, /* one of `choices`, passed on in upper case */
    FANFOLD_PARAMETER_PATH = 4,   /* passed on as an absolute path */
    /* A relative file name, in which each {field} is one of `choices`, in any case. */
    FANFOLD_PARAMETER_TEMPLATE = 5,
};

enum fanfold_parameter_flags {
    FANFOLD_PARAMETER_REQUIRED = 1 << 0,
    FANFOLD_PARAMETER_SECRET = 1 << 1, /* never shown in a display, log or trace */
};

/* A keyword of the printer's PRTn statement. The server checks it before the plugin runs.
 * Plugins hold arrays of these, so this struct never grows. */
struct fanfold_parameter {
    const char *name; /* in upper case; NULL ends the array */
    enum fanfold_parameter_type type;
    const char *help;
    const char *preset; /* the value when none is given, or NULL */
    unsigned flags;
    long least, most;
    const char *choices; /* separated by '|' */
};

struct fanfold_driver;
struct fsi;
struct fsi_start;

/* Set either `driver` or `run_fsa`. The FSS takes fields past `size` as zero. */
struct fanfold_plugin {
    size_t size;
    unsigned abi;
    const char *name; /* what DRIVER= says */
    const char *description;
    const struct fanfold_parameter *parameters;

    /* Device level (driver.h): the stock FSA runs these callbacks. */
    const struct fanfold_driver *driver;

    /* FSI level (fsi.h): the whole life of one FSA, on a thread of its own. */
    void (*run_fsa)(struct fsi *fsi, const struct fsi_start *start);
    bool page_mode; /* at the FSI level: it prints AFP and PDF data as well as lines */

    /* Optional. Calls `found` for each printer within reach, with the keywords that would name
     * it in a PRTn statement ("URI=usb:04b8:0005") and its make or place. */
    enum fanfold_result (*discover)(void (*found)(void *context, const char *keywords,
                                                  const char *description),
                                    void *context);
};

FANFOLD_API const struct fanfold_plugin fanfold_plugin_table;

/* Once in each plugin: `FANFOLD_PLUGIN(.name = "TEXT", .driver = &driver);` */
#define FANFOLD_PLUGIN(...)                                                                        \
    const struct fanfold_plugin fanfold_plugin_table = {                                           \
        .size = sizeof(struct fanfold_plugin), .abi = FANFOLD_PLUGIN_ABI, __VA_ARGS__}

#endif
