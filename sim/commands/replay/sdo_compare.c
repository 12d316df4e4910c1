/* Judges one SDO transfer that has ended. */
#include "sim/commands/replay/sdo_transfers.h"

#include "protocols/od/sdo_command.h"

enum {
    COMPLETE_ACCESS = 0x10,
    COMPLETE_COUNT_SIZE = 2
};

static bool is_read(const struct transfer *transfer)
{
    return (transfer->command & SDO_SPECIFIER) == SDO_UPLOAD;
}

static bool is_write(const struct transfer *transfer)
{
    return (transfer->command & SDO_SPECIFIER) == SDO_DOWNLOAD;
}

static bool is_complete(const struct compared_device *dut, const struct transfer *transfer)
{
    return dut->device->slave && transfer->command & COMPLETE_ACCESS;
}

static const struct od_row *single_row(const struct compared_device *dut,
                                       const struct transfer *transfer)
{
    return is_complete(dut, transfer)
               ? NULL
               : od_find(&dut->device->od, transfer->index, transfer->subindex);
}

static struct phrase describe(const struct compared_device *dut, const struct transfer *transfer,
                              const struct sdo_outcome *outcome)
{
    if (outcome->stage == OUTCOME_SILENT) {
        return phrase_of("no answer");
    }
    if (outcome->stage == OUTCOME_ABORTED) {
        return phrase_of("abort %08Xh", outcome->abort_code);
    }
    /* Only the first bytes are shown, so a size beyond the buffer does no harm. */
    return is_read(transfer) && outcome->stage == OUTCOME_DONE
               ? object_value_phrase(single_row(dut, transfer),
                                     (struct value){outcome->data, outcome->size})
               : phrase_of("accepted");
}

static struct phrase topic_of(const struct compared_device *dut, const struct transfer *transfer)
{
    return phrase_of("%s%s",
                     object_name(&dut->device->od, transfer->index, transfer->subindex).text,
                     is_write(transfer)           ? ", written"
                     : !is_read(transfer)         ? ", by block transfer"
                     : is_complete(dut, transfer) ? ", read whole"
                                                  : "");
}

static void compare_whole_object(struct compared_device *dut, const struct transfer *transfer)
{
    const struct od *od = &dut->device->od;
    const struct od_row *head = od_find(od, transfer->index, 0);
    size_t at = 0;

    for (size_t i = transfer->subindex; head && i < od_object_rows(od, head); i++) {
        const size_t size = od_size(od, head + i);

        if (at + size > transfer->modelled.size) {
            return;
        }
        object_compare(dut, head + i, (struct value){transfer->recorded.data + at, size},
                       transfer->modelled.data + at, "");
        at += i == 0 ? COMPLETE_COUNT_SIZE : size;
    }
}

/* Returns false if the two values cannot be compared. */
static bool compare_values(struct compared_device *dut, const struct transfer *transfer)
{
    const struct sdo_outcome *recorded = &transfer->recorded;
    const struct sdo_outcome *modelled = &transfer->modelled;
    const struct od_row *row = single_row(dut, transfer);
    const bool sizeless =
        (recorded->command & (SDO_EXPEDITED | SDO_SIZE_INDICATED)) == SDO_EXPEDITED;

    if (row && object_has_own_length(&dut->device->od, row)) {
        note_omission(dut, OMIT_UNIT);
        return true;
    }
    if (sizeless ? recorded->size < modelled->size : recorded->size != modelled->size) {
        return false;
    }
    if ((recorded->command ^ modelled->command) &
        (SDO_SPECIFIER | SDO_EXPEDITED | SDO_SIZE_INDICATED)) {
        note_difference(dut, phrase_of("command byte of an SDO answer"),
                        phrase_of("%02Xh for %04Xh:%02X", recorded->command, transfer->index,
                                  transfer->subindex),
                        phrase_of("%02Xh", modelled->command));
    }
    if (row) {
        object_compare(dut, row, (struct value){recorded->data, modelled->size}, modelled->data,
                       "");
    } else {
        compare_whole_object(dut, transfer);
    }
    return true;
}

static bool agree(struct compared_device *dut, const struct transfer *transfer)
{
    const struct sdo_outcome *recorded = &transfer->recorded;

    if (recorded->stage != transfer->modelled.stage) {
        return false;
    }
    if (recorded->stage == OUTCOME_ABORTED) {
        return recorded->abort_code == transfer->modelled.abort_code;
    }
    return recorded->stage == OUTCOME_SILENT || !is_read(transfer) || compare_values(dut, transfer);
}

void sdo_compare(struct compared_device *dut, const struct transfer *transfer,
                 int64_t silent_until_ns)
{
    const enum outcome_stage stage = transfer->recorded.stage;

    if (stage == OUTCOME_SILENT && transfer->modelled.stage == OUTCOME_SILENT) {
        note_omission(dut, OMIT_ABSENT);
        return;
    }
    if ((stage == OUTCOME_RUNNING && transfer->modelled.stage != OUTCOME_ABORTED) ||
        (stage == OUTCOME_SILENT &&
         silent_until_ns - transfer->asked.time_ns < ANSWER_TIMEOUT_NS)) {
        note_omission(dut, OMIT_TIMING);
        return;
    }
    dut->compared[COMPARED_TRANSFERS]++;
    if (stage == OUTCOME_DONE && is_write(transfer)) {
        object_note_write(dut, transfer->index, transfer->subindex, is_complete(dut, transfer));
    }
    if (!agree(dut, transfer)) {
        note_difference_at(dut, stage == OUTCOME_SILENT ? &transfer->asked : &dut->differences->now,
                           topic_of(dut, transfer), describe(dut, transfer, &transfer->recorded),
                           describe(dut, transfer, &transfer->modelled));
    }
}
