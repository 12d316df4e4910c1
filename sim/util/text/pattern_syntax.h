/* Translates a POSIX extended regular expression into the syntax of PCRE2. The two differ in
 * bracket expressions, in escapes, and in a repeat after a repeat: a+? is (a+)? in POSIX.
 * pcre2_pattern_convert cannot do it: it drops the GNU escapes, and misreads a+? and [[=a=]]. */
#pragma once

#include "sim/util/problem.h"

/* The result matches from the start of a line, and the caller frees it. NULL after a problem.
 * See pattern_doubtful_escape. */
char *pattern_to_pcre(const char *text, char *doubtful_escape, struct problem *problem);
