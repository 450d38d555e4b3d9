/* A thread does the writing, so that a terminal or pipe that takes nothing stalls no printer. */
#include "spool/log.h"

#include "lib/io.h"
#include "spool/events.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

#define MOST_WAITING ((size_t)4 * 1024 * 1024)
#define STOP_PATIENCE G_USEC_PER_SEC

static struct {
    GMutex lock;
    GCond changed;
    GString *waiting;
    unsigned dropped;
    bool writing;
} lines;

static void hear(void *context, const struct event *event)
{
    const time_t seconds = (time_t)(event->time / G_USEC_PER_SEC);
    struct tm local;

    if (event->kind != EVENT_LOG)
        return;
    localtime_r(&seconds, &local);
    g_mutex_lock(&lines.lock);
    if (lines.waiting->len > MOST_WAITING)
        lines.dropped++;
    else
        g_string_append_printf(lines.waiting, "%02d:%02d:%02d %-8s %s\n", local.tm_hour,
                               local.tm_min, local.tm_sec, event->job_id ? event->job_id : "",
                               event->text);
    g_cond_broadcast(&lines.changed);
    g_mutex_unlock(&lines.lock);
}

static GString *take_lines(void)
{
    g_mutex_lock(&lines.lock);
    lines.writing = false;
    g_cond_broadcast(&lines.changed);
    while (lines.waiting->len == 0)
        g_cond_wait(&lines.changed, &lines.lock);

    GString *text = lines.waiting;
    if (lines.dropped > 0)
        g_string_append_printf(text, "(%u lines are only in the SYSLOG)\n", lines.dropped);
    lines.waiting = g_string_new(NULL);
    lines.dropped = 0;
    lines.writing = true;
    g_mutex_unlock(&lines.lock);
    return text;
}

static void *write_lines(void *unused)
{
    for (;;) {
        g_autoptr(GString) text = take_lines();

        io_write(STDERR_FILENO, text->str, text->len);
    }
    return NULL;
}

static bool start(struct server *server, GError **error)
{
    lines.waiting = g_string_new(NULL);
    if (server->throwaway)
        return true;
    events_listen(server->events, hear, NULL);
    g_thread_unref(g_thread_new("log", write_lines, NULL));
    return true;
}

static void stop(struct server *server)
{
    const int64_t deadline = g_get_monotonic_time() + STOP_PATIENCE;

    g_mutex_lock(&lines.lock);
    while ((lines.waiting->len > 0 || lines.writing) &&
           g_cond_wait_until(&lines.changed, &lines.lock, deadline))
        continue;
    g_mutex_unlock(&lines.lock);
}

const struct server_part log_part = {.start = start, .stop = stop};
