/* Turns causes and injected codes into alarms, warnings and emergencies, by a family's table. */
#include "models/baumer/baumer.h"

static bool is_present(const struct baumer *baumer, const struct baumer_diagnosis *diagnosis,
                       unsigned causes)
{
    if (diagnosis->injection != 0 && (diagnosis->injection == baumer->injected[0] ||
                                      diagnosis->injection == baumer->injected[1])) {
        return true;
    }
    switch (diagnosis->timing) {
    case BAUMER_AT_STARTUP:
        return diagnosis->cause & baumer->startup_causes;
    case BAUMER_AT_RUNTIME:
        return diagnosis->cause & causes & ~baumer->startup_causes;
    default:
        return diagnosis->cause & causes;
    }
}

static void update_objects(struct baumer *baumer)
{
    const struct baumer_family *family = baumer->family;

    baumer->alarms = baumer->named_alarm;
    baumer->warnings = baumer->named_warning;
    for (size_t i = 0; i < family->diagnosis_count; i++) {
        if (baumer->diagnosed >> i & 1) {
            baumer->alarms |= family->diagnoses[i].alarms;
            baumer->warnings |= family->diagnoses[i].warnings;
        }
    }
    put_le(put_le(baumer->node.emcy.vendor_data, baumer->alarms, 2), baumer->warnings, 2);
}

void baumer_diagnose(struct baumer *baumer, int64_t now_ns)
{
    const struct baumer_family *family = baumer->family;
    const unsigned causes = device_causes(&baumer->device, now_ns);

    /* Signal new errors before cleared ones, so that no "error reset" is sent in between. */
    for (int raising = 1; raising >= 0; raising--) {
        for (unsigned i = 0; i < family->diagnosis_count; i++) {
            const bool shown = baumer->diagnosed >> i & 1;
            const bool present = is_present(baumer, &family->diagnoses[i], causes) ||
                                 (shown && family->diagnoses[i].until_reboot);

            if (present != shown && present == raising) {
                baumer->diagnosed ^= 1U << i;
                update_objects(baumer);
                co_node_set_error(&baumer->node, CO_FIRST_APPLICATION_ERROR + i,
                                  &family->diagnoses[i].error, present, now_ns);
            }
        }
    }
    update_objects(baumer);
}
