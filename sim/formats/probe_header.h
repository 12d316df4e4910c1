/* What a probe on the cable adds to each Ethernet frame: Beckhoff's ESL (ET2000, CU2508), the
 * header of Hilscher's netANALYZER, and the preamble of IEEE 802.3br mPackets. */
#pragma once

#include "sim/formats/recorded_frame.h"

#define NO_PORT (-1)

struct bytes {
    const uint8_t *at;
    size_t size;
};

static inline struct bytes bytes_after(struct bytes bytes, size_t count)
{
    count = min_size(count, bytes.size);
    return (struct bytes){bytes.at + count, bytes.size - count};
}

/* Starts zeroed. */
struct probe {
    bool has_check_sequences; /* a right one has been seen, so a wrong one means damage */
    bool has_stamps;
    int64_t own_ns, host_ns; /* the probe's latest stamp, and the host's for that frame */
    int64_t stamp_ns;        /* what was made of the two */
};

struct probed_packet {
    struct bytes bytes; /* empty if the probe has marked the frame as damaged, or it is no frame */
    int port;
    int64_t stamp_ns;
};

/* Takes off what a probe has added, if anything. `link_type` is libpcap's. The stamp is the probe's
 * where it gives one, counted from the host's stamp of the first such frame. */
struct probed_packet probe_unwrap(struct probe *probe, int link_type, struct bytes packet,
                                  int64_t host_ns);
