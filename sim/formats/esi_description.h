/* Describes a slave from its vendor's ESI file. */
#pragma once

#include "sim/formats/esi_file.h"
#include "sim/formats/slave_elements.h"

/* For the caller to free; NULL on failure. */
struct slave_description *esi_describe(const char *path, const struct esi_choice *choice,
                                       struct problem *problem);

/* Adds what only the ESI knows to a description from an ENI, which then points into `esi`.
 * Returns false when out of memory. */
bool esi_add_details(struct slave_description *description, const struct slave_description *esi);

/* For esi_describe: the objects of a Profile's Dictionary. */
void esi_read_dictionary(const struct slave_reader *slave, const xmlNode *dictionary);
