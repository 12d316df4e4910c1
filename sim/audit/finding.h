/* A finding is plain data. Its text is formatted outside the bus path. */
#pragma once

#include <stdatomic.h>

#include "models/device/audit_rules.h"
#include "sim/util/text/phrase.h"

/* In the values of state-refused: the place of the SyncManager's number, and its value for none. */
enum {
    REFUSED_SM = 3,
    NO_SYNC_MANAGER = -1
};

/* Only the count changes once it has been published. */
struct finding {
    struct finding_details details; /* of the first occurrence */
    int64_t time_ns;
    const struct device *device;
    atomic_uint_fast64_t count;
    struct finding *earlier; /* of the same kind and device; bus thread only */
};

/* The ids in the order of enum finding_kind; then NULL. */
const char *finding_id(size_t number);

/* Continues "the master", as in "stored parameters 5 times in 2 s". */
void finding_describe_action(const struct finding *finding, char *text, size_t size);

/* The effect on a real encoder, in whole sentences. */
const char *finding_consequence(const struct finding *finding);

/* Of the device's manual, or NULL if its family names none. */
const char *finding_chapter(const struct finding *finding);

/* As in "6003h:00", or "0990h" for a register. */
struct phrase finding_name_object(uint32_t address);
