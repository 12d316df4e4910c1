#include "sim/services/web/access_control.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    SHORTEST_TOKEN = 16,
    LONGEST_TOKEN = 256
};

/* IPv4 addresses are compared in their IPv6 form. */
static struct in6_addr mapped(struct in_addr address)
{
    struct in6_addr result = {.s6_addr = {[10] = 0xFF, [11] = 0xFF}};

    memcpy(&result.s6_addr[12], &address, sizeof address);
    return result;
}

static struct in6_addr address_of(const struct sockaddr_storage *socket)
{
    return socket->ss_family == AF_INET6 ? ((const struct sockaddr_in6 *)socket)->sin6_addr
                                         : mapped(((const struct sockaddr_in *)socket)->sin_addr);
}

static bool is_loopback(struct in6_addr address)
{
    return IN6_IS_ADDR_LOOPBACK(&address) ||
           (IN6_IS_ADDR_V4MAPPED(&address) && address.s6_addr[12] == IN_LOOPBACKNET);
}

static bool parse_address(const char *name, struct in6_addr *address)
{
    struct in_addr short_form;

    if (inet_pton(AF_INET, name, &short_form) == 1) {
        *address = mapped(short_form);
        return true;
    }
    return inet_pton(AF_INET6, name, address) == 1;
}

/* Takes NAME or [ADDRESS] from before an optional :PORT. A tunnel may have any port. */
static bool take_name(const char *host, char name[HOST_SIZE])
{
    const bool bracket = *host == '[';
    const size_t length = strcspn(host + bracket, bracket ? "]" : ":");
    const char *rest = host + bracket + length;

    if (length == 0 || length >= HOST_SIZE || (bracket && *rest++ != ']')) {
        return false;
    }
    snprintf(name, HOST_SIZE, "%.*s", (int)length, host + bracket);
    return !*rest || (*rest == ':' && !rest[1 + strspn(rest + 1, "0123456789")]);
}

static bool is_machine_name(const struct access_control *access, const char *name)
{
    const size_t length = strlen(access->machine_name);

    return length > 0 && strncasecmp(name, access->machine_name, length) == 0 &&
           (!name[length] || strcasecmp(name + length, ".local") == 0);
}

static bool is_own_host(const struct access_control *access, const struct credentials *request)
{
    const struct in6_addr local = address_of(&request->local);
    struct in6_addr named;
    char name[HOST_SIZE];

    if (!request->host || !take_name(request->host, name)) {
        return false;
    }
    if (parse_address(name, &named)) {
        return is_loopback(named) || IN6_ARE_ADDR_EQUAL(&named, &local);
    }
    return strcasecmp(name, "localhost") == 0 || strcasecmp(name, access->given_name) == 0 ||
           is_machine_name(access, name);
}

static bool is_own_origin(const struct credentials *request)
{
    static const char scheme[] = "http://";
    const char *origin = request->origin;
    const char *site = request->fetch_site;

    /* A picture or a script on another page is fetched without an Origin. */
    if (request->for_api && site && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0) {
        return false;
    }
    return !origin || (strncasecmp(origin, scheme, strlen(scheme)) == 0 &&
                       strcasecmp(origin + strlen(scheme), request->host) == 0);
}

/* Takes constant time, so that timing does not reveal the token. */
static bool has_token(const char *authorization, const char *token)
{
    static const char scheme[] = "Bearer ";

    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return false;
    }

    const char *given = authorization + strlen(scheme);
    const size_t length = strlen(token);
    size_t difference = strlen(given) ^ length;

    for (size_t i = 0; given[i]; i++) {
        difference |= (unsigned char)(given[i] ^ token[i % length]);
    }
    return difference == 0;
}

struct http_refusal access_control_check(const struct access_control *access,
                                         const struct credentials *request)
{
    if (!is_own_host(access, request)) {
        return (struct http_refusal){403,
                                     "the Host is not this machine; use the address that encsim "
                                     "has printed"};
    }
    if (!is_own_origin(request)) {
        return (struct http_refusal){403, "the request comes from another site's page"};
    }
    if (request->for_api && access->token && !has_token(request->authorization, access->token)) {
        return (struct http_refusal){401,
                                     "the token is missing or wrong; send 'Authorization: Bearer "
                                     "TOKEN'"};
    }
    return (struct http_refusal){0};
}

static bool is_valid_token(const char *token)
{
    const size_t length =
        strspn(token, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~+/=");

    return !token[length] && length >= SHORTEST_TOKEN && length <= LONGEST_TOKEN;
}

bool access_control_init(struct access_control *access, const char *address,
                         const struct sockaddr_storage *bound, const char *token,
                         struct problem *problem)
{
    *access = (struct access_control){.token = token};
    take_name(address, access->given_name);
    if (token && !is_valid_token(token)) {
        return fail_usage(problem,
                          "a token has %d to %d letters, digits and -._~+/=; 'openssl rand -hex "
                          "16' makes one",
                          SHORTEST_TOKEN, LONGEST_TOKEN);
    }
    if (is_loopback(address_of(bound))) {
        return true;
    }
    gethostname(access->machine_name, HOST_SIZE - 1);
    return token || fail_usage(problem, "other machines can reach this address, so it needs a "
                                        "token; add --web-token TOKEN, or set ENCSIM_WEB_TOKEN");
}
