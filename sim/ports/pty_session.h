/* The time from the first open of a pty until its last close.
 *
 * A client can read what is in a pty before we see its first command. So the stream's text stays
 * out of the pty, where that command can still discard it, until the client has written or read. */
#pragma once

#include "sim/ports/text_stream.h"

struct pty_session {
    struct text_stream *stream;
    int terminal; /* our own descriptor of the client's side; non-blocking */
    ev_io watcher;
    int terminal_watch;
    int clients;
    bool has_written;
    bool is_probing; /* an empty line in the pty shows when a silent client reads */
    int64_t probe_after_ns;
};

/* Without inotify, a client is taken to be there all the time. */
void pty_session_watch(struct pty_session *session, struct text_stream *stream, int terminal,
                       const char *terminal_name);
void pty_session_close(struct pty_session *session);

/* Call after each round. Returns the next deadline. */
int64_t pty_session_work(struct pty_session *session, int64_t now_ns);

/* text_stream_flush. In virtual time it returns when the client can read all that was written. */
void pty_session_flush(struct pty_session *session);

/* Call for each line of the client. Returns whether it is the first. */
bool pty_session_note_line(struct pty_session *session);

/* Moves what no client has read back into the stream's buffer. */
void pty_session_take_back(struct pty_session *session);
