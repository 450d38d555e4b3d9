/* The five commands of RFC 1179. */
#pragma once

#include "spool/net/lpd-peer.h"

/* Reads the connection's one command, if it has any, and does it. The caller sends a refusal. */
bool lpd_command_serve(struct lpd_peer *peer, GError **error);
