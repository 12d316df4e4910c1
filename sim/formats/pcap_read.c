#include "sim/formats/pcap_read.h"

#include <linux/can.h>
#include <linux/if_ether.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/pcap_write.h"

enum {
    VLAN_TAG = 4,
    IPV4_HEADER = 20,
    IPV4_PROTOCOL_AT = 9,
    UDP_HEADER = 8,
    MAX_PORT = 11
};

/* Where a link type keeps the EtherType and the sender's address, without a probe's header. */
static const struct link {
    int type;
    size_t header, protocol_at, source_at;
} links[] = {
    {DLT_EN10MB, 14, 12, 6},
    {DLT_NETANALYZER, 14, 12, 6},
    {DLT_NETANALYZER_TRANSPARENT, 14, 12, 6},
    {DLT_ETHERNET_MPACKET, 14, 12, 6},
    {DLT_LINUX_SLL, 16, 14, 6},
    {DLT_LINUX_SLL2, 20, 0, 12},
    {DLT_CAN_SOCKETCAN, 0, 0, 0},
};

static unsigned big_endian(const uint8_t *bytes)
{
    return __builtin_bswap16(get_le16(bytes));
}

static const struct link *link_of(pcap_t *pcap)
{
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        if (links[i].type == pcap_datalink(pcap)) {
            return &links[i];
        }
    }
    return NULL;
}

/* In a cooked capture the identifier has the host's byte order. */
static void take_can(struct bytes bytes, bool cooked, struct recorded_frame *frame)
{
    uint32_t word = 0;

    if (bytes.size < PCAP_CAN_DATA_AT || bytes.size > PCAP_CAN_FRAME) {
        return;
    }
    memcpy(&word, bytes.at, sizeof word);
    word = cooked ? word : ntohl(word);

    struct co_frame *can = &frame->can;

    *can = (struct co_frame){.id = word & (word & CAN_EFF_FLAG ? CAN_EFF_MASK : CAN_SFF_MASK),
                             .extended = word & CAN_EFF_FLAG,
                             .remote = word & CAN_RTR_FLAG,
                             .size = bytes.at[PCAP_CAN_SIZE_AT]};
    bytes = bytes_after(bytes, PCAP_CAN_DATA_AT);
    if (!(word & CAN_ERR_FLAG) && can->size <= (can->remote ? CO_MAX_DATA : bytes.size)) {
        memcpy(can->data, bytes.at, can->remote ? 0 : can->size);
        frame->kind = RECORDED_CAN;
    }
}

/* Steps over the IP and UDP headers, if the datagram goes to EtherCAT's port or comes from it. */
static bool enter_udp(struct bytes *bytes)
{
    if (bytes->size < IPV4_HEADER || bytes->at[IPV4_PROTOCOL_AT] != IPPROTO_UDP) {
        return false;
    }

    const struct bytes udp = bytes_after(*bytes, 4 * (size_t)(bytes->at[0] & 0x0F));

    *bytes = bytes_after(udp, UDP_HEADER);
    return udp.size > UDP_HEADER &&
           (big_endian(udp.at) == EC_ETHERTYPE || big_endian(udp.at + 2) == EC_ETHERTYPE);
}

static void take_packet(const struct link *link, struct bytes packet, struct recorded_frame *frame)
{
    struct bytes payload = bytes_after(packet, link->header);
    unsigned protocol = payload.size > 0 ? big_endian(packet.at + link->protocol_at) : 0;

    while ((protocol == ETH_P_8021Q || protocol == ETH_P_8021AD) && payload.size > VLAN_TAG) {
        protocol = big_endian(payload.at + 2);
        payload = bytes_after(payload, VLAN_TAG);
    }
    if (protocol == ETH_P_CAN && (link->type == DLT_LINUX_SLL || link->type == DLT_LINUX_SLL2)) {
        take_can(payload, true, frame);
    } else if (protocol == EC_ETHERTYPE || (protocol == ETH_P_IP && enter_udp(&payload))) {
        /* What is cut away here is a probe's trailer, or the frame check sequence. */
        frame->size = min_size(EC_ETHERNET_HEADER + payload.size, sizeof frame->ethernet);
        frame->kind = RECORDED_ETHERCAT;
        ec_frame_put_ethernet_header(frame->ethernet);
        memcpy(frame->ethernet + ETH_ALEN, packet.at + link->source_at, ETH_ALEN);
        memcpy(frame->ethernet + EC_ETHERNET_HEADER, payload.at, frame->size - EC_ETHERNET_HEADER);
    }
}

static bool lacks_datagrams(struct recorded_frame *frame)
{
    struct ec_frame parsed;

    ec_frame_parse(&parsed, frame->ethernet, frame->size);
    return parsed.kind == EC_FRAME_MALFORMED;
}

static enum read_result explain_failure(const struct pcap_reader *reader, struct problem *problem)
{
    const char *error = pcap_geterr(reader->pcap);

    if (feof(pcap_file(reader->pcap))) {
        fail_usage(problem, "%s is cut off after frame %ld", reader->path, reader->count);
    } else if (strstr(error, "interface")) {
        fail_usage(problem,
                   "%s: %s; keep one interface with: tshark -r FILE -Y frame.interface_id==0 -F "
                   "nsecpcap -w NEW",
                   reader->path, error);
    } else {
        fail_usage(problem, "%s is damaged after frame %ld: %s", reader->path, reader->count,
                   error);
    }
    return READ_FAILED;
}

/* One place on the cable has two ports, one for each direction. */
static bool choose_port(struct pcap_reader *reader, int port, struct recorded_frame *frame,
                        struct problem *problem)
{
    const unsigned bit = port == NO_PORT ? 0 : 1U << port;

    if (reader->wanted_ports) {
        frame->kind = reader->wanted_ports & bit ? frame->kind : RECORDED_OTHER;
        return true;
    }
    reader->seen_ports |= frame->kind == RECORDED_ETHERCAT ? bit : 0;
    return __builtin_popcount(reader->seen_ports) <= 2 ||
           fail_usage(problem,
                      "%s: frame %ld is from a third port of the probe, port %d; choose the two "
                      "that are next to the master, as in --interface 0,1",
                      reader->path, frame->number, port);
}

enum read_result pcap_reader_next(struct pcap_reader *reader, struct recorded_frame *frame,
                                  struct problem *problem)
{
    const struct link *link = link_of(reader->pcap);
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    const int result = pcap_next_ex(reader->pcap, &header, &bytes);

    if (result != 1) {
        return result == PCAP_ERROR_BREAK ? READ_END : explain_failure(reader, problem);
    }

    const struct probed_packet packet =
        probe_unwrap(&reader->probe, link->type, (struct bytes){bytes, header->caplen},
                     (uint32_t)header->ts.tv_sec * NS_PER_S + (uint32_t)header->ts.tv_usec);

    frame->kind = RECORDED_OTHER;
    frame->number = ++reader->count;
    frame->has_stamp = true;
    frame->stamp_ns = packet.stamp_ns;
    if (link->type == DLT_CAN_SOCKETCAN) {
        take_can((struct bytes){bytes, header->caplen}, false, frame);
    } else {
        take_packet(link, packet.bytes, frame);
    }
    if (header->caplen < header->len && frame->kind == RECORDED_ETHERCAT &&
        lacks_datagrams(frame)) {
        fail_usage(problem,
                   "%s: frame %ld is cut off at %u of its %u bytes; capture whole frames, as with "
                   "tcpdump -s 0",
                   reader->path, frame->number, header->caplen, header->len);
        return READ_FAILED;
    }
    return choose_port(reader, packet.port, frame, problem) ? READ_FRAME : READ_FAILED;
}

static bool parse_ports(const char *list, unsigned *ports, struct problem *problem)
{
    for (const char *at = list; at;) {
        char *end = NULL;
        const unsigned long port = strtoul(at, &end, 10);

        if (end == at || port > MAX_PORT || (*end && *end != ',')) {
            return fail_usage(problem,
                              "--interface %s: in a pcap or pcapng file it picks the ports of a "
                              "probe, 0 to %d, as in 0,1",
                              list, MAX_PORT);
        }
        *ports |= 1U << port;
        at = *end ? end + 1 : NULL;
    }
    return true;
}

bool pcap_reader_open(struct pcap_reader *reader, FILE *file, const char *path, const char *ports,
                      struct problem *problem)
{
    char error[PCAP_ERRBUF_SIZE];

    *reader = (struct pcap_reader){
        .path = path,
        .pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, error)};
    if (!reader->pcap) {
        fclose(file);
        return fail_usage(problem, "%s is cut off or damaged in its header: %s", path, error);
    }
    if (!link_of(reader->pcap)) {
        return fail_usage(
            problem, "%s is a capture of %s, not of Ethernet, SocketCAN or Linux's 'any' device",
            path, pcap_datalink_val_to_description_or_dlt(pcap_datalink(reader->pcap)));
    }
    return parse_ports(ports, &reader->wanted_ports, problem);
}

void pcap_reader_close(struct pcap_reader *reader)
{
    if (reader->pcap) {
        pcap_close(reader->pcap);
        reader->pcap = NULL;
    }
}
