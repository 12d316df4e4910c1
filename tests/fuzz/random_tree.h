/* A tree of generic slaves and an encoder. One slave has a random description. */
#pragma once

#include "tests/fuzz/fuzz_bench.h"
#include "tests/unit/support/sample_slaves.h"

/* In place of stage_open. Call samples_free after stage_close. */
void tree_open(struct dice *input);
