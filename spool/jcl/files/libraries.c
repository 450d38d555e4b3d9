/* Finds procedures and INCLUDE groups. */
#include "spool/jcl/files/libraries.h"

#include "lib/io.h"
#include "spool/jcl/files/beneath.h"
#include "spool/jcl/files/records.h"

#include <errno.h>
#include <fcntl.h>

#define MOST_MEMBER_BYTES ((size_t)4 * 1024 * 1024)

static const char rdr_procedure[] = "//IEFPROC  EXEC PGM=IEBEDIT\n"
                                    "//SYSUT1   DD DDNAME=IEFRDER\n"
                                    "//IEFRDER  DD DSN=NULLFILE,DISP=OLD\n"
                                    "//SYSUT2   DD SYSOUT=(A,INTRDR)\n"
                                    "//SYSPRINT DD SYSOUT=A\n"
                                    "//SYSIN    DD DUMMY\n";

struct member_text {
    const struct codepage *codepage;
    GString *line, *all;
};

static bool begin_member(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    ((struct member_text *)context)->codepage = records_codepage(attrs);
    return true;
}

static bool add_line(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct member_text *member = context;

    records_decode(member->codepage, data, length, member->line);
    g_string_append_c(g_string_append(member->all, member->line->str), '\n');
    return member->all->len <= MOST_MEMBER_BYTES ||
           fail(error, FANFOLD_LIMIT, "the member is larger than the limit of 4 MiB");
}

static char *read_member(int fd, const char *name, GError **error)
{
    static const struct input_sink sink = {begin_member, add_line};
    g_autoptr(GString) line = g_string_new(NULL);
    g_autoptr(GString) all = g_string_new(NULL);
    struct member_text member = {NULL, line, all};
    g_autoptr(Records) records = records_new(name, NULL, &sink, &member);

    return records_file(records, fd, error) ? g_strdup(all->str) : NULL;
}

/* Tries NAME and name, each bare and with the usual endings. With no `library`, the folder is the
 * administrator's own, where links may be followed. */
static int open_member(const char *folder, const char *library, const char *name)
{
    static const char *const endings[] = {"", ".jcl", ".JCL", ".proc", ".prc"};
    g_autofree char *lower = g_ascii_strdown(name, -1);
    int fd = -1;

    errno = ENOENT;
    for (size_t i = 0; fd < 0 && errno == ENOENT && i < 2 * G_N_ELEMENTS(endings); i++) {
        g_autofree char *path = g_strconcat(library ? library : folder, "/", i % 2 ? lower : name,
                                            endings[i / 2], NULL);
        fd = library ? beneath_open(folder, path, O_RDONLY) : open(path, O_RDONLY | O_CLOEXEC);
    }
    return fd;
}

static int search_jcllib(const struct jcl_settings *settings, const struct identity *identity,
                         const char *const *jcllib, const char *name, const char **library)
{
    ACT_AS(identity);
    int fd = -1;

    errno = ENOENT;
    for (; settings->datasets && jcllib && *jcllib && fd < 0 && errno == ENOENT; jcllib++)
        fd = open_member(settings->datasets, *library = *jcllib, name);
    return fd;
}

char *libraries_read(const struct jcl_settings *settings, const struct identity *identity,
                     const char *const *jcllib, const char *proclib, const char *name,
                     char **library, GError **error)
{
    const char *place = NULL;
    autoclose int fd = search_jcllib(settings, identity, jcllib, name, &place);

    if (!proclib || !g_hash_table_contains(settings->proclibs, proclib))
        proclib = "PROC00";
    for (char **folder = g_hash_table_lookup(settings->proclibs, proclib);
         folder && *folder && fd < 0 && errno == ENOENT; folder++) {
        place = proclib;
        fd = open_member(*folder, NULL, name);
    }

    if (fd >= 0) {
        *library = g_strdup(place);
        return read_member(fd, name, error);
    }
    if (errno != ENOENT) {
        beneath_fail(error, place);
    } else if (g_str_equal(name, "RDR")) {
        *library = g_strdup("SYS1.PROCLIB");
        return g_strdup(rdr_procedure);
    } else {
        error_set(error, FANFOLD_NOT_FOUND,
                  "define it earlier in the job, or put it in a library of JCLLIB or of the "
                  "server's PROCLIB; a program is PGM=%s",
                  name);
    }
    return NULL;
}
