/* The state of an EtherCAT slave controller (ESC), at register level.
 *
 * The master accesses it through esc_datagram.h. The firmware side (the PDI) uses `memory`,
 * `pdi_events` and the functions of each unit. */
#pragma once

#include "protocols/base/nvm.h"
#include "protocols/ethercat/esc/local_clock.h"
#include "protocols/ethercat/wire/layout.h"
#include "protocols/od/identity.h"

#define EC_SII_SIZE 2048

enum esc_loop_mode {
    ESC_LOOP_AUTO,
    ESC_LOOP_AUTO_CLOSE,
    ESC_LOOP_OPEN,
    ESC_LOOP_CLOSED
};

/* Bits of pdi_events. SyncManager n has the bit ESC_PDI_SM0 << n. */
enum {
    ESC_PDI_AL_CONTROL = 0x01,
    ESC_PDI_SM_SETUP = 0x02,
    ESC_PDI_LOOP_CONTROL = 0x04,
    ESC_PDI_SM0 = 0x10
};

/* Bits of `changes`: what decides the way of a frame, and the slaves that a datagram addresses. */
enum {
    ESC_CHANGED_PORTS = 0x01,
    ESC_CHANGED_STATION = 0x02,
    ESC_CHANGED_MAPPING = 0x04 /* FMMUs and SyncManagers */
};

struct esc_fmmu {
    uint64_t first_bit, end_bit; /* logical; equal while the FMMU is inactive */
    uint32_t physical_bit;
    bool reads, writes;
};

struct esc_sm {
    uint8_t read_buffer, write_buffer;
    int64_t completed_ns; /* when the master last reached the final byte */
};

struct esc_sync0 {
    bool running;
    unsigned starts; /* incremented whenever the pulse sequence restarts */
    int64_t first_local_ns, period_ns;
};

struct esc_sii {
    int64_t read_ns, write_ns; /* how long a command takes, and the EEPROM's write cycle */
    int64_t done_ns;           /* of the command in progress */
    int64_t writable_ns;       /* the end of the write cycle */
    uint64_t revision;         /* the NVM revision that a write waits for, or 0 */
    bool fails;                /* the command in progress ends with the error bit */

    /* For the audit. A stale read returned the previous data while the SII was busy. */
    bool last_read_was_stale;
    uint32_t stale_word, uncorrected_word;
    unsigned uncorrected_reads; /* stale reads that the master followed with the next command */
};

/* What differs between controllers. */
struct esc_variant {
    uint8_t type[4]; /* type, revision and build */
    uint8_t fmmu_count, sm_count;
    uint8_t ports;           /* an enum ec_physics for each */
    uint8_t single_buffered; /* a bit for each SyncManager that has no room for three buffers */
    uint16_t features;       /* except those of the clock */
    enum ec_clock_kind clock;
    uint32_t idle_receive_time;  /* of a port that has latched none */
    unsigned ram_start, ram_end; /* with the digital outputs, if it has them */
};

struct esc {
    unsigned pdi_events; /* the firmware clears them */
    uint8_t changes;     /* the chain clears them */
    bool link[EC_PORT_COUNT], open[EC_PORT_COUNT];
    uint8_t awaiting_ports;     /* a bit for each that has yet to latch the receive time */
    bool al_control_unread;     /* set by the firmware until it reads AL control */
    uint8_t al_control_written; /* the latest value written, even if refused */
    bool has_64_bit_clock;      /* 64-bit system time */
    uint8_t reading_fmmus, writing_fmmus; /* a bit for each */
    struct esc_variant variant;
    uint8_t *ram; /* indexed by address: `memory`, or the owner's larger block */
    struct esc_fmmu fmmus[EC_MAX_FMMUS];
    struct esc_sm sms[EC_MAX_SMS];
    struct esc_sync0 sync0;
    struct ec_clock clock;
    int64_t watchdog_expiry_ns;
    struct nvm *nvm;                    /* holds the SII once a master has written to it */
    const struct od *identity_override; /* if set, SII reads show the identity of this dictionary */
    uint8_t memory[EC_MEMORY_SIZE];
    struct esc_sii sii;
    uint8_t factory_sii[EC_SII_SIZE];
    bool uses_blank_sii;
    uint8_t blank_sii[EC_SII_SIZE]; /* erased, plus the master's later writes */
};

/* One access of the master to one block of registers. */
struct esc_access {
    unsigned address;
    size_t size;
    const uint8_t *data; /* of a write */
    int64_t now_ns;
};

static inline bool esc_access_covers(const struct esc_access *access, unsigned address)
{
    return address >= access->address && address < access->address + access->size;
}

static inline enum esc_loop_mode esc_loop_mode(const struct esc *esc, enum ec_port port)
{
    return (esc->memory[EC_REG_LOOP_CONTROL] >> (2 * port)) & 3U;
}

static inline enum ec_physics esc_port_physics(const struct esc *esc, enum ec_port port)
{
    return (esc->variant.ports >> (2 * port)) & 3U;
}

/* The firmware cannot access the ESC until the SII configuration area passes its checksum. */
static inline bool esc_sii_is_loaded(const struct esc *esc)
{
    return !(get_le16(esc->memory + EC_REG_SII_CONTROL) & EC_SII_NOT_LOADED);
}

static inline bool esc_has_station(const struct esc *esc, unsigned station)
{
    return station == get_le16(esc->memory + EC_REG_STATION) ||
           (esc->memory[EC_REG_ALIAS_ENABLE] & 1 &&
            station == get_le16(esc->memory + EC_REG_ALIAS));
}

/* The events that each passing datagram shows. */
static inline uint16_t esc_masked_events(const struct esc *esc)
{
    return get_le16(esc->memory + EC_REG_EVENTS) & get_le16(esc->memory + EC_REG_EVENT_MASK);
}

static inline bool esc_destroys_foreign(const struct esc *esc)
{
    return esc->memory[EC_REG_DL_CONTROL] & 1;
}

/* The next open port, or port 0, where the processing unit is. */
static inline enum ec_port esc_next_port(const struct esc *esc, enum ec_port port)
{
    if (port == EC_PORT_IN && esc->open[EC_PORT_3]) {
        return EC_PORT_3;
    }
    if ((port == EC_PORT_IN || port == EC_PORT_3) && esc->open[EC_PORT_OUT]) {
        return EC_PORT_OUT;
    }
    return port != EC_PORT_2 && esc->open[EC_PORT_2] ? EC_PORT_2 : EC_PORT_IN;
}

void esc_set_link(struct esc *esc, enum ec_port port, bool up);

/* Applies the loop control. A write to it takes effect after the frame has left. */
void esc_update_ports(struct esc *esc);

/* Updates the register, and leaves the ports as they are. */
void esc_update_dl_status(struct esc *esc);

/* Error counters stop at 255. */
void esc_count_error(struct esc *esc, unsigned address);

void esc_set_al_status(struct esc *esc, unsigned status, uint16_t code);
