/* The errors that firmware can detect. Each model signals those that its manual lists. */
#pragma once

enum cause {
    CAUSE_SENSOR_ERROR = 1 << 0,
    CAUSE_SENSOR_WARNING = 1 << 1,
    CAUSE_SENSOR_LINK = 1 << 2,
    CAUSE_WATCHDOG_RESET = 1 << 3,
    CAUSE_WRONG_HARDWARE = 1 << 4,
    CAUSE_STORE_CORRUPT = 1 << 5,
    CAUSE_TURN_MEMORY_CORRUPT = 1 << 6,
    CAUSE_TURN_MEMORY_OVERRUN = 1 << 7,
    CAUSE_WEAK_FIELD = 1 << 8,
    CAUSE_FIELD_SEQUENCE = 1 << 9,
    CAUSE_TURNS_OUT_OF_STEP = 1 << 10,
    CAUSE_TEMPERATURE = 1 << 11,
    CAUSE_OVERSPEED = 1 << 12,
    CAUSE_UNDERVOLTAGE = 1 << 13,
    CAUSE_BATTERY_LOW = 1 << 14,
    CAUSE_BATTERY_EMPTY = 1 << 15,

    /* Only faults set these. */
    CAUSE_OPERATING_TIME = 1 << 16,
    CAUSE_MISSED_CYCLES = 1 << 17,
    CAUSE_NAMED_ALARM = 1 << 18,
    CAUSE_NAMED_WARNING = 1 << 19,
};
