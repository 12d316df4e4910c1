/* The literals of IEC 61131-3, as PLC programmers write them. */
#pragma once

#include "sim/util/text/printed_number.h"

/* The length of the type before a whole number, as in WORD#16#1F or Siemens' W#16#1F; or 0. */
size_t iec_type_length(const char *text);

/* Writes 16#1F, 8#37, 2#0001_1111 or UINT#31 in decimal. False if the text is no such literal. A
 * number beyond 64 bits becomes one that is beyond them too. */
bool iec_integer_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE]);

/* T#2s, TIME#1m30s, LTIME#1.5us. False if the text is no such literal. */
bool iec_duration_parse(const char *text, long double *time_s);

/* Writes a duration as the number that a PLC holds: ms for a TIME, and ns for an LTIME. False if
 * the text is no such literal, or that number is not whole. */
bool iec_duration_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE]);
