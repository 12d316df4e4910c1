/* A master that does what virtual time cannot follow. Its argument says what. */
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/can.h>
#include <linux/futex.h>
#include <linux/if_packet.h>
#include <mqueue.h>
#include <pthread.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

static const struct timespec second = {1, 0};

static void raw_sleep(void)
{
    syscall(SYS_nanosleep, &second, NULL);
}

static void raw_poll(void)
{
    syscall(SYS_ppoll, NULL, 0, &second, NULL);
}

static void raw_timer(void)
{
    syscall(SYS_timerfd_settime, syscall(SYS_timerfd_create, CLOCK_MONOTONIC, 0), 0,
            &(struct itimerspec){.it_value = second}, NULL);
}

static void cpu_timer(void)
{
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {1, 0}}, NULL);
}

static void raw_socket(void)
{
    syscall(SYS_socket, AF_PACKET, SOCK_RAW, 0);
}

/* libc's own syscall(), which is as good as an inline one. */
static void inline_futex(void)
{
#ifndef IS_STATIC
    long (*call)(long, ...) = dlsym(dlopen("libm.so.6", RTLD_NOW), "syscall");

    call(SYS_futex, &(int){0}, FUTEX_WAIT_PRIVATE, 0, &second, NULL, 0);
#endif
}

static volatile int flag;

static void *raise_flag(void *unused)
{
    flag = 1;
    return unused;
}

static void spin(void)
{
    pthread_t thread;

    pthread_create(&thread, NULL, raise_flag, NULL);
    while (!flag) {
    }
}

static void print_for_ever(void)
{
    for (;;) {
        printf("%2000s\n", "");
    }
}

static void raw_read(void)
{
    int ends[2];

    pipe(ends);
    syscall(SYS_read, ends[0], &(char){0}, 1);
}

static void write_through_stdio(void)
{
    dprintf(socket(AF_PACKET, SOCK_RAW, 0), "%60s", "");
}

static void packet_ring(void)
{
    setsockopt(socket(AF_PACKET, SOCK_RAW, 0), SOL_PACKET, PACKET_RX_RING,
               &(struct tpacket_req){4096, 1, 2048, 2}, sizeof(struct tpacket_req));
}

static void iso_tp(void)
{
    socket(AF_CAN, SOCK_DGRAM, CAN_ISOTP);
}

static void fork_in_libc(void)
{
    forkpty(&(int){0}, NULL, NULL, NULL);
}

static void start_by_clone(void)
{
    static char stack[4096];

    clone((int (*)(void *))puts, stack + sizeof stack, SIGCHLD, "");
}

static void deep_binding(void)
{
#ifndef IS_STATIC
    dlopen("libm.so.6", RTLD_NOW | RTLD_DEEPBIND);
#endif
}

static void deadline(void)
{
    syscall(SYS_sched_setattr, 0, (unsigned[12]){48, SCHED_DEADLINE}, 0);
}

/* The kernel would refuse it for this clock. */
static void set_clock(void)
{
    clock_settime(CLOCK_MONOTONIC, &second);
}

static void sigio(void)
{
    fcntl(STDOUT_FILENO, F_SETFL, O_ASYNC);
}

static void read_clock(union sigval unused)
{
    (void)unused;
    time(NULL);
}

static void thread_of_libc(void)
{
    struct sigevent event = {.sigev_notify = SIGEV_THREAD};
    char name[32];

    snprintf(name, sizeof name, "/encsim-test-%d", getpid());

    const mqd_t queue = mq_open(name, O_RDWR | O_CREAT, 0600, &(struct mq_attr){0, 1, 1});

    mq_unlink(name);
    event.sigev_notify_function = read_clock;
    mq_notify(queue, &event);
    mq_send(queue, "", 1, 0);
    while (!flag) {
    }
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } ways[] = {{"raw-sleep", raw_sleep},
                {"raw-poll", raw_poll},
                {"raw-timer", raw_timer},
                {"cpu-timer", cpu_timer},
                {"raw-socket", raw_socket},
                {"inline-futex", inline_futex},
                {"spin", spin},
                {"print-for-ever", print_for_ever},
                {"raw-read", raw_read},
                {"write-through-stdio", write_through_stdio},
                {"packet-ring", packet_ring},
                {"iso-tp", iso_tp},
                {"clone", start_by_clone},
                {"deep-binding", deep_binding},
                {"deadline", deadline},
                {"set-clock", set_clock},
                {"sigio", sigio},
                {"thread-of-libc", thread_of_libc},
                {"fork-in-libc", fork_in_libc}};

    for (size_t i = 0; count > 1 && i < sizeof ways / sizeof *ways; i++) {
        if (strcmp(words[1], ways[i].name) == 0) {
            ways[i].run();
        }
    }
    return 0;
}
