/* Pipes, terminals and the kernel's sockets. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <mqueue.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/msg.h>
#include <sys/socket.h>
#include <sys/uio.h>

#include "tests/preload/calls/cases.h"

/* NOLINTBEGIN(clang-diagnostic-reserved-identifier) */
ssize_t __read_chk(int fd, void *bytes, size_t size, size_t room);
ssize_t __recv_chk(int fd, void *bytes, size_t size, size_t room, int flags);
ssize_t __recvfrom_chk(int fd, void *bytes, size_t size, size_t room, int flags, void *from,
                       socklen_t *from_size);
int __poll_chk(struct pollfd *fds, nfds_t count, int timeout_ms, size_t room);
int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *timeout,
                const sigset_t *mask, size_t room);
/* NOLINTEND(clang-diagnostic-reserved-identifier) */

static int ends[2];
static int epoll;
static char bytes[1 << 20];
static struct iovec four_bytes = {bytes, 4};
static struct pollfd readable;
static struct epoll_event event;

static void write_byte(void)
{
    CHECK(write(ends[1], "x", 1) == 1);
}

static int select_on_pipe(const sigset_t *mask)
{
    fd_set set;

    FD_ZERO(&set);
    FD_SET(ends[0], &set);

    const int ready =
        mask ? pselect(ends[0] + 1, &set, NULL, NULL, &(struct timespec){0, 2 * STEP_NS}, mask)
             : select(ends[0] + 1, &set, NULL, NULL, &(struct timeval){0, 2000L * STEP_MS});

    CHECK(ready < 0 || !!FD_ISSET(ends[0], &set) == ready);
    return ready;
}

enum {
    WAYS_WITHOUT_MASK = 4,
    WAYS_TO_POLL = 9
};

/* For at most two steps. */
static int poll_in_way(int way, const sigset_t *mask)
{
    const struct timespec timeout = {0, 2 * STEP_NS};

    switch (way) {
    case 0:
        return poll(&readable, 1, 2 * STEP_MS);
    case 1:
        return __poll_chk(&readable, 1, 2 * STEP_MS, sizeof readable);
    case 2:
        return select_on_pipe(NULL);
    case 3:
        return epoll_wait(epoll, &event, 1, 2 * STEP_MS);
    case 4:
        return ppoll(&readable, 1, &timeout, mask);
    case 5:
        return __ppoll_chk(&readable, 1, &timeout, mask, sizeof readable);
    case 6:
        return select_on_pipe(mask);
    case 7:
        return epoll_pwait(epoll, &event, 1, 2 * STEP_MS, mask);
    default:
        return epoll_pwait2(epoll, &event, 1, &timeout, mask);
    }
}

static void polls_end_on_time_input_or_a_signal(void)
{
    sigset_t none;
    sigset_t signal;

    sigemptyset(&none);
    sigemptyset(&signal);
    sigaddset(&signal, SIGUSR1);
    catch_signal(SIGUSR1, SA_RESTART);
    pipe(ends);
    readable = (struct pollfd){ends[0], POLLIN, 0};
    epoll = epoll_create1(0);
    CHECK(epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLIN}) == 0);
    for (int way = 0; way < WAYS_TO_POLL; way++) {
        sigprocmask(SIG_SETMASK, way < WAYS_WITHOUT_MASK ? &none : &signal, NULL);
        CHECK(poll_in_way(way, &none) == 0);
        TOOK(2);
        later(write_byte);
        CHECK(poll_in_way(way, &none) == 1 && read(ends[0], bytes, 1) == 1);
        TOOK(1);
        later(send_signal);
        FAILS(poll_in_way(way, &none), EINTR);
        TOOK(1);
    }
    raise(SIGUSR1);
    FAILS(ppoll(NULL, 0, &STEP, &none), EINTR);
    TOOK(0);
    CHECK(signals_caught == WAYS_TO_POLL + 1);
    close(ends[0]);
    FAILS(select_on_pipe(NULL), EBADF);
}

static void signal_and_write(void)
{
    send_signal();
    sleep_steps(1);
    write_byte();
}

static void reads_wait_for_input(void)
{
    pipe(ends);
    later(write_byte);
    CHECK(readv(ends[0], &four_bytes, 1) == 1);
    later(write_byte);
    CHECK(__read_chk(ends[0], bytes, 4, sizeof bytes) == 1);
    TOOK(2);
    catch_signal(SIGUSR1, SA_RESTART);
    later(signal_and_write);
    CHECK(read(ends[0], bytes, 4) == 1 && signals_caught == 1);
    TOOK(2);
    catch_signal(SIGUSR1, 0);
    later(send_signal);
    FAILS(read(ends[0], bytes, 4), EINTR);
    FAILS(read(ends[1], bytes, 4), EBADF);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    later(write_byte);
    while (read(ends[0], bytes, 4) < 0) {
        CHECK(errno == EAGAIN);
    }
    TOOK(2);
}

static void read_everything(void)
{
    static char sink[sizeof bytes];

    for (size_t left = sizeof sink; left > 0; left -= (size_t)read(ends[0], sink, left)) {
    }
}

static void writes_wait_for_room(void)
{
    const struct iovec halves[] = {{bytes, sizeof bytes / 2}, {bytes, sizeof bytes / 2}};

    pipe(ends);
    later(read_everything);
    CHECK(writev(ends[1], halves, 2) == sizeof bytes);
    TOOK(1);
    sleep_steps(1);
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    later(read_everything);
    CHECK(write(ends[1], bytes, sizeof bytes) == sizeof bytes);
    TOOK(2);
}

static void a_terminal_gives_all_input_or_times_out(void)
{
    struct termios mode = {0};
    int count = 0;

    cfmakeraw(&mode);
    mode.c_cc[VMIN] = 0;
    mode.c_cc[VTIME] = 2;
    CHECK(openpty(&ends[1], &ends[0], NULL, &mode, NULL) == 0);
    CHECK(read(ends[0], bytes, 4) == 0);
    TOOK(2);
    for (int i = 0; i < 200; i++) {
        write_byte();
        write_byte();
        CHECK(i % 2 == 0 || (ioctl(ends[0], FIONREAD, &count) == 0 && count == 2));
        CHECK(read(ends[0], bytes, 4) == 2);
    }
}

static void send_five_datagrams(void)
{
    struct mmsghdr two[2] = {{{.msg_iov = &four_bytes, .msg_iovlen = 1}}};

    two[1] = two[0];
    CHECK(send(ends[1], "a", 1, 0) == 1);
    sleep_steps(1);
    CHECK(sendto(ends[1], "bb", 2, 0, NULL, 0) == 2);
    sleep_steps(1);
    CHECK(sendmsg(ends[1], &two[0].msg_hdr, 0) == 4);
    sleep_steps(1);
    CHECK(sendmmsg(ends[1], two, 2, 0) == 2 && two[1].msg_len == 4);
}

static void receives_wait_for_datagrams(void)
{
    struct mmsghdr two[2] = {{{.msg_iov = &four_bytes, .msg_iovlen = 1}}};

    two[1] = two[0];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    later(send_five_datagrams);
    CHECK(recv(ends[0], bytes, 4, 0) == 1 && recvfrom(ends[0], bytes, 4, 0, NULL, NULL) == 2);
    CHECK(recvmsg(ends[0], &two[0].msg_hdr, 0) == 4 && recvmmsg(ends[0], two, 2, 0, NULL) == 2);
    TOOK(4);
    later(write_byte);
    CHECK(__recv_chk(ends[0], bytes, 4, sizeof bytes, 0) == 1);
    later(write_byte);
    CHECK(__recvfrom_chk(ends[0], bytes, 4, sizeof bytes, 0, NULL, NULL) == 1);
    later(write_byte);
    CHECK(recvmmsg(ends[0], two, 2, MSG_WAITFORONE, NULL) == 1 && two[0].msg_len == 1);
    FAILS(recv(ends[0], bytes, 4, MSG_DONTWAIT), EAGAIN);
    TOOK(3);
}

/* On a kernel with 250 ticks a second. */
static void a_receive_timeout_is_rounded_up(void)
{
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){0, 1}, sizeof(struct timeval));

    const int64_t began_ns = now_ns(CLOCK_MONOTONIC);

    FAILS(recv(ends[0], bytes, 4, 0), EAGAIN);
    CHECK(now_ns(CLOCK_MONOTONIC) - began_ns >= 4 * NS_PER_MS);
    CHECK(now_ns(CLOCK_MONOTONIC) - began_ns <= 17 * NS_PER_MS);
}

static struct sockaddr_in server = {.sin_family = AF_INET};

static void connect_and_write_twice(void)
{
    ends[1] = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(connect(ends[1], (struct sockaddr *)&server, sizeof server) == 0);
    write_byte();
    sleep_steps(1);
    write_byte();
}

static void tcp_works_within_the_master(void)
{
    const int listener = socket(AF_INET, SOCK_STREAM, 0);
    socklen_t size = sizeof server;

    server.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    CHECK(bind(listener, (struct sockaddr *)&server, size) == 0);
    CHECK(getsockname(listener, (struct sockaddr *)&server, &size) == 0);
    FAILS(connect(socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr *)&server, size), ECONNREFUSED);
    CHECK(listen(listener, 1) == 0);
    later(connect_and_write_twice);
    CHECK(recv(accept(listener, NULL, NULL), bytes, 2, MSG_WAITALL) == 2);
    TOOK(2);
    later(connect_and_write_twice);
    CHECK(accept4(listener, NULL, NULL, SOCK_CLOEXEC) >= 0);
    TOOK(1);

    struct sockaddr_in peer = {0};

    CHECK(getpeername(ends[1], (struct sockaddr *)&peer, &size) == 0);
    CHECK(peer.sin_port == server.sin_port);
}

static void add_one(void)
{
    eventfd_write(ends[0], 1);
}

static void an_eventfd_is_awaited(void)
{
    eventfd_t value = 0;

    ends[0] = eventfd(0, 0);
    later(add_one);
    CHECK(eventfd_read(ends[0], &value) == 0 && value == 1 && took(1));
}

static struct {
    long type;
    char text[4];
} letter = {1, "abc"};

static void take_one_and_send_two(void)
{
    CHECK(mq_receive(ends[0], bytes, 4, NULL) == 1);
    sleep_steps(2);
    CHECK(mq_send(ends[0], "c", 1, 0) == 0);
    sleep_steps(1);
    CHECK(msgsnd(ends[1], &letter, 4, 0) == 0);
}

static void message_queues(void)
{
    char name[32];

    snprintf(name, sizeof name, "/encsim-test-%d", getpid());
    ends[0] =
        mq_open(name, O_RDWR | O_CREAT, 0600, &(struct mq_attr){.mq_maxmsg = 1, .mq_msgsize = 4});
    CHECK(mq_unlink(name) == 0 && mq_send(ends[0], "a", 1, 0) == 0);
    FAILS(mq_timedsend(ends[0], "b", 1, 0, after_step(CLOCK_REALTIME)), ETIMEDOUT);
    ends[1] = msgget(IPC_PRIVATE, 0600);
    later(take_one_and_send_two);
    CHECK(mq_send(ends[0], "b", 1, 0) == 0 && mq_receive(ends[0], bytes, 4, NULL) == 1 && took(2));
    FAILS(mq_timedreceive(ends[0], bytes, 4, NULL, after_step(CLOCK_REALTIME)), ETIMEDOUT);
    CHECK(mq_receive(ends[0], bytes, 4, NULL) == 1 && *bytes == 'c' && took(2));
    FAILS(msgrcv(ends[1], &letter, 4, 0, IPC_NOWAIT), ENOMSG);
    CHECK(msgrcv(ends[1], &letter, 4, 0, 0) == 4 && msgctl(ends[1], IPC_RMID, NULL) == 0 &&
          took(1));
}

const struct call_case descriptor_cases[] = {
    {"poll __poll_chk ppoll __ppoll_chk select pselect epoll_ctl epoll_wait epoll_pwait "
     "epoll_pwait2",
     polls_end_on_time_input_or_a_signal},
    {"read readv __read_chk", reads_wait_for_input},
    {"eventfd_read", an_eventfd_is_awaited},
    {"mq_send mq_timedsend mq_receive mq_timedreceive msgsnd msgrcv", message_queues},
    {"write writev", writes_wait_for_room},
    {"read ioctl", a_terminal_gives_all_input_or_times_out, true},
    {"send sendto sendmsg sendmmsg recv recvfrom recvmsg recvmmsg __recv_chk __recvfrom_chk",
     receives_wait_for_datagrams},
    {"recv", a_receive_timeout_is_rounded_up, true},
    {"listen connect accept accept4 getpeername", tcp_works_within_the_master},
    {0}};
