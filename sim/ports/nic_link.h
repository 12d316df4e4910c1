/* The link of one NIC of a running bench. The service thread polls it, and with --link-loss
 * carrier takes it down while the slave at that end is cut off. */
#pragma once

#include "sim/ports/netlink.h"
#include "sim/ports/nic_keeper.h"

struct nic_link {
    struct engine *engine;
    enum ec_end end;
    char name[32];
    struct link_guard *guard; /* or NULL */

    atomic_bool is_up;
    atomic_uint cut_changes; /* the bus thread counts them; odd while the slave is cut off */
    atomic_uint applied_changes;
    atomic_bool is_down_on_purpose; /* until the carrier is back */

    /* The service thread's. */
    bool logged_up;
    bool needs_carrier; /* OUT may have nothing behind it */
    uint32_t carrier_losses;
    int64_t polled_ns, raised_ns;
};

/* Set the first four members before. */
void nic_link_begin(struct nic_link *link, const struct link *state);

/* Bus thread. */
void nic_link_note_cut(struct nic_link *link, bool is_cut);

/* Either thread: whether the interface has yet to follow a change of the slave. */
static inline bool nic_link_has_work(const struct nic_link *link)
{
    return atomic_load(&link->cut_changes) != atomic_load(&link->applied_changes);
}

/* Bus thread: whether the link is gone, or is about to go, because of the slave. */
static inline bool nic_link_is_withheld(const struct nic_link *link)
{
    return atomic_load(&link->cut_changes) % 2 != 0 || nic_link_has_work(link);
}

/* Service thread. Returns the index of the interface, or 0 if it is unusable. */
unsigned nic_link_poll(struct nic_link *link, struct mnl_socket *netlink, int64_t now_ns);
