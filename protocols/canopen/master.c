#include "protocols/canopen/master.h"

#include "protocols/canopen/node.h"

/* After this, a node is asked even without its boot-up message. */
#define BOOT_WAIT_NS (500 * NS_PER_MS)
#define REST_NS (200 * NS_PER_MS)

enum {
    GUARD_TOGGLE = 0x80,
    EMCY_MIN_SIZE = 3,
    EARLY_STATE_WEIGHT = 2,
    DUPLICATE_FROM = 4
};

static void enter(struct co_member *member, enum co_member_phase phase, int64_t now_ns)
{
    member->phase = phase;
    member->phase_ns = now_ns;
    member->station->running = phase == CO_MEMBER_RUNS;
    if (phase == CO_MEMBER_IS_CONFIGURED) {
        station_begin_jobs(member->station, now_ns);
    }
}

static void command(struct co_master *master, const struct co_member *member, enum co_command what,
                    int64_t now_ns)
{
    master->send(
        master->context,
        &(struct co_frame){.id = CO_ID_NMT, .size = 2, .data = {(uint8_t)what, member->id}},
        now_ns);
}

static void fail(struct co_member *member, enum trouble trouble, uint32_t subject, int64_t now_ns)
{
    station_raise(member->station, trouble, subject, 0, now_ns);
    enter(member, CO_MEMBER_RESTS, now_ns);
}

static void start(struct co_master *master, struct co_member *member, int64_t now_ns)
{
    command(master, member, CO_NMT_START, now_ns);
    enter(member, CO_MEMBER_RUNS, now_ns);
    member->state_ns = now_ns;
    member->tpdo_ns = now_ns;
    member->guard_due_ns = now_ns;
    member->early_states = 0;
    member->open_guards = 1; /* so that the first answer may have either toggle */
    co_srdo_watch_start(member, now_ns);
}

static void do_jobs(struct co_master *master, struct co_member *member, int64_t now_ns)
{
    struct co_frame request = {.id = CO_ID_SDO_REQUEST + member->id, .size = SDO_SIZE};

    if (station_ask(member->station, request.data, now_ns)) {
        master->send(master->context, &request, now_ns);
    } else if (member->station->failed) {
        enter(member, CO_MEMBER_RESTS, now_ns);
    } else if (member->phase == CO_MEMBER_IS_CONFIGURED && member->station->configured &&
               !preset_is_pending(&member->station->preset)) {
        start(master, member, now_ns);
    }
}

/* Half a period after the one that may not be missed. */
static bool is_overdue(int64_t age_ns, int64_t period_ns, unsigned trip_after)
{
    return age_ns > trip_after * period_ns + period_ns / 2;
}

static void supervise(struct co_master *master, struct co_member *member, int64_t now_ns)
{
    const unsigned trip_after = master->program->trip_after;

    if (master->guards && now_ns >= member->guard_due_ns) {
        member->guard_due_ns += master->life_sign_ns;
        member->open_guards++;
        master->send(
            master->context,
            &(struct co_frame){.id = CO_ID_HEARTBEAT + member->id, .remote = true, .size = 1},
            now_ns);
    }
    if (is_overdue(now_ns - member->tpdo_ns, master->tpdo_period_ns, trip_after)) {
        station_raise(member->station, TROUBLE_PDO_LATE, 0, 0, now_ns);
    }
    co_srdo_watch_advance(member, now_ns);
    if (is_overdue(now_ns - member->state_ns, master->life_sign_ns, trip_after > 1 ? 2 : 1)) {
        member->state = CO_UNPOWERED;
        fail(member, TROUBLE_SILENT, 0, now_ns);
    }
}

void co_master_cycle(struct co_master *master, int64_t now_ns)
{
    for (struct co_member *member = master->members; member < master->members + master->count;
         member++) {
        const int64_t waited_ns = now_ns - member->phase_ns;

        if (member->phase == CO_MEMBER_RUNS) {
            do_jobs(master, member, now_ns);
            supervise(master, member, now_ns);
        } else if (member->phase == CO_MEMBER_IS_CONFIGURED) {
            do_jobs(master, member, now_ns);
        } else if (master->program->careless) {
            continue;
        } else if (member->phase == CO_MEMBER_BOOTS && waited_ns >= BOOT_WAIT_NS) {
            enter(member, CO_MEMBER_IS_CONFIGURED, now_ns);
        } else if (member->phase == CO_MEMBER_RESTS && waited_ns >= REST_NS) {
            command(master, member, CO_NMT_RESET_COMMUNICATION, now_ns);
            enter(member, CO_MEMBER_BOOTS, now_ns);
        }
    }
}

static void take_boot_up(struct co_master *master, struct co_member *member, int64_t now_ns)
{
    if (member->phase == CO_MEMBER_RUNS) {
        station_raise(member->station, TROUBLE_RESTARTED, 0, 0, now_ns);
    }
    if (member->phase == CO_MEMBER_BOOTS || !master->program->careless) {
        enter(member, CO_MEMBER_IS_CONFIGURED, now_ns);
    }
}

/* One that waited for the bus makes the next seem early, so only a run of them is a second node. */
static void check_rhythm(struct co_master *master, struct co_member *member, int64_t now_ns)
{
    if (now_ns - member->state_ns < master->life_sign_ns * 3 / 4) {
        member->early_states += EARLY_STATE_WEIGHT;
    } else if (member->early_states > 0) {
        member->early_states--;
    }
    if (member->early_states > DUPLICATE_FROM) {
        member->early_states = DUPLICATE_FROM;
        station_raise(member->station, TROUBLE_DUPLICATE, 0, 0, now_ns);
    }
}

static void take_state(struct co_master *master, struct co_member *member, uint8_t byte,
                       int64_t now_ns)
{
    const bool toggle = byte & GUARD_TOGGLE;

    member->state = byte & ~(unsigned)GUARD_TOGGLE;
    if (byte == CO_BOOTING) {
        take_boot_up(master, member, now_ns);
    }
    if (member->phase != CO_MEMBER_RUNS) {
        return;
    }
    /* After a request without an answer, nobody knows whether the node has toggled. */
    if (master->guards && member->open_guards == 1 && toggle == member->toggle) {
        station_raise(member->station, TROUBLE_TOGGLE, 0, 0, now_ns);
    }
    check_rhythm(master, member, now_ns);
    member->toggle = toggle;
    member->open_guards = 0;
    member->state_ns = now_ns;
    if (member->state != CO_OPERATIONAL && now_ns - member->phase_ns > master->life_sign_ns) {
        fail(member, TROUBLE_NMT_STATE, member->state, now_ns);
    }
}

static void take_tpdo(struct co_member *member, const struct co_frame *frame, int64_t now_ns)
{
    const struct master_program *program = member->station->program;

    if (frame->size < member->tpdo_size) {
        station_raise(member->station, TROUBLE_PDO_SHORT, frame->size, (uint32_t)member->tpdo_size,
                      now_ns);
        return;
    }
    member->tpdo_ns = now_ns;
    program->input(program->context, member->station, CHANNEL_PLAIN,
                   (uint32_t)get_le(frame->data, min_size(frame->size, 4)), now_ns, now_ns);
}

static void offer(struct co_master *master, struct co_member *member, const struct co_frame *frame,
                  int64_t now_ns)
{
    if (frame->id == CO_ID_HEARTBEAT + (uint32_t)member->id && frame->size == 1) {
        take_state(master, member, frame->data[0], now_ns);
    } else if (frame->id == CO_ID_SDO_ANSWER + (uint32_t)member->id && frame->size == SDO_SIZE) {
        station_take_answer(member->station, frame->data, now_ns);
    } else if (frame->id == member->emcy_id && frame->size >= EMCY_MIN_SIZE) {
        station_take_emergency(member->station, frame->data, now_ns);
    } else if (member->phase == CO_MEMBER_RUNS && frame->id == member->tpdo_id) {
        take_tpdo(member, frame, now_ns);
    } else if (member->phase == CO_MEMBER_RUNS) {
        co_srdo_watch_receive(member, frame, now_ns);
    }
}

void co_master_receive(struct co_master *master, const struct co_frame *frame, int64_t now_ns)
{
    for (size_t i = 0; i < master->count && !frame->remote && !frame->extended; i++) {
        offer(master, &master->members[i], frame, now_ns);
    }
}
