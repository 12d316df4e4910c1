/* Runs a bench in real time, on two threads with a libev loop each.
 *
 * The bus thread owns the bench and never waits. The service thread, which is the caller's, does
 * all that can block: the log, the disk, netlink, the terminal. */
#pragma once

#include <ev.h>
#include <jansson.h>
#include <semaphore.h>

#include "sim/bench/bench.h"
#include "sim/engine/job.h"
#include "sim/engine/lateness.h"
#include "sim/engine/realtime.h"
#include "sim/engine/trouble.h"
#include "sim/util/clock.h"
#include "sim/util/text/phrase.h"

enum engine_mode {
    ENGINE_SLEEPING, /* the bus thread waits for a frame or a deadline */
    ENGINE_POLLING,  /* --realtime */
    ENGINE_VIRTUAL   /* no bus thread and no clock: the caller's thread does the work of both */
};

/* A port or a service of the engine. Its own state starts with this.
 * Every hook is optional. */
struct plugin {
    struct engine *engine;
    struct plugin *next;

    /* Service thread: just before the bus thread starts, and just after it has ended. */
    void (*before_bus)(struct plugin *plugin);
    void (*after_bus)(struct plugin *plugin);
    /* Bus thread, with --realtime: polls for frames. */
    void (*bus_poll)(struct plugin *plugin);
    /* Bus thread, after each round of events. Returns its next deadline. */
    int64_t (*work)(struct plugin *plugin, int64_t now_ns);
    /* Bus thread, after the bench has advanced: sends the results. */
    void (*flush)(struct plugin *plugin);
    /* Virtual time, of the `shared_clock` only: lets the master run, at most until that time.
     * Returns the time of the next round. */
    int64_t (*pass_time)(struct plugin *plugin, int64_t until_ns);
    /* Service thread: every ENGINE_SERVICE_POLL_NS, and after engine_wake_service. */
    void (*service_poll)(struct plugin *plugin);
    /* Service thread: each event, in order. */
    void (*on_event)(struct plugin *plugin, const struct event *event);
    /* Service thread: adds its own keys to a status, or to a scenario's result. */
    void (*describe)(struct plugin *plugin, json_t *object);
    /* Service thread, once the bus thread has ended. The engine frees the plugin afterwards. */
    void (*close)(struct plugin *plugin);
};

#define ENGINE_SERVICE_POLL_NS (25 * NS_PER_MS)

struct engine {
    struct bench *bench;
    bool realtime, virtual_time;
    bool quiet; /* events are not logged */
    int64_t epoch_ns, end_ns;
    struct plugin *plugins;
    struct plugin *shared_clock; /* if a master's process runs in virtual time */
    uint64_t stream_transfers; /* reads and writes of text ports, for which that master may wait */
    struct problem failure;    /* during the run; service thread only */
    struct lateness *lateness; /* NULL in virtual time */
    struct trouble_log troubles;

    struct ev_loop *bus_loop;
    struct realtime_resources resources; /* holds the bus thread */
    sem_t bus_runs;
    ev_async bus_wake;
    ev_prepare bus_prepare;
    ev_check bus_check;
    ev_io bus_timer;
    int64_t armed_ns, pulse_ns;
    int64_t reached_ns, deadline_ns; /* how far the bench has got, and when it is next due */
    bool overloaded;                 /* the host could not keep up */
    atomic_bool stopping;

    struct ev_loop *service_loop;
    ev_async service_wake;
    ev_timer service_timer;
    ev_signal signals[3];
    bool interrupted;    /* by one of them */
    bool service_is_due; /* in virtual time */

    struct jobs jobs;
    struct ring events;
    struct event event_slots[4096];
    struct phrase notes[256]; /* the latest, for the plugins that keep events */
    size_t note_count;
};

/* Creates the engine and its bench. Returns NULL on failure. */
struct engine *engine_create(const struct plan *plan, enum engine_mode mode,
                             struct problem *problem);

/* Creates a zeroed plugin of `size` bytes with these hooks. Returns NULL when out of memory. */
void *engine_add_plugin(struct engine *engine, size_t size, const struct plugin *hooks,
                        struct problem *problem);

/* The plugin with this `close` hook; or NULL. */
void *engine_find_plugin(const struct engine *engine, void (*close)(struct plugin *plugin));

/* Powers the bench and starts the bus thread. */
bool engine_start(struct engine *engine, int64_t duration_ns, struct problem *problem);

/* Serves until a signal or the end of the duration, then switches the devices off. */
void engine_serve(struct engine *engine);

/* Service thread: makes the text an event, for the log and the plugins. */
void engine_note(struct engine *engine, int64_t time_ns, const char *source, const char *text);

/* Service thread: lets each plugin add its keys to the object. */
void engine_describe(struct engine *engine, json_t *object);

/* Closes the plugins, and frees the engine. `failure` has the status EXIT_DONE if there was none.
 */
void engine_close(struct engine *engine, struct problem *failure);

/* The same, but reports the failure and returns the exit status. */
int engine_destroy(struct engine *engine);

/* The bench's time. */
static inline int64_t engine_now(const struct engine *engine)
{
    return engine->virtual_time ? engine->reached_ns : clock_ns(CLOCK_MONOTONIC) - engine->epoch_ns;
}

/* Either thread may call these; neither waits. */
void engine_wake_bus(struct engine *engine);
void engine_wake_service(struct engine *engine);
void engine_stop(struct engine *engine);
