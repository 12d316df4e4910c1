/* A variable on Modbus, such as holding:100, and its value in registers. */
#pragma once

#include "sim/plc/value.h"

#define MODBUS_MAX_WORDS 4

enum modbus_table {
    MODBUS_COILS,
    MODBUS_DISCRETE_INPUTS,
    MODBUS_HOLDING,
    MODBUS_INPUTS
};

struct modbus_address {
    enum modbus_table table;
    int first, count;
    enum plc_type type;
    bool low_word_first;
};

bool modbus_address_parse(const struct plc_variable *variable, struct modbus_address *address,
                          struct problem *problem);

struct plc_value modbus_value_from_words(const struct modbus_address *address,
                                         const uint16_t *words);
void modbus_value_to_words(const struct modbus_address *address, const struct plc_value *value,
                           uint16_t *words);
