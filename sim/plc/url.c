#include "sim/plc/url.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/plc/modbus_address.h"
#include "sim/plc/password.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/unicode.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
    TWINCAT_3_PLC_PORT = 851,
    ADS_ROUTE_PORT = 48899
};

static const struct scheme {
    const char *prefix;
    uint16_t port;
    const char *options;
} schemes[] = {
    [PLC_ADS] = {"ads://", 48898,
                 "interval, timeout, local-net-id, route-port, user, password-file"},
    [PLC_MODBUS] = {"modbus://", 502, "interval, timeout"},
    [PLC_OPC_UA] = {"opc.tcp://", 4840,
                    "interval, timeout, server-certificate, certificate, key, user, password-file"},
    [PLC_BRIDGE] = {"bridge:", 0, ""},
};

/* Ends `text` at the separator, and returns what follows it; or NULL. */
static char *cut(char *text, char separator)
{
    char *rest = strchr(text, separator);

    if (rest) {
        *rest++ = '\0';
    }
    return rest;
}

static bool parse_decimal(const char *text, unsigned long highest, unsigned long *number)
{
    *number = strtoul(text, NULL, 10);
    return *text && !text[strspn(text, DIGITS)] && *number <= highest;
}

static bool parse_port(const char *text, const char *what, uint16_t *port, struct problem *problem)
{
    unsigned long number = 0;

    if (!parse_decimal(text, UINT16_MAX, &number) || number == 0) {
        return fail_usage(problem, "%s must be a number from 1 to 65535", what);
    }
    *port = (uint16_t)number;
    return true;
}

static bool parse_net_id(char *text, struct net_id *net_id, struct problem *problem)
{
    for (size_t i = 0; i < NET_ID_SIZE; i++) {
        char *rest = cut(text, '.');
        unsigned long number = 0;

        if (!parse_decimal(text, UINT8_MAX, &number) || !rest != (i == NET_ID_SIZE - 1)) {
            return fail_usage(problem,
                              "an AMS NetId is six numbers from 0 to 255, such as 5.20.30.40.1.1");
        }
        net_id->bytes[i] = (uint8_t)number;
        text = rest;
    }
    net_id->given = true;
    return true;
}

static bool parse_host(char *text, struct plc_url *url, struct problem *problem)
{
    const bool bracketed = *text == '[';
    char *host = text + bracketed;
    char *after = bracketed ? cut(host, ']') : host;
    const char *port = after ? cut(after, ':') : NULL;

    if (!after || (bracketed && *after) || !*host || strlen(host) >= sizeof url->host ||
        host[strspn(host, bracketed ? LETTERS DIGITS ":.%" : LETTERS DIGITS ".-_")]) {
        return fail_usage(problem, "the host must be a name, an IPv4 address or [an IPv6 address]");
    }
    snprintf(url->host, sizeof url->host, "%s", host);
    return !port || parse_port(port, "the port", &url->port, problem);
}

static bool copy_text(char *out, size_t size, const char *text, const char *what,
                      struct problem *problem)
{
    return (size_t)snprintf(out, size, "%s", text) < size ||
           fail_usage(problem, "%s is longer than %zu bytes", what, size - 1);
}

static bool parse_path(char *path, struct plc_url *url, struct problem *problem)
{
    if (url->protocol == PLC_ADS) {
        const char *port = cut(path, ':');

        return (!*path || parse_net_id(path, &url->net_id, problem)) &&
               (!port || parse_port(port, "the AMS port", &url->ams_port, problem));
    }
    if (url->protocol == PLC_MODBUS) {
        unsigned long unit = 0;

        if (!parse_decimal(path, UINT8_MAX, &unit) || (unit > 247 && unit < UINT8_MAX)) {
            return fail_usage(problem, "the unit must be a number from 0 to 247, or 255");
        }
        url->unit = (uint8_t)unit;
        return true;
    }
    return copy_text(url->endpoint_path, sizeof url->endpoint_path, path, "the path", problem);
}

static bool decode_percent_signs(char *text)
{
    char *out = text;

    for (const char *in = text; *in; out++) {
        if (*in != '%') {
            *out = *in++;
            continue;
        }
        if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2])) {
            return false;
        }
        *out = (char)strtoul((char[]){in[1], in[2], '\0'}, NULL, 16);
        if (iscntrl((unsigned char)*out)) {
            return false;
        }
        in += 3;
    }
    *out = '\0';
    return is_utf8(text);
}

static bool parse_duration(const char *name, const char *text, int64_t *time_ns,
                           struct problem *problem)
{
    return (parse_time(text, 60 * NS_PER_S, time_ns, problem) && *time_ns >= NS_PER_MS) ||
           fail_usage(problem, "%s must be a time from 1ms to 60s", name);
}

static bool is_listed(const char *list, const char *name)
{
    while (*list) {
        const size_t length = strcspn(list, ",");

        if (strlen(name) == length && strncmp(list, name, length) == 0) {
            return true;
        }
        list += length + strspn(list + length, ", ");
    }
    return false;
}

static bool parse_option(const char *name, char *value, struct plc_url *url,
                         struct problem *problem)
{
    const struct scheme *scheme = &schemes[url->protocol];

    if (!is_listed(scheme->options, name)) {
        return fail_usage(problem, "unknown option; %s has %s", scheme->prefix, scheme->options);
    }
    if (!value || !*value || !decode_percent_signs(value)) {
        return fail_usage(problem, "write %s=VALUE, with %%25 for a percent sign", name);
    }
    if (strcmp(name, "interval") == 0) {
        return parse_duration(name, value, &url->interval_ns, problem);
    }
    if (strcmp(name, "timeout") == 0) {
        return parse_duration(name, value, &url->timeout_ns, problem);
    }
    if (strcmp(name, "local-net-id") == 0) {
        return parse_net_id(value, &url->local_net_id, problem);
    }
    if (strcmp(name, "route-port") == 0) {
        return parse_port(value, name, &url->route_port, problem);
    }
    if (strcmp(name, "user") == 0) {
        return copy_text(url->user, sizeof url->user, value, name, problem);
    }

    char *path = strcmp(name, "password-file") == 0 ? url->password_file
                 : strcmp(name, "certificate") == 0 ? url->certificate
                 : strcmp(name, "key") == 0         ? url->key
                                                    : url->server_certificate;
    const bool relative = *value != '/' && *url->folder;

    return snprintf(path, PLC_PATH_SIZE, "%s%s%s", relative ? url->folder : "", relative ? "/" : "",
                    value) < PLC_PATH_SIZE ||
           fail_usage(problem, "the path of %s is too long", name);
}

static bool check_security(const struct plc_url *url, struct problem *problem)
{
    const bool some = *url->server_certificate || *url->certificate || *url->key;
    const bool all = *url->server_certificate && *url->certificate && *url->key;

    if (*url->password_file && !*url->user) {
        return fail_usage(problem, "password-file needs the option user");
    }
    if (some && !all) {
        return fail_usage(problem,
                          "encryption needs all of server-certificate, certificate and key");
    }
    if (url->protocol == PLC_OPC_UA && *url->user && !all) {
        return fail_usage(problem, "user needs server-certificate, certificate and key, so that "
                                   "only the right server gets the password");
    }
    return true;
}

static bool parse_network_url(char *rest, struct plc_url *url, struct problem *problem)
{
    if (strchr(rest, '@') || strcasestr(rest, "password=")) {
        return fail_usage(
            problem, "it must not hold a password or an @; give ?user=NAME, and put the password "
                     "into " PLC_PASSWORD_VARIABLE " or into a file that password-file names");
    }

    char *options = cut(rest, '?');
    char *path = cut(rest, '/');

    if (!parse_host(rest, url, problem) || (path && *path && !parse_path(path, url, problem))) {
        return false;
    }
    while (options) {
        char *name = options;

        options = cut(name, '&');
        if (!parse_option(name, cut(name, '='), url, problem)) {
            return false;
        }
    }
    return check_security(url, problem);
}

static bool parse_url(const char *text, struct plc_url *url, struct problem *problem)
{
    for (enum plc_protocol protocol = PLC_ADS; protocol <= PLC_BRIDGE; protocol++) {
        const struct scheme *scheme = &schemes[protocol];
        char rest[PLC_URL_SIZE];

        if (strncasecmp(text, scheme->prefix, strlen(scheme->prefix)) != 0) {
            continue;
        }
        snprintf(rest, sizeof rest, "%s", text + strlen(scheme->prefix));
        url->protocol = protocol;
        url->port = scheme->port;
        if (protocol == PLC_BRIDGE) {
            return rest[strspn(rest, " \t")] || fail_usage(problem, "bridge: needs a command");
        }
        return is_utf8(rest) ? parse_network_url(rest, url, problem)
                             : fail_usage(problem, "it is not UTF-8");
    }
    return fail_usage(problem, "it must start with ads://, modbus://, opc.tcp:// or bridge:");
}

bool plc_url_parse(const char *text, const char *folder, struct plc_url *url,
                   struct problem *problem)
{
    *url = (struct plc_url){.interval_ns = 2 * NS_PER_MS,
                            .timeout_ns = NS_PER_S,
                            .ams_port = TWINCAT_3_PLC_PORT,
                            .route_port = ADS_ROUTE_PORT,
                            .unit = 1};
    if (copy_text(url->folder, sizeof url->folder, folder ? folder : "", "its folder", problem) &&
        copy_text(url->text, sizeof url->text, text, "it", problem) &&
        parse_url(text, url, problem)) {
        return true;
    }
    *url = (struct plc_url){0};
    return fail_within(problem, "the PLC's URL");
}

bool plc_url_check_variable(const struct plc_url *url, const struct plc_variable *variable,
                            bool to_write, struct problem *problem)
{
    struct modbus_address address;

    if (!*variable->name || !is_utf8(variable->name)) {
        return fail_usage(problem, "a variable needs a name, in UTF-8");
    }
    if (url->protocol != PLC_MODBUS) {
        return (variable->type == PLC_TYPE_NONE && variable->word_order == PLC_WORDS_NOT_GIVEN) ||
               fail_usage(problem,
                          "%s: type and word-order are for Modbus; this PLC gives the type",
                          variable->name);
    }
    if (!modbus_address_parse(variable, &address, problem)) {
        return false;
    }
    return !to_write || address.table == MODBUS_COILS || address.table == MODBUS_HOLDING ||
           fail_usage(problem, "%s cannot be written; Modbus writes only coil:N and holding:N",
                      variable->name);
}
