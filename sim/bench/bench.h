/* The simulated side of the bench: the shafts, the encoders, and their two buses.
 * Like the models it does no I/O and reads no clock, so it runs in real and in virtual time. */
#pragma once

#include "protocols/canopen/bus/bus.h"
#include "protocols/ethercat/chain/chain.h"
#include "sim/bench/ethercat_line.h"
#include "sim/bench/fault_injector.h"
#include "sim/bench/observer.h"
#include "sim/bench/plant.h"
#include "sim/bench/set_point_follower.h"
#include "sim/plan/plan.h"

/* The context of an event sink on the bench. */
struct event_origin {
    struct bench *bench;
    const struct device *device;
    uint64_t counts[EVENT_KINDS];
};

struct bench_shaft {
    struct shaft shaft;
    struct set_point_follower follower;
    struct plant *plant; /* the model that moves it, or NULL */
};

struct bench {
    size_t shaft_count, device_count;
    struct bench_shaft *shafts; /* as in the plan */
    struct device **devices;
    struct ec_chain chain;
    struct ethercat_line cable;
    struct co_bus can;
    struct injector injector;
    struct observer *observers;
    struct event_sink event_output; /* where all events go */
    struct event_origin *origins;   /* of the shafts and buses, then of each device */
    struct bench_timer *timers;
    struct bench_timer physics, power;
};

/* The plan must be complete, and outlive the bench. The encoders have no power yet. */
struct bench *bench_create(const struct plan *plan, const struct event_sink *events,
                           struct problem *problem);
void bench_destroy(struct bench *bench);

void bench_add_observer(struct bench *bench, struct observer *observer);

/* Lets every shaft be driven, whatever the plan says. False when out of memory. */
bool bench_integrate_all(struct bench *bench);

/* Powers everything at time 0. A CAN port must be in place if there are nodes. */
void bench_start(struct bench *bench);

/* Call after a change to a shaft, to a device's surroundings or to its switch. */
void bench_note_change(struct bench *bench, int64_t now_ns);

/* Call after a fault has begun, ended or changed. */
void bench_note_fault(struct bench *bench, int64_t now_ns);

/* Does what is due, and returns the next deadline. */
int64_t bench_advance(struct bench *bench, int64_t now_ns);

/* Call after a change from outside the buses, such as a completed store. */
void bench_poll(struct bench *bench, int64_t now_ns);

/* For the EtherCAT line: passes a frame to the observers. */
void bench_notify_frame(struct bench *bench, const struct observed_frame *frame);

/* For the EtherCAT line: call after ec_chain_pass, once the frame is on its way. */
void bench_serve_frame(struct bench *bench, uint8_t *frame, size_t size, int64_t now_ns);

/* Offers bytes to the shafts and the plants that take a set-point. */
void bench_offer_set_point(struct bench *bench, const struct set_point_message *source,
                           int64_t now_ns);
