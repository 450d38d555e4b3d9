/* A request that has passed the guards, as its handler sees it. Handlers run on workers. */
#pragma once

#include "lib/wire.h"
#include "spool/access.h"
#include "spool/web/http/exchange.h"
#include "spool/web/http/site.h"

#include <json-glib/json-glib.h>

#define PLAIN_TEXT "text/plain; charset=utf-8"

struct call {
    const struct site *site;
    struct server *server;
    struct exchange *exchange;
    struct caller *caller; /* NULL on an open route */
    char *token_hash;
    GPtrArray *words;  /* the parts of the path that stand for the route's '*'s */
    GHashTable *query; /* names to values */

    /* A handler that fails may set these. */
    unsigned status; /* if the error's code does not tell it */
    int reason;      /* z/OSMF's */
};

enum route_flags {
    ROUTE_OPEN = 1 << 0, /* it needs no credentials */
    ROUTE_PAGE = 1 << 1, /* a file of the console, which the sign-in cookie opens */
};

struct route {
    const char *method; /* NULL ends a table */
    const char *path;   /* a '*' stands for one part */
    /* It answers, or fails; the error then becomes the answer. */
    bool (*handle)(struct call *call, GError **error);
    unsigned flags;
};

const char *call_word(const struct call *call, unsigned index);
/* A value of the query; NULL if it is absent or empty. */
const char *call_text(const struct call *call, const char *name);
/* Leaves `*number` as it is if the query does not have it. */
bool call_number(const struct call *call, const char *name, long least, long most, long *number,
                 GError **error);

/* The URL that has this path, as the client names the server. */
char *call_url(const struct call *call, const char *path);

/* The body, as a JSON object. */
JsonObject *call_read_json(struct call *call, GError **error);
/* Its member, if that is a text; else NULL. */
const char *json_text_of(JsonObject *object, const char *name);

/* Adds the message's texts and numbers to a new object. */
JsonObject *json_from_message(const struct message *message);

/* Each answers, takes over the value, and is true. */
bool call_answer(struct call *call, unsigned status, JsonObject *object);
bool call_answer_list(struct call *call, JsonArray *array);

/* The job with this id, which the caller must be allowed to know of. */
struct job *call_find_job(const struct call *call, const char *id, GError **error);
/* The job's data sets that the caller may read. */
GPtrArray *call_datasets(const struct call *call, const struct job *job, GError **error);
/* The one with this number, which the caller must be allowed to read. */
struct dataset *call_find_dataset(const struct call *call, const struct job *job,
                                  const char *number, GError **error);

/* Runs an operator command as the caller, and adds the lines of its reply to `lines`. */
bool call_command(const struct call *call, const char *command, GPtrArray *lines, GError **error);
