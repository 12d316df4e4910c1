/* What an FMU's modelDescription.xml says, for co-simulation with FMI 2 and FMI 3. */
#pragma once

#include <jansson.h>

#include "sim/formats/fmu_archive.h"
#include "sim/util/text/quantity.h"

/* With the names of FMI 3. */
enum fmi_type {
    FMI_FLOAT64,
    FMI_FLOAT32,
    FMI_INT8,
    FMI_UINT8,
    FMI_INT16,
    FMI_UINT16,
    FMI_INT32,
    FMI_UINT32,
    FMI_INT64,
    FMI_UINT64,
    FMI_BOOLEAN,
    FMI_STRING,
    FMI_UNSUPPORTED /* an array, a clock or binary data */
};

struct fmi_type_info {
    const char *name;
    long double min, max;
};

extern const struct fmi_type_info fmi_types[FMI_UNSUPPORTED];

static inline bool fmi_type_is_whole(enum fmi_type type)
{
    return type >= FMI_INT8 && type <= FMI_BOOLEAN;
}

enum fmu_role {
    FMU_INPUT,
    FMU_PARAMETER, /* also a variable whose start value can be set */
    FMU_RESULT
};

struct fmu_variable {
    char *name;
    char *unit; /* NULL if it has none */
    uint32_t reference;
    enum fmi_type type;
    enum fmu_role role;
    bool is_output;
    double start, min, max;
};

/* Enough to load the model's library and create an instance. */
struct fmu_identity {
    int version; /* 2 or 3 */
    char name[256], token[512];
    char library[FMU_NAME_SIZE]; /* its path in the archive */
};

struct fmu_description {
    struct fmu_identity identity;
    double start_s;
    double tolerance, step_s, internal_step_s; /* 0 if not given */
    size_t count;
    struct fmu_variable *variables;
    json_t *units; /* angles, speeds and torques by name: [dimension, size, has a factor] */
};

/* Also checks that the archive has the library for this machine. Release it in either case. A
 * problem's text does not name the archive. */
bool fmu_description_read(struct fmu_description *description, const struct fmu_archive *archive,
                          struct problem *problem);
void fmu_description_release(struct fmu_description *description);

/* NULL if there is none. Letter case counts. */
const struct fmu_variable *fmu_find_variable(const struct fmu_description *description,
                                             const char *name);

/* Like unit_size, for the variable's unit. */
long double fmu_unit_size(const struct fmu_description *description,
                          const struct fmu_variable *variable, enum dimension dimension);
