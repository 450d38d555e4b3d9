/* Routines for `fanfold writer`: one numbers the lines, and one makes a separator page.
 *
 *     cc -shared -fPIC writer-routine.c $(pkg-config --cflags --libs fanfold) -o numbers.so
 *     fanfold writer --class X --dir out --routine numbers.so --separator-routine numbers.so */
#include <fanfold/writer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static enum fanfold_result put_numbered(const struct fanfold_writer_call *call,
                                        const struct fanfold_record *record)
{
    const char *text = record->data; /* it starts with its ASA control */
    char *line = malloc(record->length + 32);

    if (!line)
        return fanfold_fail(FANFOLD_LIMIT, "out of memory");

    const size_t used = (size_t)snprintf(line, 32, "%6llu ", (unsigned long long)record->number);
    memcpy(line + used, text + 1, record->length - 1);

    const enum fanfold_result result = call->put(call, text[0], line, used + record->length - 1);
    free(line);
    return result;
}

enum fanfold_result fanfold_writer_output(const struct fanfold_writer_call *call)
{
    const struct fanfold_record *record;
    enum fanfold_result result = FANFOLD_OK;

    if (strcmp(call->dataset->ddname, "JESJCL") == 0) /* it has its numbers */
        return call->copy(call);
    while (result == FANFOLD_OK &&
           (result = fanfold_browse_get(call->input, &record)) == FANFOLD_OK)
        result = put_numbered(call, record);
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

enum fanfold_result fanfold_writer_separator(const struct fanfold_writer_call *call)
{
    enum fanfold_result result = FANFOLD_OK;

    for (unsigned line = 1; line <= FANFOLD_WRITER_BLOCK_LINES && result == FANFOLD_OK; line++) {
        const char *text = call->block_line(call, call->job->id, line);

        result = call->put(call, line == 1 ? '1' : ' ', text, strlen(text));
    }
    return result;
}
