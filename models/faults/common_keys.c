#include "models/faults/common_keys.h"

#include <math.h>

const char *const sdo_directions[] = {
    [SDO_READS_AND_WRITES] = "any", [SDO_READS] = "reads", [SDO_WRITES] = "writes", NULL};

const char *refuse_value_of_read(const struct device_config *config, const double *values)
{
    (void)config;
    return values[SDO_KEY_ONLY] == SDO_READS && !isnan(values[SDO_KEY_VALUE])
               ? "'value' selects writes, so it does not go with 'only: reads'"
               : NULL;
}
