#include "sim/plc/ads_symbol.h"

#include <stdio.h>
#include <string.h>

#include "sim/util/text/unicode.h"

enum {
    TEXTS_OFFSET = 30,
    TYPE_ID_WSTRING = 31
};

static const enum plc_type types_by_id[] = {
    [2] = PLC_I16,  [3] = PLC_I32,  [4] = PLC_F32,     [5] = PLC_F64,
    [16] = PLC_I8,  [17] = PLC_U8,  [18] = PLC_U16,    [19] = PLC_U32,
    [20] = PLC_I64, [21] = PLC_U64, [30] = PLC_STRING, [TYPE_ID_WSTRING] = PLC_STRING,
    [33] = PLC_BOOL};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool ads_symbol_read(const uint8_t *bytes, size_t size, struct ads_symbol *symbol,
                     struct problem *problem)
{
    if (size < TEXTS_OFFSET ||
        size < TEXTS_OFFSET + 1U + get_le16(bytes + 24) + get_le16(bytes + 26)) {
        return fail_bench(problem, "the PLC's description of it is cut short");
    }

    const uint32_t id = get_le32(bytes + 16);
    char type_name[128];

    snprintf(type_name, sizeof type_name, "%.*s", (int)get_le16(bytes + 26),
             (const char *)bytes + TEXTS_OFFSET + get_le16(bytes + 24) + 1);
    *symbol =
        (struct ads_symbol){.type = id < COUNT_OF(types_by_id) ? types_by_id[id] : PLC_TYPE_NONE,
                            .is_wide = id == TYPE_ID_WSTRING,
                            .size = get_le32(bytes + 12)};

    /* An array has the type id of its elements. */
    if (symbol->type == PLC_TYPE_NONE || starts_with(type_name, "ARRAY ") ||
        starts_with(type_name, "ARRAY[") || starts_with(type_name, "POINTER TO ") ||
        starts_with(type_name, "REFERENCE TO ") ||
        (symbol->type != PLC_STRING && symbol->size != plc_type_size(symbol->type))) {
        return fail_usage(problem,
                          "its type is %s, which is no boolean, number or string; name one element "
                          "or member, as in aValues[1] or stAxis.bError",
                          type_name);
    }
    if (symbol->size <= symbol->is_wide || symbol->size > ADS_MAX_VALUE_SIZE) {
        return fail_usage(problem, "its type %s takes %zu bytes, and encsim reads at most %d",
                          type_name, symbol->size, ADS_MAX_VALUE_SIZE);
    }
    return true;
}

static bool wide_string_to_utf8(const uint8_t *bytes, size_t size, char *out)
{
    for (size_t at = 0; out && at + 2 <= size && get_le16(bytes + at) != 0; at += 2) {
        int64_t code = get_le16(bytes + at);

        if (utf16_starts_pair(code) && at + 4 <= size) {
            at += 2;
            code = utf16_join(code, get_le16(bytes + at));
        }
        out = utf8_put(out, code);
    }
    return out != NULL;
}

bool ads_value_read(const struct ads_symbol *symbol, const uint8_t *bytes, struct plc_value *value,
                    struct problem *problem)
{
    if (symbol->type != PLC_STRING) {
        *value = plc_value_from_bits(symbol->type, get_le(bytes, symbol->size));
        return true;
    }

    char text[3 * ADS_MAX_VALUE_SIZE + 1] = "";

    if (symbol->is_wide ? !wide_string_to_utf8(bytes, symbol->size, text)
                        : !windows_1252_to_utf8(memcpy(text, bytes, symbol->size))) {
        return fail_bench(problem, "its text is not valid %s",
                          symbol->is_wide ? "UTF-16" : "Windows-1252");
    }
    return plc_value_parse(text, PLC_STRING, value, problem);
}

/* Takes one character off valid UTF-8. */
static uint32_t take_code(const char **text)
{
    const uint8_t lead = (uint8_t) * (*text)++;
    const int more = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code = more ? lead & (0x3FU >> more) : lead;

    for (int i = 0; i < more; i++) {
        code = code << 6 | ((uint8_t) * (*text)++ & 0x3FU);
    }
    return code;
}

/* 0 if Windows-1252 lacks the character. */
static uint8_t windows_1252_byte(uint32_t code)
{
    for (unsigned byte = 1; byte <= UINT8_MAX; byte++) {
        char text[UTF8_LONGEST] = {(char)byte};

        if (windows_1252_to_utf8(text) && take_code(&(const char *){text}) == code) {
            return (uint8_t)byte;
        }
    }
    return 0;
}

bool ads_value_write(const struct ads_symbol *symbol, const struct plc_value *value, uint8_t *bytes,
                     struct problem *problem)
{
    if (symbol->type != PLC_STRING) {
        put_le(bytes, plc_value_bits(value), symbol->size);
        return true;
    }

    const size_t unit_size = symbol->is_wide ? 2 : 1;
    uint8_t encoded[ADS_MAX_VALUE_SIZE] = {0};
    uint8_t *out = encoded;

    for (const char *text = value->text; *text;) {
        const uint32_t code = take_code(&text);

        if (!symbol->is_wide) {
            *out = windows_1252_byte(code);
            if (*out++ == 0) {
                return fail_usage(problem, "a STRING cannot hold the character U+%04X", code);
            }
        } else if (code > UINT16_MAX) {
            out = put_le(out, 0xD800 + ((code - 0x10000) >> 10), 2);
            out = put_le(out, 0xDC00 + (code & 0x3FF), 2);
        } else {
            out = put_le(out, code, 2);
        }
    }
    if ((size_t)(out - encoded) + unit_size > symbol->size) {
        return fail_usage(problem, "the string holds at most %zu characters",
                          symbol->size / unit_size - 1);
    }
    memcpy(bytes, encoded, symbol->size);
    return true;
}
