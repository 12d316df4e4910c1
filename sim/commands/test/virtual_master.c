#include "sim/commands/test/virtual_master.h"

#include <string.h>

#include "sim/scenario/parse/plant_step.h"
#include "sim/util/text/json_text.h"
#include "sim/virtual_time/errors.h"
#include "sim/virtual_time/program_file.h"

#define DEFAULT_CAN_INTERFACE "can0"

static bool command_has(const struct options *options, const char *placeholder)
{
    for (char *const *word = options->master; *word; word++) {
        if (strstr(*word, placeholder)) {
            return true;
        }
    }
    return false;
}

static bool check_ports(const struct options *options, struct problem *problem)
{
    const char *can = options->can;

    if (options->ethercat) {
        return fail_usage(problem, "--virtual makes the master's EtherCAT cable itself; leave out "
                                   "--ethercat, and write {ethercat} in the command");
    }
    if (can && strncmp(can, "socketcand:", strlen("socketcand:")) == 0) {
        return fail_usage(problem, "--virtual has no socketcand, as TCP runs in real time; use "
                                   "--can slcan:PATH, or {can} alone for SocketCAN");
    }
    return !can || strchr(can, ':') || (*can && strlen(can) < INTERFACE_NAME_SIZE) ||
           fail_usage(problem, "--can %s: the name of an interface has 1 to 15 characters", can);
}

bool virtual_master_complete_options(struct options *options, struct problem *problem)
{
    const char *obstacle = program_obstacle(options->master[0]);

    if (!check_ports(options, problem)) {
        return false;
    }
    if (obstacle) {
        return fail_usage(problem, "--virtual cannot run '%s', which %s; " USE_REAL_TIME,
                          options->master[0], obstacle);
    }
    if (!options->can && command_has(options, "{can}")) {
        options->can = DEFAULT_CAN_INTERFACE;
    }
    options->veth = options->veth || !options->can || command_has(options, "{ethercat}");
    return true;
}

bool step_takes_udp(const struct step *step)
{
    for (size_t i = 0; step->kind == STEP_PLANT && i < step->plant->plant.input_count; i++) {
        if (step->plant->udp_addresses[i]) {
            return true;
        }
    }
    return step->kind == STEP_FOLLOW && step->follow.udp_address;
}

json_t *virtual_master_skip_reason(const struct steps *steps)
{
    for (const struct step *step = steps->list; step < steps->list + steps->count; step++) {
        if (step_takes_udp(step)) {
            return json_printf("line %ld takes a set-point by UDP, which --virtual cannot; use "
                               "--veth",
                               step->line);
        }
    }
    return NULL;
}
