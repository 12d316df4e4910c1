/* The values of --vary, and the drawing and shrinking of sequences. */
#include <stdlib.h>
#include <string.h>

#include "models/catalogue.h"
#include "sim/commands/sweep/fault_sequence.h"
#include "sim/commands/sweep/range.h"
#include "tests/unit/support/scenario_rig.h"

static void assert_value(const struct range *range, long double value, const char *expected)
{
    assert_string_equal(range_format(range, value).text, expected);
}

static void ends_and_resolution_are_counted_in_one_unit(void **state)
{
    static const char *const cases[][6] = {
        /* --vary, --resolution; from, to, resolution, middle */
        {"n=1..51", NULL, "1", "51", "1", "26"},
        {"n=0x10..-0x10", NULL, "16", "-16", "1", "0"},
        {"n=0..9223372036854775806", NULL, "0", "9223372036854775806", "1", "4611686018427387903"},
        {"p=0..1", "0.25", "0", "1", "0.25", "0.5"},
        {"p=0.1..0.5", NULL, "0.1", "0.5", "0.001", "0.3"},
        {"t=2 ms..2 s", NULL, "2 ms", "2000 ms", "1 ms", "1001 ms"},
        {"t=T#2ms..T#2s", "T#1ms", "2 ms", "2000 ms", "1 ms", "1001 ms"},
        {"t=0..2s", NULL, "0 s", "2 s", "0.01 s", "1 s"},
        {"t=1h..3h", "10min", "60 min", "180 min", "10 min", "120 min"},
        {"a=0.5rev..-90deg", NULL, "180 deg", "-90 deg", "1 deg", "45 deg"},
        {"v=1rev/s..1000rpm", "100 rpm", "60 rpm", "1000 rpm", "100 rpm", "500 rpm"}};
    struct problem problem;
    struct range range;
    long double middle = 0;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(range_parse(&range, cases[i][0], cases[i][1], 2, &problem));
        assert_value(&range, range.from, cases[i][2]);
        assert_value(&range, range.to, cases[i][3]);
        assert_value(&range, range.resolution, cases[i][4]);
        assert_true(range_middle(&range, range.from, range.to, &middle));
        assert_value(&range, middle, cases[i][5]);
        assert_false(range_middle(&range, middle, middle + range.resolution, &middle));
    }
}

static void a_wrong_range_is_refused_with_its_cause(void **state)
{
    static const char *const cases[][3] = {{"n", NULL, "NAME=FROM..TO"},
                                           {"=1..2", NULL, "NAME=FROM..TO"},
                                           {"n=1..", NULL, "NAME=FROM..TO"},
                                           {"n=1...5", NULL, "NAME=FROM..TO"},
                                           {"n=1s..1000ms", NULL, "the same"},
                                           {"n=1ms..2deg", NULL, "'2deg' has the wrong unit"},
                                           {"n=1..2parsec", NULL, "'parsec' is no unit"},
                                           {"n=a..b", NULL, "not start with a number"},
                                           {"n=1,5s..2s", NULL, "has a comma"},
                                           {"n=1..9", "0", "more than 0"},
                                           {"n=1..9", "1ms", "takes no unit"},
                                           {"n=1s..9s", "1", "needs a unit"},
                                           {"n=1s..9h", "1e-9ns", "too fine"}};
    struct problem problem;
    struct range range;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (range_parse(&range, cases[i][0], cases[i][1], 2, &problem) ||
            !strstr(problem.text, cases[i][2])) {
            fail_msg("%s: %s", cases[i][0], problem.text);
        }
    }
}

static struct planned_device planned;
static struct fault_pool pool;

static void stock(const struct model *model, const char *kinds, const char *skipped)
{
    const struct plan plan = {.device_count = 1, .devices = &planned};
    struct problem problem;

    planned.config = catalogue_default_config(model);
    strcpy(planned.config.name, "a");
    free(pool.targets);
    pool = (struct fault_pool){.max_faults = MAX_SEQUENCE_FAULTS, .longest_ms = 300};
    assert_true(fault_pool_fill(&pool, &plan, kinds, skipped, &problem));
}

static const char *steps_of(const struct fault_sequence *sequence)
{
    static char text[8192];
    FILE *out = fmemopen(text, sizeof text, "w");

    fault_sequence_write(sequence, out);
    fclose(out);
    return text;
}

static void every_model_takes_the_sequences_that_are_drawn_for_it(void **state)
{
    const struct model *model = NULL;

    (void)state;
    for (size_t i = 0; (model = catalogue_model(i)); i++) {
        stock(model, NULL, NULL);
        for (uint64_t number = 0; number < 8; number++) {
            const struct fault_sequence sequence = fault_sequence_draw(&pool, i, number);

            scene_start("devices: {a: {model: %s}}\nsteps:\n%s", model->name, steps_of(&sequence));
            scene_run_until(0.6 * MAX_SEQUENCE_FAULTS);
            assert_int_not_equal(scene_finished_ns, TIME_NEVER);
        }
    }
}

static void sequences_vary_within_their_limits(void **state)
{
    size_t overlapping = 0;
    size_t apart = 0;
    size_t with_key = 0;
    size_t with_count = 0;

    (void)state;
    stock(catalogue_model(0), "sdo,heat", "sdo-abort");
    for (uint64_t number = 0; number < 20; number++) {
        const struct fault_sequence sequence = fault_sequence_draw(&pool, 0, number);

        for (const struct timed_fault *fault = sequence.faults + 1;
             fault < sequence.faults + sequence.count; fault++) {
            assert_true(fault->kind->stage == STAGE_SDO || strcmp(fault->kind->name, "heat") == 0);
            assert_string_not_equal(fault->kind->name, "sdo-abort");
            assert_in_range(fault->length_ms, 1, 300);
            assert_in_range(fault->pause_ms, 0, 300);
            overlapping += fault->pause_ms < fault[-1].length_ms;
            apart += fault->pause_ms > fault[-1].length_ms;
            with_key += *fault->keys[0] != '\0';
            with_count += fault->count > 0;
        }
    }
    assert_true(overlapping > 0 && apart > 0 && with_key > 0 && with_count > 0);
}

/* It fails on 7 or more lost frames that begin while 30 ms or more of heat are on. */
static bool planted_master_fails(void *context, const struct fault_sequence *sequence)
{
    int64_t heat_left_ms = 0;

    (void)context;
    for (const struct timed_fault *fault = sequence->faults;
         fault < sequence->faults + sequence->count; fault++) {
        heat_left_ms -= fault->pause_ms;
        if (strcmp(fault->kind->name, "heat") == 0 && fault->length_ms >= 30) {
            heat_left_ms = fault->length_ms;
        }
        if (strcmp(fault->kind->name, "drop-frames") == 0 && fault->count >= 7 &&
            heat_left_ms > 0) {
            return true;
        }
    }
    return false;
}

static void each_failing_sequence_shrinks_to_the_planted_pair(void **state)
{
    size_t failing = 0;

    (void)state;
    stock(catalogue_model(0), "heat,drop-frames,link-down,clock-step", NULL);
    for (uint64_t number = 0; number < 200; number++) {
        struct fault_sequence sequence = fault_sequence_draw(&pool, 0, number);

        if (planted_master_fails(NULL, &sequence)) {
            fault_sequence_shrink(&sequence, planted_master_fails, NULL);

            /* 50 ms is the round time above 30 ms, unless the heat was shorter to begin with. */
            assert_in_range(sequence.faults[0].length_ms, 30, 50);
            sequence.faults[0].length_ms = 50;
            assert_string_equal(steps_of(&sequence),
                                "- fault: {device: a, kind: heat, for: 50 ms}\n"
                                "- fault: {device: a, kind: drop-frames, count: 7}\n"
                                "- sleep: 50 ms\n");
            failing++;
        }
    }
    assert_true(failing >= 10);
}

static bool fails_long_after_heat(void *context, const struct fault_sequence *sequence)
{
    (void)context;
    return strcmp(sequence->faults[0].kind->name, "heat") == 0 &&
           fault_sequence_length_ms(sequence) > 80;
}

static void no_fault_stays_only_to_pass_the_time(void **state)
{
    struct fault_sequence sequence = {.count = 2};

    (void)state;
    stock(catalogue_model(0), "heat,link-down", NULL);
    sequence.faults[0] = (struct timed_fault){&planned.config, pool.targets[0].kind, 0, 3};
    sequence.faults[1] = (struct timed_fault){&planned.config, pool.targets[1].kind, 70, 250};
    fault_sequence_shrink(&sequence, fails_long_after_heat, NULL);
    assert_string_equal(steps_of(&sequence), "- fault: {device: a, kind: heat, for: 1 ms}\n"
                                             "- sleep: 101 ms\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ends_and_resolution_are_counted_in_one_unit),
        cmocka_unit_test(a_wrong_range_is_refused_with_its_cause),
        cmocka_unit_test_teardown(every_model_takes_the_sequences_that_are_drawn_for_it,
                                  scene_teardown),
        cmocka_unit_test(sequences_vary_within_their_limits),
        cmocka_unit_test(no_fault_stays_only_to_pass_the_time),
        cmocka_unit_test(each_failing_sequence_shrinks_to_the_planted_pair),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
