/* Undoes LZW, its predictor, and PackBits. */
#include "drivers/format/afp/unpack.h"

#include <glib.h>
#include <string.h>

#define NARROWEST 9
#define WIDEST 12

enum code {
    CLEAR = 256,
    END_OF_STRIP = 257,
    FIRST_STRING = 258,
    CODES = 1 << WIDEST
};

static unsigned code_at(const uint8_t *data, size_t bit, unsigned width)
{
    uint32_t bits = 0;

    for (size_t at = bit / 8; at <= (bit + width - 1) / 8; at++)
        bits = bits << 8 | data[at];
    return bits >> (7 - (bit + width - 1) % 8) & ((1U << width) - 1);
}

/* The string of a new code is what one code wrote and the byte after that. So the table is only
 * where each code's output began. */
bool unpack_lzw(const uint8_t *data, size_t size, uint8_t *out, size_t room)
{
    g_autofree size_t *starts = g_new0(size_t, CODES + 1);
    unsigned next = FIRST_STRING;

    for (size_t bit = 0, done = 0; done < room;) {
        const unsigned width = CLAMP(g_bit_storage(next), NARROWEST, WIDEST);

        if (bit + width > size * 8)
            break;

        const unsigned code = code_at(data, bit, width);
        bit += width;
        if (code == END_OF_STRIP)
            bit = (bit + 7) / 8 * 8;
        if (code == CLEAR || code == END_OF_STRIP) {
            next = FIRST_STRING;
            continue;
        }
        if (code >= next)
            return false;
        if (next <= CODES)
            starts[next++] = done;
        if (code < CLEAR) {
            out[done++] = code;
            continue;
        }
        for (size_t from = starts[code]; from <= starts[code + 1] && done < room; from++)
            out[done++] = out[from];
    }
    return true;
}

bool unpack_runs(const uint8_t *data, size_t size, uint8_t *out, size_t room)
{
    enum {
        NOTHING = 128
    };

    for (size_t at = 0, done = 0; at < size && done < room;) {
        const unsigned head = data[at++];

        if (head == NOTHING)
            continue;

        const size_t taken = head < NOTHING ? head + 1 : 1;
        const size_t count = MIN(head < NOTHING ? taken : 257 - head, room - done);
        if (taken > size - at)
            return false;
        if (head < NOTHING)
            memcpy(out + done, data + at, count);
        else
            memset(out + done, data[at], count);
        at += taken;
        done += count;
    }
    return true;
}

void unpack_differences(uint8_t *row, size_t size, size_t step)
{
    for (size_t at = step; at < size; at++)
        row[at] += row[at - step];
}
