#include "protocols/ethercat/wire/frame.h"

#include <string.h>

enum {
    ETHERTYPE_VLAN = 0x8100,
    ETHERTYPE_IPV4 = 0x0800,
    LOCALLY_ADMINISTERED = 0x02,
    TYPE_DATAGRAMS = 1,
    IPV4_HEADER = 20,
    IPV4_PLAIN = 0x45,
    IPV4_UDP = 17,
    UDP_HEADER = 8
};

const struct ec_command_info ec_commands[256] = {
    [EC_NOP] = {EC_TO_NOBODY, 0},
    [EC_APRD] = {EC_BY_POSITION, EC_READS},
    [EC_APWR] = {EC_BY_POSITION, EC_WRITES},
    [EC_APRW] = {EC_BY_POSITION, EC_READS | EC_WRITES},
    [EC_FPRD] = {EC_BY_STATION, EC_READS},
    [EC_FPWR] = {EC_BY_STATION, EC_WRITES},
    [EC_FPRW] = {EC_BY_STATION, EC_READS | EC_WRITES},
    [EC_BRD] = {EC_TO_ALL, EC_READS},
    [EC_BWR] = {EC_TO_ALL, EC_WRITES},
    [EC_BRW] = {EC_TO_ALL, EC_READS | EC_WRITES},
    [EC_LRD] = {EC_BY_LOGICAL_ADDRESS, EC_READS},
    [EC_LWR] = {EC_BY_LOGICAL_ADDRESS, EC_WRITES},
    [EC_LRW] = {EC_BY_LOGICAL_ADDRESS, EC_READS | EC_WRITES},
    [EC_ARMW] = {EC_BY_POSITION, EC_READS | EC_OTHERS_WRITE},
    [EC_FRMW] = {EC_BY_STATION, EC_READS | EC_OTHERS_WRITE},
};

static unsigned get_be16(const uint8_t *bytes)
{
    return (unsigned)bytes[0] << 8 | bytes[1];
}

/* The offset of the EtherCAT header, or 0. */
static size_t find_payload(struct ec_frame *frame, uint8_t *bytes, size_t size)
{
    size_t at = EC_ETHERNET_HEADER;

    if (get_be16(bytes + at - 2) == ETHERTYPE_VLAN && size >= at + 4) {
        at += 4;
    }
    if (get_be16(bytes + at - 2) == EC_ETHERTYPE) {
        return at;
    }
    if (get_be16(bytes + at - 2) == ETHERTYPE_IPV4 && size >= at + IPV4_HEADER + UDP_HEADER &&
        bytes[at] == IPV4_PLAIN && bytes[at + 9] == IPV4_UDP &&
        get_be16(bytes + at + IPV4_HEADER + 2) == EC_ETHERTYPE) {
        frame->udp_checksum = bytes + at + IPV4_HEADER + 6;
        return at + IPV4_HEADER + UDP_HEADER;
    }
    return 0;
}

/* Like a real ESC, this uses the datagram lengths and ignores the length in the frame header. */
static enum ec_frame_kind find_datagrams(struct ec_frame *frame, uint8_t *bytes, size_t size)
{
    if (size < EC_ETHERNET_HEADER || size > EC_MAX_FRAME) {
        return EC_FRAME_INVALID;
    }

    size_t at = find_payload(frame, bytes, size);

    if (at == 0) {
        return EC_FRAME_FOREIGN;
    }
    if (at + EC_FRAME_HEADER > size) {
        return EC_FRAME_MALFORMED;
    }
    if (get_le16(bytes + at) >> 12 != TYPE_DATAGRAMS) {
        return EC_FRAME_FOREIGN;
    }
    at += EC_FRAME_HEADER;
    for (size_t count = 0; at + EC_DATAGRAM_OVERHEAD <= size;) {
        uint8_t *datagram = bytes + at;
        const unsigned length = get_le16(datagram + EC_DATAGRAM_LENGTH);

        at += EC_DATAGRAM_OVERHEAD + (length & EC_LENGTH_MASK);
        if (at > size) {
            break;
        }
        frame->datagrams[count++] = datagram;
        frame->count = count;
        if (!(length & EC_MORE_FOLLOW)) {
            return EC_FRAME_DATAGRAMS;
        }
    }
    return EC_FRAME_MALFORMED;
}

void ec_frame_parse(struct ec_frame *frame, uint8_t *bytes, size_t size)
{
    frame->source_mac = bytes + 6;
    frame->udp_checksum = NULL;
    frame->count = 0;
    frame->kind = find_datagrams(frame, bytes, size);
}

void ec_frame_mark_processed(struct ec_frame *frame, bool destroys_foreign)
{
    frame->source_mac[0] |= destroys_foreign ? LOCALLY_ADMINISTERED : 0;
    if (frame->udp_checksum) {
        put_le(frame->udp_checksum, 0, 2);
    }
}

void ec_frame_put_ethernet_header(uint8_t *bytes)
{
    memset(bytes, 0xFF, 6);
    memset(bytes + 6, 0x04, 6);
    bytes[12] = EC_ETHERTYPE >> 8;
    bytes[13] = EC_ETHERTYPE & 0xFF;
}
