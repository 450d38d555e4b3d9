/* The tables of routes, by the file that answers them. */
#pragma once

#include "spool/web/http/call.h"

extern const struct route page_routes[], metrics_routes[];

/* The console's own API. */
extern const struct route console_routes[], queue_routes[], text_routes[], preview_routes[],
    upload_routes[], usage_routes[];

extern const struct route zosmf_info_routes[], zosmf_console_routes[], zosmf_job_routes[],
    zosmf_file_routes[], zosmf_submit_routes[];

/* What a browser gets for the console when it is not signed in. */
bool page_answer_sign_in(struct call *call, GError **error);
