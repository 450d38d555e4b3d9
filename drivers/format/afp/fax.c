/* Recodes one-dimensional fax rows as T.6. */
#include "drivers/format/afp/fax.h"

#include <stdbool.h>
#include <string.h>

#define EOL "000000000001"
#define EOL_ZEROS 11
#define HORIZONTAL_MODE "001"
#define NO_BLACK "0000110111"
#define LONGEST_CODE 13
#define TERMINATING_CODES 64

/* The code words of ITU-T T.4 for white and for black: runs of 0 to 63, and then of 64, 128... */
#define LONG_RUNS                                                                                  \
    "00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101 "     \
    "000000010110 000000010111 000000011100 000000011101 000000011110 000000011111"
static const char *const code_words[2] = {
    "00110101 000111 0111 1000 1011 1100 1110 1111 10011 10100 00111 01000 001000 000011 110100 "
    "110101 101010 101011 0100111 0001100 0001000 0010111 0000011 0000100 0101000 0101011 0010011 "
    "0100100 0011000 00000010 00000011 00011010 00011011 00010010 00010011 00010100 00010101 "
    "00010110 00010111 00101000 00101001 00101010 00101011 00101100 00101101 00000100 00000101 "
    "00001010 00001011 01010010 01010011 01010100 01010101 00100100 00100101 01011000 01011001 "
    "01011010 01011011 01001010 01001011 00110010 00110011 00110100 11011 10010 010111 0110111 "
    "00110110 00110111 01100100 01100101 01101000 01100111 011001100 011001101 011010010 011010011 "
    "011010100 011010101 011010110 011010111 011011000 011011001 011011010 011011011 010011000 "
    "010011001 010011010 011000 010011011 " LONG_RUNS,
    "0000110111 010 11 10 011 0011 0010 00011 000101 000100 0000100 0000101 0000111 00000100 "
    "00000111 000011000 0000010111 0000011000 0000001000 00001100111 00001101000 00001101100 "
    "00000110111 00000101000 00000010111 00000011000 000011001010 000011001011 000011001100 "
    "000011001101 000001101000 000001101001 000001101010 000001101011 000011010010 000011010011 "
    "000011010100 000011010101 000011010110 000011010111 000001101100 000001101101 000011011010 "
    "000011011011 000001010100 000001010101 000001010110 000001010111 000001100100 000001100101 "
    "000001010010 000001010011 000000100100 000000110111 000000111000 000000100111 000000101000 "
    "000001011000 000001011001 000000101011 000000101100 000001011010 000001100110 000001100111 "
    "0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101 "
    "0000001101100 0000001101101 0000001001010 0000001001011 0000001001100 0000001001101 "
    "0000001110010 0000001110011 0000001110100 0000001110101 0000001110110 0000001110111 "
    "0000001010010 0000001010011 0000001010100 0000001010101 0000001011010 0000001011011 "
    "0000001100100 0000001100101 " LONG_RUNS,
};

struct recoder {
    const uint8_t *data;
    size_t at, end; /* in bits */
    GByteArray *out;
    size_t written;
    /* By a code word with a 1 before it: its place in `code_words`, from 1. */
    uint8_t places[2][2 << LONGEST_CODE];
};

static void index_code_words(struct recoder *recoder)
{
    for (size_t colour = 0; colour < 2; colour++) {
        g_auto(GStrv) words = g_strsplit(code_words[colour], " ", 0);

        for (size_t i = 0; words[i]; i++) {
            size_t code = 1U << strlen(words[i]) | g_ascii_strtoull(words[i], NULL, 2);
            recoder->places[colour][code] = i + 1;
        }
    }
}

static unsigned bit_at(const struct recoder *recoder, size_t at)
{
    return recoder->data[at / 8] >> (7 - at % 8) & 1;
}

static void put_bit(struct recoder *recoder, unsigned bit)
{
    if (recoder->written % 8 == 0)
        g_byte_array_append(recoder->out, &(uint8_t){0}, 1);
    recoder->out->data[recoder->written / 8] |= bit << (7 - recoder->written % 8);
    recoder->written++;
}

static void put_bits(struct recoder *recoder, const char *bits)
{
    for (; *bits; bits++)
        put_bit(recoder, *bits == '1');
}

/* Copies the code words of one run, and adds its length to `*x`. */
static bool copy_run(struct recoder *recoder, size_t colour, uint64_t *x)
{
    for (size_t code = 1; recoder->at < recoder->end && code < 1 << LONGEST_CODE;) {
        unsigned bit = bit_at(recoder, recoder->at++);

        put_bit(recoder, bit);
        code = code << 1 | bit;
        unsigned place = recoder->places[colour][code];
        if (place > TERMINATING_CODES) {
            *x += (place - TERMINATING_CODES) * 64;
            code = 1;
        } else if (place > 0) {
            *x += place - 1;
            return true;
        }
    }
    return false;
}

/* T.6 has a mode for two runs in their T.4 code words, whatever the row above is like. */
static bool copy_row(struct recoder *recoder, uint32_t width)
{
    uint64_t x = 0;

    while (x < width) {
        put_bits(recoder, HORIZONTAL_MODE);
        if (!copy_run(recoder, 0, &x))
            return false;
        if (x >= width)
            put_bits(recoder, NO_BLACK);
        else if (!copy_run(recoder, 1, &x))
            return false;
    }
    return x == width;
}

static bool skip_eol(struct recoder *recoder)
{
    size_t at = recoder->at;

    while (at < recoder->end && !bit_at(recoder, at))
        at++;
    if (at == recoder->end || at - recoder->at < EOL_ZEROS)
        return false;
    recoder->at = at + 1;
    return true;
}

static bool recode_mmr(struct recoder *recoder, uint32_t width)
{
    /* Each EOL has a bit after it that tells how the next row is coded. */
    recoder->at += skip_eol(recoder);
    if (!copy_row(recoder, width))
        return false;
    recoder->at += skip_eol(recoder);

    /* No row has as many zeros together as an EOL, so the next one ends the image. */
    size_t end = recoder->at;
    for (size_t zeros = 0; end < recoder->end; end++) {
        if (bit_at(recoder, end) && zeros >= EOL_ZEROS)
            break;
        zeros = bit_at(recoder, end) ? 0 : zeros + 1;
    }
    if (end < recoder->end)
        end -= EOL_ZEROS;
    while (recoder->at < end)
        put_bit(recoder, bit_at(recoder, recoder->at++));
    return true;
}

static bool recode_rows(struct recoder *recoder, enum fax_coding coding, uint32_t width,
                        uint32_t height)
{
    for (uint32_t y = 0; y < height; y++) {
        if (coding == FAX_TIFF_2)
            recoder->at = (recoder->at + 7) / 8 * 8;
        else
            skip_eol(recoder);
        if (!copy_row(recoder, width))
            return false;
    }
    return true;
}

GByteArray *fax_to_g4(enum fax_coding coding, const uint8_t *data, size_t size, uint32_t width,
                      uint32_t height)
{
    g_autofree struct recoder *recoder = g_new0(struct recoder, 1);
    g_autoptr(GByteArray) out = g_byte_array_new();

    recoder->data = data;
    recoder->end = size * 8;
    recoder->out = out;
    index_code_words(recoder);
    if (coding == FAX_IBM_MMR ? !recode_mmr(recoder, width)
                              : !recode_rows(recoder, coding, width, height))
        return NULL;
    put_bits(recoder, EOL EOL);
    return g_steal_pointer(&out);
}
