/* The register map of an EtherCAT slave controller (ESC). */
#pragma once

enum ec_register {
    EC_REG_TYPE = 0x0000,
    EC_REG_FEATURES = 0x0008,
    EC_REG_STATION = 0x0010,
    EC_REG_ALIAS = 0x0012,
    EC_REG_DL_CONTROL = 0x0100,
    EC_REG_LOOP_CONTROL = 0x0101,
    EC_REG_ALIAS_ENABLE = 0x0103,
    EC_REG_RW_OFFSET = 0x0108,
    EC_REG_DL_STATUS = 0x0110,
    EC_REG_AL_CONTROL = 0x0120,
    EC_REG_AL_STATUS = 0x0130,
    EC_REG_AL_CODE = 0x0134,
    EC_REG_PDI_CONTROL = 0x0140,
    EC_REG_PDI_CONFIG = 0x0150,
    EC_REG_EVENT_MASK = 0x0200,
    EC_REG_EVENTS = 0x0210,
    EC_REG_INVALID_FRAMES = 0x0300, /* two bytes a port */
    EC_REG_RX_ERRORS = 0x0301,
    EC_REG_FORWARDED_ERRORS = 0x0308,
    EC_REG_PROCESSING_ERRORS = 0x030C,
    EC_REG_LOST_LINKS = 0x0310,
    EC_REG_WATCHDOG_DIVIDER = 0x0400,
    EC_REG_WATCHDOG_PDI_TIME = 0x0410,
    EC_REG_WATCHDOG_TIME = 0x0420,
    EC_REG_WATCHDOG_STATUS = 0x0440,
    EC_REG_WATCHDOG_COUNT = 0x0442,
    EC_REG_SII_OWNER = 0x0500,
    EC_REG_SII_CONTROL = 0x0502,
    EC_REG_SII_ADDRESS = 0x0504,
    EC_REG_SII_DATA = 0x0508,
    EC_REG_FMMU = 0x0600,
    EC_REG_SM = 0x0800,
    EC_REG_RECEIVE_TIME = 0x0900, /* four bytes a port */
    EC_REG_SYSTEM_TIME = 0x0910,
    EC_REG_LOCAL_RECEIVE_TIME = 0x0918,
    EC_REG_TIME_OFFSET = 0x0920,
    EC_REG_TIME_DELAY = 0x0928,
    EC_REG_TIME_DIFFERENCE = 0x092C,
    EC_REG_SPEED_START = 0x0930,
    EC_REG_SPEED_DIFFERENCE = 0x0932,
    EC_REG_FILTER_DEPTHS = 0x0934,
    EC_REG_SYNC_UNIT = 0x0980,
    EC_REG_SYNC_ACTIVATE = 0x0981,
    EC_REG_SYNC_PULSE_LENGTH = 0x0982,
    EC_REG_SYNC_START = 0x0990,
    EC_REG_SYNC0_CYCLE = 0x09A0,
    EC_REG_LATCH_CONTROL = 0x09A8,
    EC_REG_LATCH_STATUS = 0x09AE,
    EC_REG_DIGITAL_OUTPUTS = 0x0F00,
    EC_RAM_START = 0x1000,
};

/* The counts and the memory are those of the encoders' controller. */
enum {
    EC_FMMU_COUNT = 3,
    EC_FMMU_SIZE = 16,
    EC_SM_COUNT = 4,
    EC_SM_SIZE = 8,
    EC_MEMORY_SIZE = EC_RAM_START + 8 * 1024
};

/* The limits of any controller. */
enum {
    EC_MAX_FMMUS = 8,
    EC_MAX_SMS = 8,
    EC_MAX_MEMORY_SIZE = 0x10000
};

/* A frame passes the ports in the order 0, 3, 1, 2. */
enum ec_port {
    EC_PORT_IN,
    EC_PORT_OUT,
    EC_PORT_2,
    EC_PORT_3,
    EC_PORT_COUNT
};

static inline enum ec_port ec_port_after(enum ec_port port)
{
    static const enum ec_port next[] = {EC_PORT_3, EC_PORT_2, EC_PORT_IN, EC_PORT_OUT};

    return next[port];
}

/* Two bits for each port in register 0007h. */
enum ec_physics {
    EC_PHYSICS_NONE,
    EC_PHYSICS_EBUS = 2,
    EC_PHYSICS_ETHERNET
};

enum ec_state {
    EC_INIT = 1,
    EC_PREOP = 2,
    EC_BOOT = 3,
    EC_SAFEOP = 4,
    EC_OP = 8,
};
enum {
    EC_STATE_MASK = 0x0F,
    EC_STATE_ERROR = 0x10
};

enum ec_al_code {
    EC_AL_OK = 0,
    EC_AL_UNSPECIFIED = 0x0001,
    EC_AL_INVALID_CHANGE = 0x0011,
    EC_AL_UNKNOWN_STATE = 0x0012,
    EC_AL_NO_BOOT = 0x0013,
    EC_AL_BOOT_MAILBOX = 0x0015,
    EC_AL_MAILBOX = 0x0016,
    EC_AL_SM_WATCHDOG = 0x001B,
    EC_AL_OUTPUTS = 0x001D,
    EC_AL_INPUTS = 0x001E,
    EC_AL_INPUT_MAPPING = 0x0024,
    EC_AL_OUTPUT_MAPPING = 0x0025,
    EC_AL_NO_SYNC = 0x002D,
    EC_AL_DC_SETUP = 0x0030,
};

/* Bits of EC_REG_EVENTS. SyncManager n has the bit EC_EVENT_SM0 << n. */
enum {
    EC_EVENT_DL_STATUS = 0x04,
    EC_EVENT_AL_STATUS = 0x08,
    EC_EVENT_SM0 = 0x10
};

/* Offsets within an FMMU's 16 bytes. */
enum {
    EC_FMMU_LENGTH = 4,
    EC_FMMU_START_BIT = 6,
    EC_FMMU_STOP_BIT = 7,
    EC_FMMU_PHYSICAL = 8,
    EC_FMMU_PHYSICAL_BIT = 10,
    EC_FMMU_TYPE,
    EC_FMMU_ACTIVE
};

enum ec_sm_number {
    EC_SM_MAILBOX_OUT,
    EC_SM_MAILBOX_IN,
    EC_SM_OUTPUTS,
    EC_SM_INPUTS
};

/* Offsets within a SyncManager's eight bytes, then the bits of each. */
enum {
    EC_SM_START = 0,
    EC_SM_LENGTH = 2,
    EC_SM_CONTROL = 4,
    EC_SM_STATUS = 5,
    EC_SM_ACTIVATE = 6,
    EC_SM_PDI = 7,
};
enum {
    EC_SM_IS_MAILBOX = 0x02,
    EC_SM_MASTER_WRITES = 0x04,
    EC_SM_MODE_AND_DIRECTION = 0x0F,
    EC_SM_MASTER_EVENT = 0x10,
    EC_SM_WATCHDOG_TRIGGER = 0x40,
};
enum {
    EC_SM_WRITTEN = 0x01,
    EC_SM_READ = 0x02,
    EC_SM_FULL = 0x08,
    EC_SM_LAST_BUFFER = 0x30,
    EC_SM_READ_OPEN = 0x40,
    EC_SM_WRITE_OPEN = 0x80,
};
enum {
    EC_SM_ENABLE = 0x01,
    EC_SM_DEACTIVATED = 0x01,
    EC_SM_REPEAT = 0x02
};

enum {
    EC_SYNC_RUN = 0x01,
    EC_SYNC_SYNC0 = 0x02,
    EC_SYNC_AUTO_START = 0x08,
    EC_SYNC_EXTEND_START_TIME = 0x10,
    EC_SYNC_FIRE_IF_PAST = 0x20,
};

enum {
    EC_SII_WRITE_ENABLE = 0x0001,
    EC_SII_READ = 0x0100,
    EC_SII_WRITE = 0x0200,
    EC_SII_RELOAD = 0x0400,
    EC_SII_COMMAND = 0x0700,
    EC_SII_CHECKSUM_ERROR = 0x0800,
    EC_SII_NOT_LOADED = 0x1000,
    EC_SII_COMMAND_ERROR = 0x2000,
    EC_SII_ENABLE_ERROR = 0x4000,
    EC_SII_BUSY = 0x8000,
};
