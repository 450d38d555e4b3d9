/* Pictures from PNG, JPEG and PDF files, as libraries and object containers hold them. */
#pragma once

#include "drivers/format/afp/picture.h"

/* A file of any other kind gives a picture that is left out. */
struct picture *picture_file_read(const uint8_t *data, size_t size, GError **error);

/* Closes `fd` when the pool is freed. */
void pool_take_fd(struct fanfold_pool *pool, int fd);
