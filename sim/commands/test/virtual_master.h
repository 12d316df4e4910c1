/* The rules for --virtual with a master's command. */
#pragma once

#include <jansson.h>

#include "sim/setup/options.h"

/* Refuses the options and programs that cannot run in virtual time. Then sets `veth` if the master
 * gets an EtherCAT cable, and `can` if it names a CAN port only by {can}. */
bool virtual_master_complete_options(struct options *options, struct problem *problem);

/* Why these steps need real time, or NULL. */
json_t *virtual_master_skip_reason(const struct steps *steps);

/* Whether the step listens for a set-point on a UDP socket. */
bool step_takes_udp(const struct step *step);
