/* Finds the known word that is nearest to a mistyped one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct suggestion {
    const char *typed;
    const char *nearest; /* NULL until a word has been offered */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *word);

/* Whether the two differ so little that one is probably the other, mistyped. Words that differ in
 * a number, such as left1 and left2, are meant to differ. */
bool is_typing_error(const char *typed, const char *word);
