#include "protocols/ethercat/slave/outputs.h"

#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/esc/watchdog.h"

#include <string.h>

static void unpack(const struct ec_context *context, unsigned number, const uint8_t *buffer)
{
    const struct ec_sm_data *sm = &context->assignment->sms[number];
    const size_t length = esc_sm_setup(context->esc, number).length;
    uint8_t padded[EC_MAX_PROCESS_DATA];

    if (length < sm->size) {
        buffer = memcpy(memset(padded, 0, sm->size), buffer, length);
    }
    ec_sm_unpack(sm, context->od, buffer);
}

void ec_outputs_take(const struct ec_context *context, unsigned sms, bool applies, int64_t now_ns)
{
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        const uint8_t *buffer = sms >> number & 1 ? esc_sm_take(context->esc, number) : NULL;

        if (buffer && applies) {
            unpack(context, number, buffer);
        }
    }
    if (applies && context->application->outputs_arrived) {
        context->application->outputs_arrived(context->owner, now_ns);
    }
}

void ec_outputs_clear(const struct ec_context *context, unsigned sms)
{
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        if (sms >> number & 1) {
            ec_sm_unpack(&context->assignment->sms[number], context->od, NULL);
        }
    }
}

unsigned ec_outputs_disabled(const struct ec_context *context)
{
    unsigned sms = 0;

    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        sms |= (unsigned)!esc_sm_setup(context->esc, number).enabled << number;
    }
    return sms & context->assignment->outputs;
}

void ec_outputs_start_watchdog(const struct ec_context *context, int64_t now_ns)
{
    struct esc *esc = context->esc;

    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        if (context->assignment->outputs >> number & 1 &&
            esc_sm_setup(esc, number).control & EC_SM_WATCHDOG_TRIGGER &&
            (esc_watchdog_has_expired(esc, now_ns) || esc->watchdog_expiry_ns == TIME_NEVER)) {
            esc_watchdog_trigger(esc, now_ns);
        }
    }
}
