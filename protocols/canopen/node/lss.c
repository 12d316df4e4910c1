#include "protocols/canopen/node/lss.h"

#include "protocols/canopen/node/controller.h"
#include "protocols/canopen/wire/lss_command.h"
#include "protocols/od/identity.h"

enum {
    NOT_SUPPORTED = 1,
    STORAGE_ERROR = 2,
    FASTSCAN_RESET = 0x80,
    IDENTITY_PARTS = 4
};

void co_lss_reset(struct co_lss *lss)
{
    *lss = (struct co_lss){.context = lss->context,
                           .scans_only_unconfigured = lss->scans_only_unconfigured,
                           .pending_id = lss->pending_id,
                           .pending_bitrate = lss->pending_bitrate,
                           .stored_ns = TIME_NEVER,
                           .deadline_ns = TIME_NEVER,
                           .switch_ns = TIME_NEVER,
                           .silent_until_ns = TIME_NEVER};
}

static void respond(struct co_lss *lss, uint8_t command, uint32_t value, int64_t now_ns)
{
    struct co_frame frame = {.id = CO_ID_LSS_RESPONSE, .size = 8, .data = {command}};

    put_le(frame.data + 1, value, 4);
    co_controller_send(lss->context, &frame, now_ns);
}

static uint32_t identity_part(const struct co_lss *lss, unsigned part)
{
    return identity_get(lss->context->od, IDENTITY_VENDOR + part);
}

/* Counts the matching requests of a sequence. Returns true when all have matched in order. */
static bool match_sequence(uint8_t *matched, unsigned step, bool matches, unsigned length)
{
    *matched = matches && (step == 0 || step == *matched) ? (uint8_t)(step + 1) : 0;
    return *matched == length;
}

static void switch_selective(struct co_lss *lss, unsigned step, uint32_t value, int64_t now_ns)
{
    if (match_sequence(&lss->selected, step, value == identity_part(lss, step), IDENTITY_PARTS)) {
        lss->configuring = true;
        respond(lss, LSS_SELECTED, lss->context->profile->lss_reports_state, now_ns);
    }
}

/* Vendor and product are exact; revision and serial number each have a low and a high bound. */
static void identify(struct co_lss *lss, unsigned step, uint32_t value, int64_t now_ns)
{
    const uint32_t own = identity_part(lss, step < 2 ? step : 1 + step / 2);
    const bool matches = step < 2 ? own == value : step % 2 == 0 ? own >= value : own <= value;

    if (match_sequence(&lss->identified, step, matches, 6)) {
        respond(lss, LSS_IDENTIFIED, 0, now_ns);
    }
}

static void fastscan(struct co_lss *lss, const uint8_t *data, int64_t now_ns)
{
    const uint8_t bit = data[5];
    const uint8_t part = data[6];
    const uint8_t next_part = data[7];

    if (bit == FASTSCAN_RESET) {
        lss->scan_part = 0;
        respond(lss, LSS_IDENTIFIED, 0, now_ns);
    } else if (bit < 32 && part == lss->scan_part && next_part < IDENTITY_PARTS &&
               (get_le32(data + 1) ^ identity_part(lss, part)) >> bit == 0) {
        lss->scan_part = next_part;
        lss->configuring = bit == 0 && next_part < part;
        respond(lss, LSS_IDENTIFIED, 0, now_ns);
    }
}

static bool configure_id(struct co_lss *lss, uint8_t id)
{
    if (id != CO_UNCONFIGURED && (id < 1 || id > CO_MAX_NODE)) {
        return false;
    }
    lss->pending_id = id;
    lss->id_configured = true;
    lss->context->profile->address_configured(lss->context->owner, false);
    return true;
}

static bool configure_bitrate(struct co_lss *lss, uint8_t table, uint8_t index)
{
    static const uint32_t kilobits[] = {1000, 800, 500, 250, 125, 0, 50, 20, 10};
    const uint32_t bitrate = table == 0 && index < COUNT_OF(kilobits) ? 1000 * kilobits[index] : 0;

    if (bitrate < lss->context->profile->min_bitrate) {
        return false;
    }
    lss->pending_bitrate = bitrate;
    lss->context->profile->address_configured(lss->context->owner, false);
    return true;
}

static void update_deadline(struct co_lss *lss)
{
    lss->deadline_ns = min_i64(lss->stored_ns, min_i64(lss->switch_ns, lss->silent_until_ns));
}

static void poll_store(struct co_lss *lss, int64_t now_ns)
{
    const enum nvm_outcome outcome = nvm_outcome(lss->context->nvm, lss->store_revision);

    if (now_ns >= lss->stored_ns) {
        lss->stored_ns = TIME_NEVER;
    }
    if (lss->stored_ns == TIME_NEVER && outcome != NVM_PENDING) {
        lss->is_storing = false;
        respond(lss, LSS_STORE, outcome == NVM_LOST ? STORAGE_ERROR : 0, now_ns);
    }
    update_deadline(lss);
}

static void store_configuration(struct co_lss *lss, int64_t now_ns)
{
    /* A repeated request gets the response of the store in progress. */
    if (lss->stored_ns != TIME_NEVER) {
        return;
    }
    if (!lss->context->profile->address_configured(lss->context->owner, true)) {
        respond(lss, LSS_STORE, STORAGE_ERROR, now_ns);
        return;
    }
    lss->id_configured = false;
    lss->bitrate_activated = false;
    lss->store_revision = lss->context->nvm->revision;
    lss->stored_ns = nvm_schedule_response(lss->context->nvm, now_ns);
    lss->is_storing = true;
    poll_store(lss, now_ns);
}

static void configure(struct co_lss *lss, const uint8_t *data, int64_t now_ns)
{
    const uint8_t command = data[0];

    if (command == LSS_CONFIGURE_ID) {
        respond(lss, command, configure_id(lss, data[1]) ? 0 : NOT_SUPPORTED, now_ns);
    } else if (command == LSS_CONFIGURE_BITRATE) {
        respond(lss, command, configure_bitrate(lss, data[1], data[2]) ? 0 : NOT_SUPPORTED, now_ns);
    } else if (command == LSS_ACTIVATE_BITRATE) {
        lss->switch_ns = now_ns + get_le16(data + 1) * NS_PER_MS;
        lss->silent_until_ns = 2 * lss->switch_ns - now_ns;
        update_deadline(lss);
    } else if (command == LSS_STORE) {
        store_configuration(lss, now_ns);
    } else if (command >= LSS_INQUIRE_VENDOR && command <= LSS_INQUIRE_SERIAL) {
        respond(lss, command, identity_part(lss, command - (unsigned)LSS_INQUIRE_VENDOR), now_ns);
    } else if (command == LSS_INQUIRE_ID) {
        respond(lss, command, *lss->context->id, now_ns);
    }
}

bool co_lss_receive(struct co_lss *lss, const struct co_frame *frame, int64_t now_ns)
{
    const uint8_t command = frame->data[0];
    const uint32_t value = get_le32(frame->data + 1);
    const bool unconfigured = *lss->context->id == CO_UNCONFIGURED;

    if (frame->size != 8 || (lss->context->profile->lss_only_when_stopped &&
                             *lss->context->state != CO_STOPPED && !unconfigured)) {
        return false;
    }
    if (command == LSS_SWITCH_GLOBAL) {
        const uint8_t mode = frame->data[1];

        lss->configuring = mode == 1 || (mode > 1 && lss->configuring);
        return mode == 0 && unconfigured && lss->pending_id != CO_UNCONFIGURED;
    }
    if (command >= LSS_IDENTIFY_VENDOR && command <= LSS_IDENTIFY_SERIAL_HIGH) {
        if (lss->context->profile->lss_identify) {
            identify(lss, command - (unsigned)LSS_IDENTIFY_VENDOR, value, now_ns);
        }
    } else if (command == LSS_IDENTIFY_UNCONFIGURED && unconfigured) {
        respond(lss, LSS_IS_UNCONFIGURED, 0, now_ns);
    } else if (lss->configuring) {
        configure(lss, frame->data, now_ns);
    } else if (command >= LSS_SELECT_VENDOR && command <= LSS_SELECT_SERIAL) {
        switch_selective(lss, command - (unsigned)LSS_SELECT_VENDOR, value, now_ns);
    } else if (command == LSS_FASTSCAN && (unconfigured || !lss->scans_only_unconfigured)) {
        fastscan(lss, frame->data, now_ns);
    }
    return false;
}

void co_lss_advance(struct co_lss *lss, int64_t now_ns)
{
    if (lss->is_storing) {
        poll_store(lss, now_ns);
    }
    if (now_ns >= lss->switch_ns) {
        lss->switch_ns = TIME_NEVER;
        lss->bitrate_activated = true;
        *lss->context->bitrate = lss->pending_bitrate;
        update_deadline(lss);
    }
    if (now_ns >= lss->silent_until_ns) {
        lss->silent_until_ns = TIME_NEVER;
        update_deadline(lss);
    }
}
