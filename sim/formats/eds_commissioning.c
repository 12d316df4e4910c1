/* What a DCF adds to an EDS file: the node's place on the bus, and its configured values. */
#include <stdlib.h>
#include <string.h>

#include "protocols/canopen/node/context.h"
#include "sim/formats/eds.h"
#include "sim/util/text/quantity.h"

/* The standard spells the section with one m. */
bool eds_find_commissioning(const struct eds_file *file, struct eds_commissioning *commissioning,
                            struct problem *problem)
{
    const char *section =
        eds_find(file, "DeviceComissioning", "") ? "DeviceComissioning" : "DeviceCommissioning";
    int64_t kilobits = 0;
    char rate[24];

    *commissioning = (struct eds_commissioning){0};
    if (!eds_find_number(file, section, "NodeID", CO_MAX_NODE, &commissioning->node, problem) ||
        !eds_find_number(file, section, "Baudrate", UINT16_MAX, &kilobits, problem)) {
        return false;
    }
    snprintf(rate, sizeof rate, "%ldk", kilobits);
    return kilobits == 0 || parse_bitrate(rate, &commissioning->bitrate, problem) ||
           eds_fail_at(file, eds_find(file, section, "Baudrate"), problem);
}

bool eds_is_configured_value(const struct eds_file *file, const struct eds_entry *entry,
                             uint32_t *address)
{
    struct problem ignored;
    uint16_t index = 0;
    int subindex = 0;
    int64_t number = 0;

    if (!entry->value || eds_find(file, entry->section, entry->key) != entry) {
        return false;
    }
    if (eds_parse_section(entry->section, &index, &subindex)) {
        *address = OD_ADDRESS(index, max_i64(subindex, 0));
        return strcasecmp(entry->key, "ParameterValue") == 0;
    }

    /* An array with CompactSubObj has its values in a section such as [1A00Value]. */
    if (strspn(entry->section, EDS_HEX_DIGITS) != 4 ||
        strcasecmp(entry->section + 4, "Value") != 0 ||
        !eds_parse_number(entry->key, 1, UINT8_MAX, &number, &ignored)) {
        return false;
    }
    *address = OD_ADDRESS(strtoul(entry->section, NULL, 16), number);
    return true;
}
