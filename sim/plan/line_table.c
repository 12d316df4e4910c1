/* The project's line as a table. */
#include <string.h>

#include "sim/formats/slave_elements.h"
#include "sim/plan/project_line.h"

static unsigned bits_for(const struct slave_description *description, enum ec_sm_role role)
{
    unsigned bits = 0;

    for (int number = 0; number < EC_MAX_SMS; number++) {
        const struct ec_sm_layout *sm = &description->sms[number];
        const unsigned mapped = slave_assigned_bits(description, number);

        bits += sm->role != role ? 0 : mapped > 0 ? mapped : 8U * sm->length;
    }
    return bits;
}

/* The label comes last, as it may have any width. */
static void print_row(const struct plan *plan, size_t number, const int widths[2], FILE *out)
{
    const struct eni_slave *slave = &plan->line->eni.slaves[number];
    const struct device_config *config = &plan->devices[number].config;
    char parent[32] = "master";

    if (slave->parent) {
        snprintf(parent, sizeof parent, "%zu %c", slave->parent,
                 eni_port_letter(slave->parent_port));
    }
    fprintf(out, "%5zu  %-*s  %-*s  %-6s  %08X %08X %08X  %8u %7u  %-3s  %s\n", number + 1,
            widths[0], config->name, widths[1], config->model->name, parent,
            config->identity.vendor_id, config->identity.product_code, config->identity.revision,
            bits_for(slave->description, EC_ROLE_OUTPUTS),
            bits_for(slave->description, EC_ROLE_INPUTS),
            plan->line->matches[number].description ? "yes" : "no", slave->label);
}

void plan_print_line(const struct plan *plan, FILE *out)
{
    const struct project_line *line = plan->line;
    int widths[2] = {(int)strlen("Device"), (int)strlen("Model")};

    for (size_t i = 0; i < line->eni.count; i++) {
        const struct device_config *config = &plan->devices[i].config;

        widths[0] = (int)max_i64(widths[0], (int64_t)strlen(config->name));
        widths[1] = (int)max_i64(widths[1], (int64_t)strlen(config->model->name));
    }
    fprintf(out,
            "Slave  %-*s  %-*s  Behind  Vendor   Product  Revision  Bits out Bits in  ESI  "
            "Name in the project\n",
            widths[0], "Device", widths[1], "Model");
    for (size_t i = 0; i < line->eni.count; i++) {
        print_row(plan, i, widths, out);
    }
    for (size_t i = 0; i < line->eni.count; i++) {
        const struct planned_device *device = &plan->devices[i];

        if (line->matches[i].has_other_revision) {
            fprintf(out,
                    "warning: slave %zu: the ESI files have its product, but not in revision "
                    "%08Xh, so they are not used for it\n",
                    i + 1, line->eni.slaves[i].description->identity.revision);
        }
        if (line->eni.slaves[i].description->protocols & EC_PROTOCOL_SOE) {
            fprintf(out,
                    "warning: slave %zu: SoE is not simulated, so a master that writes its "
                    "parameters will not start it\n",
                    i + 1);
        }
        if (!(device->config.model->traits & TRAIT_DESCRIBED)) {
            line_print_misfits(device, &line->eni.slaves[i], out);
        }
    }
}
