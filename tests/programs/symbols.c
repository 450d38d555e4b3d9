/* Drives the symbol service and the internal reader, and prints what each call gave. */
#include <fanfold/reader.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TASK FANFOLD_SYMBOL_TASK
#define STEP FANFOLD_SYMBOL_STEP

static _Thread_local struct fanfold_symbol_feedback feedback;

static void report(const char *what, enum fanfold_symbol_return code)
{
    printf("%s: %d/%d\n", what, code, feedback.reason);
}

static enum fanfold_symbol_return create(const char *name, const char *value, unsigned options)
{
    return fanfold_symbols_create(&(struct fanfold_symbol){name, value}, 1, options, &feedback);
}

static void show(const char *what, const char *pattern, unsigned options)
{
    fanfold_symbols_extract(&pattern, 1, options, NULL, 0, &feedback);

    size_t size = feedback.area_size;
    struct fanfold_symbol_table *table = malloc(size);
    enum fanfold_symbol_return code =
        fanfold_symbols_extract(&pattern, 1, options, table, size, &feedback);
    printf("%s: %d/%d", what, code, feedback.reason);
    for (size_t i = 0; i < table->count; i++) {
        const struct fanfold_symbol *symbol = &table->symbols[i];
        if (strlen(symbol->value) > 100)
            printf(" %s=(%zu)", symbol->name, strlen(symbol->value));
        else
            printf(" %s=%s", symbol->name, symbol->value);
    }
    putchar('\n');
    free(table);
}

static void *other_task(void *unused)
{
    show("other task", "A*", 0);
    return NULL;
}

static void try_levels(void)
{
    pthread_t thread;

    create("A", "step", STEP);
    create("A", "task", TASK);
    create("A_LONG_NAME", "long", STEP);
    show("own task", "A*", 0);
    pthread_create(&thread, NULL, other_task, NULL);
    pthread_join(thread, NULL);
    show("no JCL", "A*", FANFOLD_SYMBOL_NO_JCL);
    show("JCL rules", "A*", FANFOLD_SYMBOL_JCL_RULES);

    report("duplicate", create("A", "again", TASK));
    report("replace", create("A", "again", TASK | FANFOLD_SYMBOL_REPLACE));
    report("update", fanfold_symbols_update((struct fanfold_symbol[]){{"A", "new"}, {"AJCL", "x"}},
                                            2, &feedback));
    printf("update index: %zu\n", feedback.index);
    show("updated", "A       ", 0);
    report("delete", fanfold_symbols_delete((const char *[]){"?"}, 1, &feedback));
    show("deleted", "A", 0);
    report("clear", fanfold_symbols_clear(TASK | STEP, &feedback));
    show("cleared", "A*", FANFOLD_SYMBOL_NO_JCL);
}

static void try_faults(void)
{
    static char value[5001];
    struct fanfold_symbol_table small;

    memset(value, 'V', sizeof value - 1);
    report("both levels", create("B", "", TASK | STEP));
    report("no level", fanfold_symbols_clear(0, &feedback));
    report("bad name", create("1b", "", TASK));
    report("no table", fanfold_symbols_create(NULL, 0, TASK, &feedback));
    report("system", create("SYSTEM", "", TASK));
    report("special", create("SYS_LASTJOBID", "", TASK));
    report("user data", create("SYS_CORR_USRDATA", "A B", TASK));
    report("notify", create("SYS_JOB_NOTIFY", value, TASK));
    report("long pattern",
           fanfold_symbols_delete((const char *[]){"ABCDEFGHIJKLMNOPQ"}, 1, &feedback));
    report("long value", create("BIG", value, TASK));
    show("cut", "BIG", 0);
    report("small area",
           fanfold_symbols_extract((const char *[]){"BIG"}, 1, 0, &small, sizeof small, &feedback));
}

static void put(struct fanfold_reader *reader, const char *card)
{
    if (fanfold_reader_put(reader, card, strlen(card)) != FANFOLD_OK)
        printf("put: %s\n", fanfold_error_message());
}

static void ended(void *context, const struct fanfold_submission *job)
{
    printf("%s: %s\n", job->job_name, job->retcode);
}

static void try_reader(struct fanfold *client)
{
    struct fanfold_reader_options options = {sizeof options, .symlist = "CODE", .ended = ended};
    struct fanfold_reader *reader;
    static char too_long[40000];
    char id[9];

    if (fanfold_reader_open(client, &options, &reader) != FANFOLD_OK)
        exit(1);
    create("CODE", "1", TASK);
    put(reader, "//FIRST JOB UJOBCORR=FROM_JCL");
    put(reader, "// EXEC PGM=RC,PARM=&CODE");
    create("CODE", "2", TASK | FANFOLD_SYMBOL_REPLACE);
    put(reader, "//SECOND JOB UJOBCORR=FROM_JCL");
    show("first correlator", "SYS_CORR_LASTJOB", 0);
    put(reader, "// EXEC PGM=RC,PARM=&CODE");
    create("CODE", "3", TASK | FANFOLD_SYMBOL_REPLACE);
    create("SYS_CORR_USRDATA", "FROM_SYMBOL", STEP);
    fanfold_reader_end_job(reader, id);
    printf("id: %s\n", id);
    show("last id", "SYS_LASTJOBID", 0);
    show("second correlator", "SYS_CORR_LASTJOB", 0);
    printf("no job: %d\n", fanfold_reader_end_job(reader, id) == FANFOLD_END);

    create("CODE", "too long for JCL\n", TASK | FANFOLD_SYMBOL_REPLACE);
    put(reader, "//THIRD JOB");
    put(reader, "// EXEC PGM=IEFBR14");
    put(reader, "//FAILS JOB");
    fanfold_reader_put(reader, too_long, sizeof too_long);
    show("after a failure", "SYS_LASTJOBID", 0);
    fanfold_reader_wait(reader);
    fanfold_reader_close(reader);
}

int main(void)
{
    struct fanfold *client;

    if (fanfold_connect(NULL, &client) != FANFOLD_OK)
        return 1;
    try_levels();
    try_faults();
    try_reader(client);
    fanfold_disconnect(client);
    return 0;
}
