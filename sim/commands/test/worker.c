#include "sim/commands/test/worker.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/commands/test/sharing.h"
#include "sim/commands/test/stop_signals.h"
#include "sim/commands/test/test_runner.h"
#include "sim/util/spool.h"
#include "sim/util/text/json_text.h"
#include "sim/util/text/phrase.h"

/* The verdict, the exit status, ends_run, can_retry and the result. */
#define OUTCOME_FORMAT "[iibbO]"

/* Signals come from the parent alone, because a second one would cut the master's grace short. */
static void detach_from_parent(pid_t parent)
{
    const sigset_t stop_signals = stop_signals_set();

    setpgid(0, 0);
    signal(SIGTERM, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent) {
        _exit(EXIT_BENCH);
    }
    sigprocmask(SIG_UNBLOCK, &stop_signals, NULL);
}

static json_t *run_in_own_environment(struct options options, const struct series *series,
                                      size_t index)
{
    struct test_environment environment;
    struct test_case test = {.options = &options, .environment = &environment};
    struct problem problem;
    char can[PATH_MAX];
    json_t *outcome = NULL;

    if (is_slcan_port(options.can)) {
        snprintf(can, sizeof can, "%s.%zu", options.can, index + 1);
        options.can = can;
    }
    if (test_environment_open(&environment, &options, &problem)) {
        series->run(series->owner, index, &test);
        outcome = json_pack(OUTCOME_FORMAT, (int)test.verdict, (int)test.status, test.ends_run,
                            test.can_retry, test.result);
    } else {
        problem_report(&problem);
    }
    test_environment_close(&environment);
    return outcome;
}

/* It ends with _exit, because the buffers of the open files are the parent's. */
static _Noreturn void work(const struct worker *worker, const struct options *options,
                           const struct series *series, size_t index)
{
    const sigset_t stop_signals = stop_signals_set();
    const int standard_error = dup2(fileno(worker->output), STDERR_FILENO);
    const json_t *outcome = run_in_own_environment(*options, series, index);

    sigprocmask(SIG_BLOCK, &stop_signals, NULL);
    _exit(standard_error >= 0 && outcome && fputc('\0', worker->output) != EOF &&
                  json_dumpf(outcome, worker->output, JSON_COMPACT) == 0 &&
                  fflush(worker->output) == 0
              ? EXIT_DONE
              : EXIT_BENCH);
}

void worker_start(struct worker *worker, const struct options *options, const struct series *series,
                  size_t index)
{
    const sigset_t stop_signals = stop_signals_set();
    const pid_t parent = getpid();
    sigset_t before;

    *worker = (struct worker){.output = spool_open()};
    sigprocmask(SIG_BLOCK, &stop_signals, &before);

    const pid_t pid = worker->output ? fork() : -1;

    if (pid == 0) {
        detach_from_parent(parent);
        work(worker, options, series, index);
    }
    worker->start_error = pid < 0 ? errno : 0;
    worker->pid = pid < 0 ? 0 : pid;
    sigprocmask(SIG_SETMASK, &before, NULL);
}

bool worker_reap(struct worker *worker)
{
    if (worker->pid == 0 || waitpid(worker->pid, &worker->wait_status, WNOHANG) == 0) {
        return false;
    }
    worker->pid = 0;
    return true;
}

static json_t *read_output(FILE *output)
{
    char text[BUFSIZ];
    size_t size = 0;

    fseek(output, 0, SEEK_SET);
    for (int byte = getc(output); byte > 0; byte = getc(output)) {
        text[size++] = (char)byte;
        if (size == sizeof text) {
            fwrite(text, 1, size, stderr);
            size = 0;
        }
    }
    fwrite(text, 1, size, stderr);
    return json_loadf(output, 0, NULL);
}

static struct phrase describe_loss(const struct worker *worker)
{
    const int status = worker->wait_status;

    if (worker->start_error != 0) {
        return phrase_of("encsim cannot start a process for it: %s", strerror(worker->start_error));
    }
    if (!WIFSIGNALED(status)) {
        return phrase_of("encsim's process for it ended without a result, with status %d",
                         WEXITSTATUS(status));
    }
    return WTERMSIG(status) == SIGTERM
               ? phrase_of("it was stopped by a signal")
               : phrase_of("encsim's process for it has died: %s", strsignal(WTERMSIG(status)));
}

void worker_collect(struct worker *worker, struct test_case *test)
{
    json_t *outcome = worker->output ? read_output(worker->output) : NULL;
    int verdict = 0;
    int status = 0;
    int ends_run = 0;
    int can_retry = 0;

    if (json_unpack(outcome, OUTCOME_FORMAT, &verdict, &status, &ends_run, &can_retry,
                    &test->result) == 0) {
        test->verdict = (enum verdict)verdict;
        test->status = (enum exit_status)status;
        test->ends_run = ends_run;
        test->can_retry = can_retry;
    } else {
        test_case_judge_unrun(test, VERDICT_ERROR, describe_loss(worker).text);
        test->can_retry = true;
    }
    json_decref(outcome);
}

void worker_release(struct worker *worker)
{
    if (worker->output) {
        fclose(worker->output);
    }
    worker->output = NULL;
}
