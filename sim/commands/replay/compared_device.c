#include "sim/commands/replay/compared_device.h"

#include <inttypes.h>

enum {
    SHOWN_BYTES = 32,
    SHOWN_CHARACTERS = 80
};

struct phrase phrase_of_bytes(const uint8_t *bytes, size_t size)
{
    char list[3 * SHOWN_BYTES + 1] = "";

    for (size_t i = 0; i < min_size(size, SHOWN_BYTES); i++) {
        snprintf(list + 3 * i, sizeof list - 3 * i, "%02X ", bytes[i]);
    }
    return phrase_of("%s%s(%zu byte%s)", list, size > SHOWN_BYTES ? "... " : "", size,
                     size == 1 ? "" : "s");
}

struct phrase phrase_of_text(const uint8_t *bytes, size_t size)
{
    char text[SHOWN_CHARACTERS + 1] = "";

    for (size_t i = 0; i < min_size(size, SHOWN_CHARACTERS); i++) {
        text[i] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '?');
    }
    return phrase_of("\"%s\" (%zu bytes)", text, size);
}

struct phrase phrase_of_number(const uint8_t *bytes, size_t size)
{
    if (size == 0 || size > sizeof(uint64_t)) {
        return phrase_of_bytes(bytes, size);
    }
    return phrase_of("%0*" PRIX64 "h", 2 * (int)size, get_le(bytes, size));
}

void note_difference_at(struct compared_device *dut, const struct capture_position *place,
                        struct phrase topic, struct phrase recorded, struct phrase modelled)
{
    differences_add(dut->differences, &(struct difference){dut->device->config.name, topic,
                                                           recorded, modelled, *place});
}

void note_difference(struct compared_device *dut, struct phrase topic, struct phrase recorded,
                     struct phrase modelled)
{
    note_difference_at(dut, &dut->differences->now, topic, recorded, modelled);
}

bool compared_device_print_counts(const struct compared_device *dut, FILE *out)
{
    static const char *const kinds[COMPARISON_COUNT] = {
        [COMPARED_REGISTERS] = "register readings",
        [COMPARED_COUNTERS] = "working counters",
        [COMPARED_STATES] = "states",
        [COMPARED_SII] = "fields of the SII",
        [COMPARED_TRANSFERS] = "SDO transfers",
        [COMPARED_MESSAGES] = "other messages",
        [COMPARED_PROCESS_DATA] = "sets of process data",
        [COMPARED_RATES] = "rates of cyclic frames",
    };
    uint64_t sum = 0;

    fprintf(out, "Compared for %s:\n", dut->device->config.name);
    for (enum comparison i = 0; i < COMPARISON_COUNT; i++) {
        if (dut->compared[i] > 0) {
            fprintf(out, "%10" PRIu64 " %s\n", dut->compared[i], kinds[i]);
        }
        sum += dut->compared[i];
    }

    const bool agrees = dut->differences->group_count == 0;

    if (sum == 0) {
        fprintf(out, "   nothing\n");
    } else if (dut->identified == IDENTIFIED_NOT && agrees) {
        fprintf(out, "   but nothing that tells it from another device\n");
    } else if (dut->identified == IDENTIFIED_KIND && agrees) {
        fprintf(out, "   but neither its product code nor its name, so a similar device may fit\n");
    }
    return sum > dut->compared[COMPARED_COUNTERS];
}
