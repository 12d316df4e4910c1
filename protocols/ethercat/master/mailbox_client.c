/* The master's end of a slave's mailbox: SDOs out, answers and emergencies in. */
#include <string.h>

#include "protocols/ethercat/master/master.h"
#include "protocols/ethercat/slave/mailbox.h"

#define POLL_PERIOD_NS (10 * NS_PER_MS)

enum {
    SM1 = EC_REG_SM + EC_SM_MAILBOX_IN * EC_SM_SIZE,
    TYPE_AND_COUNTER = 5
};

/* How many bytes of a download the current message carries. */
static size_t part_size(const struct ec_master_slave *slave)
{
    const size_t header = EC_MAILBOX_HEADER + EC_COE_HEADER + (slave->mail.segment ? 1 : SDO_SIZE);

    return min_size(slave->mail.rest_size, slave->sms[EC_SM_MAILBOX_OUT].length - header);
}

static void put_request(uint8_t *message, const struct ec_master_slave *slave)
{
    const struct ec_master_mailbox *mail = &slave->mail;
    const size_t size = part_size(slave);
    const size_t header = mail->segment ? 1 : SDO_SIZE;
    uint8_t *body = put_le(message + EC_MAILBOX_HEADER, EC_COE_SDO_REQUEST << 12, EC_COE_HEADER);

    put_le(message, EC_COE_HEADER + (header + size < SDO_SIZE ? SDO_SIZE : header + size), 2);
    message[TYPE_AND_COUNTER] = (uint8_t)(EC_MAILBOX_COE | mail->sent_counter << 4);
    if (mail->segment) {
        *body = sdo_segment(mail->segment % 2 ? 0 : SDO_TOGGLE, size, size == mail->rest_size);
    } else {
        memcpy(body, mail->request, SDO_SIZE);
    }
    if (size > 0) {
        memcpy(body + header, mail->rest, size);
    }
}

static void begin_message(struct ec_master_mailbox *mail)
{
    mail->sent_counter = (uint8_t)(mail->sent_counter % 7 + 1);
    mail->phase = EC_PHASE_WRITE;
}

/* The station sees a segmented download as one request with one answer. */
static void take_answer(struct ec_master_slave *slave, const uint8_t *body, int64_t now_ns)
{
    struct ec_master_mailbox *mail = &slave->mail;
    const size_t sent = part_size(slave);
    uint8_t confirmation[SDO_SIZE] = {SDO_DOWNLOAD_RESPONSE};

    memcpy(confirmation + 1, mail->request + 1, 3);

    const bool is_confirmed = mail->segment ? (*body & SDO_SPECIFIER) == SDO_SEGMENT_RESPONSE
                                            : (*body & SDO_SPECIFIER) == SDO_DOWNLOAD_RESPONSE &&
                                                  memcmp(body + 1, confirmation + 1, 3) == 0;

    if (is_confirmed && sent < mail->rest_size) {
        mail->rest += sent;
        mail->rest_size -= sent;
        mail->segment++;
        begin_message(mail);
    } else {
        station_receive_response(slave->station, is_confirmed ? confirmation : body, now_ns);
    }
}

static uint8_t *add(struct ec_master *master, struct ec_master_slave *slave,
                    enum ec_command command, unsigned address, size_t size)
{
    return ec_master_add_datagram(master, slave, &slave->pending[EC_ROLE_MAILBOX], command,
                                  ec_master_slave_register(slave, address), size);
}

void ec_master_mailbox_send(struct ec_master *master, struct ec_master_slave *slave, int64_t now_ns)
{
    struct ec_master_mailbox *mail = &slave->mail;
    const struct ec_sm_layout *out = &slave->sms[EC_SM_MAILBOX_OUT];
    const struct ec_sm_layout *in = &slave->sms[EC_SM_MAILBOX_IN];

    if (mail->phase == EC_PHASE_CLOSED) {
        return;
    }
    if (station_next_request(slave->station, mail->request, now_ns)) {
        const struct station_job job = station_current_job(slave->station);

        mail->rest = job.data;
        mail->rest_size = job.data ? job.size : 0;
        mail->segment = 0;
        begin_message(mail);
    }
    if (mail->phase == EC_PHASE_WRITE) {
        put_request(add(master, slave, EC_FPWR, out->start, out->length), slave);
    } else if (mail->phase == EC_PHASE_READ) {
        add(master, slave, EC_FPRD, in->start, in->length);
    } else if (mail->phase == EC_PHASE_REPEAT) {
        *add(master, slave, EC_FPWR, SM1 + EC_SM_ACTIVATE, 1) = mail->activation;
    } else if (slave->station->awaits_response ||
               (now_ns >= mail->poll_ns && !master->program->unsupervised)) {
        mail->poll_ns = now_ns + POLL_PERIOD_NS;
        add(master, slave, EC_FPRD, SM1, EC_SM_SIZE);
    }
}

static void take_message(struct ec_master_slave *slave, const uint8_t *message, int64_t now_ns)
{
    const uint8_t counter = message[TYPE_AND_COUNTER] >> 4 & 7;
    const bool is_new = counter == 0 || counter != slave->mail.read_counter;
    const uint8_t *body = message + EC_MAILBOX_HEADER + EC_COE_HEADER;
    const unsigned service = get_le16(message + EC_MAILBOX_HEADER) >> 12;

    slave->mail.read_counter = counter;
    if (!is_new || (message[TYPE_AND_COUNTER] & 0x0F) != EC_MAILBOX_COE ||
        get_le16(message) < EC_COE_HEADER + SDO_SIZE) {
        return;
    }
    if (service == EC_COE_EMERGENCY) {
        station_receive_emergency(slave->station, body, now_ns);
    } else {
        take_answer(slave, body, now_ns);
    }
}

static void take_status(struct ec_master_mailbox *mail, const uint8_t *sm)
{
    const bool repeat_is_pending = (sm[EC_SM_ACTIVATE] ^ sm[EC_SM_PDI]) & EC_SM_REPEAT;

    mail->activation = sm[EC_SM_ACTIVATE];
    if (!repeat_is_pending && sm[EC_SM_STATUS] & EC_SM_FULL) {
        mail->phase = EC_PHASE_READ;
    }
}

void ec_master_mailbox_receive(struct ec_master_slave *slave, const uint8_t *data, int64_t now_ns)
{
    struct ec_master_mailbox *mail = &slave->mail;
    const enum ec_master_mailbox_phase phase = mail->phase;

    if (phase == EC_PHASE_READ && !data && !slave->station->program->unsupervised) {
        /* The slave may have sent the message already, so request a repeat. */
        mail->activation ^= EC_SM_REPEAT;
        mail->phase = EC_PHASE_REPEAT;
    }
    if (!data || phase == EC_PHASE_CLOSED) {
        return;
    }
    mail->phase = EC_PHASE_POLL;
    if (phase == EC_PHASE_POLL) {
        take_status(mail, data);
    } else if (phase == EC_PHASE_READ) {
        mail->poll_ns = now_ns;
        take_message(slave, data, now_ns);
    }
}
