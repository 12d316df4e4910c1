#include "sim/util/text/suggest.h"

#include <ctype.h>
#include <string.h>

#include "protocols/base/basics.h"

enum {
    LONGEST_WORD = 63
};

/* The number of letters to add, drop or change. */
static size_t edit_distance(const char *from, const char *to)
{
    const size_t to_length = strnlen(to, LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];

    for (size_t j = 0; j <= to_length; j++) {
        row[j] = j;
    }
    for (size_t i = 0; from[i] && i < LONGEST_WORD; i++) {
        size_t diagonal = row[0]++;

        for (size_t j = 1; j <= to_length; j++) {
            const size_t changed =
                diagonal + (tolower((unsigned char)from[i]) != tolower((unsigned char)to[j - 1]));

            diagonal = row[j];
            row[j] = min_size(changed, min_size(row[j], row[j - 1]) + 1);
        }
    }
    return row[to_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *word)
{
    /* A part of a word, such as "ac58", counts as one wrong letter. */
    const bool is_part = strlen(suggestion->typed) >= 3 && strcasestr(word, suggestion->typed);
    const size_t distance = is_part ? 1 : edit_distance(suggestion->typed, word);

    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = word;
        suggestion->distance = distance;
    }
}

/* Keeps the letters, in lower case, or else the digits. */
static void keep_only(const char *word, bool letters, char kept[LONGEST_WORD + 1])
{
    size_t length = 0;

    for (const unsigned char *at = (const unsigned char *)word; *at && length < LONGEST_WORD;
         at++) {
        if (letters ? isalpha(*at) : isdigit(*at)) {
            kept[length++] = (char)tolower(*at);
        }
    }
    kept[length] = '\0';
}

/* Such as "alram" for "alarm". */
static bool has_swapped_letters(const char *typed, const char *word)
{
    while (*typed && *typed == *word) {
        typed++, word++;
    }
    return *typed && *word && typed[0] == word[1] && typed[1] == word[0] &&
           strcmp(typed + 2, word + 2) == 0;
}

bool is_typing_error(const char *typed, const char *word)
{
    char a[LONGEST_WORD + 1] = "";
    char b[LONGEST_WORD + 1] = "";

    keep_only(typed, false, a);
    keep_only(word, false, b);
    if (strcmp(a, b) != 0) {
        return false;
    }
    keep_only(typed, true, a);
    keep_only(word, true, b);

    const size_t allowed = strlen(b) >= 10 ? 2 : strlen(b) >= 5 ? 1 : 0;

    return edit_distance(a, b) <= allowed || has_swapped_letters(a, b);
}
