/* encsim plc */
#include <ctype.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "sim/commands/commands.h"
#include "sim/plc/ads_frame.h"
#include "sim/plc/ads_route.h"
#include "sim/plc/link.h"
#include "sim/plc/password.h"
#include "sim/util/text/quantity.h"

struct plc_options {
    struct word_list operands;
    struct plc_url url;
    struct plc_variable variable;
    const char *value;
    bool add_route, watch;
};

static bool add_route(const struct plc_url *url, struct problem *problem)
{
    struct net_id local;
    struct net_id plc = {0};

    if (!ads_route_add(url, &local, &plc, problem)) {
        return false;
    }
    printf("Added a route to this host, NetId %s. The PLC's NetId is %s.\n",
           net_id_text(&local).text, net_id_text(&plc).text);
    return true;
}

/* Every request of the link has a timeout, so an event comes. */
static bool await_event(struct plc_link *link, enum plc_event_kind kind, const char *name,
                        struct plc_event *event, struct problem *problem)
{
    for (;;) {
        if (!plc_link_next(link, event)) {
            poll(&(struct pollfd){plc_link_fd(link), POLLIN, 0}, 1, -1);
        } else if (event->kind == kind) {
            return true;
        } else if (event->kind == PLC_EVENT_UNKNOWN) {
            return fail_usage(problem, "%s: %s", name, event->reason);
        } else if (event->kind == PLC_EVENT_UNREADABLE || event->kind == PLC_EVENT_WRITE_FAILED) {
            return fail_bench(problem, "%s: %s", name, event->reason);
        } else if (event->kind == PLC_EVENT_STATE && event->state != PLC_UP &&
                   event->state != PLC_RELOADING) {
            return fail_bench(problem, "%s", event->reason);
        }
    }
}

static void print_value(const struct plc_value *value)
{
    char text[PLC_TEXT_SIZE];

    plc_value_format(value, text, sizeof text);
    for (const char *at = text; *at; at++) {
        putchar(iscntrl((unsigned char)*at) ? '?' : *at);
    }
}

static void print_change(const struct plc_event *event, int64_t start_ns)
{
    printf("%.4f s  ", ns_to_s(event->latest_ns - start_ns));
    if (event->kind == PLC_EVENT_SAMPLE) {
        print_value(&event->value);
    } else {
        printf("no value: %s", event->reason);
    }
    if (event->changed) {
        printf("  (changed in the last %.1f ms)",
               1000 * ns_to_s(event->latest_ns - event->changed_after_ns));
    }
    putchar('\n');
}

/* Ends at a signal and not by it, so that the PLC gets its handles and its session back. */
static bool watch_variable(struct plc_link *link, const struct plc_event *first,
                           struct problem *problem)
{
    struct plc_event event = *first;
    bool has_value = true;
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    struct pollfd fds[] = {{plc_link_fd(link), POLLIN, 0},
                           {signalfd(-1, &signals, SFD_CLOEXEC), POLLIN, 0}};

    print_change(first, first->latest_ns);
    while (event.state != PLC_REFUSED && fflush(stdout) == 0 && poll(fds, COUNT_OF(fds), -1) > 0 &&
           !fds[1].revents) {
        while (event.state != PLC_REFUSED && plc_link_next(link, &event)) {
            const bool is_sample = event.kind == PLC_EVENT_SAMPLE;

            if (is_sample ? event.changed || !has_value : *event.reason != '\0') {
                print_change(&event, first->latest_ns);
            }
            has_value = is_sample;
        }
    }
    close(fds[1].fd);
    return event.state != PLC_REFUSED || fail_bench(problem, "%s", event.reason);
}

static bool access_variable(struct plc_link *link, const struct plc_options *options,
                            struct problem *problem)
{
    const char *name = options->variable.name;
    struct plc_event event;
    struct plc_value value;
    size_t number = 0;

    if (!plc_link_subscribe(link, &options->variable, &number, problem) ||
        !await_event(link, PLC_EVENT_SAMPLE, name, &event, problem)) {
        return false;
    }
    if (options->value) {
        if (!plc_value_parse(options->value, event.value.type, &value, problem)) {
            return fail_within(problem, "%s", name);
        }
        plc_link_write(link, number, options->value, 0);
        if (!await_event(link, PLC_EVENT_WRITTEN, name, &event, problem) ||
            !await_event(link, PLC_EVENT_SAMPLE, name, &event, problem)) {
            return false;
        }
    }
    if (options->watch) {
        return watch_variable(link, &event, problem);
    }
    print_value(&event.value);
    putchar('\n');
    return true;
}

static bool carry_out(const struct plc_options *options, struct problem *problem)
{
    if (options->add_route) {
        return add_route(&options->url, problem);
    }
    if (!plc_url_check_variable(&options->url, &options->variable, options->value, problem)) {
        return false;
    }

    struct plc_link *link = plc_link_open(&options->url, problem);
    const bool ok = link && access_variable(link, options, problem);

    plc_link_close(link);
    return ok;
}

static bool set_type(const struct argument *argument)
{
    size_t choice = 0;
    const bool ok = parse_choice(argument->value, plc_type_names, &choice, argument->problem);

    *(enum plc_type *)argument->field = (enum plc_type)(PLC_BOOL + choice);
    return ok;
}

static bool set_word_order(const struct argument *argument)
{
    static const char *const orders[] = {"high-first", "low-first", NULL};
    size_t choice = 0;
    const bool ok = parse_choice(argument->value, orders, &choice, argument->problem);

    *(enum plc_word_order *)argument->field = (enum plc_word_order)(PLC_HIGH_WORD_FIRST + choice);
    return ok;
}

static const struct option option_table[] = {
    {OPERAND, NULL, option_append, .offset = offsetof(struct plc_options, operands)},
    {"--watch", NULL, option_flag, offsetof(struct plc_options, watch),
     .help = "go on, and print each change until Ctrl-C"},
    {"--type", "TYPE", set_type, offsetof(struct plc_options, variable.type),
     .help = "of Modbus registers: i16, u16 (default), i32, u32, i64, u64, f32 or f64"},
    {"--word-order", "ORDER", set_word_order, offsetof(struct plc_options, variable.word_order),
     .help = "of Modbus registers: high-first (default) or low-first"},
    {"--add-route", NULL, option_flag, offsetof(struct plc_options, add_route),
     .help = "add an ADS route from the PLC to this host; give only a URL, with ?user=NAME"},
    {0}};

static bool take_operands(struct plc_options *options, struct problem *problem)
{
    const struct word_list *words = &options->operands;
    struct plc_variable *variable = &options->variable;

    if (options->add_route ? words->count != 1 : words->count < 2 || words->count > 3) {
        return fail_usage(problem, "give URL NAME, URL NAME VALUE or --add-route URL; see 'encsim "
                                   "plc --help'");
    }
    if (words->count > 1 && (size_t)snprintf(variable->name, sizeof variable->name, "%s",
                                             words->list[1]) >= sizeof variable->name) {
        return fail_usage(problem, "a variable's name has at most %d bytes", PLC_NAME_SIZE - 1);
    }
    options->value = words->count > 2 ? words->list[2] : NULL;
    return plc_url_parse(words->list[0], NULL, &options->url, problem);
}

static int run(int count, char **words)
{
    struct plc_options options = {0};
    struct problem problem;
    const bool ok = syntax_parse(&command_plc.syntax, &options, count, words, &problem) &&
                    take_operands(&options, &problem) && carry_out(&options, &problem);

    free(options.operands.list);
    return ok ? EXIT_DONE : problem_report(&problem);
}

const struct command command_plc = {
    "plc",
    "URL NAME [VALUE] [OPTIONS]",
    "Read or write a variable of a PLC",
    "With VALUE, the variable is written and then read again. Its value is printed.\n"
    "URL is ads://HOST[:PORT][/NETID[:AMSPORT]], modbus://HOST[:PORT][/UNIT],\n"
    "opc.tcp://HOST[:PORT] or bridge:COMMAND. A password comes from " PLC_PASSWORD_VARIABLE ",\n"
    "or from the file that the URL's option password-file names.\n"
    "Exit status: 0 done, 2 a wrong URL, name or value, 3 the link or the write failed.\n",
    run,
    .syntax = {option_table, .allows_dashes = true},
    "Examples:\n"
    "  encsim plc ads://192.168.0.10 MAIN.bReset true\n"
    "  encsim plc modbus://192.168.0.11/1 holding:2048 --type i32 --watch\n"
    "  encsim plc opc.tcp://192.168.0.12 'ns=4;s=MAIN.bEncoderFault'\n"};
