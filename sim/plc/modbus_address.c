#include "sim/plc/modbus_address.h"

#include <stdlib.h>
#include <string.h>

static bool parse_name(const char *name, struct modbus_address *address)
{
    static const char *const prefixes[] = {"coil:", "discrete:", "holding:", "input:"};

    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0) {
            const char *digits = name + strlen(prefixes[i]);
            const unsigned long number = strtoul(digits, NULL, 10);

            address->table = (enum modbus_table)i;
            address->first = (uint16_t)number;
            return *digits && !digits[strspn(digits, "0123456789")] && number <= UINT16_MAX;
        }
    }
    return false;
}

bool modbus_address_parse(const struct plc_variable *variable, struct modbus_address *address,
                          struct problem *problem)
{
    const char *name = variable->name;

    *address = (struct modbus_address){
        .count = 1, .type = PLC_BOOL, .low_word_first = variable->word_order == PLC_LOW_WORD_FIRST};
    if (!parse_name(name, address)) {
        return fail_usage(problem,
                          "'%s' is no Modbus variable; write coil:N, discrete:N, holding:N or "
                          "input:N, with N from 0 to 65535",
                          name);
    }
    if (address->table == MODBUS_COILS || address->table == MODBUS_DISCRETE_INPUTS) {
        return (variable->type <= PLC_BOOL && variable->word_order == PLC_WORDS_NOT_GIVEN) ||
               fail_usage(problem, "%s is one bit; type and word-order are for registers", name);
    }
    address->type = variable->type == PLC_TYPE_NONE ? PLC_U16 : variable->type;
    address->count = (int)plc_type_size(address->type) / 2;
    if (address->count == 0) {
        return fail_usage(problem,
                          "%s: a register has 16 bits, so its type is i16, u16, i32, u32, i64, "
                          "u64, f32 or f64, not %s",
                          name, plc_type_name(address->type));
    }
    return address->first + address->count - 1 <= UINT16_MAX ||
           fail_usage(problem, "%s: the type %s needs %d registers, and the last one is 65535",
                      name, plc_type_name(address->type), address->count);
}

static int shift_of_word(const struct modbus_address *address, int word)
{
    return 16 * (address->low_word_first ? word : address->count - 1 - word);
}

struct plc_value modbus_value_from_words(const struct modbus_address *address,
                                         const uint16_t *words)
{
    uint64_t bits = 0;

    for (int i = 0; i < address->count; i++) {
        bits |= (uint64_t)words[i] << shift_of_word(address, i);
    }
    return plc_value_from_bits(address->type, bits);
}

void modbus_value_to_words(const struct modbus_address *address, const struct plc_value *value,
                           uint16_t *words)
{
    for (int i = 0; i < address->count; i++) {
        words[i] = (uint16_t)(plc_value_bits(value) >> shift_of_word(address, i));
    }
}
