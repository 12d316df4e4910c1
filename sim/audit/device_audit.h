/* What the audit's parts share. */
#pragma once

#include "models/faults/kind.h"
#include "protocols/od/store.h"
#include "sim/audit/finding.h"
#include "sim/bench/bench.h"

#define AUDIT_POLL_NS (100 * NS_PER_MS)
#define POLLS_PER_SECOND (NS_PER_S / AUDIT_POLL_NS)

/* What can disturb a master, besides the stages of faults. */
enum {
    DISTURBANCE_POWER = STAGE_COUNT,
    DISTURBANCE_STALL,
    DISTURBANCE_COUNT
};

struct refused_write {
    uint32_t address, code; /* the code is 0 in a free slot */
    unsigned polls;         /* since the refusal, while the encoder ran */
    enum finding_kind kind; /* tells an aborted write from a lost one */
    bool precedes_boot_up;
};

struct write_audit {
    struct refused_write refusals[4];
    struct {
        int64_t first_ns, count;
    } stores[OD_GROUP_LSS + 1]; /* by sub-index of 1010h; 0 for other ways to store */
    bool has_preset;            /* from before the start, with the scaling of that time */
    int64_t preset, scaling[3];
};

struct slave_audit {
    unsigned suppressed_sync0_series;
    bool late_sync0_is_excused;
    bool clock_is_disturbed; /* by a fault of any clock, and not right again since */

    /* At the latest poll. */
    int64_t frame_ns, read_ns, compared_ns;
    uint64_t reads, system_time;
    uint8_t mailbox_counter;
};

struct node_audit {
    bool changed_address[2]; /* the node-ID, the bit rate */
};

struct waiting_audit {
    unsigned lost_request; /* the AL state or NMT command that was lost in the boot, or 0 */
    unsigned uncorrected_sii_reads;
    bool explains_refusal; /* the latest AL request came too early, and that was reported */
};

/* Of one device. */
struct device_audit {
    struct audit *audit;
    const struct device *device;
    struct finding *latest[FINDING_KIND_COUNT];
    unsigned streaks[FINDING_KIND_COUNT];
    int64_t suppressed_until_ns[DISTURBANCE_COUNT];
    int64_t setup_due_ns;
    unsigned saturated_polls[MAX_SPEED_RANGES], saturated_reads;
    struct write_audit writes;
    struct slave_audit slave;
    struct node_audit node;
    struct waiting_audit waiting;
};

struct can_audit {
    uint32_t sync_id; /* of the latest frame without data */
    int64_t sync_ns;
    bool has_srdos;    /* at the latest poll */
    int64_t data_bits; /* since then */
    bool senders_known;
    struct {
        uint16_t count, device;
    } senders[CO_MAX_ID + 1];
};

struct audit {
    struct bench *bench;
    struct observer observer;
    struct bench_timer timer;
    int64_t now_ns, poll_ns;
    int64_t suppressed_until_ns[DISTURBANCE_COUNT]; /* on every device */
    struct device_audit *devices;
    struct can_audit can;

    struct finding *findings;
    size_t spare; /* slots beyond one for each device and kind */
    atomic_size_t count;
};

/* audit.c */
bool audit_device_is_running(const struct device_audit *audited);
void audit_check_setup_at(struct device_audit *audited, int64_t due_ns);

/* finding_list.c. A suppressed report is dropped. */
bool finding_list_init(struct audit *audit);
void audit_report(struct device_audit *audited, struct finding_details details);
struct finding_sink audit_finding_sink(struct device_audit *audited);
/* Reports once when the condition has held for `polls` polls in a row. */
void audit_report_if_persistent(struct device_audit *audited, bool holds, unsigned polls,
                                struct finding_details details);

/* suppression.c */
void suppression_note_event(struct device_audit *audited, const struct event *event);
bool audit_is_suppressed(const struct device_audit *audited, enum finding_kind kind);

/* writes.c: what both buses share */
void writes_note(struct device_audit *audited, const struct event *event);
void writes_note_progress(struct device_audit *audited);
void writes_reset(struct device_audit *audited);
void writes_check_setup(struct device_audit *audited);
void writes_poll(struct device_audit *audited);

/* waiting.c: a master that does not wait for the encoder */
void waiting_note_event(struct device_audit *audited, const struct event *event);
void waiting_poll(struct device_audit *audited);
bool waiting_needs_polls(const struct device_audit *audited);

/* speed.c */
void speed_note_read(struct device_audit *audited, uint32_t address);
void speed_poll(struct device_audit *audited);

/* Whether the current poll has found the reference clock. */
enum reference {
    REFERENCE_UNSEEN,
    REFERENCE_SEEN,
    REFERENCE_LOST /* it may be in a slave that is down */
};

/* ethercat_slaves.c and ethercat_clocks.c */
void slave_note_event(struct device_audit *audited, const struct event *event);
void slave_poll(struct device_audit *audited, enum reference *reference);
void clock_poll(struct device_audit *audited, bool is_read, enum reference *reference);

/* Call when a fault of a clock begins or ends. */
void clocks_note_fault(struct audit *audit);

/* canopen_nodes.c and can_traffic.c */
void node_note_event(struct device_audit *audited, const struct event *event);
void nodes_note_request(struct audit *audit, const struct co_frame *frame);
void traffic_note_frame(struct audit *audit, const struct co_frame *frame, bool incoming);
void traffic_check_setup(struct device_audit *audited);
void traffic_poll(struct audit *audit);
