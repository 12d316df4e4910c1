/* Variables over ADS: a handle for each, and one sum read for all. A read, unlike a notification,
 * bounds the time of a value on our own clock, and shows that the PLC is still there. */
#include <string.h>

#include "sim/plc/ads_connection.h"
#include "sim/plc/ads_symbol.h"

/* How often the PLC's state and the version of its symbols are read. */
#define CHECK_INTERVAL_NS (20 * NS_PER_MS)

enum {
    STATE_RUN = 5,
    STATE_STOP = 6,
    STATE_CONFIG = 15,
    LONGEST_DESCRIPTION = 65535, /* it holds the variable's comment */
    NO_VERSION = -1
};

struct ads_variable {
    bool has_handle;
    uint32_t handle;
    struct ads_symbol symbol;
};

struct ads_client {
    struct ads_connection connection;
    int symbol_version;
    int64_t next_check_ns;
    bool lacks_sum_read;
    struct ads_variable variables[PLC_MAX_VARIABLES];
};

static bool exchange(struct plc_session *session, const struct ads_request *request,
                     struct ads_response *response)
{
    return ads_exchange(&((struct ads_client *)session->client)->connection, session, request,
                        response);
}

static bool reject(struct plc_session *session)
{
    return ads_connection_reject(&((struct ads_client *)session->client)->connection, session);
}

static bool check_running(struct plc_session *session)
{
    struct ads_response response;

    if (!exchange(session, &(struct ads_request){.command = ADS_READ_STATE}, &response)) {
        return false;
    }
    if (response.error != 0) {
        return plc_session_fail(session, PLC_NOT_RUNNING, "the PLC does not give its state: %s",
                                ads_error_text(response.error).text);
    }

    const unsigned state = get_le16(response.data);

    return state == STATE_RUN ||
           plc_session_fail(session, PLC_NOT_RUNNING, "the PLC is %s (ADS state %u)",
                            state == STATE_STOP     ? "in STOP"
                            : state == STATE_CONFIG ? "in CONFIG mode"
                                                    : "not in RUN",
                            state);
}

static bool read_symbol_version(struct plc_session *session, int *version)
{
    const struct ads_request request = {
        .command = ADS_READ, .group = ADS_SYMBOL_VERSION, .read_size = 1};
    struct ads_response response;

    if (!exchange(session, &request, &response)) {
        return false;
    }
    *version = response.size == 1 ? response.data[0] : NO_VERSION;
    return true;
}

/* The old handles are not released: their numbers may by now be another client's. */
static bool note_new_program(struct plc_session *session)
{
    struct ads_client *client = session->client;

    memset(client->variables, 0, sizeof client->variables);
    return plc_session_fail(session, PLC_RELOADING, "the PLC's program has changed");
}

static bool check_same_program(struct plc_session *session)
{
    const struct ads_client *client = session->client;
    int version = 0;

    return read_symbol_version(session, &version) &&
           (version == client->symbol_version || note_new_program(session));
}

static bool means_new_program(uint32_t error)
{
    return error == ADS_SYMBOLS_CHANGED || error == ADS_SYMBOL_INACTIVE || error == ADS_NO_SYMBOL;
}

/* The handles outlast a stop of the PLC, as long as the connection and the program do. */
static bool connect_client(struct plc_session *session)
{
    struct ads_client *client = session->client;
    const bool was_open = client->connection.is_open;
    int version = 0;

    if (!was_open) {
        memset(client->variables, 0, sizeof client->variables);
        client->lacks_sum_read = false;
    }
    if ((!was_open && !ads_connection_open(&client->connection, session)) ||
        !check_running(session) || !read_symbol_version(session, &version)) {
        return false;
    }
    if (version != client->symbol_version) {
        memset(client->variables, 0, sizeof client->variables);
    }
    client->symbol_version = version;
    client->next_check_ns = plc_now_ns() + CHECK_INTERVAL_NS;
    return true;
}

static void note_times(const struct ads_client *client, struct plc_event *result)
{
    result->earliest_ns = client->connection.sent_ns;
    result->latest_ns = client->connection.answered_ns;
}

static void note_error(struct plc_event *result, uint32_t error)
{
    if (error == ADS_NO_SYMBOL) {
        plc_result_fail(result, PLC_EVENT_UNKNOWN,
                        "the PLC has no such variable; a name starts with its program or list, as "
                        "in MAIN.bAlarm or GVL.rAngle");
    } else {
        plc_result_fail(result, PLC_EVENT_UNREADABLE, "the PLC answers with %s",
                        ads_error_text(error).text);
    }
}

/* If the variable gets no handle, its result says why. */
static bool resolve(struct plc_session *session, struct plc_access *access)
{
    struct ads_client *client = session->client;
    struct ads_variable *variable = &client->variables[access->number];
    struct ads_request request = {.command = ADS_READ_WRITE,
                                  .group = ADS_SYMBOL_BY_NAME,
                                  .read_size = LONGEST_DESCRIPTION,
                                  .data = access->variable->name,
                                  .size = strlen(access->variable->name) + 1};
    struct ads_response response;
    struct problem problem;

    if (!exchange(session, &request, &response)) {
        return false;
    }
    note_times(client, &access->result);
    if (response.error != 0) {
        note_error(&access->result, response.error);
        return true;
    }
    if (!ads_symbol_read(response.data, response.size, &variable->symbol, &problem)) {
        plc_result_fail(&access->result, PLC_EVENT_UNKNOWN, "%s", problem.text);
        return problem.status == EXIT_USAGE || reject(session);
    }
    request.group = ADS_HANDLE_BY_NAME;
    request.read_size = 4;
    if (!exchange(session, &request, &response)) {
        return false;
    }
    if (response.error != 0) {
        note_error(&access->result, response.error);
        return true;
    }
    if (response.size != 4) {
        return reject(session);
    }
    variable->handle = get_le32(response.data);
    variable->has_handle = true;
    client->next_check_ns = 0; /* the type and the handle must be of the same program */
    return true;
}

static bool take_value(struct plc_session *session, struct plc_access *access,
                       const struct ads_response *response)
{
    const struct ads_client *client = session->client;
    const struct ads_symbol *symbol = &client->variables[access->number].symbol;
    struct plc_event *result = &access->result;
    struct problem problem;

    note_times(client, result);
    if (means_new_program(response->error)) {
        return note_new_program(session);
    }
    if (response->error != 0) {
        note_error(result, response->error);
    } else if (response->size != symbol->size) {
        return reject(session);
    } else if (ads_value_read(symbol, response->data, &result->value, &problem)) {
        result->kind = PLC_EVENT_SAMPLE;
    } else {
        plc_result_fail(result, PLC_EVENT_UNREADABLE, "%s", problem.text);
    }
    return true;
}

static bool read_each(struct plc_session *session, struct plc_access **accesses, size_t count)
{
    const struct ads_client *client = session->client;

    for (size_t i = 0; i < count; i++) {
        const struct ads_variable *variable = &client->variables[accesses[i]->number];
        const struct ads_request request = {.command = ADS_READ,
                                            .group = ADS_VALUE_BY_HANDLE,
                                            .offset = variable->handle,
                                            .read_size = variable->symbol.size};
        struct ads_response response;

        if (!exchange(session, &request, &response) ||
            !take_value(session, accesses[i], &response)) {
            return false;
        }
    }
    return true;
}

static bool read_sum(struct plc_session *session, struct plc_access **accesses, size_t count)
{
    struct ads_client *client = session->client;
    uint8_t list[12 * PLC_MAX_VARIABLES];
    struct ads_request request = {.command = ADS_READ_WRITE,
                                  .group = ADS_SUM_READ,
                                  .offset = (uint32_t)count,
                                  .data = list,
                                  .size = 12 * count};
    struct ads_response parts[PLC_MAX_VARIABLES];
    struct ads_response response;

    for (size_t i = 0; i < count; i++) {
        const struct ads_variable *variable = &client->variables[accesses[i]->number];

        parts[i].size = variable->symbol.size;
        put_le(put_le(put_le(list + 12 * i, ADS_VALUE_BY_HANDLE, 4), variable->handle, 4),
               parts[i].size, 4);
        request.read_size += 4 + parts[i].size;
    }
    if (!exchange(session, &request, &response)) {
        return false;
    }
    if (response.error != 0) {
        client->lacks_sum_read =
            response.error == ADS_NOT_SUPPORTED || response.error == ADS_WRONG_GROUP;
        return read_each(session, accesses, count);
    }
    if (!ads_sum_response_read(&response, parts, count)) {
        return reject(session);
    }
    for (size_t i = 0; i < count; i++) {
        if (!take_value(session, accesses[i], &parts[i])) {
            return false;
        }
    }
    return true;
}

static bool read_variables(struct plc_session *session, struct plc_access *accesses, size_t count)
{
    struct ads_client *client = session->client;
    struct plc_access *resolved[PLC_MAX_VARIABLES];
    size_t resolved_count = 0;

    for (size_t i = 0; i < count; i++) {
        const struct ads_variable *variable = &client->variables[accesses[i].number];

        if (!variable->has_handle && !resolve(session, &accesses[i])) {
            return false;
        }
        if (variable->has_handle) {
            resolved[resolved_count++] = &accesses[i];
        }
    }
    if (resolved_count > 1 && !client->lacks_sum_read
            ? !read_sum(session, resolved, resolved_count)
            : !read_each(session, resolved, resolved_count)) {
        return false;
    }
    if (plc_now_ns() < client->next_check_ns) {
        return true;
    }
    client->next_check_ns = plc_now_ns() + CHECK_INTERVAL_NS;
    return check_running(session) && check_same_program(session);
}

static bool write_variable(struct plc_session *session, struct plc_access *access,
                           const struct plc_value *value)
{
    const struct ads_client *client = session->client;
    const struct ads_variable *variable = &client->variables[access->number];
    uint8_t bytes[ADS_MAX_VALUE_SIZE];
    const struct ads_request request = {.command = ADS_WRITE,
                                        .group = ADS_VALUE_BY_HANDLE,
                                        .offset = variable->handle,
                                        .data = bytes,
                                        .size = variable->symbol.size};
    struct ads_response response;
    struct problem problem;

    if (!ads_value_write(&variable->symbol, value, bytes, &problem)) {
        plc_result_fail(&access->result, PLC_EVENT_WRITE_FAILED, "%s", problem.text);
        return true;
    }
    /* In a new program the handle could be another variable's. */
    if (!check_same_program(session) || !exchange(session, &request, &response)) {
        return false;
    }
    if (means_new_program(response.error)) {
        return note_new_program(session);
    }
    note_times(client, &access->result);
    access->result.kind = PLC_EVENT_WRITTEN;
    if (response.error != 0) {
        plc_result_fail(&access->result, PLC_EVENT_WRITE_FAILED, "the PLC refuses the write: %s",
                        ads_error_text(response.error).text);
    }
    return true;
}

/* A PLC has only so many handles, and keeps them after the connection has closed. */
static void close_client(struct plc_session *session)
{
    struct ads_client *client = session->client;
    bool ok = client->connection.is_open && check_same_program(session);

    for (size_t i = 0; ok && i < PLC_MAX_VARIABLES; i++) {
        uint8_t handle[4];
        const struct ads_request request = {
            .command = ADS_WRITE, .group = ADS_RELEASE_HANDLE, .data = handle, .size = 4};
        struct ads_response response;

        put_le(handle, client->variables[i].handle, 4);
        ok = !client->variables[i].has_handle || exchange(session, &request, &response);
    }
    ads_connection_close(&client->connection);
}

const struct plc_driver ads_driver = {sizeof(struct ads_client), connect_client, read_variables,
                                      write_variable, close_client};
