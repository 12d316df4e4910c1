/* Keeps fuzzed text from reaching the host. The linker routes encsim's calls through here: no
 * process starts, no name is resolved, no socket opens, and paths stay in the working folder. */
#pragma once

#include "sim/ports/text_stream.h"

extern struct fence {
    bool closed;                /* libFuzzer's own files lie outside */
    const char *listener;       /* while set, a port listens on a Unix socket of this name */
    struct text_stream *stream; /* the latest that a port has opened */
} fence;

/* A client of the listener. */
int fence_connect(const char *listener);
