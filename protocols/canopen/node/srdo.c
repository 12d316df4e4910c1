#include "protocols/canopen/node/srdo.h"

#include "protocols/base/crc.h"
#include "protocols/canopen/wire/cob_id.h"

enum {
    COMMUNICATION = 0x1301,
    FIRST_ID = 0x101,
    LAST_ID = 0x17F,
    ID_DISTANCE = 0x2A /* between a node's SRDOs */
};

#define START_DELAY_PER_NODE_NS (NS_PER_MS / 2)

static enum od_abort parameter_written(void *owner, const struct od_write *write)
{
    (void)write;
    ((struct co_srdo *)owner)->safety->valid = 0;
    return OD_OK;
}

static enum od_abort cob_id_written(void *owner, const struct od_write *write)
{
    /* The plain frame's identifier is odd, the inverted frame's even. */
    const int64_t plain_id = write->value - (write->row->subindex - 5);

    if (plain_id < FIRST_ID || plain_id > LAST_ID || plain_id % 2 == 0) {
        return OD_ABORT_VALUE;
    }
    return parameter_written(owner, write);
}

static enum od_abort valid_written(void *owner, const struct od_write *write)
{
    co_safety_check_configuration(owner, write->now_ns);
    return OD_OK;
}

static uint32_t default_id(unsigned number, uint8_t node_id)
{
    return (uint32_t)min_i64(0xFF + ID_DISTANCE * number + 2U * node_id, LAST_ID);
}

static void add_srdo_rows(struct co_safety *safety, uint8_t number)
{
    static const char *const names[CO_MAX_SRDOS][2] = {{"SRDO1 communication", "SRDO1 signature"},
                                                       {"SRDO2 communication", "SRDO2 signature"},
                                                       {"SRDO3 communication", "SRDO3 signature"}};
#define AT(member) OD_RW_PREOP, OD_FIELD(struct co_srdo, member), .flags = OD_STORED
    const struct od_row rows[] = {
        OD_HEAD(COMMUNICATION, names[number][0], OD_RECORD, 6),
        OD_ROW(COMMUNICATION, 1, "Information direction", OD_U8, AT(direction),
               .initial = number == 0, .max = 1, .written = parameter_written),
        OD_ROW(COMMUNICATION, 2, "Refresh time", OD_U16, AT(refresh_ms), .initial = 25, .min = 1,
               .max = UINT16_MAX, .written = parameter_written),
        OD_ROW(COMMUNICATION, 3, "Validation time", OD_U8, OD_RO, .initial = 20),
        OD_ROW(COMMUNICATION, 4, "Transmission type", OD_U8, OD_RO, .initial = 0xFE),
        OD_ROW(COMMUNICATION, 5, "COB-ID 1", OD_U32, AT(cob_ids[0]),
               .initial = default_id(number, safety->context->factory_id),
               .written = cob_id_written),
        OD_ROW(COMMUNICATION, 6, "COB-ID 2", OD_U32, AT(cob_ids[1]),
               .initial = default_id(number, safety->context->factory_id) + 1,
               .written = cob_id_written),
        CO_COB_ID_FIXED_ROW(COMMUNICATION, 0xFE, struct co_srdo, cob_ids_fixed[0]),
        CO_COB_ID_FIXED_ROW(COMMUNICATION, 0xFF, struct co_srdo, cob_ids_fixed[1]),
    };
    const struct od_row signature = OD_ROW(0x13FF, (uint8_t)(number + 1), names[number][1], OD_U16,
                                           AT(signature), .written = parameter_written);
#undef AT
    struct co_srdo *srdo = &safety->srdos[number];

    srdo->safety = safety;
    srdo->number = number;
    od_add(safety->context->od, rows, COUNT_OF(rows), srdo, number);
    od_add(safety->context->od, &signature, 1, srdo, 0);
}

void co_safety_add_rows(struct co_safety *safety)
{
    const struct od_row rows[] = {
        OD_ROW(0x13FE, 0, "Configuration valid", OD_U8, OD_RW_PREOP,
               OD_FIELD(struct co_safety, valid), .flags = OD_STORED, .written = valid_written),
        OD_HEAD(0x13FF, "Safety configuration signature", OD_ARRAY,
                (int64_t)safety->context->profile->srdo_count),
    };

    if (safety->context->profile->srdo_count > CO_MAX_SRDOS) {
        od_fail(safety->context->od, COMMUNICATION + CO_MAX_SRDOS, 0, "too many SRDOs");
        return;
    }
    if (safety->context->profile->srdo_count > 0) {
        od_add(safety->context->od, rows, COUNT_OF(rows), safety, 0);
    }
    for (uint8_t i = 0; i < safety->context->profile->srdo_count; i++) {
        add_srdo_rows(safety, i);
    }
}

void co_safety_change_node_id(struct co_safety *safety, uint8_t old_id)
{
    for (unsigned i = 0; i < safety->context->profile->srdo_count; i++) {
        for (unsigned half = 0; half < 2; half++) {
            struct co_srdo *srdo = &safety->srdos[i];

            co_cob_id_adapt(&srdo->cob_ids[half], &srdo->cob_ids_fixed[half],
                            default_id(i, old_id) + half,
                            default_id(i, *safety->context->id) + half);
        }
    }
}

static uint16_t crc_of_value(uint16_t crc, const struct od *od, const struct od_row *row)
{
    uint8_t data[OD_MAX_VALUE_SIZE];

    return crc16_xmodem(crc, data, od_get_bytes(od, row, data));
}

static uint16_t crc_of_object(uint16_t crc, const struct od *od, unsigned index, uint8_t first_byte)
{
    const struct od_row *head = od_find(od, index, 0);

    crc = crc16_xmodem(crc, &first_byte, 1);
    for (size_t i = 1; i < od_object_rows(od, head); i++) {
        crc = crc_of_value(crc16_xmodem(crc, &head[i].subindex, 1), od, &head[i]);
    }
    return crc;
}

uint16_t co_parameter_signature(const struct od *od, unsigned index, uint8_t first_byte)
{
    return crc_of_object(0, od, index, first_byte);
}

uint16_t co_srdo_signature(const struct od *od, unsigned number)
{
    static const uint8_t covered[] = {1, 2, 3, 5, 6};
    uint16_t crc = 0;

    for (size_t i = 0; i < COUNT_OF(covered); i++) {
        crc = crc_of_value(crc, od, od_find(od, COMMUNICATION + number, covered[i]));
    }
    return crc_of_object(crc, od, CO_SRDO_MAPPING + number,
                         (uint8_t)od_number(od, CO_SRDO_MAPPING + number, 0));
}

void co_safety_check_configuration(struct co_safety *safety, int64_t now_ns)
{
    if (safety->context->faults[CO_FAULT_INVALID_CONFIGURATION]) {
        safety->valid = 0;
    }
    for (unsigned i = 0; i < safety->context->profile->srdo_count; i++) {
        const struct co_srdo *srdo = &safety->srdos[i];
        const uint16_t expected = co_srdo_signature(safety->context->od, i);

        if (safety->valid == CO_SAFETY_VALID && srdo->direction && srdo->signature != expected) {
            safety->valid = 0;
            event_report(safety->context->events, now_ns, EVENT_WRONG_SIGNATURE,
                         OD_ADDRESS(0x13FF, i + 1), expected);
        }
    }
}

void co_safety_start(struct co_safety *safety, int64_t now_ns)
{
    if (safety->context->profile->srdo_count == 0) {
        return;
    }

    const bool application_valid =
        safety->context->profile->safety_is_valid(safety->context->owner, now_ns);

    if (safety->valid != CO_SAFETY_VALID || !application_valid) {
        event_report(safety->context->events, now_ns, EVENT_NOT_VALIDATED,
                     OD_ADDRESS(safety->valid != CO_SAFETY_VALID ? 0x13FE : 0x61FE, 0), 0);
        return;
    }
    for (size_t i = 0; i < safety->context->profile->srdo_count; i++) {
        if (safety->srdos[i].direction) {
            safety->srdos[i].due_ns = now_ns + *safety->context->id * START_DELAY_PER_NODE_NS;
        }
    }
}

void co_safety_stop(struct co_safety *safety)
{
    for (size_t i = 0; i < safety->context->profile->srdo_count; i++) {
        struct co_srdo *srdo = &safety->srdos[i];

        srdo->due_ns = TIME_NEVER;
        srdo->overdue = false;
        srdo->pair[0].size = 0;
        srdo->delayed = (struct co_delayed_srdo_frame){.due_ns = TIME_NEVER};
    }
}
