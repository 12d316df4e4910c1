#include "protocols/ethercat/chain/prepared_answers.h"

#include <string.h>

void ec_prepared_expect(struct ec_prepared_answers *prepared, const uint8_t *datagram)
{
    if (prepared->count < EC_MAX_PREPARED && (ec_is_logical(datagram) || datagram[0] == EC_BRD)) {
        struct ec_prepared_answer *answer = &prepared->answers[prepared->count++];

        memcpy(answer->header, datagram, sizeof answer->header);
        answer->is_known = false;
    }
}

static uint8_t *put_request(uint8_t *datagram, const uint8_t *header, int each_byte)
{
    memset(mempcpy(datagram, header, EC_DATAGRAM_HEADER), each_byte, ec_datagram_length(header));
    put_le(ec_working_counter(datagram), 0, 2);
    return datagram;
}

/* Each bit of an answer is 0, 1 or the request's. So two requests, all 0 and all 1, tell which. */
void ec_prepared_make(struct ec_prepared_answers *prepared, struct ec_early_answers *answers,
                      struct ec_route *route)
{
    size_t at = 0;

    for (size_t i = 0; i < prepared->count; i++) {
        struct ec_prepared_answer *answer = &prepared->answers[i];
        uint8_t *zeros = put_request(prepared->set + at, answer->header, 0);
        uint8_t *ones = put_request(prepared->kept + at, answer->header, UINT8_MAX);

        answer->is_known = ec_answer_early(answers, route, zeros, 0, &answer->span) &&
                           ec_answer_early(answers, route, ones, 0, &answer->span);
        answer->at = at;
        at += EC_DATAGRAM_OVERHEAD + ec_datagram_length(answer->header);
    }
}

static bool has_header(const uint8_t *datagram, const uint8_t *header)
{
    return datagram[0] == header[0] && ec_datagram_length(datagram) == ec_datagram_length(header) &&
           get_le32(datagram + EC_DATAGRAM_ADP) == get_le32(header + EC_DATAGRAM_ADP);
}

static void merge(uint8_t *data, const uint8_t *kept, const uint8_t *set, size_t size)
{
    size_t at = 0;

    for (uint64_t words[3]; at + sizeof *words <= size; at += sizeof *words) {
        memcpy(&words[0], data + at, sizeof *words);
        memcpy(&words[1], kept + at, sizeof *words);
        memcpy(&words[2], set + at, sizeof *words);
        words[0] = (words[0] & words[1]) | words[2];
        memcpy(data + at, &words[0], sizeof *words);
    }
    for (; at < size; at++) {
        data[at] = (uint8_t)((data[at] & kept[at]) | set[at]);
    }
}

bool ec_prepared_apply(const struct ec_prepared_answers *prepared, uint8_t *datagram,
                       struct ec_span *span)
{
    for (size_t i = 0; i < prepared->count; i++) {
        const struct ec_prepared_answer *answer = &prepared->answers[i];

        if (answer->is_known && has_header(datagram, answer->header)) {
            const size_t at = answer->at + EC_DATAGRAM_HEADER;
            const size_t size = ec_datagram_length(datagram);

            merge(datagram + EC_DATAGRAM_HEADER, prepared->kept + at, prepared->set + at, size);
            ec_add_to_counter(datagram, get_le16(prepared->set + at + size));
            *span = answer->span;
            return true;
        }
    }
    return false;
}
