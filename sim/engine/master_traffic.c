#include "sim/engine/master_traffic.h"

enum {
    MIN_INTERVALS = 8,

    /* The predefined identifiers of CiA 301 and EN 50325-5. */
    SYNC_ID = 0x080,
    FIRST_SRDO_ID = 0x101,
    LAST_SRDO_ID = 0x180,
    LAST_PDO_ID = 0x57F
};

static void note_presence(struct received_frames *presence, int64_t now_ns)
{
    presence->first_ns = presence->frames++ == 0 ? now_ns : presence->first_ns;
    presence->latest_ns = now_ns;
}

/* No key is 0, so the first of its kind makes no interval. */
static void note_repetition(struct histogram *intervals, struct repetition *earlier, uint64_t key,
                            int64_t now_ns)
{
    if (earlier->key == key && now_ns > earlier->latest_ns) {
        histogram_add(intervals, now_ns - earlier->latest_ns, now_ns);
    }
    *earlier = (struct repetition){key, now_ns};
}

void traffic_on_ethercat(void *owner, const struct observed_frame *frame)
{
    struct master_traffic *traffic = owner;

    if (!frame->incoming || frame->parsed->kind != EC_FRAME_DATAGRAMS) {
        return;
    }
    note_presence(&traffic->buses[BUS_ETHERCAT], frame->time_ns);
    for (size_t i = 0; frame->end == EC_END_IN && i < frame->parsed->count; i++) {
        const uint8_t *datagram = frame->parsed->datagrams[i];
        const uint64_t key = (uint64_t)datagram[0] << 32 | get_le32(datagram + EC_DATAGRAM_ADP);

        if (datagram[0] >= EC_LRD && datagram[0] <= EC_LRW) {
            note_repetition(&traffic->intervals[CYCLE_ETHERCAT],
                            &traffic->datagrams[key % COUNT_OF(traffic->datagrams)], key,
                            frame->time_ns);
        }
    }
}

void traffic_on_can(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    struct master_traffic *traffic = owner;
    const uint32_t id = frame->id;
    const bool is_process_data = !incoming && id >= FIRST_SRDO_ID && id <= LAST_PDO_ID;

    if (incoming) {
        note_presence(&traffic->buses[BUS_CANOPEN], now_ns);
    }
    if (!frame->extended && (id == SYNC_ID || is_process_data)) {
        const enum cycle_kind kind = id == SYNC_ID        ? CYCLE_SYNC
                                     : id <= LAST_SRDO_ID ? CYCLE_SRDO
                                                          : CYCLE_PDO;

        note_repetition(&traffic->intervals[kind], &traffic->identifiers[id], id, now_ns);
    }
}

int64_t traffic_cycle_ns(const struct master_traffic *traffic, enum cycle_kind kind)
{
    const struct histogram *intervals = &traffic->intervals[kind];

    return histogram_count(intervals) < MIN_INTERVALS ? 0 : histogram_quantile_ns(intervals, 0.5);
}
