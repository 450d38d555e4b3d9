/* Taking on a submitter's rights. */
#include "spool/jcl/files/identity.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <sys/fsuid.h>
#include <sys/syscall.h>
#include <unistd.h>

#define NOBODY 65534
#define MOST_GROUPS 1024

/* The thread's own groups, while it acts as another. */
static _Thread_local struct {
    int count;
    gid_t list[MOST_GROUPS];
} own_groups;

static void look_up_groups(struct identity *identity)
{
    struct passwd entry, *found = NULL;
    char buffer[16384];
    int count = MOST_GROUPS;

    if (getpwuid_r(identity->uid, &entry, buffer, sizeof buffer, &found) != 0 || !found)
        return;
    identity->gid = entry.pw_gid;
    g_array_set_size(identity->groups, MOST_GROUPS);
    getgrouplist(entry.pw_name, entry.pw_gid, (gid_t *)(void *)identity->groups->data, &count);
    g_array_set_size(identity->groups, MIN(count, MOST_GROUPS));
}

struct identity *identity_of(const struct caller *caller)
{
    struct identity *identity = g_new(struct identity, 1);
    bool switches = geteuid() == 0 && caller->uid != 0;

    *identity = (struct identity){
        .switches = switches,
        .uid = !switches                      ? geteuid()
               : caller->uid == CALLER_NO_UID ? NOBODY
                                              : caller->uid,
        .gid = switches ? NOBODY : getegid(),
        .groups = g_array_new(false, true, sizeof(gid_t)),
    };
    identity->is_submitter = identity->uid == caller->uid;
    if (switches)
        look_up_groups(identity);
    return identity;
}

void identity_free(struct identity *identity)
{
    g_array_unref(identity->groups);
    g_free(identity);
}

/* The C library's setgroups would change every thread. */
static void set_thread_groups(size_t count, const void *groups)
{
#ifdef SYS_setgroups32
    syscall(SYS_setgroups32, count, groups);
#else
    syscall(SYS_setgroups, count, groups);
#endif
}

const struct identity *identity_enter(const struct identity *identity)
{
    if (identity->switches) {
        own_groups.count = getgroups(MOST_GROUPS, own_groups.list);
        set_thread_groups(identity->groups->len, identity->groups->data);
        setfsgid(identity->gid);
        setfsuid(identity->uid);
    }
    return identity;
}

void identity_leave(const struct identity **identity)
{
    int saved = errno;

    if ((*identity)->switches) {
        setfsuid(geteuid());
        setfsgid(getegid());
        set_thread_groups(MAX(own_groups.count, 0), own_groups.list);
    }
    errno = saved;
}

bool identity_become(const struct identity *identity)
{
    return !identity->switches ||
           (setgroups(identity->groups->len, (gid_t *)(void *)identity->groups->data) == 0 &&
            setgid(identity->gid) == 0 && setuid(identity->uid) == 0);
}
