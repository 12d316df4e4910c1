#include "sim/commands/test/test_environment.h"

#include <errno.h>
#include <sched.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "sim/commands/test/virtual_master.h"
#include "sim/ports/netlink.h"
#include "sim/ports/nic_keeper.h"
#include "sim/ports/ports.h"

#define OUR_END "encsim0"

static bool check_virtual_options(const struct options *options, struct problem *problem)
{
    const char *real = options->realtime                        ? "--realtime"
                       : options->control                       ? "--control"
                       : options->web                           ? "--web"
                       : options->link_loss != LINK_LOSS_SILENT ? "--link-loss"
                                                                : NULL;
    const char *of_command = options->ethercat                ? "--ethercat"
                             : options->can                   ? "--can"
                             : options->veth                  ? "--veth"
                             : options->master_jitter_ns >= 0 ? "--master-jitter"
                             : options->master_delay_ns >= 0  ? "--master-delay"
                                                              : NULL;

    if (options->master) {
        return !real || fail_usage(problem, "--virtual does not go with %s; leave one out", real);
    }
    return !(real || of_command) ||
           fail_usage(problem,
                      "--virtual runs the built-in master in virtual time, and does not go with "
                      "%s; leave one out%s",
                      of_command ? of_command : real,
                      of_command ? ", or give your master's command after --" : "");
}

static bool check_master_options(const struct options *options, struct problem *problem)
{
    if (options->virtual_time) {
        return check_virtual_options(options, problem);
    }
    if (options->veth && (options->ethercat || !options->master)) {
        return fail_usage(problem, "--veth makes the EtherCAT cable for a master's command, so "
                                   "give that after --, and no --ethercat");
    }
    return options->ethercat || options->can || options->veth ||
           fail_usage(problem, "say where the master is: --ethercat IFACE, --can PORT, --veth for "
                               "a software master, or --virtual for the built-in one");
}

PRINTF_LIKE(2) static bool write_setting(const char *path, const char *format, ...)
{
    FILE *file = fopen(path, "we");
    va_list arguments;

    if (file) {
        va_start(arguments, format);
        vfprintf(file, format, arguments);
        va_end(arguments);
    }
    return file && fclose(file) == 0;
}

/* An ordinary user becomes root of a user namespace, and so may open the veth pair. After setcap,
 * /proc/self is closed to that user; in there we have no capability of the host left to guard. */
static bool enter_network_namespace(void)
{
    const unsigned user = geteuid();
    const unsigned group = getegid();

    return unshare(CLONE_NEWNET) == 0 ||
           (unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0 && prctl(PR_SET_DUMPABLE, 1, 0, 0, 0) == 0 &&
            write_setting("/proc/self/setgroups", "deny") &&
            write_setting("/proc/self/uid_map", "0 %u 1", user) &&
            write_setting("/proc/self/gid_map", "0 %u 1", group));
}

static bool create_veth_pair(struct problem *problem)
{
    static const char *const interfaces[] = {"lo", OUR_END, VETH_MASTERS_END};

    if (!enter_network_namespace()) {
        return fail_bench(problem,
                          "--veth: cannot make a network namespace: %s; use sudo, or allow user "
                          "namespaces",
                          strerror(errno));
    }
    write_setting("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1"); /* or IPv6 sends frames */

    int error = link_add_veth(OUR_END, VETH_MASTERS_END);

    for (size_t i = 0; i < COUNT_OF(interfaces) && error == 0; i++) {
        error = link_set_up(interfaces[i], true);
    }
    return error == 0 || fail_bench(problem, "--veth: cannot make the pair: %s", strerror(error));
}

/* A port as its master names it: without the kind in front. */
static const char *without_prefix(const char *port)
{
    return port && strchr(port, ':') ? strchr(port, ':') + 1 : port;
}

struct placeholder {
    const char *word, *variable, *value;
    bool used;
};

/* For the caller to free; NULL if a placeholder has no value. */
static char *expand_placeholders(const char *word, struct placeholder *placeholders, size_t count,
                                 struct problem *problem)
{
    char *filled = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&filled, &size);
    bool ok = out || fail_bench(problem, "out of memory");

    while (ok && *word) {
        struct placeholder *found = placeholders;

        while (found < placeholders + count &&
               strncmp(word, found->word, strlen(found->word)) != 0) {
            found++;
        }
        if (found == placeholders + count) {
            fputc(*word++, out);
        } else if (found->value) {
            fputs(found->value, out);
            found->used = true;
            word += strlen(found->word);
        } else {
            ok = fail_usage(problem,
                            "%s in the master's command stands for nothing here; "
                            "write the name of its port",
                            found->word);
        }
    }
    if (out) {
        fclose(out);
    }
    if (!ok) {
        free(filled);
    }
    return ok ? filled : NULL;
}

static bool prepare_command(struct test_environment *environment, const struct options *options,
                            struct problem *problem)
{
    const bool by_udp = options->ethercat && strchr(options->ethercat, ':');
    struct placeholder placeholders[] = {
        {"{ethercat}", "ENCSIM_ETHERCAT",
         options->veth ? VETH_MASTERS_END
         : by_udp      ? without_prefix(options->ethercat)
                       : NULL,
         false},
        {"{can}", "ENCSIM_CAN", without_prefix(options->can), false}};
    size_t count = 0;

    while (options->master[count]) {
        count++;
    }
    environment->master = calloc(count + 2, sizeof *environment->master);
    if (!environment->master) {
        return fail_bench(problem, "out of memory");
    }
    for (size_t i = 0; i < count; i++) {
        environment->master[i] =
            expand_placeholders(options->master[i], placeholders, COUNT_OF(placeholders), problem);
        if (!environment->master[i]) {
            return false;
        }
    }
    if (options->veth && !placeholders[0].used) {
        environment->master[count] = strdup(VETH_MASTERS_END);
    }
    for (size_t i = 0; i < COUNT_OF(placeholders); i++) {
        if (placeholders[i].value) {
            setenv(placeholders[i].variable, placeholders[i].value, 1);
        }
    }
    return true;
}

bool test_environment_open(struct test_environment *environment, struct options *options,
                           struct problem *problem)
{
    *environment = (struct test_environment){0};
    if (!check_master_options(options, problem) ||
        (options->master && options->virtual_time &&
         !(virtual_master_complete_options(options, problem) &&
           preload_library_find(&environment->library, problem))) ||
        (options->master && !prepare_command(environment, options, problem))) {
        return false;
    }
    options->ethercat = options->veth ? OUR_END : options->ethercat;

    /* With --jobs, each scenario has an environment of its own. */
    const bool is_open = options->virtual_time ||
                         ((!options->veth || create_veth_pair(problem)) &&
                          port_keep_ethercat(&environment->nic_keeper, options->ethercat,
                                             options->link_loss, options->jobs == 1, problem));

    options->nic_keeper = environment->nic_keeper;
    orphans_adopt(&environment->orphans); /* last, so that it spares the keeper's process */
    return is_open;
}

void test_environment_close(struct test_environment *environment)
{
    for (size_t i = 0; environment->master && environment->master[i]; i++) {
        free(environment->master[i]);
    }
    free(environment->master);
    environment->master = NULL;
    preload_library_close(&environment->library);
    nic_keeper_close(environment->nic_keeper);
    environment->nic_keeper = NULL;
}
