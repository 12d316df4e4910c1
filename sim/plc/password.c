#include "sim/plc/password.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/text/text_file.h"
#include "sim/util/text/unicode.h"

enum {
    LARGEST_FILE = 4096
};

static char *from_environment;

void plc_password_take_from_environment(void)
{
    char *value = getenv(PLC_PASSWORD_VARIABLE);

    if (value) {
        from_environment = strdup(value);
        explicit_bzero(value, strlen(value)); /* /proc/PID/environ shows this memory */
        unsetenv(PLC_PASSWORD_VARIABLE);
    }
}

static bool copy_password(const char *text, char password[PLC_PASSWORD_SIZE],
                          struct problem *problem)
{
    if (strlen(text) >= PLC_PASSWORD_SIZE || !is_utf8(text)) {
        return fail_usage(problem, "the PLC's password must be UTF-8 of at most %d bytes",
                          PLC_PASSWORD_SIZE - 1);
    }
    memcpy(password, text, strlen(text) + 1);
    return true;
}

bool plc_password_get(const struct plc_url *url, char password[PLC_PASSWORD_SIZE],
                      struct problem *problem)
{
    *password = '\0';
    if (!*url->user) {
        return true;
    }
    if (!*url->password_file) {
        return from_environment ? copy_password(from_environment, password, problem)
                                : fail_usage(problem,
                                             "the PLC's user %s needs a password: set %s, or add "
                                             "password-file=FILE to the URL",
                                             url->user, PLC_PASSWORD_VARIABLE);
    }

    char *text = text_file_read_whole(url->password_file, LARGEST_FILE, problem);

    if (!text) {
        return fail_within(problem, "password-file");
    }
    text[strcspn(text, "\n")] = '\0';

    const bool ok = copy_password(text, password, problem);

    explicit_bzero(text, strlen(text));
    free(text);
    return ok;
}
