#include "sim/replay/can_side.h"

void can_side_survey(struct can_side *side, const struct co_frame *frame)
{
    const uint32_t id = frame->id & CO_MAX_NODE;
    const uint32_t function = frame->id - id;

    if (!frame->extended && !frame->remote && id != 0) {
        side->seen[id] |=
            function == CO_ID_HEARTBEAT || function == CO_ID_SDO_ANSWER || function == CO_ID_TPDO1;
    }
}

struct phrase can_side_seen(const struct can_side *side)
{
    struct phrase list = {""};

    for (unsigned id = 1; id <= CO_MAX_NODE; id++) {
        if (side->seen[id]) {
            list = phrase_of("%s%s%u", list.text, *list.text ? ", " : "", id);
        }
    }
    return *list.text ? list : phrase_of("none");
}

static bool has_other_nodes(const struct can_side *side)
{
    size_t seen = 0;

    for (unsigned id = 1; id <= CO_MAX_NODE; id++) {
        seen += side->seen[id];
    }
    return seen > 1 || side->count > 1;
}

void can_side_take(struct can_side *side, const struct co_frame *frame)
{
    const bool is_lss_answer = frame->id == CO_ID_LSS_ANSWER && !frame->extended && !frame->remote;
    bool used = is_lss_answer;

    for (struct can_subject *can = side->nodes; can < side->nodes + side->count; can++) {
        can_subject_advance(can);
        if (is_lss_answer) { /* all nodes share its identifier */
            notices_take(&can->notices, has_other_nodes(side) ? NOTICE_LSS_OF_ANY : NOTICE_LSS,
                         true, (struct value){frame->data, frame->size});
        } else if (can_subject_sent(can, frame)) {
            can_subject_take_own(can, frame);
            used = true;
        } else {
            used |= can_subject_receive(can, frame);
        }
    }
    side->tally->omitted[OMIT_OTHER_NODES] += !used;
}

void can_side_finish(struct can_side *side)
{
    for (size_t i = 0; i < side->count; i++) {
        can_subject_finish(&side->nodes[i]);
    }
}
