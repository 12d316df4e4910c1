#include "sim/formats/eds_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/quantity.h"
#include "sim/util/text/text_file.h"

static int compare_names(const struct eds_entry *a, const struct eds_entry *b)
{
    const int by_section = strcasecmp(a->section, b->section);

    return by_section ? by_section : strcasecmp(a->key, b->key);
}

static int compare_entries(const void *a, const void *b)
{
    const int by_name = compare_names(a, b);

    return by_name
               ? by_name
               : (int)(((const struct eds_entry *)a)->line - ((const struct eds_entry *)b)->line);
}

/* The file's words appear in messages, in which they must not control the terminal. */
static char *clean(char *text)
{
    text = text_trim(text);
    for (char *at = text; *at; at++) {
        *at = iscntrl((unsigned char)*at) ? '?' : *at;
    }
    return text;
}

/* `entry` holds the previous one. Returns whether the line is a section's name, or has a value. */
static bool parse_line(char *line, struct eds_entry *entry)
{
    line[strcspn(line, ";")] = '\0';
    line = text_trim(line);

    char *equals = strchr(line, '=');

    if (equals) {
        *equals = '\0';
        entry->key = clean(line);
        entry->value = clean(equals + 1);
        return *entry->key && *entry->value;
    }
    if (*line != '[') {
        return false;
    }
    line[strcspn(line, "]")] = '\0';
    entry->section = clean(line + 1);
    entry->key = "";
    entry->value = NULL;
    return true;
}

static bool append(struct eds_file *file, const struct eds_entry *entry)
{
    if ((file->count & (file->count - 1)) == 0) { /* the capacity is a power of two */
        struct eds_entry *entries =
            realloc(file->entries, (file->count ? 2 * file->count : 1) * sizeof *entries);

        if (!entries) {
            return false;
        }
        file->entries = entries;
    }
    file->entries[file->count++] = *entry;
    return true;
}

bool eds_file_open(struct eds_file *file, const char *path, struct problem *problem)
{
    struct eds_entry entry = {.section = ""};

    *file =
        (struct eds_file){.path = path, .text = text_file_read_whole(path, MAX_EDS_SIZE, problem)};
    for (char *rest = file->text; rest;) {
        entry.line++;
        if (parse_line(strsep(&rest, "\n"), &entry) && !append(file, &entry)) {
            return fail_bench(problem, "out of memory");
        }
    }
    if (file->entries) {
        qsort(file->entries, file->count, sizeof *file->entries, compare_entries);
    }
    return file->text != NULL;
}

void eds_file_close(struct eds_file *file)
{
    free(file->entries);
    free(file->text);
}

const struct eds_entry *eds_find(const struct eds_file *file, const char *section, const char *key)
{
    const struct eds_entry wanted = {.section = section, .key = key};
    size_t after = 0;

    for (size_t end = file->count; after < end;) {
        const size_t middle = (after + end) / 2;

        if (compare_names(&file->entries[middle], &wanted) <= 0) {
            after = middle + 1;
        } else {
            end = middle;
        }
    }
    return after > 0 && compare_names(&file->entries[after - 1], &wanted) == 0
               ? &file->entries[after - 1]
               : NULL;
}

const struct eds_entry *eds_find_value(const struct eds_file *file, const char *section)
{
    const struct eds_entry *configured = eds_find(file, section, "ParameterValue");

    return configured ? configured : eds_find(file, section, "DefaultValue");
}

bool eds_parse_section(const char *section, uint16_t *index, int *subindex)
{
    const char *rest = section + strspn(section, EDS_HEX_DIGITS);
    const bool is_sub = strncasecmp(rest, "sub", 3) == 0;
    const size_t digits = is_sub ? strspn(rest + 3, EDS_HEX_DIGITS) : 0;

    if (rest != section + 4 || (*rest && (digits < 1 || digits > 2 || rest[3 + digits]))) {
        return false;
    }
    *index = (uint16_t)strtoul(section, NULL, 16);
    *subindex = is_sub ? (int)strtoul(rest + 3, NULL, 16) : -1;
    return *index >= 0x1000;
}

bool eds_parse_number(const char *text, int64_t min, int64_t max, int64_t *value,
                      struct problem *problem)
{
    if (text[0] == '0' && text[strspn(text, "01234567")] == '\0') {
        errno = 0;

        const int64_t octal = strtoll(text, NULL, 8);

        if (errno == 0 && octal <= max) {
            *value = octal;
            return true;
        }
    }
    return parse_integer(text, min, max, value, problem);
}

bool eds_fail_at(const struct eds_file *file, const struct eds_entry *entry,
                 struct problem *problem)
{
    if (*entry->key) {
        fail_within(problem, "%s", entry->key);
    }
    return fail_at_line(problem, file->path, entry->line);
}

bool eds_find_number(const struct eds_file *file, const char *section, const char *key, int64_t max,
                     int64_t *value, struct problem *problem)
{
    const struct eds_entry *entry = eds_find(file, section, key);

    return !entry || eds_parse_number(entry->value, 0, max, value, problem) ||
           eds_fail_at(file, entry, problem);
}

/* The object's value overrides DeviceInfo, because the device answers with it. */
bool eds_find_identity(const struct eds_file *file, int64_t parts[4], struct problem *problem)
{
    static const char *const sections[] = {"1018sub1", "1018sub2", "1018sub3"};
    static const char *const keys[] = {"VendorNumber", "ProductNumber", "RevisionNumber"};
    struct problem ignored;

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        int64_t in_object = -1, configured = 0;

        if (!eds_find_number(file, "DeviceInfo", keys[i], UINT32_MAX, &parts[i], problem) ||
            !eds_find_number(file, sections[i], "DefaultValue", UINT32_MAX, &in_object, problem)) {
            return false;
        }
        eds_find_number(file, sections[i], "ParameterValue", UINT32_MAX, &configured, &ignored);
        in_object = configured > 0 ? configured : in_object;
        parts[i] = in_object > 0 ? in_object : max_i64(parts[i], in_object);
    }
    eds_find_number(file, "1018sub4", "ParameterValue", UINT32_MAX, &parts[3], &ignored);
    return true;
}
