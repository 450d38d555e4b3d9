/* Each thread's error message. */
#include <fanfold/error.h>
#include <glib.h>

static GPrivate latest = G_PRIVATE_INIT(g_free);

const char *fanfold_error_message(void)
{
    const char *message = g_private_get(&latest);

    return message ? message : "no error";
}

enum fanfold_result fanfold_fail(enum fanfold_result result, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_private_replace(&latest, g_strdup_vprintf(format, arguments));
    va_end(arguments);
    return result;
}

const char *fanfold_version(void)
{
    return FANFOLD_VERSION;
}
