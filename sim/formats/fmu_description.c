#include "sim/formats/fmu_description.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/xml_stream.h"

#define DESCRIPTION "modelDescription.xml"
#define MAX_DESCRIPTION_SIZE (128 << 20)

#ifdef __aarch64__
#define FMI3_PLATFORM "aarch64-linux"
#else
#define FMI3_PLATFORM "x86_64-linux"
#endif

enum {
    MAX_VARIABLES = 500000,
    MAX_DEFINITIONS = 20000
};

const struct fmi_type_info fmi_types[FMI_UNSUPPORTED] = {{"Float64", -DBL_MAX, DBL_MAX},
                                                         {"Float32", -FLT_MAX, FLT_MAX},
                                                         {"Int8", INT8_MIN, INT8_MAX},
                                                         {"UInt8", 0, UINT8_MAX},
                                                         {"Int16", INT16_MIN, INT16_MAX},
                                                         {"UInt16", 0, UINT16_MAX},
                                                         {"Int32", INT32_MIN, INT32_MAX},
                                                         {"UInt32", 0, UINT32_MAX},
                                                         {"Int64", INT64_MIN, INT64_MAX},
                                                         {"UInt64", 0, UINT64_MAX},
                                                         {"Boolean", 0, 1},
                                                         {"String", 0, 0}};

struct reader {
    struct xml_stream stream;
    struct fmu_description *description;
    size_t capacity;
    json_t *type_units;                     /* by the name of a declared type */
    char definition[XML_STREAM_VALUE_SIZE]; /* the name of the open unit or type */
    bool has_co_simulation;
};

static bool attribute_is(struct reader *in, const char *name, const char *word)
{
    const char *text = xml_stream_attribute(&in->stream, name);

    return text && strcmp(text, word) == 0;
}

/* A missing attribute is an error. */
static void copy_attribute(struct reader *in, const char *name, char *text, size_t size)
{
    const char *value = xml_stream_attribute(&in->stream, name);

    if (!value || strlen(value) >= size) {
        xml_stream_fail(&in->stream, "<%s> needs a '%s' of at most %zu bytes",
                        in->stream.path[in->stream.depth], name, size - 1);
    }
    snprintf(text, size, "%s", value ? value : "");
}

static double positive_attribute(struct reader *in, const char *name)
{
    const double value = xml_stream_number(&in->stream, name, 0);

    return isfinite(value) && value > 0 ? value : 0;
}

static void read_root(struct reader *in)
{
    struct fmu_identity *identity = &in->description->identity;
    char version[32];

    if (strcmp(in->stream.path[0], "fmiModelDescription") != 0) {
        xml_stream_fail(&in->stream, "its root element is not <fmiModelDescription>");
    }
    copy_attribute(in, "fmiVersion", version, sizeof version);
    identity->version = (int)clamp_i64(strtol(version, NULL, 10), 0, INT8_MAX);
    if (identity->version != 2 && identity->version != 3) {
        xml_stream_fail(&in->stream, "it has FMI %s; export the model with FMI 2 or 3", version);
    }
    copy_attribute(in, identity->version == 2 ? "guid" : "instantiationToken", identity->token,
                   sizeof identity->token);
}

static void read_section(struct reader *in, const char *name)
{
    struct fmu_description *description = in->description;

    if (strcmp(name, "CoSimulation") == 0) {
        in->has_co_simulation = true;
        copy_attribute(in, "modelIdentifier", description->identity.name,
                       sizeof description->identity.name);
        description->internal_step_s = positive_attribute(in, "fixedInternalStepSize");
    } else if (strcmp(name, "DefaultExperiment") == 0) {
        const double start_s = xml_stream_number(&in->stream, "startTime", 0);

        description->start_s = isfinite(start_s) ? start_s : 0;
        description->step_s = positive_attribute(in, "stepSize");
        description->tolerance = positive_attribute(in, "tolerance");
    }
}

static void define(struct reader *in, json_t *definitions, json_t *value)
{
    json_object_set_new(definitions, in->definition, value);
    if (json_object_size(definitions) > MAX_DEFINITIONS) {
        xml_stream_fail(&in->stream, "it may define at most %d units and as many types",
                        MAX_DEFINITIONS);
    }
}

static void read_base_unit(struct reader *in)
{
    static const char *const bases[] = {"kg", "m", "s", "rad", "A", "K", "mol", "cd"};
    static const struct {
        enum dimension dimension;
        const char *si_unit;
        double exponents[COUNT_OF(bases)];
    } known[] = {{DIMENSION_ANGLE, "rad", {0, 0, 0, 1}},
                 {DIMENSION_SPEED, "rad/s", {0, 0, -1, 1}},
                 {DIMENSION_TORQUE, "Nm", {1, 2, -2}}};

    for (size_t i = 0; i < COUNT_OF(known); i++) {
        bool matches = xml_stream_number(&in->stream, "offset", 0) == 0;

        for (size_t base = 0; base < COUNT_OF(bases); base++) {
            matches &= xml_stream_number(&in->stream, bases[base], 0) == known[i].exponents[base];
        }
        if (matches) {
            const double factor = xml_stream_number(&in->stream, "factor", 1);
            const double size = factor * (double)unit_size(known[i].si_unit, known[i].dimension);

            define(in, in->description->units,
                   json_pack("[ifb]", known[i].dimension, size, factor != 1));
        }
    }
}

/* FMI 2 has a definition's details one element deeper than FMI 3. */
static void read_definition(struct reader *in, bool is_unit)
{
    struct xml_stream *stream = &in->stream;

    if (stream->depth == 2) {
        copy_attribute(in, "name", in->definition, sizeof in->definition);
    }
    if (is_unit && strcmp(stream->path[stream->depth], "BaseUnit") == 0) {
        read_base_unit(in);
    } else if (!is_unit && xml_stream_attribute(stream, "unit")) {
        define(in, in->type_units, json_string(xml_stream_attribute(stream, "unit")));
    }
}

static char *copy_text(struct reader *in, const char *text)
{
    char *copy = text && *text ? strdup(text) : NULL;

    if (text && *text && !copy) {
        xml_stream_fail(&in->stream, "out of memory");
    }
    return copy;
}

/* With its name alone. NULL on failure. */
static struct fmu_variable *add_variable(struct reader *in)
{
    struct fmu_description *description = in->description;

    if (description->count == in->capacity) {
        const size_t capacity = min_size(2 * in->capacity + 64, MAX_VARIABLES);
        struct fmu_variable *grown = capacity > in->capacity
                                         ? realloc(description->variables, capacity * sizeof *grown)
                                         : NULL;

        if (!grown) {
            xml_stream_fail(&in->stream, "it may have at most %d variables", MAX_VARIABLES);
            return NULL;
        }
        description->variables = grown;
        in->capacity = capacity;
    }

    char *name = copy_text(in, xml_stream_attribute(&in->stream, "name"));

    if (!name) {
        xml_stream_fail(&in->stream, "a variable needs a 'name'");
        return NULL;
    }
    description->variables[description->count] =
        (struct fmu_variable){.name = name, .type = FMI_UNSUPPORTED, .role = FMU_RESULT};
    return &description->variables[description->count++];
}

static enum fmi_type type_named(const char *name, int version)
{
    enum fmi_type type = FMI_FLOAT64;

    if (strcmp(name, "Enumeration") == 0) {
        return version == 2 ? FMI_INT32 : FMI_INT64;
    }
    if (version == 2) {
        name = strcmp(name, "Real") == 0      ? "Float64"
               : strcmp(name, "Integer") == 0 ? "Int32"
                                              : name;
    }
    while (type < FMI_UNSUPPORTED && strcmp(fmi_types[type].name, name) != 0) {
        type++;
    }
    return type;
}

static void read_type(struct reader *in, struct fmu_variable *variable, enum fmi_type type)
{
    struct xml_stream *stream = &in->stream;
    const char *declared = xml_stream_attribute(stream, "declaredType");
    const char *type_unit =
        declared ? json_string_value(json_object_get(in->type_units, declared)) : NULL;
    const char *unit = xml_stream_attribute(stream, "unit");

    free(variable->unit);
    variable->unit = copy_text(in, unit ? unit : type_unit);
    variable->type = type;
    variable->min = xml_stream_number(stream, "min", -INFINITY);
    variable->max = xml_stream_number(stream, "max", INFINITY);

    /* The start of an array is a list. */
    const char *start = xml_stream_attribute(stream, "start");

    variable->start = !start ? 0 : strcmp(start, "true") == 0 ? 1 : strtod(start, NULL);
}

static enum fmu_role role_of(struct reader *in)
{
    if (attribute_is(in, "causality", "input")) {
        return FMU_INPUT;
    }
    if (attribute_is(in, "variability", "constant") ||
        attribute_is(in, "causality", "structuralParameter")) {
        return FMU_RESULT;
    }
    return attribute_is(in, "causality", "parameter") || attribute_is(in, "initial", "exact") ||
                   attribute_is(in, "initial", "approx")
               ? FMU_PARAMETER
               : FMU_RESULT;
}

static void read_variable(struct reader *in)
{
    struct fmu_variable *variable = add_variable(in);
    const double reference = xml_stream_number(&in->stream, "valueReference", -1);

    if (!variable) {
        return;
    }
    if (!(reference >= 0 && reference <= UINT32_MAX) || reference != floor(reference)) {
        xml_stream_fail(&in->stream, "'%.200s' needs a 'valueReference' of 32 bits",
                        variable->name);
        return;
    }
    variable->reference = (uint32_t)reference;
    variable->role = role_of(in);
    variable->is_output = attribute_is(in, "causality", "output");
    if (in->description->identity.version == 3) {
        read_type(in, variable, type_named(in->stream.path[2], 3));
    }
}

static void read_within_variable(struct reader *in, const char *element)
{
    struct fmu_description *description = in->description;
    const size_t last = description->count - 1;

    if (description->identity.version == 2 && type_named(element, 2) != FMI_UNSUPPORTED) {
        read_type(in, &description->variables[last], type_named(element, 2));
    } else if (strcmp(element, "Dimension") == 0) {
        description->variables[last].type = FMI_UNSUPPORTED;
    } else if (strcmp(element, "Alias") == 0 && add_variable(in)) {
        struct fmu_variable *alias = &description->variables[last + 1];
        char *name = alias->name;

        *alias = description->variables[last];
        alias->name = name;
        alias->unit = copy_text(in, alias->unit);
    }
}

static void read_element(struct xml_stream *stream)
{
    struct reader *in = (struct reader *)stream;
    const char *section = stream->path[min_size(stream->depth, 1)];
    const bool in_variables = strcmp(section, "ModelVariables") == 0;
    const bool in_units = strcmp(section, "UnitDefinitions") == 0;

    if (stream->depth == 0) {
        read_root(in);
    } else if (stream->depth == 1) {
        read_section(in, section);
    } else if (stream->depth == 2 && in_variables) {
        read_variable(in);
    } else if (stream->depth == 3 && in_variables) {
        read_within_variable(in, stream->path[3]);
    } else if (stream->depth <= 3 && (in_units || strcmp(section, "TypeDefinitions") == 0)) {
        read_definition(in, in_units);
    }
}

static bool feed(void *stream, const char *bytes, size_t size, struct problem *problem)
{
    (void)problem;
    return xml_stream_feed(stream, bytes, size);
}

static bool find_library(struct fmu_identity *identity, const struct fmu_archive *archive,
                         struct problem *problem)
{
    static const char folder[] = "binaries/";
    char name[FMU_NAME_SIZE];
    char others[256] = "";

    snprintf(identity->library, sizeof identity->library, "%s%s/%s.so", folder,
             identity->version == 2 ? "linux64" : FMI3_PLATFORM, identity->name);
    if (fmu_archive_find(archive, identity->library) < archive->count) {
        return true;
    }
    for (size_t entry = 0; entry < archive->count; entry++) {
        if (strncmp(fmu_archive_name(archive, entry, name), folder, strlen(folder)) == 0 &&
            strchr(name, '.')) {
            snprintf(others + strlen(others), sizeof others - strlen(others), "%s%s",
                     *others ? ", " : "only ", name);
        }
    }
    return fail_usage(problem,
                      "it has no Linux binary for this machine (%.300s), but %s; export the model "
                      "for 64-bit Linux",
                      identity->library, *others ? others : "no binary at all");
}

bool fmu_description_read(struct fmu_description *description, const struct fmu_archive *archive,
                          struct problem *problem)
{
    const size_t entry = fmu_archive_find(archive, DESCRIPTION);

    *description = (struct fmu_description){.units = json_object()};
    if (entry == archive->count) {
        return fail_usage(problem, "it has no " DESCRIPTION " at its top, outside any folder");
    }

    struct reader in = {
        .stream = {DESCRIPTION, MAX_DESCRIPTION_SIZE, read_element, .problem = problem},
        .description = description,
        .type_units = json_object()};
    const bool is_read = fmu_archive_read(archive, entry, feed, &in.stream, problem);
    const bool ok = xml_stream_end(&in.stream, is_read);

    json_decref(in.type_units);
    if (ok && !in.has_co_simulation) {
        return fail_usage(problem, "it has no solver; export the model for co-simulation, not only "
                                   "for model exchange");
    }
    return ok && find_library(&description->identity, archive, problem);
}

void fmu_description_release(struct fmu_description *description)
{
    for (size_t i = 0; i < description->count; i++) {
        free(description->variables[i].name);
        free(description->variables[i].unit);
    }
    free(description->variables);
    json_decref(description->units);
    *description = (struct fmu_description){0};
}

const struct fmu_variable *fmu_find_variable(const struct fmu_description *description,
                                             const char *name)
{
    for (size_t i = 0; i < description->count; i++) {
        if (strcmp(description->variables[i].name, name) == 0) {
            return &description->variables[i];
        }
    }
    return NULL;
}

long double fmu_unit_size(const struct fmu_description *description,
                          const struct fmu_variable *variable, enum dimension dimension)
{
    char name[64];

    if (!variable->unit) {
        return 0;
    }
    snprintf(name, sizeof name, "%s", variable->unit);
    for (char *dot = name; (dot = strchr(dot, '.'));) { /* Modelica writes N.m */
        *dot = ' ';
    }

    const long double named = unit_size(name, dimension);
    const json_t *definition = json_object_get(description->units, variable->unit);

    if (!definition || json_integer_value(json_array_get(definition, 0)) != dimension) {
        return named;
    }

    /* A name is exact, and some tools leave the factor out. But our names ignore letter case, so
     * only the factor tells MN.m from mN.m. */
    const long double defined = json_real_value(json_array_get(definition, 1));
    const bool has_factor = json_is_true(json_array_get(definition, 2));

    return named == 0 || (has_factor && fabsl(defined / named - 1) > 0.01L) ? defined : named;
}
