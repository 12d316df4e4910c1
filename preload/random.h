/* Random bytes that follow from the seed. Python's hashes and `random` begin with them. */
#pragma once

#include <stddef.h>

void fill_with_random(void *bytes, size_t size);
