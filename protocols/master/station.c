#include "protocols/master/station.h"

#include "protocols/od/dictionary.h"

/* A diagnostic stays active for much longer than one round of the watch jobs. */
#define HOLD_NS (500 * NS_PER_MS)
#define POLL_NS (100 * NS_PER_MS)

enum {
    IN_ERROR_REGISTER = 1,
    IN_ALARMS = 2
};

/* An active warning keeps a node from sending "no error", so the master must poll. */
static void plan_poll(struct station *station, int64_t now_ns)
{
    const bool polls = (station->polls || station->has_errors) && station->job < station->job_count;

    station->job_due_ns = polls && !station->program->unsupervised ? now_ns + POLL_NS : TIME_NEVER;
}

static void report(const struct station *station, enum diagnostic diagnostic, uint32_t subject,
                   uint32_t detail, int64_t now_ns)
{
    const struct master_program *program = station->program;

    program->report(program->context,
                    &(struct diagnostic_report){station, diagnostic, subject, detail, now_ns});
}

void station_raise(struct station *station, enum diagnostic diagnostic, uint32_t subject,
                   uint32_t detail, int64_t now_ns)
{
    const bool is_alarm = diagnostic < DIAGNOSTIC_NOTICE;
    struct active_diagnostics *active = is_alarm ? &station->alarms : &station->warnings;

    if (station->program->unsupervised) {
        return;
    }
    if (!(active->mask >> diagnostic & 1)) {
        report(station, diagnostic, subject, detail, now_ns);
    }
    active->mask |= 1U << diagnostic;
    active->seen_ns = now_ns;
    station->running_reported &= !is_alarm;
}

void station_receive_emergency(struct station *station, const uint8_t *emergency, int64_t now_ns)
{
    const uint16_t code = get_le16(emergency);
    const enum diagnostic diagnostic = emergency[2] ? DIAGNOSTIC_EMERGENCY : DIAGNOSTIC_NOTICE;

    station->has_errors = emergency[2] != 0 && !station->polls ? IN_ERROR_REGISTER : 0;
    if (station->configured && station->job_due_ns == TIME_NEVER) {
        plan_poll(station, now_ns);
    }
    if (code != 0) {
        /* Report every emergency. */
        station->alarms.mask &= ~(1U << diagnostic);
        station->warnings.mask &= ~(1U << diagnostic);
        station_raise(station, diagnostic, code, emergency[2], now_ns);
    }
}

static void expire(struct active_diagnostics *active, int64_t now_ns)
{
    if (now_ns - active->seen_ns >= HOLD_NS) {
        active->mask = 0;
    }
}

void station_update(struct station *station, int64_t now_ns)
{
    if (!station_is_ready(station) || (station->has_errors && !station->program->unsupervised)) {
        station->alarms.seen_ns = now_ns;
        return;
    }
    expire(&station->alarms, now_ns);
    expire(&station->warnings, now_ns);
    if (station->alarms.mask == 0 && !station->running_reported) {
        station->running_reported = true;
        report(station, DIAGNOSTIC_NONE, 0, 0, now_ns);
    }
}

void station_begin_jobs(struct station *station, int64_t now_ns)
{
    station->has_errors = 0;
    station->configured = false;
    station->failed = false;
    station->awaits_response = false;
    station->job = 0;
    station->tries = 0;
    station->job_due_ns = now_ns;
    preset_begin(&station->preset);
}

struct station_job station_current_job(const struct station *station)
{
    return station->presetting ? preset_job(&station->preset) : station->jobs[station->job];
}

/* The preset takes the place of the watch jobs until it is done. */
static void choose_jobs(struct station *station, int64_t now_ns)
{
    const bool presets = preset_is_pending(&station->preset) && station->configured &&
                         (station->running || !station->preset.waits_for_op);

    if (presets != station->presetting && !station->awaits_response && !station->failed) {
        station->presetting = presets;
        station->tries = 0;
        station->job_due_ns = presets ? now_ns : station->job_due_ns;
    }
}

/* `value` is what the job has read. */
static void next_job(struct station *station, uint32_t value, int64_t now_ns)
{
    station->awaits_response = false;
    station->tries = 0;
    station->job_due_ns = now_ns;
    if (station->presetting) {
        preset_advance(&station->preset, value);
    } else if (++station->job == station->job_count) {
        station->configured = true;
        while (station->job > 0 && station->jobs[station->job - 1].kind >= JOB_WATCH_ERRORS) {
            station->job--;
        }
    }
    if (station->configured && !(station->presetting && preset_is_pending(&station->preset))) {
        plan_poll(station, now_ns);
    }
}

static void fail_job(struct station *station, enum diagnostic diagnostic, uint32_t detail,
                     int64_t now_ns)
{
    station_raise(station, diagnostic, station_current_job(station).address, detail, now_ns);
    station->awaits_response = false;
    station->failed = true;
    station->job_due_ns = TIME_NEVER;
}

static void retry(struct station *station, enum diagnostic diagnostic, uint32_t detail,
                  int64_t now_ns)
{
    station->awaits_response = false;
    station->job_due_ns = now_ns;
    if (station->tries >= station->program->sdo_tries) {
        fail_job(station, diagnostic, detail, now_ns);
    }
}

bool station_next_request(struct station *station, uint8_t request[SDO_SIZE], int64_t now_ns)
{
    if (station->awaits_response && now_ns >= station->job_due_ns) {
        retry(station, DIAGNOSTIC_SDO_TIMEOUT, 0, now_ns);
    }
    choose_jobs(station, now_ns);
    if (now_ns < station->job_due_ns) {
        return false;
    }

    const struct station_job job = station_current_job(station);
    const bool writes = job.kind == JOB_WRITE;
    const unsigned command = job.data ? SDO_DOWNLOAD | SDO_SIZE_INDICATED
                             : writes ? sdo_expedited(SDO_DOWNLOAD, job.size)
                                      : SDO_UPLOAD;

    put_le(sdo_put_header(request, command | (job.is_complete_access ? SDO_COMPLETE_ACCESS : 0),
                          job.address >> 8, job.address & 0xFF),
           job.data ? job.size
           : writes ? job.value
                    : 0,
           4);
    station->awaits_response = true;
    station->tries++;
    station->job_due_ns = now_ns + station->program->sdo_timeout_ns;
    return true;
}

static void take_value(struct station *station, uint32_t value, int64_t now_ns)
{
    const struct station_job job = station_current_job(station);

    if (job.kind == JOB_VERIFY && value != job.value && !station->program->unsupervised) {
        fail_job(station, DIAGNOSTIC_VALUE, value, now_ns);
        return;
    }
    if (job.kind == JOB_WATCH_ERRORS && !station->polls) {
        station->has_errors = with_bits(
            station->has_errors,
            job.address == OD_ADDRESS(0x1001, 0) ? IN_ERROR_REGISTER : IN_ALARMS, value != 0);
    }
    if (job.kind >= JOB_WATCH_ERRORS && value != 0) {
        station_raise(
            station, job.kind == JOB_WATCH_ERRORS ? DIAGNOSTIC_ERROR_BITS : DIAGNOSTIC_WARNING_BITS,
            job.address, value, now_ns);
    }
    next_job(station, value, now_ns);
}

void station_receive_response(struct station *station, const uint8_t answer[SDO_SIZE],
                              int64_t now_ns)
{
    const unsigned specifier = answer[0] & SDO_SPECIFIER;

    if (!station->awaits_response) {
        return;
    }

    const struct station_job job = station_current_job(station);

    if (OD_ADDRESS(get_le16(answer + 1), answer[3]) != job.address) {
        return;
    }
    if (specifier == SDO_ABORT) {
        retry(station, DIAGNOSTIC_SDO_ABORT, get_le32(answer + 4), now_ns);
    } else if (job.kind == JOB_WRITE && specifier == SDO_DOWNLOAD_RESPONSE) {
        next_job(station, 0, now_ns);
    } else if (job.kind != JOB_WRITE && specifier == SDO_UPLOAD && answer[0] & SDO_EXPEDITED) {
        take_value(station, (uint32_t)get_le(answer + 4, sdo_expedited_size(answer[0], job.size)),
                   now_ns);
    }
}
