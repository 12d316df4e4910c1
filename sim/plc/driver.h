/* What a link's thread needs of a protocol. Every call may block, but not beyond its timeouts. */
#pragma once

#include "sim/plc/link.h"
#include "sim/plc/password.h"

struct plc_session {
    struct plc_url url;
    char password[PLC_PASSWORD_SIZE];
    int cancel_fd; /* a wait ends early if this is readable; can be -1 */
    void *client;  /* the driver's own, zeroed at first */

    /* Why the last call has returned false. */
    enum plc_state failure;
    char reason[PLC_REASON_SIZE];
};

/* The driver fills in the result's kind, its two times, and its value or reason. */
struct plc_access {
    size_t number;
    const struct plc_variable *variable;
    struct plc_event result;
};

/* A call returns false if the whole link has failed. `connect` comes next then. */
struct plc_driver {
    size_t client_size;
    bool (*connect)(struct plc_session *session);
    /* Each result is a sample, unknown or unreadable. The count can be 0. */
    bool (*read)(struct plc_session *session, struct plc_access *accesses, size_t count);
    /* The variable has just been read, and the value is of its type. */
    bool (*write)(struct plc_session *session, struct plc_access *access,
                  const struct plc_value *value);
    void (*close)(struct plc_session *session);
};

extern const struct plc_driver ads_driver, modbus_driver, bridge_driver;

/* Returns false. */
PRINTF_LIKE(3)
bool plc_session_fail(struct plc_session *session, enum plc_state failure, const char *format, ...);

PRINTF_LIKE(3)
void plc_result_fail(struct plc_event *result, enum plc_event_kind kind, const char *format, ...);

int64_t plc_now_ns(void);
