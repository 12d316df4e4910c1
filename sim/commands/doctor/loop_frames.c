#include "sim/commands/doctor/loop_frames.h"

#include <poll.h>
#include <string.h>

#include "protocols/base/random.h"
#include "protocols/ethercat/master/master.h"
#include "sim/ports/ports.h"

enum {
    PROBES = 10,
    BURST = 8,
    BURST_FRAMES = 60 * BURST,
    DATAGRAM_AT = EC_ETHERNET_HEADER + EC_FRAME_HEADER,
    DATA_AT = DATAGRAM_AT + EC_DATAGRAM_HEADER,
    SHORTEST_DATA = EC_MIN_FRAME - DATAGRAM_AT - EC_DATAGRAM_OVERHEAD
};

bool loop_receive(struct packet_socket *socket, struct packet *packet, int64_t until_ns)
{
    while (!packet_socket_take(socket, packet)) {
        const int64_t left_ns = until_ns - clock_ns(CLOCK_MONOTONIC);
        struct pollfd source = {.fd = socket->fd, .events = POLLIN};

        if (left_ns <= 0) {
            return false;
        }
        ppoll(&source, 1, &(struct timespec){left_ns / NS_PER_S, left_ns % NS_PER_S}, NULL);
        if (source.revents & POLLERR) {
            packet_socket_clear_error(socket);
        }
    }
    /* What has come in time still counts, but a flood must not keep the caller for ever. */
    return clock_ns(CLOCK_MONOTONIC) < until_ns + LOOP_ANSWER_LIMIT_NS;
}

/* One datagram with zeroed data. Returns the frame's size. */
static size_t put_frame(uint8_t *frame, enum ec_command command, uint32_t address, size_t size)
{
    const size_t datagram_size = EC_DATAGRAM_OVERHEAD + size;

    memset(frame, 0, DATAGRAM_AT + datagram_size);
    ec_frame_put_ethernet_header(frame);
    put_le(frame + EC_ETHERNET_HEADER, 0x1000 | datagram_size, 2);
    frame[DATAGRAM_AT] = (uint8_t)command;
    put_le(put_le(frame + DATAGRAM_AT + EC_DATAGRAM_ADP, address, 4), size, 2);
    return DATAGRAM_AT + datagram_size;
}

/* Returns how many slaves a broadcast read passes on its way, or -1 if it does not arrive. The
 * padding tells it from the frames of others. */
static int count_slaves_between(const struct packet_socket *from, struct packet_socket *to)
{
    uint8_t probe[EC_MIN_FRAME] = {0};
    const size_t mark_at = put_frame(probe, EC_BRD, 0, 1);
    struct packet packet;

    put_le(probe + mark_at, (uint64_t)clock_ns(CLOCK_REALTIME), 8);
    for (int i = 0; i < PROBES; i++) {
        const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + LOOP_ANSWER_LIMIT_NS / PROBES;

        port_send(from->fd, probe, sizeof probe);
        while (loop_receive(to, &packet, until_ns)) {
            if (packet.size >= sizeof probe &&
                memcmp(packet.bytes + mark_at, probe + mark_at, 8) == 0) {
                return get_le16(packet.bytes + mark_at - 2);
            }
        }
    }
    return -1;
}

static bool check_direction(struct doctor_report *report, const char *from, const char *to,
                            int slaves)
{
    if (slaves < 0) {
        doctor_fail(report, "no frame from %s reaches %s; cable the two to each other", from, to);
        doctor_fix(report, "sudo ethtool --identify %s 10  # its LED blinks", shell_word(to).text);
    } else if (slaves > 0) {
        doctor_fail(report, "frames from %s to %s pass %d %s; cable the two directly", from, to,
                    slaves, slaves == 1 ? "slave" : "slaves");
    }
    return slaves == 0;
}

bool loop_check_cable(const struct loop *loop, struct packet_socket *master,
                      struct packet_socket *encoders)
{
    const char *one = loop->master->name;
    const char *other = loop->encoders->name;

    if (!check_direction(loop->report, one, other, count_slaves_between(master, encoders)) ||
        !check_direction(loop->report, other, one, count_slaves_between(encoders, master))) {
        return false;
    }
    doctor_ok(loop->report, "frames pass between %s and %s in both directions", one, other);
    return true;
}

/* A short frame follows each long one, where it could overtake it. */
static size_t put_numbered_frame(uint8_t *frame, uint32_t number)
{
    const size_t data_size =
        number % 2 ? SHORTEST_DATA
                   : EC_MASTER_MAX_DATA - number * (EC_MASTER_MAX_DATA / BURST_FRAMES - 1);
    const size_t size = put_frame(frame, EC_NOP, number, data_size);

    for (size_t i = 0; i < data_size; i++) {
        frame[DATA_AT + i] = (uint8_t)random_bits(number, i);
    }
    return size;
}

struct bursts {
    struct frame_counts counts;
    uint32_t highest;
    bool is_back[BURST_FRAMES];
};

static void count_answer(struct bursts *bursts, const struct packet *packet)
{
    struct frame_counts *counts = &bursts->counts;
    const uint8_t *bytes = packet->bytes;
    uint8_t sent[EC_MAX_FRAME];

    if (packet->size < DATA_AT || bytes[DATAGRAM_AT] != EC_NOP ||
        (bytes[EC_ETHERNET_HEADER - 2] << 8 | bytes[EC_ETHERNET_HEADER - 1]) != EC_ETHERTYPE) {
        return;
    }

    const uint32_t number = get_le32(bytes + DATAGRAM_AT + EC_DATAGRAM_ADP);

    if (number >= counts->sent) {
        counts->damaged++;
    } else if (bursts->is_back[number]) {
        counts->repeated++;
    } else {
        const size_t size = put_numbered_frame(sent, number);

        counts->damaged += packet->size < size ||
                           memcmp(bytes + DATAGRAM_AT, sent + DATAGRAM_AT, size - DATAGRAM_AT) != 0;
        counts->overtaken += number < bursts->highest;
        counts->lost--;
        bursts->is_back[number] = true;
        bursts->highest = number > bursts->highest ? number : bursts->highest;
    }
}

struct frame_counts loop_send_bursts(struct packet_socket *master)
{
    struct bursts bursts = {0};
    struct frame_counts *counts = &bursts.counts;
    struct packet packet;

    while (counts->sent < BURST_FRAMES && counts->lost == 0) {
        for (int i = 0; i < BURST; i++) {
            port_send(master->fd, packet.bytes, put_numbered_frame(packet.bytes, counts->sent++));
            counts->lost++;
        }

        const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + LOOP_ANSWER_LIMIT_NS;

        while (counts->lost > 0 && loop_receive(master, &packet, until_ns)) {
            count_answer(&bursts, &packet);
        }
    }
    return *counts;
}

bool loop_report_counts(struct doctor_report *report, const struct frame_counts *counts)
{
    if (counts->lost + counts->repeated + counts->overtaken + counts->damaged == 0) {
        doctor_ok(report, "%u frames of 60 to 1514 bytes came back whole and in order",
                  counts->sent);
        return true;
    }
    doctor_fail(report,
                "%u frames sent: %u lost, %u damaged, %u repeated and %u out of order; try "
                "another cable or NIC, and no switch",
                counts->sent, counts->lost, counts->damaged, counts->repeated, counts->overtaken);
    return false;
}
