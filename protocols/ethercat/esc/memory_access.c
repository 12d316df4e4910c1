#include "protocols/ethercat/esc/memory_access.h"

#include <string.h>

#include "protocols/ethercat/esc/distributed_clock.h"
#include "protocols/ethercat/esc/sii_interface.h"
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/esc/watchdog.h"

enum {
    FEATURE_DC = 0x0004,
    FEATURE_WIDE_DC = 0x0008,
    FMMU_BYTES = EC_MAX_FMMUS * EC_FMMU_SIZE,
    SM_BYTES = EC_MAX_SMS * EC_SM_SIZE
};

struct register_block {
    uint16_t start, size;
    bool (*write)(struct esc *esc, const struct esc_access *access); /* NULL: read-only */
    void (*before_read)(struct esc *esc, const struct esc_access *access);
    bool is_time; /* the upper half exists only with a 64-bit clock */
};

static bool store(struct esc *esc, const struct esc_access *access)
{
    memcpy(esc->memory + access->address, access->data, access->size);
    return true;
}

static bool write_station(struct esc *esc, const struct esc_access *access)
{
    esc->changes |= ESC_CHANGED_STATION;
    return store(esc, access);
}

static bool write_dl_control(struct esc *esc, const struct esc_access *access)
{
    store(esc, access);
    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        /* A port that closed automatically opens only when the mode is written again. */
        if (esc_access_covers(access, EC_REG_LOOP_CONTROL) &&
            esc_loop_mode(esc, port) == ESC_LOOP_AUTO_CLOSE) {
            esc->open[port] = esc->link[port];
        }
    }
    esc->pdi_events |= ESC_PDI_LOOP_CONTROL;
    esc->changes |= ESC_CHANGED_PORTS | ESC_CHANGED_STATION; /* it also enables the alias */
    return true;
}

static bool write_al_control(struct esc *esc, const struct esc_access *access)
{
    if (esc->pdi_events & ESC_PDI_AL_CONTROL) {
        return false;
    }
    esc->pdi_events |= ESC_PDI_AL_CONTROL;
    esc->al_control_written =
        access->address == EC_REG_AL_CONTROL ? access->data[0] : esc->memory[EC_REG_AL_CONTROL];
    return !esc->al_control_unread && store(esc, access);
}

static void acknowledge_event(struct esc *esc, const struct esc_access *access)
{
    const unsigned event =
        access->address < EC_REG_AL_STATUS ? EC_EVENT_DL_STATUS : EC_EVENT_AL_STATUS;

    esc->memory[EC_REG_EVENTS] &= (uint8_t)~event;
}

static bool clear_port_errors(struct esc *esc, const struct esc_access *access)
{
    (void)access;
    memset(esc->memory + EC_REG_INVALID_FRAMES, 0, 12);
    return true;
}

static bool clear_lost_links(struct esc *esc, const struct esc_access *access)
{
    (void)access;
    memset(esc->memory + EC_REG_LOST_LINKS, 0, 4);
    return true;
}

static bool clear_counters(struct esc *esc, const struct esc_access *access)
{
    memset(esc->memory + access->address, 0, access->size);
    return true;
}

static struct esc_fmmu decode_fmmu(const uint8_t *setup)
{
    const uint64_t start = get_le32(setup);
    const uint64_t length = get_le16(setup + EC_FMMU_LENGTH);

    if (!(setup[EC_FMMU_ACTIVE] & 1) || length == 0) {
        return (struct esc_fmmu){0};
    }
    return (struct esc_fmmu){
        .first_bit = 8 * start + (setup[EC_FMMU_START_BIT] & 7U),
        .end_bit = 8 * (start + length - 1) + (setup[EC_FMMU_STOP_BIT] & 7U) + 1,
        .physical_bit =
            8U * get_le16(setup + EC_FMMU_PHYSICAL) + (setup[EC_FMMU_PHYSICAL_BIT] & 7U),
        .reads = setup[EC_FMMU_TYPE] & 1,
        .writes = setup[EC_FMMU_TYPE] & 2,
    };
}

static bool write_fmmus(struct esc *esc, const struct esc_access *access)
{
    store(esc, access);
    esc->changes |= ESC_CHANGED_MAPPING;
    esc->reading_fmmus = esc->writing_fmmus = 0;
    for (size_t i = 0; i < esc->variant.fmmu_count; i++) {
        esc->fmmus[i] = decode_fmmu(esc->memory + EC_REG_FMMU + i * EC_FMMU_SIZE);
        esc->reading_fmmus |= (uint8_t)(esc->fmmus[i].reads << i);
        esc->writing_fmmus |= (uint8_t)(esc->fmmus[i].writes << i);
    }
    return true;
}

/* Sorted by address. Other registers do not exist. */
static const struct register_block blocks[] = {
    {EC_REG_TYPE, 10, .write = NULL},
    {EC_REG_STATION, 2, .write = write_station},
    {EC_REG_ALIAS, 2, .write = NULL},
    {EC_REG_DL_CONTROL, 4, .write = write_dl_control},
    {EC_REG_RW_OFFSET, 2, .write = store},
    {EC_REG_DL_STATUS, 2, .write = NULL, .before_read = acknowledge_event},
    {EC_REG_AL_CONTROL, 2, .write = write_al_control},
    {EC_REG_AL_STATUS, 2, .write = NULL, .before_read = acknowledge_event},
    {EC_REG_AL_CODE, 2, .write = NULL},
    {EC_REG_PDI_CONTROL, 2, .write = NULL},
    {EC_REG_PDI_CONFIG, 4, .write = NULL},
    {EC_REG_EVENT_MASK, 2, .write = store},
    {EC_REG_EVENTS, 2, .write = NULL},
    {EC_REG_INVALID_FRAMES, 12, .write = clear_port_errors},
    {EC_REG_PROCESSING_ERRORS, 2, .write = clear_counters},
    {EC_REG_LOST_LINKS, 4, .write = clear_lost_links},
    {EC_REG_WATCHDOG_DIVIDER, 2, .write = store},
    {EC_REG_WATCHDOG_PDI_TIME, 2, .write = store},
    {EC_REG_WATCHDOG_TIME, 2, .write = esc_watchdog_write_time},
    {EC_REG_WATCHDOG_STATUS, 2, .write = NULL, .before_read = esc_watchdog_before_read},
    {EC_REG_WATCHDOG_COUNT, 2, .write = esc_watchdog_clear_counters,
     .before_read = esc_watchdog_before_read},
    {EC_REG_SII_OWNER, 16, .write = esc_sii_write, .before_read = esc_sii_before_read},
    {EC_REG_FMMU, FMMU_BYTES, .write = write_fmmus},
    {EC_REG_SM, SM_BYTES, .write = esc_sm_write_setup},
    {EC_REG_RECEIVE_TIME, 4, .write = esc_dc_latch_receive_time},
    {EC_REG_RECEIVE_TIME + 4, 12, .write = NULL},
    {EC_REG_SYSTEM_TIME, 8, .write = esc_dc_compare_time, .before_read = esc_dc_sample_time,
     .is_time = true},
    {EC_REG_LOCAL_RECEIVE_TIME, 8, .write = NULL, .is_time = true},
    {EC_REG_TIME_OFFSET, 8, .write = esc_dc_write_offset, .is_time = true},
    {EC_REG_TIME_DELAY, 4, .write = esc_dc_write_offset},
    {EC_REG_TIME_DIFFERENCE, 4, .write = NULL},
    {EC_REG_SPEED_START, 2, .write = esc_dc_reset_loop},
    {EC_REG_SPEED_DIFFERENCE, 2, .write = NULL},
    {EC_REG_FILTER_DEPTHS, 2, .write = store},
    {EC_REG_SYNC_UNIT, 2, .write = esc_dc_write_sync},
    {EC_REG_SYNC_PULSE_LENGTH, 2, .write = NULL},
    {EC_REG_SYNC_START, 8, .write = esc_dc_write_sync, .before_read = esc_dc_update_next_pulse,
     .is_time = true},
    {EC_REG_SYNC0_CYCLE, 8, .write = esc_dc_write_sync},
    {EC_REG_LATCH_CONTROL, 2, .write = store},
    {EC_REG_LATCH_STATUS, 2, .write = NULL},
};

static const struct register_block *first_block_after(unsigned address)
{
    size_t low = 0;
    size_t high = COUNT_OF(blocks);

    while (low < high) {
        const size_t middle = (low + high) / 2;

        if (blocks[middle].start + blocks[middle].size <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return blocks + low;
}

/* How much of the block this controller has. */
static size_t present_size(const struct esc *esc, const struct register_block *block)
{
    const struct esc_variant *variant = &esc->variant;

    if (block->start < EC_REG_FMMU) {
        return block->size;
    }
    if (block->start < EC_REG_RECEIVE_TIME) {
        return block->start == EC_REG_FMMU ? (size_t)variant->fmmu_count * EC_FMMU_SIZE
                                           : (size_t)variant->sm_count * EC_SM_SIZE;
    }
    if (variant->clock != EC_CLOCK_FULL &&
        (variant->clock == EC_CLOCK_NONE || block->start >= EC_REG_SYSTEM_TIME)) {
        return 0;
    }
    return block->is_time && !esc->has_64_bit_clock ? 4 : block->size;
}

/* A read if `into` is given, else a write. */
static bool access_registers(struct esc *esc, const struct esc_access *whole, uint8_t *into)
{
    const size_t end = whole->address + whole->size;
    bool reached = false;

    for (const struct register_block *block = first_block_after(whole->address);
         block < blocks + COUNT_OF(blocks) && block->start < end; block++) {
        const unsigned start = block->start > whole->address ? block->start : whole->address;
        const size_t stop = min_size(end, block->start + present_size(esc, block));
        struct esc_access part = {start, stop - start, NULL, whole->now_ns};

        if (stop <= start) {
            continue;
        }
        if (into) {
            if (block->before_read) {
                block->before_read(esc, &part);
            }
            memcpy(into + (start - whole->address), esc->memory + start, part.size);
            reached = true;
        } else if (block->write) {
            part.data = whole->data + (start - whole->address);
            reached |= block->write(esc, &part);
        }
    }
    return reached;
}

static bool access_memory(struct esc *esc, const struct esc_access *access, uint8_t *into)
{
    const bool in_registers = access->address < EC_RAM_START && access_registers(esc, access, into);

    if (access->address + access->size <= esc->variant.ram_start) {
        return in_registers;
    }
    return esc_sm_access_ram(esc, access, into) || in_registers;
}

bool esc_read(struct esc *esc, unsigned address, uint8_t *data, size_t size, int64_t now_ns)
{
    return access_memory(esc, &(struct esc_access){address, size, NULL, now_ns}, data);
}

bool esc_write(struct esc *esc, unsigned address, const uint8_t *data, size_t size, int64_t now_ns)
{
    return access_memory(esc, &(struct esc_access){address, size, data, now_ns}, NULL);
}

void esc_reset(struct esc *esc, int64_t now_ns)
{
    const struct esc_variant *variant = &esc->variant;
    const uint8_t units[] = {variant->fmmu_count, variant->sm_count,
                             (uint8_t)((variant->ram_end - EC_RAM_START) / 1024), variant->ports};
    const unsigned clock = FEATURE_DC | (esc->has_64_bit_clock ? FEATURE_WIDE_DC : 0);
    uint8_t *memory = esc->memory;

    memset(memory, 0, EC_RAM_START);
    memset(esc->ram + variant->ram_start, 0, variant->ram_end - variant->ram_start);
    memcpy(mempcpy(memory + EC_REG_TYPE, variant->type, sizeof variant->type), units, sizeof units);
    put_le(memory + EC_REG_FEATURES,
           variant->features | (variant->clock == EC_CLOCK_NONE ? 0 : clock), 2);
    put_le(memory + EC_REG_DL_CONTROL, 0x00070001, 4);
    memory[EC_REG_AL_CONTROL] = EC_INIT;
    memory[EC_REG_AL_STATUS] = EC_INIT;
    esc->pdi_events = 0;
    esc->al_control_unread = false;
    memset(esc->fmmus, 0, sizeof esc->fmmus);
    esc->reading_fmmus = esc->writing_fmmus = 0;
    esc_watchdog_reset(esc);
    esc_dc_reset(esc, now_ns);
    esc_sii_reset(esc);
    esc_update_ports(esc);
}
