/* --capture: the frames of both buses as pcap files, and a log of all events on the same clock.
 * That is the wall clock in real time, and the bench's own in virtual time. */
#pragma once

#include "sim/engine/engine.h"

#define CAPTURE_MASTER_LOG "master.log"

/* Each file that a capture's folder may get, and then NULL. */
const char *capture_file_name(size_t number);

/* Removes those files, and then the folder if it is empty. */
void capture_remove(const char *folder);

/* Call before engine_start. Makes the folder with its parents, and keeps a copy of its name.
 * Adds the key "capture" to a status or result. */
bool capture_attach(struct engine *engine, const char *folder, struct problem *problem);
