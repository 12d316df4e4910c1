#include "sim/plc/ads_route.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sim/plc/ads_connection.h"
#include "sim/plc/transport.h"

/* Returns the size of the answer, which replaces the request in `frame`; or 0. */
static size_t ask_for_route(struct plc_session *session, uint8_t frame[ADS_ROUTE_FRAME_SIZE],
                            struct net_id *local)
{
    const struct plc_url *url = &session->url;
    const int fd = transport_connect(session, AF_INET, SOCK_DGRAM, url->route_port);
    const int64_t deadline_ns = plc_now_ns() + url->timeout_ns;
    char address[INET_ADDRSTRLEN];
    char name[sizeof "encsim-" + INET_ADDRSTRLEN];

    if (fd < 0) {
        return 0;
    }
    *local = ads_local_net_id(url, fd, address);
    snprintf(name, sizeof name, "encsim-%s", address);

    const struct ads_route route = {*local, address, name, url->user, session->password};
    const bool sent =
        transport_send(session, fd, frame, ads_route_request_write(frame, &route), deadline_ns);
    const size_t size =
        sent ? transport_receive(session, fd, frame, ADS_ROUTE_FRAME_SIZE, deadline_ns) : 0;

    close(fd);
    return size;
}

bool ads_route_add(const struct plc_url *url, struct net_id *local, struct net_id *plc,
                   struct problem *problem)
{
    struct plc_session session = {.url = *url, .cancel_fd = -1};
    uint8_t frame[ADS_ROUTE_FRAME_SIZE];
    uint32_t error = 0;

    if (url->protocol != PLC_ADS || !*url->user) {
        return fail_usage(problem, "a route needs an ADS URL with a user of the PLC, as in "
                                   "ads://192.168.0.10?user=Administrator");
    }
    if (!plc_password_get(url, session.password, problem)) {
        return false;
    }

    const size_t size = ask_for_route(&session, frame, local);
    const bool answered = ads_route_response_read(frame, size, plc, &error);

    explicit_bzero(session.password, sizeof session.password);
    explicit_bzero(frame, sizeof frame);
    if (!answered) {
        return fail_bench(problem, "cannot add a route through UDP port %u of %s: %s",
                          url->route_port, url->host,
                          size == 0 ? session.reason : "the answer is not valid");
    }
    return error == 0 ||
           fail_bench(problem, "the PLC refuses the route with %s; check the user and the password",
                      ads_error_text(error).text);
}
