/* Inside Fanfold a failure is a GError whose code is an enum fanfold_result. These make one,
 * and carry it across the public interfaces, which show no GLib. */
#pragma once

#include <fanfold/error.h>
#include <glib.h>
#include <stdbool.h>

#define FANFOLD_ERROR g_quark_from_static_string("fanfold-error")

void error_set(GError **error, enum fanfold_result code, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void error_set_errno(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A call, so that the compiler lets a caller ignore the value and the analyser still knows it. */
static inline bool error_false(void)
{
    return false;
}

/* Each sets *error and is false. fail_errno adds errno's text and picks the code from it;
 * fail_result takes the message of the public call that just returned `result`. */
#define fail(error, code, ...) (error_set(error, code, __VA_ARGS__), error_false())
#define fail_errno(error, ...) (error_set_errno(error, __VA_ARGS__), error_false())
#define fail_result(error, result) fail(error, result, "%s", fanfold_error_message())

/* True for FANFOLD_OK; else as fail_result. */
bool succeeded(enum fanfold_result result, GError **error);

enum fanfold_result error_code(const GError *error);

/* For the end of a public call: FANFOLD_OK if `error` is NULL, else its code, with its message
 * made this thread's. It does not free the error. */
enum fanfold_result error_result(const GError *error);
