/* Finds the EtherCAT frames that returned to the master, and pairs them with their requests if the
 * capture has those. A returned frame contains the written data, so it is enough by itself. */
#pragma once

#include "sim/commands/replay/differences.h"
#include "sim/formats/recorded_frame.h"

/* A returned datagram. */
struct ec_datagram {
    enum ec_addressing addressing;
    bool reads, writes, others_write;
    uint32_t target;  /* a position from 0, a station, or a logical address */
    unsigned address; /* within a slave */
    size_t size;
    const uint8_t *data;
    const uint8_t *sent; /* the written data; NULL if the capture does not show it */
    unsigned counter;
};

struct ec_request_copy {
    bool waits;
    int64_t time_ns;
    size_t size;
    uint8_t bytes[EC_MAX_FRAME];
};

struct ec_returned_frames {
    /* Results of the first pass, used by the second. */
    uint64_t answered, paired; /* frames with a working counter; those with a request */
    bool keeps_source;         /* frames return with their source MAC address unchanged */
    uint8_t answer_source[6];

    size_t slave_count; /* from the latest frame that shows it; 0 if unknown */
    uint64_t lost, unusable;
    struct ec_request_copy requests[256]; /* by the index of their first datagram */
    struct ec_request_copy previous;

    /* The latest returned frame. */
    int64_t time_ns;
    size_t count;
    struct ec_datagram datagrams[EC_MAX_DATAGRAMS];
};

/* Returns true for a returned frame. `datagrams` then points into it. */
bool ec_returned_frames_take(struct ec_returned_frames *returns, struct recorded_frame *frame,
                             int64_t time_ns);

/* Prepares the second pass. */
void ec_returned_frames_rewind(struct ec_returned_frames *returns, size_t slave_count);

/* The number of requests without a returned frame. */
uint64_t ec_returned_frames_lost(const struct ec_returned_frames *returns);

/* The number of bytes that the datagram shares with `size` bytes at `address`, from *first on. */
static inline size_t ec_overlap(const struct ec_datagram *datagram, unsigned address, size_t size,
                                unsigned *first)
{
    const size_t end = min_size(datagram->address + datagram->size, address + size);

    *first = address > datagram->address ? address : datagram->address;
    return end > *first ? end - *first : 0;
}

/* The returned data for that range, or NULL unless the datagram covers all of it. */
static inline const uint8_t *ec_bytes_at(const struct ec_datagram *datagram, unsigned address,
                                         size_t size)
{
    return address >= datagram->address && address + size <= datagram->address + datagram->size
               ? datagram->data + (address - datagram->address)
               : NULL;
}
