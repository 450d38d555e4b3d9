/* Bytes in memory: numbers stored in them, and quick looks at many at once. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A number of `width` bytes, the lowest first, as Fanfold's own formats have them. */
static inline uint64_t bytes_get(const uint8_t *at, size_t width)
{
    uint64_t number = 0;

    for (size_t i = 0; i < width; i++)
        number |= (uint64_t)at[i] << (8 * i);
    return number;
}

static inline void bytes_put(uint8_t *at, size_t width, uint64_t number)
{
    for (size_t i = 0; i < width; i++)
        at[i] = (uint8_t)(number >> (8 * i));
}

/* The compiler turns these vectors into what the processor has. */
typedef uint8_t bytes16 __attribute__((vector_size(16)));

static inline bytes16 bytes16_load(const uint8_t *data)
{
    bytes16 bytes;

    memcpy(&bytes, data, sizeof bytes);
    return bytes;
}

static inline bool bytes16_any(bytes16 bytes)
{
    uint64_t halves[2];

    memcpy(halves, &bytes, sizeof halves);
    return (halves[0] | halves[1]) != 0;
}

/* Whether every byte lies from `least` to `most`. */
static inline bool bytes_within(const uint8_t *data, size_t length, uint8_t least, uint8_t most)
{
    const uint8_t span = most - least;

    if (length < sizeof(bytes16)) {
        for (size_t i = 0; i < length; i++)
            if ((uint8_t)(data[i] - least) > span)
                return false;
        return true;
    }

    /* The last sixteen overlap those before them, which saves a loop for the rest. */
    bytes16 outside = (bytes16)(bytes16_load(data + length - sizeof(bytes16)) - least > span);
    for (size_t i = 0; i + sizeof(bytes16) < length; i += sizeof(bytes16))
        outside |= (bytes16)(bytes16_load(data + i) - least > span);
    return !bytes16_any(outside);
}

/* The length without trailing bytes that are `pad`. */
static inline size_t bytes_trim(const uint8_t *data, size_t length, uint8_t pad)
{
    if (length == 0 || data[length - 1] != pad)
        return length;
    while (length >= sizeof(bytes16) &&
           !bytes16_any(bytes16_load(data + length - sizeof(bytes16)) ^ pad))
        length -= sizeof(bytes16);
    while (length > 0 && data[length - 1] == pad)
        length--;
    return length;
}
