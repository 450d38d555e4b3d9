#include "lib/error.h"

#include <errno.h>

static const struct {
    int number;
    enum fanfold_result code;
} errno_codes[] = {
    {ENOENT, FANFOLD_NOT_FOUND}, {EACCES, FANFOLD_DENIED},   {EPERM, FANFOLD_DENIED},
    {ENOSPC, FANFOLD_NO_SPACE},  {EDQUOT, FANFOLD_NO_SPACE}, {EFBIG, FANFOLD_NO_SPACE},
    {EMFILE, FANFOLD_BUSY},      {ENFILE, FANFOLD_BUSY},
};

void error_set(GError **error, enum fanfold_result code, const char *format, ...)
{
    va_list arguments;

    if (!error)
        return;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(FANFOLD_ERROR, (int)code, format, arguments));
    va_end(arguments);
}

void error_set_errno(GError **error, const char *format, ...)
{
    const int number = errno;
    enum fanfold_result code = FANFOLD_IO;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *context = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < G_N_ELEMENTS(errno_codes); i++)
        if (errno_codes[i].number == number)
            code = errno_codes[i].code;
    error_set(error, code, "%s: %s", context, g_strerror(number));
    errno = number;
}

bool succeeded(enum fanfold_result result, GError **error)
{
    return result == FANFOLD_OK || fail_result(error, result);
}

enum fanfold_result error_code(const GError *error)
{
    if (!error)
        return FANFOLD_OK;
    return error->domain == FANFOLD_ERROR ? (enum fanfold_result)error->code : FANFOLD_IO;
}

enum fanfold_result error_result(const GError *error)
{
    return error ? fanfold_fail(error_code(error), "%s", error->message) : FANFOLD_OK;
}
