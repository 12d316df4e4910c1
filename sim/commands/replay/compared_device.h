/* One model (`dut`, the device under test) and its recorded device: what both buses share. */
#pragma once

#include "models/device/device.h"
#include "sim/commands/replay/differences.h"

/* How long a master must have waited for the silence to count. */
#define ANSWER_TIMEOUT_NS (200 * NS_PER_MS)

enum comparison {
    COMPARED_REGISTERS,
    COMPARED_COUNTERS,
    COMPARED_STATES,
    COMPARED_SII,
    COMPARED_TRANSFERS,
    COMPARED_MESSAGES,
    COMPARED_PROCESS_DATA,
    COMPARED_RATES,
    COMPARISON_COUNT
};

/* What the comparisons show of the recorded device's type. Working counters, states, heartbeats,
 * read-back settings and the lengths of PDOs show nothing: many devices fit them. */
enum identification {
    IDENTIFIED_NOT,
    IDENTIFIED_KIND,   /* by its vendor, its device type, or a constant of its dictionary */
    IDENTIFIED_PRODUCT /* by its product code or its name */
};

struct compared_device {
    struct device *device;
    struct differences *differences;
    struct motion_trace *motion; /* NULL unless its positions are wanted */
    bool mid_run;                /* a master may have set it up before the capture began */
    bool *written;               /* for each row of the dictionary */
    uint64_t compared[COMPARISON_COUNT];
    enum identification identified;
};

struct phrase phrase_of_bytes(const uint8_t *bytes, size_t size);
struct phrase phrase_of_text(const uint8_t *bytes, size_t size);

/* Up to eight bytes as one hexadecimal number, and more as bytes. */
struct phrase phrase_of_number(const uint8_t *bytes, size_t size);

void note_difference_at(struct compared_device *dut, const struct capture_position *place,
                        struct phrase topic, struct phrase recorded, struct phrase modelled);

/* The same, in the present frame. */
void note_difference(struct compared_device *dut, struct phrase topic, struct phrase recorded,
                     struct phrase modelled);

static inline void note_omission(struct compared_device *dut, enum not_compared reason)
{
    dut->differences->omitted[reason]++;
}

static inline void note_identification(struct compared_device *dut, enum identification found)
{
    dut->identified = found > dut->identified ? found : dut->identified;
}

static inline int64_t replay_now(const struct compared_device *dut)
{
    return dut->differences->now.time_ns;
}

/* Lists the counts. Returns false if there are only working counters, which any slave would fit. */
bool compared_device_print_counts(const struct compared_device *dut, FILE *out);
