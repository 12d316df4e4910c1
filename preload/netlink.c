/* The kernel gets an empty request in place of the master's. Its acknowledgement makes the socket
 * readable, and is all that a change of an interface needs. For a query, it is replaced. */
#include "preload/netlink.h"

#include <net/if.h>
#include <net/if_arp.h>

#include <linux/if.h>
#include <linux/rtnetlink.h>

#include "preload/interfaces.h"
#include "preload/scheduler.h"
#include "preload/vectors.h"

enum {
    LOOPBACK_INDEX = 1,
    MAX_PARTS = INTERFACE_KINDS + 2 /* of an answer, with lo and the end */
};

struct link_message {
    struct nlmsghdr header;
    struct ifinfomsg link;
    uint8_t attributes[1024];
};

enum subject {
    ONE_LINK,
    ALL_LINKS,
    ADDRESSES /* of a stand-in, which has none */
};

/* The latest query of this thread. */
static THREAD_LOCAL struct {
    bool is_open;
    int fd;
    uint32_t sequence;
    enum subject subject;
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
    int left = (int)size - (int)offsetof(struct link_message, attributes);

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

static enum subject subject_of(const struct nlmsghdr *header)
{
    if (header->nlmsg_type == RTM_GETADDR) {
        return ADDRESSES;
    }
    return header->nlmsg_type == RTM_GETLINK && header->nlmsg_flags & NLM_F_DUMP ? ALL_LINKS
                                                                                 : ONE_LINK;
}

/* A request for addresses has the interface's index at the same place as one for a link. */
static bool concerns_stand_in(const struct link_message *request, size_t size)
{
    switch (request->header.nlmsg_type) {
    case RTM_GETADDR:
        return interface_with_index(request->link.ifi_index) != INTERFACE_KINDS;
    case RTM_GETLINK:
    case RTM_NEWLINK:
    case RTM_SETLINK:
        return subject_of(&request->header) == ALL_LINKS ||
               interface_of(request, size) != INTERFACE_KINDS;
    default:
        return false;
    }
}

bool netlink_take_request(int fd, const struct msghdr *message)
{
    const size_t size = vector_size(message->msg_iov, message->msg_iovlen);
    struct link_message request = {0};
    const struct nlmsghdr *header = &request.header;

    if (size < sizeof *header || size + IFNAMSIZ > sizeof request) {
        return false;
    }
    vector_gather(message->msg_iov, message->msg_iovlen, &request);
    if (!concerns_stand_in(&request, size) || !is_route_socket(fd)) {
        return false;
    }
    if (header->nlmsg_type == RTM_GETLINK || header->nlmsg_type == RTM_GETADDR) {
        query.is_open = true;
        query.fd = fd;
        query.sequence = header->nlmsg_seq;
        query.subject = subject_of(header);
        query.kind = interface_of(&request, size);
        ask_for_acknowledgement(fd, header->nlmsg_seq);
    }
    if (header->nlmsg_flags & NLM_F_ACK && subject_of(header) == ONE_LINK) { /* a list has none */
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

static void describe_loopback(struct link_message *answer)
{
    answer->link =
        (struct ifinfomsg){.ifi_type = ARPHRD_LOOPBACK,
                           .ifi_index = LOOPBACK_INDEX,
                           .ifi_flags = IFF_UP | IFF_LOOPBACK | IFF_RUNNING | IFF_LOWER_UP};
    add_attribute(answer, IFLA_IFNAME, "lo", sizeof "lo");
    add_attribute(answer, IFLA_TXQLEN, &(int){0}, sizeof(int));
}

/* Returns the size. As with --veth, a list leaves out the host's interfaces. */
static size_t put_answer(uint8_t *bytes, uint32_t port)
{
    const struct nlmsghdr header = {offsetof(struct link_message, attributes), RTM_NEWLINK,
                                    query.subject == ONE_LINK ? 0 : NLM_F_MULTI, query.sequence,
                                    port};
    struct link_message parts[MAX_PARTS];
    size_t count = 0;
    size_t size = 0;

    if (query.subject == ALL_LINKS) {
        parts[count] = (struct link_message){.header = header};
        describe_loopback(&parts[count++]);
    }
    for (enum interface_kind kind = 0; kind < INTERFACE_KINDS; kind++) {
        if (query.subject == ALL_LINKS ? *shared->interfaces[kind] != '\0'
                                       : query.subject == ONE_LINK && kind == query.kind) {
            parts[count] = (struct link_message){.header = header};
            describe_link(&parts[count++], kind);
        }
    }
    if (query.subject != ONE_LINK) {
        parts[count++] = (struct link_message){
            .header = {NLMSG_LENGTH(sizeof(int)), NLMSG_DONE, NLM_F_MULTI, query.sequence, port}};
    }
    for (size_t i = 0; i < count; size += parts[i++].header.nlmsg_len) {
        memcpy(bytes + size, &parts[i], parts[i].header.nlmsg_len);
    }
    return size;
}

ssize_t netlink_put_answer(int fd, struct msghdr *message, int flags, ssize_t size)
{
    uint8_t answer[MAX_PARTS * sizeof(struct link_message)];
    struct sockaddr_nl own = {0};
    socklen_t own_size = sizeof own;

    if (!query.is_open || query.fd != fd || size < 0 || !is_route_socket(fd)) {
        return size;
    }
    query.is_open = flags & MSG_PEEK;
    KERNEL(SYS_getsockname, fd, &own, &own_size);

    const size_t answer_size = put_answer(answer, own.nl_pid);
    const size_t taken = vector_fill(message->msg_iov, message->msg_iovlen, answer, answer_size);

    message->msg_flags = taken < answer_size ? MSG_TRUNC : 0;
    return (ssize_t)(flags & MSG_TRUNC ? answer_size : taken);
}
