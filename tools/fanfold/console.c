/* fanfold console: one operator command, or a session with line editing and the live log. */
#include "tools/fanfold/commands.h"

#include "lib/text-file.h"
#include "tools/fanfold/words.h"

#include <errno.h>
#include <fanfold/events.h>
#include <histedit.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HISTORY_LINES 1000
#define MOST_LINE_BYTES 65536
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define ERASE_LINE "\r\033[K"

struct console {
    struct fanfold *client;
    struct fanfold_listener *log;
    EditLine *editor; /* NULL if there is no terminal */
    char **script;    /* the lines still to come, if the input is a file */
    bool lost;        /* the server has gone */
};

static void show_reply(void *context, const char *text)
{
    *(bool *)context = true;
    puts(text);
}

static int give(struct console *console, const char *line)
{
    g_autofree char *translated = words_translate(line);
    bool replied = false;
    enum fanfold_result result =
        fanfold_command(console->client, translated ?: line, show_reply, &replied);

    fflush(stdout);
    console->lost |= result == FANFOLD_NO_SERVER;
    /* Whoever sees the reply need not be told twice. */
    if (result != FANFOLD_OK && replied && isatty(STDOUT_FILENO))
        return EXIT_FAILED;
    return command_result(result);
}

static void show_event(FILE *stream, const struct fanfold_event *event)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(event->time / G_USEC_PER_SEC);
    g_autofree char *clock = time ? g_date_time_format(time, "%T") : NULL;

    if (event->kind == FANFOLD_EVENT_MISSED)
        fprintf(stream, "(%" PRIu64 " lines missed; SYSLOG has them)\n", event->missed);
    else
        fprintf(stream, "%s %-8s %s\n", clock ?: "", event->job_id ?: "", event->text ?: "");
}

/* The lines go above the one that is being typed. */
static void show_log(struct console *console)
{
    FILE *stream = console->editor ? stdout : stderr;
    const struct fanfold_event *event;
    enum fanfold_result result = fanfold_listener_next(console->log, 0, &event);

    if (console->editor)
        fputs(ERASE_LINE, stream);
    if (result == FANFOLD_OK)
        show_event(stream, event);
    fflush(stream);
    console->lost = result != FANFOLD_OK && result != FANFOLD_PENDING;
    if (console->lost)
        command_say("the server has stopped");
    else if (console->editor)
        el_set(console->editor, EL_REFRESH);
}

/* Shows the log until a byte is typed. False at the end of the input. */
static bool read_byte(struct console *console, char *byte)
{
    struct pollfd sources[] = {{STDIN_FILENO, POLLIN}, {fanfold_listener_fd(console->log), POLLIN}};

    while (!console->lost) {
        if (poll(sources, G_N_ELEMENTS(sources), -1) < 0) {
            if (errno == EINTR)
                continue;
            return false;
        }
        if (sources[0].revents)
            return read(STDIN_FILENO, byte, 1) == 1;
        show_log(console);
    }
    return false;
}

static int read_character(EditLine *editor, wchar_t *character)
{
    struct console *console;
    mbstate_t state = {0};
    char byte;

    el_get(editor, EL_CLIENTDATA, &console);
    while (read_byte(console, &byte)) {
        size_t length = mbrtowc(character, &byte, 1, &state);

        if (length == (size_t)-1)
            state = (mbstate_t){0};
        else if (length != (size_t)-2)
            return 1;
    }
    return 0;
}

static char *read_line(struct console *console)
{
    int length;
    char byte = 0;

    if (console->script)
        return g_strdup(*console->script++);
    if (console->editor)
        return g_strdup(el_gets(console->editor, &length));

    g_autoptr(GString) line = g_string_new(NULL);
    while (byte != '\n' && byte != '\r' && read_byte(console, &byte))
        if (line->len < MOST_LINE_BYTES)
            g_string_append_c(line, byte);
    if (line->len == 0)
        return NULL;
    return g_strdup(line->str + (g_str_has_prefix(line->str, BYTE_ORDER_MARK) ? 3 : 0));
}

/* `past` is NULL if there is no terminal. */
static int converse(struct console *console, History *past, const char *past_file)
{
    int status = EXIT_DONE;
    HistEvent event;

    while (!console->lost) {
        g_autofree char *line = read_line(console);

        if (!line || g_ascii_strcasecmp(g_strstrip(line), "quit") == 0 ||
            g_ascii_strcasecmp(line, "exit") == 0)
            break;
        if (!*line || g_str_has_prefix(line, "/*"))
            continue;
        if (past) {
            history(past, &event, H_ENTER, line);
            history(past, &event, H_SAVE, past_file);
        }
        status |= give(console, line);
    }
    /* A slip at the keyboard is no failure of the session. */
    return console->lost ? EXIT_FAILED : past ? EXIT_DONE : status;
}

static int obey_file(struct console *console)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = text_file_lines("/dev/stdin", &error);

    console->script = lines;
    return lines ? converse(console, NULL, NULL) : command_failed("%s", error->message);
}

static const char *prompt(EditLine *editor)
{
    return "fanfold> ";
}

static int converse_on_terminal(struct console *console)
{
    g_autofree char *folder = g_build_filename(g_get_user_state_dir(), "fanfold", NULL);
    g_autofree char *past_file = g_build_filename(folder, "console-history", NULL);
    History *past = history_init();
    HistEvent event;

    g_mkdir_with_parents(folder, 0700);
    history(past, &event, H_SETSIZE, HISTORY_LINES);
    history(past, &event, H_SETUNIQUE, 1);
    history(past, &event, H_LOAD, past_file);

    console->editor = el_init("fanfold", stdin, stdout, stderr);
    el_set(console->editor, EL_EDITOR, "emacs");
    el_set(console->editor, EL_PROMPT, prompt);
    el_set(console->editor, EL_HIST, history, past);
    el_set(console->editor, EL_SIGNAL, 1);
    el_set(console->editor, EL_CLIENTDATA, console);
    el_wset(console->editor, EL_GETCFN, read_character);
    el_source(console->editor, NULL);

    puts("$HELP lists the commands. Ctrl-D or quit leaves.");
    int status = converse(console, past, past_file);
    putchar('\n');
    el_end(console->editor);
    history_end(past);
    return status;
}

int console_run(const struct command *command, int argc, char **argv)
{
    const struct command_syntax syntax = {
        .details = "Put the command in single quotes, such as '$D PRT1'; '$HELP' lists them.\n"
                   "With none, commands are read from standard input, and the log is shown.",
        .most = -1,
    };
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;

    g_autoptr(Fanfold) client = command_connect();
    struct console console = {client};
    if (!client)
        return EXIT_FAILED;
    if (*operands) {
        g_autofree char *line = g_strjoinv(" ", operands);

        return give(&console, line);
    }

    struct stat input;
    if (fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode))
        return obey_file(&console);

    enum fanfold_result result = fanfold_listener_open(client, FANFOLD_LISTEN_LOG, &console.log);
    if (result != FANFOLD_OK)
        return command_result(result);

    int status = isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) ? converse_on_terminal(&console)
                                                               : converse(&console, NULL, NULL);
    fanfold_listener_close(console.log);
    return status;
}
