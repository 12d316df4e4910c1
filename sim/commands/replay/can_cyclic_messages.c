/* Heartbeats, TPDOs and SRDOs. The timers of device and model are not synchronous, so each
 * recorded frame is compared with what the model would send now. Rates are compared by counting. */
#include <stdlib.h>

#include "protocols/canopen/wire/cob_id.h"
#include "sim/commands/replay/can_compared_device.h"
#include "sim/commands/replay/motion_trace.h"

enum {
    FRAMES_PER_COUNT = 50,
    TOLERANCE_FRAMES = 2, /* plus 10 % */
    TOGGLE = 0x80,
    SRDO_COMMUNICATION = 0x1301,
    TPDO_DISTANCE = 0x100
};

size_t can_stream_of(const struct co_node *node, uint32_t id)
{
    if (id == CO_ID_HEARTBEAT + (uint32_t)node->id) {
        return STREAM_HEARTBEAT;
    }
    for (size_t i = 0; i < STREAM_SRDO1 - STREAM_TPDO1; i++) {
        if (id == (i < node->profile->tpdo_count ? node->tpdos[i].cob_id & CO_MAX_ID
                                                 : CO_ID_TPDO1 + TPDO_DISTANCE * i + node->id)) {
            return STREAM_TPDO1 + i;
        }
    }
    /* The identifiers of an SRDO that is off may be another node's. */
    for (size_t i = 0; i < 2 * node->profile->srdo_count; i++) {
        const struct co_srdo *srdo = &node->safety.srdos[i / 2];

        if (srdo->direction && id == (srdo->cob_ids[i % 2] & CO_MAX_ID)) {
            return STREAM_SRDO1 + i;
        }
    }
    return STREAM_COUNT;
}

static struct phrase name_of(size_t stream)
{
    if (stream >= STREAM_SRDO1) {
        return phrase_of("SRDO%zu%s", (stream - STREAM_SRDO1) / 2 + 1,
                         (stream - STREAM_SRDO1) % 2 ? " inverted" : "");
    }
    return stream == STREAM_HEARTBEAT ? phrase_of("heartbeat or guarding answer")
                                      : phrase_of("TPDO%zu", stream - STREAM_TPDO1 + 1);
}

static void compare_rate(struct can_compared_device *can, size_t stream, bool skip)
{
    struct compared_device *dut = can->dut;
    struct can_stream *counts = &can->streams[stream];
    const int64_t most = max_i64(counts->recorded, counts->modelled);
    const int64_t difference = llabs((int64_t)counts->recorded - counts->modelled);
    const double span_s = (double)(replay_now(dut) - counts->since.time_ns) / NS_PER_S;

    if (most > 0 && dut->mid_run) {
        note_omission(dut, OMIT_EARLIER);
    } else if (most > 0 && (skip || !can->timed || most <= TOLERANCE_FRAMES)) {
        note_omission(dut, OMIT_TIMING);
    } else if (most > 0) {
        dut->compared[COMPARED_RATES]++;
        if (difference > TOLERANCE_FRAMES + most / 10) {
            note_difference_at(dut, &counts->since, phrase_of("rate of %s", name_of(stream).text),
                               phrase_of("%u frames in %.3f s", counts->recorded, span_s),
                               phrase_of("%u frames", counts->modelled));
        }
    }
    counts->recorded = 0;
    counts->modelled = 0;
}

void can_streams_close(struct can_compared_device *can, bool skip)
{
    for (size_t stream = 0; stream < STREAM_COUNT; stream++) {
        compare_rate(can, stream, skip);
    }
}

static struct can_stream *counts_of(struct can_compared_device *can, size_t stream)
{
    struct can_stream *counts = &can->streams[stream];

    if (counts->recorded + counts->modelled == 0) {
        counts->since = can->dut->differences->now;
    }
    return counts;
}

void can_stream_take_modelled(struct can_compared_device *can, size_t stream)
{
    counts_of(can, stream)->modelled++;
}

/* Omits a mismatch if the frame may have been in transmission during a change. */
static bool omit_if_in_flight(struct can_compared_device *can)
{
    const bool skip = replay_now(can->dut) < can->in_flight_until_ns;

    can->dut->differences->omitted[OMIT_TIMING] += skip;
    return skip;
}

static bool is_state(unsigned state)
{
    return state == CO_STOPPED || state == CO_OPERATIONAL || state == CO_PREOPERATIONAL;
}

static struct phrase state_phrase(unsigned state)
{
    return is_state(state) ? phrase_of("%s", co_state_name(state)) : phrase_of("%02Xh", state);
}

/* The model adopts the recorded state, so that one difference does not cause many more. */
static void compare_state(struct can_compared_device *can, unsigned state)
{
    struct compared_device *dut = can->dut;

    if (!can->knows_state) {
        note_omission(dut, OMIT_EARLIER);
    } else if (state != can->node->state && omit_if_in_flight(can)) {
        return;
    } else if (state != can->node->state) {
        note_difference(dut, phrase_of("NMT state"), state_phrase(state),
                        state_phrase(can->node->state));
    }
    can->knows_state = true;
    if (is_state(state)) {
        co_node_enter(can->node, state, replay_now(dut));
    }
}

static void compare_heartbeat(struct can_compared_device *can, const struct co_frame *frame)
{
    struct co_error_control *control = &can->node->control;
    const bool toggle = frame->data[0] & TOGGLE;

    if (frame->size != 1) {
        note_difference(can->dut, name_of(STREAM_HEARTBEAT),
                        phrase_of_bytes(frame->data, frame->size), phrase_of("1 byte"));
        return;
    }
    can->dut->compared[COMPARED_STATES] += can->knows_state;
    compare_state(can, frame->data[0] & ~(unsigned)TOGGLE);
    if (can->is_guarded && control->heartbeat_ms == 0) {
        /* The model has answered already, and holds its next toggle. */
        if (toggle == control->toggle && can->knows_toggle) {
            note_difference(can->dut, phrase_of("toggle bit of node guarding"),
                            phrase_of("%d", toggle), phrase_of("%d", !toggle));
        }
        control->toggle = !toggle;
        can->knows_toggle = true;
    }
    can->is_guarded = false;
}

static void compare_tpdo(struct can_compared_device *can, size_t stream,
                         const struct co_frame *frame)
{
    struct co_node *node = can->node;
    const unsigned number = (unsigned)(stream - STREAM_TPDO1);
    struct pdo_layout layout = {0};
    uint8_t modelled[8 * PDO_MAX_ENTRIES];

    if (number < node->profile->tpdo_count && !(node->tpdos[number].cob_id & CO_COB_INVALID)) {
        pdo_layout_read(&layout, node->od, 0x1A00 + number);
    }
    if (layout.size == frame->size) {
        node->profile->refresh(node->owner, replay_now(can->dut));
        pdo_layout_pack(&layout, node->od, modelled);
        objects_compare_pdo(can->dut, &layout, frame->data, modelled);
    } else if (!omit_if_in_flight(can)) {
        can->dut->compared[COMPARED_PROCESS_DATA]++;
        note_difference(can->dut, phrase_of("length of %s", name_of(stream).text),
                        phrase_of_bytes(frame->data, frame->size),
                        layout.size ? phrase_of("%zu bytes", layout.size)
                                    : phrase_of("none is sent"));
    }
}

static void compare_pair(struct can_compared_device *can, size_t stream,
                         const struct co_frame *frame)
{
    const struct can_stream *plain = &can->streams[stream - 1];
    const unsigned number = (unsigned)(stream - STREAM_SRDO1) / 2;
    const int64_t validation_ms = od_number(can->node->od, SRDO_COMMUNICATION + number, 3);
    const int64_t gap_ns = replay_now(can->dut) - plain->latest_ns;
    uint8_t inverted[CO_MAX_DATA];

    put_le(inverted, ~get_le(plain->latest.data, frame->size), frame->size);
    if (get_le(frame->data, frame->size) != get_le(inverted, frame->size)) {
        note_difference(can->dut, name_of(stream), phrase_of_bytes(frame->data, frame->size),
                        phrase_of_bytes(inverted, frame->size));
    } else if (can->timed && gap_ns > validation_ms * NS_PER_MS + can->resolution_ns) {
        note_difference(can->dut, phrase_of("delay of %s", name_of(stream).text),
                        phrase_of("%.3f ms", (double)gap_ns / NS_PER_MS),
                        phrase_of("within the validation time of %d ms", (int)validation_ms));
    }
}

static void compare_srdo(struct can_compared_device *can, size_t stream,
                         const struct co_frame *frame)
{
    struct compared_device *dut = can->dut;
    const unsigned number = (unsigned)(stream - STREAM_SRDO1) / 2;
    const size_t size = (size_t)od_number(can->node->od, CO_SRDO_MAPPING + number, 0) / 2;
    struct can_stream *plain = &can->streams[STREAM_SRDO1 + 2 * number];

    dut->compared[COMPARED_PROCESS_DATA]++;
    if (frame->size != size) {
        note_difference(dut, phrase_of("length of %s", name_of(stream).text),
                        phrase_of_bytes(frame->data, frame->size), phrase_of("%zu bytes", size));
    } else if (plain == &can->streams[stream]) {
        note_omission(dut, OMIT_MEASURED);
        plain->latest = *frame;
        plain->latest_ns = replay_now(dut);
        plain->has_latest = true;
        if (dut->motion && number == 0) {
            motion_take(dut->motion, MOTION_SAFE, get_le32(frame->data), replay_now(dut));
        }
        return;
    } else if (plain->has_latest) {
        compare_pair(can, stream, frame);
    }
    plain->has_latest = false;
}

void can_stream_take_recorded(struct can_compared_device *can, size_t stream,
                              const struct co_frame *frame)
{
    if (stream == STREAM_HEARTBEAT) {
        compare_heartbeat(can, frame);
    } else {
        compare_state(can, CO_OPERATIONAL);
        (stream < STREAM_SRDO1 ? compare_tpdo : compare_srdo)(can, stream, frame);
    }

    struct can_stream *counts = counts_of(can, stream);

    if (++counts->recorded >= FRAMES_PER_COUNT || counts->modelled >= FRAMES_PER_COUNT) {
        compare_rate(can, stream, false);
    }
}
