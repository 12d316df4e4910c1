#include "sim/formats/eds_value.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/text_file.h"

#define NODE_ID "$NODEID"

enum {
    WRITABLE_TEXT_SIZE = 32,
    DOMAIN = 0x0F
};

void eds_set_type(struct described_object *object, int64_t data_type)
{
    /* Times, and the integers of 40 to 56 bits. */
    static const uint8_t odd_sizes[] = {[0x0C] = 6, 6, [0x12] = 5, 6, 7, [0x18] = 5, 6, 7};

    object->type = (enum od_type)data_type;
    object->bits = data_type < OD_BIT1 ? od_type_bits(object->type) : 0;
    if (object->bits == 0) {
        object->type = data_type == OD_TEXT || data_type == DOMAIN ? OD_TEXT : OD_OCTETS;
        object->bits = (size_t)data_type < COUNT_OF(odd_sizes) ? 8U * odd_sizes[data_type] : 0;
    }
}

/* Removes "$NODEID" and its plus sign, before or after the number. */
static char *without_node_id(char *text, bool *found)
{
    char *name = strcasestr(text, NODE_ID);
    char *plus = strchr(text, '+');

    *found = name != NULL;
    if (name) {
        memset(name, ' ', strlen(NODE_ID));
        *(plus ? plus : name) = plus ? ' ' : '0';
    }
    return text_trim(text);
}

/* A signed number may be written as its bits, as in 0xFFFF for -1. */
bool eds_parse_value(const struct described_object *object, const char *text, int64_t *value,
                     bool *adds_node_id, struct problem *problem)
{
    const unsigned spare = 64 - (object->type == OD_BOOL ? 8 : object->bits);
    const bool is_signed = od_is_signed(&(struct od_row){.type = object->type});
    char copy[80];
    char *end = NULL;

    if (strlen(text) >= sizeof copy) {
        return fail_usage(problem, "that is too long for a number");
    }
    text = without_node_id(memcpy(copy, text, strlen(text) + 1), adds_node_id);
    errno = 0;
    *value = (int64_t)strtoull(text, &end, 0);
    if ((spare > 0 || errno != 0 || *end || end == text) &&
        !eds_parse_number(text, INT64_MIN >> spare,
                          spare ? (int64_t)(UINT64_MAX >> spare) : INT64_MAX, value, problem)) {
        return false;
    }

    const uint64_t high = (uint64_t)*value << spare;

    *value = is_signed ? (int64_t)high >> spare : (int64_t)(high >> spare);
    return true;
}

static bool parse_real(const struct described_object *object, const char *text, int64_t *bits,
                       struct problem *problem)
{
    char *end = NULL;
    const double wide = strtod(text, &end);
    const float narrow = strtof(text, NULL);

    if (*end) {
        return fail_usage(problem, "'%.40s' is not a number", text);
    }
    if (object->type == OD_REAL32) {
        memcpy(bits, &narrow, sizeof narrow);
    } else {
        memcpy(bits, &wide, sizeof wide);
    }
    return true;
}

static bool parse_number_bytes(struct described_object *object, const char *text, uint8_t *bytes,
                               struct problem *problem)
{
    const bool is_real = od_is_real(&(struct od_row){.type = object->type});
    int64_t value = 0;
    const bool ok = is_real && strncasecmp(text, "0x", 2) != 0
                        ? parse_real(object, text, &value, problem)
                        : eds_parse_value(object, text, &value, &object->adds_node_id, problem);

    put_le(bytes, (uint64_t)value, sizeof value);
    object->initial_size = sizeof value;
    return ok;
}

/* Pairs of hex digits. Files also hold texts here, which are kept as they are. */
static size_t parse_octets(const char *text, uint8_t *bytes)
{
    const char *digits = text + (strncasecmp(text, "0x", 2) == 0 ? 2 : 0);
    size_t size = 0;

    while (size < OD_MAX_VALUE_SIZE && isxdigit((unsigned char)digits[0]) &&
           isxdigit((unsigned char)digits[1])) {
        bytes[size++] = (uint8_t)strtoul((char[]){digits[0], digits[1], '\0'}, NULL, 16);
        digits += 2 + (digits[2] == ' ');
    }
    return *digits && size < OD_MAX_VALUE_SIZE ? 0 : size;
}

static void parse_string(struct described_object *object, const char *text, uint8_t *bytes)
{
    const size_t least =
        object->type == OD_TEXT && object->access != OD_RO ? WRITABLE_TEXT_SIZE : 1;
    size_t size = object->type == OD_OCTETS ? parse_octets(text, bytes) : 0;

    if (size == 0) {
        size = strnlen(text, OD_MAX_VALUE_SIZE);
        memcpy(bytes, text, size);
    }
    object->initial_size = size;
    object->bits = 8 * (unsigned)(size > least ? size : least);
}

bool eds_set_value(struct slave_description *description, struct described_object *object,
                   const struct eds_entry *entry, struct problem *problem)
{
    uint8_t bytes[OD_MAX_VALUE_SIZE];

    if (object->bits == 0) {
        parse_string(object, entry ? entry->value : "", bytes);
    } else if (!entry) {
        return true;
    } else if (!parse_number_bytes(object, entry->value, bytes, problem)) {
        return false;
    }
    object->initial = description_keep(description, bytes, object->initial_size);
    return object->initial || fail_bench(problem, "out of memory");
}
