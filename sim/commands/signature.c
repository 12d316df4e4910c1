/* encsim signature */
#include <stdio.h>

#include "sim/commands/commands.h"
#include "sim/plan/single_device.h"

static void print_signature(const struct signature *signature)
{
    printf("%04Xh:%02X  0x%04X  %-32s %s", signature->address >> 8, signature->address & 0xFF,
           signature->value, signature->covers,
           signature->confirmed ? "confirmed by the manual" : "not confirmed by the manual");
    if (signature->alternative != signature->value) {
        printf("; may be 0x%04X", signature->alternative);
    }
    printf("%s\n", signature->checked ? "" : "; not checked while its SRDO is off");
}

static int run(int count, char **words)
{
    struct signature signatures[MAX_SIGNATURES];
    struct single_device single;
    struct problem problem;

    if (count < 2) {
        fail_usage(&problem, "write 'encsim signature DEVICE [OBJECT=VALUE...]'");
        return problem_report(&problem);
    }
    if (!single_device_create(&single, words[1], words + 2, (size_t)count - 2, &problem)) {
        return problem_report(&problem);
    }

    const struct model *model = single.device->config.model;
    const size_t found = model->signatures ? model->signatures(single.device, signatures) : 0;

    for (size_t i = 0; i < found; i++) {
        print_signature(&signatures[i]);
    }
    single_device_destroy(&single);
    if (found == 0) {
        fail_usage(&problem, "%s has no safety parameters; baumer-eam580rs-mt has", model->name);
        return problem_report(&problem);
    }
    return EXIT_DONE;
}

const struct command command_signature = {
    "signature", "DEVICE [OBJECT=VALUE...]", "Print the safety signatures to enter in a PLC",
    "DEVICE is MODEL[,KEY=VALUE...], as for --device. Give each safety parameter that differs\n"
    "from its default. The manual prints only the two factory signatures of node 1; every other\n"
    "value is marked as not confirmed.\n"
    "\n"
    "Example:\n"
    "  encsim signature baumer-eam580rs-mt,node=5 1301h:02=10 1302h:01=1\n",
    .run = run};
