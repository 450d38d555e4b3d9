/* Decides whether a printer's certificate is the one expected. libcups itself accepts any. */
#pragma once

#include "drivers/feeder/watch.h"

#include <cups/http.h>

/* Fails if FINGERPRINT is not a SHA-256 fingerprint. */
bool trust_check_parameters(const struct fanfold_attrs *parameters, GError **error);

/* Goes by FINGERPRINT, TRUST, CAFILE and CERTDIR. FANFOLD_DENIED if it is not trusted. */
bool trust_check(http_t *http, const char *host, int port, const struct fanfold_attrs *parameters,
                 struct watch *watch, GError **error);
