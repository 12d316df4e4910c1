/* One SDO of a built-in master. */
#pragma once

#include "protocols/base/basics.h"

enum job_kind {
    JOB_WRITE,
    JOB_READ,
    JOB_VERIFY,
    JOB_WATCH_ERRORS, /* any set bit raises a diagnostic; these two end the list */
    JOB_WATCH_WARNINGS
};

struct station_job {
    enum job_kind kind;
    uint32_t address;
    size_t size;
    uint32_t value;
    const uint8_t *data; /* CoE only: `size` bytes in place of `value`, not expedited */
    bool is_complete_access;
};
