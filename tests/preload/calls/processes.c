/* Child processes and signals. */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/pidfd.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "tests/preload/calls/cases.h"

#define SLEEP "/bin/sleep"

static char *const sleep_words[] = {"sleep", "0.1", NULL};

enum {
    WAYS_TO_EXEC = 8
};

static void exec_in_way(int way)
{
    switch (way) {
    case 0:
        execv(SLEEP, sleep_words);
        break;
    case 1:
        execve(SLEEP, sleep_words, environ);
        break;
    case 2:
        execvp("sleep", sleep_words);
        break;
    case 3:
        execvpe("sleep", sleep_words, environ);
        break;
    case 4:
        fexecve(open(SLEEP, O_RDONLY), sleep_words, environ);
        break;
    case 5:
        execl(SLEEP, "sleep", "0.1", NULL);
        break;
    case 6:
        execle(SLEEP, "sleep", "0.1", NULL, environ);
        break;
    default:
        execlp("sleep", "sleep", "0.1", NULL);
    }
}

static void programs_stay_in_virtual_time(void)
{
    for (int way = 0; way < WAYS_TO_EXEC; way++) {
        int status = 1;

        if (fork() == 0) {
            FAILS(execv("/nowhere", sleep_words), ENOENT);
            exec_in_way(way);
            _exit(1);
        }
        CHECK(wait(&status) > 0 && status == 0 && took(1));
    }
}

static void children_are_awaited(void)
{
    siginfo_t info;
    int status = 1;
    pid_t pid = 0;

    catch_signal(SIGCHLD, 0);
    CHECK(posix_spawn(&pid, SLEEP, NULL, NULL, sleep_words, environ) == 0);
    CHECK(waitpid(pid, &status, WNOHANG) == 0 && waitpid(pid, &status, 0) == pid && status == 0);
    CHECK(posix_spawnp(&pid, "sleep", NULL, NULL, sleep_words, environ) == 0);
    CHECK(waitid(P_PID, (id_t)pid, &info, WEXITED) == 0 && info.si_pid == pid);
    CHECK(posix_spawn(&pid, "/nowhere", NULL, NULL, sleep_words, environ) == ENOENT);
    /* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.vfork) */
    if ((pid = vfork()) == 0) {
        execv(SLEEP, sleep_words);
        _exit(1);
    }
    CHECK(wait3(&status, 0, NULL) == pid && status == 0 && took(3));
    if ((pid = _Fork()) == 0) {
        pause();
    }
    sleep_steps(1);
    CHECK(kill(pid, SIGKILL) == 0 && wait4(pid, &status, 0, NULL) == pid);
    CHECK(WTERMSIG(status) == SIGKILL && signals_caught == 5 && took(1));
    FAILS(wait(NULL), ECHILD);
}

/* NOLINTBEGIN(cert-env33-c) */
static void shell_commands(void)
{
    char line[8] = "";

    CHECK(system("sleep 0.1; exit 3") == W_EXITCODE(3, 0) && took(1));

    FILE *output = popen("sleep 0.1; echo one; sleep 0.1; exit 4", "r");

    CHECK(fgets(line, sizeof line, output) && strcmp(line, "one\n") == 0 && took(1));
    CHECK(fileno(output) > 0 && pclose(output) == W_EXITCODE(4, 0) && took(1));

    FILE *input = popen("read status; sleep 0.1; exit $status", "w");

    fputs("5\n", input);
    CHECK(pclose(input) == W_EXITCODE(5, 0) && took(1));
}
/* NOLINTEND(cert-env33-c) */

static void a_daemon_goes_on(void)
{
    int ends[2];
    char byte = 0;

    pipe(ends);
    if (fork() == 0) {
        CHECK(daemon(false, false) == 0 && getsid(0) == getpid() && !isatty(STDOUT_FILENO));
        sleep_steps(1);
        _exit(write(ends[1], "x", 1) != 1);
    }
    close(ends[1]);
    CHECK(wait(NULL) > 0 && took(0) && read(ends[0], &byte, 1) == 1 && took(1));
}

static pthread_t first_thread;

static void signal_in_five_ways(void)
{
    CHECK(pthread_kill(first_thread, SIGUSR1) == 0);
    sleep_steps(1);
    CHECK(tgkill(getpid(), getpid(), SIGUSR1) == 0);
    sleep_steps(1);
    CHECK(killpg(getpid(), SIGUSR1) == 0);
    sleep_steps(1);
    CHECK(sigqueue(getpid(), SIGUSR1, (union sigval){.sival_int = 7}) == 0);
    sleep_steps(2);
    send_signal();
}

static void signals_are_awaited(void)
{
    siginfo_t info;
    sigset_t none;
    sigset_t signal;
    int number = 0;

    setpgid(0, 0);
    sigemptyset(&none);
    sigemptyset(&signal);
    sigaddset(&signal, SIGUSR1);
    catch_signal(SIGUSR1, SA_RESTART);
    first_thread = pthread_self();
    later(signal_in_five_ways);
    FAILS(pause(), EINTR);
    sigprocmask(SIG_BLOCK, &signal, NULL);
    FAILS(sigsuspend(&none), EINTR);
    CHECK(signals_caught == 2 && took(2));
    CHECK(sigwait(&signal, &number) == 0 && number == SIGUSR1 && took(1));
    CHECK(sigwaitinfo(&signal, &info) == SIGUSR1 && info.si_value.sival_int == 7 && took(1));
    FAILS(sigtimedwait(&signal, NULL, &STEP), EAGAIN);
    CHECK(sigtimedwait(&signal, NULL, &(struct timespec){9, 0}) == SIGUSR1 && took(2));
}

static void signal_in_rare_ways(void)
{
    CHECK(pthread_sigqueue(first_thread, SIGUSR1, (union sigval){0}) == 0);
    sleep_steps(1);
    CHECK(pidfd_send_signal(pidfd_open(getpid(), 0), SIGUSR1, NULL, 0) == 0);
    sleep_steps(1);
    CHECK(syscall(SYS_tgkill, getpid(), getpid(), SIGUSR1) == 0);
    sleep_steps(1);
}

static void each_signal_wakes_its_thread(void)
{
    catch_signal(SIGUSR1, 0);
    first_thread = pthread_self();
    later(signal_in_rare_ways);
    for (int i = 0; i < 3; i++) {
        CHECK(pause() < 0 && took(1));
    }
}

const struct call_case process_cases[] = {
    {"fork wait execv execve execvp execvpe fexecve execl execle execlp",
     programs_stay_in_virtual_time},
    {"posix_spawn posix_spawnp vfork _Fork waitpid waitid wait3 wait4", children_are_awaited},
    {"system popen pclose", shell_commands},
    {"pthread_sigqueue pidfd_send_signal syscall", each_signal_wakes_its_thread},
    {"daemon", a_daemon_goes_on},
    {"pause sigsuspend sigwait sigwaitinfo sigtimedwait pthread_kill tgkill killpg sigqueue",
     signals_are_awaited},
    {0}};
