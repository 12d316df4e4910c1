/* ENI files (EtherCAT network information), in which a PLC tool exports its project's line. */
#pragma once

#include "models/generic/description.h"
#include "sim/util/problem.h"

enum {
    ENI_MAX_SLAVES = 1024
};

struct eni_slave {
    struct slave_description *description;
    const char *label;       /* the user's name for it; one line, and never NULL */
    uint16_t address, alias; /* 0 if the file has none */
    size_t parent;           /* its place from 1; 0 for the first slave */
    enum ec_port parent_port;
    bool uses_clock;
};

/* The slaves in the order in which a frame meets them. */
struct eni {
    size_t count;
    struct eni_slave *slaves;
};

/* Leaves it empty on failure. */
bool eni_read(const char *path, struct eni *eni, struct problem *problem);
void eni_free(struct eni *eni);

/* An ENI file calls the ports A to D. */
static inline char eni_port_letter(unsigned port)
{
    return (char)('A' + port);
}
