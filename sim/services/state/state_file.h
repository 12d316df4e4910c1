/* The file that holds one encoder's non-volatile memory. docs/reference/stored-state.md gives the
 * format.
 */
#pragma once

#include "protocols/base/nvm.h"

enum {
    STATE_FORMAT_VERSION = 1,
    STATE_MODEL_SIZE = 32,
    STATE_FILE_MAX = NVM_CAPACITY + 64
};

enum state_file_status {
    STATE_FILE_VALID,
    STATE_FILE_DAMAGED,
    STATE_FILE_NEWER
};

struct state_file {
    unsigned version;
    char model[STATE_MODEL_SIZE + 1];
    struct nvm_image image;
};

/* Returns the file's size. */
size_t state_file_encode(const char *model, const struct nvm_image *image,
                         uint8_t bytes[STATE_FILE_MAX]);

/* Any bytes are safe. */
enum state_file_status state_file_decode(const uint8_t *bytes, size_t size,
                                         struct state_file *file);
