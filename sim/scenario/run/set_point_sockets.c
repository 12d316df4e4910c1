#include "sim/scenario/run/set_point_sockets.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/ports/ports.h"
#include "sim/scenario/parse/plant_step.h"

struct set_point_socket {
    char *address;
    int fd;
    ev_io watcher;
};

struct set_point_sockets {
    struct plugin plugin;
    atomic_size_t count;
    size_t watched; /* the bus thread's */
    struct set_point_socket sockets[MAX_SHAFTS];
};

static void on_datagram(struct ev_loop *loop, ev_io *watcher, int events)
{
    const struct plugin *plugin = watcher->data;
    uint8_t data[1500];
    const ssize_t size = recv(watcher->fd, data, sizeof data, 0);

    (void)loop, (void)events;
    if (size >= 0) {
        bench_offer_set_point(
            plugin->engine->bench,
            &(struct set_point_message){SET_POINT_UDP, (uint32_t)watcher->fd, data, (size_t)size},
            engine_now(plugin->engine));
    }
}

static int64_t watch_new_sockets(struct plugin *plugin, int64_t now_ns)
{
    struct set_point_sockets *set_points = (struct set_point_sockets *)plugin;

    (void)now_ns;
    while (set_points->watched < atomic_load(&set_points->count)) {
        struct set_point_socket *socket = &set_points->sockets[set_points->watched++];

        port_watch(plugin, &socket->watcher, socket->fd, on_datagram);
    }
    return TIME_NEVER;
}

static void close_sockets(struct plugin *plugin)
{
    struct set_point_sockets *set_points = (struct set_point_sockets *)plugin;

    watch_new_sockets(plugin, 0);
    for (size_t i = 0; i < set_points->watched; i++) {
        port_close_watcher(plugin->engine, &set_points->sockets[i].watcher);
        free(set_points->sockets[i].address);
    }
}

struct set_point_sockets *set_point_sockets_of(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.work = watch_new_sockets, .close = close_sockets};
    struct set_point_sockets *found = engine_find_plugin(engine, close_sockets);

    return found ? found : engine_add_plugin(engine, sizeof *found, &hooks, problem);
}

/* Its descriptor, or -1. */
static int socket_for(struct set_point_sockets *set_points, const char *address,
                      struct problem *problem)
{
    const size_t count = atomic_load(&set_points->count);

    for (size_t i = 0; i < count; i++) {
        if (strcmp(set_points->sockets[i].address, address) == 0) {
            return set_points->sockets[i].fd;
        }
    }

    char *copy = count < COUNT_OF(set_points->sockets) ? strdup(address) : NULL;
    const int fd = copy ? port_bind(address, SOCK_DGRAM, problem) : -1;

    if (!copy) {
        fail_usage(problem, "there are too many addresses; use one of the earlier ones");
    }
    if (fd < 0) {
        free(copy);
        return -1;
    }
    set_points->sockets[count] = (struct set_point_socket){.address = copy, .fd = fd};
    atomic_store(&set_points->count, count + 1);
    return fd;
}

/* Without an address, the set-point has another source. */
static bool open_source(struct set_point_sockets *sockets, const char *udp_address,
                        struct follow_setup *setup, struct problem *problem)
{
    if (!udp_address) {
        return true;
    }

    const int fd = socket_for(sockets, udp_address, problem);

    setup->address = (uint32_t)fd;
    return fd >= 0 || fail_within(problem, "udp");
}

bool set_point_sockets_open(struct set_point_sockets *sockets, struct steps *steps, long *line,
                            struct problem *problem)
{
    bool ok = true;

    /* In virtual time no set-point can come from outside. */
    for (size_t i = 0; ok && i < steps->count && !sockets->plugin.engine->virtual_time; i++) {
        struct step *step = &steps->list[i];

        *line = step->line;
        if (step->kind == STEP_FOLLOW) {
            ok = open_source(sockets, step->follow.udp_address, &step->follow.setup, problem);
        }
        for (size_t j = 0; ok && step->kind == STEP_PLANT && j < step->plant->plant.input_count;
             j++) {
            ok = open_source(sockets, step->plant->udp_addresses[j],
                             &step->plant->plant.inputs[j].set_point, problem);
        }
    }
    return ok;
}
