#include "sim/plc/relay.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static bool subscribe(struct plc_link *link, const struct plc_variables *variables,
                      struct problem *problem)
{
    size_t number = 0;

    for (size_t i = 0; i < variables->count; i++) {
        if (!plc_link_subscribe(link, &variables->list[i], &number, problem)) {
            return false;
        }
    }
    return true;
}

static bool send_events(struct plc_link *link, int fd)
{
    struct plc_event event;

    while (plc_link_next(link, &event)) {
        if (send(fd, &event, sizeof event, MSG_NOSIGNAL) < 0 || write(STDOUT_FILENO, "\n", 1) < 0) {
            return false;
        }
    }
    return true;
}

static bool take_write(struct plc_link *link, int fd, struct problem *problem)
{
    struct plc_relay_write request;

    return recv(fd, &request, sizeof request, 0) == sizeof request &&
           (plc_link_write(link, request.variable, request.text, request.id) ||
            fail_bench(problem, "too many writes are waiting"));
}

static void relay(struct plc_link *link, int fd, struct problem *problem)
{
    struct pollfd fds[] = {{fd, POLLIN, 0}, {plc_link_fd(link), POLLIN, 0}};

    do {
        poll(fds, COUNT_OF(fds), -1);
    } while ((!fds[0].revents || take_write(link, fd, problem)) && send_events(link, fd));
}

int plc_relay_main(const char *descriptor)
{
    static struct plc_relay_start start;
    const int fd = (int)strtol(descriptor, NULL, 10);
    struct problem problem = {0};
    struct plc_link *link = NULL;

    if (recv(fd, &start, sizeof start, MSG_DONTWAIT) != sizeof start) {
        fail_usage(&problem, PLC_RELAY_COMMAND " is only for encsim's own use");
    } else {
        fcntl(fd, F_SETFD, FD_CLOEXEC);
        link = plc_link_open(&start.url, &problem);
    }
    if (link && subscribe(link, &start.variables, &problem)) {
        relay(link, fd, &problem);
    }
    plc_link_close(link);
    fprintf(stderr, "%s\n", problem.text);
    return (int)problem.status;
}
