#include "sim/commands/replay/can_replay.h"

bool can_replay_scan(struct can_replay *bus, const struct co_frame *frame)
{
    const uint32_t id = frame->id & CO_MAX_NODE;
    const uint32_t function = frame->id - id;

    if (!frame->extended && !frame->remote && id != 0) {
        bus->seen[id] |= function == CO_ID_HEARTBEAT || function == CO_ID_SDO_RESPONSE ||
                         function == CO_ID_TPDO1;
    }
    return function != CO_ID_SDO_REQUEST && function != CO_ID_SDO_RESPONSE;
}

struct phrase can_replay_seen_nodes(const struct can_replay *bus)
{
    struct phrase list = {""};

    for (unsigned id = 1; id <= CO_MAX_NODE; id++) {
        if (bus->seen[id]) {
            list = phrase_of("%s%s%u", list.text, *list.text ? ", " : "", id);
        }
    }
    return *list.text ? list : phrase_of("none");
}

static bool has_other_nodes(const struct can_replay *bus)
{
    size_t seen = 0;

    for (unsigned id = 1; id <= CO_MAX_NODE; id++) {
        seen += bus->seen[id];
    }
    return seen > 1 || bus->count > 1;
}

void can_replay_take(struct can_replay *bus, const struct co_frame *frame)
{
    const bool is_lss_answer =
        frame->id == CO_ID_LSS_RESPONSE && !frame->extended && !frame->remote;
    bool used = is_lss_answer;

    for (struct can_compared_device *can = bus->nodes; can < bus->nodes + bus->count; can++) {
        can_compared_advance(can);
        if (is_lss_answer) { /* all nodes share its identifier */
            async_messages_take(&can->messages, has_other_nodes(bus) ? ASYNC_LSS_OF_ANY : ASYNC_LSS,
                                true, (struct value){frame->data, frame->size});
        } else if (can_compared_is_sender(can, frame)) {
            can_compared_take_recorded(can, frame);
            used = true;
        } else {
            used |= can_compared_receive(can, frame);
        }
    }
    bus->differences->omitted[OMIT_OTHER_NODES] += !used;
}

void can_replay_finish(struct can_replay *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        can_compared_finish(&bus->nodes[i]);
    }
}
