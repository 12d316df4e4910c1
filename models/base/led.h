/* What an encoder's LEDs show. */
#pragma once

#define MAX_LEDS 5

enum led_pattern {
    LED_OFF,
    LED_ON,
    LED_BLINKING,
    LED_FAST_BLINKING,
    LED_SINGLE_FLASH,
    LED_DOUBLE_FLASH,
    LED_FLICKERING,
    LED_BLINKING_500_MS,
    LED_BLINKING_750_MS,
    LED_BLINKING_1500_MS,
    LED_BLINKING_2000_MS,
};

struct led {
    const char *name, *colour;
    enum led_pattern pattern;
};

static inline const char *led_pattern_name(enum led_pattern pattern)
{
    static const char *const names[] = {[LED_OFF] = "off",
                                        [LED_ON] = "on",
                                        [LED_BLINKING] = "blinking",
                                        [LED_FAST_BLINKING] = "fast blinking",
                                        [LED_SINGLE_FLASH] = "single flash",
                                        [LED_DOUBLE_FLASH] = "double flash",
                                        [LED_FLICKERING] = "flickering",
                                        [LED_BLINKING_500_MS] = "blinking every 0.5 s",
                                        [LED_BLINKING_750_MS] = "blinking every 0.75 s",
                                        [LED_BLINKING_1500_MS] = "blinking every 1.5 s",
                                        [LED_BLINKING_2000_MS] = "blinking every 2 s"};

    return names[pattern];
}
