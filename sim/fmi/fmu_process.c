#include "sim/fmi/fmu_process.h"

#include <errno.h>
#include <signal.h>
#include <sys/shm.h>
#include <sys/stat.h>

#include "sim/fmi/fmu_channel.h"
#include "sim/fmi/fmu_supervisor.h"
#include "sim/util/text/phrase.h"

/* Between two of these, the model's terminal is read, or the model would block on it. */
#define WAIT_SLICE_NS NS_PER_MS

/* To finish unpacking the largest archive, and to remove it. */
#define END_GRACE_NS (30 * NS_PER_S)

enum {
    LINES_SHOWN = 5,
    LONGEST_LINE_SHOWN = 160
};

/* System V memory needs no descriptor, and goes away with its last user. Returns its number. */
static int open_channel(struct fmu_process *process)
{
    const size_t size = fmu_channel_size(process->input_count);
    const int id = shmget(IPC_PRIVATE, size, S_IRUSR | S_IWUSR);
    void *memory = id < 0 ? NULL : shmat(id, NULL, 0);

    if (id >= 0) {
        shmctl(id, IPC_RMID, NULL);
    }
    if (!memory || (intptr_t)memory == -1) {
        return -1;
    }
    process->channel = memset(memory, 0, size); /* so that the bus thread has no page fault */
    return id;
}

bool fmu_process_start(struct fmu_process *process, struct engine *engine,
                       const struct fmu_setup *setup, int64_t timeout_ns, struct problem *problem)
{
    process->engine = engine;
    process->input_count = setup->input_count;
    process->timeout_ns = timeout_ns;

    const int id = open_channel(process);

    if (id < 0) {
        return fail_bench(problem, "cannot make shared memory: %s", strerror(errno));
    }
    process->channel->setup = *setup;

    struct phrase id_text = phrase_of("%d", id);
    char *const argv[] = {"/proc/self/exe", FMU_SUPERVISOR_COMMAND, id_text.text, NULL};

    return child_start(&process->child, engine, argv, problem);
}

static bool has_outputs(const struct fmu_process *process, unsigned outputs)
{
    return atomic_load(&process->channel->outputs) - outputs <= FMU_CHANNEL_SLOTS;
}

static bool has_ended(const struct fmu_process *process)
{
    return process->has_hung || process->child.exited || atomic_load(&process->channel->has_failed);
}

/* The event loop does not run during a wait. So the signals that stop encsim are held back and
 * looked for, and reach the loop afterwards. */
static void wait_for_slow_model(struct fmu_process *process, unsigned outputs)
{
    struct fmu_channel *channel = process->channel;
    sigset_t stops;
    sigset_t before;
    sigset_t pending;

    sigemptyset(&stops);
    for (size_t i = 0; i < COUNT_OF(process->engine->signals); i++) {
        if (ev_is_active(&process->engine->signals[i])) {
            sigaddset(&stops, process->engine->signals[i].signum);
        }
    }
    pthread_sigmask(SIG_BLOCK, &stops, &before);

    /* Slices are counted, so that a host that has stood still does not make a model hang. */
    for (int64_t idle_ns = 0;
         !has_ended(process) && !has_outputs(process, outputs) && !process->was_interrupted;) {
        const unsigned seen = atomic_load(&channel->outputs);

        fmu_wakeup_wait(&channel->for_bench, &channel->outputs, seen, WAIT_SLICE_NS);
        child_read(&process->child);
        child_poll(&process->child);
        idle_ns = atomic_load(&channel->outputs) == seen ? idle_ns + WAIT_SLICE_NS : 0;
        process->has_hung = idle_ns > process->timeout_ns;
        sigpending(&pending);
        sigandset(&pending, &pending, &stops);
        process->was_interrupted = !sigisemptyset(&pending);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (process->was_interrupted) {
        process->engine->interrupted = true;
        engine_stop(process->engine);
    }
}

bool fmu_process_await(struct fmu_process *process, unsigned outputs)
{
    struct fmu_channel *channel = process->channel;
    const unsigned seen = atomic_load(&channel->outputs);

    if (!has_outputs(process, outputs) && !has_ended(process) && !process->was_interrupted) {
        fmu_wakeup_send(&channel->for_model);
        fmu_wakeup_wait(&channel->for_bench, &channel->outputs, seen, WAIT_SLICE_NS);
        if (!has_outputs(process, outputs)) {
            wait_for_slow_model(process, outputs);
        }
    }
    if (!has_outputs(process, outputs)) {
        atomic_store(&process->missed, outputs);
        return false;
    }
    return true;
}

static bool request(void *context, const double *inputs)
{
    struct fmu_process *process = context;
    struct fmu_channel *channel = process->channel;

    if (process->requested + 1 - process->taken >= FMU_CHANNEL_SLOTS) {
        return false;
    }
    memcpy(fmu_channel_slot(channel, process->input_count, ++process->requested) + 1, inputs,
           process->input_count * sizeof *inputs);
    atomic_store(&channel->requests, process->requested);

    /* In virtual time it is faster to let requests gather until an output is needed. */
    if (!process->engine->virtual_time) {
        fmu_wakeup_send(&channel->for_model);
    }
    return true;
}

static bool take(void *context, double *output)
{
    struct fmu_process *process = context;
    const unsigned needed = process->taken + 1;

    if (process->engine->virtual_time ? !fmu_process_await(process, needed)
                                      : !has_outputs(process, needed)) {
        atomic_store(&process->missed, needed);
        return false;
    }
    *output = *fmu_channel_slot(process->channel, process->input_count, process->taken++);
    return true;
}

struct plant_model fmu_process_model(struct fmu_process *process)
{
    return (struct plant_model){request, take, process};
}

bool fmu_process_check(struct fmu_process *process, struct problem *problem)
{
    const struct fmu_channel *channel = process->channel;
    const unsigned missed = atomic_load(&process->missed);

    if (process->is_stopped || !has_ended(process) || missed == 0 ||
        missed - atomic_load(&channel->outputs) - 1 > FMU_CHANNEL_SLOTS) {
        return true;
    }
    if (process->has_hung) {
        return fail_bench(problem, "it hangs: %s has not ended within its 'timeout' of %s",
                          atomic_load(&channel->outputs) == 0 ? "its start" : "a step",
                          format_time(process->timeout_ns).text);
    }
    if (atomic_load(&channel->has_failed)) {
        return fail_bench(problem, "%.*s", (int)sizeof channel->failure, channel->failure);
    }
    return fail_bench(problem, "its process has ended with %d", process->child.status);
}

void fmu_process_add_last_lines(struct fmu_process *process, struct problem *problem)
{
    struct output_lines *printed = &process->child.printed;
    const size_t length = strlen(problem->text);
    const size_t room = sizeof problem->text - length;
    char lines[LINES_SHOWN * (LONGEST_LINE_SHOWN + 3) + 1] = "";

    child_read(&process->child);
    output_lines_add_bytes(printed, "\n", 1, 0);
    for (size_t i = printed->count - min_size(printed->count, LINES_SHOWN); i < printed->count;
         i++) {
        snprintf(lines + strlen(lines), sizeof lines - strlen(lines), "%s%.*s", *lines ? " | " : "",
                 LONGEST_LINE_SHOWN, output_lines_at(printed, i)->text);
    }

    /* If there is no room for all, the last are kept. */
    static const char heading[] = "; its last lines: ";
    const size_t excess =
        strlen(lines) - min_size(strlen(lines), room - min_size(room, sizeof heading));

    if (*lines) {
        snprintf(problem->text + length, room, "%s%s", heading, lines + excess);
    }
}

void fmu_process_stop(struct fmu_process *process)
{
    if (!process->is_stopped) {
        process->is_stopped = true;
        atomic_store(&process->channel->must_stop, true);
        fmu_wakeup_send(&process->channel->for_model);
    }
}

void fmu_process_end(struct fmu_process *process)
{
    process->is_stopped = true;
    if (process->child.engine) {
        child_poll(&process->child);
        if (!process->child.exited) {
            kill(process->child.pid, SIGTERM);
        }
        /* A signal ends a wait early, and child_end would then kill the supervisor. */
        for (const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + END_GRACE_NS;
             !process->child.exited && clock_ns(CLOCK_MONOTONIC) < until_ns;) {
            child_wait(&process->child, NS_PER_S);
        }
    }
    child_end(&process->child, 0);
    output_lines_clear(&process->child.printed);
    if (process->channel) {
        shmdt(process->channel);
        process->channel = NULL;
    }
}
