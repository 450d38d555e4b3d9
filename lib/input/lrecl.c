/* Laid out at the right length, a report has columns: control codes in the first, blanks in the
 * last, digits under digits. So each length is scored by the bits that knowing the column saves
 * in predicting what kind of character comes next. */
#include "lib/input/lrecl.h"

#include "lib/carriage.h"

#include <math.h>

#define WINDOW 24576
#define SHORTEST 8
#define LONGEST_TRIED 320
#define LONGEST 8192
#define PRIOR_WEIGHT 6.0 /* in records: how soon a column's own counts take over */

/* All in bits. */
#define EVIDENT 40
#define DIVIDES 60
#define CONTROLLED 24
#define ODD_SIZE 30
#define WORD_CUT 12

/* Fewer records than this hardly make columns, so their edges count too. */
#define FEW_RECORDS 16
#define SMALL_FILE (FEW_RECORDS * 256)
#define PADDING 6 /* so many blanks are no gap between words */

enum kind {
    BLANK,
    DIGIT,
    LETTER,
    SIGN,
    CONTROL,
    KINDS
};

/* A symbol is a kind, and whether a blank came before it. */
#define SYMBOLS (2 * KINDS)

struct evidence {
    const uint8_t *sample;
    size_t size;
    uint64_t total;
    const struct codepage *codepage;
    size_t window;
    uint8_t symbols[WINDOW];
    double weights[SYMBOLS]; /* the inverse of each symbol's chance, whatever the column */
};

struct candidate {
    size_t length;
    int saved;
    int score;
    bool controlled;
    bool cuts_words;
};

static int usual_bonus(size_t length)
{
    static const struct {
        size_t length;
        int bonus;
    } usual[] = {{133, 30}, {121, 26}, {132, 22}, {80, 22},  {81, 18},  {120, 16},
                 {134, 12}, {137, 12}, {143, 12}, {151, 12}, {205, 12}, {255, 12}};

    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++)
        if (usual[i].length == length)
            return usual[i].bonus;
    return 0;
}

static bool is_line_sized(size_t length)
{
    return length >= 64 && length <= 256;
}

static enum kind kind_of(gunichar character)
{
    if (character == ' ' || character == 0)
        return BLANK;
    if (g_unichar_iscntrl(character))
        return CONTROL;
    if (g_unichar_isdigit(character))
        return DIGIT;
    return g_unichar_isalpha(character) ? LETTER : SIGN;
}

static void classify(struct evidence *evidence)
{
    uint8_t kinds[256];
    double counts[SYMBOLS] = {0};
    double totals[2] = {0};
    bool after_blank = true;

    for (unsigned byte = 0; byte < 256; byte++)
        kinds[byte] = kind_of(codepage_char(evidence->codepage, byte));
    for (size_t i = 0; i < evidence->window; i++) {
        uint8_t kind = kinds[evidence->sample[i]];
        evidence->symbols[i] = after_blank * KINDS + kind;
        counts[evidence->symbols[i]]++;
        totals[after_blank]++;
        after_blank = kind == BLANK;
    }
    for (size_t symbol = 0; symbol < SYMBOLS; symbol++)
        evidence->weights[symbol] = totals[symbol >= KINDS] / MAX(counts[symbol], 1);
}

static int bits_saved(const struct evidence *evidence, size_t length)
{
    double odds = 1;
    int bits = 0;

    for (size_t column = 0; column < length; column++) {
        double counts[SYMBOLS] = {0};
        double totals[2] = {0};

        for (size_t at = column; at < evidence->window; at += length) {
            uint8_t symbol = evidence->symbols[at];
            odds *= (counts[symbol]++ * evidence->weights[symbol] + PRIOR_WEIGHT) /
                    (totals[symbol >= KINDS]++ + PRIOR_WEIGHT);
            if (odds > 1e100 || odds < 1e-100) {
                int exponent;
                odds = frexp(odds, &exponent);
                bits += exponent;
            }
        }
    }

    int exponent;
    frexp(odds, &exponent);
    return bits + exponent;
}

/* Whether all records start with a control code of one kind, and not all with a blank. */
static bool is_controlled(const struct evidence *evidence, size_t length)
{
    bool asa = true;
    bool machine = true;
    bool blank = true;

    for (size_t at = 0; at < evidence->size && (asa || machine); at += length) {
        uint8_t byte = evidence->sample[at];
        gunichar character = codepage_char(evidence->codepage, byte);
        asa &= carriage_is_asa(character);
        machine &= carriage_is_machine(byte) || byte == 0x5A;
        blank &= character == ' ';
    }
    return (asa || machine) && !blank;
}

static bool is_blank(const struct evidence *evidence, size_t at)
{
    return evidence->symbols[at] % KINDS == BLANK;
}

static bool follows_padding(const struct evidence *evidence, size_t at)
{
    for (size_t before = 1; before <= PADDING; before++)
        if (!is_blank(evidence, at - before))
            return false;
    return true;
}

/* Text that begins after padding, just where a record would, seldom does so by chance. A word
 * that the end of a record would cut tells against the length. */
static void weigh_edges(const struct evidence *evidence, struct candidate *candidate)
{
    const size_t length = candidate->length;
    const size_t end = MIN(evidence->window, FEW_RECORDS * length);
    const int by_chance = (int)g_bit_storage(length);

    for (size_t at = length; at + 1 < end; at += length) {
        if (!is_blank(evidence, at - 1) && !is_blank(evidence, at)) {
            candidate->score -= WORD_CUT;
            candidate->cuts_words = true;
        } else if (follows_padding(evidence, at)) {
            candidate->score += !is_blank(evidence, at)       ? 2 * by_chance
                                : !is_blank(evidence, at + 1) ? by_chance
                                                              : 0;
        }
    }
}

static bool divides(const struct evidence *evidence, size_t length)
{
    return evidence->total > 0 && evidence->total % length == 0;
}

static struct candidate weigh(const struct evidence *evidence, size_t length)
{
    struct candidate candidate = {.length = length,
                                  .saved = bits_saved(evidence, length),
                                  .controlled = is_controlled(evidence, length)};

    candidate.score = MAX(candidate.saved, 0) + usual_bonus(length) -
                      (is_line_sized(length) ? 0 : ODD_SIZE) +
                      (divides(evidence, length) ? DIVIDES : 0) +
                      (candidate.controlled && length < evidence->size ? CONTROLLED : 0);
    if (evidence->size <= SMALL_FILE)
        weigh_edges(evidence, &candidate);
    return candidate;
}

/* Adds the likely lengths or all the others, and returns the best so far. */
static struct candidate try_lengths(const struct evidence *evidence, bool likely, GArray *tried)
{
    struct candidate best = {.score = INT_MIN};

    for (size_t length = SHORTEST; length <= MIN(evidence->size, LONGEST); length++) {
        bool is_likely = divides(evidence, length) || usual_bonus(length);
        if (likely ? is_likely : !is_likely && length <= LONGEST_TRIED) {
            struct candidate candidate = weigh(evidence, length);
            g_array_append_val(tried, candidate);
        }
    }
    for (guint i = 0; i < tried->len; i++)
        if (g_array_index(tried, struct candidate, i).score > best.score)
            best = g_array_index(tried, struct candidate, i);
    return best;
}

/* Where lines take turns, two or three records together have the best columns. */
static struct candidate simplest(const struct evidence *evidence, struct candidate best)
{
    if (usual_bonus(best.length))
        return best;
    for (size_t length = SHORTEST; length < best.length; length++) {
        if (best.length % length != 0)
            continue;
        struct candidate part = weigh(evidence, length);
        int share = is_line_sized(length) ? 2 * (int)(best.length / length) : 2;
        if ((usual_bonus(length) || part.controlled) && part.controlled >= best.controlled &&
            best.saved >= EVIDENT && part.saved * share > best.saved)
            return part;
    }
    return best;
}

static bool may_rival(const struct evidence *evidence, const struct candidate *best,
                      const struct candidate *other)
{
    if (other->length == best->length || (best->controlled && !other->controlled) ||
        (other->cuts_words && !best->cuts_words) ||
        (evidence->total > 0 && !divides(evidence, other->length)))
        return false;
    if (best->saved < EVIDENT)
        return !(best->controlled && usual_bonus(best->length)) || usual_bonus(other->length);
    if (other->length % best->length == 0 && is_line_sized(best->length))
        return usual_bonus(other->length) && other->saved >= best->saved;
    return other->saved * 4 > best->saved * 3;
}

static size_t rival_of(const struct evidence *evidence, const struct candidate *best, GArray *tried)
{
    struct candidate rival = {.score = INT_MIN};

    for (guint i = 0; i < tried->len; i++) {
        struct candidate other = g_array_index(tried, struct candidate, i);
        if (other.score > rival.score && may_rival(evidence, best, &other))
            rival = other;
    }
    return rival.length;
}

static bool is_padded(const struct evidence *evidence, size_t length)
{
    size_t padded = 0;

    for (size_t end = length; end <= evidence->size; end += length)
        padded += kind_of(codepage_char(evidence->codepage, evidence->sample[end - 1])) == BLANK;
    return padded * 2 >= evidence->size / length;
}

/* Control codes at the two lengths of nearly all listings need no more to go by. */
static bool is_listing(const struct candidate *candidate)
{
    return candidate->controlled && (candidate->length == 133 || candidate->length == 121);
}

/* Blank records tell nothing. */
static bool is_scant(const struct evidence *evidence, const struct candidate *best)
{
    const size_t step = MAX(best->length, 80);
    size_t inked = 0;

    if (is_listing(best))
        return false;
    for (size_t at = 0; at < evidence->size && inked < FEW_RECORDS; at++) {
        if (kind_of(codepage_char(evidence->codepage, evidence->sample[at])) != BLANK) {
            inked++;
            at += step - at % step - 1;
        }
    }
    return inked < FEW_RECORDS;
}

struct lrecl_guess lrecl_guess(const uint8_t *sample, size_t size, uint64_t total,
                               const struct codepage *codepage)
{
    g_autoptr(GArray) tried = g_array_new(FALSE, FALSE, sizeof(struct candidate));
    struct evidence evidence = {sample, size, total, codepage, MIN(size, WINDOW)};

    if (size < SHORTEST)
        return (struct lrecl_guess){0};
    classify(&evidence);

    struct candidate best = try_lengths(&evidence, true, tried);
    if (best.length == 0 || best.saved < (int)evidence.window / 16 ||
        !divides(&evidence, best.length))
        best = try_lengths(&evidence, false, tried);
    best = simplest(&evidence, best);
    return (struct lrecl_guess){.length = best.length,
                                .rival = rival_of(&evidence, &best, tried),
                                .evident = best.saved >= EVIDENT,
                                .scant = is_scant(&evidence, &best),
                                .padded = is_padded(&evidence, best.length),
                                .listing = is_listing(&best)};
}
