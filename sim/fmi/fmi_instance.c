#include "sim/fmi/fmi_instance.h"

#include <ctype.h>
#include <dlfcn.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum fmi_status {
    FMI_OK,
    FMI_WARNING,
    FMI_DISCARD,
    FMI_ERROR,
    FMI_FATAL
};

enum {
    FMI2_CO_SIMULATION = 1,
    FMI2_IS_TERMINATED = 3
};

struct fmi2_callbacks {
    void (*log)(void *context, const char *instance, int status, const char *category,
                const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *context, int status);
    void *context;
};

/* The standard's functions. FMI 2 has an int where FMI 3 has a bool. */
typedef int (*plain_call)(void *model);
typedef void (*free_call)(void *model);
typedef void *(*fmi2_instantiate)(const char *name, int kind, const char *token,
                                  const char *resources_uri, const struct fmi2_callbacks *callbacks,
                                  int is_visible, int logs);
typedef int (*fmi2_setup_experiment)(void *model, int has_tolerance, double tolerance,
                                     double start_s, int has_stop, double stop_s);
typedef int (*fmi2_access)(void *model, const uint32_t *references, size_t count, void *values);
typedef int (*fmi2_do_step)(void *model, double time_s, double step_s, int never_goes_back);
typedef int (*fmi2_get_status)(void *model, int question, int *answer);
typedef void (*fmi3_log)(void *context, int status, const char *category, const char *text);
typedef void *(*fmi3_instantiate)(const char *name, const char *token, const char *resources_path,
                                  bool is_visible, bool logs, bool uses_events,
                                  bool may_return_early, const uint32_t *intermediate_references,
                                  size_t intermediate_count, void *context, fmi3_log log,
                                  fmi_function intermediate_update);
typedef int (*fmi3_initialise)(void *model, bool has_tolerance, double tolerance, double start_s,
                               bool has_stop, double stop_s);
typedef int (*fmi3_access)(void *model, const uint32_t *references, size_t count, void *values,
                           size_t value_count);
typedef int (*fmi3_do_step)(void *model, double time_s, double step_s, bool never_goes_back,
                            bool *has_event, bool *terminates, bool *returned_early,
                            double *reached_s);

/* A value of any enum fmi_type. All whole numbers start with their low byte. */
union fmi_value {
    double wide;
    float narrow;
    uint64_t bits;
    const char *text;
};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "union fmi_value needs this");

__attribute__((format(printf, 5, 6))) static void log_of_fmi2(void *context, const char *instance,
                                                              int status, const char *category,
                                                              const char *format, ...)
{
    va_list arguments;

    (void)context, (void)instance, (void)status, (void)category;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
}

static void log_of_fmi3(void *context, int status, const char *category, const char *text)
{
    (void)context, (void)status, (void)category;
    puts(text);
}

static bool is_fmi2(const struct fmi_instance *instance)
{
    return instance->setup->identity.version == 2;
}

/* The name is "fmi2" or "fmi3" and these two parts. NULL on failure. */
static fmi_function find_function(const struct fmi_instance *instance, const char *verb,
                                  const char *object)
{
    char name[64];
    fmi_function function = NULL;

    snprintf(name, sizeof name, "fmi%d%s%s", instance->setup->identity.version, verb, object);

    void *address = dlsym(instance->library, name);

    if (!address) {
        fail_bench(instance->problem, "its library has no function %s", name);
    }
    memcpy(&function, &address, sizeof function);
    return function;
}

static fmi_function find_accessor(const struct fmi_instance *instance, const char *verb,
                                  enum fmi_type type)
{
    const bool is_renamed = is_fmi2(instance) && (type == FMI_FLOAT64 || type == FMI_INT32);

    return find_function(instance, verb,
                         !is_renamed           ? fmi_types[type].name
                         : type == FMI_FLOAT64 ? "Real"
                                               : "Integer");
}

static double model_time_s(const struct fmi_instance *instance)
{
    return instance->setup->start_s + (double)instance->steps * instance->setup->step_s;
}

static bool succeeded(const struct fmi_instance *instance, int status, const char *action,
                      const char *name)
{
    return status == FMI_OK || status == FMI_WARNING ||
           fail_bench(instance->problem, "%s%s has returned '%s' at the model's time %.9g s",
                      action, name,
                      status == FMI_DISCARD ? "discard"
                      : status == FMI_FATAL ? "fatal"
                                            : "error",
                      model_time_s(instance));
}

static bool call(const struct fmi_instance *instance, const char *name)
{
    const plain_call function = (plain_call)find_function(instance, name, "");

    return function && succeeded(instance, function(instance->model), name, "");
}

static int access_value(const struct fmi_instance *instance, fmi_function function,
                        const struct fmu_signal *signal, union fmi_value *value)
{
    return is_fmi2(instance)
               ? ((fmi2_access)function)(instance->model, &signal->reference, 1, value)
               : ((fmi3_access)function)(instance->model, &signal->reference, 1, value, 1);
}

static bool set_value(struct fmi_instance *instance, const struct fmu_signal *signal,
                      long double number, const char *text)
{
    const enum fmi_type type = signal->type;
    const long double limited = fminl(fmaxl(number, fmi_types[type].min), fmi_types[type].max);
    fmi_function *setter = &instance->setters[type];
    union fmi_value value = {.text = text};

    if (type == FMI_FLOAT64) {
        value.wide = (double)limited;
    } else if (type == FMI_FLOAT32) {
        value.narrow = (float)limited;
    } else if (type == FMI_BOOLEAN) {
        value.bits = number != 0;
    } else if (type != FMI_STRING) {
        value.bits = (uint64_t)(wide_int)roundl(limited);
    }
    *setter = *setter ? *setter : find_accessor(instance, "Set", type);
    return *setter && succeeded(instance, access_value(instance, *setter, signal, &value),
                                "setting ", signal->name);
}

bool fmi_instance_output(struct fmi_instance *instance, double *output)
{
    const struct fmu_signal *signal = &instance->setup->output;
    const struct fmi_type_info *type = &fmi_types[signal->type];
    union fmi_value value = {.bits = 0};
    const int status = access_value(instance, instance->getter, signal, &value);

    if (fmi_type_is_whole(signal->type)) {
        const long double number = (long double)value.bits;

        *output = (double)(number > type->max ? number + 2 * type->min : number);
    } else {
        *output = signal->type == FMI_FLOAT32 ? value.narrow : value.wide;
    }
    return succeeded(instance, status, "reading ", signal->name);
}

static bool apply_settings(struct fmi_instance *instance, bool inputs)
{
    const struct fmu_setup *setup = instance->setup;
    bool ok = true;

    for (size_t i = 0; ok && i < setup->setting_count; i++) {
        const struct fmu_setting *setting = &setup->settings[i];

        ok = setting->is_input != inputs ||
             set_value(instance, &setting->signal, setting->number, setting->text);
    }
    return ok;
}

/* A model may keep the pointers that it is given, so these are static. */
static void *instantiate(const struct fmi_instance *instance, fmi_function function,
                         const char *folder)
{
    static const struct fmi2_callbacks callbacks = {log_of_fmi2, calloc, free, NULL, NULL};
    static char resources[4 * PATH_MAX];
    const struct fmu_identity *identity = &instance->setup->identity;

    if (!is_fmi2(instance)) {
        snprintf(resources, sizeof resources, "%s/resources/", folder);
        return ((fmi3_instantiate)function)(identity->name, identity->token, resources, false,
                                            false, false, false, NULL, 0, NULL, log_of_fmi3, NULL);
    }

    char *end = stpcpy(resources, "file://");

    for (const unsigned char *at = (const unsigned char *)folder; *at; at++) {
        end += sprintf(end, isalnum(*at) || strchr("/-._", *at) ? "%c" : "%%%02X", *at);
    }
    snprintf(end, (size_t)(resources + sizeof resources - end), "/resources");
    return ((fmi2_instantiate)function)(identity->name, FMI2_CO_SIMULATION, identity->token,
                                        resources, &callbacks, false, false);
}

static bool enter_initialisation(const struct fmi_instance *instance)
{
    const struct fmu_setup *setup = instance->setup;
    const char *name = is_fmi2(instance) ? "SetupExperiment" : "EnterInitializationMode";
    const fmi_function function = find_function(instance, name, "");

    if (!function) {
        return false;
    }

    const bool has_tolerance = setup->tolerance > 0;
    const int status =
        is_fmi2(instance)
            ? ((fmi2_setup_experiment)function)(instance->model, has_tolerance, setup->tolerance,
                                                setup->start_s, false, 0)
            : ((fmi3_initialise)function)(instance->model, has_tolerance, setup->tolerance,
                                          setup->start_s, false, 0);

    return succeeded(instance, status, name, "") &&
           (!is_fmi2(instance) || call(instance, "EnterInitializationMode"));
}

bool fmi_instance_start(struct fmi_instance *instance, const struct fmu_setup *setup,
                        const char *folder, struct problem *problem)
{
    char path[PATH_MAX + FMU_NAME_SIZE];

    snprintf(path, sizeof path, "%s/%s", folder, setup->identity.library);
    *instance = (struct fmi_instance){setup, problem, .library = dlopen(path, RTLD_LAZY)};
    if (!instance->library) {
        const char *reason = dlerror();
        const size_t length = strlen(folder);

        return fail_bench(problem, "cannot load its library: %s",
                          reason + (strncmp(reason, folder, length) == 0 ? length + 1 : 0));
    }

    const fmi_function create =
        find_function(instance, "Instantiate", is_fmi2(instance) ? "" : "CoSimulation");

    instance->do_step = create ? find_function(instance, "DoStep", "") : NULL;
    instance->getter =
        instance->do_step ? find_accessor(instance, "Get", setup->output.type) : NULL;
    if (!instance->getter) {
        return false;
    }
    instance->model = instantiate(instance, create, folder);
    if (!instance->model) {
        return fail_bench(problem, "it has refused to create an instance");
    }
    return apply_settings(instance, false) && enter_initialisation(instance) &&
           apply_settings(instance, true) && call(instance, "ExitInitializationMode");
}

static bool has_terminated_in_fmi2(const struct fmi_instance *instance)
{
    const fmi2_get_status ask = (fmi2_get_status)find_function(instance, "GetBooleanStatus", "");
    int answer = false;

    return ask && ask(instance->model, FMI2_IS_TERMINATED, &answer) == FMI_OK && answer;
}

static bool do_step(struct fmi_instance *instance)
{
    const double time_s = model_time_s(instance);
    const double step_s = instance->setup->step_s;
    double reached_s = 0;
    bool has_event = false;
    bool terminates = false;
    bool returned_early = false;
    const int status =
        is_fmi2(instance)
            ? ((fmi2_do_step)instance->do_step)(instance->model, time_s, step_s, true)
            : ((fmi3_do_step)instance->do_step)(instance->model, time_s, step_s, true, &has_event,
                                                &terminates, &returned_early, &reached_s);

    if (is_fmi2(instance) ? status == FMI_DISCARD && has_terminated_in_fmi2(instance)
                          : status <= FMI_DISCARD && terminates) {
        return fail_bench(instance->problem,
                          "it has ended its simulation in the step from the model's time %.9g s",
                          time_s);
    }

    const bool ok = succeeded(instance, status, "DoStep", "");

    instance->steps++;
    return ok;
}

bool fmi_instance_advance(struct fmi_instance *instance, const double *inputs)
{
    const struct fmu_setup *setup = instance->setup;
    bool ok = true;

    for (size_t i = 0; ok && i < setup->input_count; i++) {
        ok = set_value(instance, &setup->inputs[i], inputs[i], NULL);
    }
    for (int64_t i = 0; ok && i < setup->steps_per_request; i++) {
        ok = do_step(instance);
    }
    return ok;
}

void fmi_instance_end(struct fmi_instance *instance)
{
    const free_call release = (free_call)find_function(instance, "FreeInstance", "");

    if (call(instance, "Terminate") && release) {
        release(instance->model);
    }
}
