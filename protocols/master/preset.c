#include "protocols/master/preset.h"

#include "protocols/od/dictionary.h"

enum {
    MAX_ATTEMPTS = 4,
    TOLERATED_STEPS = 2
};

static uint32_t wrap(const struct preset *preset, uint32_t value)
{
    return value & (preset->range - 1);
}

void preset_begin(struct preset *preset)
{
    preset->phase = preset->range != 0 ? PRESET_READ_OFFSET : PRESET_DONE;
    preset->attempts = 0;
    preset->travel = 0;
}

struct station_job preset_job(const struct preset *preset)
{
    if (preset->phase == PRESET_WRITE) {
        return (struct station_job){
            JOB_WRITE, OD_ADDRESS(0x6003, 0), 4,
            .value = wrap(preset, preset_correct(preset, preset->position) + preset->travel)};
    }
    return (struct station_job){
        JOB_READ, OD_ADDRESS(preset->phase == PRESET_READ_OFFSET ? 0x6509 : 0x6004, 0), .size = 4};
}

static void take_offset(struct preset *preset, uint32_t offset)
{
    preset->offset_error = wrap(preset, offset - preset->offset);
    if (preset->attempts > 0) {
        preset->travel -= preset->offset_error;
    }

    const bool fits = wrap(preset, preset->offset_error + TOLERATED_STEPS) <= 2 * TOLERATED_STEPS;

    preset->phase = fits || preset->attempts == MAX_ATTEMPTS ? PRESET_DONE : PRESET_READ_POSITION;
}

void preset_advance(struct preset *preset, uint32_t value)
{
    if (preset->phase == PRESET_READ_OFFSET) {
        take_offset(preset, value);
    } else if (preset->phase == PRESET_READ_POSITION) {
        preset->position = value;
        preset->phase = PRESET_WRITE;
    } else {
        preset->attempts++;
        preset->phase = PRESET_READ_OFFSET;
    }
}

uint32_t preset_correct(const struct preset *preset, uint32_t position)
{
    return preset->range != 0 ? wrap(preset, position - preset->offset_error) : position;
}
