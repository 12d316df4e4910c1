/* GET /api/bench: what does not change during a run. */
#include "models/faults/kind.h"
#include "sim/services/web/server.h"

static json_t *describe_key(const struct fault_key *key)
{
    static const char *const types[] = {[KEY_TIME] = "time",
                                        [KEY_ANGLE] = "angle",
                                        [KEY_SPEED] = "speed",
                                        [KEY_RATIO] = "ratio",
                                        [KEY_TEMPERATURE] = "temperature",
                                        [KEY_VOLTAGE] = "voltage",
                                        [KEY_NUMBER] = "number",
                                        [KEY_OBJECT] = "object",
                                        [KEY_CHOICE] = "choice"};
    json_t *choices = key->choices ? json_array() : NULL;

    for (size_t i = 0; choices && key->choices[i]; i++) {
        json_array_append_new(choices, json_string(key->choices[i]));
    }
    return json_pack("{ss ss* sb ss* ss* so*}", "name", key->name, "type",
                     key->type < COUNT_OF(types) ? types[key->type] : NULL, "required",
                     !key->default_text, "default",
                     key->default_text && *key->default_text ? key->default_text : NULL, "meaning",
                     key->meaning, "choices", choices);
}

static json_t *describe_kind(const struct fault_kind *kind)
{
    static const char *const modes[] = {
        [FAULT_CONTINUOUS] = "lasts", [FAULT_PER_EVENT] = "strikes", [FAULT_ONE_SHOT] = "happens"};
    json_t *keys = json_array();

    for (size_t i = 0; i < fault_key_count(kind); i++) {
        json_array_append_new(keys, describe_key(&kind->keys[i]));
    }
    return json_pack("{ss ss ss ss* ss* so}", "kind", kind->name, "stage",
                     fault_stage_name(kind->stage), "nature", modes[kind->mode], "summary",
                     kind->summary, "occasion", kind->event_name, "keys", keys);
}

/* Devices share the descriptions of their kinds, as there may be thousands alike. */
struct kind_list {
    size_t count;
    const struct fault_kind *kinds[1024];
    json_t *descriptions;
};

static json_t *number_kinds(struct kind_list *list, const struct device_config *config)
{
    json_t *numbers = json_array();
    const struct fault_kind *kind = NULL;

    for (size_t i = 0; list->count < COUNT_OF(list->kinds) && (kind = fault_kind_of(config, i));
         i++) {
        size_t number = 0;

        while (number < list->count && list->kinds[number] != kind) {
            number++;
        }
        if (number == list->count) {
            list->kinds[list->count++] = kind;
            json_array_append_new(list->descriptions, describe_kind(kind));
        }
        json_array_append_new(numbers, json_integer((json_int_t)number));
    }
    return numbers;
}

void serve_bench(struct http_client *client)
{
    const struct plan *plan = client->web->plan;
    struct kind_list list = {.descriptions = json_array()};
    json_t *devices = json_array();

    for (size_t i = 0; i < plan->device_count; i++) {
        const struct device_config *config = &plan->devices[i].config;

        json_array_append_new(devices,
                              json_pack("{ss ss ss so}", "name", config->name, "model",
                                        config->model->name, "summary", config->model->summary,
                                        "faults", number_kinds(&list, config)));
    }
    client_answer_json(client, 200,
                       json_pack("{sb ss sI so so}", "ok", true, "version", ENCSIM_VERSION,
                                 "started_ms", (json_int_t)(client->web->started_ns / NS_PER_MS),
                                 "devices", devices, "faults", list.descriptions));
}
