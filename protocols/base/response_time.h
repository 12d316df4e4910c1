/* The actions for which a device needs time. With a time of 0, an action is done at once. */
#pragma once

enum response_time {
    RESPONSE_SII_READ,
    RESPONSE_SII_WRITE,
    RESPONSE_STATE_CHANGE,
    RESPONSE_SDO,
    RESPONSE_STORE,
    RESPONSE_BOOT,
    RESPONSE_TIME_COUNT
};
