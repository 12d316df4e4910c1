/* The safe position, speed and acceleration, and the signatures over their parameters. */
#include "models/baumer_eam580rs/eam580rs.h"

enum {
    SAFE_BITS = 14,
    SAFE_TURN_BITS = 18
};

static const struct {
    uint16_t parameters, signature_index;
    uint8_t signature_subindex;
    const char *name;
} objects[EAM_SAFE_COUNT] = {
    [EAM_POSITION] = {0x6100, 0x61FF, 1, "position parameters (6100h)"},
    [EAM_SPEED] = {0x6101, 0x61FF, 2, "speed parameters (6101h)"},
    [EAM_ACCELERATION] = {0x3100, 0x31FF, 0, "acceleration parameters (3100h)"},
};

static struct scaling scaling_of(const struct eam580rs *eam, enum eam_safe_kind kind)
{
    return baumer_binary_scaling(&eam->baumer, SAFE_BITS, SAFE_TURN_BITS,
                                 eam->safe[kind].code_sequence);
}

static void put_value(struct eam_safe_value *safe, int64_t value)
{
    put_le(safe->plain, (uint64_t)value, sizeof safe->plain);
    put_le(safe->inverted, ~(uint64_t)value, sizeof safe->inverted);
}

void eam_safety_sample(struct eam580rs *eam, int64_t time_ns)
{
    const struct baumer *baumer = &eam->baumer;
    struct eam_safe_value *safe = eam->safe;
    const struct scaling position = scaling_of(eam, EAM_POSITION);
    const struct scaling speed = scaling_of(eam, EAM_SPEED);
    const struct scaling acceleration = scaling_of(eam, EAM_ACCELERATION);
    const int64_t steps = baumer_steps(baumer, time_ns) +
                          angle_to_steps(eam->safe_error, (unsigned)baumer->device.config.st_bits);

    put_value(&safe[EAM_POSITION], (int64_t)scaling_position(&position, steps, eam->safe_offset));
    put_value(&safe[EAM_SPEED],
              saturate_i16(baumer_speed(baumer, &safe[EAM_SPEED].speed, &speed, time_ns)));
    put_value(
        &safe[EAM_ACCELERATION],
        baumer_acceleration(baumer, &safe[EAM_ACCELERATION].acceleration, &acceleration, time_ns));
}

/* It is not known whether the first byte is the highest sub-index or the number of entries. */
static uint16_t signature_of(const struct od *od, enum eam_safe_kind kind, bool by_count)
{
    const struct od_row *head = od_find(od, objects[kind].parameters, 0);
    const size_t first_byte = by_count ? od_object_rows(od, head) - 1 : (size_t)od_get(od, head);

    return co_parameter_signature(od, head->index, (uint8_t)first_byte);
}

static bool signature_is_correct(const struct eam580rs *eam, enum eam_safe_kind kind)
{
    const struct device *device = &eam->baumer.device;
    const uint16_t given = eam->safe[kind].signature;

    return (kind != EAM_POSITION && device->config.skip_unconfirmed_signatures) ||
           given == signature_of(&device->od, kind, false) ||
           given == signature_of(&device->od, kind, true);
}

bool eam_safety_is_valid(void *owner, int64_t now_ns)
{
    struct eam580rs *eam = owner;
    const struct co_node *node = &eam->baumer.node;

    for (enum eam_safe_kind kind = EAM_POSITION; kind < EAM_SAFE_COUNT; kind++) {
        if (eam->application_valid == CO_SAFETY_VALID && node->safety.srdos[kind].direction &&
            !signature_is_correct(eam, kind)) {
            eam->application_valid = 0;
            event_report(
                &node->events, now_ns, EVENT_WRONG_SIGNATURE,
                OD_ADDRESS(objects[kind].signature_index, objects[kind].signature_subindex),
                signature_of(node->od, kind, false));
        }
    }
    return eam->application_valid == CO_SAFETY_VALID;
}

size_t eam_signatures(const struct device *device, struct signature *signatures)
{
    static const char *const srdo_names[] = {"SRDO1 (1301h, 1381h)", "SRDO2 (1302h, 1382h)",
                                             "SRDO3 (1303h, 1383h)"};
    const struct od *od = &device->od;
    size_t count = 0;

    for (enum eam_safe_kind kind = EAM_POSITION; kind < EAM_SAFE_COUNT; kind++) {
        const uint16_t srdo = co_srdo_signature(od, kind);
        const uint16_t parameters = signature_of(od, kind, false);
        const bool checked = od_number(od, 0x1301 + kind, 1) != 0;

        /* Chapter 5.2.2.2 prints two signatures, and no others. */
        signatures[count++] =
            (struct signature){.address = OD_ADDRESS(0x13FF, kind + 1),
                               .covers = srdo_names[kind],
                               .value = srdo,
                               .alternative = srdo,
                               .checked = checked,
                               .confirmed = kind == EAM_POSITION && srdo == 0x250D};
        signatures[count++] = (struct signature){
            .address = OD_ADDRESS(objects[kind].signature_index, objects[kind].signature_subindex),
            .covers = objects[kind].name,
            .value = parameters,
            .alternative = signature_of(od, kind, true),
            .checked = checked,
            .confirmed = kind == EAM_POSITION && parameters == 0xC537};
    }
    return count;
}

static void set_and_store(struct device *device, uint32_t address, int64_t value)
{
    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);

    od_set(&device->od, row, value);
    od_save_row(&device->od, &device->nvm, row);
}

void eam_safety_commission(struct eam580rs *eam)
{
    struct device *device = &eam->baumer.device;
    struct signature signatures[MAX_SIGNATURES];
    const size_t count = eam_signatures(device, signatures);

    for (size_t i = 0; i < count; i++) {
        set_and_store(device, signatures[i].address, signatures[i].value);
    }
    set_and_store(device, OD_ADDRESS(0x13FE, 0), CO_SAFETY_VALID);
    set_and_store(device, OD_ADDRESS(0x61FE, 0), CO_SAFETY_VALID);
    eam->commissioned = true;
}

enum od_abort eam_safe_parameter_written(void *owner, const struct od_write *write)
{
    (void)write;
    ((struct eam580rs *)owner)->application_valid = 0;
    return OD_OK;
}

enum od_abort eam_safe_preset_written(void *owner, const struct od_write *write)
{
    struct eam580rs *eam = owner;
    const struct scaling scaling = scaling_of(eam, EAM_POSITION);

    if ((uint64_t)write->value >= scaling.range) {
        return OD_ABORT_TOO_HIGH;
    }
    eam->safe_offset = (int32_t)scaling_offset_for(
        &scaling, baumer_steps(&eam->baumer, write->now_ns), (uint64_t)write->value);
    return eam_safe_parameter_written(owner, write);
}

enum od_abort eam_application_valid_written(void *owner, const struct od_write *write)
{
    eam_safety_is_valid(owner, write->now_ns);
    return OD_OK;
}
