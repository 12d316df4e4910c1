/* A non-blocking byte stream that carries CAN frames as short text messages. */
#pragma once

#include "sim/engine/engine.h"

enum {
    STREAM_MAX_MESSAGE = 96,
    STREAM_READ_SIZE = 256,
    STREAM_BACKLOG = 32, /* with more frames than this in the bus's inbox, a read is the last */
    STREAM_BUFFER = 32768
};

struct text_stream {
    /* The owner sets these. */
    void *owner;
    const char *terminators; /* any of these ends a message */
    /* Returns the reply; or NULL for an invalid message, which is counted and gets `refusal`. */
    const char *(*on_message)(struct text_stream *stream, const char *text);
    const char *refusal;
    bool is_packet_pty;    /* the descriptor is a pty's master side, with TIOCPKT */
    int64_t held_until_ns; /* nothing is written before this, unless it would be lost */
    bool paused;           /* nothing is written at all */

    struct engine *engine;
    ev_io reader, writer;
    bool open;
    bool held_back; /* what waits to be read is old because the wire is slow, not the host */
    bool garbled;   /* the message so far is too long, or holds a NUL */
    bool has_sent;  /* the client has put a frame on the bus since it opened the port */
    uint64_t lost;  /* messages since then that found no room, and are not yet noted as trouble */
    size_t in_size, out_size;
    size_t withheld; /* the last bytes of `out`, for which the next write has no room */
    char in[STREAM_MAX_MESSAGE + 1];
    char out[STREAM_BUFFER];
};

/* The stream owns the descriptor. Zero it and set the owner's fields first. */
void text_stream_open(struct text_stream *stream, struct engine *engine, int fd);
void text_stream_close(struct text_stream *stream);

/* The client opens or closes its port, so earlier losses do not count. */
void text_stream_restart(struct text_stream *stream);

/* Queues a whole message. Returns false if it is lost, because nobody reads. */
bool text_stream_put(struct text_stream *stream, const char *text, size_t size);

/* Writes what it can, and reads on if the bus has room again. Call it after each round. */
void text_stream_flush(struct text_stream *stream);
