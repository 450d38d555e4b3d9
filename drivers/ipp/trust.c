/* A certificate is trusted if it is pinned, if a root vouches for it, or if it is the first that
 * this printer showed. */
#include "drivers/ipp/trust.h"

#include "lib/attrs.h"
#include "lib/io.h"

#include <gnutls/x509.h>
#include <string.h>

#define FINGERPRINT_DIGITS 64
#define LONGEST_CHAIN 16

/* Takes "SHA256:ab12...", "AB:12:..." and the like. NULL if it is none. */
static char *read_fingerprint(const char *text)
{
    g_autoptr(GString) digits = g_string_new(NULL);

    if (g_str_has_prefix(text, "\xef\xbb\xbf"))
        text += 3;
    if (g_ascii_strncasecmp(text, "sha256", 6) == 0 && text[6] && strchr(":=", text[6]))
        text += 7;
    for (; *text; text++) {
        if (g_ascii_isxdigit(*text))
            g_string_append_c(digits, g_ascii_tolower(*text));
        else if (*text != ':' && !g_ascii_isspace(*text))
            return NULL;
    }
    return digits->len == FINGERPRINT_DIGITS ? g_strdup(digits->str) : NULL;
}

bool trust_check_parameters(const struct fanfold_attrs *parameters, GError **error)
{
    const char *given = fanfold_attrs_get(parameters, "FINGERPRINT");
    g_autofree char *fingerprint = given ? read_fingerprint(given) : NULL;

    if (given && !fingerprint)
        return fail(error, FANFOLD_INVALID,
                    "FINGERPRINT must be the 64 hex digits of the certificate's SHA-256");
    return true;
}

static bool roots_vouch(cups_array_t *certificates, const char *host, const char *more_roots)
{
    gnutls_x509_crt_t chain[LONGEST_CHAIN];
    gnutls_x509_trust_list_t roots;
    unsigned length = 0, faults = 0;
    bool good = true;

    if (gnutls_x509_trust_list_init(&roots, 0) < 0)
        return false;
    gnutls_x509_trust_list_add_system_trust(roots, 0, 0);
    if (more_roots)
        gnutls_x509_trust_list_add_trust_file(roots, more_roots, NULL, GNUTLS_X509_FMT_PEM, 0, 0);

    for (http_credential_t *each = cupsArrayFirst(certificates);
         each && length < LONGEST_CHAIN && gnutls_x509_crt_init(&chain[length]) == 0;
         each = cupsArrayNext(certificates)) {
        gnutls_datum_t der = {each->data, each->datalen};

        good &= gnutls_x509_crt_import(chain[length++], &der, GNUTLS_X509_FMT_DER) == 0;
    }

    gnutls_typed_vdata_st checks[] = {
        {GNUTLS_DT_DNS_HOSTNAME, (unsigned char *)host, 0},
        {GNUTLS_DT_KEY_PURPOSE_OID, (unsigned char *)GNUTLS_KP_TLS_WWW_SERVER, 0},
    };
    good = good && length > 0 &&
           gnutls_x509_trust_list_verify_crt2(roots, chain, length, checks, G_N_ELEMENTS(checks), 0,
                                              &faults, NULL) == 0 &&
           faults == 0;

    while (length > 0)
        gnutls_x509_crt_deinit(chain[--length]);
    gnutls_x509_trust_list_deinit(roots, true);
    return good;
}

/* It is the user's and not the spool's, so that `fanfold print` remembers too. */
static char *memory_path(const struct fanfold_attrs *parameters, const char *host, int port)
{
    g_autofree char *usual = g_build_filename(g_get_user_state_dir(), "fanfold-certificates", NULL);
    g_autofree char *lower = g_ascii_strdown(host, -1);
    g_autofree char *name = g_uri_escape_string(lower, NULL, false);

    return g_strdup_printf("%s/%s_%d", attrs_get_or(parameters, "CERTDIR", usual), name, port);
}

static bool remember(const char *path, const char *fingerprint, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *line = g_strconcat(fingerprint, "\n", NULL);
    g_autoptr(GError) cause = NULL;

    if (io_make_folder(folder, 0700, &cause) &&
        g_file_set_contents_full(path, line, -1,
                                 G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
                                 &cause))
        return true;
    return fail(error, FANFOLD_DENIED,
                "cannot remember the printer's certificate: %s; set CERTDIR or FINGERPRINT",
                cause->message);
}

struct peer {
    const char *host;
    int port;
    cups_array_t *certificates;
    const char *fingerprint;
};

static bool check_first_use(const struct peer *peer, const struct fanfold_attrs *parameters,
                            struct watch *watch, GError **error)
{
    g_autofree char *path = memory_path(parameters, peer->host, peer->port);
    g_autofree char *text = NULL;
    g_autofree char *known =
        g_file_get_contents(path, &text, NULL, NULL) ? read_fingerprint(text) : NULL;

    if (g_strcmp0(known, peer->fingerprint) == 0)
        return true;

    /* One that a root vouches for is remembered too, or a self-signed one could follow it. */
    if (roots_vouch(peer->certificates, peer->host, fanfold_attrs_get(parameters, "CAFILE")))
        return remember(path, peer->fingerprint, error);
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return fail(error, FANFOLD_DENIED,
                    "the certificate of %s has changed, and is now SHA256:%s; if that is "
                    "expected, remove %s",
                    peer->host, peer->fingerprint, path);
    if (!remember(path, peer->fingerprint, error))
        return false;
    watch_note(watch, FSI_INFO, "first use of %s: its certificate SHA256:%s is remembered in %s",
               peer->host, peer->fingerprint, path);
    return true;
}

static bool check_peer(const struct peer *peer, const struct fanfold_attrs *parameters,
                       struct watch *watch, GError **error)
{
    const char *given = fanfold_attrs_get(parameters, "FINGERPRINT");

    if (given) {
        g_autofree char *pinned = read_fingerprint(given);

        return g_strcmp0(pinned, peer->fingerprint) == 0 ||
               fail(error, FANFOLD_DENIED,
                    "the certificate of %s is SHA256:%s, which is not what FINGERPRINT says",
                    peer->host, peer->fingerprint);
    }
    if (!attrs_is(parameters, "TRUST", "ROOTS"))
        return check_first_use(peer, parameters, watch, error);
    return roots_vouch(peer->certificates, peer->host, fanfold_attrs_get(parameters, "CAFILE")) ||
           fail(error, FANFOLD_DENIED,
                "no trusted root vouches for the certificate of %s, or it has expired or names "
                "another host; set CAFILE, or FINGERPRINT=%s",
                peer->host, peer->fingerprint);
}

bool trust_check(http_t *http, const char *host, int port, const struct fanfold_attrs *parameters,
                 struct watch *watch, GError **error)
{
    cups_array_t *certificates = NULL;

    httpCopyCredentials(http, &certificates);

    const http_credential_t *own = cupsArrayFirst(certificates);
    g_autofree char *fingerprint =
        own ? g_compute_checksum_for_data(G_CHECKSUM_SHA256, own->data, own->datalen) : NULL;
    bool trusted = own ? check_peer(&(struct peer){host, port, certificates, fingerprint},
                                    parameters, watch, error)
                       : fail(error, FANFOLD_DENIED, "%s shows no certificate", host);

    httpFreeCredentials(certificates);
    return trusted;
}
