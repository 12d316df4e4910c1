#include "sim/commands/test/sharing.h"

#include <string.h>

#include "sim/commands/test/virtual_master.h"

static bool starts_with(const char *text, const char *start)
{
    return text && strncmp(text, start, strlen(start)) == 0;
}

bool is_slcan_port(const char *port)
{
    return starts_with(port, "slcan:") && port[strlen("slcan:")] != '\0';
}

static bool command_takes_can_port(char *const *command)
{
    for (char *const *word = command; word && *word; word++) {
        if (strstr(*word, "{can}") || strstr(*word, "ENCSIM_CAN")) {
            return true;
        }
    }
    return false;
}

static bool check_can_port(const struct options *options, struct problem *problem)
{
    const char *port = options->can;

    if (is_slcan_port(port)) {
        return command_takes_can_port(options->master) ||
               fail_usage(problem, "--jobs gives each scenario an slcan port of its own, so the "
                                   "master's command must take it from {can}");
    }
    if (starts_with(port, "socketcand:")) {
        return options->veth ||
               fail_usage(problem,
                          "--jobs: the scenarios would share the address of --can %s; "
                          "add --veth, which gives each a network of its own",
                          port);
    }
    return !port || options->virtual_time ||
           fail_usage(problem,
                      "--jobs: the scenarios would share the port %s; use --virtual or "
                      "--can slcan:PATH, or give each --shard a port",
                      port);
}

bool sharing_check_options(const struct options *options, struct problem *problem)
{
    const char *shared = options->state_dir  ? "the folder of --state-dir"
                         : options->control  ? "the socket of --control"
                         : options->web      ? "the address of --web"
                         : options->realtime ? "the core of --realtime"
                                             : NULL;

    if (options->jobs == 1) {
        return true;
    }
    if (options->ethercat && !options->veth && !options->virtual_time) {
        return fail_usage(problem,
                          "--jobs: the scenarios would share the port %s; use --virtual or --veth, "
                          "or give each --shard a port",
                          options->ethercat);
    }
    return check_can_port(options, problem) &&
           (!shared ||
            fail_usage(problem, "--jobs: the scenarios would share %s; leave one out", shared));
}

/* NULL if nothing. With --veth each has a network of its own, and in virtual time its own TCP ports
 * and no set-points by UDP. But a bridge may lead anywhere. */
static const char *shared_by_step(const struct options *options, const struct scenario *scenario,
                                  const struct step *step)
{
    const struct condition *condition = step_condition(step);
    const bool is_isolated = options->veth || options->virtual_time;

    if (condition && condition->variable &&
        (!is_isolated || scenario->plc.protocol == PLC_BRIDGE)) {
        return "the link to the PLC";
    }
    return step_takes_udp(step) && !is_isolated ? "this UDP address" : NULL;
}

bool sharing_check_scenario(const struct options *options, const struct scenario *scenario,
                            struct problem *problem)
{
    const bool is_built_in = options->virtual_time && !options->master;

    for (size_t i = 0; options->jobs > 1 && !is_built_in && i < scenario->steps.count; i++) {
        const struct step *step = &scenario->steps.list[i];
        const char *shared = shared_by_step(options, scenario, step);

        if (shared) {
            fail_usage(problem,
                       "with --jobs, the scenarios would share %s; run this one without it",
                       shared);
            return fail_at_line(problem, step->path, step->line);
        }
    }
    return true;
}
