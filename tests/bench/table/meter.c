#include "tests/bench/table/meter.h"

#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/ports/packet_socket.h"

#define ANSWER_TIMEOUT_NS (5 * NS_PER_S)

enum {
    WARM_UP_CYCLES = 200,
    FLOOD_WINDOW = 8,
    INDEX_AT = EC_ETHERNET_HEADER + EC_FRAME_HEADER + 1
};

int open_veth_end(const char *end, unsigned pair)
{
    char name[IF_NAMESIZE];

    snprintf(name, sizeof name, "%s%u", end, pair);

    const struct sockaddr_ll address = {.sll_family = AF_PACKET,
                                        .sll_protocol = htons(EC_ETHERTYPE),
                                        .sll_ifindex = (int)if_nametoindex(name)};
    const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

    if (fd < 0 || address.sll_ifindex == 0 ||
        bind(fd, (const struct sockaddr *)&address, sizeof address) != 0) {
        give_up("cannot open %s", name);
    }
    return fd;
}

/* Returns when it came. */
static int64_t await_answer(const struct meter *meter, uint8_t *frame, int64_t sent_ns)
{
    for (;;) {
        const bool came = recv(meter->fd, frame, EC_MAX_FRAME, MSG_DONTWAIT) > 0;
        const int64_t now_ns = clock_ns(CLOCK_MONOTONIC);

        if (came) {
            return now_ns;
        }
        if (now_ns - sent_ns > ANSWER_TIMEOUT_NS) {
            give_up("a frame got no answer");
        }
    }
}

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    struct meter *meter = context;
    const uint8_t index = frame[INDEX_AT];
    const int64_t sent_ns = clock_ns(CLOCK_MONOTONIC);

    send(meter->fd, frame, size < EC_MIN_FRAME ? EC_MIN_FRAME : size, 0);

    const int64_t answered_ns = await_answer(meter, frame, sent_ns);

    if (frame[INDEX_AT] != index) {
        give_up("an answer is not that of the latest frame");
    }
    if (meter->samples) {
        samples_add(meter->samples, answered_ns - sent_ns);
    }
    return true;
}

/* Returns the last encoder's position. */
static uint32_t read_inputs(struct meter *meter)
{
    uint8_t image[MOST_ENCODERS * INPUT_SIZE] = {0};
    const size_t count = meter->master.count;

    if (ec_plain_master_datagram(&meter->master, EC_LRD, 0, image, count * INPUT_SIZE) !=
        (meter->is_echo ? 0 : (int)count)) {
        give_up("an answer has the wrong working counter");
    }
    return get_le32(image + (count - 1) * INPUT_SIZE);
}

static void open_meter(struct meter *meter, unsigned pair, size_t encoders)
{
    *meter = (struct meter){.fd = open_veth_end("meter", pair),
                            .cycle = read_inputs,
                            .master = {exchange, meter, meter->slaves, encoders, 0}};
}

void master_bring_up(struct ec_plain_master *master)
{
    for (int tries = 0; !ec_plain_master_cycle(master); tries++) {
        if (tries == 100) {
            give_up("the encoders did not reach OP");
        }
    }
    for (size_t i = 0; i < master->count; i++) {
        uint8_t logical_start[4];

        put_le(logical_start, i * INPUT_SIZE, sizeof logical_start);
        ec_plain_master_datagram(master, EC_APWR, ec_physical(-i, EC_REG_FMMU), logical_start,
                                 sizeof logical_start);
    }
}

void meter_start_encsim(struct meter *meter, unsigned pair, enum engine_mode mode, size_t encoders,
                        const char *options)
{
    open_meter(meter, pair, encoders);
    meter->responder = child_start_encsim(
        "run%s --ethercat responder%u --rpm 600 --device hengstler-ac58,count=%zu%s",
        mode == ENGINE_POLLING ? " --realtime" : "", pair, encoders, options);
    child_pin_bus_thread(meter->responder);
    master_bring_up(&meter->master);
}

void meter_start_line(struct meter *meter, const char *eni)
{
    open_meter(meter, 0, 0);
    meter->responder =
        child_start_encsim("run --realtime --ethercat responder0 --rpm 600 --eni %s", eni);
    child_pin_bus_thread(meter->responder);
}

/* The encoders' clocks began together, and must not drift. */
void meter_start_sync0(struct meter *meter, int64_t cycle_ns)
{
    struct ec_plain_master *master = &meter->master;
    const int64_t delay_ns = 100 * cycle_ns;
    uint8_t data[8] = {0};

    put_le(data, (uint64_t)cycle_ns, 4);
    ec_plain_master_datagram(master, EC_BWR, ec_physical(0, EC_REG_SYNC0_CYCLE), data, 4);

    int64_t asked_ns = 0;

    do { /* until the answer is quick, and so tells when the clock was read */
        asked_ns = clock_ns(CLOCK_MONOTONIC);
        ec_plain_master_datagram(master, EC_APRD, ec_physical(0, EC_REG_SYSTEM_TIME), data, 4);
    } while (clock_ns(CLOCK_MONOTONIC) - asked_ns > cycle_ns / 4);
    put_le(data, get_le32(data) + (uint64_t)delay_ns, 8);
    ec_plain_master_datagram(master, EC_BWR, ec_physical(0, EC_REG_SYNC_START), data, 8);
    data[0] = EC_SYNC_RUN | EC_SYNC_SYNC0;
    ec_plain_master_datagram(master, EC_BWR, ec_physical(0, EC_REG_SYNC_ACTIVATE), data, 1);
    meter->grid_ns = asked_ns + cycle_ns * 3 / 4;
}

static void echo(enum engine_mode mode, void *context)
{
    const int fd = open_veth_end("responder", 0);
    uint8_t frame[EC_MAX_FRAME];

    (void)context;
    child_is_ready();
    for (;;) {
        const ssize_t size =
            recv(fd, frame, sizeof frame, mode == ENGINE_POLLING ? MSG_DONTWAIT : 0);

        if (size > 0) {
            send(fd, frame, (size_t)size, 0);
        }
    }
}

/* encsim's own port, with nothing behind it. */
static void ring_echo(enum engine_mode mode, void *context)
{
    struct problem problem;
    struct packet_socket *socket =
        packet_socket_open("responder0", if_nametoindex("responder0"), &problem);
    struct packet packet;

    (void)mode, (void)context;
    if (!socket) {
        give_up("cannot open responder0");
    }
    child_is_ready();
    for (;;) {
        if (packet_socket_take(socket, &packet)) {
            send(socket->fd, packet.bytes, packet.size, 0);
        }
    }
}

void meter_start_ring_echo(struct meter *meter)
{
    open_meter(meter, 0, 1);
    meter->is_echo = true;
    meter->responder = child_start_bare(ENGINE_POLLING, ring_echo, NULL);
}

void meter_start_echo(struct meter *meter, enum engine_mode mode, size_t encoders)
{
    open_meter(meter, 0, encoders);
    meter->is_echo = true;
    meter->responder = child_start_bare(mode, echo, NULL);
}

void meter_stop(struct meter *meter)
{
    child_stop(meter->responder);
    close(meter->fd);
}

void meter_run(struct meter *meter, struct samples *samples, size_t cycles, int64_t cycle_ns,
               void (*between)(struct meter *meter))
{
    uint32_t position = 0;
    size_t moves = 0;

    samples_reserve(samples, 2 * cycles);
    for (size_t i = 0; i < WARM_UP_CYCLES + cycles; i++) {
        const int64_t now_ns = clock_ns(CLOCK_MONOTONIC);
        const int64_t next_ns =
            now_ns + cycle_ns - (meter->grid_ns ? (now_ns - meter->grid_ns) % cycle_ns : 0);
        const uint32_t before = position;

        meter->samples = i < WARM_UP_CYCLES ? NULL : samples;
        position = meter->cycle(meter);
        moves += meter->samples && position != before;
        if (between) {
            between(meter);
        }
        while (clock_ns(CLOCK_MONOTONIC) < next_ns) {
        }
    }
    meter->samples = NULL;
    if (!meter->is_echo && moves < cycles / 2) {
        give_up("only %zu of %zu cycles brought a new position", moves, cycles);
    }
}

static bool send_only(void *context, uint8_t *frame, size_t size)
{
    send(((const struct meter *)context)->fd, frame, size < EC_MIN_FRAME ? EC_MIN_FRAME : size, 0);
    return false;
}

void meter_flood(struct meter *meter, size_t frames)
{
    struct ec_plain_master sender = {.exchange = send_only, .context = meter};
    uint8_t frame[EC_MAX_FRAME] = {0};

    for (size_t i = 0; i < frames + FLOOD_WINDOW; i++) {
        if (i >= FLOOD_WINDOW) {
            await_answer(meter, frame, clock_ns(CLOCK_MONOTONIC));
        }
        if (i < frames) {
            ec_plain_master_datagram(&sender, EC_LRD, 0, frame, meter->master.count * INPUT_SIZE);
        }
    }
}
