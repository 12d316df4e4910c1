/* Finds the datagrams in an Ethernet frame, with or without a VLAN tag and UDP. */
#pragma once

#include "protocols/base/basics.h"

#define EC_ETHERTYPE 0x88A4 /* also the UDP port */

enum {
    EC_ETHERNET_HEADER = 14,
    EC_FRAME_HEADER = 2,
    EC_MIN_FRAME = 60,
    EC_MAX_FRAME = 1518, /* with a VLAN tag, without the frame check sequence */
    EC_DATAGRAM_HEADER = 10,
    EC_DATAGRAM_OVERHEAD = 12,
    EC_MAX_DATAGRAMS = EC_MAX_FRAME / EC_DATAGRAM_OVERHEAD,
};

enum ec_command {
    EC_NOP,
    EC_APRD,
    EC_APWR,
    EC_APRW,
    EC_FPRD,
    EC_FPWR,
    EC_FPRW,
    EC_BRD,
    EC_BWR,
    EC_BRW,
    EC_LRD,
    EC_LWR,
    EC_LRW,
    EC_ARMW,
    EC_FRMW,
};

enum ec_addressing {
    EC_TO_NOBODY,
    EC_BY_POSITION,
    EC_BY_STATION,
    EC_TO_ALL,
    EC_BY_LOGICAL_ADDRESS
};

enum {
    EC_READS = 1,
    EC_WRITES = 2,
    EC_OTHERS_WRITE = 4 /* slaves that are not addressed write */
};

/* By command byte. An unknown command has the values of EC_NOP. */
extern const struct ec_command_info {
    uint8_t addressing, action;
} ec_commands[256];

/* What a slave's write adds to the working counter. */
static inline unsigned ec_write_increment(unsigned action)
{
    return action & EC_READS ? 2 : 1;
}

/* Offsets within a datagram, then the bits of its length word. */
enum {
    EC_DATAGRAM_ADP = 2,
    EC_DATAGRAM_ADO = 4,
    EC_DATAGRAM_LENGTH = 6,
    EC_DATAGRAM_IRQ = 8,
    EC_LENGTH_MASK = 0x07FF,
    EC_CIRCULATING = 0x4000,
    EC_MORE_FOLLOW = 0x8000
};

enum ec_frame_kind {
    EC_FRAME_DATAGRAMS,
    EC_FRAME_FOREIGN,   /* valid Ethernet, but not EtherCAT datagrams */
    EC_FRAME_MALFORMED, /* a datagram runs past the end */
    EC_FRAME_INVALID,   /* too short or too long for Ethernet */
};

/* Points into the bytes that were parsed. */
struct ec_frame {
    enum ec_frame_kind kind;
    uint8_t *source_mac;
    uint8_t *udp_checksum; /* or NULL */
    size_t count;
    uint8_t *datagrams[EC_MAX_DATAGRAMS];
};

void ec_frame_parse(struct ec_frame *frame, uint8_t *bytes, size_t size);

/* What an ESC changes outside the datagrams of a frame that it processes. */
void ec_frame_mark_processed(struct ec_frame *frame, bool destroys_foreign);

/* Writes the Ethernet header of a broadcast EtherCAT frame. */
void ec_frame_put_ethernet_header(uint8_t *bytes);

static inline size_t ec_datagram_length(const uint8_t *datagram)
{
    return get_le16(datagram + EC_DATAGRAM_LENGTH) & EC_LENGTH_MASK;
}

static inline uint8_t *ec_working_counter(uint8_t *datagram)
{
    return datagram + EC_DATAGRAM_HEADER + ec_datagram_length(datagram);
}

static inline void ec_add_to_counter(uint8_t *datagram, size_t increment)
{
    uint8_t *counter = ec_working_counter(datagram);

    put_le(counter, get_le16(counter) + increment, 2);
}

static inline bool ec_is_logical(const uint8_t *datagram)
{
    return datagram[0] >= EC_LRD && datagram[0] <= EC_LRW;
}
