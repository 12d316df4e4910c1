/* The object dictionary (CiA 301), shared by CoE and CANopen.
 *
 * A device merges constant tables of rows into one sorted copy, and then adjusts defaults and
 * limits to its variant. Only od_add allocates. */
#pragma once

#include "protocols/base/basics.h"
#include "protocols/od/abort.h"

#define OD_MAX_ROWS 16384
#define OD_MAX_VALUE_SIZE 255
#define OD_ADDRESS(index, subindex) ((uint32_t)(index) << 8 | (uint32_t)(subindex))

/* The values are CiA 301's data type numbers. */
enum od_type {
    OD_BOOL = 1,
    OD_I8 = 2,
    OD_I16 = 3,
    OD_I32 = 4,
    OD_U8 = 5,
    OD_U16 = 6,
    OD_U32 = 7,
    OD_REAL32 = 8, /* od_get and od_set handle the bits of a REAL */
    OD_TEXT = 9,
    OD_OCTETS = 0x0A,
    OD_I24 = 0x10,
    OD_REAL64 = 0x11,
    OD_I64 = 0x15,
    OD_U24 = 0x16,
    OD_U64 = 0x1B,
    OD_BIT1 = 0x30, /* BITn is OD_BIT1 + n - 1 */
    OD_BIT8 = 0x37,
};

enum od_state {
    OD_PREOP = 1,
    OD_SAFEOP = 2,
    OD_OP = 4
};

/* States that allow reading, then those that allow writing, as SDO Information packs them. */
#define OD_WRITE_IN(states) (7 | (states) << 3)
enum od_access {
    OD_HIDDEN = 0, /* stored, but not visible to a master */
    OD_RO = OD_WRITE_IN(0),
    OD_RW = OD_WRITE_IN(OD_PREOP | OD_SAFEOP | OD_OP),
    OD_RW_PREOP = OD_WRITE_IN(OD_PREOP),
    OD_RW_PREOP_OP = OD_WRITE_IN(OD_PREOP | OD_OP),
};

enum od_flag {
    OD_MAPPABLE = 1,
    OD_STORED = 2,
    OD_ASSUMED = 4,              /* the default is not documented */
    OD_BY_NODE = 8,              /* the default is a constant plus the node-ID */
    OD_COUNTED = 16,             /* has no data beyond the count in sub-index 0 */
    OD_USER_SET = 32,            /* the user chose the default, so the model keeps it */
    OD_LSS_GROUP = 64,           /* stored with the node-ID and bit rate, not by its index */
    OD_DEPENDENT = 128,          /* which values are valid depends on another object */
    OD_RX_MAPPABLE = 256,        /* into an output PDO; OD_MAPPABLE is for inputs */
    OD_SETTABLE = 512,           /* a plain value: the user may set it even if a master cannot */
    OD_STORED_IF_CHANGED = 1024, /* with OD_STORED: its default takes no room in the store */
};

enum od_shape {
    OD_VAR,
    OD_ARRAY,
    OD_RECORD
};

struct od_row;

struct od_write {
    const struct od_row *row;
    int64_t value, previous; /* of a number */
    int64_t now_ns;
};

struct od_row {
    uint16_t index;
    uint8_t subindex;
    uint16_t flags;
    enum od_type type;
    enum od_access access;
    enum od_shape shape;         /* at sub-index 0, whose name is then the object's */
    uint16_t offset, field_size; /* the owner's field; without one, the row reads as its default */
    uint32_t link;               /* address of the row that holds the value, or 0 */
    const char *name;
    int64_t initial;
    const char *text; /* the value of an OD_TEXT; with a field, its initial bytes or NULL */
    int64_t min, max; /* both 0: the type's range */

    /* Called after a master's value is in the field. An abort restores the previous value. */
    enum od_abort (*written)(void *owner, const struct od_write *write);
    void *owner; /* set by od_add */
};

#define OD_ROW(index_, subindex_, name_, type_, ...)                                               \
    {                                                                                              \
        .index = (index_), .subindex = (subindex_), .name = (name_), .type = (type_),              \
        .access = __VA_ARGS__                                                                      \
    }

/* Sub-index 0 of an array or record of fixed length. */
#define OD_HEAD(index_, name_, shape_, highest)                                                    \
    OD_ROW(index_, 0, name_, OD_U8, OD_RO, .shape = (shape_), .initial = (highest))

#define OD_FIELD(owner_type, member)                                                               \
    .offset = offsetof(owner_type, member), .field_size = sizeof(((owner_type *)0)->member)

/* Starts zeroed. Visible rows come first, by address; hidden ones follow. od_add invalidates
 * pointers to rows. */
struct od {
    size_t count, count_with_hidden;
    struct od_row *rows;
    const char *error; /* the first error while it was built, or NULL */
    uint32_t error_address;
    struct od_row dummy;
};

/* Adds rows, at their index plus index_shift, whose fields and hooks belong to `owner`. Returns
 * false at the first bad row. The error is kept, so one od_check at the end is enough. */
bool od_add(struct od *od, const struct od_row *rows, size_t count, void *owner,
            unsigned index_shift);

/* Call after the last od_add. If it returns false, see `error`, and do not use the dictionary. */
bool od_check(struct od *od);

/* Sets `error` unless it is set, and returns false. */
bool od_fail(struct od *od, unsigned index, unsigned subindex, const char *error);
void od_free(struct od *od);

/* The visible row at that address, or NULL. */
const struct od_row *od_find(const struct od *od, unsigned index, unsigned subindex);

/* The abort code for an address that od_find did not find. */
enum od_abort od_missing_abort_code(const struct od *od, unsigned index);

/* A row for the model to adjust. If it is missing, sets `error` and returns a dummy. */
struct od_row *od_edit(struct od *od, unsigned index, unsigned subindex);
void od_set_default(struct od *od, unsigned index, unsigned subindex, int64_t value);
void od_set_default_text(struct od *od, unsigned index, unsigned subindex, const char *text);

/* The row that holds the value: the link's target, or the row itself. */
const struct od_row *od_resolve_link(const struct od *od, const struct od_row *row);

/* The number of rows of the object that starts at `head`. */
size_t od_object_rows(const struct od *od, const struct od_row *head);

const char *od_type_name(enum od_type type);

/* The size of a number of that type. 0 for a text, octets or an unknown type. */
unsigned od_type_bits(enum od_type type);

/* Where the owner holds the value, little-endian, if the row has a field_size. */
static inline uint8_t *od_field(const struct od_row *row)
{
    return (uint8_t *)row->owner + row->offset;
}

static inline bool od_is_number(const struct od_row *row)
{
    return row->type != OD_TEXT && row->type != OD_OCTETS;
}

static inline bool od_is_writable(const struct od_row *row)
{
    return row->access > OD_RO;
}

static inline bool od_is_signed(const struct od_row *row)
{
    const uint64_t types = 1U << OD_I8 | 1U << OD_I16 | 1U << OD_I24 | 1U << OD_I32 | 1U << OD_I64;

    return types >> row->type & 1;
}

static inline bool od_is_real(const struct od_row *row)
{
    return row->type == OD_REAL32 || row->type == OD_REAL64;
}

static inline bool od_is_settable(const struct od_row *row)
{
    return od_is_writable(row) || row->flags & OD_SETTABLE;
}

/* A value that the device measures or computes has no default. */
static inline bool od_is_live(const struct od_row *row)
{
    return !od_is_settable(row) && row->field_size > 0;
}

size_t od_size(const struct od *od, const struct od_row *row);
size_t od_bit_size(const struct od *od, const struct od_row *row);

/* The row's limits, or its type's where it has none. */
void od_limits(const struct od_row *row, int64_t *min, int64_t *max);

/* Access by the device: no checks and no hooks. */
int64_t od_get(const struct od *od, const struct od_row *row);
void od_set(const struct od *od, const struct od_row *row, int64_t value);
int64_t od_number(const struct od *od, unsigned index, unsigned subindex); /* 0 if absent */
size_t od_get_bytes(const struct od *od, const struct od_row *row, uint8_t *data);
void od_set_bytes(const struct od *od, const struct od_row *row, const uint8_t *data);

/* Resets every writable, stored or settable row to its default. */
void od_reset(const struct od *od);
void od_reset_row(const struct od *od, const struct od_row *row);

/* Access by a master. `data` of od_read holds OD_MAX_VALUE_SIZE bytes. */
enum od_abort od_read(const struct od *od, const struct od_row *row, uint8_t *data, size_t *size);
enum od_abort od_write(const struct od *od, const struct od_row *row, enum od_state state,
                       const uint8_t *data, size_t size, int64_t now_ns);

/* The same for a number, in any state. It also takes a row with OD_SETTABLE. */
enum od_abort od_write_number(const struct od *od, const struct od_row *row, int64_t value,
                              int64_t now_ns);
