/* A built-in master's state for one device on either bus: its diagnostics and its SDOs. */
#pragma once

#include "protocols/master/preset.h"
#include "protocols/od/sdo_command.h"

/* The comments give the meaning of `subject` and `detail`. */
enum diagnostic {
    DIAGNOSTIC_ABSENT,
    DIAGNOSTIC_FRAMES_LOST,     /* how many in a row */
    DIAGNOSTIC_WORKING_COUNTER, /* what it was; the right one */
    DIAGNOSTIC_AL_STATUS,       /* the status; its code */
    DIAGNOSTIC_STATE_TIMEOUT,   /* the AL state that was asked for */
    DIAGNOSTIC_SII,             /* its status register */
    DIAGNOSTIC_IDENTITY,        /* vendor; product */
    DIAGNOSTIC_CLOCK,           /* the difference in ns */
    DIAGNOSTIC_VALUE,           /* object address; its value */
    DIAGNOSTIC_SDO_ABORT,       /* object address; abort code */
    DIAGNOSTIC_SDO_TIMEOUT,     /* object address */
    DIAGNOSTIC_EMERGENCY,       /* error code; error register */
    DIAGNOSTIC_ERROR_BITS,      /* object address; its value */
    DIAGNOSTIC_RESTARTED,
    DIAGNOSTIC_HEARTBEAT_LOST,
    DIAGNOSTIC_TOGGLE,
    DIAGNOSTIC_NMT_STATE, /* the state */
    DIAGNOSTIC_DUPLICATE,
    DIAGNOSTIC_PDO_LATE,
    DIAGNOSTIC_PDO_SHORT,    /* its size; the right one */
    DIAGNOSTIC_SRDO_CONTENT, /* the SRDO's number, as for the next three */
    DIAGNOSTIC_SRDO_ORDER,
    DIAGNOSTIC_SRDO_REFRESH,
    DIAGNOSTIC_SRDO_VALIDATION,
    DIAGNOSTIC_JUMP, /* by how many degrees */
    DIAGNOSTIC_FROZEN,
    DIAGNOSTIC_DEVIATION, /* by how many degrees; the other's station */

    /* From here on they are warnings. */
    DIAGNOSTIC_NOTICE,       /* an emergency's code, with a clear error register */
    DIAGNOSTIC_WARNING_BITS, /* object address; its value */
    DIAGNOSTIC_CABLE,        /* the sum of the error counters */

    DIAGNOSTIC_NONE /* the device runs, and nothing has been wrong for a while */
};

enum station_channel {
    CHANNEL_PLAIN,
    CHANNEL_SAFE,
    CHANNEL_COUNT
};

struct station;

struct diagnostic_report {
    const struct station *station;
    enum diagnostic diagnostic;
    uint32_t subject, detail;
    int64_t time_ns;
};

/* The program above a master: its timeouts and its callbacks. */
struct master_program {
    int64_t cycle_ns, sdo_timeout_ns, state_timeout_ns;
    unsigned sdo_tries;
    unsigned trip_after;     /* consecutive missed inputs */
    bool unsupervised;       /* it starts each device once, and then checks and recovers nothing */
    bool ignores_wraparound; /* it reports a counter's wraparound as a jump */
    void (*report)(void *context, const struct diagnostic_report *report);
    /* A device's position, and when it sampled it. */
    void (*input)(void *context, struct station *station, enum station_channel channel,
                  uint32_t value, int64_t sampled_ns, int64_t now_ns);
    void *context;
};

/* A diagnostic is not reported again until none of its class has been seen for a while. */
struct active_diagnostics {
    uint32_t mask;
    int64_t seen_ns;
};

struct station {
    /* The owner sets these. */
    const struct master_program *program;
    size_t number;
    size_t job_count;
    struct station_job *jobs;
    bool polls; /* it repeats the watch jobs after the start-up; else only while it has errors */
    struct preset preset; /* it follows the list */

    bool running, running_reported;
    unsigned
        has_errors; /* as last reported by a device that is not polled: a bit for each source */
    struct active_diagnostics alarms, warnings;
    bool configured, failed;          /* the list is complete; one of its jobs failed */
    bool awaits_response, presetting; /* an SDO is under way; the SDOs are those of the preset */
    size_t job;
    unsigned tries;
    int64_t job_due_ns; /* the next request, or the time-out of this one */
};

/* Call each time that the condition is seen. */
__attribute__((cold)) void station_raise(struct station *station, enum diagnostic diagnostic,
                                         uint32_t subject, uint32_t detail, int64_t now_ns);
void station_receive_emergency(struct station *station, const uint8_t *emergency, int64_t now_ns);

/* Whether the program may use its position. */
static inline bool station_is_ready(const struct station *station)
{
    return station->running && !preset_is_pending(&station->preset);
}

/* Call once a cycle. */
void station_update(struct station *station, int64_t now_ns);

void station_begin_jobs(struct station *station, int64_t now_ns);

/* Whether a request, which it fills in, is to be sent now. Call once a cycle. */
bool station_next_request(struct station *station, uint8_t request[SDO_SIZE], int64_t now_ns);

/* The job of that request. */
struct station_job station_current_job(const struct station *station);

/* An answer to something else is ignored. */
void station_receive_response(struct station *station, const uint8_t answer[SDO_SIZE],
                              int64_t now_ns);
