/* A connection to a PLC. A thread of its own connects, reads all variables at the URL's interval,
 * writes, and connects again after a failure. One other thread uses the functions below, and only
 * plc_link_close() can wait. All times are on CLOCK_MONOTONIC. */
#pragma once

#include <stdatomic.h>

#include "sim/plc/url.h"

#define PLC_MAX_VARIABLES 64
#define PLC_REASON_SIZE 512

enum plc_state {
    PLC_UP,          /* variables are being read */
    PLC_CONNECTING,  /* has not been up yet, and is trying */
    PLC_LOST,        /* closed, or its answer made no sense */
    PLC_SILENT,      /* no answer within the timeout */
    PLC_NOT_RUNNING, /* answers, but its program is stopped */
    PLC_RELOADING,   /* its program has changed, and the names are being resolved again */
    PLC_REFUSED      /* final: a wrong password or certificate, or no bridge to run */
};

enum plc_event_kind {
    /* `state`, and `reason` unless it is PLC_UP. In any other state no variable has a value. */
    PLC_EVENT_STATE,
    /* One read of `variable`, whether its value has changed or not. The first one gives the type.
     */
    PLC_EVENT_SAMPLE,
    /* The PLC has no such variable, or it is an array or a structure: `reason`. It is asked for
     * again after the next connect or change of program. */
    PLC_EVENT_UNKNOWN,
    /* The variable has no value until its next sample: `reason`. */
    PLC_EVENT_UNREADABLE,
    /* The end of the write `write_id`. Each write gets exactly one of these two. */
    PLC_EVENT_WRITTEN,
    PLC_EVENT_WRITE_FAILED
};

struct plc_event {
    enum plc_event_kind kind;
    enum plc_state state;
    size_t variable;
    uint64_t write_id;

    /* When the request left and when its answer came. At some instant between them the variable had
     * the sample's value, or the write took effect. */
    int64_t earliest_ns, latest_ns;

    /* A sample that differs from the one before it. The change came after `changed_after_ns` and
     * before `latest_ns`. The first sample, and the first after a gap, is not `changed`. */
    bool changed;
    int64_t changed_after_ns;

    union {
        struct plc_value value; /* of a sample; after a write, the value that it replaced */
        char reason[PLC_REASON_SIZE];
    };
};

/* An entry does not change once it is counted. */
struct plc_variables {
    struct plc_variable list[PLC_MAX_VARIABLES];
    atomic_size_t count;
};

/* Variables are numbered from 0, and the same variable gets the same number again. */
bool plc_variables_add(struct plc_variables *variables, const struct plc_url *url,
                       const struct plc_variable *variable, size_t *number,
                       struct problem *problem);

struct plc_link;

/* Starts to connect. Fails only for what is wrong on this side, such as a missing password file. */
struct plc_link *plc_link_open(const struct plc_url *url, struct problem *problem);

/* Carries out the writes that are still queued, if the link is up, and ends a bridge. That takes a
 * few milliseconds, or a few timeouts if the PLC has just fallen silent. Takes NULL. */
void plc_link_close(struct plc_link *link);

/* At any time; see plc_variables_add(). */
bool plc_link_subscribe(struct plc_link *link, const struct plc_variable *variable, size_t *number,
                        struct problem *problem);

/* Queues a write of `text`, which plc_value_parse() reads with the variable's type. Writes keep
 * their order. One that finds the link down fails, and is never carried out later. False if too
 * many are queued. */
bool plc_link_write(struct plc_link *link, size_t variable, const char *text, uint64_t write_id);

/* Takes the oldest event. None is ever dropped: while the queue is full the PLC is not read, which
 * shows in the times of the next change. */
bool plc_link_next(struct plc_link *link, struct plc_event *event);

/* Readable when there are events. Call plc_link_next() until it returns false. */
int plc_link_fd(const struct plc_link *link);
