/* Plays JES to one real FSS, and holds it to the FSI's rules. */
#pragma once

#include "tools/check-driver/state.h"

struct jes *jes_new(const struct trial *trial, const char *outdir, const char *statedir,
                    unsigned padding);
void jes_free(struct jes *jes);

/* An FSS and its FSA, up to START DEVICE; and from STOP DEVICE to the process's exit. */
void jes_start(struct jes *jes);
void jes_stop(struct jes *jes);

/* Serves the FSS until that moment comes. */
void jes_await(struct jes *jes, enum moment moment);
/* Gives the order and serves the FSS until it is answered. Never NULL. */
const struct fsi_response *jes_try(struct jes *jes, struct fsi_order order);
/* The same, but it must succeed. One that is put off for a passing reason is given again. */
const struct fsi_response *jes_order(struct jes *jes, struct fsi_order order);

/* Lets GETDS find work again, with a POST if one is owed. */
void jes_offer(struct jes *jes);
