/* Cuts cards into JCL statements and in-stream data. */
#include "spool/jcl/language/scanner.h"

#include "lib/operands.h"

#define LAST_COLUMN 71
#define MARK_COLUMN 72
#define RESUME_COLUMN 16
#define MOST_STATEMENT_CARDS 10000

const char *const jcl_operations[] = {
    "JOB",  "EXEC",  "DD",      "OUTPUT", "SET",     "EXPORT", "PROC",    "PEND",     "IF",
    "ELSE", "ENDIF", "INCLUDE", "JCLLIB", "COMMAND", "CNTL",   "ENDCNTL", "PRINTDEV", NULL,
};

struct piece {
    size_t offset;
    struct spot spot;
};

enum awaited {
    AWAIT_NOTHING,
    AWAIT_OPERANDS,
    AWAIT_QUOTE,
    AWAIT_COMMENT
};

struct scanner {
    const struct scanner_sink *sink;
    void *context;
    unsigned line; /* of the card in hand */

    struct jcl_statement *pending;
    enum awaited awaited;

    bool in_data;
    bool slashes_end_data;
    char *delimiter; /* from DLM=, or NULL */
};

/* A card by columns, from 1. The blank after the last stops every search. */
struct columns {
    gunichar at[CARD_WIDTH + 2];
    bool had_tab;
};

/* ---- Statements ---- */

static void clear_card(void *card)
{
    g_free(((struct card *)card)->text);
}

static struct jcl_statement *statement_new(enum jcl_kind kind)
{
    struct jcl_statement *statement = g_rc_box_new0(struct jcl_statement);

    statement->kind = kind;
    statement->operands = g_string_new(NULL);
    statement->cards = g_array_new(false, false, sizeof(struct card));
    statement->pieces = g_array_new(false, false, sizeof(struct piece));
    g_array_set_clear_func(statement->cards, clear_card);
    return statement;
}

static void clear_statement(void *data)
{
    struct jcl_statement *statement = data;

    g_free(statement->name);
    g_free(statement->operation);
    g_string_free(statement->operands, true);
    g_array_unref(statement->cards);
    g_array_unref(statement->pieces);
    g_free(statement->fault);
}

struct jcl_statement *jcl_statement_ref(struct jcl_statement *statement)
{
    return g_rc_box_acquire(statement);
}

void jcl_statement_unref(struct jcl_statement *statement)
{
    g_rc_box_release_full(statement, clear_statement);
}

bool jcl_statement_is(const struct jcl_statement *statement, enum jcl_kind kind,
                      const char *operation)
{
    return statement->kind == kind && g_str_equal(statement->operation, operation);
}

struct spot jcl_statement_spot(const struct jcl_statement *statement, size_t offset)
{
    for (unsigned i = statement->pieces->len; i-- > 0;) {
        const struct piece *piece = &g_array_index(statement->pieces, struct piece, i);
        if (piece->offset > offset)
            continue;

        struct spot spot = piece->spot;
        spot.column += g_utf8_strlen(statement->operands->str + piece->offset,
                                     (gssize)(offset - piece->offset));
        return spot;
    }
    return (struct spot){0, statement->operation_column};
}

static void set_fault(struct jcl_statement *statement, struct spot spot, const char *fault)
{
    if (statement->fault)
        return;
    statement->fault = g_strdup(fault);
    statement->fault_spot = spot;
}

static struct spot on_last_card(const struct jcl_statement *statement, unsigned column)
{
    return (struct spot){statement->cards->len - 1, column};
}

/* ---- Columns ---- */

static void columns_read(struct columns *card, const char *text, size_t length)
{
    unsigned column = 1;

    for (unsigned i = 0; i < G_N_ELEMENTS(card->at); i++)
        card->at[i] = ' ';
    card->had_tab = false;
    for (const char *at = text; at < text + length && column <= CARD_WIDTH;
         at = g_utf8_next_char(at)) {
        if (*at == '\t') {
            column += 8 - (column - 1) % 8;
            card->had_tab = true;
            continue;
        }
        gunichar character = g_utf8_get_char(at);
        if (character == 0xA0) /* the no-break space of a deck copied from a web page */
            character = ' ';
        card->at[column++] = g_unichar_iscntrl(character) ? 0xFFFD : character;
    }
}

static unsigned skip_blanks(const struct columns *card, unsigned column)
{
    while (column <= LAST_COLUMN && card->at[column] == ' ')
        column++;
    return column;
}

static unsigned skip_word(const struct columns *card, unsigned column)
{
    while (column <= LAST_COLUMN && card->at[column] != ' ')
        column++;
    return column;
}

static char *columns_text(const struct columns *card, unsigned first, unsigned end)
{
    return g_ucs4_to_utf8(card->at + first, end - first, NULL, NULL, NULL);
}

static bool starts_with(const char *text, size_t length, const char *start)
{
    return length >= strlen(start) && memcmp(text, start, strlen(start)) == 0;
}

static void add_card(struct scanner *scanner, const struct columns *columns)
{
    struct jcl_statement *statement = scanner->pending;

    if (statement->cards->len == MOST_STATEMENT_CARDS) {
        set_fault(statement, on_last_card(statement, 1),
                  "the statement has more than 10,000 cards: end it sooner");
        return;
    }
    struct card card = {scanner->line, g_strchomp(columns_text(columns, 1, CARD_WIDTH + 1))};
    g_array_append_val(statement->cards, card);
}

/* ---- The operand field ---- */

static void add_piece(struct jcl_statement *statement, const struct columns *card, unsigned first,
                      unsigned end)
{
    struct piece piece = {statement->operands->len, on_last_card(statement, first)};

    if (piece.offset + end > JCL_MOST_OPERAND_BYTES + first) {
        set_fault(statement, piece.spot,
                  "the parameters are longer than 8,194 characters: shorten them");
        return;
    }
    g_array_append_val(statement->pieces, piece);
    for (unsigned column = first; column < end; column++)
        g_string_append_unichar(statement->operands, card->at[column]);
}

static enum awaited after_operands(const struct columns *card)
{
    return card->at[MARK_COLUMN] == ' ' ? AWAIT_NOTHING : AWAIT_COMMENT;
}

/* An expression has blanks in it, and goes on from card to card until THEN. */
static enum awaited read_expression(struct jcl_statement *statement, const struct columns *card,
                                    unsigned first)
{
    static const gunichar then[] = {'T', 'H', 'E', 'N'};
    unsigned end = first;

    for (unsigned column = first; column + 3 <= LAST_COLUMN; column++) {
        gunichar before = card->at[column - 1];
        if ((before == ' ' || before == ')') && memcmp(card->at + column, then, sizeof then) == 0 &&
            skip_word(card, column) == column + 4) {
            add_piece(statement, card, first, column);
            return after_operands(card);
        }
    }
    while (skip_blanks(card, end) <= LAST_COLUMN)
        end = skip_word(card, skip_blanks(card, end));
    add_piece(statement, card, first, end);
    g_string_append_c(statement->operands, ' ');
    return AWAIT_OPERANDS;
}

/* Whether what stands from column 72 on is more of the operands, not a mark and a number. */
static bool runs_over(const struct columns *card)
{
    if (card->at[MARK_COLUMN] == ' ')
        return false;
    if (card->at[MARK_COLUMN] < 0x80 && strchr(",)'", (int)card->at[MARK_COLUMN]))
        return true;
    return card->at[MARK_COLUMN + 1] != ' ' && !g_unichar_isdigit(card->at[CARD_WIDTH]);
}

static enum awaited read_operands(struct jcl_statement *statement, const struct columns *card,
                                  unsigned first, bool quoted)
{
    unsigned end = first;

    if (jcl_statement_is(statement, JCL_STATEMENT, "IF"))
        return read_expression(statement, card, first);

    for (; end <= LAST_COLUMN && (quoted || card->at[end] != ' '); end++)
        quoted ^= card->at[end] == '\'';
    add_piece(statement, card, first, end);

    if (end > LAST_COLUMN && first < end && runs_over(card))
        set_fault(statement, on_last_card(statement, MARK_COLUMN),
                  "the parameters run past column 71: break them after a comma, and go on with "
                  "// and a blank on the next card");
    if (quoted)
        return AWAIT_QUOTE;
    return card->at[end - 1] == ',' ? AWAIT_OPERANDS : after_operands(card);
}

/* ---- In-stream data ---- */

static void begin_data(struct scanner *scanner, struct jcl_statement *statement)
{
    const char *text = statement->operands->str;
    g_autofree char *first = g_strndup(text, strcspn(text, ","));

    if (!g_str_equal(first, "*") && !g_str_equal(first, "DATA"))
        return;
    statement->has_data = scanner->in_data = true;
    scanner->slashes_end_data = *first == '*';
    g_clear_pointer(&scanner->delimiter, g_free);

    g_autoptr(GPtrArray) operands = operands_parse(text, NULL, NULL);
    for (unsigned i = 0; operands && i < operands->len && !scanner->delimiter; i++) {
        const struct operand *operand = operands->pdata[i];
        if (g_strcmp0(operand->key, "DLM") != 0)
            continue;

        g_autofree char *value = operand_unquote(operand->value);
        g_autoptr(GString) delimiter = g_string_new(value);
        g_string_replace(delimiter, "&&", "&", 0);
        if (g_utf8_strlen(delimiter->str, -1) >= 2 && g_utf8_strlen(delimiter->str, -1) <= 18)
            scanner->delimiter = g_strdup(delimiter->str);
        else
            set_fault(statement, jcl_statement_spot(statement, operand->offset),
                      "DLM takes 2 to 18 characters, such as DLM=$$");
    }
}

static bool tell_card(struct scanner *scanner, enum card_role role, const char *text, size_t length,
                      GError **error)
{
    return !scanner->sink->card ||
           scanner->sink->card(scanner->context, role,
                               role == CARD_JOB ? scanner->pending->name : NULL, text, length,
                               error);
}

/* It means nothing here, but may on the system that the deck came from, and listings get
 * printed. */
static void hide_password(char *text)
{
    char *keyword = strstr(text, "PASSWORD=");
    if (!keyword)
        return;

    char *value = keyword + strlen("PASSWORD=");
    const bool is_list = *value == '(';
    memset(value + is_list, '*', strcspn(value + is_list, is_list ? ") " : ", '"));
}

static bool tell_statement(struct scanner *scanner, GError **error)
{
    g_autoptr(JclStatement) statement = g_steal_pointer(&scanner->pending);

    if (!statement)
        return true;

    struct spot end = jcl_statement_spot(statement, statement->operands->len);
    if (scanner->awaited == AWAIT_QUOTE)
        set_fault(statement, (struct spot){end.card, LAST_COLUMN},
                  "an apostrophe is not closed: close it, or go on in column 16 of the next card");
    else if (scanner->awaited == AWAIT_OPERANDS && g_str_equal(statement->operation, "IF"))
        set_fault(statement, end, "IF has no THEN: end the expression with a blank and THEN");
    else if (scanner->awaited == AWAIT_OPERANDS)
        set_fault(statement, (struct spot){end.card, end.column - 1},
                  "expected continuation not received: take the comma away, or start the next "
                  "card with // and a blank");
    scanner->awaited = AWAIT_NOTHING;

    if (jcl_statement_is(statement, JCL_STATEMENT, "DD"))
        begin_data(scanner, statement);
    if (jcl_statement_is(statement, JCL_STATEMENT, "JOB")) {
        hide_password(statement->operands->str);
        for (unsigned i = 0; i < statement->cards->len; i++)
            hide_password(g_array_index(statement->cards, struct card, i).text);
    }
    return !scanner->sink->statement ||
           scanner->sink->statement(scanner->context, statement, error);
}

/* ---- Cards ---- */

static bool starts_with_operation(const struct columns *card, unsigned first)
{
    g_autofree char *word = columns_text(card, first, skip_word(card, first));

    return g_strv_contains(jcl_operations, word);
}

/* Adds the card to the pending statement, if that is where it belongs. */
static bool continue_statement(struct scanner *scanner, const struct columns *card)
{
    struct jcl_statement *statement = scanner->pending;
    unsigned first = skip_blanks(card, 3);

    if (card->at[1] != '/' || card->at[2] != '/')
        return false;
    if (card->at[3] == '*' && scanner->awaited != AWAIT_COMMENT) {
        add_card(scanner, card);
        return true;
    }
    if (first == 3 || first > LAST_COLUMN)
        return false;
    /* A long comment that strays into column 72 must not swallow a statement. */
    if (scanner->awaited != AWAIT_QUOTE && starts_with_operation(card, first))
        return false;

    add_card(scanner, card);
    if (scanner->awaited == AWAIT_COMMENT) {
        scanner->awaited = after_operands(card);
    } else if (scanner->awaited == AWAIT_QUOTE) {
        if (first < RESUME_COLUMN)
            set_fault(statement, on_last_card(statement, first),
                      "a value in apostrophes goes on in column 16: move it there, or close the "
                      "apostrophe on the card before");
        scanner->awaited = read_operands(statement, card, MIN(first, RESUME_COLUMN), true);
    } else {
        if (first > RESUME_COLUMN && !card->had_tab)
            set_fault(statement, on_last_card(statement, first),
                      "a continuation starts in columns 4 to 16: move it to the left");
        scanner->awaited = read_operands(statement, card, first, false);
    }
    return true;
}

static void begin_statement(struct scanner *scanner, const struct columns *card)
{
    static const char *const bare[] = {"ELSE", "ENDIF", "PEND", "ENDCNTL", NULL};
    bool control = card->at[2] == '*', comment = !control && card->at[3] == '*';
    unsigned name_end = control || comment ? 3 : skip_word(card, 3);
    unsigned first = control ? 3 : skip_blanks(card, name_end);
    unsigned end = comment ? first : skip_word(card, first);
    bool null = name_end == 3 && first > LAST_COLUMN;

    struct jcl_statement *statement = statement_new(control   ? JCL_CONTROL
                                                    : comment ? JCL_COMMENT
                                                    : null    ? JCL_NULL
                                                              : JCL_STATEMENT);
    scanner->pending = statement;
    statement->name = columns_text(card, 3, name_end);
    statement->operation = columns_text(card, first, end);
    statement->operation_column = first > LAST_COLUMN ? name_end : first;
    add_card(scanner, card);

    if (control) {
        /* JES2's statements have blanks among their operands, and no continuation. */
        add_piece(statement, card, skip_blanks(card, end), LAST_COLUMN + 1);
        g_string_set_size(statement->operands, strlen(g_strchomp(statement->operands->str)));
    } else if (g_strv_contains(bare, statement->operation)) {
        scanner->awaited = after_operands(card);
    } else if (statement->kind == JCL_STATEMENT) {
        scanner->awaited = read_operands(statement, card, skip_blanks(card, end), false);
    }
}

static bool generate_sysin(struct scanner *scanner, GError **error)
{
    static const char text[] = "//SYSIN     DD *               GENERATED STATEMENT";
    struct columns card;

    columns_read(&card, text, strlen(text));
    begin_statement(scanner, &card);
    return tell_statement(scanner, error);
}

static bool take_card(struct scanner *scanner, const char *text, size_t length, GError **error)
{
    bool slashes = starts_with(text, length, "//"), star = starts_with(text, length, "/*");
    struct columns card;

    if (scanner->pending) {
        columns_read(&card, text, length);
        if (continue_statement(scanner, &card))
            return tell_card(scanner, CARD_OTHER, text, length, error) &&
                   (scanner->awaited != AWAIT_NOTHING || tell_statement(scanner, error));
        if (!tell_statement(scanner, error))
            return false;
    }

    if (scanner->in_data) {
        bool delimits = scanner->delimiter ? starts_with(text, length, scanner->delimiter) : star;
        if (!delimits && !(slashes && scanner->slashes_end_data))
            return tell_card(scanner, CARD_DATA, text, length, error);
        scanner->in_data = false;
        if (delimits && scanner->delimiter)
            return tell_card(scanner, CARD_OTHER, text, length, error);
    }

    columns_read(&card, text, length);
    if (slashes || (star && (g_unichar_isupper(card.at[3]) || card.at[3] == '$'))) {
        begin_statement(scanner, &card);
        bool job = slashes && g_ascii_strcasecmp(scanner->pending->operation, "JOB") == 0;
        return tell_card(scanner, job ? CARD_JOB : CARD_OTHER, text, length, error) &&
               (scanner->awaited != AWAIT_NOTHING || tell_statement(scanner, error));
    }
    /* A blank line between statements is an editor's, not a program's data. */
    if (star || skip_blanks(&card, 1) > LAST_COLUMN)
        return tell_card(scanner, CARD_OTHER, text, length, error);
    return generate_sysin(scanner, error) && tell_card(scanner, CARD_DATA, text, length, error);
}

bool scanner_put(struct scanner *scanner, const char *text, size_t length, GError **error)
{
    bool taken = take_card(scanner, text, length, error);

    scanner->line++;
    return taken;
}

bool scanner_end(struct scanner *scanner, GError **error)
{
    bool told = tell_statement(scanner, error);

    scanner->in_data = false;
    return told;
}

struct scanner *scanner_new(const struct scanner_sink *sink, void *context, unsigned first_line)
{
    struct scanner *scanner = g_new0(struct scanner, 1);

    scanner->sink = sink;
    scanner->context = context;
    scanner->line = first_line;
    return scanner;
}

void scanner_free(struct scanner *scanner)
{
    g_clear_pointer(&scanner->pending, jcl_statement_unref);
    g_free(scanner->delimiter);
    g_free(scanner);
}
