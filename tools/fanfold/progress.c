#include "tools/fanfold/progress.h"

#include <glib.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define WIDTH 30
#define FIRST_MICROSECONDS 300000
#define NEXT_MICROSECONDS 100000

static int64_t due;
static bool is_drawn;

bool progress_is_shown(void)
{
    return isatty(STDERR_FILENO);
}

void progress_show(const char *label, uint64_t done, uint64_t total, const char *unit)
{
    static const char bar[] = "##############################";
    const int64_t now = g_get_monotonic_time();

    due = due ? due : now + FIRST_MICROSECONDS;
    if (now < due || !progress_is_shown())
        return;
    due = now + NEXT_MICROSECONDS;
    is_drawn = true;
    if (total >= done && total > 0)
        fprintf(stderr, "\r%-9s [%-*.*s] %3d%%  %" PRIu64 " %s\033[K", label, WIDTH,
                (int)(done * WIDTH / total), bar, (int)(done * 100 / total), done, unit);
    else
        fprintf(stderr, "\r%-9s %" PRIu64 " %s\033[K", label, done, unit);
}

void progress_clear(void)
{
    if (is_drawn)
        fputs("\r\033[K", stderr);
    is_drawn = false;
}
