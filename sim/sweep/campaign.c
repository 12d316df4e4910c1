#include "sim/sweep/campaign.h"

#include <signal.h>

#include "sim/text/json_text.h"

static volatile sig_atomic_t signalled;

static void note_signal(int number)
{
    signalled = number;
}

/* An engine has the signals while it runs. Between runs they must not cost us the report either. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction noting = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    struct sigaction inherited;

    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaction(numbers[i], NULL, &inherited);
        if (inherited.sa_handler != SIG_IGN) {
            sigaction(numbers[i], &noting, NULL);
        }
    }
}

void campaign_begin(struct campaign *campaign)
{
    const struct options *options = campaign->options;

    campaign->report = json_pack("{ss sb so sI s[]}", "encsim", ENCSIM_VERSION, "virtual",
                                 options->virtual_time, "file", json_text(campaign->path), "seed",
                                 (json_int_t)options->seed, "spoilt_by");
    catch_signals();
}

bool campaign_abandon(struct campaign *campaign, const struct problem *problem)
{
    campaign->status = problem_report(problem);
    json_object_set_new(campaign->report, "reason", json_text(problem->text));
    return false;
}

static void show_progress(const struct campaign *campaign, const char *label,
                          const struct trial *trial)
{
    fprintf(stderr, "[%zu] %s: %s\n", campaign->runs, label,
            json_text_at(trial->result, trial->verdict == VERDICT_ERROR ? "reason" : "verdict"));
}

/* After a run without a verdict. */
static bool may_try_again(struct campaign *campaign, const struct trial *trial, const char *label,
                          int64_t retries)
{
    const char *reason = json_text_at(trial->result, "reason");
    struct problem problem;

    if (trial->verdict == VERDICT_SKIPPED) {
        fail_usage(&problem, "the scenario cannot run: %s", reason);
    } else if (trial->ends_run) {
        fail_bench(&problem, "the sweep ends at %s: %s", label, reason);
        problem.status = trial->status;
    } else {
        campaign->spoilt_runs++;
        json_array_append_new(json_object_get(campaign->report, "spoilt_by"), json_text(reason));
        show_progress(campaign, label, trial);
        if (retries < campaign->options->retries) {
            return true;
        }
        fail_bench(
            &problem,
            "the sweep ends at %s: the host has spoilt each try (%s); mend that, or give more "
            "--retries",
            label, reason);
    }
    return campaign_abandon(campaign, &problem);
}

json_t *campaign_run(struct campaign *campaign, const char *path, const char *label,
                     const char *capture)
{
    struct problem problem;

    for (int64_t retries = 0; campaign->status == EXIT_DONE; retries++) {
        struct trial trial = {.options = campaign->options,
                              .venue = campaign->venue,
                              .path = path,
                              .capture = capture,
                              .faults_are_optional = campaign->faults_are_optional};

        if (signalled) {
            fail_bench(&problem, "the sweep ends at %s: it was stopped by a signal", label);
            campaign_abandon(campaign, &problem);
            break;
        }
        trial_hold(&trial);
        catch_signals();
        signalled |= trial.ends_run && trial.verdict != VERDICT_ERROR;
        campaign->runs++;
        if (trial.verdict == VERDICT_PASSED || trial.verdict == VERDICT_FAILED ||
            (trial.verdict == VERDICT_ERROR && !trial.is_spoilt && !trial.ends_run)) {
            show_progress(campaign, label, &trial);
            return trial.result;
        }
        may_try_again(campaign, &trial, label, retries);
        json_decref(trial.result);
    }
    return NULL;
}
