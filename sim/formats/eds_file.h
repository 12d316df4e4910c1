/* The lines of an EDS or DCF file (CiA 306), by section and key. Neither depends on case. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

#define MAX_EDS_SIZE ((size_t)16 << 20)
#define EDS_HEX_DIGITS "0123456789abcdefABCDEF"

struct eds_entry {
    const char *section; /* without its brackets */
    const char *key;     /* empty for the line that begins the section */
    char *value;
    long line;
};

struct eds_file {
    const char *path;
    char *text;
    size_t count;
    struct eds_entry *entries; /* sorted by section, key and line */
};

/* Close it after a failure too. */
bool eds_file_open(struct eds_file *file, const char *path, struct problem *problem);
void eds_file_close(struct eds_file *file);

/* The last entry with that key that has a value, or NULL. */
const struct eds_entry *eds_find(const struct eds_file *file, const char *section, const char *key);

/* A DCF's ParameterValue in that section, or else its DefaultValue, or NULL. */
const struct eds_entry *eds_find_value(const struct eds_file *file, const char *section);

/* Whether the section describes an object, as [6004] or [1018sub2]. An object has sub-index -1. */
bool eds_parse_section(const char *section, uint16_t *index, int *subindex);

/* Decimal, hexadecimal, or with a leading 0 octal. */
bool eds_parse_number(const char *text, int64_t min, int64_t max, int64_t *value,
                      struct problem *problem);

/* Leaves *value as it is if there is no such entry. A failure names the file and the line. */
bool eds_find_number(const struct eds_file *file, const char *section, const char *key, int64_t max,
                     int64_t *value, struct problem *problem);

/* Puts the entry's place before the problem's text, and returns false. */
bool eds_fail_at(const struct eds_file *file, const struct eds_entry *entry,
                 struct problem *problem);

/* Vendor, product, revision and serial number. Each stays as it is if the file says nothing. */
bool eds_find_identity(const struct eds_file *file, int64_t parts[4], struct problem *problem);
