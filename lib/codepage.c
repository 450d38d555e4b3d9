/* Finds code pages by name, and converts text with them. */
#include "lib/codepage.h"

#include "lib/text.h"

#include <errno.h>
#include <string.h>

#define REPLACEMENT 0xFFFD
#define NAME_MOST 40

enum method {
    BY_TABLE,
    BY_UTF8,
    BY_ICONV
};

struct codepage {
    char *name;
    enum method method;
    bool ebcdic;
    gunichar chars[256];
    GHashTable *bytes; /* BY_TABLE: each character's byte, plus one */
    GIConv decoder;    /* BY_ICONV: both keep a shift state, so `lock` guards them */
    GIConv encoder;
    GMutex lock;
};

/* What X'80' to X'FF' stand for in the stream of a Hercules printer with no CODEPAGE setting.
 * A question mark is a control code or nothing. */
static const char hercules_upper_half[] = "ÇüéâäàåçêëèïîìÄÅ"
                                          "ÉæÆôöòûùÿÖÜ^£¥·©"
                                          "áíóúñÑ??¿?[½¼¡«»"
                                          "???]?§¶??¾??¯?´×"
                                          "??????????\u00ad????õ"
                                          "????\u00a0ã¢|ßÂ¹ÀÁÃøÊ"
                                          "Ë÷ÈÍÎÏÌØðýþÔ±ÒÓÕ"
                                          "°ªº¸¤µÐÞ®ÙÚÛ?²³?";

/* Spellings without their hyphens. A number stands for itself after IBM, CP or CCSID too. */
static const struct {
    const char *spelling;
    const char *name;
} aliases[] = {
    {"EBCDIC", "IBM037"},      {"UTF8", "UTF-8"},          {"1208", "UTF-8"},
    {"65001", "UTF-8"},        {"UTF16", "UTF-16"},        {"UTF16LE", "UTF-16LE"},
    {"UTF16BE", "UTF-16BE"},   {"1200", "UTF-16BE"},       {"UTF32", "UTF-32"},
    {"UTF32LE", "UTF-32LE"},   {"UTF32BE", "UTF-32BE"},    {"819", "ISO-8859-1"},
    {"LATIN1", "ISO-8859-1"},  {"ISO88591", "ISO-8859-1"}, {"923", "ISO-8859-15"},
    {"LATIN9", "ISO-8859-15"}, {"ASCII", "US-ASCII"},
};

static GMutex registry_lock;
static GHashTable *registry;

static bool is_open(GIConv converter)
{
    return (intptr_t)converter != -1;
}

/* The digits of "1047", "CP1047" or "IBM01140" without leading zeros; else NULL. */
static const char *page_number(const char *spelling)
{
    static const char *const prefixes[] = {"IBM", "CP", "CCSID", "WINDOWS", "EBCDIC", ""};

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        if (!g_str_has_prefix(spelling, prefixes[i]))
            continue;
        const char *digits = spelling + strlen(prefixes[i]);
        digits += strspn(digits, "0");
        if (*digits && strspn(digits, "0123456789") == strlen(digits))
            return digits;
    }
    return NULL;
}

static const char *alias_of(const char *spelling)
{
    for (size_t i = 0; i < G_N_ELEMENTS(aliases); i++)
        if (g_str_equal(aliases[i].spelling, spelling))
            return aliases[i].name;
    return NULL;
}

static char *standard_name(const char *name)
{
    g_autoptr(GString) bare = g_string_new(NULL);

    for (const char *c = name; *c; c++)
        if (*c != '-' && *c != '_')
            g_string_append_c(bare, g_ascii_toupper(*c));

    const char *number = page_number(bare->str);
    const char *alias = alias_of(number ? number : bare->str);
    if (alias)
        return g_strdup(alias);
    if (!number)
        return g_ascii_strup(name, -1);
    if (strlen(number) == 4 && g_str_has_prefix(number, "125"))
        return g_strconcat("WINDOWS-", number, NULL);
    return g_strconcat(strlen(number) == 2 ? "IBM0" : "IBM", number, NULL);
}

/* Converts as much as it can and appends it. Returns 0, or why it stopped short. With no
 * `data`, it ends the shift state. */
static int convert(GIConv converter, const char **data, size_t *left, GString *out)
{
    for (;;) {
        char buffer[1024];
        char *end = buffer;
        size_t room = sizeof buffer;
        int cause = g_iconv(converter, (char **)data, left, &end, &room) == (gsize)-1 ? errno : 0;

        g_string_append_len(out, buffer, end - buffer);
        if (cause != E2BIG)
            return cause;
    }
}

/* Fills `chars`. False if some byte means nothing without its neighbours. */
static bool probe_bytes(struct codepage *codepage)
{
    g_autoptr(GString) text = g_string_new(NULL);
    bool single = true;

    for (int i = 0; i < 256; i++) {
        const char byte = (char)i;
        const char *data = &byte;
        size_t left = 1;
        int cause = convert(codepage->decoder, &data, &left, g_string_truncate(text, 0));

        convert(codepage->decoder, NULL, NULL, text);
        bool one = text->len > 0 && g_utf8_next_char(text->str) == text->str + text->len;
        codepage->chars[i] = one ? g_utf8_get_char(text->str) : REPLACEMENT;
        single &= one || cause == EILSEQ;
    }
    return single;
}

static void use_table(struct codepage *codepage)
{
    codepage->method = BY_TABLE;
    codepage->bytes = g_hash_table_new(NULL, NULL);
    for (unsigned byte = 256; byte-- > 0;)
        if (codepage->chars[byte] != REPLACEMENT)
            g_hash_table_insert(codepage->bytes, GUINT_TO_POINTER(codepage->chars[byte]),
                                GUINT_TO_POINTER(byte + 1));
}

static void load_utf8(struct codepage *codepage)
{
    codepage->method = BY_UTF8;
    for (gunichar byte = 0; byte < 256; byte++)
        codepage->chars[byte] = byte < 0x80 ? byte : REPLACEMENT;
}

static void load_hercules(struct codepage *codepage)
{
    const char *upper = hercules_upper_half;

    for (gunichar byte = 0; byte < 0x80; byte++)
        codepage->chars[byte] = byte;
    for (gunichar byte = 0x80; byte < 256; byte++, upper = g_utf8_next_char(upper))
        codepage->chars[byte] = *upper == '?' ? REPLACEMENT : g_utf8_get_char(upper);
    codepage->chars['^'] = 0xAC; /* the guest's X'5F', the not sign */
    codepage->chars['|'] = 0xA6; /* its X'6A', the broken bar */
    use_table(codepage);
}

static bool load_iconv(struct codepage *codepage, const char *name)
{
    codepage->decoder = g_iconv_open("UTF-8", name);
    if (!is_open(codepage->decoder))
        return false;
    if (probe_bytes(codepage)) {
        g_iconv_close(g_steal_pointer(&codepage->decoder));
        use_table(codepage);
        return true;
    }
    codepage->method = BY_ICONV;
    codepage->encoder = g_iconv_open(name, "UTF-8");
    if (!is_open(codepage->encoder))
        g_iconv_close(g_steal_pointer(&codepage->decoder));
    return codepage->decoder != NULL;
}

static struct codepage *load(const char *name)
{
    g_autofree struct codepage *codepage = g_new0(struct codepage, 1);
    /* iconv knows some numbered pages only as CPnnn. */
    g_autofree char *as_cp =
        g_str_has_prefix(name, "IBM") ? g_strconcat("CP", name + 3, NULL) : NULL;

    if (g_str_equal(name, "UTF-8"))
        load_utf8(codepage);
    else if (g_str_equal(name, "HERCULES"))
        load_hercules(codepage);
    else if (!load_iconv(codepage, name) && !(as_cp && load_iconv(codepage, as_cp)))
        return NULL;
    codepage->name = g_strdup(name);
    codepage->ebcdic = codepage->chars[0x40] == ' ' && codepage->chars[0xF0] == '0';
    return g_steal_pointer(&codepage);
}

/* iconv reads "" as the locale's code page, and what follows a slash as options. */
static bool is_plain_name(const char *name)
{
    size_t length = strspn(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_.:");

    return length > 0 && length <= NAME_MOST && name[length] == '\0';
}

static const struct codepage *find_or_load(const char *name)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&registry_lock);
    g_autofree char *standard = standard_name(name);

    if (!registry)
        registry = g_hash_table_new(g_str_hash, g_str_equal);
    struct codepage *codepage = g_hash_table_lookup(registry, standard);
    if (!codepage) {
        codepage = load(standard);
        if (codepage)
            g_hash_table_insert(registry, codepage->name, codepage);
    }
    return codepage;
}

const struct codepage *codepage_find(const char *name, GError **error)
{
    const struct codepage *codepage = is_plain_name(name) ? find_or_load(name) : NULL;

    if (!codepage) {
        g_autofree char *shown = text_printable(name, -1);
        error_set(error, FANFOLD_INVALID,
                  "unknown code page '%s': use a name such as IBM037, 1047, UTF-8 or "
                  "WINDOWS-1252 ('iconv -l' lists them all)",
                  shown);
    }
    return codepage;
}

const char *codepage_name(const struct codepage *codepage)
{
    return codepage->name;
}

bool codepage_is_ebcdic(const struct codepage *codepage)
{
    return codepage->ebcdic;
}

gunichar codepage_char(const struct codepage *codepage, uint8_t byte)
{
    return codepage->chars[byte];
}

static size_t decode_table(const struct codepage *codepage, const uint8_t *data, size_t length,
                           GString *out)
{
    size_t end = out->len;
    size_t replaced = 0;

    g_string_set_size(out, end + 4 * length);
    for (size_t i = 0; i < length; i++) {
        gunichar c = codepage->chars[data[i]];
        if (c < 0x80) {
            out->str[end++] = (char)c;
        } else {
            end += g_unichar_to_utf8(c, out->str + end);
            replaced += c == REPLACEMENT;
        }
    }
    g_string_truncate(out, end);
    return replaced;
}

static size_t copy_utf8(const char *text, size_t length, gunichar replacement, GString *out)
{
    const char *end = text + length;
    size_t replaced = 0;

    for (const char *stop; !g_utf8_validate_len(text, end - text, &stop); text = stop + 1) {
        g_string_append_len(out, text, stop - text);
        g_string_append_unichar(out, *stop ? replacement : 0);
        replaced += *stop != '\0';
    }
    g_string_append_len(out, text, end - text);
    return replaced;
}

static size_t decode_iconv(struct codepage *codepage, const char *data, size_t left, GString *out)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&codepage->lock);
    size_t replaced = 0;

    while (convert(codepage->decoder, &data, &left, out) != 0) {
        g_string_append_unichar(out, REPLACEMENT);
        replaced++;
        if (left == 0)
            break;
        data++;
        left--;
    }
    convert(codepage->decoder, NULL, NULL, out);
    return replaced;
}

size_t codepage_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                       GString *out)
{
    if (length == 0)
        return 0;
    if (codepage->method == BY_TABLE)
        return decode_table(codepage, data, length, out);
    if (codepage->method == BY_UTF8)
        return copy_utf8((const char *)data, length, REPLACEMENT, out);
    return decode_iconv((struct codepage *)codepage, (const char *)data, length, out);
}

/* The next character, which is U+FFFD for a bad byte. Moves past it. */
static gunichar take_char(const char **text, size_t *left)
{
    gunichar c = **text ? g_utf8_get_char_validated(*text, (gssize)*left) : 0;
    bool valid = c <= 0x10FFFF;
    size_t size = valid ? (size_t)g_unichar_to_utf8(c, NULL) : 1;

    *text += size;
    *left -= size;
    return valid ? c : REPLACEMENT;
}

static unsigned byte_plus_one(const struct codepage *codepage, gunichar c)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(codepage->bytes, GUINT_TO_POINTER(c)));
}

static size_t encode_table(const struct codepage *codepage, const char *text, size_t left,
                           GString *out)
{
    size_t replaced = 0;

    while (left > 0) {
        unsigned found = byte_plus_one(codepage, take_char(&text, &left));
        replaced += !found;
        g_string_append_c(out, (char)((found ? found : byte_plus_one(codepage, '?')) - 1));
    }
    return replaced;
}

static size_t encode_iconv(struct codepage *codepage, const char *text, size_t left, GString *out)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&codepage->lock);
    size_t replaced = 0;

    while (convert(codepage->encoder, &text, &left, out) != 0 && left > 0) {
        const char *mark = "?";
        size_t mark_size = 1;

        take_char(&text, &left);
        convert(codepage->encoder, &mark, &mark_size, out);
        replaced++;
    }
    convert(codepage->encoder, NULL, NULL, out);
    return replaced;
}

size_t codepage_encode(const struct codepage *codepage, const char *text, size_t length,
                       GString *out)
{
    if (length == 0)
        return 0;
    if (codepage->method == BY_TABLE)
        return encode_table(codepage, text, length, out);
    if (codepage->method == BY_UTF8)
        return copy_utf8(text, length, '?', out);
    return encode_iconv((struct codepage *)codepage, text, length, out);
}
