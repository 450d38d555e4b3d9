/* Who gets in: the checks of a request's Host, origin and credentials. */
#pragma once

#include "spool/web/http/call.h"

/* Refuses a name that is not this server's, which is how DNS rebinding looks, and a request that
 * another site's page has made. */
bool guard_check_source(struct call *call, const struct route *route, GError **error);

/* Sets the call's caller, or fails with status 401. `route` may be NULL. */
bool guard_identify(struct call *call, const struct route *route, GError **error);

/* Gives the browser the cookie that opens the console's files, or takes it away. */
void guard_set_cookie(struct call *call, bool signed_in);
