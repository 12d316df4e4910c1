/* An event as the web API and the report give it. */
#pragma once

#include <jansson.h>

#include "protocols/base/event.h"

/* Has time_s, source, kind and text; and a name for a fault or a finding, a code for an emergency.
 */
json_t *event_to_json(const struct event *event);
