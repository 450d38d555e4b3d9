/* JCL, from cards to a plan. The input is the member that every library name finds, a zero byte
 * and the deck. */
#include "lib/blocks.h"
#include "lib/io.h"
#include "lib/symbols.h"
#include "spool/jcl/convert/convert.h"
#include "spool/jcl/language/scanner.h"
#include "spool/jcl/language/substitute.h"
#include "tests/fuzz/fuzz.h"

struct deck {
    struct block_writer *writer;
    GHashTable *symbols;
    unsigned jobs;
};

static const char *find_symbol(void *symbols, const char *name)
{
    return g_hash_table_lookup(symbols, name);
}

/* As the reader does, it keeps the cards of one job. */
static bool take_card(void *context, enum card_role role, const char *job_name, const char *text,
                      size_t length, GError **error)
{
    struct deck *deck = context;
    g_autoptr(GString) substituted = g_string_new(NULL);

    deck->jobs += role == CARD_JOB;
    if (role == CARD_DATA)
        substitute_record(text, length, &(struct symbol_source){find_symbol, deck->symbols},
                          substituted);
    return deck->jobs != 1 || block_writer_put(deck->writer, text, length, error);
}

static int spool_deck(const char *text, GHashTable *symbols)
{
    static const struct scanner_sink sink = {take_card};
    const int fd = fuzz_file("", 0);
    g_autoptr(BlockWriter) writer = block_writer_new(fd, "the deck");
    struct deck deck = {writer, symbols};
    g_autoptr(Scanner) scanner = scanner_new(&sink, &deck, 1);

    for (const char *end; (end = strchr(text, '\n')); text = end + 1)
        g_assert_true(scanner_put(scanner, text, (size_t)(end - text), NULL));
    g_assert_true(scanner_end(scanner, NULL) && block_writer_finish(writer, NULL));
    return fd;
}

static bool find_member(void *text, const char *const *jcllib, const char *proclib,
                        const char *name, struct member *member, GError **error)
{
    *member = (struct member){"LIBRARY", text};
    return *name != 'Z' || fail(error, FANFOLD_NOT_FOUND, "%s is in no library", name);
}

static char *take_cards(struct bytes *input)
{
    g_autofree char *text = fuzz_take_text(input);

    return g_utf8_make_valid(text, -1);
}

void fuzz_one(struct bytes input)
{
    g_autofree char *member = take_cards(&input);
    g_autofree char *deck = take_cards(&input);
    g_autoptr(GHashTable) symbols = symbols_new();
    const struct conversion conversion = {"deck",  1,       'A',         'A',
                                          symbols, symbols, find_member, member};

    symbols_set(symbols, "SYSUID", "USER");
    symbols_set(symbols, "E", "");

    g_autoptr(Plan) plan = convert_job(&conversion, spool_deck(deck, symbols), NULL);
    if (plan && plan->errors > 0)
        g_assert_cmpuint(plan->messages->len, >, 0);
}
