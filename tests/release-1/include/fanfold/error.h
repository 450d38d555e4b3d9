/* How every Fanfold call reports its outcome: a code, and a sentence for people. */
#ifndef FANFOLD_ERROR_H
#define FANFOLD_ERROR_H

#ifdef __cplusplus
#define FANFOLD_API extern "C" __attribute__((visibility("default")))
#else
#define FANFOLD_API extern __attribute__((visibility("default")))
#endif
#define FANFOLD_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Values are only ever added. END and PENDING are outcomes, not failures. */
enum fanfold_result {
    FANFOLD_OK = 0,
    FANFOLD_END = 1,       /* there is nothing more */
    FANFOLD_PENDING = 2,   /* there is nothing yet: call again later */
    FANFOLD_INVALID = 3,   /* a wrong argument, option or call */
    FANFOLD_BAD_DATA = 4,  /* the input cannot be understood */
    FANFOLD_NOT_FOUND = 5, /* no such job, data set, resource or file */
    FANFOLD_DENIED = 6,    /* the caller may not do this */
    FANFOLD_BUSY = 7,      /* in use, or refused for now: a retry may work */
    FANFOLD_LIMIT = 8,     /* past a documented limit */
    FANFOLD_NO_SERVER = 9, /* no server runs, or it went away */
    FANFOLD_IO = 10,       /* a file or device failed */
    FANFOLD_NO_SPACE = 11, /* the disk or the spool's quota is full */
    FANFOLD_DAMAGED = 12,  /* stored data fails its checks */
    FANFOLD_PROTOCOL = 13, /* the other side broke the rules */
    FANFOLD_CANCELLED = 14,
};

/* Why this thread's latest failed call failed. Valid until its next Fanfold call. */
FANFOLD_API const char *fanfold_error_message(void);

/* Sets this thread's error message and returns `result`, for a callback that fails:
 * `return fanfold_fail(FANFOLD_IO, "cannot open %s: %m", path);` */
FANFOLD_API enum fanfold_result fanfold_fail(enum fanfold_result result, const char *format, ...)
    FANFOLD_PRINTF(2, 3);

/* The release of the library in use, such as "1.0.0". */
FANFOLD_API const char *fanfold_version(void);

#endif
