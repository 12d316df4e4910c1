/* Parses a command line, and prints its help, from a table of options. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/util/problem.h"

struct option;

/* One option as the user gave it. `field` points to its member of `target`. */
struct argument {
    const struct option *option;
    void *target, *field;
    const char *value;
    struct problem *problem;
};

/* The names of the rows that take the words without a dash, and the words after "--". The field of
 * the second is a `char **`, and it needs no parser. */
#define OPERAND ""
#define TRAILING_WORDS "--"

/* A table ends with a row without a name. A later row of the same name only adds help. */
struct option {
    const char *name;
    const char *value_name; /* for the help; NULL for a flag */
    bool (*parse)(const struct argument *argument);
    size_t offset;
    unsigned commands; /* in a table that commands share, a bit for each; else 0 */
    const char *help;  /* NULL hides the row */
    int64_t min, max;  /* for option_integer and option_time */
    bool once;         /* a second use is an error, as it always is for option_text */
    const char *needs; /* the name of an option that must be given too */
};

struct syntax {
    const struct option *options;
    unsigned command;   /* selects rows of a shared table */
    bool allows_dashes; /* an operand may start with one dash, and a value with two */
};

/* The owner frees `list`. */
struct word_list {
    size_t count;
    const char **list;
};

/* Parsers for a field of type bool, const char *, struct word_list, int64_t and int64_t (ns). */
bool option_flag(const struct argument *argument);
bool option_text(const struct argument *argument);
bool option_append(const struct argument *argument);
bool option_integer(const struct argument *argument);
bool option_time(const struct argument *argument);

/* words[0] is the command's name. Texts in `target` then point into `words`. */
bool syntax_parse(const struct syntax *syntax, void *target, int count, char **words,
                  struct problem *problem);
void syntax_print_help(const struct syntax *syntax);
