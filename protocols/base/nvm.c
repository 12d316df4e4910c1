#include "protocols/base/nvm.h"

#include <string.h>

enum {
    RECORD_HEADER = 6
};

static size_t data_size_at(const struct nvm_image *image, size_t at)
{
    return get_le16(image->bytes + at + 4);
}

/* The record's offset, or the image's size if there is none. */
static size_t find(const struct nvm_image *image, uint32_t key)
{
    size_t at = 0;

    while (at < image->size && get_le32(image->bytes + at) != key) {
        at += RECORD_HEADER + data_size_at(image, at);
    }
    return at;
}

static void record_change(struct nvm *nvm)
{
    nvm->revision++;
    if (nvm->writer_flag) {
        *nvm->writer_flag = true;
    } else {
        nvm->confirmed_revision = nvm->revision;
    }
}

bool nvm_image_is_valid(const struct nvm_image *image)
{
    size_t at = 0;

    while (at + RECORD_HEADER <= min_size(image->size, NVM_CAPACITY)) {
        at += RECORD_HEADER + data_size_at(image, at);
    }
    return at == image->size && at <= NVM_CAPACITY;
}

static bool is_parameter(uint32_t key)
{
    return key < NVM_SII || key == NVM_COB_ID_NODE;
}

static const uint8_t *record_data(const struct nvm *nvm, uint32_t key, size_t size)
{
    const size_t at = find(&nvm->image, key);

    if (at == nvm->image.size || data_size_at(&nvm->image, at) != size) {
        return NULL;
    }
    return nvm->image.bytes + at + RECORD_HEADER;
}

const uint8_t *nvm_get(const struct nvm *nvm, uint32_t key, size_t size)
{
    return nvm->hides_parameters && is_parameter(key) ? NULL : record_data(nvm, key, size);
}

int64_t nvm_get_number(const struct nvm *nvm, uint32_t key, int64_t if_absent)
{
    const uint8_t *data = nvm_get(nvm, key, 8);

    return data ? (int64_t)get_le(data, 8) : if_absent;
}

bool nvm_put(struct nvm *nvm, uint32_t key, const uint8_t *data, size_t size)
{
    struct nvm_image *image = &nvm->image;
    const uint8_t *present = record_data(nvm, key, size);

    if (nvm->interrupted || (present && memcmp(present, data, size) == 0)) {
        return true;
    }
    if (!present) {
        if (image->size + RECORD_HEADER + size > NVM_CAPACITY) {
            return false;
        }
        nvm_erase(nvm, key);
        put_le(put_le(image->bytes + image->size, key, 4), size, 2);
        present = image->bytes + image->size + RECORD_HEADER;
        image->size += RECORD_HEADER + size;
    }
    memcpy(image->bytes + (present - image->bytes), data, size);
    record_change(nvm);
    return true;
}

bool nvm_put_number(struct nvm *nvm, uint32_t key, int64_t value)
{
    uint8_t data[8];

    put_le(data, (uint64_t)value, sizeof data);
    return nvm_put(nvm, key, data, sizeof data);
}

void nvm_erase(struct nvm *nvm, uint32_t key)
{
    struct nvm_image *image = &nvm->image;
    const size_t at = find(image, key);

    if (at < image->size && !nvm->interrupted) {
        const size_t size = RECORD_HEADER + data_size_at(image, at);

        memmove(image->bytes + at, image->bytes + at + size, image->size - at - size);
        image->size -= size;
        record_change(nvm);
    }
}

/* Like an interrupted flash write: the sector is erased and has no checksum. */
static void corrupt_parameters(struct nvm *nvm)
{
    for (size_t at = 0; at < nvm->image.size;) {
        const uint32_t key = get_le32(nvm->image.bytes + at);

        if (is_parameter(key)) {
            nvm_erase(nvm, key);
        } else {
            at += RECORD_HEADER + data_size_at(&nvm->image, at);
        }
    }
    nvm_put_number(nvm, NVM_STORE_INTERRUPTED, 1);
}

void nvm_begin_store(struct nvm *nvm)
{
    /* The injector polls this fault, so the time is not needed. */
    if (!nvm->interrupted && fault_try_hit(nvm->power_loss, TIME_NEVER)) {
        if (fault_number(nvm->power_loss, NVM_LOSS_RESULT) == NVM_LEFT_CORRUPT) {
            corrupt_parameters(nvm);
        }
        record_change(nvm); /* delays the response */
        nvm->interrupted = true;
    }
    nvm_erase(nvm, NVM_STORE_INTERRUPTED);
}

int64_t nvm_schedule_response(struct nvm *nvm, int64_t ready_ns)
{
    ready_ns = max_i64(ready_ns, nvm->busy_until_ns);
    if (!nvm->is_store_request || nvm->store_ns == 0) {
        return ready_ns;
    }
    nvm->busy_until_ns = ready_ns + nvm->store_ns;
    nvm_delay_response(nvm, nvm->busy_until_ns);
    return nvm->busy_until_ns;
}

void nvm_delay_response(struct nvm *nvm, int64_t until_ns)
{
    if (nvm->is_store_request && !nvm->interrupted) {
        nvm->at_risk_until_ns = max_i64(nvm->at_risk_until_ns, until_ns);
    }
}

void nvm_cut_power(struct nvm *nvm, int64_t now_ns)
{
    nvm->cut_short_ns = max_i64(nvm->at_risk_until_ns - now_ns, 0);
    nvm->busy_until_ns = 0;
    nvm->at_risk_until_ns = 0;
    nvm->interrupted = false;
    if (nvm->cut_short_ns > 0) {
        corrupt_parameters(nvm);
    }
}

bool nvm_is_corrupt(const struct nvm *nvm)
{
    return nvm->hides_parameters || nvm_get_number(nvm, NVM_STORE_INTERRUPTED, 0) != 0;
}

enum nvm_outcome nvm_outcome(const struct nvm *nvm, uint64_t revision)
{
    if (revision > nvm->confirmed_revision || (revision != 0 && nvm->interrupted)) {
        return NVM_PENDING;
    }
    return revision != 0 && revision <= nvm->lost_revision ? NVM_LOST : NVM_DURABLE;
}

void nvm_confirm(struct nvm *nvm, uint64_t revision)
{
    nvm->confirmed_revision = revision;
}

void nvm_roll_back(struct nvm *nvm, const struct nvm_image *on_disk)
{
    nvm->image = *on_disk;
    nvm->lost_revision = nvm->revision;
    nvm->confirmed_revision = ++nvm->revision;
}
