/* A capture or a log, which must give the same frames when it is packed; and then the packed file
 * with one byte changed, as mutations of packed bytes would seldom pass the header. */
#include <zlib.h>

#include "protocols/base/crc.h"
#include "sim/formats/capture_file.h"
#include "tests/fuzz/fuzz.h"

#define INPUT "file"
#define GZIP_WINDOW_BITS (MAX_WBITS + 16)

struct reading {
    enum read_result end;
    uint32_t checksum; /* of the frames */
};

static struct reading read_frames(const uint8_t *bytes, size_t size)
{
    static struct capture_file file;
    struct recorded_frame frame;
    struct problem problem = {0};
    struct reading reading = {READ_FAILED, 0};

    fuzz_write_file(INPUT, bytes, size);
    if (capture_file_open(&file, INPUT, NULL, &problem)) {
        while ((reading.end = capture_file_next(&file, &frame, &problem)) == READ_FRAME) {
            const int64_t facts[] = {frame.number, frame.kind, frame.has_stamp ? frame.stamp_ns : 0,
                                     frame.kind == RECORDED_CAN ? frame.can.id : 0};

            reading.checksum = crc32_ieee(reading.checksum, (const uint8_t *)facts, sizeof facts);
        }
    }
    capture_file_close(&file);
    if (reading.end == READ_FAILED) {
        fuzz_check_refusal(&problem);
    }
    return reading;
}

static size_t pack(const struct dice *input, uint8_t *packed, size_t room)
{
    z_stream deflater = {.next_in = (Bytef *)input->bytes,
                         .avail_in = (uInt)input->left,
                         .next_out = packed,
                         .avail_out = (uInt)room};

    assert_int_equal(deflateInit2(&deflater, 1, Z_DEFLATED, GZIP_WINDOW_BITS, 1, 0), Z_OK);
    assert_int_equal(deflate(&deflater, Z_FINISH), Z_STREAM_END);
    deflateEnd(&deflater);
    return deflater.total_out;
}

void fuzz_gzip(struct dice *input)
{
    uint8_t packed[8192];
    const size_t size = pack(input, packed, sizeof packed);
    const struct reading plain = read_frames(input->bytes, input->left);
    const struct reading unpacked = read_frames(packed, size);
    const uint32_t choice = crc32_ieee(0, input->bytes, input->left);

    if (input->left < 2 || get_le16(input->bytes) != get_le16(packed)) {
        assert_int_equal(unpacked.end, plain.end);
        assert_int_equal(unpacked.checksum, plain.checksum);
    }
    packed[choice % size] ^= (uint8_t)(choice >> 24);
    read_frames(packed, choice & 0x10000 ? size : size - (choice >> 17) % size);
}
