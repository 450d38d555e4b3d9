/* JESNEWS: the newest output that an operator has sent to the writer name JESNEWS. It stays
 * selected, so that nothing prints or ages it, until it is replaced or purged. */
#pragma once

#include "spool/queue/datasets.h"

#define NEWS_WRITER "JESNEWS"

struct news;

/* It waits to look users up: not once the main loop runs. */
struct news *news_new(struct server *server);

/* From the main loop, when output may have been queued or purged. */
void news_check(struct news *news);

/* A copy of its data set, or NULL. */
struct dataset *news_dataset(const struct news *news);
