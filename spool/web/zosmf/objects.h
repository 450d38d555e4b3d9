/* How z/OSMF names, shows and misses a job. */
#pragma once

#include "spool/web/http/call.h"

#define ZOSMF_JOBS "/zosmf/restjobs/jobs"

/* Of category 6. */
enum zosmf_reason {
    REASON_READER_MODE = 1,
    REASON_QUERY_VALUE = 4,
    REASON_UPDATE_REQUEST = 6,
    REASON_RECORD_TOO_LONG = 9,
    REASON_NO_JOB = 10,
    REASON_RECORD_RANGE = 11,
    REASON_NO_FILE = 12,
    REASON_NOT_A_JOB = 13,
    REASON_ENCODING = 14,
};

/* For an error that is set already: makes it a 400 with that reason. Returns false. */
bool zosmf_blame(struct call *call, enum zosmf_reason reason);

/* The job that the path's first two words name, as NAME and ID; or its only word, a correlator. */
struct job *zosmf_find_job(struct call *call, GError **error);

/* The job's URL, and then `rest`. */
char *zosmf_url(const struct call *call, const struct job *job, const char *rest);

/* A new object with the job's id, name and correlator, which every kind of object has. */
JsonObject *zosmf_object(const struct call *call, const struct job *job);
/* With the query's exec-data and step-data. */
JsonObject *zosmf_job_object(const struct call *call, const struct job *job);
