#include "sim/util/text/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/pattern_syntax.h"

enum {
    MAX_STATES = 2000,
    INTS_PER_STATE = 6,
    MAX_MATCH_STEPS = 1000000
};

struct pattern {
    pcre2_code *code;
    pcre2_match_data *data;
    pcre2_match_context *context;
    char doubtful_escape;
    int workspace[MAX_STATES * INTS_PER_STATE];
};

static bool compile(struct pattern *pattern, const char *text, struct problem *problem)
{
    const uint32_t options = PCRE2_ANCHORED | PCRE2_CASELESS | PCRE2_DOTALL | PCRE2_DOLLAR_ENDONLY |
                             PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE;
    PCRE2_UCHAR reason[128];
    PCRE2_SIZE offset = 0;
    int error = 0;

    pattern->code =
        pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, options, &error, &offset, NULL);
    if (!pattern->code) {
        pcre2_get_error_message(error, reason, sizeof reason);
        return fail_usage(problem, "this pattern cannot be used: %s", (const char *)reason);
    }
    pattern->data = pcre2_match_data_create(1, NULL);
    pattern->context = pcre2_match_context_create(NULL);
    if (!pattern->data || !pattern->context) {
        return fail_bench(problem, "out of memory");
    }
    pcre2_set_match_limit(pattern->context, MAX_MATCH_STEPS);
    return true;
}

struct pattern *pattern_compile(const char *text, struct problem *problem)
{
    struct pattern *pattern = calloc(1, sizeof *pattern);

    if (!pattern) {
        fail_bench(problem, "out of memory");
        return NULL;
    }

    char *translated = pattern_to_pcre(text, &pattern->doubtful_escape, problem);

    if (!translated || !compile(pattern, translated, problem)) {
        pattern_free(pattern);
        pattern = NULL;
    }
    free(translated);
    return pattern;
}

void pattern_free(struct pattern *pattern)
{
    if (pattern) {
        pcre2_match_context_free(pattern->context);
        pcre2_match_data_free(pattern->data);
        pcre2_code_free(pattern->code);
        free(pattern);
    }
}

/* The DFA matcher never backtracks, so (a|aa)+b takes no longer here than in a POSIX matcher. */
enum pattern_result pattern_match(struct pattern *pattern, const char *line)
{
    const int result = pcre2_dfa_match(pattern->code, (PCRE2_SPTR)line, strlen(line), 0,
                                       PCRE2_DFA_SHORTEST, pattern->data, pattern->context,
                                       pattern->workspace, MAX_STATES * INTS_PER_STATE);

    if (result >= 0) {
        return PATTERN_MATCH;
    }
    return result == PCRE2_ERROR_NOMATCH ? PATTERN_NO_MATCH : PATTERN_LIMIT_REACHED;
}

char pattern_doubtful_escape(const struct pattern *pattern)
{
    return pattern->doubtful_escape;
}
