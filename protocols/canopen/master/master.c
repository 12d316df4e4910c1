#include "protocols/canopen/master/master.h"

#include "protocols/canopen/node/node.h"

/* After this, a node is asked even without its boot-up message. */
#define BOOT_WAIT_NS (500 * NS_PER_MS)
#define RETRY_WAIT_NS (200 * NS_PER_MS)

enum {
    GUARD_TOGGLE = 0x80,
    EMCY_MIN_SIZE = 3,
    EARLY_STATE_WEIGHT = 2,
    DUPLICATE_FROM = 4
};

static void enter(struct co_master_node *node, enum co_master_node_phase phase, int64_t now_ns)
{
    node->phase = phase;
    node->phase_ns = now_ns;
    node->station->running = phase == CO_PHASE_RUNNING;
    if (phase == CO_PHASE_CONFIGURING) {
        station_begin_jobs(node->station, now_ns);
    }
}

static void command(struct co_master *master, const struct co_master_node *node,
                    enum co_nmt_command what, int64_t now_ns)
{
    master->send(master->context,
                 &(struct co_frame){.id = CO_ID_NMT, .size = 2, .data = {(uint8_t)what, node->id}},
                 now_ns);
}

static void fail(struct co_master_node *node, enum diagnostic diagnostic, uint32_t subject,
                 int64_t now_ns)
{
    station_raise(node->station, diagnostic, subject, 0, now_ns);
    enter(node, CO_PHASE_RETRY_WAIT, now_ns);
}

static void start(struct co_master *master, struct co_master_node *node, int64_t now_ns)
{
    command(master, node, CO_NMT_START, now_ns);
    enter(node, CO_PHASE_RUNNING, now_ns);
    node->state_ns = now_ns;
    node->tpdo_ns = now_ns;
    node->guard_due_ns = now_ns;
    node->early_states = 0;
    node->open_guards = 1; /* so that the first answer may have either toggle */
    co_srdo_consumer_start(node, now_ns);
}

static void run_jobs(struct co_master *master, struct co_master_node *node, int64_t now_ns)
{
    struct co_frame request = {.id = CO_ID_SDO_REQUEST + node->id, .size = SDO_SIZE};

    if (station_next_request(node->station, request.data, now_ns)) {
        master->send(master->context, &request, now_ns);
    } else if (node->station->failed) {
        enter(node, CO_PHASE_RETRY_WAIT, now_ns);
    } else if (node->phase == CO_PHASE_CONFIGURING && node->station->configured &&
               !preset_is_pending(&node->station->preset)) {
        start(master, node, now_ns);
    }
}

/* True half a period after the last message that may be missed. */
static bool is_overdue(int64_t age_ns, int64_t period_ns, unsigned trip_after)
{
    return age_ns > trip_after * period_ns + period_ns / 2;
}

static void supervise(struct co_master *master, struct co_master_node *node, int64_t now_ns)
{
    const unsigned trip_after = master->program->trip_after;

    if (master->guards && now_ns >= node->guard_due_ns) {
        node->guard_due_ns += master->error_control_period_ns;
        node->open_guards++;
        master->send(
            master->context,
            &(struct co_frame){.id = CO_ID_HEARTBEAT + node->id, .remote = true, .size = 1},
            now_ns);
    }
    if (is_overdue(now_ns - node->tpdo_ns, master->tpdo_period_ns, trip_after)) {
        station_raise(node->station, DIAGNOSTIC_PDO_LATE, 0, 0, now_ns);
    }
    co_srdo_consumer_advance(node, now_ns);
    if (is_overdue(now_ns - node->state_ns, master->error_control_period_ns,
                   trip_after > 1 ? 2 : 1)) {
        node->state = CO_UNPOWERED;
        fail(node, DIAGNOSTIC_HEARTBEAT_LOST, 0, now_ns);
    }
}

void co_master_cycle(struct co_master *master, int64_t now_ns)
{
    for (struct co_master_node *node = master->members; node < master->members + master->count;
         node++) {
        const int64_t waited_ns = now_ns - node->phase_ns;

        if (node->phase == CO_PHASE_RUNNING) {
            run_jobs(master, node, now_ns);
            supervise(master, node, now_ns);
        } else if (node->phase == CO_PHASE_CONFIGURING) {
            run_jobs(master, node, now_ns);
        } else if (master->program->unsupervised) {
            continue;
        } else if (node->phase == CO_PHASE_BOOTING && waited_ns >= BOOT_WAIT_NS) {
            enter(node, CO_PHASE_CONFIGURING, now_ns);
        } else if (node->phase == CO_PHASE_RETRY_WAIT && waited_ns >= RETRY_WAIT_NS) {
            command(master, node, CO_NMT_RESET_COMMUNICATION, now_ns);
            enter(node, CO_PHASE_BOOTING, now_ns);
        }
    }
}

static void take_boot_up(struct co_master *master, struct co_master_node *node, int64_t now_ns)
{
    if (node->phase == CO_PHASE_RUNNING) {
        station_raise(node->station, DIAGNOSTIC_RESTARTED, 0, 0, now_ns);
    }
    if (node->phase == CO_PHASE_BOOTING || !master->program->unsupervised) {
        enter(node, CO_PHASE_CONFIGURING, now_ns);
    }
}

/* A delayed heartbeat makes the next seem early, so only a series indicates a second node. */
static void check_duplicate(struct co_master *master, struct co_master_node *node, int64_t now_ns)
{
    if (now_ns - node->state_ns < master->error_control_period_ns * 3 / 4) {
        node->early_states += EARLY_STATE_WEIGHT;
    } else if (node->early_states > 0) {
        node->early_states--;
    }
    if (node->early_states > DUPLICATE_FROM) {
        node->early_states = DUPLICATE_FROM;
        station_raise(node->station, DIAGNOSTIC_DUPLICATE, 0, 0, now_ns);
    }
}

static void take_state(struct co_master *master, struct co_master_node *node, uint8_t byte,
                       int64_t now_ns)
{
    const bool toggle = byte & GUARD_TOGGLE;

    node->state = byte & ~(unsigned)GUARD_TOGGLE;
    if (byte == CO_BOOTING) {
        take_boot_up(master, node, now_ns);
    }
    if (node->phase != CO_PHASE_RUNNING) {
        return;
    }
    /* After a request without an answer, it is unknown whether the node has toggled. */
    if (master->guards && node->open_guards == 1 && toggle == node->toggle) {
        station_raise(node->station, DIAGNOSTIC_TOGGLE, 0, 0, now_ns);
    }
    check_duplicate(master, node, now_ns);
    node->toggle = toggle;
    node->open_guards = 0;
    node->state_ns = now_ns;
    if (node->state != CO_OPERATIONAL &&
        now_ns - node->phase_ns > master->error_control_period_ns) {
        fail(node, DIAGNOSTIC_NMT_STATE, node->state, now_ns);
    }
}

static void take_tpdo(struct co_master_node *node, const struct co_frame *frame, int64_t now_ns)
{
    const struct master_program *program = node->station->program;

    if (frame->size < node->tpdo_size) {
        station_raise(node->station, DIAGNOSTIC_PDO_SHORT, frame->size, (uint32_t)node->tpdo_size,
                      now_ns);
        return;
    }
    node->tpdo_ns = now_ns;
    program->input(program->context, node->station, CHANNEL_PLAIN,
                   (uint32_t)get_le(frame->data, min_size(frame->size, 4)), now_ns, now_ns);
}

static void receive_for_node(struct co_master *master, struct co_master_node *node,
                             const struct co_frame *frame, int64_t now_ns)
{
    if (frame->id == CO_ID_HEARTBEAT + (uint32_t)node->id && frame->size == 1) {
        take_state(master, node, frame->data[0], now_ns);
    } else if (frame->id == CO_ID_SDO_RESPONSE + (uint32_t)node->id && frame->size == SDO_SIZE) {
        station_receive_response(node->station, frame->data, now_ns);
    } else if (frame->id == node->emcy_id && frame->size >= EMCY_MIN_SIZE) {
        station_receive_emergency(node->station, frame->data, now_ns);
    } else if (node->phase == CO_PHASE_RUNNING && frame->id == node->tpdo_id) {
        take_tpdo(node, frame, now_ns);
    } else if (node->phase == CO_PHASE_RUNNING) {
        co_srdo_consumer_receive(node, frame, now_ns);
    }
}

void co_master_receive(struct co_master *master, const struct co_frame *frame, int64_t now_ns)
{
    for (size_t i = 0; i < master->count && !frame->remote && !frame->extended; i++) {
        receive_for_node(master, &master->members[i], frame, now_ns);
    }
}
