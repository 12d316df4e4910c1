/* encsim check */
#include "sim/commands/commands.h"
#include "sim/commands/test/suite.h"

static int run(int count, char **words)
{
    struct options options;
    struct suite suite = {0};
    struct problem problem;
    const int status = options_parse(&options, FOR_CHECK, count, words, &problem) &&
                               suite_find(&suite, &options.files, &problem)
                           ? suite_check(&suite, &options, true)
                           : problem_report(&problem);

    if (status == EXIT_DONE) {
        printf("%zu %s sound.\n", suite.count, suite.count == 1 ? "file is" : "files are");
    }
    suite_release(&suite);
    options_release(&options);
    return status;
}

const struct command command_check = {
    "check", "FILE|DIR... [OPTIONS]", "Find the mistakes in scenarios, without running them",
    "Prints each mistake with its file and line, and then exits with 2.\n"
    "\n"
    "  --set NAME=VALUE               give a parameter another value\n"
    "  --bench FILE                   take devices and parameters from this file\n"
    "  --device MODEL[,KEY=VALUE...]  add an encoder\n",
    run};
