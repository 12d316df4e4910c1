#include "sim/formats/pcap_write.h"

#include <errno.h>
#include <linux/can.h>
#include <stdio_ext.h>
#include <string.h>
#include <unistd.h>

enum {
    SNAP_LENGTH = 65535,
    RECORD_HEADER = 16
};

void pcap_writer_open(struct pcap_writer *writer, const char *path, int link_type)
{
    FILE *file = fopen(path, "we");

    if (!file) {
        writer->error = errno;
        return;
    }
    setvbuf(file, writer->buffer, _IOFBF, sizeof writer->buffer);

    pcap_t *format =
        pcap_open_dead_with_tstamp_precision(link_type, SNAP_LENGTH, PCAP_TSTAMP_PRECISION_NANO);

    if (!format) {
        fclose(file);
        writer->error = ENOMEM;
        return;
    }
    writer->dumper = pcap_dump_fopen(format, file);
    writer->error = writer->dumper ? 0 : EIO;
    writer->buffered = sizeof(struct pcap_file_header);
    pcap_close(format);
    pcap_writer_flush(writer);
}

void pcap_writer_add(struct pcap_writer *writer, int64_t stamp_ns, const uint8_t *frame,
                     size_t size)
{
    /* At this precision, tv_usec holds nanoseconds. */
    const struct pcap_pkthdr header = {
        {stamp_ns / NS_PER_S, stamp_ns % NS_PER_S}, (bpf_u_int32)size, (bpf_u_int32)size};

    /* Otherwise the stream would write a full buffer, and cut a frame in two. */
    if (writer->buffered + RECORD_HEADER + size >= sizeof writer->buffer) {
        pcap_writer_flush(writer);
    }
    if (writer->dumper && writer->error == 0) {
        pcap_dump((u_char *)writer->dumper, &header, frame);
        writer->buffered += RECORD_HEADER + size;
    }
}

void pcap_writer_flush(struct pcap_writer *writer)
{
    if (!writer->dumper || writer->error != 0) {
        return;
    }

    FILE *file = pcap_dump_file(writer->dumper);

    if (pcap_dump_flush(writer->dumper) == 0) {
        writer->written += writer->buffered;
        writer->buffered = 0;
        return;
    }
    writer->error = errno;
    __fpurge(file);
    if (ftruncate(fileno(file), (off_t)writer->written) != 0) {
        return; /* a pipe or a device, which cannot be truncated */
    }
}

void pcap_writer_close(struct pcap_writer *writer)
{
    pcap_writer_flush(writer);
    if (writer->dumper) {
        pcap_dump_close(writer->dumper);
        writer->dumper = NULL;
    }
}

void pcap_pack_can(const struct co_frame *frame, uint8_t bytes[PCAP_CAN_FRAME])
{
    const uint32_t word =
        frame->id | (frame->extended ? CAN_EFF_FLAG : 0) | (frame->remote ? CAN_RTR_FLAG : 0);

    memset(bytes, 0, PCAP_CAN_FRAME);
    put_le(bytes, __builtin_bswap32(word), sizeof word);
    bytes[PCAP_CAN_SIZE_AT] = frame->size;
    memcpy(bytes + PCAP_CAN_DATA_AT, frame->data, frame->remote ? 0 : frame->size);
}
