#include "sim/ports/can_socket.h"

#include <errno.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <string.h>

#include "sim/ports/ports.h"
#include "sim/ports/timestamps.h"

#define HAS_COUNTERS 0x200U /* CAN_ERR_CNT, which headers before Linux 6.0 lack */

int can_socket_open(struct problem *problem)
{
    const can_err_mask_t errors = CAN_ERR_CRTL | CAN_ERR_BUSOFF | CAN_ERR_RESTARTED;
    const int fd = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);

    if (fd >= 0) {
        setsockopt(fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors, sizeof errors);
        setsockopt(fd, SOL_SOCKET, SO_RXQ_OVFL, &(int){1}, sizeof(int));
        receive_ask_for_stamps(fd);
    } else if (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT) {
        fail_bench(problem, "this kernel has no CAN; run 'modprobe can_raw', or use --can "
                            "slcan:PATH or --can socketcand:ADDR:PORT, which need none");
    } else {
        fail_bench(problem, "cannot open a CAN socket: %s", strerror(errno));
    }
    return fd;
}

/* When an interface is deleted, its sockets lose their binding and their filter. The next one of
 * that name may even have the same index. */
bool can_socket_keep_bound(int fd, unsigned index)
{
    const struct can_filter everything = {0};
    struct sockaddr_can address = {0};
    socklen_t size = sizeof address;

    if (getsockname(fd, (struct sockaddr *)&address, &size) == 0 &&
        address.can_ifindex == (int)index) {
        return true;
    }
    address = (struct sockaddr_can){.can_family = AF_CAN, .can_ifindex = (int)index};
    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, &everything, sizeof everything);
    return bind(fd, (const struct sockaddr *)&address, sizeof address) == 0;
}

void can_socket_ask_for_echoes(int fd, bool wanted)
{
    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &(int){wanted}, sizeof(int));
}

int can_socket_send(int fd, const struct co_frame *frame)
{
    struct can_frame raw = {.can_id = frame->id | (frame->remote ? CAN_RTR_FLAG : 0),
                            .len = frame->size};

    memcpy(raw.data, frame->data, frame->size);
    return port_send(fd, &raw, sizeof raw);
}

/* A CAN socket has no SIOCOUTQ. But a frame is charged to it until the driver takes the frame. */
bool can_socket_has_queued_output(int fd)
{
    uint32_t statistics[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof statistics;

    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, statistics, &size);
    return statistics[SK_MEMINFO_WMEM_ALLOC] > 0;
}

struct co_frame can_socket_decode(const struct can_frame *raw)
{
    struct co_frame frame = {.id = raw->can_id & CAN_EFF_MASK,
                             .extended = raw->can_id & CAN_EFF_FLAG,
                             .remote = raw->can_id & CAN_RTR_FLAG,
                             .size = raw->len};

    memcpy(frame.data, raw->data, min_size(raw->len, CO_MAX_DATA));
    return frame;
}

static unsigned controller_status(const struct can_frame *raw)
{
    return raw->can_id & CAN_ERR_CRTL ? raw->data[1] : 0;
}

bool can_error_frame_has_overrun(const struct can_frame *raw)
{
    return controller_status(raw) & (CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW);
}

bool can_error_frame_has_state(const struct can_frame *raw, enum can_error_state *state)
{
    const unsigned status = controller_status(raw);

    if (raw->can_id & CAN_ERR_BUSOFF) {
        *state = CAN_BUS_OFF;
    } else if (status & (CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE)) {
        *state = CAN_ERROR_PASSIVE;
    } else if (status & (CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING)) {
        *state = CAN_ERROR_WARNING;
    } else if (status & CAN_ERR_CRTL_ACTIVE || raw->can_id & CAN_ERR_RESTARTED) {
        *state = CAN_ERROR_ACTIVE;
    } else {
        return false;
    }
    return true;
}

unsigned can_error_frame_count(const struct can_frame *raw)
{
    return raw->can_id & HAS_COUNTERS ? (unsigned)max_i64(raw->data[6], raw->data[7]) : 0;
}
