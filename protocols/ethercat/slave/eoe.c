#include "protocols/ethercat/slave/eoe.h"

enum {
    HEADER = 4,
    FRAGMENT = 0,
    SET_IP = 2,
    SET_ADDRESS_FILTER = 4,
    LAST_FRAGMENT = 0x0100
};

enum ec_mailbox_error ec_eoe_serve(struct ec_mailbox *mailbox, const struct ec_request *request)
{
    if (request->size < HEADER) {
        return EC_MAILBOX_TOO_SHORT;
    }

    const unsigned type = request->data[0] & 0x0FU;

    /* The answer has the next type, and the result 0. */
    if (type == SET_IP || type == SET_ADDRESS_FILTER) {
        put_le(ec_mailbox_answer(mailbox, EC_MAILBOX_EOE, HEADER), (type + 1) | LAST_FRAGMENT, 2);
        return EC_MAILBOX_OK;
    }
    return type == FRAGMENT ? EC_MAILBOX_OK : EC_MAILBOX_UNSUPPORTED_SERVICE;
}
