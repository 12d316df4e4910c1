/* Looks up a slave in an ESI file, or in a folder of them and the folders below it. */
#pragma once

#include "models/generic/description.h"
#include "sim/util/problem.h"

struct esi_match {
    const struct slave_description *description; /* NULL without that product and revision */
    bool has_other_revision;
};

/* A suite loads its bench for each scenario, so each place is read once, and what was found lasts
 * as long as the process. Main thread only. */
bool esi_search(const char *place, const struct identity *identity, struct esi_match *match,
                struct problem *problem);
