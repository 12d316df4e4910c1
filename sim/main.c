#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>

#include "sim/commands/commands.h"
#include "sim/commands/report/report.h"
#include "sim/fmi/fmu_supervisor.h"
#include "sim/plc/password.h"
#include "sim/plc/relay.h"
#include "sim/util/text/run_files.h"
#include "sim/util/text/suggest.h"

static const struct command *const commands[] = {
    &command_demo,   &command_run,     &command_test,   &command_check,
    &command_sweep,  &command_ctl,     &command_plc,    &command_replay,
    &command_doctor, &command_devices, &command_export, &command_signature};

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void print_overview(FILE *out)
{
    fprintf(out, "Usage: encsim COMMAND [ARGUMENTS]\n\n"
                 "Simulates rotary encoders on EtherCAT and CANopen.\n\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    }
    fprintf(out,
            "\n'encsim COMMAND --help' says more, and 'encsim --version' gives the version.\n"
            "Exit status: 0 done or passed, 1 an expectation failed, 2 a wrong command line or\n"
            "file, 3 the bench failed.\n");
}

static void print_help(const struct command *command)
{
    printf("Usage: encsim %s %s\n\n%s.\n%s", command->name, command->arguments, command->summary,
           command->help);
    if (command->syntax.options) {
        putchar('\n');
        syntax_print_help(&command->syntax);
    }
    if (command->epilogue) {
        printf("\n%s", command->epilogue);
    }
}

static int run_command(const struct command *command, int count, char **words)
{
    for (int i = 1; i < count && strcmp(words[i], "--") != 0; i++) {
        if (asks_for_help(words[i])) {
            print_help(command);
            return EXIT_DONE;
        }
    }
    if (command == &command_test || command == &command_sweep) {
        old_reports_empty(count, words);
    }
    run_files_begin();

    const int status = command->run
                           ? command->run(count, words)
                           : options_run(command->syntax.command, count, words, command->run_bench);

    run_files_end();
    return status;
}

static int dispatch(int count, char **words)
{
    struct suggestion suggestion = {.typed = words[0]};
    struct problem problem;

    if (asks_for_help(words[0]) || strcmp(words[0], "help") == 0) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(words[0], "--version") == 0) {
        printf("encsim " ENCSIM_VERSION "\n");
        return EXIT_DONE;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(words[0], commands[i]->name) == 0) {
            return run_command(commands[i], count, words);
        }
        suggestion_offer(&suggestion, commands[i]->name);
    }
    old_reports_empty(count, words);
    fail_usage(&problem, "unknown command '%s'; did you mean '%s'? 'encsim --help' lists them",
               words[0], suggestion.nearest);
    return problem_report(&problem);
}

int main(int argc, char **argv)
{
    struct problem problem;

    /* Large buffers are mostly reserves. With a fixed limit, they stay out of the heap. */
    mallopt(M_MMAP_THRESHOLD, 128 * 1024);
    plc_password_take_from_environment();
    if (argc == 3 && strcmp(argv[1], FMU_SUPERVISOR_COMMAND) == 0) {
        return fmu_supervisor_main(argv[2]);
    }
    if (argc == 3 && strcmp(argv[1], PLC_RELAY_COMMAND) == 0) {
        return plc_relay_main(argv[2]);
    }
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }

    const int status = dispatch(argc - 1, argv + 1);

    if (status == EXIT_DONE && (fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        fail_bench(&problem, "cannot write to standard output: %s", strerror(errno));
        return problem_report(&problem);
    }
    return status;
}
