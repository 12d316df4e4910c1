#include "sim/formats/log_line.h"

#include <stdlib.h>
#include <string.h>

char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, LOG_BLANKS);
    char *end = word + strcspn(word, LOG_BLANKS);

    *rest = end + (*end != '\0');
    *end = '\0';
    return word;
}

bool skip_word(char **rest, const char *word)
{
    char *start = *rest + strspn(*rest, LOG_BLANKS);
    const size_t length = strlen(word);
    const bool found = strncasecmp(start, word, length) == 0 && strchr(LOG_BLANKS, start[length]);

    *rest = found ? start + length : *rest;
    return found;
}

bool is_hex(const char *word, size_t length)
{
    return strlen(word) == length && strspn(word, LOG_HEX_DIGITS) == length;
}

bool read_log_number(const char *word, int base, uint32_t max, uint32_t *number)
{
    const unsigned long value = strtoul(word, NULL, base);

    *number = (uint32_t)value;
    return *word && !word[strspn(word, base == 16 ? LOG_HEX_DIGITS : LOG_DIGITS)] && value <= max;
}

bool read_log_time(const char *word, int64_t unit_ns, int64_t *time_ns)
{
    const bool is_negative = *word == '-';
    char *at = NULL;

    word += is_negative;
    if (strspn(word, LOG_DIGITS) == 0) {
        return false;
    }

    const int64_t whole = strtoll(word, &at, 10);

    if (whole >= MAX_STAMP_NS / unit_ns) {
        return false;
    }
    *time_ns = whole * unit_ns;
    at += *at == '.' || *at == ',';
    for (unit_ns /= 10; *at >= '0' && *at <= '9'; unit_ns /= 10) {
        *time_ns += (*at++ - '0') * unit_ns;
    }
    *time_ns = is_negative ? -*time_ns : *time_ns;
    return *at == '\0';
}

bool read_log_bytes(char **rest, int base, struct co_frame *can)
{
    for (size_t i = 0; i < can->size; i++) {
        const char *word = next_word(rest);
        uint32_t byte = 0;

        if (!read_log_number(word, base, UINT8_MAX, &byte) || (base == 16 && strlen(word) != 2)) {
            return false;
        }
        can->data[i] = (uint8_t)byte;
    }
    return true;
}
