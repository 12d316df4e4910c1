/* A symbol as a TwinCAT PLC describes it, and its value in the PLC's memory. No I/O. */
#pragma once

#include "sim/plc/value.h"

#define ADS_MAX_VALUE_SIZE 1024

struct ads_symbol {
    enum plc_type type;
    bool is_wide; /* a WSTRING */
    size_t size;  /* from 1 to ADS_MAX_VALUE_SIZE */
};

/* Fails for an array, a structure or a pointer, and for bytes that are no description. */
bool ads_symbol_read(const uint8_t *bytes, size_t size, struct ads_symbol *symbol,
                     struct problem *problem);

/* `bytes` has the symbol's size. Only a string can fail. */
bool ads_value_read(const struct ads_symbol *symbol, const uint8_t *bytes, struct plc_value *value,
                    struct problem *problem);
bool ads_value_write(const struct ads_symbol *symbol, const struct plc_value *value, uint8_t *bytes,
                     struct problem *problem);
