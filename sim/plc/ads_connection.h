/* The TCP connection to an ADS router. One request is under way at a time. */
#pragma once

#include <netinet/in.h>

#include "sim/plc/ads_frame.h"
#include "sim/plc/driver.h"

struct ads_connection {
    bool is_open, has_answered;
    int fd;
    struct ams_address target, source;
    char local_address[INET_ADDRSTRLEN];
    uint32_t invoke_id;
    int64_t sent_ns, answered_ns; /* of the last exchange */
    size_t filled, taken;
    uint8_t stream[ADS_HEADER_SIZE + ADS_MAX_DATA];
};

/* Our NetId and address on a connected socket. */
struct net_id ads_local_net_id(const struct plc_url *url, int fd, char address[INET_ADDRSTRLEN]);

bool ads_connection_open(struct ads_connection *connection, struct plc_session *session);
void ads_connection_close(struct ads_connection *connection);

/* The request has at most ADS_MAX_VALUE_SIZE bytes of data, and the response lasts until the next
 * exchange. False if the link has failed; the connection is closed unless it is still in step. */
bool ads_exchange(struct ads_connection *connection, struct plc_session *session,
                  const struct ads_request *request, struct ads_response *response);

/* For a response that makes no sense. Returns false. */
bool ads_connection_reject(struct ads_connection *connection, struct plc_session *session);
