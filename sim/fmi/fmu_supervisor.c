#include "sim/fmi/fmu_supervisor.h"

#include <errno.h>
#include <linux/capability.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/shm.h>
#include <sys/wait.h>

#include "sim/fmi/fmi_instance.h"
#include "sim/fmi/fmu_channel.h"
#include "sim/process/orphans.h"

/* For the model to close its files. */
#define STOP_GRACE_NS (250 * NS_PER_MS)
#define IDLE_NS (100 * NS_PER_MS)

/* A copy that the model cannot change by way of the channel. */
static struct fmu_setup setup;

static bool serve_requests(struct fmu_channel *channel, struct fmi_instance *instance)
{
    double *slot = fmu_channel_slot(channel, setup.input_count, 0);

    for (unsigned steps = 0; fmi_instance_output(instance, slot); steps++) {
        atomic_store(&channel->outputs, steps + 1);
        while (atomic_load(&channel->requests) == steps && !atomic_load(&channel->must_stop)) {
            fmu_wakeup_send(&channel->for_bench);
            fmu_wakeup_wait(&channel->for_model, &channel->requests, steps, IDLE_NS);
        }
        if (atomic_load(&channel->must_stop)) {
            return true;
        }
        slot = fmu_channel_slot(channel, setup.input_count, steps + 1);
        if (!fmi_instance_advance(instance, slot + 1)) {
            break;
        }
    }
    return false;
}

/* In a group of its own, so that only the supervisor gets the signals of encsim and the terminal.
 */
_Noreturn static void run_model(struct fmu_channel *channel, const char *folder)
{
    struct fmi_instance instance;
    struct problem problem;
    sigset_t none;

    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setvbuf(stdout, NULL, _IOLBF, 0);

    const bool ok = fmi_instance_start(&instance, &setup, folder, &problem) &&
                    serve_requests(channel, &instance);

    if (ok) {
        fmi_instance_end(&instance);
    }
    fflush(NULL);
    if (!ok) {
        fmu_channel_fail(channel, &problem);
    }
    _exit(ok ? EXIT_DONE : EXIT_BENCH);
}

static sigset_t awaited_signals(void)
{
    static const int numbers[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    sigset_t signals;

    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaddset(&signals, numbers[i]);
    }
    return signals;
}

/* Returns the wait status. The terminal sends SIGHUP if encsim is killed. */
static int wait_for_model(struct fmu_channel *channel, pid_t model)
{
    const sigset_t signals = awaited_signals();
    const struct timespec grace = {0, STOP_GRACE_NS};
    bool is_stopping = false;
    int status = 0;

    while (waitpid(model, &status, WNOHANG) == 0) {
        const int number = sigtimedwait(&signals, NULL, is_stopping ? &grace : NULL);

        if (number < 0 && is_stopping) {
            kill(model, SIGKILL);
        } else if (number > 0 && number != SIGCHLD) {
            is_stopping = true;
            atomic_store(&channel->must_stop, true);
            fmu_wakeup_send(&channel->for_model);
        }
    }
    return status;
}

static void supervise(struct fmu_channel *channel, const char *folder, struct problem *problem)
{
    struct orphans orphans;

    orphans_adopt(&orphans);

    const pid_t model = fork();

    if (model == 0) {
        run_model(channel, folder);
    }
    if (model < 0) {
        fail_bench(problem, "cannot start its process: %s", strerror(errno));
        return;
    }

    const int status = wait_for_model(channel, model);

    if (WIFSIGNALED(status)) {
        fail_bench(problem, "it has crashed (%s)", strsignal(WTERMSIG(status)));
    } else {
        fail_bench(problem, "it has exited with %d", WEXITSTATUS(status));
    }
    fmu_channel_fail(channel, problem);
    kill(-model, SIGKILL);
    orphans_end(&orphans);
}

/* The program's file may have capabilities, and root gets all of them at each exec. */
static bool drop_capabilities(struct problem *problem)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};

    return (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
            syscall(SYS_capset, &header, none) == 0) ||
           fail_bench(problem, "cannot drop the capabilities: %s", strerror(errno));
}

/* `folder` stays empty on failure. */
static bool make_folder(char folder[PATH_MAX], struct problem *problem)
{
    const char *chosen = getenv("TMPDIR");
    const char *parent = chosen && *chosen == '/' ? chosen : "/tmp";

    snprintf(folder, PATH_MAX, "%s/encsim-fmu-XXXXXX", parent);
    if (!mkdtemp(folder)) {
        *folder = '\0';
        return fail_bench(problem, "cannot make a folder in %s: %s; set TMPDIR to another", parent,
                          strerror(errno));
    }
    return true;
}

/* NULL if there is none. */
static struct fmu_channel *attach_channel(const char *text)
{
    struct problem ignored;
    int64_t id = 0;
    void *memory = parse_integer(text, 0, INT_MAX, &id, &ignored) ? shmat((int)id, NULL, 0) : NULL;

    return (intptr_t)memory == -1 ? NULL : memory;
}

int fmu_supervisor_main(const char *channel_id)
{
    const sigset_t signals = awaited_signals();
    struct fmu_channel *channel = attach_channel(channel_id);
    struct fmu_archive archive;
    struct problem problem;
    char folder[PATH_MAX] = "";

    if (!channel) {
        fail_usage(&problem, FMU_SUPERVISOR_COMMAND " is only for encsim's own use");
        return problem_report(&problem);
    }
    closefrom(STDERR_FILENO + 1);
    prctl(PR_SET_NAME, "encsim-fmu");
    sigprocmask(SIG_BLOCK, &signals, NULL);
    setup = channel->setup;

    /* Root may need its capabilities to open the file. */
    const bool is_unpacked = fmu_archive_open(&archive, setup.path, &problem) &&
                             drop_capabilities(&problem) && make_folder(folder, &problem) &&
                             fmu_archive_unpack(&archive, folder, &problem);

    fmu_archive_close(&archive);
    if (is_unpacked) {
        supervise(channel, folder, &problem);
    }
    fmu_channel_fail(channel, &problem);
    if (*folder) {
        fmu_folder_remove(folder);
    }
    return EXIT_DONE;
}
