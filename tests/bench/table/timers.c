/* How late SRDOs and TPDOs reach a socketcand client. Each frame's text says when it was due. The
 * reference sends the frames of encsim's latest turn again, each at its time. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/ports/can_text.h"
#include "sim/ports/ports.h"
#include "tests/bench/table/child.h"

#define ADDRESS "127.0.0.1:29536"
#define HEAD_START_NS (20 * NS_PER_MS)

enum {
    PORT = 29536,
    WARM_UP = 100,
    FRAMES = WARM_UP + 1000,
    TPDO1 = 0x181
};

static struct heard {
    struct co_frame frame;
    int64_t due_ns;
} script[FRAMES];

struct latenesses {
    struct samples srdos, tpdos;
};

static int connect_client(void)
{
    const struct sockaddr_in address = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}, {0}};
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (connect(fd, (const struct sockaddr *)&address, sizeof address) != 0) {
        give_up("cannot connect to " ADDRESS);
    }
    return fd;
}

/* As in "< frame 181 23.424242 11223344 ". False for what is no SRDO or TPDO1. */
static bool parse(const char *text, struct heard *heard)
{
    char *at = strstr(text, "frame ");

    if (!at) {
        return false;
    }
    heard->frame = (struct co_frame){.id = (uint32_t)strtoul(at + strlen("frame "), &at, 16)};
    heard->due_ns = strtoll(at, &at, 10) * NS_PER_S;
    heard->due_ns += strtoll(at + 1, &at, 10) * NS_PER_US;
    for (at++; at[0] > ' ' && heard->frame.size < CO_MAX_DATA; at += 2) {
        heard->frame.data[heard->frame.size++] =
            (uint8_t)strtoul((char[]){at[0], at[1], 0}, NULL, 16);
    }
    return heard->frame.id > 0x100 && heard->frame.id <= TPDO1;
}

static void listen_to(int fd, struct heard *heard, struct latenesses *latenesses)
{
    const int64_t end_ns = clock_ns(CLOCK_REALTIME) + 10 * NS_PER_S;
    char text[4096];
    size_t size = 0;

    samples_reserve(&latenesses->srdos, FRAMES);
    samples_reserve(&latenesses->tpdos, FRAMES);
    for (size_t count = 0; count < FRAMES;) {
        size += (size_t)max_i64(recv(fd, text + size, sizeof text - size, MSG_DONTWAIT), 0);

        const int64_t now_ns = clock_ns(CLOCK_REALTIME);

        for (char *end = NULL; count < FRAMES && (end = memchr(text, '>', size));) {
            *end++ = '\0';
            if (parse(text, &heard[count]) && count++ >= WARM_UP) {
                samples_add(heard[count - 1].frame.id == TPDO1 ? &latenesses->tpdos
                                                               : &latenesses->srdos,
                            now_ns - heard[count - 1].due_ns);
            }
            size -= (size_t)(end - text);
            memmove(text, end, size);
        }
        if (now_ns > end_ns) {
            give_up("the CAN frames did not come");
        }
    }
}

/* The times in the frames are encsim's own word, so they must keep to the millisecond's grid. */
static void check_script(void)
{
    const struct heard *first = NULL;
    int64_t periods = 0;

    for (const struct heard *heard = script; heard < script + FRAMES; heard++) {
        if (heard->frame.id == TPDO1) {
            first = first ? first : heard;
            if (llabs(heard->due_ns - first->due_ns - periods++ * NS_PER_MS) > NS_PER_MS / 2) {
                give_up("the TPDOs do not keep their period");
            }
        }
    }
}

static void say(int fd, const char *text)
{
    send(fd, text, strlen(text), 0);
}

/* A node that still boots hears nothing. */
static void start_node(int fd)
{
    char text[4096] = "";

    say(fd, "< open can0 >< rawmode >");
    for (int tries = 0; !strstr(text, "frame 181"); tries++) {
        if (tries == 500) {
            give_up("the CANopen node did not start");
        }
        say(fd, "< send 0 2 1 1 >");
        usleep(10000);
        text[max_i64(recv(fd, text, sizeof text - 1, MSG_DONTWAIT), 0)] = '\0';
    }
}

static void hear_encsim(enum engine_mode mode, struct latenesses *latenesses)
{
    const pid_t child =
        child_start_encsim("run%s --can socketcand:" ADDRESS " --rpm 600 --device "
                           "baumer-eam580rs-mt,bitrate=1000k,safety=validated,1301h:02=2,6200h=1",
                           mode == ENGINE_POLLING ? " --realtime" : "");
    const int fd = connect_client();

    child_pin_bus_thread(child);
    start_node(fd);
    listen_to(fd, script, latenesses);
    close(fd);
    child_stop(child);
    check_script();
}

static void send_script(enum engine_mode mode, void *context)
{
    struct problem problem;
    const int listener = port_bind(ADDRESS, SOCK_STREAM, &problem);
    int fd = -1;

    (void)context;
    child_is_ready();
    while ((fd = accept(listener, NULL, NULL)) < 0) {
        usleep(1000);
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));

    const int64_t shift_ns = clock_ns(CLOCK_REALTIME) + HEAD_START_NS - script[0].due_ns;

    for (const struct heard *heard = script; heard < script + FRAMES; heard++) {
        const int64_t due_ns = (heard->due_ns + shift_ns) / NS_PER_US * NS_PER_US;
        const struct timespec due = {due_ns / NS_PER_S, due_ns % NS_PER_S};
        char text[CAN_TEXT_SIZE];
        const size_t length = socketcand_format(&heard->frame, due_ns, text);

        if (mode == ENGINE_SLEEPING) {
            clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &due, NULL);
        }
        while (clock_ns(CLOCK_REALTIME) < due_ns) {
        }
        send(fd, text, length, 0);
    }
    for (;;) {
        pause();
    }
}

static void hear_reference(enum engine_mode mode, struct latenesses *latenesses)
{
    static struct heard again[FRAMES];
    const pid_t child = child_start_bare(mode, send_script, NULL);
    const int fd = connect_client();

    listen_to(fd, again, latenesses);
    close(fd);
    child_stop(child);
}

struct differences {
    struct samples all, turns; /* every frame; the 99th percentile of each turn */
};

static void add_turn(struct differences *differences, struct samples *turn)
{
    samples_add(&differences->turns, (int64_t)(samples_percentile_us(turn, 99) * NS_PER_US));
    for (size_t i = 0; i < turn->count; i++) {
        samples_add(&differences->all, turn->values_ns[i]);
    }
    samples_free(turn);
}

/* One stall of the host makes dozens of timed frames late, and so sets the 99th percentile of all
 * turns together, on whichever side it falls. The target is for the middle turn. */
static void print_rows(const char *frames, struct differences tallies[2])
{
    char measure[64];

    snprintf(measure, sizeof measure, "Lateness of %s", frames);
    row_ratio(measure, &tallies[0].all, &tallies[1].all, 50, NO_TARGET);
    row_ratio(measure, &tallies[0].all, &tallies[1].all, 99, NO_TARGET);
    snprintf(measure, sizeof measure, "Lateness of %s, each turn's 99 %%", frames);
    row_ratio(measure, &tallies[0].turns, &tallies[1].turns, 50, 1.15);
    for (size_t side = 0; side < 2; side++) {
        samples_free(&tallies[side].all);
        samples_free(&tallies[side].turns);
    }
}

void part_timers(void)
{
    struct differences srdos[2] = {0};
    struct differences tpdos[2] = {0};

    for (int turn = 0; turn < 2 * TURNS; turn++) {
        struct latenesses heard = {0};

        (turn % 2 == 0 ? hear_encsim : hear_reference)(ENGINE_POLLING, &heard);
        add_turn(&srdos[turn % 2], &heard.srdos);
        add_turn(&tpdos[turn % 2], &heard.tpdos);
    }
    print_rows("SRDOs", srdos);
    print_rows("1 ms TPDOs", tpdos);
}
