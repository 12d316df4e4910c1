/* Gives an encoder the machine's zero with the preset of CiA 406, wherever its shaft is.
 *
 * A fixed value in 6003h would move the zero at each start. So the master reads the offset (6509h)
 * and the position (6004h), and writes the preset that leads to the project's offset. A turning
 * shaft moves on between the read and the write, and the next attempt allows for that travel. */
#pragma once

#include "protocols/master/sdo_job.h"

enum preset_phase {
    PRESET_DONE,
    PRESET_READ_OFFSET,
    PRESET_READ_POSITION,
    PRESET_WRITE
};

struct preset {
    /* The owner sets these. */
    uint32_t range;  /* a power of two; 0 if the project has no preset */
    uint32_t offset; /* what 6509h is to hold */
    bool waits_for_op;

    enum preset_phase phase;
    unsigned attempts;
    uint32_t position, travel, offset_error; /* modulo the range */
};

/* Call at each start of the encoder. */
void preset_begin(struct preset *preset);

static inline bool preset_is_pending(const struct preset *preset)
{
    return preset->phase != PRESET_DONE;
}

/* While it is pending: the next SDO, and its success with the value if it was a read. */
struct station_job preset_job(const struct preset *preset);
void preset_advance(struct preset *preset, uint32_t value);

/* The encoder's position without the error that the last attempt left. */
uint32_t preset_correct(const struct preset *preset, uint32_t position);
