#include "preload/broadcast_manager.h"

#include <linux/can/bcm.h>
#include <stdlib.h>

#include "preload/bus_frames.h"
#include "preload/clocks.h"
#include "preload/timers.h"
#include "preload/vectors.h"

enum {
    MAX_FRAMES = 256
};

/* Each belongs to the timer with the same index. */
static struct task {
    const struct bus_socket *bus;
    ino_t inode; /* the socket's entry may be used again */
    canid_t id;
    uint32_t first_count; /* frames that are left with the first period */
    int64_t first_period_ns, period_ns;
    size_t frame_count, next_frame;
    struct can_frame *frames;
} tasks[MAX_TIMERS];

static void remove_task(struct timer *timer)
{
    free(tasks[timer - timers].frames);
    timer->expire = NULL;
}

static int64_t next_period_ns(const struct task *task)
{
    return task->first_count > 0 && task->first_period_ns > 0 ? task->first_period_ns
                                                              : task->period_ns;
}

static void send_next(struct task *task)
{
    const struct can_frame frame = task->frames[task->next_frame++ % task->frame_count];

    task->first_count -= task->first_count > 0;
    bus_frame_queue_can(task->bus, &frame);
}

static void on_due(struct timer *timer)
{
    struct task *task = &tasks[timer - timers];

    if (task->bus->inode != task->inode) {
        remove_task(timer);
        return;
    }
    send_next(task);
    if (next_period_ns(task) != timer->period_ns) {
        timer->period_ns = next_period_ns(task);
        timer->due_ns = timer->period_ns > 0 ? shared->now_ns + timer->period_ns : TIME_NEVER;
    }
}

static struct timer *timer_of(const struct bus_socket *bus, canid_t id)
{
    for (size_t i = 0; i < timer_count; i++) {
        if (timers[i].expire == on_due && tasks[i].inode == bus->inode && tasks[i].id == id) {
            return &timers[i];
        }
    }
    return NULL;
}

static int64_t ns_of(struct bcm_timeval time)
{
    return ns_of_timeval(&(struct timeval){time.tv_sec, time.tv_usec});
}

static void start_timer(struct timer *timer, int64_t period_ns)
{
    timer_set(timer, false, &(struct itimerspec){timespec_of(period_ns), timespec_of(period_ns)},
              NULL);
}

static int set_up(const struct bus_socket *bus, const struct bcm_msg_head *head)
{
    struct timer *timer = timer_of(bus, head->can_id);
    struct can_frame *frames = calloc(head->nframes, sizeof *frames);

    if (!frames) {
        return ENOMEM;
    }
    if (!timer) {
        timer = timer_add(CLOCK_MONOTONIC, on_due);
        tasks[timer - timers] = (struct task){.bus = bus, .inode = bus->inode, .id = head->can_id};
    }

    struct task *task = &tasks[timer - timers];

    for (size_t i = 0; i < head->nframes; i++) {
        frames[i] = head->frames[i];
        frames[i].can_id = head->flags & TX_CP_CAN_ID ? head->can_id : frames[i].can_id;
    }
    free(task->frames);
    task->frames = frames;
    if (task->frame_count != head->nframes || head->flags & TX_RESET_MULTI_IDX) {
        task->next_frame = 0;
    }
    task->frame_count = head->nframes;
    if (head->flags & SETTIMER) {
        task->first_count = head->count;
        task->first_period_ns = ns_of(head->ival1);
        task->period_ns = ns_of(head->ival2);
    }
    if (head->flags & (STARTTIMER | TX_ANNOUNCE)) {
        send_next(task);
    }
    if (head->flags & STARTTIMER || next_period_ns(task) == 0) {
        start_timer(timer, next_period_ns(task));
    }
    return 0;
}

static int run_request(const struct bus_socket *bus, const struct bcm_msg_head *head,
                       size_t frame_count)
{
    struct timer *timer = timer_of(bus, head->can_id);

    if (head->flags & CAN_FD_FRAME) {
        return EINVAL;
    }
    if (head->opcode == TX_SETUP) {
        return head->nframes > 0 && head->nframes <= frame_count ? set_up(bus, head) : EINVAL;
    }
    if (head->opcode == TX_SEND && frame_count == 1) {
        bus_frame_queue_can(bus, head->frames);
        return 0;
    }
    if (head->opcode == TX_DELETE && timer) {
        remove_task(timer);
        return 0;
    }
    if (head->opcode == TX_SEND ||
        ((head->opcode == TX_DELETE || head->opcode == TX_READ) && !timer)) {
        return EINVAL;
    }
    refuse(ONLY_SENDS);
}

ssize_t broadcast_manager_take(const struct bus_socket *bus, const struct msghdr *message)
{
    const size_t size = vector_size(message->msg_iov, message->msg_iovlen);
    const size_t frame_count = (size - sizeof(struct bcm_msg_head)) / CAN_MTU;

    if (!bus->is_bound) {
        return fail_with(ENOTCONN);
    }
    if (size < sizeof(struct bcm_msg_head) || frame_count > MAX_FRAMES) {
        return fail_with(EINVAL);
    }

    struct bcm_msg_head *head = calloc(1, size);

    if (!head) {
        return -1;
    }
    vector_gather(message->msg_iov, message->msg_iovlen, head);

    const int error = run_request(bus, head, frame_count);

    free(head);
    return error == 0 ? (ssize_t)size : fail_with(error);
}
