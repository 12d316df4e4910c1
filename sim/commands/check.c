/* encsim check */
#include "sim/commands/commands.h"
#include "sim/commands/test/suite.h"
#include "sim/scenario/condition/condition_table.h"

static int check(struct options *options)
{
    if (options->lists_conditions) {
        condition_table_print(stdout);
    }
    if (options->lists_conditions && options->files.count == 0) {
        return EXIT_DONE;
    }

    struct suite suite = {0};
    struct problem problem;
    const bool is_line_alone = options->files.count == 0 && options->overrides.eni;
    const int status = (is_line_alone ? suite_of_no_file(&suite, &problem)
                                      : suite_find(&suite, &options->files, &problem))
                           ? suite_check(&suite, options, true)
                           : problem_report(&problem);

    if (status == EXIT_DONE) {
        printf("%zu %s valid.\n", suite.count, suite.count == 1 ? "file is" : "files are");
    }
    suite_release(&suite);
    return status;
}

const struct command command_check = {
    "check",
    "FILE|DIR... [OPTIONS]",
    "Check scenarios for errors, without running them",
    "Prints each error with its file and line, and then exits with 2. With --eni, it prints\n"
    "the line as a table, and needs no scenario.\n",
    .run_bench = check,
    .syntax = {bench_options, .command = FOR_CHECK}};
