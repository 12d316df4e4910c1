/* Writes a pcap file with nanosecond stamps. On the disk it always ends with a whole frame. */
#pragma once

#include <pcap/pcap.h>

#include "protocols/canopen/wire/frame.h"

/* A frame of the link type DLT_CAN_SOCKETCAN: flags and identifier, big-endian; size; data. */
enum {
    PCAP_CAN_SIZE_AT = 4,
    PCAP_CAN_DATA_AT = 8,
    PCAP_CAN_FRAME = 16
};

struct pcap_writer {
    pcap_dumper_t *dumper; /* NULL unless it is open */
    size_t written, buffered;
    int error; /* the first errno; nothing is written after it */
    char buffer[1 << 16];
};

/* Starts zeroed. A failure of any of these shows in `error`. */
void pcap_writer_open(struct pcap_writer *writer, const char *path, int link_type);
void pcap_writer_add(struct pcap_writer *writer, int64_t stamp_ns, const uint8_t *frame,
                     size_t size);
void pcap_writer_flush(struct pcap_writer *writer);
void pcap_writer_close(struct pcap_writer *writer);

void pcap_pack_can(const struct co_frame *frame, uint8_t bytes[PCAP_CAN_FRAME]);
