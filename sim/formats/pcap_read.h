/* Reads the EtherCAT and CAN frames of a pcap or pcapng file. */
#pragma once

#include <stdio.h>

#include "sim/formats/probe_header.h"
#include "sim/util/problem.h"

struct pcap_reader {
    const char *path;
    struct pcap *pcap;
    long count; /* of frames */
    struct probe probe;
    unsigned wanted_ports, seen_ports; /* a bit for each port of a probe; none wanted means all */
};

/* Takes over the file, which is at its start. `ports` picks a probe's, as in "0,1", and may be
 * NULL. Close the reader whatever the result. */
bool pcap_reader_open(struct pcap_reader *reader, FILE *file, const char *path, const char *ports,
                      struct problem *problem);
void pcap_reader_close(struct pcap_reader *reader);
enum read_result pcap_reader_next(struct pcap_reader *reader, struct recorded_frame *frame,
                                  struct problem *problem);
