/* SIGHUP is the manual's MODIFY, and SIGTERM or SIGINT its STOP. Each waits for the job's end. */
#include "tools/fanfold/writer/loop.h"

#include "tools/fanfold/writer/criteria.h"

#include <poll.h>

static volatile sig_atomic_t is_stopping, is_modified;

struct state {
    struct fanfold_filter filter;
    bool is_idle;    /* it has no criteria, or its job is gone */
    bool has_worked; /* the server has answered it */
    bool is_cut_off;
};

static void note_signal(int number)
{
    if (number == SIGHUP)
        is_modified = true;
    else
        is_stopping = true;
}

/* A second request to stop ends the writer at once. */
static void catch_signals(bool modifiable)
{
    const struct sigaction stop = {.sa_handler = note_signal,
                                   .sa_flags = SA_RESTART | SA_RESETHAND};

    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);
    if (modifiable)
        sigaction(SIGHUP, &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART},
                  NULL);
    signal(SIGPIPE, SIG_IGN);
}

/* Signals are blocked from the test of their flags to the wait, so that none is missed. */
static void await(int fd, const struct timespec *timeout)
{
    sigset_t all, before;

    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    if (!is_stopping && !is_modified)
        ppoll(&(struct pollfd){fd, POLLIN}, 1, timeout, &before);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static bool choose(const struct loop *loop, struct state *state)
{
    g_autoptr(GError) error = NULL;

    is_modified = false;
    if (!criteria_read(&state->filter, &loop->options, loop->selection, &error)) {
        command_say("%s", error->message);
        return false;
    }

    g_autofree char *text = criteria_describe(&state->filter);
    state->is_idle = !*text;
    if (state->is_idle)
        command_say("%s has no criteria, and so takes nothing", loop->work.name);
    else if (!loop->once)
        command_say("%s takes %s", loop->work.name, text);
    return true;
}

/* One job, or one wait. FANFOLD_END when there is no more to do. */
static enum fanfold_result step(struct loop *loop, struct state *state, GError **error)
{
    g_autoptr(GError) failure = NULL;
    const enum fanfold_result result =
        state->is_idle ? FANFOLD_PENDING : work_next(&loop->work, &state->filter, &failure);

    if (result == FANFOLD_NO_SERVER && state->has_worked && !loop->once) {
        if (!state->is_cut_off)
            command_say("the server has gone; waiting for it");
        state->is_cut_off = true;
        work_disconnect(&loop->work);
        await(-1, &(struct timespec){.tv_sec = 1});
        return FANFOLD_OK;
    }
    if (result == FANFOLD_NOT_FOUND && (state->has_worked || loop->selection)) {
        state->is_idle = true;
        return loop->selection ? FANFOLD_OK : FANFOLD_END;
    }
    if (failure) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return result;
    }
    state->has_worked = true;
    state->is_cut_off = false;
    if (result == FANFOLD_PENDING && loop->once)
        return FANFOLD_END;
    if (result == FANFOLD_PENDING)
        await(state->is_idle ? -1 : work_fd(&loop->work), NULL);
    return FANFOLD_OK;
}

int loop_run(struct loop *loop)
{
    struct state state = {.filter.size = sizeof state.filter};
    g_autoptr(GError) error = NULL;

    loop->work.is_stopping = &is_stopping;
    catch_signals(loop->selection);
    if (!choose(loop, &state))
        return EXIT_FAILED;
    while (!is_stopping && step(loop, &state, &error) == FANFOLD_OK)
        if (is_modified && !choose(loop, &state))
            command_say("the selection stays as it was");
    work_disconnect(&loop->work);
    filter_clear(&state.filter);
    if (error)
        return command_failed("%s", error->message);
    return loop->once && loop->work.held ? EXIT_FAILED : EXIT_DONE;
}
