/* A master for one encoder, with the threads that C masters usually have: one cycles at 1 ms, one
 * watches the state, and one reports. The benchmark runs it in real and in virtual time.
 *
 * Usage: threaded_master INTERFACE */
#include <arpa/inet.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

#include "tests/unit/support/ec_plain_master.h"

#define CYCLE_NS NS_PER_MS
#define STATE_CHECK_NS (10 * NS_PER_MS)
#define REPORT_NS (5 * NS_PER_MS)
#define ANSWER_TIMEOUT_NS (2 * NS_PER_MS)

enum {
    FATAL_MISSES = 20,
    INDEX_AT = EC_ETHERNET_HEADER + EC_FRAME_HEADER + 1
};

struct threaded_master {
    int fd;
    pthread_mutex_t lock; /* of the socket and of all that follows */
    struct ec_plain_master master;
    struct ec_plain_master_slave slave;
    bool is_in_op;
    unsigned misses;
};

static bool exchange(void *context, uint8_t *frame, size_t size)
{
    struct pollfd answer = {((const struct threaded_master *)context)->fd, POLLIN, 0};
    const struct timespec timeout = {.tv_nsec = ANSWER_TIMEOUT_NS};
    const uint8_t index = frame[INDEX_AT];

    send(answer.fd, frame, size, 0);
    while (ppoll(&answer, 1, &timeout, NULL) > 0) {
        if (recv(answer.fd, frame, size, 0) > 0 && frame[INDEX_AT] == index) {
            return true;
        }
    }
    return false;
}

static _Noreturn void repeat(struct threaded_master *self, int64_t period_ns,
                             void (*work)(struct threaded_master *self))
{
    for (struct timespec next = {0};;) {
        clock_gettime(CLOCK_MONOTONIC, &next);

        const int64_t next_ns =
            ((next.tv_sec * NS_PER_S + next.tv_nsec) / period_ns + 1) * period_ns;

        next = (struct timespec){next_ns / NS_PER_S, next_ns % NS_PER_S};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
        pthread_mutex_lock(&self->lock);
        work(self);
        pthread_mutex_unlock(&self->lock);
    }
}

static void read_inputs(struct threaded_master *self)
{
    const int counter = ec_plain_master_datagram(&self->master, EC_LRD, 0, self->slave.inputs,
                                                 sizeof self->slave.inputs);

    self->misses = counter == 1 ? 0 : self->misses + 1;
}

static void check_state(struct threaded_master *self)
{
    self->is_in_op = ec_plain_master_cycle(&self->master);
}

static void report(struct threaded_master *self)
{
    static bool was_running;
    const bool runs = self->misses < FATAL_MISSES && (was_running || self->is_in_op);

    if (runs != was_running) {
        puts(runs ? "ok: running" : "alarm: no inputs");
    }
    was_running = runs;
}

static void *run_cycles(void *self)
{
    repeat(self, CYCLE_NS, read_inputs);
}

static void *run_state_checks(void *self)
{
    repeat(self, STATE_CHECK_NS, check_state);
}

int main(int count, char **words)
{
    static struct threaded_master self = {.lock = PTHREAD_MUTEX_INITIALIZER,
                                          .master = {exchange, &self, &self.slave, 1, 0},
                                          .misses = FATAL_MISSES};
    const struct sockaddr_ll address = {.sll_family = AF_PACKET,
                                        .sll_protocol = htons(EC_ETHERTYPE),
                                        .sll_ifindex =
                                            count == 2 ? (int)if_nametoindex(words[1]) : 0};
    pthread_t thread;

    self.fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
    if (address.sll_ifindex == 0 ||
        bind(self.fd, (const struct sockaddr *)&address, sizeof address) != 0 ||
        pthread_create(&thread, NULL, run_cycles, &self) != 0 ||
        pthread_create(&thread, NULL, run_state_checks, &self) != 0) {
        perror("threaded_master: cannot start on that interface");
        return 1;
    }
    repeat(&self, REPORT_NS, report);
}
