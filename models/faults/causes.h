/* For the kinds of fault that make the firmware detect the cause of an error. Each cause has one
 * kind. */
#pragma once

#include "models/faults/common_keys.h"

/* Forces the cause in the kind's tag. */
void force_cause(const struct fault_kind *kind, struct device *device, struct fault *fault,
                 int64_t now_ns);

#define CAUSE_FAULT(name_, cause, ...)                                                             \
    {                                                                                              \
        .name = (name_), .stage = STAGE_FIRMWARE, .apply = force_cause, .tag = (cause),            \
        .summary = __VA_ARGS__                                                                     \
    }

static inline bool is_optical(const struct device_config *config)
{
    return config->model->sensor == SENSOR_OPTICAL;
}

static inline bool is_magnetic(const struct device_config *config)
{
    return config->model->sensor == SENSOR_MAGNETIC;
}

static inline bool is_multiturn(const struct device_config *config)
{
    return config->mt_bits > 0;
}

/* Such an encoder counts its turns on a battery. */
static inline bool is_magnetic_multiturn(const struct device_config *config)
{
    return is_magnetic(config) && is_multiturn(config);
}
