/* What an LPD queue name means, and the jobs that a host may see and remove there. */
#pragma once

#include "spool/net/lpd-peer.h"
#include "spool/queue/jobs.h"

typedef struct lpd_queue {
    char *name;                  /* in upper case */
    struct fanfold_attrs *route; /* CLASS and DEST, which go over the sender's */
    struct fanfold_attrs *attrs; /* defaults */
} LpdQueue;

/* An LPDQUEUE, a printer or a class. */
struct lpd_queue *lpd_queue_find(const struct lpd_peer *peer, const char *name, GError **error);
void lpd_queue_free(struct lpd_queue *queue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LpdQueue, lpd_queue_free)

/* The attributes of a job for which the sender asks these. */
struct fanfold_attrs *lpd_queue_resolve(const struct lpd_peer *peer, const struct lpd_queue *queue,
                                        const struct fanfold_attrs *asked);

/* What marks a job as sent to this queue by this host, in that user's name. */
char *lpd_queue_tag(const struct lpd_peer *peer, const struct lpd_queue *queue, const char *user);

/* Each answers the sender. `wanted` lists users and job numbers. */
void lpd_queue_list(struct lpd_peer *peer, const struct lpd_queue *queue, char **wanted, bool full);
void lpd_queue_remove(struct lpd_peer *peer, const struct lpd_queue *queue, const char *agent,
                      char **wanted);
