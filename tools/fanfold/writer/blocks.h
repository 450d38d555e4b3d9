/* Puts the writer's records into blocks, with their descriptors, and writes them. */
#pragma once

#include "tools/fanfold/writer/layout.h"

struct blocks {
    const struct layout *layout;
    int fd;
    int failure;     /* the errno of the write that failed, or 0 */
    GString *buffer; /* what is yet to be written: with a block size, one block */
};

/* A whole record, without its descriptor. Or some bytes of text. */
void blocks_put(struct blocks *blocks, const char *record, size_t length);
void blocks_flush(struct blocks *blocks);
