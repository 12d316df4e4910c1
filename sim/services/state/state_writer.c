#include "sim/services/state/state_writer.h"

#include "sim/services/state/state_dir.h"
#include "sim/util/log.h"

/* A slot is the service thread's while it is HANDED_OVER, and otherwise the bus thread's. */
enum phase {
    IDLE,
    HANDED_OVER,
    WRITTEN,
    FAILED
};

struct slot {
    atomic_int phase;
    uint64_t revision;
    int last_error;
    struct nvm_image copy, on_disk;
};

struct state_writer {
    struct plugin plugin;
    struct state_dir dir;
    bool changed;
    atomic_bool has_results;
    size_t count;
    struct slot slots[];
};

static struct device *device_of(const struct state_writer *writer, size_t number)
{
    return writer->plugin.engine->bench->devices[number];
}

static void take_result(struct slot *slot, struct nvm *nvm)
{
    const enum phase phase = atomic_load(&slot->phase);

    if (phase == WRITTEN) {
        slot->on_disk = slot->copy;
        nvm_confirm(nvm, slot->revision);
    } else if (phase == FAILED) {
        nvm_roll_back(nvm, &slot->on_disk);
    }
    if (phase != HANDED_OVER) {
        atomic_store(&slot->phase, IDLE);
    }
}

static int64_t take_results(struct plugin *plugin, int64_t now_ns)
{
    struct state_writer *writer = (struct state_writer *)plugin;

    if (atomic_exchange(&writer->has_results, false)) {
        for (size_t i = 0; i < writer->count; i++) {
            take_result(&writer->slots[i], &device_of(writer, i)->nvm);
        }
        writer->changed = true; /* more may have come in the meantime */
        bench_poll(plugin->engine->bench, now_ns);
    }
    return TIME_NEVER;
}

static void hand_over(struct plugin *plugin)
{
    struct state_writer *writer = (struct state_writer *)plugin;

    for (size_t i = 0; writer->changed && i < writer->count; i++) {
        const struct nvm *nvm = &device_of(writer, i)->nvm;
        struct slot *slot = &writer->slots[i];

        if (nvm->revision != nvm->confirmed_revision && atomic_load(&slot->phase) == IDLE) {
            slot->copy = nvm->image;
            slot->revision = nvm->revision;
            atomic_store(&slot->phase, HANDED_OVER);
            engine_wake_service(plugin->engine);
        }
    }
    writer->changed = false;
}

static bool save(struct state_writer *writer, size_t number, const struct nvm_image *image)
{
    const struct device_config *config = &device_of(writer, number)->config;
    const int error = state_dir_save(&writer->dir, config, image);

    if (error != 0 && error != writer->slots[number].last_error) {
        log_note("%s: cannot store in %s: %s; what was stored before is kept", config->name,
                 writer->dir.path, strerror(error));
    }
    writer->slots[number].last_error = error;
    return error == 0;
}

static void write_copies(struct plugin *plugin)
{
    struct state_writer *writer = (struct state_writer *)plugin;

    for (size_t i = 0; i < writer->count; i++) {
        struct slot *slot = &writer->slots[i];

        if (atomic_load(&slot->phase) == HANDED_OVER) {
            atomic_store(&slot->phase, save(writer, i, &slot->copy) ? WRITTEN : FAILED);
            atomic_store(&writer->has_results, true);
            engine_wake_bus(plugin->engine);
        }
    }
}

static void close_writer(struct plugin *plugin)
{
    struct state_writer *writer = (struct state_writer *)plugin;

    for (size_t i = 0; i < writer->count; i++) {
        const struct nvm *nvm = &device_of(writer, i)->nvm;

        if (nvm->revision != nvm->confirmed_revision) {
            save(writer, i, &nvm->image);
        }
    }
    state_dir_close(&writer->dir);
}

bool state_writer_attach(struct engine *engine, const char *path, struct problem *problem)
{
    static const struct plugin hooks = {.work = take_results,
                                        .flush = hand_over,
                                        .service_poll = write_copies,
                                        .close = close_writer};
    const size_t count = engine->bench->device_count;
    struct state_writer *writer = engine_add_plugin(
        engine, sizeof *writer + count * sizeof writer->slots[0], &hooks, problem);

    if (!writer || !state_dir_open(&writer->dir, path, problem)) {
        return false;
    }
    for (; writer->count < count; writer->count++) {
        struct device *device = device_of(writer, writer->count);

        if (!state_dir_load(&writer->dir, &device->config, &device->nvm.image, problem)) {
            return false;
        }
        writer->slots[writer->count].on_disk = device->nvm.image;
        device->nvm.writer_flag = &writer->changed;
    }
    return true;
}
