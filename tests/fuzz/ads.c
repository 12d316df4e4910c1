/* What a PLC can send over ADS: a stream of frames, each taken as the response to every kind of
 * request. Each part gets memory of its exact size, so that the sanitizer sees a read beyond it. */
#include <stdlib.h>

#include "sim/plc/ads_frame.h"
#include "sim/plc/ads_symbol.h"
#include "tests/fuzz/fuzz.h"

static uint8_t *exact_copy(const uint8_t *bytes, size_t size)
{
    uint8_t *copy = malloc(size + !size);

    assert_non_null(copy);
    return memcpy(copy, bytes, size);
}

/* A value that was read is written back as the same value, unless it fills the whole string. */
static void check_value(const struct ads_symbol *symbol, struct dice *input)
{
    uint8_t *bytes = malloc(symbol->size);
    struct plc_value value;
    struct plc_value again;
    struct problem problem;
    char text[PLC_TEXT_SIZE];

    assert_non_null(bytes);
    dice_fill(input, bytes, symbol->size);
    if (ads_value_read(symbol, bytes, &value, &problem)) {
        plc_value_format(&value, text, sizeof text);
        assert_true(plc_value_parse(text, symbol->type, &again, &problem));
        if (ads_value_write(symbol, &again, bytes, &problem)) {
            assert_true(ads_value_read(symbol, bytes, &again, &problem));
        }
        assert_true(plc_value_equals(&value, &again));
    } else {
        fuzz_check_refusal(&problem);
    }
    free(bytes);
}

static void check_response(const struct ads_response *response, struct dice rest)
{
    struct ads_response parts[3] = {{.size = 1}, {.size = 4}, {.size = 81}};
    const size_t count = 1 + response->size % COUNT_OF(parts);
    struct ads_symbol symbol;
    struct problem problem;

    if (ads_sum_response_read(response, parts, count)) {
        assert_true(parts[count - 1].data + parts[count - 1].size <=
                    response->data + response->size);
    }
    if (ads_symbol_read(response->data, response->size, &symbol, &problem)) {
        assert_in_range(symbol.size, 1, ADS_MAX_VALUE_SIZE);
        check_value(&symbol, &rest);
    } else {
        fuzz_check_refusal(&problem);
    }
}

static void check_frame(struct ads_frame frame, struct dice rest)
{
    static const enum ads_command commands[] = {ADS_READ, ADS_WRITE, ADS_READ_STATE,
                                                ADS_READ_WRITE};
    uint8_t *data = exact_copy(frame.data, frame.size);

    frame.data = data;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const struct ads_request request = {.command = commands[i], .read_size = 1024};
        struct ads_response response;

        if (ads_response_read(&frame, &request, &response) && response.size > 0) {
            assert_true(response.data + response.size <= data + frame.size);
            check_response(&response, rest);
        }
    }
    free(data);
}

void fuzz_ads(struct dice *input)
{
    uint8_t *bytes = exact_copy(input->bytes, input->left);
    struct dice stream = {bytes, input->left};
    struct ads_frame frame;
    struct net_id net_id;
    uint32_t error = 0;

    ads_route_response_read(bytes, stream.left, &net_id, &error);
    while (ads_frame_read(stream.bytes, stream.left, &frame) == ADS_FRAME_COMPLETE) {
        assert_in_range(frame.frame_size, ADS_HEADER_SIZE, stream.left);
        stream.bytes += frame.frame_size;
        stream.left -= frame.frame_size;
        check_frame(frame, stream);
    }
    free(bytes);
}
