#include "spool/net/lpd-file.h"

#include <inttypes.h>
#include <string.h>

/* How long after a lone zero byte a sender is taken to be waiting for its answer. */
#define ANSWER_AWAITED 500000

static bool is_round(uint64_t count)
{
    return count % 1000000 == 0 || count % (1U << 26) == 0;
}

/* A close before a true count is a broken transfer, so only counts that are plainly made up end
 * at the close: 99999999, 2147483647, 4000000000, 125899906843000. */
bool lpd_count_is_open(uint64_t count)
{
    return count == 0 || count >= 100000000000 ||
           (count >= 99999999 && (is_round(count + 1) || (count >= 1000000000 && is_round(count))));
}

/* The zero after a file. A sender that closes instead has still sent all of it. */
static bool receive_closing(struct lpd_peer *peer, uint64_t count, GError **error)
{
    const uint8_t *data;
    ssize_t size = lpd_peer_peek(peer, &data, error);

    if (size > 0 && data[0] != 0)
        return fail(error, FANFOLD_PROTOCOL, "a file goes on past its count of %" PRIu64 " bytes",
                    count);
    if (size > 0)
        lpd_peer_skip(peer, 1);
    return size >= 0;
}

static bool receive_counted(struct lpd_peer *peer, uint64_t count, lpd_file_sink *sink,
                            void *context, GError **error)
{
    for (uint64_t done = 0; done < count;) {
        const uint8_t *data;
        ssize_t size = lpd_peer_peek(peer, &data, error);
        if (size == 0)
            return fail(error, FANFOLD_PROTOCOL,
                        "the connection closed after %" PRIu64 " of a file's %" PRIu64 " bytes",
                        done, count);
        if (size < 0 || !sink(context, data, MIN((uint64_t)size, count - done), error))
            return false;
        lpd_peer_skip(peer, MIN((uint64_t)size, count - done));
        done += size;
    }
    return receive_closing(peer, count, error);
}

/* A zero that is the last byte and the only one is the protocol's, not the file's. So is one that
 * stands where a count runs out. */
static bool receive_open(struct lpd_peer *peer, uint64_t count, lpd_file_sink *sink, void *context,
                         GError **error)
{
    bool binary = false;

    for (uint64_t left = count ?: UINT64_MAX; left > 0;) {
        const uint8_t *data;
        ssize_t size = lpd_peer_peek(peer, &data, error);
        if (size <= 0)
            return size == 0;
        if (size == 1 && data[0] == 0 && !binary && !lpd_peer_has_more(peer, ANSWER_AWAITED))
            break;

        size_t taken = MIN((uint64_t)size - (size > 1 && data[size - 1] == 0), left);
        binary = binary || memchr(data, 0, taken);
        if (!sink(context, data, taken, error))
            return false;
        lpd_peer_skip(peer, taken);
        left -= taken;
    }
    return receive_closing(peer, count, error);
}

bool lpd_file_receive(struct lpd_peer *peer, uint64_t count, lpd_file_sink *sink, void *context,
                      GError **error)
{
    return (lpd_count_is_open(count) ? receive_open : receive_counted)(peer, count, sink, context,
                                                                       error);
}
