/* The type and the value of one object in an EDS or DCF file. */
#pragma once

#include "models/generic/description.h"
#include "sim/formats/eds_file.h"

/* Sets the type and the size for one of CiA 301's data type numbers. Those that are no numbers of
 * ours become octets or a text. */
void eds_set_type(struct described_object *object, int64_t data_type);

/* Sets the default of an object that has its type and access. `entry` may be NULL. */
bool eds_set_value(struct slave_description *description, struct described_object *object,
                   const struct eds_entry *entry, struct problem *problem);

/* A whole number of the object's type, with or without "$NODEID+". */
bool eds_parse_value(const struct described_object *object, const char *text, int64_t *value,
                     bool *adds_node_id, struct problem *problem);
