/* TIFF's compressions of bytes. A PDF has filters for them, but none that joins an image's bands
 * or goes on after the end of a strip, so they are undone here. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each fills `out` as far as the data reaches, and no further than `room`. False if the data is
 * not valid. */
bool unpack_lzw(const uint8_t *data, size_t size, uint8_t *out, size_t room);
bool unpack_runs(const uint8_t *data, size_t size, uint8_t *out, size_t room);

/* Turns a row of differences from the point before, which has `step` bytes, into samples. */
void unpack_differences(uint8_t *row, size_t size, size_t step);
