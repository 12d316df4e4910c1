#include "sim/watch/happenings.h"

#include <string.h>

void happenings_forget(struct happenings *happenings)
{
    if (happenings->count > 0) {
        memset(happenings->newest, 0, sizeof happenings->newest);
    }
    happenings->count = 0;
    happenings->can_count = 0;
}

static bool are_alike(const struct happening *a, const struct happening *b)
{
    return a->kind == b->kind && a->subject == b->subject && a->size == b->size &&
           a->device == b->device && a->value == b->value && a->name == b->name;
}

void happenings_add(struct happenings *happenings, const struct happening *happening)
{
    const bool is_can = happening->kind == CONDITION_CAN;
    uint16_t *newest =
        &happenings->newest[noise_bits(happening->value + happening->device, happening->subject) %
                            HAPPENING_BUCKETS];

    for (size_t place = *newest; place > 0; place = happenings->older[place - 1]) {
        if (are_alike(&happenings->list[place - 1], happening)) {
            happenings->list[place - 1].latest_ns = happening->time_ns;
            happenings->list[place - 1].from_action = happening->from_action;
            return;
        }
    }
    /* Frames with a counter in them must leave room for the rest. */
    if (happenings->count < MAX_HAPPENINGS &&
        (!is_can || happenings->can_count < MAX_HAPPENINGS / 2)) {
        happenings->can_count += is_can;
        happenings->older[happenings->count] = *newest;
        happenings->list[happenings->count] = *happening;
        happenings->list[happenings->count++].latest_ns = happening->time_ns;
        *newest = (uint16_t)happenings->count;
    }
}

const struct happening *happenings_find(const struct happenings *happenings,
                                        const struct condition *condition, int64_t after_ns,
                                        const struct bench *bench)
{
    for (size_t i = 0; i < happenings->count; i++) {
        const struct happening *happening = &happenings->list[i];

        if (happening->latest_ns + happening->from_action > after_ns &&
            happening_meets(happening, condition, bench)) {
            return happening;
        }
    }
    return NULL;
}

void happenings_mark_matched(struct happenings *happenings, const struct condition *condition,
                             const struct bench *bench)
{
    for (size_t i = 0; i < happenings->count; i++) {
        struct happening *happening = &happenings->list[i];

        happening->from_action =
            happening->from_action && !happening_meets(happening, condition, bench);
    }
}

static bool datagram_is_for(const struct happening *happening, const struct ec_slave *slave,
                            const struct ec_chain *chain)
{
    const unsigned command = happening->value & 0xFF;
    const uint16_t address = (uint16_t)(happening->value >> 8);
    const size_t position = (uint16_t)-address;

    if (command >= EC_APRD && command <= EC_APRW) {
        return position < chain->count && chain->slaves[position] == slave;
    }
    return command < EC_FPRD || command > EC_FPRW ||
           address == get_le16(slave->esc.memory + EC_REG_STATION);
}

static bool meets_register(const struct happening *happening, const struct condition *condition,
                           const struct bench *bench)
{
    return condition->subject - happening->subject < happening->size &&
           (condition->device == ANY_DEVICE ||
            datagram_is_for(happening, bench->devices[condition->device]->slave, &bench->chain));
}

static bool meets_object(const struct happening *happening, const struct condition *condition)
{
    return condition->any || condition->subject == happening->subject ||
           condition->subject == ((happening->subject & ~0xFFU) | FAULT_ANY_SUBINDEX);
}

bool number_has_bits(int64_t number, uint64_t bits, size_t size)
{
    if (size >= sizeof bits) {
        return (uint64_t)number == bits;
    }

    const int64_t modulus = INT64_C(1) << 8 * size;

    return number >= -modulus / 2 && number < modulus && ((uint64_t)number ^ bits) % modulus == 0;
}

/* An object that the device lacks is taken to have 32 bits, as an expedited transfer does. */
static bool meets_value(const struct happening *happening, const struct condition *condition,
                        const struct bench *bench)
{
    if (condition->low != condition->high || happening->value == (uint64_t)condition->low) {
        return true;
    }

    const struct od *od = &bench->devices[happening->device]->od;
    const struct od_row *row = od_find(od, happening->subject >> 8, happening->subject & 0xFF);

    return number_has_bits(condition->low, happening->value, row ? od_size(od, row) : 4);
}

bool happening_meets(const struct happening *happening, const struct condition *condition,
                     const struct bench *bench)
{
    if (happening->kind != condition->kind ||
        (condition->device != ANY_DEVICE && happening->device != ANY_DEVICE &&
         condition->device != happening->device)) {
        return false;
    }
    switch (condition->kind) {
    case CONDITION_READ:
        return meets_object(happening, condition);
    case CONDITION_WRITE:
        return meets_object(happening, condition) && meets_value(happening, condition, bench);
    case CONDITION_READ_REGISTER:
    case CONDITION_WRITE_REGISTER:
        return meets_register(happening, condition, bench);
    case CONDITION_CAN:
        return happening->subject == condition->subject && happening->size >= condition->size &&
               (happening->value & condition->mask) == condition->data;
    case CONDITION_FINDING:
        return condition->any || strcmp(happening->name, condition->text) == 0;
    case CONDITION_EMERGENCY: /* code 0 says that an error has gone */
        return condition->any ? happening->subject != 0 : happening->subject == condition->subject;
    default:
        return condition->any || happening->subject == condition->subject;
    }
}
