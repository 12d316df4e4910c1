/* What an encoder's LEDs show. */
#pragma once

#define MAX_LEDS 5

enum led_pattern {
    LED_OFF,
    LED_ON,
    LED_BLINKING,
    LED_FAST_BLINKING,
    LED_SINGLE_FLASH,
    LED_FLICKERING,
};

struct led {
    const char *name, *colour;
    enum led_pattern pattern;
};

static inline const char *led_pattern_name(enum led_pattern pattern)
{
    static const char *const names[] = {"off",           "on",           "blinking",
                                        "fast blinking", "single flash", "flickering"};

    return names[pattern];
}
