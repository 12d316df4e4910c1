#include "sim/ports/netlink.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/can/netlink.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <linux/veth.h>
#include <string.h>

#include "sim/ports/can_drivers.h"

union message {
    struct nlmsghdr header;
    char bytes[16384];
};

static struct ifinfomsg *begin(union message *message, uint16_t type, const char *name)
{
    struct nlmsghdr *header = mnl_nlmsg_put_header(message);
    struct ifinfomsg *info = mnl_nlmsg_put_extra_header(header, sizeof *info);

    header->nlmsg_type = type;
    header->nlmsg_flags = NLM_F_REQUEST | (type == RTM_GETLINK ? 0 : NLM_F_ACK);
    mnl_attr_put_strz(header, IFLA_IFNAME, name);
    return info;
}

struct mnl_socket *link_open_socket(void)
{
    return mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
}

/* Opens a temporary socket if `kept` is NULL. */
static int transact(struct mnl_socket *kept, union message *message, mnl_cb_t on_answer,
                    void *context)
{
    struct mnl_socket *socket = kept ? kept : link_open_socket();
    ssize_t size = -1;

    if (socket && mnl_socket_sendto(socket, message, message->header.nlmsg_len) >= 0) {
        size = mnl_socket_recvfrom(socket, message, sizeof *message);
    }

    const int error =
        size < 0 || mnl_cb_run(message, (size_t)size, 0, 0, on_answer, context) < 0 ? errno : 0;

    if (socket && !kept) {
        mnl_socket_close(socket);
    }
    return error;
}

/* An adapter reports the rate that its clock yields, which may be a little off the one asked for.
 */
static uint32_t nominal_bitrate(uint32_t bitrate)
{
    for (unsigned code = 0; co_standard_bitrate(code) != 0; code++) {
        const uint32_t standard = co_standard_bitrate(code);

        if (bitrate >= standard - standard / 200 && bitrate <= standard + standard / 200) {
            return standard;
        }
    }
    return bitrate;
}

static int take_can_attribute(const struct nlattr *attribute, void *context)
{
    struct link *link = context;
    const uint16_t type = mnl_attr_get_type(attribute);
    const size_t size = mnl_attr_get_payload_len(attribute);
    const void *payload = mnl_attr_get_payload(attribute);

    link->has_bit_timing |= type == IFLA_CAN_BITTIMING || type == IFLA_CAN_BITTIMING_CONST ||
                            type == IFLA_CAN_BITRATE_CONST;
    if (size < sizeof(uint32_t)) {
        return MNL_CB_OK;
    }
    if (type == IFLA_CAN_BITTIMING) {
        link->bitrate = nominal_bitrate(mnl_attr_get_u32(attribute)); /* the first member */
        memcpy(link->bit_timing, payload, min_size(size, sizeof link->bit_timing));
    } else if (type == IFLA_CAN_RESTART_MS) {
        link->restart_ms = mnl_attr_get_u32(attribute);
    } else if (type == IFLA_CAN_CTRLMODE && size >= sizeof(struct can_ctrlmode)) {
        link->can_mode = ((const struct can_ctrlmode *)payload)->flags;
    } else if (type == IFLA_CAN_BITTIMING_CONST && size >= sizeof(struct can_bittiming_const)) {
        memcpy(link->controller, ((const struct can_bittiming_const *)payload)->name,
               sizeof link->controller - 1);
    } else if (type == IFLA_CAN_BERR_COUNTER) {
        const struct can_berr_counter *counters = payload;

        link->has_error_count = true;
        link->error_count = (unsigned)max_i64(counters->txerr, counters->rxerr);
    } else if (type == IFLA_CAN_STATE && mnl_attr_get_u32(attribute) <= CAN_STATE_BUS_OFF) {
        link->has_error_state = true;
        link->error_state = mnl_attr_get_u32(attribute);
    }
    return MNL_CB_OK;
}

static int take_kind_attribute(const struct nlattr *attribute, void *context)
{
    struct link *link = context;

    if (mnl_attr_get_type(attribute) == IFLA_INFO_KIND) {
        const char *kind = mnl_attr_get_str(attribute);

        link->is_virtual_can = strcmp(kind, "vcan") == 0 || strcmp(kind, "vxcan") == 0;
    }
    if (mnl_attr_get_type(attribute) == IFLA_INFO_DATA && link->type == LINK_TYPE_CAN) {
        return mnl_attr_parse_nested(attribute, take_can_attribute, context);
    }
    return MNL_CB_OK;
}

static int take_link_attribute(const struct nlattr *attribute, void *context)
{
    struct link *link = context;

    link->has_master |= mnl_attr_get_type(attribute) == IFLA_MASTER;
    if (mnl_attr_get_type(attribute) == IFLA_CARRIER_DOWN_COUNT) {
        link->carrier_losses = mnl_attr_get_u32(attribute);
    }
    if (mnl_attr_get_type(attribute) == IFLA_LINKINFO) {
        return mnl_attr_parse_nested(attribute, take_kind_attribute, context);
    }
    return MNL_CB_OK;
}

static int take_link(const struct nlmsghdr *header, void *context)
{
    const struct ifinfomsg *info = mnl_nlmsg_get_payload(header);

    *(struct link *)context = (struct link){.index = (unsigned)info->ifi_index,
                                            .type = info->ifi_type,
                                            .up = info->ifi_flags & IFF_UP,
                                            .carrier = info->ifi_flags & IFF_LOWER_UP,
                                            .echoes = info->ifi_flags & IFF_ECHO};
    return mnl_attr_parse(header, sizeof *info, take_link_attribute, context);
}

int link_query(const char *name, struct link *link)
{
    return link_query_through(NULL, name, link);
}

int link_query_through(struct mnl_socket *socket, const char *name, struct link *link)
{
    union message message;

    *link = (struct link){0};
    if (strlen(name) >= IFNAMSIZ) {
        return ENODEV;
    }
    begin(&message, RTM_GETLINK, name);
    mnl_attr_put_u32(&message.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
    return transact(socket, &message, take_link, link);
}

int link_set_up(const char *name, bool up)
{
    union message message;
    struct ifinfomsg *info = begin(&message, RTM_NEWLINK, name);

    info->ifi_change = IFF_UP;
    info->ifi_flags = up ? IFF_UP : 0;
    return transact(NULL, &message, NULL, NULL);
}

/* Sends one attribute that is specific to the kind of link. */
static int set_attribute(const char *name, uint16_t flags, const char *kind, uint16_t type,
                         const void *data, size_t size)
{
    union message message;
    struct nlmsghdr *header = &message.header;

    begin(&message, RTM_NEWLINK, name);
    header->nlmsg_flags |= flags;

    struct nlattr *info = mnl_attr_nest_start(header, IFLA_LINKINFO);

    mnl_attr_put_strz(header, IFLA_INFO_KIND, kind);

    struct nlattr *settings = mnl_attr_nest_start(header, IFLA_INFO_DATA);

    mnl_attr_put(header, type, size, data);
    mnl_attr_nest_end(header, settings);
    mnl_attr_nest_end(header, info);
    return transact(NULL, &message, NULL, NULL);
}

int link_add_veth(const char *name, const char *peer)
{
    union message of_peer = {0};
    const struct ifinfomsg *payload = begin(&of_peer, RTM_NEWLINK, peer);

    return set_attribute(name, NLM_F_CREATE | NLM_F_EXCL, "veth", VETH_INFO_PEER, payload,
                         mnl_nlmsg_get_payload_len(&of_peer.header));
}

static int set_can_timing(const char *name, struct can_bittiming timing)
{
    int error = link_set_up(name, false);

    if (error == 0) {
        error = set_attribute(name, 0, "can", IFLA_CAN_BITTIMING, &timing, sizeof timing);

        const int up_error = link_set_up(name, true);

        error = error ? error : up_error;
    }
    return error;
}

int link_set_can_bitrate(const char *name, uint32_t bitrate)
{
    return set_can_timing(name, (struct can_bittiming){.bitrate = bitrate});
}

/* The kernel takes either the segments or the rate. Some adapters have only the rate. */
int link_restore_can_timing(const char *name, const struct link *earlier)
{
    struct can_bittiming timing;

    _Static_assert(sizeof timing == sizeof earlier->bit_timing, "the kernel's ABI");
    memcpy(&timing, earlier->bit_timing, sizeof timing);
    timing.bitrate = timing.tq != 0 ? 0 : timing.bitrate;
    return set_can_timing(name, timing);
}

int link_reset(const char *name)
{
    const int error = link_set_up(name, false);

    return error ? error : link_set_up(name, true);
}

int link_restart_can(const char *name, const struct link *link)
{
    const uint32_t restart = 1;

    return can_driver_can_restart(link) && link->restart_ms == 0
               ? set_attribute(name, 0, "can", IFLA_CAN_RESTART, &restart, sizeof restart)
               : link_reset(name);
}
