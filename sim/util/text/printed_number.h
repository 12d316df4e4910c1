/* Numbers as data sheets print them: 6 000, 6'000, –40 and 3 × 10⁻⁶. */
#pragma once

#include "protocols/base/basics.h"

#define PLAIN_NUMBER_SIZE 256

/* Copies the text, with the number at its start in the form that strtold reads. False if the text
 * is too long. A comma or a point is never taken for a thousands separator. */
bool printed_number_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE]);
