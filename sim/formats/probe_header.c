#include "sim/formats/probe_header.h"

#include <pcap/dlt.h>
#include <string.h>

#include "protocols/base/crc.h"

/* More than the step of any host's clock. */
#define PROBE_SILENT_NS (2 * NS_PER_S)

enum {
    CHECK_SEQUENCE = 4,
    PREAMBLE = 0x55,

    ESL_SIZE = 16,
    ESL_FLAGS_AT = 6,
    ESL_STAMP_AT = 8,
    ESL_ERRORS = 0x1800, /* alignment and CRC */

    NETANALYZER_SIZE = 4,
    NETANALYZER_ERRORS = 0x1F, /* the others are about short frames and the preamble's length */
    NETANALYZER_GPIO = 0x100,
    NETANALYZER_PORT_SHIFT = 14,
    NETANALYZER_VERSION_SHIFT = 10,
    NETANALYZER_TYPE_SHIFT = 28 /* in version 2; 0 is Ethernet */
};

static bool is_esl(const uint8_t *at)
{
    return memcmp(at, "\x01\x01\x05", 3) == 0 && (at[3] | 1) == 0x11 && get_le16(at + 4) == 0;
}

/* ESL is in front of the frame or behind it, and there a check sequence may follow. */
static const uint8_t *cut_esl(struct bytes *packet)
{
    const uint8_t *start = packet->at;

    if (packet->size >= ESL_SIZE && is_esl(start)) {
        *packet = bytes_after(*packet, ESL_SIZE);
        return start;
    }
    for (size_t size = ESL_SIZE; size <= min_size(ESL_SIZE + CHECK_SEQUENCE, packet->size);
         size += CHECK_SEQUENCE) {
        if (is_esl(start + packet->size - size)) {
            packet->size -= size;
            return start + packet->size;
        }
    }
    return NULL;
}

static int esl_port(unsigned flags)
{
    static const uint16_t bits[] = {0x80, 0x40, 0x20,   0x10,   0x08,  0x04,
                                    0x02, 0x01, 0x8000, 0x4000, 0x400, 0x200};

    for (size_t port = 0; port < COUNT_OF(bits); port++) {
        if (flags & bits[port]) {
            return (int)port;
        }
    }
    return NO_PORT;
}

/* `own_ns` is 0 for a frame that the probe has not stamped, such as the host's own. It takes the
 * latest stamp, because the host's may be too coarse to place it between two of the probe's. */
static int64_t choose_stamp(struct probe *probe, int64_t own_ns, int64_t host_ns)
{
    const int64_t silence_ns = host_ns - probe->host_ns;

    if (own_ns == 0 && !probe->has_stamps) {
        return host_ns;
    }
    if (own_ns == 0 || own_ns == probe->own_ns) {
        return silence_ns > PROBE_SILENT_NS ? min_i64(probe->stamp_ns + silence_ns, MAX_STAMP_NS)
                                            : probe->stamp_ns;
    }
    probe->stamp_ns = clamp_i64(
        probe->has_stamps ? probe->stamp_ns + (own_ns - probe->own_ns) : host_ns, 0, MAX_STAMP_NS);
    probe->has_stamps = true;
    probe->own_ns = own_ns;
    probe->host_ns = host_ns;
    return probe->stamp_ns;
}

static void cut_netanalyzer(struct probed_packet *packet)
{
    const uint32_t header = packet->bytes.size >= NETANALYZER_SIZE ? get_le32(packet->bytes.at) : 0;
    const bool is_ethernet =
        (header >> NETANALYZER_VERSION_SHIFT & 0xF) < 2 || header >> NETANALYZER_TYPE_SHIFT == 0;

    packet->port = (int)(header >> NETANALYZER_PORT_SHIFT & 3);
    packet->bytes = bytes_after(packet->bytes, NETANALYZER_SIZE);
    if (!is_ethernet || header & (NETANALYZER_ERRORS | NETANALYZER_GPIO)) {
        packet->bytes.size = 0;
    }
}

/* The preamble ends with one delimiter. Some converters write no real check sequence. */
static void cut_preamble(struct probe *probe, struct bytes *packet)
{
    while (packet->size > 0 && *packet->at == PREAMBLE) {
        *packet = bytes_after(*packet, 1);
    }
    *packet = bytes_after(*packet, 1);

    const size_t size = packet->size - min_size(packet->size, CHECK_SEQUENCE);
    const bool is_intact =
        size > 0 && crc32_ieee(0, packet->at, size) == get_le32(packet->at + size);

    probe->has_check_sequences |= is_intact;
    if (probe->has_check_sequences && !is_intact) {
        packet->size = 0;
    }
}

struct probed_packet probe_unwrap(struct probe *probe, int link_type, struct bytes packet,
                                  int64_t host_ns)
{
    struct probed_packet probed = {packet, NO_PORT, host_ns};

    if (link_type == DLT_NETANALYZER || link_type == DLT_NETANALYZER_TRANSPARENT) {
        cut_netanalyzer(&probed);
    }
    if (link_type == DLT_ETHERNET_MPACKET || link_type == DLT_NETANALYZER_TRANSPARENT) {
        cut_preamble(probe, &probed.bytes);
    }

    const uint8_t *esl = cut_esl(&probed.bytes);
    const uint64_t own_ns = esl ? get_le(esl + ESL_STAMP_AT, sizeof own_ns) & MAX_STAMP_NS : 0;

    probed.stamp_ns = choose_stamp(probe, (int64_t)own_ns, host_ns);
    if (esl) {
        const unsigned flags = get_le16(esl + ESL_FLAGS_AT);

        probed.port = esl_port(flags);
        probed.bytes.size = flags & ESL_ERRORS ? 0 : probed.bytes.size;
    }
    return probed;
}
