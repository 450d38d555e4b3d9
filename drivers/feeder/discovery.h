/* For a plugin's `discover`. */
#pragma once

typedef void (*discovery_found)(void *context, const char *keywords, const char *description);

/* Gives `found` the URI as an operand of a PRTn statement. */
void discovery_add(discovery_found found, void *context, const char *uri, const char *description);
