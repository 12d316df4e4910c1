#include "sim/ports/nic_keeper.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "sim/ports/nic_driver.h"
#include "sim/ports/ports.h"
#include "sim/util/log.h"

#define CARRIER_POLL_US 5000

bool nic_reflect(const struct packet_socket *socket, struct packet *packet)
{
    struct ec_frame frame;

    ec_frame_parse(&frame, packet->bytes, packet->size);
    return (frame.kind == EC_FRAME_DATAGRAMS || frame.kind == EC_FRAME_MALFORMED) &&
           port_send(socket->fd, packet->bytes, packet->size) == 0;
}

static void *reflect_frames(void *argument)
{
    const struct nic_keeper *keeper = argument;
    const size_t count = keeper->names.count;
    struct pollfd sources[COUNT_OF(keeper->sockets) + 1];
    struct packet packet;

    for (size_t i = 0; i <= count; i++) {
        sources[i] = (struct pollfd){.fd = i < count ? keeper->sockets[i]->fd : keeper->stop_fd,
                                     .events = POLLIN};
    }
    while (poll(sources, count + 1, -1) < 0 || sources[count].revents == 0) {
        for (size_t i = 0; i < count; i++) {
            if (packet_socket_take(keeper->sockets[i], &packet)) {
                nic_reflect(keeper->sockets[i], &packet);
            } else if (sources[i].revents & POLLERR) {
                packet_socket_clear_error(keeper->sockets[i]);
            }
        }
    }
    return NULL;
}

static void start_reflecting(struct nic_keeper *keeper)
{
    const int error = realtime_start_thread(&keeper->reflector, reflect_frames, keeper);

    keeper->is_reflecting = error == 0;
    if (error != 0) {
        log_note("warning: cannot send frames back between scenarios: %s", strerror(error));
    }
}

static void stop_reflecting(struct nic_keeper *keeper)
{
    eventfd_t count = 1;

    if (keeper->is_reflecting) {
        eventfd_write(keeper->stop_fd, count);
        pthread_join(keeper->reflector.thread, NULL);
        eventfd_read(keeper->stop_fd, &count);
        keeper->is_reflecting = false;
    }
}

static bool has_carrier(const char *name)
{
    struct link link;

    return link_query(name, &link) == 0 && link.carrier;
}

/* A signal ends the wait. */
static bool await_carrier(const char *name, int64_t until_ns)
{
    while (!has_carrier(name)) {
        if (clock_ns(CLOCK_MONOTONIC) >= until_ns || usleep(CARRIER_POLL_US) != 0) {
            return false;
        }
    }
    return true;
}

void nic_keeper_connect(struct nic_keeper *keeper)
{
    const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + CARRIER_RETURN_LIMIT_NS;
    const size_t count = keeper->guard ? keeper->names.count : 0;
    bool is_expected[COUNT_OF(keeper->sockets)] = {false};

    for (size_t i = 0; i < count; i++) {
        is_expected[i] = keeper->had_carrier[i] && link_guard_holds_down(keeper->guard, i);
        link_guard_hold_down(keeper->guard, i, false);
    }
    for (size_t i = 0; i < count; i++) {
        keeper->had_carrier[i] =
            await_carrier(keeper->names.list[i], is_expected[i] ? until_ns : 0);
    }
}

void nic_keeper_lend(struct nic_keeper *keeper)
{
    stop_reflecting(keeper);
    for (size_t i = 0; i < keeper->names.count; i++) {
        packet_socket_take_drops(keeper->sockets[i]); /* these are not this bench's trouble */
    }
}

void nic_keeper_take_back(struct nic_keeper *keeper)
{
    if (!keeper->stands_by) {
        return;
    }
    start_reflecting(keeper);
    for (size_t i = 0; keeper->guard && i < keeper->names.count; i++) {
        keeper->had_carrier[i] |= has_carrier(keeper->names.list[i]);
        link_guard_hold_down(keeper->guard, i, true);
    }
}

/* The guard comes before the sockets, so that its process holds none. */
static bool open_nics(struct nic_keeper *keeper, enum link_loss mode, struct problem *problem)
{
    const char *const names[] = {keeper->names.list[EC_END_IN], keeper->names.list[EC_END_OUT]};
    const size_t count = min_size(keeper->names.count, COUNT_OF(names));
    struct link links[COUNT_OF(names)];

    for (size_t i = 0; i < count; i++) {
        if (!nic_look_up(NULL, names[i], &links[i], problem)) {
            return false;
        }
    }
    if (mode == LINK_LOSS_CARRIER) {
        keeper->guard = link_guard_open(names, count, problem);
        if (!keeper->guard) {
            return false;
        }
    }
    for (size_t i = 0; i < count; i++) {
        keeper->sockets[i] = packet_socket_open(names[i], links[i].index, problem);
        if (!keeper->sockets[i]) {
            return false;
        }
    }
    return true;
}

struct nic_keeper *nic_keeper_open(const struct nic_names *names, enum link_loss mode,
                                   bool stands_by, struct problem *problem)
{
    struct nic_keeper *keeper = malloc(sizeof *keeper);

    if (!keeper) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    *keeper = (struct nic_keeper){
        .names = *names, .stands_by = stands_by, .stop_fd = eventfd(0, EFD_CLOEXEC)};
    if (keeper->stop_fd < 0 ? !fail_bench(problem, "cannot make an event: %s", strerror(errno))
                            : !open_nics(keeper, mode, problem)) {
        nic_keeper_close(keeper);
        return NULL;
    }
    if (stands_by) {
        start_reflecting(keeper);
    }
    return keeper;
}

void nic_keeper_close(struct nic_keeper *keeper)
{
    if (!keeper) {
        return;
    }
    nic_keeper_connect(keeper); /* or the next command would find no carrier */
    stop_reflecting(keeper);
    link_guard_close(keeper->guard);
    for (size_t i = 0; i < keeper->names.count; i++) {
        packet_socket_close(keeper->sockets[i]);
    }
    if (keeper->stop_fd >= 0) {
        close(keeper->stop_fd);
    }
    free(keeper);
}
