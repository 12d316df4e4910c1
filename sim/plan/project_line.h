/* The EtherCAT line of a PLC project, from its ENI file. Each slave becomes a device. */
#pragma once

#include <stdio.h>

#include "sim/formats/eni.h"
#include "sim/formats/esi_search.h"
#include "sim/plan/plan.h"

enum {
    MAX_ESI_PLACES = 32
};

struct project_line {
    char *eni_path;
    size_t esi_count;
    char *esi_paths[MAX_ESI_PLACES];
    bool has_error; /* one of the files could not be read */
    struct eni eni;
    struct esi_match *matches; /* for each slave */
};

static inline bool plan_line_has_error(const struct plan *plan)
{
    return plan->line && plan->line->has_error;
}

/* Name the ESI files or folders first; the earlier ones are searched first. */
bool plan_add_esi(struct plan *plan, const char *path, struct problem *problem);

/* A plan has one line, so a second call does nothing. */
bool plan_read_eni(struct plan *plan, const char *path, struct problem *problem);

/* The slave at a place from 1, or NULL. */
const struct eni_slave *plan_find_slave(const struct plan *plan, int64_t place,
                                        struct problem *problem);

/* The model that a slave becomes unless the user names another. */
const struct model *model_for_slave(const struct eni_slave *slave);

/* For plan_complete: adds a device for each slave that has none, and puts them in the line's
 * order, before the devices of other buses. So slave N is device N - 1. */
bool plan_fill_line(struct plan *plan, struct problem *problem);

/* Of a complete plan with a line: the table, and a warning for what does not fit. */
void plan_print_line(const struct plan *plan, FILE *out);

/* Warns of each PDO and download of the slave that its encoder's model would refuse. */
void line_print_misfits(const struct planned_device *planned, const struct eni_slave *slave,
                        FILE *out);

void project_line_free(struct project_line *line);
