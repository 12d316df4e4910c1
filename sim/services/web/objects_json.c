/* GET /api/objects: a device's dictionary, with the values of one instant. */
#include <inttypes.h>
#include <stdlib.h>

#include "protocols/od/real.h"
#include "sim/services/web/server.h"

struct value {
    bool present;
    int64_t number;
    size_t size;
    uint8_t bytes[OD_MAX_VALUE_SIZE];
};

struct object_snapshot {
    struct job job;
    struct http_client *client;
    struct device *device;
    struct value values[]; /* one for each row */
};

static bool read_values(struct job *job, int64_t now_ns)
{
    struct object_snapshot *snapshot = (struct object_snapshot *)job;
    const struct od *od = &snapshot->device->od;
    const bool powered = device_report(snapshot->device, now_ns).powered;

    for (size_t i = 0; powered && i < od->count; i++) {
        const struct od_row *row = &od->rows[i];
        struct value *value = &snapshot->values[i];

        value->present = od_read(od, row, value->bytes, &value->size) == OD_OK;
        value->number = od_is_number(row) ? od_get(od, row) : 0;
    }
    return true;
}

/* A master can write any bytes to a text. */
static json_t *describe_bytes(const struct od_row *row, const struct value *value)
{
    char text[4 * OD_MAX_VALUE_SIZE + 1] = "";
    char *end = text;
    size_t size = value->size;

    while (row->type == OD_TEXT && size > 0 && value->bytes[size - 1] == 0) {
        size--;
    }
    for (size_t i = 0; i < size; i++) {
        const uint8_t byte = value->bytes[i];

        if (row->type != OD_TEXT) {
            end += sprintf(end, i ? " %02X" : "%02X", byte);
        } else {
            end += sprintf(end, byte >= ' ' && byte <= '~' ? "%c" : "\\x%02X", byte);
        }
    }
    return json_string(text);
}

/* JSON has no infinity and no NaN; those come out as NULL. */
static json_t *describe_number(const struct od_row *row, int64_t number)
{
    return od_is_real(row) ? json_real(od_real_from_bits(row->type, number)) : json_integer(number);
}

static json_t *describe_row(const struct od_row *row, const struct value *value)
{
    const bool is_number = value->present && od_is_number(row);

    return json_pack("{so ss ss ss so? so*}", "object",
                     json_sprintf("%04Xh:%02X", row->index, row->subindex), "name", row->name,
                     "type", od_type_name(row->type), "access", od_is_writable(row) ? "rw" : "ro",
                     "value",
                     is_number        ? describe_number(row, value->number)
                     : value->present ? describe_bytes(row, value)
                                      : NULL,
                     "hex",
                     is_number ? json_sprintf("%0*" PRIX64 "h", 2 * (int)value->size,
                                              get_le(value->bytes, value->size))
                               : NULL);
}

static void answer(struct job *job)
{
    struct object_snapshot *snapshot = (struct object_snapshot *)job;
    const struct od *od = &snapshot->device->od;
    json_t *rows = json_array();

    for (size_t i = 0; i < od->count; i++) {
        json_array_append_new(rows, describe_row(&od->rows[i], &snapshot->values[i]));
    }
    snapshot->client->job = NULL;
    client_answer_json(snapshot->client, 200, json_pack("{sb so}", "ok", true, "objects", rows));
    free(snapshot);
}

void serve_objects(struct http_client *client)
{
    struct engine *engine = client->web->plugin.engine;
    const char *name = client_argument(client, "device");
    struct problem problem = {.text = "add ?device=NAME"};
    size_t number = 0;

    if (!name || !plan_find_device(client->web->plan, name, &number, &problem)) {
        client_refuse(client, 400, problem.text);
        return;
    }

    struct device *device = engine->bench->devices[number];
    struct object_snapshot *snapshot =
        calloc(1, sizeof *snapshot + device->od.count * sizeof(struct value));

    if (snapshot) {
        snapshot->job = (struct job){read_values, answer};
        snapshot->client = client;
        snapshot->device = device;
    }
    if (snapshot && job_submit(engine, &snapshot->job)) {
        client->job = &snapshot->job;
    } else {
        free(snapshot);
        client_refuse(client, 503, "the bench is busy; try again");
    }
}
