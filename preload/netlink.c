/* The kernel gets an empty request in place of the master's. Its acknowledgement makes the socket
 * readable, and is all that a change of an interface needs. For a query, it is replaced. */
#include "preload/netlink.h"

#include <net/if.h>

#include <linux/if.h>
#include <linux/rtnetlink.h>

#include "preload/interfaces.h"
#include "preload/scheduler.h"
#include "preload/vectors.h"

struct link_message {
    struct nlmsghdr header;
    struct ifinfomsg link;
    uint8_t attributes[1024];
};

/* The latest query of this thread. */
static THREAD_LOCAL struct {
    bool is_open;
    int fd;
    uint32_t sequence;
    enum interface_kind kind;
} query;

static bool is_route_socket(int fd)
{
    int family = 0;
    int protocol = -1;
    socklen_t size = sizeof family;

    KERNEL(SYS_getsockopt, fd, SOL_SOCKET, SO_DOMAIN, &family, &size);
    KERNEL(SYS_getsockopt, fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &size);
    return family == AF_NETLINK && protocol == NETLINK_ROUTE;
}

static enum interface_kind interface_of(const struct link_message *request, size_t size)
{
    int left = (int)(size - offsetof(struct link_message, attributes));

    for (const struct rtattr *item = (const void *)request->attributes;
         request->link.ifi_index == 0 && RTA_OK(item, left); item = RTA_NEXT(item, left)) {
        if (item->rta_type == IFLA_IFNAME) {
            return interface_with_name(RTA_DATA(item));
        }
    }
    return interface_with_index(request->link.ifi_index);
}

static void ask_for_acknowledgement(int fd, uint32_t sequence)
{
    struct nlmsghdr empty = {sizeof empty, NLMSG_NOOP, NLM_F_REQUEST | NLM_F_ACK, sequence, 0};

    KERNEL(SYS_write, fd, &empty, sizeof empty);
}

bool netlink_take_request(int fd, const struct msghdr *message)
{
    const size_t size = vector_size(message->msg_iov, message->msg_iovlen);
    struct link_message request = {0};
    const struct nlmsghdr *header = &request.header;

    if (size < offsetof(struct link_message, attributes) || size + IFNAMSIZ > sizeof request) {
        return false;
    }
    vector_gather(message->msg_iov, message->msg_iovlen, &request);
    if ((header->nlmsg_type != RTM_GETLINK && header->nlmsg_type != RTM_NEWLINK &&
         header->nlmsg_type != RTM_SETLINK) ||
        interface_of(&request, size) == INTERFACE_KINDS || !is_route_socket(fd)) {
        return false;
    }
    if (header->nlmsg_type == RTM_GETLINK) {
        query.is_open = true;
        query.fd = fd;
        query.sequence = header->nlmsg_seq;
        query.kind = interface_of(&request, size);
        ask_for_acknowledgement(fd, header->nlmsg_seq);
    }
    if (header->nlmsg_flags & NLM_F_ACK) {
        ask_for_acknowledgement(fd, header->nlmsg_seq);
    }
    return true;
}

static struct rtattr *add_attribute(struct link_message *answer, unsigned short type,
                                    const void *data, size_t size)
{
    struct rtattr *item = (struct rtattr *)((char *)answer + answer->header.nlmsg_len);

    *item = (struct rtattr){(unsigned short)RTA_LENGTH(size), type};
    memcpy(RTA_DATA(item), data, size);
    answer->header.nlmsg_len += (uint32_t)RTA_SPACE(size);
    return item;
}

/* The CAN interface describes itself as vcan, which has no bit timing and no error state. */
static void describe_link(struct link_message *answer, enum interface_kind kind)
{
    const char *driver = kind == INTERFACE_CAN ? "vcan" : "veth";
    const char *name = shared->interfaces[kind];

    answer->header.nlmsg_len = offsetof(struct link_message, attributes);
    answer->header.nlmsg_type = RTM_NEWLINK;
    answer->header.nlmsg_flags = 0;
    answer->link = (struct ifinfomsg){.ifi_type = interface_hardware_type(kind),
                                      .ifi_index = interface_index(kind),
                                      .ifi_flags = interface_flags(kind) | IFF_LOWER_UP};
    add_attribute(answer, IFLA_IFNAME, name, strlen(name) + 1);
    add_attribute(answer, IFLA_MTU, &(int){interface_mtu(kind)}, sizeof(int));
    add_attribute(answer, IFLA_TXQLEN, &(int){MAX_SENT_FRAMES}, sizeof(int));
    add_attribute(answer, IFLA_OPERSTATE, &(uint8_t){IF_OPER_UP}, 1);
    add_attribute(answer, IFLA_CARRIER, &(uint8_t){true}, 1);
    if (kind == INTERFACE_ETHERNET) {
        add_attribute(answer, IFLA_ADDRESS, master_address, ETH_ALEN);
    }

    struct rtattr *information = add_attribute(answer, IFLA_LINKINFO, "", 0);

    information->rta_len +=
        (unsigned short)RTA_ALIGN(add_attribute(answer, IFLA_INFO_KIND, driver, 5)->rta_len);
}

ssize_t netlink_put_answer(int fd, struct msghdr *message, int flags, ssize_t size)
{
    struct link_message answer = {.header.nlmsg_seq = query.sequence};
    struct sockaddr_nl own = {0};
    socklen_t own_size = sizeof own;

    if (!query.is_open || query.fd != fd || size < 0 || !is_route_socket(fd)) {
        return size;
    }
    query.is_open = flags & MSG_PEEK;
    KERNEL(SYS_getsockname, fd, &own, &own_size);
    answer.header.nlmsg_pid = own.nl_pid;
    describe_link(&answer, query.kind);

    const size_t taken =
        vector_fill(message->msg_iov, message->msg_iovlen, &answer, answer.header.nlmsg_len);

    message->msg_flags = taken < answer.header.nlmsg_len ? MSG_TRUNC : 0;
    return (ssize_t)(flags & MSG_TRUNC ? answer.header.nlmsg_len : taken);
}
