/* The fuzz targets. Each takes any bytes, and aborts if encsim misbehaves. */
#pragma once

#include "tests/unit/support/random_numbers.h"
#include "tests/unit/support/rig.h"

struct fuzz_target {
    const char *name;
    void (*run)(struct dice *input);
    size_t max_size;
    unsigned short_runs;    /* of the seeded pass */
    bool reads_choices;     /* any bytes mean something to it */
    const char *more_seeds; /* in tests/data, beside those in seeds/NAME */
};

/* Ends with a target without a name. */
extern const struct fuzz_target fuzz_targets[];

/* Ends the program if there is none. */
const struct fuzz_target *fuzz_find(const char *name);

/* Runs one input, confined to the working folder. */
void fuzz_run(const struct fuzz_target *target, const uint8_t *bytes, size_t size);

void fuzz_write_file(const char *path, const void *bytes, size_t size);

/* A refusal has its reason, and an exit status that is a failure. */
void fuzz_check_refusal(const struct problem *problem);

void fuzz_ethercat(struct dice *input);
void fuzz_mailbox(struct dice *input);
void fuzz_can(struct dice *input);
void fuzz_slcan(struct dice *input);
void fuzz_socketcand(struct dice *input);
void fuzz_scenario(struct dice *input);
void fuzz_control(struct dice *input);
void fuzz_trace(struct dice *input);
void fuzz_capture(struct dice *input);
void fuzz_gzip(struct dice *input);
void fuzz_http(struct dice *input);
void fuzz_state(struct dice *input);
void fuzz_esi(struct dice *input);
void fuzz_generic_esi(struct dice *input);
void fuzz_eni(struct dice *input);
void fuzz_eds(struct dice *input);
void fuzz_fmu(struct dice *input);
void fuzz_fmu_description(struct dice *input);
void fuzz_ads(struct dice *input);
