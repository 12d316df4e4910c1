/* The parts of the EtherCAT loop check that use frames of their own, which change no slave. */
#pragma once

#include "sim/commands/doctor/loop.h"
#include "sim/ports/packet_socket.h"

/* A frame that is not back after this time is lost. */
#define LOOP_ANSWER_LIMIT_NS (2 * NS_PER_S)

/* Waits for a frame until that time of CLOCK_MONOTONIC. */
bool loop_receive(struct packet_socket *socket, struct packet *packet, int64_t until_ns);

/* Reports and returns whether frames pass between the two in both directions, through no slave. */
bool loop_check_cable(const struct loop *loop, struct packet_socket *master,
                      struct packet_socket *encoders);

struct frame_counts {
    unsigned sent, lost, repeated, overtaken, damaged;
};

/* With an encoder at the other end: sends bursts of frames of all sizes, and counts their fates.
 * It stops after a burst with a loss. */
struct frame_counts loop_send_bursts(struct packet_socket *master);

/* Returns whether all is well. */
bool loop_report_counts(struct doctor_report *report, const struct frame_counts *counts);
