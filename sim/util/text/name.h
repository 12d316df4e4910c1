/* The names of devices and shafts. They also name files, so they are plain. */
#pragma once

#include <string.h>

#include "models/device/config.h"
#include "sim/util/problem.h"

/* This leaves room for a number after the name. */
#define LONGEST_NAME 48

static inline bool parse_name(const char *text, char name[NAME_SIZE], struct problem *problem)
{
    const size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.");

    if (length == 0 || length > LONGEST_NAME || text[length] != '\0' || *text == '.') {
        return fail_usage(problem, "'%s' cannot be a name; use 1 to %d letters, digits, - and _",
                          text, LONGEST_NAME);
    }
    memcpy(name, text, length + 1);
    return true;
}
