#include "sim/virtual_time/call_filter.h"

#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/futex.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "preload/shared/state.h"

#if defined(__x86_64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#elif defined(__riscv)
#define OWN_ARCHITECTURE AUDIT_ARCH_RISCV64
#else
#define OWN_ARCHITECTURE 0 /* no filter, and so no master in virtual time */
#endif

enum rule {
    PASSES, /* it is listed for its name */
    ALWAYS,
    WITH_TIME, /* if the argument is not 0 or NULL */
    WITH_BUS,  /* if the argument is AF_PACKET or AF_CAN */
    MISSING    /* it fails with ENOSYS, after which a program uses epoll */
};

struct system_call {
    const char *name;
    uint32_t number;
    enum rule rule;
    unsigned argument;
};

#define CALL(name) #name, SYS_##name

static const struct system_call calls[] = {
    {CALL(futex), WITH_TIME, 3},
    {CALL(ppoll), ALWAYS, 0},
    {CALL(nanosleep), ALWAYS, 0},
    {CALL(clock_nanosleep), ALWAYS, 0},
    {CALL(pselect6), ALWAYS, 0},
    {CALL(epoll_pwait), WITH_TIME, 3},
    {CALL(rt_sigtimedwait), ALWAYS, 0},
    {CALL(rt_sigsuspend), ALWAYS, 0},
    {CALL(setitimer), ALWAYS, 0},
    {CALL(timer_settime), ALWAYS, 0},
    {CALL(timerfd_settime), ALWAYS, 0},
    {CALL(semtimedop), WITH_TIME, 3},
    {CALL(mq_timedsend), WITH_TIME, 4},
    {CALL(mq_timedreceive), WITH_TIME, 4},
    {CALL(io_getevents), WITH_TIME, 4},
    /* As root, a master that steers its clock would set the host's to the virtual date. */
    {CALL(clock_settime), ALWAYS, 0},
    {CALL(settimeofday), ALWAYS, 0},
    {CALL(clock_adjtime), ALWAYS, 0},
    {CALL(adjtimex), ALWAYS, 0},
    {CALL(socket), WITH_BUS, 0},
    {CALL(io_uring_setup), MISSING, 0},
#ifdef SYS_poll
    {CALL(poll), WITH_TIME, 2},
    {CALL(select), ALWAYS, 0},
    {CALL(epoll_wait), WITH_TIME, 3},
    {CALL(pause), ALWAYS, 0},
    {CALL(alarm), WITH_TIME, 0},
#endif
#ifdef SYS_epoll_pwait2
    {CALL(epoll_pwait2), ALWAYS, 0},
#endif
#ifdef SYS_futex_waitv
    {CALL(futex_waitv), ALWAYS, 0},
#endif
    {CALL(read), PASSES, 0},
    {CALL(write), PASSES, 0},
    {CALL(recvfrom), PASSES, 0},
    {CALL(recvmsg), PASSES, 0},
    {CALL(openat), PASSES, 0},
    {CALL(wait4), PASSES, 0},
    {CALL(msgrcv), PASSES, 0},
    {CALL(ioctl), PASSES, 0},
};

enum {
    MAX_INSTRUCTIONS = 16 + 10 * COUNT_OF(calls)
};

struct filter {
    unsigned short count;
    struct sock_filter code[MAX_INSTRUCTIONS];
};

static void emit(struct filter *filter, uint16_t operation, uint32_t value, uint8_t skip_if_false)
{
    filter->code[filter->count++] = (struct sock_filter){operation, 0, skip_if_false, value};
}

static void load(struct filter *filter, size_t offset)
{
    emit(filter, BPF_LD | BPF_W | BPF_ABS, (uint32_t)offset, 0);
}

static void return_if(struct filter *filter, uint32_t value, uint32_t action)
{
    emit(filter, BPF_JMP | BPF_JEQ | BPF_K, value, 1);
    emit(filter, BPF_RET | BPF_K, action, 0);
}

static void catch_unless(struct filter *filter, uint32_t value)
{
    filter->code[filter->count++] = (struct sock_filter){BPF_JMP | BPF_JEQ | BPF_K, 1, 0, value};
    emit(filter, BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF, 0);
}

/* The low half, on all our architectures. */
static size_t argument_at(unsigned number)
{
    return offsetof(struct seccomp_data, args) + number * sizeof(uint64_t);
}

/* Only a wait has a timeout. In other operations that argument holds anything. */
static void pass_unless_futex_wait(struct filter *filter)
{
    static const uint32_t waits = 1U << FUTEX_WAIT | 1U << FUTEX_WAIT_BITSET | 1U << FUTEX_LOCK_PI |
                                  1U << FUTEX_WAIT_REQUEUE_PI | 1U << FUTEX_LOCK_PI2;

    load(filter, argument_at(1));
    emit(filter, BPF_ALU | BPF_AND | BPF_K, 31, 0);
    emit(filter, BPF_MISC | BPF_TAX, 0, 0);
    emit(filter, BPF_LD | BPF_IMM, waits, 0);
    emit(filter, BPF_ALU | BPF_RSH | BPF_X, 0, 0);
    emit(filter, BPF_ALU | BPF_AND | BPF_K, 1, 0);
    return_if(filter, 0, SECCOMP_RET_ALLOW);
}

static void add_rule(struct filter *filter, const struct system_call *call)
{
    const unsigned short test = filter->count;

    emit(filter, BPF_JMP | BPF_JEQ | BPF_K, call->number, 0);
    load(filter, argument_at(5));
    return_if(filter, OWN_CALL_MARK, SECCOMP_RET_ALLOW);
    if (call->number == SYS_futex) {
        pass_unless_futex_wait(filter);
    }
    load(filter, argument_at(call->argument));
    if (call->rule == WITH_BUS) {
        return_if(filter, AF_PACKET, SECCOMP_RET_USER_NOTIF);
        return_if(filter, AF_CAN, SECCOMP_RET_USER_NOTIF);
    } else if (call->rule == WITH_TIME) {
        catch_unless(filter, 0);
    }
    emit(filter, BPF_RET | BPF_K,
         call->rule == MISSING  ? SECCOMP_RET_ERRNO | ENOSYS
         : call->rule == ALWAYS ? SECCOMP_RET_USER_NOTIF
                                : SECCOMP_RET_ALLOW,
         0);
    filter->code[test].jf = (uint8_t)(filter->count - test - 1);
}

int call_filter_install(void)
{
    struct filter filter = {0};

    if (OWN_ARCHITECTURE == 0) {
        errno = ENOSYS;
        return -1;
    }
    load(&filter, offsetof(struct seccomp_data, arch));
    catch_unless(&filter, OWN_ARCHITECTURE);
    load(&filter, offsetof(struct seccomp_data, nr));
    for (size_t i = 0; i < COUNT_OF(calls) && calls[i].rule != PASSES; i++) {
        add_rule(&filter, &calls[i]);
    }
    emit(&filter, BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0);
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                        SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW,
                        &(struct sock_fprog){filter.count, filter.code});
}

bool call_filter_take(int listener, struct caught_call *call)
{
    struct pollfd waiting = {listener, POLLIN, 0};
    struct seccomp_notif notice = {0};

    if (poll(&waiting, 1, 0) != 1 || !(waiting.revents & POLLIN) ||
        ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &notice) != 0) {
        return false;
    }

    const char *name =
        notice.data.arch == OWN_ARCHITECTURE ? system_call_name(notice.data.nr) : NULL;

    *call = (struct caught_call){notice.id, notice.data.instruction_pointer, (pid_t)notice.pid,
                                 name ? name : "of another architecture"};
    return true;
}

void call_filter_let_pass(int listener, const struct caught_call *call)
{
    struct seccomp_notif_resp answer = {.id = call->id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE};

    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &answer);
}

const char *system_call_name(long number)
{
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        if (calls[i].number == number) {
            return calls[i].name;
        }
    }
    return NULL;
}
