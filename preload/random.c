#include "preload/random.h"

#include "preload/scheduler.h"
#include "protocols/base/random.h"

void fill_with_random(void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        put_le((uint8_t *)bytes + done, random_bits(shared->seed, shared->randoms++),
               min_size(size - done, sizeof(uint64_t)));
    }
}

WRAP(ssize_t, getrandom, (void *bytes, size_t size, unsigned flags), (bytes, size, flags))
{
    (void)flags;
    fill_with_random(bytes, size);
    return (ssize_t)size;
}

WRAP(int, getentropy, (void *bytes, size_t size), (bytes, size))
{
    fill_with_random(bytes, size);
    return 0;
}

WRAP(void, arc4random_buf, (void *bytes, size_t size), (bytes, size))
{
    fill_with_random(bytes, size);
}

WRAP(uint32_t, arc4random, (void), ())
{
    uint32_t value = 0;

    fill_with_random(&value, sizeof value);
    return value;
}

WRAP(uint32_t, arc4random_uniform, (uint32_t limit), (limit))
{
    return (uint32_t)((uint64_t)virtual_arc4random() * limit >> 32);
}
