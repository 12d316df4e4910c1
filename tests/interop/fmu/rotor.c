/* A rotor as an FMU, for FMI 2 and FMI 3: J w' = torque - load - b w. Each step is exact.
 * The variable `failure` makes it misbehave from the time `failure_time` on. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The value references. `echo` is `in` times j, plus the number in the resource `offset`. */
enum {
    PHI,
    W,
    TORQUE,
    INERTIA,
    FRICTION,
    LOAD,
    IN,
    ECHO,
    GAIN,
    FAILURE_TIME,
    FAILURE,
    RELEASE,
    VARIABLES
};

enum failure {
    NONE,
    CRASH,
    EXIT,
    HANG,
    SLOW,
    ERROR,
    NOT_A_NUMBER,
    TERMINATE
};

enum {
    STATUS_OK = 0,
    STATUS_DISCARD = 2,
    STATUS_ERROR = 3
};

static double values[VARIABLES] = {[INERTIA] = 1, [GAIN] = 1, [RELEASE] = 1};
static double offset, now_s;
static bool is_initialised;
static void (*log2_text)(void *, const char *, int, const char *, const char *, ...);
static void (*log3_text)(void *, int, const char *, const char *);

static void *create(const char *token, const char *folder)
{
    char path[8192];
    char text[64] = "";

    snprintf(path, sizeof path, "%soffset", folder);

    FILE *file = fopen(path, "r");

    if (file) {
        offset = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
        fclose(file);
    }
    return file && strcmp(token, "{rotor}") == 0 ? values : NULL;
}

static int misbehave(void)
{
    const enum failure failure =
        now_s >= values[FAILURE_TIME] ? (enum failure)values[FAILURE] : NONE;

    if (failure != NONE) {
        printf("the rope has snapped\n");
    }
    switch (failure) {
    case CRASH:
        abort();
    case EXIT:
        exit(7);
    case HANG:
        for (fork();;) {
            pause();
        }
    case SLOW:
        usleep(20000);
        return STATUS_OK;
    case ERROR:
        if (log2_text) {
            log2_text(NULL, "rotor", STATUS_ERROR, "error", "no solution after %d tries", 50);
        } else {
            log3_text(NULL, STATUS_ERROR, "error", "no solution after 50 tries");
        }
        return STATUS_ERROR;
    case NOT_A_NUMBER:
        values[PHI] = NAN;
        return STATUS_OK;
    default:
        return failure == TERMINATE ? STATUS_DISCARD : STATUS_OK;
    }
}

static int step(double time_s, double step_s)
{
    const double decay = values[FRICTION] / values[INERTIA];
    const double push = (values[TORQUE] - values[LOAD]) / values[INERTIA] - decay * values[W];
    const double gain_s = decay > 0 ? -expm1(-decay * step_s) / decay : step_s;
    const double travel_s2 = decay > 0 ? (step_s - gain_s) / decay : step_s * step_s / 2;

    if (!is_initialised || fabs(time_s - now_s) > 1e-9) {
        return STATUS_ERROR;
    }
    values[PHI] += values[RELEASE] * (values[W] * step_s + push * travel_s2);
    values[W] = values[RELEASE] * (values[W] + push * gain_s);
    now_s = time_s + step_s;
    return misbehave();
}

static int set(uint32_t reference, double value)
{
    const bool is_input = reference == TORQUE || reference == IN || reference == RELEASE;

    values[reference] = value;
    return is_input || !is_initialised ? STATUS_OK : STATUS_ERROR;
}

static double get(uint32_t reference)
{
    return reference == ECHO ? values[GAIN] * values[IN] + offset : values[reference];
}

static int start(void)
{
    is_initialised = true;
    return misbehave();
}

/* NOLINTBEGIN(misc-unused-parameters): the standard fixes these signatures. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

/* encsim passes one value at a time. FMI 3's count of values follows, and is not needed. */
#define SETTER(name, type)                                                                         \
    int name(void *model, const uint32_t *reference, size_t count, const type *value)              \
    {                                                                                              \
        return count == 1 ? set(*reference, *value) : STATUS_ERROR;                                \
    }
#define GETTER(name, type)                                                                         \
    int name(void *model, const uint32_t *reference, size_t count, type value[])                   \
    {                                                                                              \
        *value = (type)get(*reference);                                                            \
        return count == 1 ? STATUS_OK : STATUS_ERROR;                                              \
    }
#define PLAIN(name, result)                                                                        \
    int name(void *model)                                                                          \
    {                                                                                              \
        return result;                                                                             \
    }

SETTER(fmi2SetReal, double)
SETTER(fmi2SetInteger, int)
SETTER(fmi2SetBoolean, int)
SETTER(fmi3SetFloat64, double)
SETTER(fmi3SetFloat32, float)
SETTER(fmi3SetInt16, int16_t)
SETTER(fmi3SetInt32, int32_t)
SETTER(fmi3SetBoolean, bool)
GETTER(fmi2GetReal, double)
GETTER(fmi2GetInteger, int)
GETTER(fmi3GetFloat64, double)
GETTER(fmi3GetFloat32, float)
GETTER(fmi3GetInt16, int16_t)
PLAIN(fmi2EnterInitializationMode, STATUS_OK)
PLAIN(fmi2ExitInitializationMode, start())
PLAIN(fmi3ExitInitializationMode, start())
PLAIN(fmi2Terminate, STATUS_OK)
PLAIN(fmi3Terminate, STATUS_OK)

void fmi2FreeInstance(void *model)
{
}

void fmi3FreeInstance(void *model)
{
}

void *fmi2Instantiate(const char *name, int kind, const char *token, const char *uri,
                      const void *callbacks, int is_visible, int logs)
{
    char folder[4096] = "";
    size_t length = 0;

    memcpy(&log2_text, callbacks, sizeof log2_text);
    for (const char *at = uri + strlen("file://"); *at && *at != ' '; at += *at == '%' ? 3 : 1) {
        folder[length++] = *at == '%' ? (char)strtol((char[]){at[1], at[2], 0}, NULL, 16) : *at;
    }
    folder[length] = '/';
    return kind == 1 ? create(token, folder) : NULL;
}

void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *folder,
                                  bool is_visible, bool logs, bool uses_events, bool returns_early,
                                  const uint32_t *references, size_t count, void *context,
                                  void (*log_text)(void *, int, const char *, const char *))
{
    log3_text = log_text;
    return create(token, folder);
}

int fmi2SetupExperiment(void *model, int has_tolerance, double tolerance, double start_s)
{
    now_s = start_s;
    return STATUS_OK;
}

int fmi3EnterInitializationMode(void *model, bool has_tolerance, double tolerance, double start_s)
{
    now_s = start_s;
    return STATUS_OK;
}

int fmi2DoStep(void *model, double time_s, double step_s)
{
    return step(time_s, step_s);
}

int fmi2GetBooleanStatus(void *model, int question, int *is_terminated)
{
    *is_terminated = question == 3;
    return STATUS_OK;
}

int fmi3DoStep(void *model, double time_s, double step_s, bool never_goes_back, bool *has_event,
               bool *terminates)
{
    const int status = step(time_s, step_s);

    *terminates = status == STATUS_DISCARD;
    return *terminates ? STATUS_OK : status;
}

/* NOLINTEND(misc-unused-parameters) */
