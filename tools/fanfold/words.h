/* Operator commands in plain words. */
#pragma once

/* The command that a line such as "back PRT1 5" stands for, or NULL. Free it. */
char *words_translate(const char *line);
