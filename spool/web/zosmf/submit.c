/* The z/OSMF jobs API: submit. The deck goes to a file on the spool's disk first, so that one
 * that breaks off or has a record too long submits nothing. */
#include "lib/codepage.h"
#include "lib/io.h"
#include "lib/operands.h"
#include "spool/jcl/jcl.h"
#include "spool/net/intake.h"
#include "spool/web/routes.h"
#include "spool/web/zosmf/objects.h"

#include <inttypes.h>
#include <string.h>

#define SYMBOL_HEADER "x-ibm-jcl-symbol-"
#define MOST_LRECL 32760

/* Follows the lines of a text, to refuse one that a real reader would cut. */
struct gauge {
    long most; /* characters; 0 not to check */
    long column;
    uint64_t line;
};

static bool gauge_pass(struct gauge *gauge, const char *data, size_t size, GError **error)
{
    for (size_t i = 0; gauge->most && i < size; i++) {
        const bool continues = (data[i] & 0xc0) == 0x80;
        const bool is_mark = gauge->line == 0 && gauge->column == 0 && data[i] == '\xef';

        gauge->line += data[i] == '\n';
        gauge->column = data[i] == '\n' ? 0 : gauge->column + !(continues || is_mark);
        if (gauge->column > gauge->most && !continues && data[i] != ' ' && data[i] != '\r')
            return fail(error, FANFOLD_INVALID,
                        "line %" PRIu64 " is longer than %ld characters: shorten it, or raise "
                        "X-IBM-Intrdr-Lrecl (Zowe's --job-record-length)",
                        gauge->line + 1, gauge->most);
    }
    return true;
}

static bool read_format(struct call *call, struct fanfold_attrs *attrs, struct gauge *gauge,
                        GError **error)
{
    const char *mode = exchange_header(call->exchange, "x-ibm-intrdr-mode") ?: "TEXT";
    const char *recfm = exchange_header(call->exchange, "x-ibm-intrdr-recfm") ?: "F";
    const char *lrecl = exchange_header(call->exchange, "x-ibm-intrdr-lrecl") ?: "80";
    const char *encoding = exchange_header(call->exchange, "x-ibm-intrdr-file-encoding");
    const bool is_text = g_ascii_strcasecmp(mode, "TEXT") == 0;
    const bool is_fixed = g_ascii_strcasecmp(recfm, "F") == 0;
    long length;

    if ((!is_text && g_ascii_strcasecmp(mode, "BINARY") != 0) ||
        (!is_fixed && g_ascii_strcasecmp(recfm, "V") != 0) ||
        !operand_number(lrecl, 1, MOST_LRECL, &length, NULL)) {
        error_set(error, FANFOLD_INVALID,
                  "X-IBM-Intrdr-Mode is TEXT or BINARY, -Recfm is F or V, and -Lrecl is 1 to %d",
                  MOST_LRECL);
        return zosmf_blame(call, REASON_READER_MODE);
    }
    if (encoding && !codepage_find(encoding, error))
        return zosmf_blame(call, REASON_ENCODING);

    /* A text is not converted by its sender, and need not be here. */
    gauge->most = is_text ? length : 0;
    fanfold_attrs_set(attrs, "RECFM", is_text ? "TEXT" : recfm);
    fanfold_attrs_set(attrs, "LRECL", !is_text && is_fixed ? lrecl : NULL);
    fanfold_attrs_set(attrs, "ENCODING", is_text ? NULL : encoding);
    return true;
}

static GHashTable *read_symbols(const struct call *call)
{
    GHashTable *symbols = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    const char *correlator = exchange_header(call->exchange, "x-ibm-user-correlator");
    GHashTableIter each;
    void *name, *value;

    g_hash_table_iter_init(&each, exchange_headers(call->exchange));
    while (g_hash_table_iter_next(&each, &name, &value))
        if (g_str_has_prefix(name, SYMBOL_HEADER))
            /* Node sends a header's text as Latin-1. */
            g_hash_table_insert(
                symbols, g_ascii_strup((char *)name + strlen(SYMBOL_HEADER), -1),
                g_utf8_validate(value, -1, NULL)
                    ? g_strdup(value)
                    : g_convert(value, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL));
    if (correlator)
        g_hash_table_insert(symbols, g_strdup("SYS_CORR_USRDATA"), g_strdup(correlator));
    return symbols;
}

static bool receive(struct call *call, int fd, struct gauge *gauge, GError **error)
{
    for (size_t total = 0, size = 1; size > 0; total += size) {
        g_autoptr(GBytes) piece = exchange_read(call->exchange, error);
        const char *data = piece ? g_bytes_get_data(piece, &size) : NULL;

        if (!piece || !intake_check_room(call->server->spool, total + size, error))
            return false;
        if (!gauge_pass(gauge, data, size, error))
            return zosmf_blame(call, REASON_RECORD_TOO_LONG);
        if (!io_write(fd, data, size))
            return fail_errno(error, "cannot spool the deck");
    }
    return true;
}

static bool submit(struct call *call, GError **error)
{
    const char *type = exchange_header(call->exchange, "content-type") ?: "";
    const char *class = exchange_header(call->exchange, "x-ibm-intrdr-class")
                            ?: fanfold_attrs_get(call->site->values, "MSGCLASS");
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autoptr(GHashTable) symbols = read_symbols(call);
    struct gauge gauge = {0};

    if (g_str_has_prefix(type, "application/json"))
        return fail(error, FANFOLD_INVALID,
                    "there are no host data sets to submit: send the JCL itself");
    if (!g_ascii_isalnum(class[0]) || class[1])
        return fail(error, FANFOLD_INVALID, "X-IBM-Intrdr-Class is one letter or digit");

    autoclose int fd =
        read_format(call, attrs, &gauge, error) ? io_scratch_file(call->server->folder, error) : -1;
    if (fd < 0 || !receive(call, fd, &gauge, error))
        return false;

    const struct jcl_deck deck = {"the deck", fd, attrs, g_ascii_toupper(*class), symbols};
    g_autoptr(GPtrArray) jobs = jcl_submit(call->server->jcl, call->caller, &deck, error);
    if (!jobs)
        return error_code(*error) == FANFOLD_BAD_DATA && zosmf_blame(call, REASON_NOT_A_JOB);
    if (jobs->len == 0)
        return fail(error, FANFOLD_BAD_DATA, "no job of the deck could be submitted");
    return call_answer(call, SOUP_STATUS_CREATED, zosmf_job_object(call, jobs->pdata[0]));
}

const struct route zosmf_submit_routes[] = {{"PUT", ZOSMF_JOBS, submit}, {0}};
