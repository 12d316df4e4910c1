#include "sim/builtin_master/messages.h"

#include <stdio.h>

#include "protocols/ethercat/slave/state_machine.h"

static const char *const fixed_texts[DIAGNOSTIC_NONE + 1] = {
    [DIAGNOSTIC_ABSENT] = "does not answer",
    [DIAGNOSTIC_RESTARTED] = "has restarted",
    [DIAGNOSTIC_HEARTBEAT_LOST] = "no sign of life",
    [DIAGNOSTIC_TOGGLE] = "the guarding answer does not toggle",
    [DIAGNOSTIC_DUPLICATE] = "a second node has its node-ID",
    [DIAGNOSTIC_PDO_LATE] = "the PDO is overdue",
    [DIAGNOSTIC_SRDO_CONTENT] = "the inverted frame does not fit",
    [DIAGNOSTIC_SRDO_ORDER] = "frames out of order",
    [DIAGNOSTIC_SRDO_REFRESH] = "no pair within the cycle time",
    [DIAGNOSTIC_SRDO_VALIDATION] = "no inverted frame within the validation time",
    [DIAGNOSTIC_FROZEN] = "the position froze in motion",
    [DIAGNOSTIC_NONE] = "running",
};

static void describe(const struct builtin_master *builtin, const struct diagnostic_report *report,
                     char *text, size_t size)
{
    const uint32_t subject = report->subject;
    const uint32_t detail = report->detail;

    switch (report->diagnostic) {
    case DIAGNOSTIC_FRAMES_LOST:
        snprintf(text, size, "frames lost in a row: %u", subject);
        break;
    case DIAGNOSTIC_WORKING_COUNTER:
        snprintf(text, size, "working counter %u, not %u", subject, detail);
        break;
    case DIAGNOSTIC_AL_STATUS:
        snprintf(text, size, "is in %s with status code %04Xh", ec_state_name(subject), detail);
        break;
    case DIAGNOSTIC_STATE_TIMEOUT:
        snprintf(text, size, "does not reach %s", ec_state_name(subject));
        break;
    case DIAGNOSTIC_SII:
        snprintf(text, size, "bad SII, status %04Xh", subject);
        break;
    case DIAGNOSTIC_IDENTITY:
        snprintf(text, size, "wrong device: vendor %Xh, product %Xh", subject, detail);
        break;
    case DIAGNOSTIC_CLOCK:
        snprintf(text, size, "its clock is off by %u ns", subject);
        break;
    case DIAGNOSTIC_SDO_TIMEOUT:
        snprintf(text, size, "no answer for %04Xh:%02X", subject >> 8, subject & 0xFF);
        break;
    case DIAGNOSTIC_SDO_ABORT:
        snprintf(text, size, "abort %08Xh for %04Xh:%02X", detail, subject >> 8, subject & 0xFF);
        break;
    case DIAGNOSTIC_VALUE:
    case DIAGNOSTIC_ERROR_BITS:
    case DIAGNOSTIC_WARNING_BITS:
        snprintf(text, size, "%04Xh:%02X reads %Xh%s", subject >> 8, subject & 0xFF, detail,
                 report->diagnostic == DIAGNOSTIC_VALUE ? ", which is not the project's value"
                                                        : "");
        break;
    case DIAGNOSTIC_EMERGENCY:
    case DIAGNOSTIC_NOTICE:
        snprintf(text, size, "emergency %04Xh, register %02Xh", subject, detail);
        break;
    case DIAGNOSTIC_NMT_STATE:
        snprintf(text, size, "is %s", co_state_name(subject));
        break;
    case DIAGNOSTIC_PDO_SHORT:
        snprintf(text, size, "the PDO has %u bytes, not %u", subject, detail);
        break;
    case DIAGNOSTIC_SRDO_CONTENT:
    case DIAGNOSTIC_SRDO_ORDER:
    case DIAGNOSTIC_SRDO_REFRESH:
    case DIAGNOSTIC_SRDO_VALIDATION:
        snprintf(text, size, "SRDO%u: %s", subject, fixed_texts[report->diagnostic]);
        break;
    case DIAGNOSTIC_JUMP:
        snprintf(text, size, "the position jumped by %u deg", subject);
        break;
    case DIAGNOSTIC_DEVIATION:
        snprintf(text, size, "%u deg apart from %s", subject,
                 detail == report->station->number ? "its safe position"
                                                   : builtin->axes[detail].name);
        break;
    case DIAGNOSTIC_CABLE:
        snprintf(text, size, "its link counters have risen to %u", subject);
        break;
    default:
        snprintf(text, size, "%s", fixed_texts[report->diagnostic]);
    }
}

void builtin_master_format_report(const struct builtin_master *builtin,
                                  const struct diagnostic_report *report, char *line, size_t size)
{
    const bool is_alarm =
        report->diagnostic < DIAGNOSTIC_NOTICE || builtin->setup.fault_handling == FAULTS_OVERREACT;
    const char *label = is_alarm ? "alarm" : "warning";
    char text[128];

    describe(builtin, report, text, sizeof text);
    snprintf(line, size, "%s: %s: %s", report->diagnostic == DIAGNOSTIC_NONE ? "ok" : label,
             builtin->axes[report->station->number].name, text);
}
