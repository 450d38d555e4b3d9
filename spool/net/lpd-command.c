#include "spool/net/lpd-command.h"

#include "spool/net/lpd-receive.h"

enum command {
    PRINT_WAITING = 1,
    RECEIVE_JOB = 2,
    SHORT_STATUS = 3,
    LONG_STATUS = 4,
    REMOVE_JOBS = 5,
};

static GStrv split_words(const char *text)
{
    GStrv words = g_strsplit_set(text, " \t", 0);
    size_t count = 0;

    for (char **word = words; *word; word++) {
        if (**word)
            words[count++] = *word;
        else
            g_free(*word);
    }
    words[count] = NULL;
    return words;
}

bool lpd_command_serve(struct lpd_peer *peer, GError **error)
{
    g_autofree char *line = lpd_peer_read_line(peer, error);
    if (!line)
        return !*error;

    g_auto(GStrv) words = split_words(line[0] ? line + 1 : "");

    if (line[0] < PRINT_WAITING || line[0] > REMOVE_JOBS || !words[0] ||
        (line[0] == REMOVE_JOBS && !words[1]))
        return fail(error, FANFOLD_PROTOCOL, "that is no LPD command");

    g_autoptr(LpdQueue) queue = lpd_queue_find(peer, words[0], error);
    if (!queue)
        return false;
    if (line[0] == RECEIVE_JOB)
        return lpd_receive(peer, queue, error);
    if (line[0] == REMOVE_JOBS)
        lpd_queue_remove(peer, queue, words[1], words + 2);
    else if (line[0] == PRINT_WAITING)
        lpd_peer_write(peer, "", 1);
    else
        lpd_queue_list(peer, queue, words + 1, line[0] == LONG_STATUS);
    return true;
}
