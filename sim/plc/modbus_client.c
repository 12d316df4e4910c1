/* Modbus TCP, on libmodbus. Each variable is one request, so a value is never read in halves. */
#include <errno.h>
#include <modbus.h>
#include <sys/select.h>
#include <sys/socket.h>

#include "sim/plc/modbus_address.h"
#include "sim/plc/transport.h"

struct modbus_client {
    modbus_t *context;
};

static void close_client(struct plc_session *session)
{
    struct modbus_client *client = session->client;

    modbus_close(client->context);
    modbus_free(client->context);
    client->context = NULL;
}

static bool connect_client(struct plc_session *session)
{
    struct modbus_client *client = session->client;
    const struct plc_url *url = &session->url;

    close_client(session);
    client->context = modbus_new_tcp(NULL, url->port);
    if (!client->context) {
        return transport_fail(session, errno);
    }

    const int fd = transport_connect(session, AF_UNSPEC, SOCK_STREAM, url->port);

    modbus_set_socket(client->context, fd);
    modbus_set_slave(client->context, url->unit);
    modbus_set_response_timeout(client->context, (uint32_t)(url->timeout_ns / NS_PER_S),
                                (uint32_t)(url->timeout_ns % NS_PER_S / NS_PER_US));
    modbus_set_byte_timeout(client->context, 0, 0); /* the timeout covers the whole answer */
    if (fd >= FD_SETSIZE) {                         /* libmodbus uses select() */
        return transport_fail(session, EMFILE);
    }
    return fd >= 0;
}

static bool is_exception(int error)
{
    return error >= EMBXILFUN && error <= EMBXGTAR;
}

static bool fail_link(struct plc_session *session, int error)
{
    const struct plc_url *url = &session->url;

    if (error == ETIMEDOUT) {
        plc_session_fail(session, PLC_SILENT,
                         "the PLC has not answered within %g s; is its Modbus unit %u?",
                         ns_to_s(url->timeout_ns), url->unit);
    } else if (error >= MODBUS_ENOBASE) {
        plc_session_fail(session, PLC_LOST, "the PLC's answer is not valid Modbus TCP: %s",
                         modbus_strerror(error));
    } else {
        transport_fail(session, error);
    }
    close_client(session);
    return false;
}

/* The link has checked the variable. */
static struct modbus_address address_of(const struct plc_access *access)
{
    struct modbus_address address;
    struct problem problem;

    modbus_address_parse(access->variable, &address, &problem);
    return address;
}

/* Returns an errno value. */
static int read_words(modbus_t *context, const struct modbus_address *address, uint16_t *words)
{
    uint8_t bit = 0;
    int count = 0;

    if (address->table == MODBUS_HOLDING) {
        count = modbus_read_registers(context, address->first, address->count, words);
    } else if (address->table == MODBUS_INPUTS) {
        count = modbus_read_input_registers(context, address->first, address->count, words);
    } else {
        count = address->table == MODBUS_COILS
                    ? modbus_read_bits(context, address->first, 1, &bit)
                    : modbus_read_input_bits(context, address->first, 1, &bit);
        words[0] = bit;
    }
    return count == address->count ? 0 : count < 0 ? errno : EMBBADDATA;
}

static bool read_variables(struct plc_session *session, struct plc_access *accesses, size_t count)
{
    const struct modbus_client *client = session->client;

    for (size_t i = 0; i < count; i++) {
        const struct modbus_address address = address_of(&accesses[i]);
        struct plc_event *result = &accesses[i].result;
        uint16_t words[MODBUS_MAX_WORDS] = {0};

        result->earliest_ns = plc_now_ns();

        const int error = read_words(client->context, &address, words);

        result->latest_ns = plc_now_ns();
        if (error == 0) {
            result->kind = PLC_EVENT_SAMPLE;
            result->value = modbus_value_from_words(&address, words);
        } else if (is_exception(error)) {
            plc_result_fail(result,
                            error == EMBXILADD || error == EMBXILFUN ? PLC_EVENT_UNKNOWN
                                                                     : PLC_EVENT_UNREADABLE,
                            "unit %u answers with Modbus exception %d (%s)", session->url.unit,
                            error - MODBUS_ENOBASE, modbus_strerror(error));
        } else {
            return fail_link(session, error);
        }
    }
    return true;
}

static bool write_variable(struct plc_session *session, struct plc_access *access,
                           const struct plc_value *value)
{
    modbus_t *context = ((struct modbus_client *)session->client)->context;
    const struct modbus_address address = address_of(access);
    struct plc_event *result = &access->result;
    uint16_t words[MODBUS_MAX_WORDS] = {0};

    modbus_value_to_words(&address, value, words);
    result->earliest_ns = plc_now_ns();

    const int count =
        address.table == MODBUS_COILS ? modbus_write_bit(context, address.first, words[0])
        : address.count == 1          ? modbus_write_register(context, address.first, words[0])
                             : modbus_write_registers(context, address.first, address.count, words);
    const int error = errno;

    result->latest_ns = plc_now_ns();
    if (count >= 0) {
        result->kind = PLC_EVENT_WRITTEN;
    } else if (is_exception(error)) {
        plc_result_fail(result, PLC_EVENT_WRITE_FAILED,
                        "unit %u refuses the write with Modbus exception %d (%s)",
                        session->url.unit, error - MODBUS_ENOBASE, modbus_strerror(error));
    } else {
        return fail_link(session, error);
    }
    return true;
}

const struct plc_driver modbus_driver = {sizeof(struct modbus_client), connect_client,
                                         read_variables, write_variable, close_client};
