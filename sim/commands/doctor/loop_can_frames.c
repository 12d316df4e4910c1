#include "sim/commands/doctor/loop_can_frames.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "protocols/base/random.h"
#include "sim/commands/doctor/loop_frames.h"
#include "sim/ports/can_socket.h"
#include "sim/ports/timestamps.h"

#define LISTEN_NS (250 * NS_PER_MS)

enum {
    BURST = 8, /* the kernel's queue holds ten */
    BURST_FRAMES = 12 * BURST,
    FIRST_ID = 0x6FF /* CiA 301 reserves 6E0h to 6FFh */
};

int loop_can_open(const struct interface_info *interface, struct problem *problem)
{
    const int fd = can_socket_open(problem);

    if (fd >= 0 && !can_socket_keep_bound(fd, interface->link.index)) {
        fail_bench(problem, "cannot open '%s': %s", interface->name, strerror(errno));
        close(fd);
        return -1;
    }
    return fd;
}

bool loop_can_receive(int fd, struct co_frame *frame, int64_t *stamp_ns, int64_t until_ns)
{
    /* What has come in time still counts, but a flood must not keep the caller for ever. */
    while (clock_ns(CLOCK_MONOTONIC) < until_ns + LOOP_CAN_LIMIT_NS) {
        const int64_t left_ns = until_ns - clock_ns(CLOCK_MONOTONIC);
        struct message_info info = {0};
        struct can_frame raw;

        if (receive_stamped(fd, &raw, sizeof raw, &info) != sizeof raw) {
            if (left_ns <= 0) {
                return false;
            }
            ppoll(&(struct pollfd){fd, POLLIN, 0}, 1,
                  &(struct timespec){left_ns / NS_PER_S, left_ns % NS_PER_S}, NULL);
        } else if (!(raw.can_id & CAN_ERR_FLAG)) {
            *frame = can_socket_decode(&raw);
            *stamp_ns = info.stamp_ns;
            return true;
        }
    }
    return false;
}

/* The check resets node 1 and disturbs the wire, so it must not meet a machine. */
static bool check_silence(const struct loop *loop, int master_fd, int encoders_fd)
{
    const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + LISTEN_NS;
    struct co_frame frame;
    int64_t stamp_ns = 0;

    if (loop_can_receive(master_fd, &frame, &stamp_ns, until_ns) ||
        loop_can_receive(encoders_fd, &frame, &stamp_ns, until_ns)) {
        doctor_fail(loop->report,
                    "another node or program sends on the wire (identifier %03Xh); connect only "
                    "%s and %s",
                    frame.id, loop->master->name, loop->encoders->name);
        return false;
    }
    return true;
}

/* Each frame of a burst outranks those before it, so an adapter that sorts its frames shows. */
static struct co_frame numbered_frame(unsigned number)
{
    struct co_frame frame = {.id = FIRST_ID - number % BURST,
                             .size = (uint8_t)(1 + number % CO_MAX_DATA)};

    put_le(frame.data, random_bits(number, 0) << 8 | number, CO_MAX_DATA);
    return frame;
}

struct can_bursts {
    struct frame_counts counts;
    unsigned highest;
    bool has_come[BURST_FRAMES];
};

static void count_frame(struct can_bursts *bursts, const struct co_frame *frame)
{
    struct frame_counts *counts = &bursts->counts;
    const unsigned number = frame->data[0];
    const struct co_frame sent = numbered_frame(number);

    if (number >= counts->sent) {
        counts->damaged++;
    } else if (bursts->has_come[number]) {
        counts->repeated++;
    } else {
        counts->damaged += !co_frames_equal(frame, &sent);
        counts->overtaken += number < bursts->highest;
        counts->lost--;
        bursts->has_come[number] = true;
        bursts->highest = number > bursts->highest ? number : bursts->highest;
    }
}

/* Stops after a burst with a loss. */
static struct frame_counts send_bursts(int from_fd, int to_fd)
{
    struct can_bursts bursts = {0};
    struct frame_counts *counts = &bursts.counts;
    struct co_frame frame;
    int64_t stamp_ns = 0;

    while (counts->sent < BURST_FRAMES && counts->lost == 0) {
        const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + LOOP_CAN_LIMIT_NS;

        for (int i = 0; i < BURST; i++) {
            frame = numbered_frame(counts->sent++);
            counts->lost++;
            while (can_socket_send(from_fd, &frame) == ENOBUFS &&
                   clock_ns(CLOCK_MONOTONIC) < until_ns) {
                poll(NULL, 0, 1);
            }
        }
        while (counts->lost > 0 && loop_can_receive(to_fd, &frame, &stamp_ns, until_ns)) {
            count_frame(&bursts, &frame);
        }
    }
    return *counts;
}

static bool check_direction(struct doctor_report *report, const char *from, const char *to,
                            struct frame_counts counts)
{
    if (counts.lost == counts.sent) {
        doctor_fail(report,
                    "no frame from %s reaches %s; connect CAN_H, CAN_L and ground, with 120 ohms "
                    "at both ends",
                    from, to);
        return false;
    }
    if (counts.lost + counts.damaged + counts.repeated > 0) {
        doctor_fail(report,
                    "%u frames from %s to %s: %u lost, %u damaged and %u repeated; check both "
                    "terminators, or try another adapter",
                    counts.sent, from, to, counts.lost, counts.damaged, counts.repeated);
        return false;
    }
    if (counts.overtaken > 0) {
        doctor_warn(report,
                    "%u frames from %s to %s: %u out of order, so an adapter sorts the frames "
                    "that it holds",
                    counts.sent, from, to, counts.overtaken);
    } else {
        doctor_ok(report, "%u frames from %s reached %s whole and in order", counts.sent, from, to);
    }
    return true;
}

bool loop_can_check_wire(const struct loop *loop, int master_fd, int encoders_fd)
{
    const char *one = loop->master->name;
    const char *other = loop->encoders->name;

    if (!check_silence(loop, master_fd, encoders_fd)) {
        return false;
    }
    if (check_direction(loop->report, one, other, send_bursts(master_fd, encoders_fd)) &&
        check_direction(loop->report, other, one, send_bursts(encoders_fd, master_fd))) {
        return true;
    }
    /* Frames without an acknowledge would reach the next wire. */
    link_reset(one);
    link_reset(other);
    return false;
}
