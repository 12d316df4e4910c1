#include "sim/plc/ads_connection.h"

#include <arpa/inet.h>
#include <string.h>
#include <unistd.h>

#include "sim/plc/ads_symbol.h"
#include "sim/plc/transport.h"

enum {
    OUR_AMS_PORT = 30000
};

/* By custom, a host's NetId is its address and .1.1. */
static struct net_id net_id_or_custom(const struct net_id *given, const struct sockaddr_in *host)
{
    struct net_id custom = {.bytes = {[4] = 1, [5] = 1}};

    memcpy(custom.bytes, &host->sin_addr, sizeof host->sin_addr);
    return given->given ? *given : custom;
}

struct net_id ads_local_net_id(const struct plc_url *url, int fd, char address[INET_ADDRSTRLEN])
{
    struct sockaddr_in local = {0};

    getsockname(fd, (struct sockaddr *)&local, &(socklen_t){sizeof local});
    inet_ntop(AF_INET, &local.sin_addr, address, INET_ADDRSTRLEN);
    return net_id_or_custom(&url->local_net_id, &local);
}

bool ads_connection_open(struct ads_connection *connection, struct plc_session *session)
{
    const struct plc_url *url = &session->url;
    const int fd = transport_connect(session, AF_INET, SOCK_STREAM, url->port);
    struct sockaddr_in peer = {0};

    if (fd < 0) {
        return false;
    }
    getpeername(fd, (struct sockaddr *)&peer, &(socklen_t){sizeof peer});
    connection->fd = fd;
    connection->is_open = true;
    connection->filled = connection->taken = 0;
    connection->target = (struct ams_address){net_id_or_custom(&url->net_id, &peer), url->ams_port};
    connection->source =
        (struct ams_address){ads_local_net_id(url, fd, connection->local_address), OUR_AMS_PORT};
    return true;
}

void ads_connection_close(struct ads_connection *connection)
{
    if (connection->is_open) {
        close(connection->fd);
        connection->is_open = false;
    }
}

bool ads_connection_reject(struct ads_connection *connection, struct plc_session *session)
{
    ads_connection_close(connection);
    return plc_session_fail(session, PLC_LOST, "the PLC's answer is not valid ADS");
}

/* A router closes the connection, or stays silent, if it has no route to us. */
static bool explain_failure(struct ads_connection *connection, struct plc_session *session)
{
    char reason[PLC_REASON_SIZE];

    memcpy(reason, session->reason, sizeof reason);
    ads_connection_close(connection);
    if (!connection->has_answered) {
        plc_session_fail(session, session->failure,
                         "%s. It probably has no ADS route to this host (NetId %s, address %s): "
                         "add one in TwinCAT, or with 'encsim plc --add-route'. Check also that "
                         "its own NetId is %s",
                         reason, net_id_text(&connection->source.net_id).text,
                         connection->local_address, net_id_text(&connection->target.net_id).text);
    } else if (session->failure == PLC_LOST) {
        plc_session_fail(session, PLC_LOST,
                         "%s; TwinCAT also does so when another ADS program on this host connects",
                         reason);
    }
    return false;
}

/* Skips other frames, such as notifications. */
static bool receive_response(struct ads_connection *connection, struct plc_session *session,
                             struct ads_frame *frame, int64_t deadline_ns)
{
    for (;;) {
        const size_t left = connection->filled - connection->taken;
        const enum ads_frame_result result =
            ads_frame_read(connection->stream + connection->taken, left, frame);

        if (result == ADS_FRAME_INVALID) {
            return ads_connection_reject(connection, session);
        }
        if (result == ADS_FRAME_COMPLETE) {
            connection->taken += frame->frame_size;
            if (frame->is_response && frame->invoke_id == connection->invoke_id) {
                return true;
            }
            continue;
        }
        memmove(connection->stream, connection->stream + connection->taken, left);

        const size_t size = transport_receive(session, connection->fd, connection->stream + left,
                                              sizeof connection->stream - left, deadline_ns);

        connection->taken = 0;
        connection->filled = left + size;
        if (size == 0) {
            return explain_failure(connection, session);
        }
    }
}

static bool check_target(const struct ads_connection *connection, struct plc_session *session,
                         uint32_t error)
{
    if (error == ADS_NO_MACHINE) {
        return plc_session_fail(session, PLC_LOST,
                                "%s does not know the NetId %s; give the PLC's own, as in "
                                "ads://%s/5.20.30.40.1.1",
                                session->url.host, net_id_text(&connection->target.net_id).text,
                                session->url.host);
    }
    if (error == ADS_NO_PORT) {
        return plc_session_fail(session, PLC_NOT_RUNNING,
                                "no PLC runs at AMS port %u: TwinCAT is in CONFIG mode, or the "
                                "port is another (851 in TwinCAT 3, 801 in TwinCAT 2)",
                                connection->target.port);
    }
    return true;
}

bool ads_exchange(struct ads_connection *connection, struct plc_session *session,
                  const struct ads_request *request, struct ads_response *response)
{
    uint8_t bytes[ADS_HEADER_SIZE + 16 + ADS_MAX_VALUE_SIZE];
    const size_t size = ads_frame_write(bytes, &connection->target, &connection->source,
                                        ++connection->invoke_id, request);
    struct ads_frame frame = {0};

    connection->sent_ns = plc_now_ns();

    const int64_t deadline_ns = connection->sent_ns + session->url.timeout_ns;

    if (!transport_send(session, connection->fd, bytes, size, deadline_ns)) {
        return explain_failure(connection, session);
    }
    if (!receive_response(connection, session, &frame, deadline_ns)) {
        return false;
    }
    connection->answered_ns = plc_now_ns();
    connection->has_answered = true;
    return ads_response_read(&frame, request, response)
               ? check_target(connection, session, frame.router_error)
               : ads_connection_reject(connection, session);
}
