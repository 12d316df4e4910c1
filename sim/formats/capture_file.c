#include "sim/formats/capture_file.h"

#include <errno.h>
#include <linux/can.h>
#include <linux/if_ether.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/formats/pcap_write.h"

enum {
    VLAN_TAG = 4,
    IPV4_HEADER = 20,
    IPV4_PROTOCOL_AT = 9,
    UDP_HEADER = 8
};

/* Where a link type keeps the EtherType and the sender's address. */
static const struct link {
    int type;
    size_t header, protocol_at, source_at;
} links[] = {
    {DLT_EN10MB, 14, 12, 6},
    {DLT_LINUX_SLL, 16, 14, 6},
    {DLT_LINUX_SLL2, 20, 0, 12},
    {DLT_CAN_SOCKETCAN, 0, 0, 0},
};

struct bytes {
    const uint8_t *at;
    size_t size;
};

static struct bytes after(struct bytes bytes, size_t count)
{
    count = min_size(count, bytes.size);
    return (struct bytes){bytes.at + count, bytes.size - count};
}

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
    bytes = after(bytes, PCAP_CAN_DATA_AT);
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

    const struct bytes udp = after(*bytes, 4 * (size_t)(bytes->at[0] & 0x0F));

    *bytes = after(udp, UDP_HEADER);
    return udp.size > UDP_HEADER &&
           (big_endian(udp.at) == EC_ETHERTYPE || big_endian(udp.at + 2) == EC_ETHERTYPE);
}

static void take_packet(const struct link *link, struct bytes packet, struct recorded_frame *frame)
{
    struct bytes payload = after(packet, link->header);
    unsigned protocol = payload.size > 0 ? big_endian(packet.at + link->protocol_at) : 0;

    while ((protocol == ETH_P_8021Q || protocol == ETH_P_8021AD) && payload.size > VLAN_TAG) {
        protocol = big_endian(payload.at + 2);
        payload = after(payload, VLAN_TAG);
    }
    if (protocol == ETH_P_CAN && link->type != DLT_EN10MB) {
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

static enum read_result explain_failure(const struct capture_file *file, struct problem *problem)
{
    const char *error = pcap_geterr(file->pcap);

    if (feof(pcap_file(file->pcap))) {
        fail_usage(problem, "%s is cut off after frame %ld", file->path, file->count);
    } else if (strstr(error, "interface")) {
        fail_usage(problem,
                   "%s: %s; keep one interface with: tshark -r FILE -Y frame.interface_id==0 -F "
                   "nsecpcap -w NEW",
                   file->path, error);
    } else {
        fail_usage(problem, "%s is damaged after frame %ld: %s", file->path, file->count, error);
    }
    return READ_FAILED;
}

static enum read_result next_packet(struct capture_file *file, struct recorded_frame *frame,
                                    struct problem *problem)
{
    const struct link *link = link_of(file->pcap);
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    const int result = pcap_next_ex(file->pcap, &header, &bytes);

    if (result != 1) {
        return result == PCAP_ERROR_BREAK ? READ_END : explain_failure(file, problem);
    }
    frame->kind = RECORDED_OTHER;
    frame->number = ++file->count;
    frame->has_stamp = true;
    frame->stamp_ns = (uint32_t)header->ts.tv_sec * NS_PER_S + (uint32_t)header->ts.tv_usec;
    if (link->type == DLT_CAN_SOCKETCAN) {
        take_can((struct bytes){bytes, header->caplen}, false, frame);
    } else {
        take_packet(link, (struct bytes){bytes, header->caplen}, frame);
    }
    if (header->caplen < header->len && frame->kind == RECORDED_ETHERCAT &&
        lacks_datagrams(frame)) {
        fail_usage(problem,
                   "%s: frame %ld is cut off at %u of its %u bytes; capture whole frames, as with "
                   "tcpdump -s 0",
                   file->path, frame->number, header->caplen, header->len);
        return READ_FAILED;
    }
    return READ_FRAME;
}

static bool open_packets(struct capture_file *file, struct problem *problem)
{
    char error[PCAP_ERRBUF_SIZE];

    file->pcap =
        pcap_open_offline_with_tstamp_precision(file->path, PCAP_TSTAMP_PRECISION_NANO, error);
    if (!file->pcap) {
        return fail_usage(problem, "%s is cut off or damaged in its header: %s", file->path, error);
    }
    return link_of(file->pcap) ||
           fail_usage(
               problem, "%s is a capture of %s, not of Ethernet, SocketCAN or Linux's 'any' device",
               file->path, pcap_datalink_val_to_description_or_dlt(pcap_datalink(file->pcap)));
}

static bool read_magic(const char *path, uint32_t *magic, struct problem *problem)
{
    struct stat status;
    uint8_t start[4] = {0};

    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return fail_usage(problem, "cannot read %s: it is %s", path,
                          S_ISDIR(status.st_mode) ? "a folder; name one capture in it"
                                                  : "not a plain file, and is read twice");
    }

    FILE *file = fopen(path, "rbe");

    if (!file) {
        return fail_usage(problem, "cannot read %s: %s", path, strerror(errno));
    }

    const size_t size = fread(start, 1, sizeof start, file);

    fclose(file);
    *magic = get_le32(start);
    return size > 0 || fail_usage(problem, "%s is empty", path);
}

bool capture_file_open(struct capture_file *file, const char *path, const char *interface,
                       struct problem *problem)
{
    enum {
        GZIP = 0x8B1F,
        ZIP = 0x4B50
    };
    static const uint32_t magics[] = {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34, 0x0A0D0D0A};
    uint32_t magic = 0;

    *file = (struct capture_file){.path = path, .log.wanted = interface};
    if (!read_magic(path, &magic, problem)) {
        return false;
    }
    if ((uint16_t)magic == GZIP || (uint16_t)magic == ZIP) {
        return fail_usage(problem, "%s is compressed; unpack it first", path);
    }
    for (size_t i = 0; i < COUNT_OF(magics); i++) {
        if (magic == magics[i] || magic == __builtin_bswap32(magics[i])) {
            return interface ? fail_usage(problem, "--interface is for logs of candump only")
                             : open_packets(file, problem);
        }
    }
    return text_file_open(&file->log.text, path, CANDUMP_MAX_LINE, problem);
}

void capture_file_close(struct capture_file *file)
{
    if (file->pcap) {
        pcap_close(file->pcap);
        file->pcap = NULL;
    }
    text_file_close(&file->log.text);
}

enum read_result capture_file_next(struct capture_file *file, struct recorded_frame *frame,
                                   struct problem *problem)
{
    return file->pcap ? next_packet(file, frame, problem)
                      : candump_next(&file->log, frame, problem);
}
