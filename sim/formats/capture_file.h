/* Reads a capture or a CAN log frame by frame. Its content tells the format, not its name. */
#pragma once

#include "sim/formats/gzip_stream.h"
#include "sim/formats/pcap_read.h"
#include "sim/formats/text_log.h"
#include "sim/formats/vector_blf.h"

enum capture_format {
    CAPTURE_TEXT,
    CAPTURE_PCAP,
    CAPTURE_BLF
};

/* It must stay in place while it is open. */
struct capture_file {
    const char *path;
    enum capture_format format;
    const char *wanted_bus;        /* of a log; NULL if there must be only one */
    char first_bus[BUS_NAME_SIZE]; /* of a log's first CAN frame */
    struct gzip_stream gzip;
    struct text_log log;
    struct pcap_reader pcap;
    struct vector_blf blf;
};

/* `interface` picks one bus of a log or the ports of a probe, and may be NULL. Close the file
 * whatever the result. */
bool capture_file_open(struct capture_file *file, const char *path, const char *interface,
                       struct problem *problem);
void capture_file_close(struct capture_file *file);
enum read_result capture_file_next(struct capture_file *file, struct recorded_frame *frame,
                                   struct problem *problem);
