/* Variables through a bridge: one line of JSON for each request, and one for its answer.
 * docs/reference/plc-links.md has the protocol. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/plc/bridge_process.h"
#include "sim/util/text/json_text.h"

#define CONNECT_TIMEOUT_NS (30 * NS_PER_S)
#define END_GRACE_NS (2 * NS_PER_S)

enum {
    PROTOCOL_VERSION = 1
};

static bool reject(struct plc_session *session, const char *why)
{
    struct bridge_process *process = session->client;

    bridge_process_end(process, 0);
    return plc_session_fail(session, process->has_answered ? PLC_LOST : PLC_REFUSED,
                            "the bridge's answer %s", why);
}

static bool check_link(struct plc_session *session, const json_t *answer)
{
    static const struct {
        const char *key;
        enum plc_state state;
    } failures[] = {{"down", PLC_LOST}, {"refused", PLC_REFUSED}};

    for (size_t i = 0; i < COUNT_OF(failures); i++) {
        if (json_object_get(answer, failures[i].key)) {
            const char *reason = json_text_at(answer, failures[i].key);

            ((struct bridge_process *)session->client)->has_answered = true;
            return plc_session_fail(session, failures[i].state, "%s",
                                    *reason ? reason : "the bridge cannot reach the PLC");
        }
    }
    return true;
}

/* Takes the request. Returns the answer, or NULL if the link has failed. */
static json_t *exchange(struct plc_session *session, json_t *request, int64_t timeout_ns,
                        struct plc_event *times)
{
    struct bridge_process *process = session->client;
    char *line = json_dumps(request, JSON_COMPACT);
    json_error_t error;

    json_decref(request);
    if (!line) {
        plc_session_fail(session, PLC_REFUSED, "a path or a name for the bridge is not UTF-8");
        return NULL;
    }
    times->earliest_ns = plc_now_ns();

    const bool answered = bridge_process_exchange(process, session, line, timeout_ns);

    times->latest_ns = plc_now_ns();
    explicit_bzero(line, strlen(line));
    free(line);
    if (!answered) {
        return NULL;
    }

    json_t *answer = json_loads(process->line, 0, &error);

    if (!json_is_object(answer)) {
        reject(session, !answer && json_error_code(&error) == json_error_numeric_overflow
                            ? "has a number of 2^63 or more, which must be in quotes"
                            : "is no JSON object");
    } else if (check_link(session, answer)) {
        return answer;
    }
    json_decref(answer);
    return NULL;
}

/* The OPC UA bridge gives up on the server after the timeout, and needs time to say so. */
static int64_t answer_timeout_ns(const struct plc_url *url)
{
    return url->timeout_ns + (url->protocol == PLC_OPC_UA ? NS_PER_S : 0);
}

static json_t *connect_request(const struct plc_session *session)
{
    const struct plc_url *url = &session->url;
    const bool is_ipv6 = strchr(url->host, ':');

    if (url->protocol == PLC_BRIDGE) {
        return json_pack("{si}", "connect", PROTOCOL_VERSION);
    }
    return json_pack("{si so sf ss ss ss ss ss}", "connect", PROTOCOL_VERSION, "endpoint",
                     json_printf("opc.tcp://%s%s%s:%u%s%s", is_ipv6 ? "[" : "", url->host,
                                 is_ipv6 ? "]" : "", url->port, *url->endpoint_path ? "/" : "",
                                 url->endpoint_path),
                     "timeout", ns_to_s(url->timeout_ns), "user", url->user, "password",
                     session->password, "server-certificate", url->server_certificate,
                     "certificate", url->certificate, "key", url->key);
}

static bool is_ok(const json_t *answer)
{
    return json_is_true(json_object_get(answer, "ok"));
}

static bool connect_client(struct plc_session *session)
{
    struct bridge_process *process = session->client;
    struct plc_event times;

    if (process->pid == 0 && !bridge_process_start(process, session)) {
        return false;
    }

    json_t *answer = exchange(session, connect_request(session),
                              CONNECT_TIMEOUT_NS + session->url.timeout_ns, &times);
    const bool ok = answer && (is_ok(answer) || reject(session, "to connect lacks \"ok\": true"));

    process->has_answered |= ok;
    json_decref(answer);
    return ok;
}

static bool value_from_json(const json_t *item, struct plc_value *value, struct problem *problem)
{
    const json_t *json = json_object_get(item, "value");
    enum plc_type type = PLC_STRING;
    char number[32];
    const char *text = number;

    if (json_is_boolean(json)) {
        type = PLC_BOOL;
        text = json_is_true(json) ? "true" : "false";
    } else if (json_is_integer(json)) {
        type = PLC_I64;
        snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(json));
    } else if (json_is_real(json)) {
        type = PLC_F64;
        snprintf(number, sizeof number, "%.17g", json_real_value(json));
    } else if (json_is_string(json)) {
        text = json_string_value(json);
    } else {
        return fail_bench(problem, "the bridge gives no value");
    }
    if (json_object_get(item, "type")) {
        type = plc_type_named(json_text_at(item, "type"));
    }
    if (type == PLC_TYPE_NONE) {
        return fail_bench(problem, "the bridge gives the unknown type '%s'",
                          json_text_at(item, "type"));
    }
    return plc_value_parse(text, type, value, problem) ||
           fail_within(problem, "the bridge's value");
}

static json_t *value_to_json(const struct plc_value *value)
{
    char text[PLC_TEXT_SIZE];

    if (value->type == PLC_BOOL) {
        return json_boolean(value->boolean);
    }
    if (plc_type_is_signed(value->type) ||
        (plc_type_is_unsigned(value->type) && value->natural <= INT64_MAX)) {
        return json_integer(value->integer);
    }
    if (plc_type_is_real(value->type) && isfinite(value->real)) {
        return json_real(value->real);
    }
    plc_value_format(value, text, sizeof text);
    return json_string(text);
}

static void take_item(const json_t *item, struct plc_event *result)
{
    struct problem problem;

    if (json_object_get(item, "unknown")) {
        plc_result_fail(result, PLC_EVENT_UNKNOWN, "%s", json_text_at(item, "unknown"));
    } else if (json_object_get(item, "error")) {
        plc_result_fail(result, PLC_EVENT_UNREADABLE, "%s", json_text_at(item, "error"));
    } else if (value_from_json(item, &result->value, &problem)) {
        result->kind = PLC_EVENT_SAMPLE;
    } else {
        plc_result_fail(result, PLC_EVENT_UNREADABLE, "%s", problem.text);
    }
}

static bool read_variables(struct plc_session *session, struct plc_access *accesses, size_t count)
{
    struct plc_event times = {0};

    if (count == 0) {
        return true;
    }

    json_t *names = json_array();

    for (size_t i = 0; i < count; i++) {
        json_array_append_new(names, json_string(accesses[i].variable->name));
    }

    json_t *answer = exchange(session, json_pack("{so}", "read", names),
                              answer_timeout_ns(&session->url), &times);
    const json_t *values = json_object_get(answer, "values");
    const bool ok = answer && (json_array_size(values) == count ||
                               reject(session, "to read lacks \"values\" with one for each name"));

    for (size_t i = 0; ok && i < count; i++) {
        accesses[i].result = times;
        take_item(json_array_get(values, i), &accesses[i].result);
    }
    json_decref(answer);
    return ok;
}

static bool write_variable(struct plc_session *session, struct plc_access *access,
                           const struct plc_value *value)
{
    json_t *request = json_pack("{ss ss so}", "write", access->variable->name, "type",
                                plc_type_name(value->type), "value", value_to_json(value));
    json_t *answer = exchange(session, request, answer_timeout_ns(&session->url), &access->result);
    bool ok = answer != NULL;

    if (json_object_get(answer, "error")) {
        plc_result_fail(&access->result, PLC_EVENT_WRITE_FAILED, "%s",
                        json_text_at(answer, "error"));
    } else if (ok) {
        access->result.kind = PLC_EVENT_WRITTEN;
        ok = is_ok(answer) || reject(session, "to write has neither \"ok\": true nor \"error\"");
    }
    json_decref(answer);
    return ok;
}

static void close_client(struct plc_session *session)
{
    bridge_process_end(session->client, END_GRACE_NS);
}

const struct plc_driver bridge_driver = {sizeof(struct bridge_process), connect_client,
                                         read_variables, write_variable, close_client};
