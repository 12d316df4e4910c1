#include "sim/plc/ads_symbol.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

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

static size_t unit_size(const struct ads_symbol *symbol)
{
    return symbol->is_wide ? 2 : 1;
}

static const char *encoding(const struct ads_symbol *symbol)
{
    return symbol->is_wide ? "UTF-16LE" : "Windows-1252";
}

/* Returns an errno value: E2BIG, EILSEQ, or ENOSYS if the system lacks the converter. */
static int convert(const char *from, const void *in, size_t size, const char *to, void *out,
                   size_t room)
{
    iconv_t converter = iconv_open(to, from);

    if ((intptr_t)converter == -1) {
        return ENOSYS;
    }

    const bool ok = iconv(converter, &(char *){(char *)in}, &size, &(char *){out}, &room) == 0;
    const int error = ok ? 0 : errno == E2BIG ? E2BIG : EILSEQ;

    iconv_close(converter);
    return error;
}

static bool fail_without_converter(const struct ads_symbol *symbol, struct problem *problem)
{
    return fail_bench(problem, "this system's iconv cannot convert %s", encoding(symbol));
}

bool ads_value_read(const struct ads_symbol *symbol, const uint8_t *bytes, struct plc_value *value,
                    struct problem *problem)
{
    const size_t unit = unit_size(symbol);
    size_t size = 0;

    if (symbol->type != PLC_STRING) {
        *value = plc_value_from_bits(symbol->type, get_le(bytes, symbol->size));
        return true;
    }
    while (size + unit <= symbol->size && get_le(bytes + size, unit) != 0) {
        size += unit;
    }
    value->type = PLC_STRING;
    memset(value->text, 0, sizeof value->text);

    switch (convert(encoding(symbol), bytes, size, "UTF-8", value->text, PLC_TEXT_SIZE - 1)) {
    case 0:
        return true;
    case E2BIG:
        return fail_bench(problem, "its text is longer than %d bytes", PLC_TEXT_SIZE - 1);
    case EILSEQ:
        return fail_bench(problem, "its text is not valid %s", encoding(symbol));
    default:
        return fail_without_converter(symbol, problem);
    }
}

bool ads_value_write(const struct ads_symbol *symbol, const struct plc_value *value, uint8_t *bytes,
                     struct problem *problem)
{
    const size_t room = symbol->size - unit_size(symbol);

    if (symbol->type != PLC_STRING) {
        put_le(bytes, plc_value_bits(value), symbol->size);
        return true;
    }
    memset(bytes, 0, symbol->size);

    switch (convert("UTF-8", value->text, strlen(value->text), encoding(symbol), bytes, room)) {
    case 0:
        return true;
    case E2BIG:
        return fail_usage(problem, "the string holds at most %zu characters",
                          room / unit_size(symbol));
    case EILSEQ:
        return fail_usage(problem, "the text has a character that %s lacks", encoding(symbol));
    default:
        return fail_without_converter(symbol, problem);
    }
}
