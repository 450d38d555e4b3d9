#include "spool/store/schema.h"

#define ACCOUNTING_COLUMNS                                                                         \
    "ended INTEGER, started INTEGER, submitted INTEGER, job_id TEXT, job_name TEXT, owner TEXT,"   \
    "  account TEXT, printer TEXT, driver TEXT, class TEXT, output_group TEXT, dest TEXT,"         \
    "  forms TEXT, fcb TEXT, ucs TEXT, chars TEXT, flash TEXT, step TEXT, ddname TEXT,"            \
    "  dsname TEXT, outcome TEXT, copies INTEGER, records INTEGER, pages INTEGER,"                 \
    "  sheets INTEGER, continued INTEGER"

/* Times are microseconds since 1970, attributes are as in lib/attrs.h, and states and kinds are
 * the values of the enums in spool/queue. Keys are never used twice. */
const char schema_sql[] =
    "CREATE TABLE spool (id TEXT NOT NULL, last_job INTEGER NOT NULL);"
    "INSERT INTO spool VALUES (lower(hex(randomblob(8))), 0);"

    /* `datasets` and `groups` count those ever made, to number them. */
    "CREATE TABLE jobs (key INTEGER PRIMARY KEY AUTOINCREMENT, number INTEGER UNIQUE NOT NULL,"
    "  type INTEGER, name TEXT, owner TEXT, origin TEXT, tag TEXT, class INTEGER,"
    "  priority INTEGER, state INTEGER, recovery INTEGER, held INTEGER,"
    "  abnormal INTEGER DEFAULT 0, retcode TEXT, submitted INTEGER, started INTEGER,"
    "  ended INTEGER DEFAULT 0, nonce INTEGER, attrs TEXT, size INTEGER DEFAULT 0,"
    "  datasets INTEGER DEFAULT 0, groups INTEGER DEFAULT 0);"
    "CREATE INDEX jobs_not_ended ON jobs (key) WHERE state < 2;"
    "CREATE INDEX jobs_of_syslog ON jobs (key) WHERE origin = 'syslog';"
    "CREATE INDEX jobs_by_tag ON jobs (tag) WHERE tag IS NOT NULL;"

    "CREATE TABLE datasets (key INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL,"
    "  number INTEGER, segment INTEGER, sysout INTEGER, open INTEGER DEFAULT 1,"
    "  incomplete INTEGER DEFAULT 0, records INTEGER DEFAULT 0, bytes INTEGER DEFAULT 0,"
    "  pages INTEGER DEFAULT 0, created INTEGER, attrs TEXT);"
    "CREATE INDEX datasets_by_job ON datasets (job);"

    "CREATE TABLE outputs (key INTEGER PRIMARY KEY AUTOINCREMENT, dataset INTEGER NOT NULL,"
    "  grp INTEGER DEFAULT 0, done INTEGER DEFAULT 0, attrs TEXT, checkpoint BLOB);"
    "CREATE INDEX outputs_by_dataset ON outputs (dataset);"
    "CREATE INDEX outputs_by_group ON outputs (grp);"

    /* `setup` is what the outputs share, joined by '|'. `rank` is 255 less the priority, and
     * `attempt` counts the fresh starts. */
    "CREATE TABLE groups (key INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL, id TEXT,"
    "  attempt INTEGER DEFAULT 1, setup TEXT, disposition INTEGER, hold INTEGER DEFAULT 0,"
    "  reason TEXT, job_held INTEGER, rank INTEGER, records INTEGER DEFAULT 0,"
    "  pages INTEGER DEFAULT 0, created INTEGER, selected_by TEXT, begun_on TEXT,"
    "  crashes INTEGER DEFAULT 0, doomed INTEGER DEFAULT 0);"
    "CREATE INDEX groups_by_job ON groups (job);"
    "CREATE INDEX groups_begun ON groups (begun_on) WHERE begun_on IS NOT NULL;"
    "CREATE INDEX groups_ready ON groups (setup, rank) WHERE disposition < 2 AND hold = 0"
    "  AND job_held = 0 AND selected_by IS NULL;"

    /* See spool/jcl/jobs/catalogue.h. Members are the procedures that a job was converted with. */
    "CREATE TABLE jcl_jobs (job INTEGER PRIMARY KEY, phase INTEGER, correlator TEXT, notify TEXT,"
    "  generation INTEGER, deck TEXT, first_line INTEGER, class INTEGER, msgclass INTEGER,"
    "  passed TEXT, system TEXT);"
    "CREATE INDEX jcl_jobs_by_correlator ON jcl_jobs (correlator);"
    "CREATE INDEX jcl_jobs_unconverted ON jcl_jobs (job) WHERE phase = 0;"
    "CREATE INDEX jobs_waiting ON jobs (class, priority DESC) WHERE state = 0 AND held = 0;"
    "CREATE TABLE jcl_members (job INTEGER, name TEXT, library TEXT, text TEXT,"
    "  PRIMARY KEY (job, name));"
    "CREATE TABLE jcl_steps (job INTEGER, number INTEGER, name TEXT, procstep TEXT, program TEXT,"
    "  completion TEXT, started INTEGER, ended INTEGER, PRIMARY KEY (job, number)) WITHOUT ROWID;"
    "CREATE TRIGGER jcl_job_gone AFTER DELETE ON jobs WHEN old.origin = 'jcl' BEGIN"
    "  DELETE FROM jcl_jobs WHERE job = old.key; DELETE FROM jcl_members WHERE job = old.key;"
    "  DELETE FROM jcl_steps WHERE job = old.key; END;"

    /* HTTP tokens, by their SHA-256. */
    "CREATE TABLE credentials (hash TEXT PRIMARY KEY, user TEXT, label TEXT, created INTEGER,"
    "  expires INTEGER) WITHOUT ROWID;"

    /* See spool/devices/standing.h and amendments.h. */
    "CREATE TABLE printers (name TEXT PRIMARY KEY, drained INTEGER, halted INTEGER,"
    "  repeats INTEGER, forms TEXT, fcb TEXT, ucs TEXT, flash TEXT, burst INTEGER) WITHOUT ROWID;"
    "CREATE TABLE amendments (statement TEXT, keyword TEXT, value TEXT,"
    "  PRIMARY KEY (statement, keyword)) WITHOUT ROWID;"

    /* A type 6 record for each data set printed. Until then a draft, under its output's key, has
     * the counts of the last checkpoint. */
    "CREATE TABLE accounting (key INTEGER PRIMARY KEY AUTOINCREMENT, " ACCOUNTING_COLUMNS ");"
    "CREATE TABLE accounting_drafts (key INTEGER PRIMARY KEY, " ACCOUNTING_COLUMNS ");"
    "CREATE INDEX accounting_by_time ON accounting (ended);";
