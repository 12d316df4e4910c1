/* The variables of a PLC: how they are named, their types and their values. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

#define PLC_NAME_SIZE 256
#define PLC_TEXT_SIZE 256

enum plc_type {
    PLC_TYPE_NONE,
    PLC_BOOL,
    PLC_I8,
    PLC_I16,
    PLC_I32,
    PLC_I64,
    PLC_U8,
    PLC_U16,
    PLC_U32,
    PLC_U64,
    PLC_F32,
    PLC_F64,
    PLC_STRING
};

/* "bool", "i8" to "u64", "f32", "f64" and "string": the name of type N is at N - 1. Ends with NULL.
 */
extern const char *const plc_type_names[];

enum plc_word_order {
    PLC_WORDS_NOT_GIVEN,
    PLC_HIGH_WORD_FIRST,
    PLC_LOW_WORD_FIRST
};

struct plc_variable {
    char name[PLC_NAME_SIZE];
    /* For Modbus registers only, which have no type of their own. The default is u16. */
    enum plc_type type;
    enum plc_word_order word_order;
};

struct plc_value {
    enum plc_type type;
    union {
        bool boolean;
        int64_t integer;          /* PLC_I8 to PLC_I64 */
        uint64_t natural;         /* PLC_U8 to PLC_U64 */
        double real;              /* can be NaN or infinite */
        char text[PLC_TEXT_SIZE]; /* UTF-8 */
    };
};

static inline bool plc_type_is_signed(enum plc_type type)
{
    return type >= PLC_I8 && type <= PLC_I64;
}

static inline bool plc_type_is_unsigned(enum plc_type type)
{
    return type >= PLC_U8 && type <= PLC_U64;
}

static inline bool plc_type_is_real(enum plc_type type)
{
    return type == PLC_F32 || type == PLC_F64;
}

const char *plc_type_name(enum plc_type type);

/* PLC_TYPE_NONE for a name that is not in plc_type_names. */
enum plc_type plc_type_named(const char *name);

/* In bytes; 0 for a string. */
size_t plc_type_size(enum plc_type type);

/* Takes true, false, 1 and 0 for a boolean, and decimal, 0x and 16# for an integer. A number that
 * the type cannot hold is an error. An f32 is rounded as the PLC would round it. */
bool plc_value_parse(const char *text, enum plc_type type, struct plc_value *value,
                     struct problem *problem);

/* As plc_value_parse() reads it. PLC_TEXT_SIZE is always enough. */
void plc_value_format(const struct plc_value *value, char *text, size_t size);

/* NaN equals NaN here. Values of different types are not equal. */
bool plc_value_equals(const struct plc_value *one, const struct plc_value *other);

/* Exact for every integer. A boolean gives 0 or 1, and a string NaN. */
long double plc_value_number(const struct plc_value *value);

/* Between a boolean or a number and its bits in the PLC's memory. */
struct plc_value plc_value_from_bits(enum plc_type type, uint64_t bits);
uint64_t plc_value_bits(const struct plc_value *value);
