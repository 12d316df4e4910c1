/* The objects of a generic slave for the PDO mapping and assignment, and those that they map. */
#pragma once

#include "models/generic/row_list.h"

void generic_list_pdo_objects(struct row_list *list);
void generic_list_mapped_objects(struct row_list *list);
