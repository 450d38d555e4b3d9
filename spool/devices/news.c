/* Keeps the JESNEWS data set. */
#include "spool/devices/news.h"

#include "spool/access.h"
#include "spool/queue/selection.h"

#include <gio/gio.h>

struct news {
    struct server *server;
    int64_t group, dataset;
    struct group *offered; /* whose owner is being looked up */
};

static bool is_news(void *context, const struct group *group)
{
    return g_str_equal(group->writer, NEWS_WRITER);
}

static struct group *take_offer(struct news *news)
{
    const struct selector selector = {.name = NEWS_WRITER, .takes_setup = is_news};

    return news->offered = selection_take(news->server->spool, &selector, NULL);
}

static bool offered_by_operator(const struct news *news)
{
    g_autoptr(Caller) owner = access_caller_named(news->server->access, news->offered->owner);

    return owner && owner->is_operator;
}

static void drop(struct news *news)
{
    if (news->group)
        selection_end(news->server->spool, news->group, SELECTION_CANCEL, NULL, NULL);
    news->group = news->dataset = 0;
}

static void decide(struct news *news, bool allowed)
{
    struct spool *spool = news->server->spool;
    g_autoptr(Group) group = g_steal_pointer(&news->offered);
    g_autoptr(GPtrArray) outputs = outputs_of_group(spool, group->key, NULL);

    if (!allowed || !outputs || outputs->len == 0) {
        selection_end(spool, group->key, SELECTION_HOLD, "only an operator may set JESNEWS", NULL);
    } else if (group->key < news->group) {
        selection_end(spool, group->key, SELECTION_CANCEL, NULL, NULL);
    } else {
        drop(news);
        news->group = group->key;
        news->dataset = ((const struct output *)outputs->pdata[0])->dataset;
        events_log(spool->events, &(struct event){.job = group->job, .job_id = group->job_id},
                   "$HASP000 %s IS NOW JESNEWS", group->job_name);
    }
}

struct news *news_new(struct server *server)
{
    struct news *news = g_new0(struct news, 1);

    news->server = server;
    while (take_offer(news))
        decide(news, offered_by_operator(news));
    return news;
}

static void look_up(GTask *task, void *source, void *data, GCancellable *cancellable)
{
    g_task_return_boolean(task, offered_by_operator(data));
}

static void look_for_offer(struct news *news);

static void looked_up(GObject *source, GAsyncResult *result, void *data)
{
    decide(data, g_task_propagate_boolean(G_TASK(result), NULL));
    look_for_offer(data);
}

static void look_for_offer(struct news *news)
{
    if (news->offered || !take_offer(news))
        return;

    g_autoptr(GTask) task = g_task_new(NULL, NULL, looked_up, news);
    g_task_set_task_data(task, news, NULL);
    g_task_run_in_thread(task, look_up);
}

void news_check(struct news *news)
{
    g_autoptr(Group) group =
        news->group ? groups_get(news->server->spool, news->group, NULL) : NULL;

    if (group && group->doomed)
        drop(news);
    look_for_offer(news);
}

struct dataset *news_dataset(const struct news *news)
{
    return news->dataset ? datasets_get(news->server->spool, news->dataset, NULL) : NULL;
}
