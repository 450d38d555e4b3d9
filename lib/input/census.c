/* Counts first columns and UTF-8, and judges by the counts. */
#include "lib/input/census.h"

#include "lib/bytes.h"
#include "lib/input/cutter.h"

#include <inttypes.h>

#define NOT_ASCII 0x7F
#define ASA_WIDTH 133
#define ENOUGH_RECORDS 20
#define MOST_TRC 3

/* The records that start with each kind of character. */
struct tally {
    uint64_t all;                          /* less the empty ones */
    uint64_t blanks, ejects, skips, codes; /* `codes` has every ASA code but the blank */
    uint64_t strays;
};

void census_start(struct census *census, const struct codepage *codepage, bool is_text,
                  bool has_trc)
{
    *census = (struct census){.codepage = codepage,
                              .ebcdic = codepage_is_ebcdic(codepage),
                              .is_text = is_text,
                              .has_trc = has_trc};
    for (unsigned byte = 0; byte < 256; byte++) {
        gunichar character = codepage_char(codepage, byte);
        census->ascii[byte] = MIN(character, NOT_ASCII);
        census->asa[byte] = carriage_is_asa(character);
    }
}

static void count_utf8(struct census *census, const uint8_t *data, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (data[i] < 0x80)
            continue;
        const char *at = (const char *)data + i;
        if (g_utf8_get_char_validated(at, (gssize)(length - i)) <= 0x10FFFF) {
            census->utf8++;
            i += g_utf8_next_char(at) - at - 1;
        } else if (!(i == 0 && carriage_is_machine(data[0])) && census->not_utf8++ == 0) {
            census->first_not_utf8 = census->records;
        }
    }
}

/* "100", "2. Scope", "- item", "-----" and "Chapter" are more likely data than control. */
static void count_neighbours(struct census *census, const uint8_t *record, size_t length)
{
    char code = (char)census->ascii[record[0]];
    char next = (char)census->ascii[record[1]];
    bool spaced = next == ' ' && length > 2 && census->ascii[record[2]] != ' ';

    census->spaced += spaced;
    if (g_ascii_isdigit(code))
        census->joined += g_ascii_isdigit(next) || (next && strchr(".,:;)\t", next));
    else if (code == '-')
        census->joined += spaced || next == '-' || g_ascii_isdigit(next);
    else if (code != '+')
        census->joined += g_ascii_islower(next);
}

static bool is_trc(const struct census *census, uint8_t byte)
{
    return byte <= MOST_TRC ||
           (census->ascii[byte] >= '0' && census->ascii[byte] <= '0' + MOST_TRC);
}

void census_add(struct census *census, const uint8_t *record, size_t length)
{
    census->records++;
    census->longest = MAX(census->longest, length);
    if (length == 0)
        return;

    uint8_t first = record[0];
    if (first == 0x5A && cutter_at_field(record, length)) {
        census->fields++;
        return;
    }
    if (length == 1 && first == '\f')
        return;
    census->firsts[first]++;
    if (!census->asa[first] && !census->first_stray)
        census->first_stray = census->records;
    if (census->has_trc) {
        census->trc_first += is_trc(census, first);
        census->trc_second += length == 1 || is_trc(census, record[1]);
    } else if (census->asa[first] && census->ascii[first] != ' ' && length > 1) {
        count_neighbours(census, record, length);
    }

    if (bytes_within(record, length, ' ', census->ebcdic ? 0xFF : '~'))
        return;
    census->form_feeds += census->is_text && memchr(record, '\f', length - 1);
    if (!census->ebcdic)
        count_utf8(census, record, length);
}

static struct tally tally_asa(const struct census *census)
{
    struct tally tally = {0};

    for (unsigned byte = 0; byte < 256; byte++) {
        uint64_t count = census->firsts[byte];
        char code = (char)census->ascii[byte];

        tally.all += count;
        if (!census->asa[byte])
            tally.strays += code == '\f' ? 0 : count;
        else if (code == ' ')
            tally.blanks += count;
        else
            tally.codes += count;
        if (code == '1')
            tally.ejects += count;
        else if (census->asa[byte] && code > '1')
            tally.skips += count;
    }
    return tally;
}

/* Many machine codes are letters in EBCDIC, and in ASCII a tab or an escape may start any line. */
static bool only_machine(const struct census *census, uint8_t code)
{
    if (!census->ebcdic && (code == '\t' || code == 0x1B))
        return false;
    return code == 0x8B || (code < 0x20 && (code & 1) && census->ascii[code] != '\t') ||
           (code == 0x89 && !census->ebcdic);
}

static bool is_machine(const struct census *census, const struct tally *tally)
{
    uint64_t known = 0;
    uint64_t telling = 0;

    for (unsigned code = 0; code < 256; code++) {
        if (!carriage_is_machine(code))
            continue;
        known += census->firsts[code];
        telling += only_machine(census, code) ? census->firsts[code] : 0;
    }

    uint64_t unknown = tally->all - known;
    return telling > 0 && (unknown * 10 <= tally->all || (census->ebcdic && telling > unknown));
}

static bool reads_as_data(const struct census *census, const struct tally *tally)
{
    bool crowded = tally->codes * 4 > tally->all || tally->skips * 2 > tally->codes;

    if (census->form_feeds > 0 && census->form_feeds >= tally->ejects)
        return true;
    if (census->joined * 2 > tally->codes && (crowded || tally->ejects == 0))
        return true;
    if (tally->blanks > 0)
        return false;
    return (tally->ejects == 0 && tally->skips > 0) ||
           (tally->all > 2 && census->spaced == tally->codes);
}

static enum carriage_kind judge_blank_column(const struct census *census, GString *doubts)
{
    if (census->form_feeds > 0)
        return CARRIAGE_NONE;
    if (census->ebcdic || census->longest == ASA_WIDTH) {
        g_string_append(doubts, "; column 1 is always blank: if it is data, give --cc none");
        return CARRIAGE_ASA;
    }
    g_string_append(doubts, "; column 1 is always blank: if it is ASA control, give --cc asa");
    return CARRIAGE_NONE;
}

/* Most records start with an ASA code, but not all. */
static enum carriage_kind judge_strays(const struct census *census, const struct tally *tally,
                                       GString *doubts)
{
    bool asa = tally->strays * 20 <= tally->all && tally->strays * 2 <= tally->codes &&
               tally->ejects > 0 && !reads_as_data(census, tally);

    if (asa || (tally->strays * 3 <= tally->all && tally->codes > 0 && census->form_feeds == 0))
        g_string_append_printf(doubts,
                               "; column 1 has no ASA code in %" PRIu64
                               " of the records, first in record %" PRIu64 ": %s",
                               tally->strays, census->first_stray,
                               asa ? "if it is data, give --cc none"
                                   : "if it is control all the same, give --cc asa");
    return asa ? CARRIAGE_ASA : CARRIAGE_NONE;
}

enum carriage_kind census_carriage(const struct census *census, GString *doubts)
{
    struct tally tally = tally_asa(census);

    if (tally.all == 0)
        return census->fields > 0 ? CARRIAGE_MACHINE : CARRIAGE_NONE;
    if (census->trc_first > census->trc_second)
        return CARRIAGE_NONE;
    if (is_machine(census, &tally))
        return CARRIAGE_MACHINE;
    if (tally.strays > 0)
        return judge_strays(census, &tally, doubts);
    if (census->fields > 0)
        return CARRIAGE_ASA;
    if (tally.codes == 0)
        return tally.blanks > 0 ? judge_blank_column(census, doubts) : CARRIAGE_NONE;
    if (reads_as_data(census, &tally)) {
        g_string_append(doubts,
                        "; column 1 is printed as data: if it is ASA control, give --cc asa");
        return CARRIAGE_NONE;
    }
    if (tally.all < ENOUGH_RECORDS || tally.ejects == 0 || tally.blanks < tally.codes ||
        (census->joined + census->spaced) * 2 > tally.codes)
        g_string_append(doubts, "; column 1 may be data: to print it, give --cc none");
    return CARRIAGE_ASA;
}

const char *census_encoding(const struct census *census, GString *doubts)
{
    if (census->ebcdic)
        return codepage_name(census->codepage);
    if (census->not_utf8 == 0)
        return "UTF-8";
    g_string_append_printf(
        doubts, "; record %" PRIu64 " is not UTF-8: for another code page, give --encoding",
        census->first_not_utf8);
    return census->utf8 >= census->not_utf8 ? "UTF-8" : "WINDOWS-1252";
}
