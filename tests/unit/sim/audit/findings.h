/* The audit of a test's bench, and what it has found. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "sim/audit/audit.h"
#include "tests/unit/support/rig.h"

static struct audit *audit;

static inline void audit_rig(struct rig *rig)
{
    audit_destroy(audit);
    audit = audit_create(rig->bench);
    assert_non_null(audit);
}

static inline void end_audit(void)
{
    audit_destroy(audit);
    audit = NULL;
}

/* The ids, with spaces between them. Each must have its chapter in the family's manual. */
static inline const char *found_ids(void)
{
    static char text[1024];
    size_t length = 0;

    text[0] = '\0';
    for (size_t i = 0; audit_finding(audit, i); i++) {
        const struct finding *finding = audit_finding(audit, i);

        assert_non_null(finding_chapter(finding));
        length += (size_t)snprintf(text + length, sizeof text - length, i > 0 ? " %s" : "%s",
                                   finding_id(finding->details.kind));
        assert_true(length < sizeof text);
    }
    return text;
}

static inline const char *deed_of(size_t number)
{
    static char text[256];

    assert_non_null(audit_finding(audit, number));
    finding_describe_action(audit_finding(audit, number), text, sizeof text);
    return text;
}

#define assert_found(ids) assert_string_equal(found_ids(), ids)
#define assert_clean() assert_found("")

/* There is this one finding, and no other. */
#define assert_only(id, deed) (assert_found(id), assert_string_equal(deed_of(0), deed))

#define assert_count(number, times) assert_int_equal(audit_finding(audit, number)->count, times)
