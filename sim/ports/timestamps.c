#include "sim/ports/timestamps.h"

#include <linux/sock_diag.h>

enum {
    MAX_CONTROL_SIZE = 32
};

void receive_ask_for_stamps(int fd)
{
    setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
}

ssize_t receive_stamped(int fd, void *bytes, size_t size, struct message_info *info)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof(struct timespec)) + CMSG_SPACE(MAX_CONTROL_SIZE)];
    } control;
    struct iovec part = {bytes, size};
    struct msghdr message = {.msg_name = info->sender,
                             .msg_namelen = info->sender_size,
                             .msg_iov = &part,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    struct timespec stamp = {0};
    const ssize_t received = recvmsg(fd, &message, 0);

    if (received < 0) {
        return received;
    }
    for (struct cmsghdr *header = CMSG_FIRSTHDR(&message); header;
         header = CMSG_NXTHDR(&message, header)) {
        if (header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_TIMESTAMPNS) {
            memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
        } else if (header->cmsg_level == info->control_level &&
                   header->cmsg_type == info->control_type) {
            memcpy(info->control_data, CMSG_DATA(header), info->control_size);
        }
    }
    info->flags = message.msg_flags;
    info->sender_size = message.msg_namelen;
    info->stamp_ns = stamp.tv_sec * NS_PER_S + stamp.tv_nsec;
    return received;
}

/* SO_RXQ_OVFL would report the last drops only with the next message, which may never come. */
void receive_count_drops(struct engine *engine, enum bus_kind bus, int fd, uint32_t *counted)
{
    uint32_t statistics[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof statistics;

    if (getsockopt(fd, SOL_SOCKET, SO_MEMINFO, statistics, &size) == 0) {
        lateness_count_dropped(engine, bus, statistics[SK_MEMINFO_DROPS] - *counted);
        *counted = statistics[SK_MEMINFO_DROPS];
    }
}
