#include "protocols/od/sdo_faults.h"

#include <string.h>

#include "protocols/od/sdo_command.h"

enum {
    UNUSED_BYTES = 0x0C
};

bool sdo_fault_applies(const struct fault *fault, const struct sdo_transfer *transfer)
{
    return fault_matches_object(fault, SDO_KEY_OBJECT, transfer->address) &&
           !fault_is_exhausted(fault) &&
           fault_number(fault, SDO_KEY_ONLY) != (transfer->is_write ? SDO_READS : SDO_WRITES);
}

/* A negative value is compared at the width of the data. */
static bool writes_value(const struct sdo_transfer *transfer, int64_t value)
{
    const size_t size = transfer->size;

    if (size == 0 || size > sizeof value) {
        return false;
    }

    const uint64_t written = get_le(transfer->data, size);
    const uint64_t sign = UINT64_C(1) << (8 * size - 1);

    return (uint64_t)value == (value < 0 ? (written ^ sign) - sign : written);
}

static bool hits(struct fault *fault, const struct sdo_transfer *transfer, int64_t now_ns)
{
    return sdo_fault_applies(fault, transfer) && fault_try_hit(fault, now_ns);
}

struct sdo_interception sdo_faults_intercept(struct fault *const *faults,
                                             const struct sdo_transfer *transfer, int64_t now_ns)
{
    struct fault *emergency = faults[SDO_FAULT_EMERGENCY];
    struct fault *refusal = faults[SDO_FAULT_ABORT];

    if (hits(faults[SDO_FAULT_NO_ANSWER], transfer, now_ns)) {
        return (struct sdo_interception){.action = SDO_STAY_SILENT};
    }
    if (hits(emergency, transfer, now_ns)) {
        return (struct sdo_interception){SDO_SEND_EMERGENCY,
                                         (uint32_t)fault_number(emergency, SDO_KEY_CODE),
                                         (uint8_t)fault_number(emergency, SDO_KEY_REGISTER)};
    }
    if (refusal &&
        (!fault_has_key(refusal, SDO_KEY_VALUE) ||
         writes_value(transfer, fault_number(refusal, SDO_KEY_VALUE))) &&
        hits(refusal, transfer, now_ns)) {
        return (struct sdo_interception){.action = SDO_SEND_ABORT,
                                         .code = (uint32_t)fault_number(refusal, SDO_KEY_CODE)};
    }
    return (struct sdo_interception){.action = SDO_CARRY_OUT};
}

static bool is_short_expedited_upload(const uint8_t *answer)
{
    return (answer[0] & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_UPLOAD | SDO_EXPEDITED) &&
           answer[0] & UNUSED_BYTES;
}

int64_t sdo_faults_alter_answer(struct fault *const *faults, const struct sdo_transfer *transfer,
                                bool is_segment, uint8_t *answer, int64_t now_ns)
{
    struct fault *delay = faults[SDO_FAULT_DELAY];
    struct fault *four_bytes = faults[SDO_FAULT_FOUR_BYTES];

    if (is_segment && answer[0] != SDO_ABORT && hits(faults[SDO_FAULT_TOGGLE], transfer, now_ns)) {
        answer[0] ^= SDO_TOGGLE;
    }
    if (!is_segment && hits(faults[SDO_FAULT_INDEX], transfer, now_ns)) {
        put_le(answer + 1, get_le16(answer + 1) + 1U, 2);
    }
    if (is_short_expedited_upload(answer) &&
        fault_matches_object(four_bytes, SDO_KEY_OBJECT, transfer->address) &&
        fault_try_hit(four_bytes, now_ns)) {
        const size_t size = sdo_expedited_size(answer[0], 4);

        memset(answer + 4 + size, (int)fault_number(four_bytes, SDO_KEY_FILL), 4 - size);
        answer[0] &= (uint8_t)~UNUSED_BYTES;
    }
    if ((answer[0] & SDO_SPECIFIER) == SDO_UPLOAD &&
        hits(faults[SDO_FAULT_NO_SIZE], transfer, now_ns)) {
        answer[0] &= (uint8_t) ~(SDO_SIZE_INDICATED | UNUSED_BYTES);
        if (!(answer[0] & SDO_EXPEDITED)) {
            put_le(answer + 4, 0, 4);
        }
    }
    return hits(delay, transfer, now_ns) ? fault_number(delay, SDO_KEY_DELAY) : -1;
}
