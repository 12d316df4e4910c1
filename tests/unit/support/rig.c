#include "tests/unit/support/rig.h"

#include <math.h>
#include <string.h>

#include "sim/plan/device_keys.h"
#include "sim/scenario/parse/fault_read.h"
#include "sim/scenario/yaml/bench_lookup.h"

static void keep_event(void *context, const struct event *event)
{
    struct rig *rig = context;

    if (rig->event_count < COUNT_OF(rig->events) && !event_is_request(event)) {
        rig->events[rig->event_count++] = *event;
    }
}

static void add_device(struct plan *plan, const char *spec)
{
    const int model_length = (int)strcspn(spec, ",");
    struct problem problem;
    char full[1024];

    snprintf(full, sizeof full, "%.*s,sensor=ideal%s", model_length, spec, spec + model_length);
    if (!plan_add_spec(plan, full, NULL, 0, &problem)) {
        fail_msg("%s", problem.text);
    }
}

void rig_init(struct rig *rig, const char *specs)
{
    struct problem problem;
    char copy[2048];

    *rig = (struct rig){0};
    snprintf(copy, sizeof copy, "%s", specs);
    for (char *rest = copy; rest;) {
        add_device(&rig->plan, strsep(&rest, " "));
    }
    for (size_t i = 0; i < rig->plan.device_count; i++) {
        int64_t *error_ppb = &rig->plan.devices[i].clock_error_ppb;

        *error_ppb = *error_ppb == NOT_GIVEN ? 0 : *error_ppb;
    }
    if (!plan_complete(&rig->plan, &problem)) {
        fail_msg("%s", problem.text);
    }
    rig_build(rig);
}

void rig_build(struct rig *rig)
{
    struct problem problem;

    rig->bench = bench_create(&rig->plan, &(struct event_sink){keep_event, rig}, &problem);
    if (!rig->bench) {
        fail_msg("%s", problem.text);
    }
}

void rig_release(struct rig *rig)
{
    bench_destroy(rig->bench);
    plan_free(&rig->plan);
}

void rig_wait(struct rig *rig, int64_t duration_ns)
{
    rig->now_ns += duration_ns;
    bench_advance(rig->bench, rig->now_ns);
}

void rig_place(struct rig *rig, double turns)
{
    shaft_place(&rig->bench->shafts[0].shaft, rig->now_ns, angle_from_turns(turns));
}

void rig_ramp(struct rig *rig, double rpm, int64_t over_ns)
{
    shaft_ramp(&rig->bench->shafts[0].shaft, rig->now_ns, llround(rpm * MICRO_RPM), over_ns);
}

void rig_power(struct rig *rig, size_t number, bool on)
{
    rig_device(rig, number)->switched_on = on;
    bench_note_change(rig->bench, rig->now_ns);
}

void rig_set(struct rig *rig, size_t number, enum parameter which, double value)
{
    struct parameters changes = {0};

    parameter_give(&changes, which, value);
    device_change(rig_device(rig, number), rig->now_ns, &changes, 0);
    bench_note_fault(rig->bench, rig->now_ns);
}

void rig_set_temperature(struct rig *rig, size_t number, double celsius)
{
    rig_set(rig, number, PARAMETER_TEMPERATURE, celsius);
}

void rig_set_supply(struct rig *rig, size_t number, double volts)
{
    rig_set(rig, number, PARAMETER_SUPPLY, volts);
}

void rig_set_battery(struct rig *rig, size_t number, double volts)
{
    rig_set(rig, number, PARAMETER_BATTERY, volts);
}

void rig_fault(struct rig *rig, size_t number, const char *format, ...)
{
    const struct device_config *config = &rig_device(rig, number)->config;
    struct problem problem;
    struct source source = {.path = "fault", .problem = &problem};
    struct fault_request order = {.device = number};
    struct fields fields;
    char keys[512];
    char text[sizeof keys + 2];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(keys, sizeof keys, format, arguments);
    va_end(arguments);
    snprintf(text, sizeof text, "{%s}", keys);

    yaml_node_t *root = source_parse(&source, text);

    assert_non_null(root);
    fields_open(&fields, &source, root, "a fault");
    order.kind = take_fault_kind(&fields, "kind", config);
    if (order.kind) {
        take_fault_request(&fields, config, &order);
    }
    if (!fields_finish(&fields)) {
        fail_msg("%s", problem.text);
    }
    source_release(&source);
    bench_advance(rig->bench, rig->now_ns);
    assert_true(injector_schedule(&rig->bench->injector, &order, rig->now_ns));
    bench_advance(rig->bench, rig->now_ns);
}

void rig_clear(struct rig *rig, size_t number)
{
    injector_clear(&rig->bench->injector, rig_device(rig, number), NULL, rig->now_ns);
    bench_advance(rig->bench, rig->now_ns);
}

const struct event *rig_event(const struct rig *rig, enum event_kind kind)
{
    for (size_t i = rig->event_count; i > 0; i--) {
        if (rig->events[i - 1].kind == kind) {
            return &rig->events[i - 1];
        }
    }
    return NULL;
}
