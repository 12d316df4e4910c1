#include "sim/ports/nic_link.h"

#include "sim/ports/nic_driver.h"
#include "sim/util/log.h"

void nic_link_begin(struct nic_link *link, const struct link *state)
{
    link->logged_up = true;
    link->needs_carrier = link->end == EC_END_IN || state->carrier;
    link->carrier_losses = state->carrier_losses;
    atomic_store(&link->is_up, state->carrier);
}

void nic_link_note_cut(struct nic_link *link, bool is_cut)
{
    if (link->guard && atomic_load(&link->cut_changes) % 2 != is_cut) {
        atomic_fetch_add(&link->cut_changes, 1);
        engine_wake_service(link->engine);
    }
}

/* The kernel's count shows a loss that began and ended between two polls. */
static void note_carrier(struct nic_link *link, bool up, uint32_t losses, int64_t now_ns)
{
    struct trouble_log *log = &link->engine->troubles;
    const enum trouble_kind kind =
        link->end == EC_END_IN ? TROUBLE_CARRIER : TROUBLE_CARRIER_BEHIND;

    if (link->needs_carrier && (!up || losses != link->carrier_losses)) {
        trouble_note(log, BUS_ETHERCAT, kind, trouble_since_poll(link->polled_ns, now_ns, !up));
    } else {
        trouble_end(log, BUS_ETHERCAT, kind);
    }
    link->needs_carrier |= up;
    link->carrier_losses = losses;
    if (link->logged_up != up) {
        log_note("%s: the link is %s", link->name, up ? "up" : "down");
        link->logged_up = up;
    }
}

/* A veth pair has its carrier at once. A physical link takes seconds. */
static void note_return(struct nic_link *link, bool up, uint32_t losses, int64_t now_ns)
{
    const int64_t taken_ns = now_ns - link->raised_ns;

    if (link->needs_carrier && (!up || taken_ns > 0)) {
        trouble_note(&link->engine->troubles, BUS_ETHERCAT, TROUBLE_SLOW_CARRIER,
                     trouble_since_poll(link->raised_ns, now_ns, !up));
    }
    link->carrier_losses = losses;
    atomic_store(&link->is_down_on_purpose, !up && taken_ns < CARRIER_RETURN_LIMIT_NS);
}

static unsigned query(struct nic_link *link, struct mnl_socket *netlink, int64_t now_ns)
{
    struct problem ignored;
    struct link state;

    if (link->guard && link_guard_holds_down(link->guard, link->end)) {
        return 0;
    }

    const bool usable = nic_look_up(netlink, link->name, &state, &ignored);
    const bool up = usable && state.carrier;

    if (atomic_load(&link->is_down_on_purpose)) {
        note_return(link, up, state.carrier_losses, now_ns);
    } else {
        note_carrier(link, up, state.carrier_losses, now_ns);
    }
    link->polled_ns = now_ns;
    if (atomic_exchange(&link->is_up, up) != up) {
        engine_wake_bus(link->engine);
    }
    return usable ? state.index : 0;
}

/* A cut that has ended already takes the link down too, as the neighbour must see each. */
static void apply_changes(struct nic_link *link, int64_t now_ns)
{
    const unsigned changes = atomic_load(&link->cut_changes);

    atomic_store(&link->is_down_on_purpose, true);
    link_guard_hold_down(link->guard, link->end, true);
    atomic_store(&link->is_up, false);
    atomic_store(&link->applied_changes, changes);
    link_guard_hold_down(link->guard, link->end, changes % 2 != 0);
    link->raised_ns = now_ns;
    engine_wake_bus(link->engine);
}

/* The first query finds a loss that was not ours, before we hide it. */
unsigned nic_link_poll(struct nic_link *link, struct mnl_socket *netlink, int64_t now_ns)
{
    if (nic_link_has_work(link) && !atomic_load(&link->engine->stopping)) {
        query(link, netlink, now_ns);
        apply_changes(link, now_ns);
    }
    return query(link, netlink, now_ns);
}
