/* The list of findings. It only grows, so another thread can read it without a lock. */
#include <stdlib.h>

#include "sim/audit/audit.h"
#include "sim/audit/device_audit.h"

/* Slots for the same kind on further objects. Without a free slot, those are only counted. */
#define SPARE_FINDINGS 256

bool finding_list_init(struct audit *audit)
{
    audit->spare = SPARE_FINDINGS;
    audit->findings = calloc(audit->bench->device_count * FINDING_KIND_COUNT + audit->spare,
                             sizeof *audit->findings);
    return audit->findings != NULL;
}

const struct finding *audit_finding(const struct audit *audit, size_t number)
{
    return number < atomic_load(&audit->count) ? &audit->findings[number] : NULL;
}

/* The finding that this report repeats, or NULL if it is new. */
static struct finding *find_repeated(const struct device_audit *audited,
                                     const struct finding_details *details)
{
    struct finding *latest = audited->latest[details->kind];

    for (struct finding *finding = latest; finding; finding = finding->earlier) {
        if (finding->details.objects[0] == details->objects[0]) {
            return finding;
        }
    }
    return audited->audit->spare == 0 ? latest : NULL;
}

static void publish(struct device_audit *audited, const struct finding_details *details)
{
    struct audit *audit = audited->audit;
    struct finding *finding = &audit->findings[atomic_load(&audit->count)];

    *finding = (struct finding){.details = *details,
                                .time_ns = audit->now_ns,
                                .device = audited->device,
                                .count = 1,
                                .earlier = audited->latest[details->kind]};
    audit->spare -= finding->earlier != NULL;
    audited->latest[details->kind] = finding;
    atomic_fetch_add(&audit->count, 1);
    event_send(&audited->device->events, (struct event){.time_ns = audit->now_ns,
                                                        .kind = EVENT_FINDING,
                                                        .name = finding_id(details->kind)});
}

void audit_report(struct device_audit *audited, struct finding_details details)
{
    if (audit_is_suppressed(audited, details.kind)) {
        return;
    }

    struct finding *repeated = find_repeated(audited, &details);

    if (repeated) {
        atomic_fetch_add(&repeated->count, 1);
    } else {
        publish(audited, &details);
    }
}

static void on_finding(void *context, const struct finding_details *details)
{
    audit_report(context, *details);
}

struct finding_sink audit_finding_sink(struct device_audit *audited)
{
    return (struct finding_sink){on_finding, audited};
}

void audit_report_if_persistent(struct device_audit *audited, bool holds, unsigned polls,
                                struct finding_details details)
{
    unsigned *streak = &audited->streaks[details.kind];

    if (!holds || (*streak < polls && audit_is_suppressed(audited, details.kind))) {
        *streak = 0;
    } else if (*streak < polls && ++*streak == polls) {
        audit_report(audited, details);
    }
}
