#include "sim/commands/sweep/plc_paths.h"

#include <stdbool.h>
#include <string.h>

#include "sim/util/text/shell_quote.h"

#define BRIDGE "bridge:"

/* `at` is just behind a question mark or an ampersand. Returns the length of NAME=, or 0. */
static size_t relative_path_at(const char *at)
{
    static const char *const options[] = {
        "password-file=", "server-certificate=", "certificate=", "key=", NULL};

    for (const char *const *option = options; *option; option++) {
        const size_t length = strlen(*option);

        if (strncmp(at, *option, length) == 0) {
            return at[length] == '/' || strncasecmp(at + length, "%2F", 3) == 0 ? 0 : length;
        }
    }
    return 0;
}

void plc_paths_rebase(const char *url, const char *prefix, FILE *out)
{
    if (*prefix && strncasecmp(url, BRIDGE, strlen(BRIDGE)) == 0) {
        fputs(*prefix == '/' ? BRIDGE "cd " : BRIDGE "cd ./", out);
        shell_write_argument(out, prefix);
        fprintf(out, " || exit; %s", url + strlen(BRIDGE));
        return;
    }
    while (*url) {
        const bool begins_option = *url == '?' || *url == '&';

        fputc(*url++, out);

        const size_t length = begins_option ? relative_path_at(url) : 0;

        url += fwrite(url, 1, length, out);
        for (const char *at = prefix; length > 0 && *at; at++) {
            fprintf(out, strchr("%&@", *at) ? "%%%02X" : "%c", *at);
        }
    }
}
