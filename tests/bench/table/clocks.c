/* 092Ch of an encoder whose reference clock is in another encsim, ahead of it on the cable. */
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/table/meter.h"

#define CYCLE_NS NS_PER_MS

/* A step without spaces, which would split the command line. */
#define FAULT(kind_and_keys) "{\"fault\":{\"kind\":" kind_and_keys "}}"

enum {
    REFERENCE,
    FOLLOWER,
    SETTLING_CYCLES = 1000,
    MEASURED_CYCLES = 10000
};

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    const int fd = *(const int *)context;

    return send(fd, frame, size, 0) > 0 && recv(fd, frame, size, 0) > 0;
}

static uint32_t access_register(struct ec_plain_master *master, enum ec_command command,
                                size_t position, unsigned address, uint32_t value)
{
    uint8_t data[4];

    put_le(data, value, sizeof data);
    if (ec_plain_master_datagram(master, command, ec_physical(-position, address), data,
                                 sizeof data) !=
        (command == EC_APRD || command == EC_APWR ? 1 : 2)) {
        give_up("the two simulators do not answer as one line");
    }
    return get_le32(data);
}

/* With a filter depth of 0, 092Ch shows each comparison. */
static void set_clocks(struct ec_plain_master *master)
{
    access_register(master, EC_BWR, 0, EC_REG_FILTER_DEPTHS, 0);
    access_register(master, EC_BWR, 0, EC_REG_RECEIVE_TIME, 0);

    const uint32_t out_ns = access_register(master, EC_APRD, REFERENCE, EC_REG_RECEIVE_TIME, 0);
    const uint32_t back_ns =
        access_register(master, EC_APRD, REFERENCE, EC_REG_RECEIVE_TIME + 4, 0);
    const uint32_t there_ns = access_register(master, EC_APRD, FOLLOWER, EC_REG_RECEIVE_TIME, 0);
    const uint32_t delay_ns = (back_ns - out_ns) / 2;

    access_register(master, EC_APWR, FOLLOWER, EC_REG_TIME_DELAY, delay_ns);
    access_register(master, EC_APWR, FOLLOWER, EC_REG_TIME_OFFSET, out_ns + delay_ns - there_ns);
}

/* Returns the largest difference. */
static double compensate_drift_us(struct ec_plain_master *master, int cycles,
                                  struct samples *samples)
{
    int64_t largest_ns = 0;

    for (int i = 0; i < cycles; i++) {
        access_register(master, EC_ARMW, REFERENCE, EC_REG_SYSTEM_TIME, 0);

        const int64_t difference_ns =
            access_register(master, EC_APRD, FOLLOWER, EC_REG_TIME_DIFFERENCE, 0) & INT32_MAX;

        largest_ns = max_i64(largest_ns, difference_ns);
        if (samples) {
            samples_add(samples, difference_ns);
        }
        usleep(CYCLE_NS / NS_PER_US);
    }
    return (double)largest_ns / NS_PER_US;
}

void part_clocks(void)
{
    const pid_t ahead = child_start_encsim("run --ethercat responder0,meter1 --device "
                                           "hengstler-ac58,clock-drift=20ppm --control ahead");
    const pid_t behind = child_start_encsim(
        "run --ethercat responder1 --device hengstler-ac58,clock-drift=-20ppm --control behind");
    int fd = open_veth_end("meter", 0);
    struct ec_plain_master master = {.exchange = exchange, .context = &fd};
    struct samples differences = {0};

    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 5}, sizeof(struct timeval));
    set_clocks(&master);
    compensate_drift_us(&master, 3 * SETTLING_CYCLES, NULL);

    const double worst_us = compensate_drift_us(&master, MEASURED_CYCLES, &differences);

    row_at_most("092Ch behind another encsim, 99 %", samples_percentile_us(&differences, 99), 1,
                "us");
    row_at_most("092Ch behind another encsim, worst", worst_us, 10, "us");
    child_run_encsim("ctl --control ahead " FAULT("\"clock-step\",\"by\":\"-300us\""));
    row_at_least("092Ch after a step of the reference by 300 us",
                 compensate_drift_us(&master, SETTLING_CYCLES, NULL), 270, "us");
    child_run_encsim("ctl --control behind " FAULT("\"clock-step\",\"by\":\"300us\""));
    row_at_least("092Ch after a step of its own clock by 300 us",
                 compensate_drift_us(&master, SETTLING_CYCLES, NULL), 270, "us");
    child_run_encsim("ctl --control behind " FAULT("\"clock-drift\""));
    row_at_least("092Ch after 1 s of clock-drift",
                 compensate_drift_us(&master, SETTLING_CYCLES, NULL), 300, "us");
    samples_free(&differences);
    close(fd);
    child_stop(behind);
    child_stop(ahead);
}
