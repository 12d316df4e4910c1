#include "sim/services/state/state_file.h"

#include <string.h>

#include "protocols/base/crc.h"

static const uint8_t magic[8] = {'E', 'N', 'C', 'S', 'I', 'M', 'N', 'V'};

enum {
    VERSION = 8,
    MODEL = 12,
    IMAGE_SIZE = MODEL + STATE_MODEL_SIZE,
    IMAGE = IMAGE_SIZE + 4,
    CHECKSUM_SIZE = 4
};

size_t state_file_encode(const char *model, const struct nvm_image *image,
                         uint8_t bytes[STATE_FILE_MAX])
{
    const size_t end = IMAGE + image->size;

    memset(bytes, 0, IMAGE);
    memcpy(bytes, magic, sizeof magic);
    put_le(bytes + VERSION, STATE_FORMAT_VERSION, 4);
    memcpy(bytes + MODEL, model, strnlen(model, STATE_MODEL_SIZE));
    memcpy(put_le(bytes + IMAGE_SIZE, image->size, 4), image->bytes, image->size);
    put_le(bytes + end, crc32_ieee(0, bytes, end), CHECKSUM_SIZE);
    return end + CHECKSUM_SIZE;
}

enum state_file_status state_file_decode(const uint8_t *bytes, size_t size, struct state_file *file)
{
    /* Every version starts with the magic and its number, and ends with the checksum. */
    if (size < MODEL + CHECKSUM_SIZE || memcmp(bytes, magic, sizeof magic) != 0 ||
        get_le32(bytes + size - CHECKSUM_SIZE) != crc32_ieee(0, bytes, size - CHECKSUM_SIZE)) {
        return STATE_FILE_DAMAGED;
    }
    file->version = get_le32(bytes + VERSION);
    if (file->version > STATE_FORMAT_VERSION) {
        return STATE_FILE_NEWER;
    }
    if (size < IMAGE + CHECKSUM_SIZE || size - IMAGE - CHECKSUM_SIZE > NVM_CAPACITY ||
        get_le32(bytes + IMAGE_SIZE) != size - IMAGE - CHECKSUM_SIZE) {
        return STATE_FILE_DAMAGED;
    }
    memcpy(file->model, bytes + MODEL, STATE_MODEL_SIZE);
    file->model[STATE_MODEL_SIZE] = '\0';
    file->image.size = size - IMAGE - CHECKSUM_SIZE;
    memcpy(file->image.bytes, bytes + IMAGE, file->image.size);
    return nvm_image_is_valid(&file->image) ? STATE_FILE_VALID : STATE_FILE_DAMAGED;
}
