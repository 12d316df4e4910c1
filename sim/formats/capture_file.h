/* Reads a capture frame by frame. Its content tells whether it is pcap, pcapng or candump's. */
#pragma once

#include "sim/formats/candump.h"

struct capture_file {
    const char *path;
    struct pcap *pcap; /* NULL for a log */
    long count;
    struct candump log;
};

/* `interface` picks one of a log's, and may be NULL. Close the file whatever the result. */
bool capture_file_open(struct capture_file *file, const char *path, const char *interface,
                       struct problem *problem);
void capture_file_close(struct capture_file *file);
enum read_result capture_file_next(struct capture_file *file, struct recorded_frame *frame,
                                   struct problem *problem);
