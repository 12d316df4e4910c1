#include "sim/ports/timestamps.h"

#include <linux/sock_diag.h>

enum {
    LONGEST_NOTE = 32
};

void receive_ask_for_stamps(int fd)
{
    setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
}

ssize_t receive_stamped(int fd, void *bytes, size_t size, struct message_info *info)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof(struct timespec)) + CMSG_SPACE(LONGEST_NOTE)];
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
    for (struct cmsghdr *note = CMSG_FIRSTHDR(&message); note; note = CMSG_NXTHDR(&message, note)) {
        if (note->cmsg_level == SOL_SOCKET && note->cmsg_type == SCM_TIMESTAMPNS) {
            memcpy(&stamp, CMSG_DATA(note), sizeof stamp);
        } else if (note->cmsg_level == info->note_level && note->cmsg_type == info->note_type) {
            memcpy(info->note, CMSG_DATA(note), info->note_size);
        }
    }
    info->sender_size = message.msg_namelen;
    info->stamp_ns = stamp.tv_sec * NS_PER_S + stamp.tv_nsec;
    return received;
}

/* SO_RXQ_OVFL would tell of the last drops only with the next message, which may never come. */
void receive_count_drops(struct engine *engine, enum bus_kind bus, int fd, uint32_t *counted)
{
    uint32_t figures[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof figures;

    if (getsockopt(fd, SOL_SOCKET, SO_MEMINFO, figures, &size) == 0) {
        lateness_count_dropped(engine, bus, figures[SK_MEMINFO_DROPS] - *counted);
        *counted = figures[SK_MEMINFO_DROPS];
    }
}
