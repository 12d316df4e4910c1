/* Sets up a node, with its own objects: 1005h, 1010h, 1011h and 1029h. */
#include "protocols/canopen/node/node.h"
#include "protocols/canopen/wire/cob_id.h"

static enum od_abort sync_id_written(void *owner, const struct od_write *write)
{
    const uint32_t id = (uint32_t)write->value & ~CO_COB_INVALID;

    (void)owner;
    return id > CO_MAX_ID || co_id_is_restricted(id) ? OD_ABORT_VALUE : OD_OK;
}

enum od_abort co_node_store(struct co_node *node, enum od_group group)
{
    enum od_abort result = od_save(node->od, node->nvm, group);

    /* Written last, so that it still matches the old COB-IDs if power fails during the store. */
    if ((group == OD_GROUP_ALL || group == OD_GROUP_COMMUNICATION) &&
        !nvm_put_number(node->nvm, NVM_COB_ID_NODE, node->id)) {
        result = OD_ABORT_HARDWARE;
    }
    co_sdo_await_store(&node->sdo);
    return result;
}

enum od_abort co_node_write_locally(struct co_node *node, const struct od_row *row, int64_t value,
                                    int64_t now_ns)
{
    const uint64_t awaited_revision = node->sdo.store_revision;
    const enum od_abort result = od_write_number(node->od, row, value, now_ns);

    node->sdo.store_revision = awaited_revision;

    /* Unlike a master, the device can change safety parameters while it sends SRDOs. */
    if (node->state == CO_OPERATIONAL && node->profile->srdo_count > 0 &&
        (node->safety.valid != CO_SAFETY_VALID ||
         !node->profile->safety_is_valid(node->owner, now_ns))) {
        co_safety_stop(&node->safety);
    }
    return result;
}

static enum od_abort store_written(void *owner, const struct od_write *write)
{
    struct co_node *node = owner;
    const enum od_abort result = write->value == OD_SIGNATURE_SAVE
                                     ? node->profile->check_store(node->owner)
                                     : OD_ABORT_CANNOT_STORE;

    return result != OD_OK ? result : co_node_store(node, write->row->subindex);
}

static enum od_abort restore_written(void *owner, const struct od_write *write)
{
    struct co_node *node = owner;
    const enum od_group group = write->row->subindex;

    if (write->value != OD_SIGNATURE_LOAD) {
        return OD_ABORT_CANNOT_STORE;
    }
    if (group == OD_GROUP_ALL || group == OD_GROUP_COMMUNICATION) {
        nvm_erase(node->nvm, NVM_COB_ID_NODE);
    }
    od_erase_stored(node->od, node->nvm, group);
    co_sdo_await_store(&node->sdo);
    return OD_OK;
}

static void add_store_rows(struct co_node *node)
{
    static const char *const groups[] = {NULL,
                                         "All parameters",
                                         "Communication parameters",
                                         "Application parameters",
                                         "Manufacturer parameters",
                                         "LSS parameters"};
    const enum od_group last = node->profile->last_group;
    const struct od_row heads[] = {OD_HEAD(0x1010, "Store parameters", OD_ARRAY, last),
                                   OD_HEAD(0x1011, "Restore default parameters", OD_ARRAY, last)};

    od_add(node->od, heads, COUNT_OF(heads), node, 0);
    for (uint8_t group = OD_GROUP_ALL; group <= last; group++) {
        const struct od_row rows[] = {OD_ROW(0x1010, group, groups[group], OD_U32, OD_RW,
                                             .initial = 1, .written = store_written),
                                      OD_ROW(0x1011, group, groups[group], OD_U32, OD_RW,
                                             .initial = 1, .written = restore_written)};

        od_add(node->od, rows, COUNT_OF(rows), node, 0);
    }
}

static enum od_abort behaviour_written(void *owner, const struct od_write *write)
{
    struct co_node *node = owner;

    co_node_enter(node, co_emcy_limit_state(&node->emcy, node->state), write->now_ns);
    return OD_OK;
}

void co_node_setup(struct co_node *node)
{
#define BEHAVIOUR(n, name)                                                                         \
    OD_ROW(0x1029, n, name, OD_U8, OD_RW, OD_FIELD(struct co_node, emcy.behaviour[(n)-1]),         \
           .flags = OD_STORED, .initial = CO_ON_ERROR_NO_CHANGE, .max = CO_ON_ERROR_STOPPED,       \
           .written = behaviour_written)
    const struct od_row rows[] = {
        OD_ROW(0x1005, 0, "COB-ID SYNC", OD_U32, OD_RW, OD_FIELD(struct co_node, sync_id),
               .initial = CO_ID_SYNC, .flags = OD_STORED, .written = sync_id_written),
        OD_HEAD(0x1029, "Error behaviour", OD_ARRAY, 3),
        BEHAVIOUR(1, "Communication error"),
        BEHAVIOUR(2, "Generic error"),
        BEHAVIOUR(3, node->profile->third_behaviour_name),
    };
#undef BEHAVIOUR

    node->state = CO_UNPOWERED;
    node->context = (struct co_context){
        node->profile, node->owner,  node->od,  node->nvm,      &node->events,   node->faults,
        &node->tx,     &node->state, &node->id, &node->bitrate, node->factory_id};
    node->controller.context = node->control.context = node->sdo.context = node->emcy.context =
        node->lss.context = node->safety.context = &node->context;
    node->control.emcy = node->sdo.emcy = &node->emcy;
    for (size_t i = 0; i < CO_MAX_TPDOS; i++) {
        node->tpdos[i].context = &node->context;
    }
    od_add(node->od, rows, COUNT_OF(rows), node, 0);
    add_store_rows(node);
    co_error_control_add_rows(&node->control);
    co_emcy_add_rows(&node->emcy);
    co_tpdo_add_rows(node->tpdos);
    co_safety_add_rows(&node->safety);
}
