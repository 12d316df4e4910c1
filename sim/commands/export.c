/* encsim export */
#include <string.h>
#include <unistd.h>

#include "sim/commands/commands.h"
#include "sim/formats/eds.h"
#include "sim/formats/esi.h"
#include "sim/plan/single_device.h"

static bool export(const struct device *device, const char *format, struct problem *problem)
{
    const char *name = device->config.model->name;

    if (strcmp(format, "eds") == 0) {
        if (!device->node) {
            return fail_usage(problem, "%s is on EtherCAT; export its esi or sii", name);
        }
        eds_write(device, stdout);
        return true;
    }
    if (!device->slave) {
        return fail_usage(problem, "%s is on CANopen; export its eds", name);
    }
    if (strcmp(format, "esi") == 0 && device->config.description) {
        return fail_usage(problem, "%s is built from a file; use that file as its ESI", name);
    }
    if (strcmp(format, "esi") == 0) {
        return esi_write(device, stdout) || fail_bench(problem, "out of memory");
    }
    if (isatty(STDOUT_FILENO)) {
        return fail_usage(problem, "the SII image is binary; send it to a file with > FILE");
    }
    fwrite(device->slave->esc.factory_sii, 1, EC_SII_SIZE, stdout);
    return true;
}

static int run(int count, char **words)
{
    struct single_device single;
    struct problem problem;

    if (count != 3 || (strcmp(words[1], "esi") != 0 && strcmp(words[1], "eds") != 0 &&
                       strcmp(words[1], "sii") != 0)) {
        fail_usage(&problem, "write 'encsim export esi|eds|sii MODEL[,KEY=VALUE...]'");
        return problem_report(&problem);
    }
    if (!single_device_create(&single, words[2], NULL, 0, &problem)) {
        return problem_report(&problem);
    }

    const bool done = export(single.device, words[1], &problem);

    single_device_destroy(&single);
    return done ? EXIT_DONE : problem_report(&problem);
}

const struct command command_export = {
    "export", "esi|eds|sii DEVICE", "Write the file that a PLC tool imports",
    "DEVICE is MODEL[,KEY=VALUE...], as for --device. The file goes to standard output.\n"
    "\n"
    "  esi  the XML description of an EtherCAT encoder\n"
    "  sii  the binary image of its EEPROM\n"
    "  eds  the data sheet of a CANopen encoder\n",
    .run = run};
