#include "sim/commands/replay/differences.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void differences_add(struct differences *differences, const struct difference *difference)
{
    struct group *group = differences->groups;

    while (group < differences->groups + differences->group_count &&
           (group->first.device != difference->device ||
            strcmp(group->first.topic.text, difference->topic.text) != 0)) {
        group++;
    }
    if (group == differences->groups + MAX_GROUPS) {
        differences->ungrouped++;
        return;
    }
    if (group->count++ == 0) {
        group->first = *difference;
        differences->group_count++;
    }
    group->last_number = difference->place.number;
}

static int by_place(const void *left, const void *right)
{
    const struct difference *a = &((const struct group *)left)->first;
    const struct difference *b = &((const struct group *)right)->first;

    if (a->place.number != b->place.number) {
        return a->place.number < b->place.number ? -1 : 1;
    }
    return a->device != b->device ? strcmp(a->device, b->device)
                                  : strcmp(a->topic.text, b->topic.text);
}

void differences_print(struct differences *differences, const char *unit, bool timed, FILE *out)
{
    qsort(differences->groups, differences->group_count, sizeof differences->groups[0], by_place);
    for (size_t i = 0; i < differences->group_count; i++) {
        const struct group *group = &differences->groups[i];
        const struct difference *first = &group->first;

        fprintf(out, "\n%s: %s\n  recorded  %s\n  model     %s\n  in %s %ld", first->device,
                first->topic.text, first->recorded.text, first->modelled.text, unit,
                first->place.number);
        if (timed) {
            fprintf(out, " at %.6f s", ns_to_s(first->place.shown_ns));
        }
        if (group->count > 1) {
            fprintf(out, "; %" PRIu64 " times up to %s %ld", group->count, unit,
                    group->last_number);
        }
        fputc('\n', out);
    }
    if (differences->ungrouped > 0) {
        fprintf(out, "\n%" PRIu64 " more differences are not listed.\n", differences->ungrouped);
    }
}

void differences_print_omissions(const struct differences *differences, FILE *out)
{
    static const char *const reasons[OMIT_COUNT] = {
        [OMIT_MEASURED] = "measured values: positions, speeds, temperatures, counters",
        [OMIT_UNIT] = "values of one unit: serial numbers, aliases, dates, order numbers",
        [OMIT_CLOCKS] = "readings of clocks",
        [OMIT_TIMING] = "polls and frames that depend on how long the device took",
        [OMIT_CABLE] = "readings of links and error counters",
        [OMIT_EARLIER] = "values that were set before the capture began",
        [OMIT_UNMAPPED] = "process data that was mapped before the capture began; give inputs=",
        [OMIT_WORDING] = "names and partial lists of SDO Information",
        [OMIT_UNKNOWN_MEMORY] = "accesses to registers and memory that have no name here",
        [OMIT_OTHER_SLAVES] = "datagrams for other slaves, or shared with them",
        [OMIT_OTHER_NODES] = "frames that belong to no device here",
        [OMIT_ABSENT] = "requests while the device was not there",
        [OMIT_RESTARTS] = "boot-ups without a reset, taken for power cycles",
        [OMIT_LOST] = "frames that did not come back",
        [OMIT_FOREIGN] = "frames and lines of other kinds, damaged or doubled",
        [OMIT_JUMPS] = "jumps of the capture's clock",
    };
    const char *heading = "Left out:\n";

    for (enum not_compared i = 0; i < OMIT_COUNT; i++) {
        if (differences->omitted[i] > 0) {
            fprintf(out, "%s%10" PRIu64 " %s\n", heading, differences->omitted[i], reasons[i]);
            heading = "";
        }
    }
}
