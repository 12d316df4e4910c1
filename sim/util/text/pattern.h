/* A user's pattern: a POSIX extended regular expression with the GNU escapes and \d, in any letter
 * case. It works on bytes, so a line need not be valid UTF-8. PCRE2 does the matching. */
#pragma once

#include "sim/util/problem.h"

struct pattern;

enum pattern_result {
    PATTERN_NO_MATCH,
    PATTERN_MATCH,
    PATTERN_LIMIT_REACHED
};

/* NULL after a problem. */
struct pattern *pattern_compile(const char *text, struct problem *problem);
void pattern_free(struct pattern *pattern);

enum pattern_result pattern_match(struct pattern *pattern, const char *line);

/* A letter after a backslash that has no special meaning where it stands, as in \t or [\d]; or 0.
 */
char pattern_doubtful_escape(const struct pattern *pattern);
