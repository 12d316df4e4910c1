#include "sim/commands/replay/sdo_transfers.h"

#include <string.h>

#include "protocols/od/sdo_command.h"

enum {
    DATA_AT = 4,
    BLOCK_END = 0xA1 /* from the receiver, in either direction */
};

static unsigned specifier_of(uint8_t command)
{
    return command & SDO_SPECIFIER;
}

static void append(struct sdo_outcome *outcome, const uint8_t *bytes, size_t size)
{
    if (outcome->size < sizeof outcome->data) {
        memcpy(outcome->data + outcome->size, bytes,
               min_size(size, sizeof outcome->data - outcome->size));
    }
    outcome->size += size;
}

static void take_first_data(struct sdo_outcome *outcome, struct value sdo)
{
    if (sdo.bytes[0] & SDO_EXPEDITED) {
        append(outcome, sdo.bytes + DATA_AT, sdo_expedited_size(sdo.bytes[0], 4));
        outcome->stage = OUTCOME_DONE;
        return;
    }
    outcome->announced =
        sdo.bytes[0] & SDO_SIZE_INDICATED ? get_le32(sdo.bytes + DATA_AT) : SIZE_MAX;
    append(outcome, sdo.bytes + SDO_SIZE, min_size(sdo.size - SDO_SIZE, outcome->announced));
    outcome->stage = outcome->size == outcome->announced ? OUTCOME_DONE : OUTCOME_RUNNING;
}

static void take_answer(const struct transfer *transfer, struct sdo_outcome *outcome,
                        struct value sdo)
{
    const uint8_t command = sdo.bytes[0];
    const bool first = outcome->stage == OUTCOME_SILENT;

    if (outcome->stage >= OUTCOME_DONE) {
        return;
    }
    outcome->command = first ? command : outcome->command;
    if (specifier_of(command) == SDO_ABORT) {
        outcome->stage = OUTCOME_ABORTED;
        outcome->abort_code = get_le32(sdo.bytes + DATA_AT);
    } else if (specifier_of(transfer->command) == SDO_DOWNLOAD) {
        outcome->stage = transfer->all_sent ? OUTCOME_DONE : OUTCOME_RUNNING;
    } else if (specifier_of(outcome->command) != SDO_UPLOAD) {
        outcome->stage = OUTCOME_DONE;
    } else if (first) {
        take_first_data(outcome, sdo);
    } else {
        append(outcome, sdo.bytes + 1,
               sdo.size > SDO_SIZE ? sdo.size - 1 : sdo_segment_size(command));
        outcome->stage = command & SDO_LAST_SEGMENT ? OUTCOME_DONE : OUTCOME_RUNNING;
    }
}

static void end_oldest(struct sdo_transfers *transfers, int64_t silent_until_ns)
{
    sdo_compare(transfers->dut, &transfers->open[0], silent_until_ns);
    transfers->count--;
    memmove(transfers->open, transfers->open + 1, transfers->count * sizeof transfers->open[0]);
}

void sdo_transfers_close(struct sdo_transfers *transfers, int64_t silent_until_ns)
{
    while (transfers->count > 0) {
        end_oldest(transfers, silent_until_ns);
    }
    transfers->in_block = false;
}

static bool has_address(const struct transfer *transfer, const uint8_t *sdo)
{
    return transfer->index == get_le16(sdo + 1) && transfer->subindex == sdo[3];
}

static void begin(struct sdo_transfers *transfers, struct value sdo, int64_t silent_until_ns)
{
    const uint8_t *bytes = sdo.bytes;

    /* A master that asks again has abandoned the first request. */
    for (size_t i = 0; i < transfers->count; i++) {
        if (has_address(&transfers->open[i], bytes) &&
            silent_until_ns - transfers->open[i].asked.time_ns >= ANSWER_TIMEOUT_NS) {
            sdo_transfers_close(transfers, silent_until_ns);
        }
    }
    if (transfers->count == OPEN_TRANSFERS) {
        end_oldest(transfers, silent_until_ns);
    }
    transfers->had_request = true;
    transfers->open[transfers->count++] = (struct transfer){
        .asked = transfers->dut->differences->now,
        .command = bytes[0],
        .index = get_le16(bytes + 1),
        .subindex = bytes[3],
        .all_sent = bytes[0] & SDO_EXPEDITED ||
                    (sdo.size > SDO_SIZE && sdo.size - SDO_SIZE >= get_le32(bytes + DATA_AT))};
}

static bool continues_block(struct sdo_transfers *transfers, uint8_t command)
{
    const bool was_in_block = transfers->in_block;

    transfers->in_block &= command != BLOCK_END && command != SDO_ABORT;
    return was_in_block;
}

bool sdo_transfers_request(struct sdo_transfers *transfers, struct value sdo,
                           int64_t silent_until_ns)
{
    const uint8_t command = sdo.bytes[0];

    if (continues_block(transfers, command)) {
        return false;
    }
    switch (specifier_of(command)) {
    case SDO_ABORT:
        sdo_transfers_close(transfers, silent_until_ns);
        break;
    case SDO_DOWNLOAD_SEGMENT:
    case SDO_UPLOAD_SEGMENT:
        if (transfers->count > 0) {
            transfers->open[transfers->count - 1].all_sent |= command & SDO_LAST_SEGMENT;
        }
        transfers->had_request = transfers->count > 0; /* else the capture lacks its beginning */
        break;
    default:
        begin(transfers, sdo, silent_until_ns);
    }
    return true;
}

void sdo_transfers_modelled(struct sdo_transfers *transfers, struct value sdo, struct value whole)
{
    if (transfers->count == 0) {
        return;
    }

    struct transfer *transfer = &transfers->open[transfers->count - 1];
    struct sdo_outcome *outcome = &transfer->modelled;

    take_answer(transfer, outcome, sdo);
    /* The master asks for as many segments as the recorded device needed, which may be too few. */
    if (outcome->stage == OUTCOME_RUNNING && specifier_of(transfer->command) == SDO_UPLOAD) {
        outcome->size = 0;
        append(outcome, whole.bytes, whole.size);
        outcome->stage = OUTCOME_DONE;
    }
}

/* The oldest transfer that the answer names, or else the latest. */
static size_t find_transfer(const struct sdo_transfers *transfers, const uint8_t *answer)
{
    const bool is_segment = specifier_of(answer[0]) <= SDO_SEGMENT_RESPONSE;
    size_t i = 0;

    while (i < transfers->count - 1 && (is_segment || !has_address(&transfers->open[i], answer))) {
        i++;
    }
    return i;
}

/* Some adapters log only what they receive. The identity depends on no request, so an answer that
 * holds a part of it is compared all the same. */
static bool compare_unasked_identity(struct compared_device *dut, const uint8_t *answer)
{
    const unsigned index = get_le16(answer + 1);
    const struct od_row *row = od_find(&dut->device->od, index, answer[3]);
    uint8_t modelled[sizeof(uint32_t)];
    size_t size = sizeof modelled;

    if (answer[0] != (SDO_UPLOAD | SDO_EXPEDITED | SDO_SIZE_INDICATED) ||
        (index != 0x1000 && index != 0x1018) || !row || od_size(&dut->device->od, row) != size ||
        od_read(&dut->device->od, row, modelled, &size) != OD_OK) {
        return false;
    }
    dut->compared[COMPARED_TRANSFERS]++;
    object_compare(dut, row, (struct value){answer + DATA_AT, size}, modelled, "");
    return true;
}

bool sdo_transfers_recorded(struct sdo_transfers *transfers, struct value sdo)
{
    struct compared_device *dut = transfers->dut;
    const unsigned specifier = specifier_of(sdo.bytes[0]);

    if (continues_block(transfers, sdo.bytes[0])) {
        return false;
    }
    if (transfers->count == 0) {
        if (!compare_unasked_identity(dut, sdo.bytes)) {
            note_omission(dut, transfers->had_request ? OMIT_TIMING : OMIT_EARLIER);
        }
        return false;
    }
    for (size_t passed = find_transfer(transfers, sdo.bytes); passed > 0; passed--) {
        end_oldest(transfers, transfers->open[1].asked.time_ns);
    }

    struct transfer *transfer = &transfers->open[0];

    if ((specifier == SDO_UPLOAD || specifier == SDO_DOWNLOAD_RESPONSE) &&
        !has_address(transfer, sdo.bytes)) {
        note_difference(dut, phrase_of("object in an SDO answer"),
                        phrase_of("%04Xh:%02X", get_le16(sdo.bytes + 1), sdo.bytes[3]),
                        phrase_of("%04Xh:%02X", transfer->index, transfer->subindex));
        return false;
    }
    take_answer(transfer, &transfer->recorded, sdo);
    if (transfer->recorded.stage < OUTCOME_DONE) {
        return false;
    }
    transfers->in_block = specifier > SDO_ABORT && dut->device->node;
    end_oldest(transfers, 0);
    return transfers->count == 0;
}
