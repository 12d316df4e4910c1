#include "sim/services/web/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <unistd.h>

#include "sim/ports/ports.h"

static int listen_on_free_port(struct problem *problem)
{
    const struct sockaddr_in any_port = {.sin_family = AF_INET,
                                         .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int fd = port_bind_to((const struct sockaddr *)&any_port, sizeof any_port, SOCK_STREAM);

    if (fd < 0) {
        fail_bench(problem, "cannot listen on loopback: %s", strerror(errno));
    }
    return fd;
}

static void write_url(const struct access_control *access, const struct sockaddr_storage *bound,
                      char *url)
{
    char host[HOST_SIZE] = "";
    char port[8] = "";

    getnameinfo((const struct sockaddr *)bound, sizeof *bound, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    if (strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0) {
        memcpy(host, access->machine_name, sizeof host);
    }
    snprintf(url, WEB_URL_SIZE, strchr(host, ':') ? "http://[%s]:%s/" : "http://%s:%s/", host,
             port);
}

int listener_open(struct access_control *access, const char *given, const char *token, char *url,
                  struct problem *problem)
{
    struct sockaddr_storage bound = {0};
    char address[HOST_SIZE + 16];

    snprintf(address, sizeof address, "%s%s", strpbrk(given, ":.") ? "" : "127.0.0.1:", given);

    const int fd = strcmp(address, "127.0.0.1:0") == 0 ? listen_on_free_port(problem)
                                                       : port_bind(address, SOCK_STREAM, problem);

    if (fd < 0) {
        return -1;
    }
    getsockname(fd, (struct sockaddr *)&bound, &(socklen_t){sizeof bound});
    if (!access_control_init(access, address, &bound, token, problem)) {
        close(fd);
        return -1;
    }
    write_url(access, &bound, url);
    return fd;
}
