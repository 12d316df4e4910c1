#include "sim/commands/sweep/fault_sequence.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/parse/fault_read.h"
#include "sim/services/scenario_writer.h"

enum {
    MAX_HITS = 50,
    TRIES_FOR_KEYS = 16,
    FEW_NUMBERS = 64
};

struct generator {
    uint64_t seed, draws;
};

/* From 0 to one less than `count`. */
static uint64_t draw_below(struct generator *rng, uint64_t count)
{
    return random_bits(rng->seed, rng->draws++) % count;
}

/* Each decade is as likely as another. */
static double draw_logarithmic(struct generator *rng, double low, double high)
{
    return low * pow(high / low, (random_uniform(rng->seed, rng->draws++) + 1) / 2);
}

static double keep_digits(double value, int digits)
{
    const double step = pow(10, floor(log10(value)) + 1 - digits);

    return round(value / step) * step;
}

/* The longer of two, because most masters tolerate a few milliseconds. */
static int64_t draw_time_ms(struct generator *rng, int64_t longest_ms)
{
    const double one = draw_logarithmic(rng, 1, (double)longest_ms);
    const double other = draw_logarithmic(rng, 1, (double)longest_ms);

    return min_i64(llround(keep_digits(fmax(one, other), 2)), longest_ms);
}

static void draw_number(struct generator *rng, const struct fault_key *key, char *text)
{
    const double span = key->max - key->min;

    if (span < FEW_NUMBERS) {
        snprintf(text, KEY_TEXT_SIZE, "%.0f",
                 key->min + (double)draw_below(rng, (uint64_t)span + 1));
    } else if (key->min < 0) {
        const double sign = draw_below(rng, 2) ? 1 : -1;

        snprintf(text, KEY_TEXT_SIZE, "%.0f", sign * draw_logarithmic(rng, 1, key->max));
    } else {
        snprintf(text, KEY_TEXT_SIZE, "0x%" PRIX64,
                 (uint64_t)(key->min + draw_logarithmic(rng, 1, span)));
    }
}

/* Around the default, and in its unit: a key's limits are far wider than what happens. */
static void draw_quantity(struct generator *rng, const struct fault_key *key, char *text)
{
    const char *model = key->default_text && *key->default_text ? key->default_text : "10 ms";
    char *unit = NULL;
    const double usual = fabs(strtod(model, &unit));
    const double sign = key->min < 0 && draw_below(rng, 3) == 0 ? -1 : 1;
    const double size = (usual > 0 ? usual : 1) * draw_logarithmic(rng, 0.1, 4);

    snprintf(text, KEY_TEXT_SIZE, "%g%s", sign * keep_digits(size, 1), unit);
}

static void draw_key(struct generator *rng, const struct fault_key *key, char *text)
{
    /* Those of CiA 301 and CiA 406 that a master is likely to ask for. */
    static const char *const objects[] = {"1000h", "1008h", "1018h", "6000h", "6001h",
                                          "6002h", "6003h", "6004h", "6503h", "6505h"};
    size_t choices = 1;

    if (key->not_random || (key->default_text && draw_below(rng, 2) == 0)) {
        *text = '\0';
    } else if (key->type == KEY_CHOICE) {
        while (key->choices[choices]) {
            choices++;
        }
        snprintf(text, KEY_TEXT_SIZE, "%s", key->choices[draw_below(rng, choices)]);
    } else if (key->type == KEY_OBJECT) {
        snprintf(text, KEY_TEXT_SIZE, "%s", objects[draw_below(rng, COUNT_OF(objects))]);
    } else if (key->type == KEY_NUMBER) {
        draw_number(rng, key, text);
    } else {
        draw_quantity(rng, key, text);
    }
}

bool timed_fault_is_valid(const struct timed_fault *fault)
{
    const struct fault_kind *kind = fault->kind;
    double values[FAULT_MAX_KEYS] = {0};
    struct problem ignored;

    for (size_t i = 0; i < fault_key_count(kind); i++) {
        const char *text = *fault->keys[i] ? fault->keys[i] : kind->keys[i].default_text;

        values[i] = NAN;
        if (!text || (*text && !fault_key_parse(&kind->keys[i], text, &values[i], &ignored))) {
            return false;
        }
    }
    return !kind->refusal || !kind->refusal(fault->device, values);
}

static void draw_keys(struct generator *rng, struct timed_fault *fault)
{
    for (int tries = 0; tries < TRIES_FOR_KEYS; tries++) {
        for (size_t i = 0; i < fault_key_count(fault->kind); i++) {
            draw_key(rng, &fault->kind->keys[i], fault->keys[i]);
        }
        if (timed_fault_is_valid(fault)) {
            return;
        }
    }
    memset(fault->keys, 0, sizeof fault->keys);
}

static struct timed_fault draw_fault(struct generator *rng, const struct fault_pool *pool)
{
    const struct fault_target *target = &pool->targets[draw_below(rng, pool->count)];
    const enum fault_mode mode = target->kind->mode;
    struct timed_fault fault = {.device = target->device, .kind = target->kind};

    if (draw_below(rng, 4) > 0) {
        fault.pause_ms = draw_time_ms(rng, pool->longest_ms);
    }
    if (mode != FAULT_ONE_SHOT) {
        fault.length_ms = draw_time_ms(rng, pool->longest_ms);
    }
    if (mode == FAULT_PER_EVENT && draw_below(rng, 3) == 0) {
        fault.count = llround(draw_logarithmic(rng, 1, MAX_HITS));
    }
    if (mode == FAULT_PER_EVENT && draw_below(rng, 4) == 0) {
        fault.percent = 10 * (1 + (int64_t)draw_below(rng, 9));
    }
    draw_keys(rng, &fault);
    return fault;
}

struct fault_sequence fault_sequence_draw(const struct fault_pool *pool, uint64_t seed,
                                          uint64_t number)
{
    struct generator rng = {random_bits(seed, number), 0};
    struct fault_sequence sequence = {.count = 1 + draw_below(&rng, (uint64_t)pool->max_faults)};

    for (size_t i = 0; i < sequence.count; i++) {
        sequence.faults[i] = draw_fault(&rng, pool);
    }
    return sequence;
}

static void write_sleep(int64_t time_ms, FILE *out)
{
    if (time_ms > 0) {
        fprintf(out, "- sleep: %" PRId64 " ms\n", time_ms);
    }
}

/* With a count it needs no end of its own, because the sequence is cleared. */
static void write_fault(const struct timed_fault *fault, FILE *out)
{
    struct scenario_line line;

    scenario_line_begin(&line, "fault", false);
    scenario_line_add(&line, "device", "%s", fault->device->name);
    scenario_line_add(&line, "kind", "%s", fault->kind->name);
    for (size_t i = 0; i < FAULT_MAX_KEYS; i++) {
        if (*fault->keys[i]) {
            scenario_line_add(&line, fault->kind->keys[i].name, "%s", fault->keys[i]);
        }
    }
    if (fault->percent > 0) {
        scenario_line_add(&line, "probability", "%" PRId64 " %%", fault->percent);
    }
    if (fault->count > 0) {
        scenario_line_add(&line, "count", "%" PRId64, fault->count);
    } else if (fault->length_ms > 0) {
        scenario_line_add(&line, "for", "%" PRId64 " ms", fault->length_ms);
    }
    scenario_line_write(&line, "- ", out);
}

int64_t fault_sequence_length_ms(const struct fault_sequence *sequence)
{
    int64_t begin_ms = 0;
    int64_t end_ms = 0;

    for (size_t i = 0; i < sequence->count; i++) {
        begin_ms += sequence->faults[i].pause_ms;
        end_ms = max_i64(end_ms, begin_ms + sequence->faults[i].length_ms);
    }
    return end_ms + sequence->rest_ms;
}

void fault_sequence_write(const struct fault_sequence *sequence, FILE *out)
{
    int64_t left_ms = fault_sequence_length_ms(sequence);

    for (const struct timed_fault *fault = sequence->faults;
         fault < sequence->faults + sequence->count; fault++) {
        write_sleep(fault->pause_ms, out);
        write_fault(fault, out);
        left_ms -= fault->pause_ms;
    }
    write_sleep(left_ms, out);
}
