/* The position_rule hook of the Baumer models. */
#pragma once

#include "models/device/device.h"

struct position_rule baumer_position_rule(const struct device *device);
