#include "sim/engine/status.h"

#include <stdlib.h>

#include "sim/bench/device_state.h"
#include "sim/plan/project_line.h"
#include "sim/util/text/json_text.h"

/* Small batches, so that a status does not delay a frame for long. */
enum {
    DEVICES_AT_ONCE = 8,
    SHAFTS_AT_ONCE = 16,
    MAX_FAULTS = DEVICES_AT_ONCE * FAULT_MAX_KINDS /* a device has one fault of each kind at most */
};

struct device_copy {
    struct device_report report;
    enum device_state state;
    bool error;
    unsigned node, al_status_code;
    int64_t error_register, alarms, warnings;
    angle true_angle;
    double temperature_c, supply_v;
    size_t led_count;
    struct led leds[MAX_LEDS];
    uint64_t events[EVENT_KINDS];
    size_t port_count;
    uint8_t error_counters[EC_REG_LOST_LINKS + EC_PORT_COUNT - EC_REG_INVALID_FRAMES];
};

struct fault_copy {
    size_t device;
    const char *kind;
    bool in_force;
    int64_t since_ns;
    uint64_t hits;
};

struct status_request {
    struct job job;
    struct engine *engine;
    const struct plan *plan;
    void (*done)(void *owner, json_t *status);
    void *owner;
    json_t *status;

    size_t first_device, first_shaft;
    size_t device_count, shaft_count, fault_count;
    int64_t time_ns;
    struct device_copy devices[DEVICES_AT_ONCE];
    struct {
        angle position;
        double speed;
    } shafts[SHAFTS_AT_ONCE];
    struct fault_copy faults[MAX_FAULTS];
    json_int_t ethercat[2], can[4];
};

static void copy_device(struct device_copy *copy, const struct bench *bench, struct device *device,
                        int64_t now_ns)
{
    const struct model *model = device->config.model;
    const struct encoder *encoder = device->encoder;

    copy->report = device_report(device, now_ns);
    copy->state = device_state_of(device);
    copy->error = device_shows_error(device);
    copy->error_register = od_number(&device->od, 0x1001, 0);
    if (encoder) {
        copy->alarms = od_number(&device->od, 0x6503, 0);
        copy->warnings = od_number(&device->od, 0x6505, 0);
        copy->true_angle = coupling_input_angle(&encoder->coupling, now_ns);
        copy->temperature_c = sensor_temperature_c(&encoder->sensor, now_ns);
        copy->supply_v = encoder_supply_v(encoder, now_ns);
    }
    copy->led_count = model->leds ? model->leds(device, now_ns, copy->leds) : 0;
    memcpy(copy->events, bench->origins[1 + device->number].counts, sizeof copy->events);
    if (device->slave) {
        const uint8_t *memory = device->slave->esc.memory;

        copy->port_count = esc_port_physics(&device->slave->esc, EC_PORT_3)   ? 4
                           : esc_port_physics(&device->slave->esc, EC_PORT_2) ? 3
                                                                              : 2;
        copy->al_status_code = get_le16(memory + EC_REG_AL_CODE);
        memcpy(copy->error_counters, memory + EC_REG_INVALID_FRAMES, sizeof copy->error_counters);
    } else {
        copy->node = device->node->id;
    }
}

static void copy_faults(struct status_request *request, const struct injector *injector)
{
    request->fault_count = 0;
    for (size_t i = 0; i < injector->used && request->fault_count < MAX_FAULTS; i++) {
        const struct injection *injection = &injector->injections[i];
        const struct fault_request *order = &injection->order;

        if (order->kind && order->device - request->first_device < request->device_count) {
            request->faults[request->fault_count++] =
                (struct fault_copy){order->device, order->kind->name, injection->in_force,
                                    injection->fault.since_ns, injection->fault.hits};
        }
    }
}

static bool copy_out(struct job *job, int64_t now_ns)
{
    struct status_request *request = (struct status_request *)job;
    const struct bench *bench = request->engine->bench;
    const struct co_bus *can = &bench->can;

    request->time_ns = now_ns;
    request->device_count = min_size(bench->device_count - request->first_device, DEVICES_AT_ONCE);
    request->shaft_count = min_size(bench->shaft_count - request->first_shaft, SHAFTS_AT_ONCE);
    for (size_t i = 0; i < request->device_count; i++) {
        copy_device(&request->devices[i], bench, bench->devices[request->first_device + i], now_ns);
    }
    for (size_t i = 0; i < request->shaft_count; i++) {
        const struct shaft *shaft = &bench->shafts[request->first_shaft + i].shaft;

        request->shafts[i].position = shaft_angle(shaft, now_ns);
        request->shafts[i].speed = shaft_speed(shaft, now_ns);
    }
    copy_faults(request, &bench->injector);
    request->ethercat[0] = (json_int_t)bench->chain.frames;
    request->ethercat[1] = (json_int_t)bench->chain.malformed;
    request->can[0] = (json_int_t)can->received;
    request->can[1] = (json_int_t)can->sent;
    request->can[2] = (json_int_t)can->malformed;
    request->can[3] = (json_int_t)can->dropped;
    return true;
}

static json_t *of_each_port(const struct device_copy *copy, unsigned address, size_t stride)
{
    const uint8_t *counter = copy->error_counters + (address - EC_REG_INVALID_FRAMES);
    json_t *counts = json_array();

    for (size_t port = 0; port < copy->port_count; port++) {
        json_array_append_new(counts, json_integer(counter[port * stride]));
    }
    return counts;
}

static json_t *counters_of(const struct device_copy *copy, enum bus_kind bus)
{
    const uint64_t *events = copy->events;
    json_t *counters = json_pack(
        "{sI sI sI sI sI sI}", "state_changes",
        (json_int_t)events[bus == BUS_ETHERCAT ? EVENT_AL_STATE : EVENT_NMT_STATE], "emergencies",
        (json_int_t)events[EVENT_EMERGENCY], "sdo_reads", (json_int_t)events[EVENT_OBJECT_READ],
        "sdo_writes", (json_int_t)events[EVENT_OBJECT_WRITE], "sdo_aborts",
        (json_int_t)events[EVENT_SDO_ABORT], "faults", (json_int_t)events[EVENT_FAULT_BEGINS]);

    if (bus == BUS_ETHERCAT) {
        json_object_update_new(
            counters,
            json_pack("{so so so}", "invalid_frames", of_each_port(copy, EC_REG_INVALID_FRAMES, 2),
                      "forwarded_errors", of_each_port(copy, EC_REG_FORWARDED_ERRORS, 1),
                      "lost_links", of_each_port(copy, EC_REG_LOST_LINKS, 1)));
    }
    return counters;
}

static json_t *leds_of(const struct device_copy *copy)
{
    json_t *leds = json_array();

    for (const struct led *led = copy->leds; led < copy->leds + copy->led_count; led++) {
        json_array_append_new(leds,
                              json_pack("{ss ss ss}", "name", led->name, "colour", led->colour,
                                        "pattern", led_pattern_name(led->pattern)));
    }
    return leds;
}

static json_t *faults_of(const struct status_request *request, size_t device, bool in_force)
{
    json_t *faults = json_array();

    for (size_t i = 0; i < request->fault_count; i++) {
        const struct fault_copy *fault = &request->faults[i];

        if (fault->device == device && fault->in_force == in_force) {
            json_array_append_new(faults, in_force
                                              ? json_pack("{ss so sI}", "kind", fault->kind,
                                                          "since_s", json_seconds(fault->since_ns),
                                                          "strikes", (json_int_t)fault->hits)
                                              : json_pack("{ss}", "kind", fault->kind));
        }
    }
    return faults;
}

/* A slave's neighbours do not change during a run, so this needs no copy from the bus thread. */
static json_t *describe_place(const struct status_request *request, size_t number)
{
    struct device *const *devices = request->engine->bench->devices;
    const struct planned_device *planned = &request->plan->devices[number];
    const struct ec_slave *slave = devices[number]->slave;
    const struct ec_neighbour *link = slave ? &slave->neighbours[EC_PORT_IN] : NULL;
    const char *parent = NULL;

    for (size_t i = number; link && link->slave && !parent && i-- > 0;) {
        parent = devices[i]->slave == link->slave ? request->plan->devices[i].config.name : NULL;
    }
    return json_pack("{ss? ss? ss?}", "parent", parent, "parent_port",
                     parent ? (const char *[]){"A", "B", "C", "D"}[link->port] : NULL, "label",
                     planned->slave ? request->plan->line->eni.slaves[planned->slave - 1].label
                                    : NULL);
}

static json_t *describe_device(const struct status_request *request, size_t place)
{
    const size_t number = request->first_device + place;
    const struct device_copy *copy = &request->devices[place];
    const struct device_config *config = &request->plan->devices[number].config;
    const enum bus_kind bus = config->model->bus;
    const bool on = copy->report.powered;
    const bool encoder = is_encoder(config);
    const bool measures = on && encoder;
    json_t *device =
        json_pack("{ss ss ss ss? so sb ss sb so}", "name", config->name, "model",
                  config->model->name, "bus", bus == BUS_ETHERCAT ? "ethercat" : "canopen", "shaft",
                  encoder || config->turns_shaft ? config->shaft : NULL, "node",
                  json_integer_if(bus == BUS_CANOPEN, copy->node), "powered", on, "state",
                  state_word(copy->state, bus), "error", copy->error, "al_status_code",
                  json_integer_if(on && bus == BUS_ETHERCAT, copy->al_status_code));

    json_object_update_new(
        device, json_pack("{so so so so so so so so so}", "error_register",
                          json_integer_if(on, copy->error_register), "alarms",
                          json_integer_if(measures, copy->alarms), "warnings",
                          json_integer_if(measures, copy->warnings), "position",
                          json_integer_if(measures, copy->report.position), "speed",
                          json_integer_if(copy->report.has_speed, copy->report.speed), "true_rev",
                          json_real_if(encoder, angle_to_turns(copy->true_angle)), "sensed_rev",
                          json_real_if(measures, angle_to_turns(copy->report.sensed)),
                          "temperature_c", json_real_if(encoder, copy->temperature_c), "supply_v",
                          json_real_if(encoder, copy->supply_v)));
    json_object_update_new(device, json_pack("{so so so so}", "leds", leds_of(copy), "faults",
                                             faults_of(request, number, true), "coming_faults",
                                             faults_of(request, number, false), "counters",
                                             counters_of(copy, bus)));
    json_object_update_new(device, describe_place(request, number));
    return device;
}

static json_t *describe_bench(const struct status_request *request)
{
    const json_int_t *can = request->can;

    return json_pack("{sb so s[] s[] s{sI sI} s{sI sI sI sI}}", "ok", true, "time_s",
                     json_seconds(request->time_ns), "shafts", "devices", "ethercat", "frames",
                     request->ethercat[0], "malformed", request->ethercat[1], "can", "received",
                     can[0], "sent", can[1], "malformed", can[2], "dropped", can[3]);
}

static void take_copies(struct job *job)
{
    struct status_request *request = (struct status_request *)job;
    const struct plan *plan = request->plan;

    request->status = request->status ? request->status : describe_bench(request);
    for (size_t i = 0; i < request->device_count; i++) {
        json_array_append_new(json_object_get(request->status, "devices"),
                              describe_device(request, i));
    }
    for (size_t i = 0; i < request->shaft_count; i++) {
        json_array_append_new(json_object_get(request->status, "shafts"),
                              json_pack("{ss sf sf}", "name",
                                        plan->shafts[request->first_shaft + i].name, "position_rev",
                                        angle_to_turns(request->shafts[i].position), "speed_rpm",
                                        60 * request->shafts[i].speed));
    }
    request->first_device += request->device_count;
    request->first_shaft += request->shaft_count;
    if (request->first_device == plan->device_count && request->first_shaft == plan->shaft_count) {
        engine_describe(request->engine, request->status);
        request->done(request->owner, json_incref(request->status));
    } else if (!job_submit(request->engine, job)) {
        request->done(request->owner, NULL);
    }
}

struct status_request *status_request(struct engine *engine, const struct plan *plan,
                                      void (*done)(void *owner, json_t *status), void *owner)
{
    struct status_request *request = malloc(sizeof *request);

    if (!request) {
        return NULL;
    }
    *request = (struct status_request){.job = {copy_out, take_copies},
                                       .engine = engine,
                                       .plan = plan,
                                       .done = done,
                                       .owner = owner};
    if (!job_submit(engine, &request->job)) {
        free(request);
        return NULL;
    }
    return request;
}

void status_request_free(struct status_request *request)
{
    if (request) {
        json_decref(request->status);
        free(request);
    }
}
