/* A printer that is reached by IPP: the transport of the IPP and CUPS plugins. */
#pragma once

#include "drivers/feeder/feeder.h"
#include "drivers/ipp/session.h"

/* clang-format off */
#define REMOTE_PARAMETERS \
    FEEDER_PARAMETERS, \
    {"LANGUAGE", FANFOLD_PARAMETER_CHOICE, "What to send (default: the first of these that the printer takes)", .choices = "PDF|PWGRASTER|URF|POSTSCRIPT"}, \
    {"RESOLUTION", FANFOLD_PARAMETER_NUMBER, "Dots per inch of a raster, or the next finer that is offered", "300", .least = 72, .most = 2400}, \
    {"USER", FANFOLD_PARAMETER_TEXT, "The name that goes with the password (default: the server's user)"}, \
    {"PASSFILE", FANFOLD_PARAMETER_PATH, "A file whose first line is the password"}, \
    {"TRUST", FANFOLD_PARAMETER_CHOICE, "A certificate that no root vouches for is remembered at first use, or refused", "FIRSTUSE", .choices = "FIRSTUSE|ROOTS"}, \
    {"FINGERPRINT", FANFOLD_PARAMETER_TEXT, "Trust only the certificate with this SHA-256 fingerprint"}, \
    {"CAFILE", FANFOLD_PARAMETER_PATH, "A PEM file of roots to trust besides the system's"}, \
    {"CERTDIR", FANFOLD_PARAMETER_PATH, "Where certificates are remembered (default: under $XDG_STATE_HOME)"}
/* clang-format on */

struct remote {
    const struct fanfold_attrs *parameters;
    struct watch *watch;
    struct endpoint endpoint;
    struct session *session;
    struct session *side; /* for questions while a document holds up the other */

    /* Optional. Fills in `endpoint` and `options` afresh when work begins. */
    bool (*locate)(struct remote *remote, GError **error);
    bool located;
    cups_option_t *options; /* defaults for each job */
    int option_count;

    ipp_t *attributes; /* as `describe` last found them */
    bool old_version;  /* it speaks only IPP 1.1 */

    /* What was last seen of the job under way. */
    unsigned seen_on;       /* which of the session's connections */
    int64_t incoming_since; /* when it was first seen to wait for its document, or 0 */
    unsigned pages;
    int64_t advanced; /* when `pages` last went up */
};

struct remote *remote_new(const struct fanfold_attrs *parameters, struct watch *watch,
                          GError **error);
void remote_free(void *link);
void remote_rest(void *link);
bool remote_describe(void *link, struct abilities *abilities, GError **error);

/* ---- For the job calls ---- */

bool remote_locate(struct remote *remote, GError **error);

/* A request on behalf of `user`, about the printer or, with an `id`, one of its jobs. */
ipp_t *remote_request(const struct remote *remote, ipp_op_t operation, int id, const char *user);

/* Whether the reply says that the request succeeded. `refusal` is the code for a client error. */
bool remote_accepted(const struct remote *remote, ipp_t *reply, enum fanfold_result refusal,
                     GError **error);

/* The attributes that describe_condition reads, and printer-up-time. */
ipp_t *remote_ask_condition(struct remote *remote, struct session *session, GError **error);
