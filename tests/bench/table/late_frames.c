/* How many answers come later than their cycle of 62.5 us, in a minute. */
#include "tests/bench/table/meter.h"

enum {
    CYCLES = 60 * NS_PER_S / FAST_CYCLE_NS / TURNS
};

static size_t count_late(struct meter *meter)
{
    struct samples trips = {0};
    size_t late = 0;

    meter_run(meter, &trips, CYCLES, FAST_CYCLE_NS, NULL);
    meter_stop(meter);
    for (size_t i = 0; i < trips.count; i++) {
        late += trips.values_ns[i] > FAST_CYCLE_NS;
    }
    samples_free(&trips);
    return late;
}

/* One echo, with the shorter frame, serves for both rows. */
void part_late(void)
{
    struct meter meter;
    size_t echoes = 0;
    size_t one = 0;
    size_t sixteen = 0;

    for (int turn = 0; turn < TURNS; turn++) {
        meter_start_encsim(&meter, 0, ENGINE_POLLING, 1, "");
        one += count_late(&meter);
        meter_start_echo(&meter, ENGINE_POLLING, 1);
        echoes += count_late(&meter);
        meter_start_encsim(&meter, 0, ENGINE_POLLING, 16, "");
        sixteen += count_late(&meter);
    }
    row_counts("Frames later than 62.5 us, 1 encoder", one, echoes, 1.5);
    row_counts("Frames later than 62.5 us, 16 encoders", sixteen, echoes, 1.5);
}
