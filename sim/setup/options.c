#include "sim/setup/options.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/text/suggest.h"

#define SHORTEST_RECORD_PERIOD_NS (50 * NS_PER_US)

enum {
    MOST_RETRIES = 1000,
    USUAL_SWEEP_RETRIES = 3
};

/* One option as it was given. `field` is its place in the options. */
struct given {
    struct options *options;
    void *field;
    const char *value;
    struct problem *problem;
};

static bool set_flag(const struct given *given)
{
    *(bool *)given->field = true;
    return true;
}

static bool set_text(const struct given *given)
{
    const char **field = given->field;

    if (*field) {
        return fail_usage(given->problem, "the option is given twice; keep one");
    }
    *field = given->value;
    return true;
}

static bool add_word(const struct given *given)
{
    struct word_list *words = given->field;

    words->list[words->count++] = given->value;
    return true;
}

static bool set_time(const struct given *given)
{
    return parse_time(given->value, LONGEST_TIME_NS, given->field, given->problem);
}

static bool set_budget(const struct given *given)
{
    return set_time(given) &&
           (given->options->budget_ns > 0 || fail_usage(given->problem, "give more than 0"));
}

static bool set_record_period(const struct given *given)
{
    return parse_time(given->value, NS_PER_HOUR, given->field, given->problem) &&
           (given->options->record_period_ns >= SHORTEST_RECORD_PERIOD_NS ||
            fail_usage(given->problem, "give 50 us or more"));
}

static bool set_bitrate(const struct given *given)
{
    return parse_bitrate(given->value, given->field, given->problem);
}

static bool set_seed(const struct given *given)
{
    return parse_integer(given->value, 0, INT64_MAX, given->field, given->problem);
}

static bool set_retries(const struct given *given)
{
    return parse_integer(given->value, 0, MOST_RETRIES, given->field, given->problem);
}

static bool set_speed(const struct given *given)
{
    given->options->has_speed = true;
    return parse_speed(given->value, "rpm", given->field, given->problem);
}

static bool set_start(const struct given *given)
{
    given->options->has_start = true;
    return parse_angle(given->value, given->field, given->problem);
}

static bool set_shard(const struct given *given)
{
    struct options *options = given->options;
    const char *slash = strchr(given->value, '/');
    char first[24];

    snprintf(first, sizeof first, "%.*s", (int)strcspn(given->value, "/"), given->value);
    return (slash &&
            parse_integer(slash + 1, 1, INT32_MAX, &options->shard_count, given->problem) &&
            parse_integer(first, 1, options->shard_count, &options->shard, given->problem)) ||
           fail_usage(given->problem, "write I/N with I from 1 to N, as in 2/4");
}

/* Of two for one name, the later counts. */
static bool add_setting(const struct given *given)
{
    struct overrides *overrides = given->field;
    const size_t name_size = strcspn(given->value, "=") + 1;
    size_t place = 0;

    if (name_size == 1 || !given->value[name_size - 1]) {
        return fail_usage(given->problem, "write NAME=VALUE, as in outage=200ms");
    }
    while (place < overrides->setting_count &&
           strncasecmp(overrides->settings[place], given->value, name_size) != 0) {
        place++;
    }
    if (place == MAX_SETTINGS) {
        return fail_usage(given->problem, "give at most %d; put the rest into a bench file",
                          MAX_SETTINGS);
    }
    overrides->setting_count += place == overrides->setting_count;
    overrides->settings[place] = given->value;
    return true;
}

#define AT(member) offsetof(struct options, member)

enum {
    JUDGING = FOR_TEST | FOR_SWEEP,
    WITH_PORTS = FOR_RUN | JUDGING,
    RUNNING = WITH_PORTS | FOR_DEMO,
    ALL = RUNNING | FOR_CHECK
};

static const struct option {
    const char *name;
    unsigned users;
    bool (*apply)(const struct given *given);
    size_t offset;
} known[] = {
    {"--ethercat", WITH_PORTS, set_text, AT(ethercat)},
    {"--can", WITH_PORTS, set_text, AT(can)},
    {"--can-bitrate", WITH_PORTS, set_bitrate, AT(can_bitrate)},
    {"--can-follow-bitrate", WITH_PORTS, set_flag, AT(can_follows)},
    {"--state-dir", FOR_RUN | FOR_TEST, set_text, AT(state_dir)},
    {"--realtime", WITH_PORTS, set_flag, AT(realtime)},
    {"--device", ALL, add_word, AT(devices)},
    {"--bench", ALL, set_text, AT(overrides.bench)},
    {"--set", ALL, add_setting, AT(overrides)},
    {"--rpm", RUNNING, set_speed, AT(speed_urpm)},
    {"--start", RUNNING, set_start, AT(start)},
    {"--duration", RUNNING, set_time, AT(duration_ns)},
    {"--seed", RUNNING, set_seed, AT(seed)},
    {"--record", RUNNING & ~FOR_SWEEP, set_text, AT(record)},
    {"--record-period", RUNNING & ~FOR_SWEEP, set_record_period, AT(record_period_ns)},
    {"--capture", RUNNING, set_text, AT(capture)},
    {"--control", RUNNING, set_text, AT(control)},
    {"--web", RUNNING, set_text, AT(web)},
    {"--web-token", RUNNING, set_text, AT(web_token)},
    {"--virtual", JUDGING, set_flag, AT(virtual_time)},
    {"--veth", JUDGING, set_flag, AT(veth)},
    {"--time-limit", JUDGING, set_time, AT(duration_ns)},
    {"--budget", JUDGING, set_budget, AT(budget_ns)},
    {"--retries", JUDGING, set_retries, AT(retries)},
    {"--fail-on-findings", JUDGING, set_flag, AT(fail_on_findings)},
    {"--junit", FOR_TEST, set_text, AT(junit)},
    {"--json", JUDGING, set_text, AT(json)},
    {"--html", FOR_TEST, set_text, AT(html)},
    {"--shard", FOR_TEST, set_shard, AT(shard)},
    {"--filter", FOR_TEST, set_text, AT(filter)},
    {"--tag", FOR_TEST, add_word, AT(tags)},
    {"--skip-tag", FOR_TEST, add_word, AT(skipped_tags)},
    {"--verbose", JUDGING, set_flag, AT(verbose)},
    {"--vary", FOR_SWEEP, set_text, AT(sweep.vary)},
    {"--resolution", FOR_SWEEP, set_text, AT(sweep.resolution)},
    {"--points", FOR_SWEEP, set_text, AT(sweep.points)},
    {"--repeat", FOR_SWEEP, set_text, AT(sweep.repeat)},
    {"--random", FOR_SWEEP, set_text, AT(sweep.random)},
    {"--kinds", FOR_SWEEP, set_text, AT(sweep.kinds)},
    {"--skip-kinds", FOR_SWEEP, set_text, AT(sweep.skip_kinds)},
    {"--faults", FOR_SWEEP, set_text, AT(sweep.faults)},
    {"--longest", FOR_SWEEP, set_text, AT(sweep.longest)},
    {"--settle", FOR_SWEEP, set_text, AT(sweep.settle)},
    {"--output", FOR_SWEEP, set_text, AT(sweep.output)},
    {"--force", FOR_SWEEP, set_flag, AT(sweep.force)},
};

/* Only whole names count: an abbreviation could stop working when an option is added. */
static const struct option *identify(const char *word, enum option_command user,
                                     struct problem *problem)
{
    char name[64];
    struct suggestion suggestion = {.typed = name};

    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    for (const struct option *option = known; option < known + COUNT_OF(known); option++) {
        if (option->users & user) {
            if (strcmp(option->name, name) == 0) {
                return option;
            }
            suggestion_offer(&suggestion, option->name);
        }
    }
    if (*word != '-') {
        fail_usage(problem, "unexpected '%s'; a value with a space needs quotes", word);
    } else {
        fail_usage(problem, "unknown option '%s'; did you mean '%s'?", name, suggestion.nearest);
    }
    return NULL;
}

static bool make_room(struct options *options, size_t count)
{
    struct word_list *const lists[] = {&options->files, &options->devices, &options->tags,
                                       &options->skipped_tags};
    const char **room = calloc(COUNT_OF(lists) * count, sizeof *room);

    for (size_t i = 0; i < COUNT_OF(lists) && room; i++) {
        lists[i]->list = room + i * count;
    }
    return room != NULL;
}

bool options_parse(struct options *options, enum option_command user, int count, char **words,
                   struct problem *problem)
{
    *options = (struct options){.duration_ns = TIME_NEVER,
                                .record_period_ns = NS_PER_MS,
                                .shard = 1,
                                .shard_count = 1,
                                .retries = user == FOR_SWEEP ? USUAL_SWEEP_RETRIES : 0};
    if (!make_room(options, (size_t)count)) {
        return fail_bench(problem, "out of memory");
    }
    for (int i = 1; i < count; i++) {
        const char *equals = strchr(words[i], '=');
        const char *value = equals ? equals + 1 : NULL;

        if (strcmp(words[i], "--") == 0 && user & JUDGING) {
            options->master = i + 1 < count ? words + i + 1 : NULL;
            break;
        }
        if (*words[i] != '-' && (options->files.count == 0 || user & (FOR_TEST | FOR_CHECK))) {
            options->devices_before_file = options->devices.count;
            options->files.list[options->files.count++] = words[i];
            continue;
        }

        const struct option *option = identify(words[i], user, problem);

        if (!option) {
            return false;
        }

        const bool is_flag = option->apply == set_flag;

        if (!value && !is_flag && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0) {
            value = words[++i];
        }
        if (is_flag != !value) {
            return fail_usage(problem, "%s %s; see 'encsim %s --help'", option->name,
                              value ? "takes no value" : "needs a value", words[0]);
        }
        if (!option->apply(
                &(struct given){options, (char *)options + option->offset, value, problem})) {
            return fail_within(problem, "%s %s", option->name, value);
        }
    }
    return true;
}

void options_release(struct options *options)
{
    free(options->files.list);
}
