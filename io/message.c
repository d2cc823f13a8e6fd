#include "io/message.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 48 };

static bool alike(const char a, const char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b) ||
           (strchr("-_ ", a) != NULL && strchr("-_ ", b) != NULL);
}

/* Insertions, deletions, replacements and swaps of neighbours (optimal string alignment). */
static size_t edit_distance(const char *const a, const size_t a_length, const char *const b,
                            const size_t b_length) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = min_size(min_size(cost[i - 1][j], cost[i][j - 1]) + 1,
                                  cost[i - 1][j - 1] + (alike(a[i - 1], b[j - 1]) ? 0 : 1));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1])) {
                cost[i][j] = min_size(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

const char *suggest(const char *const word, const char *const *const names, const size_t count) {
    const size_t length = strlen(word);
    const char *best = NULL;
    size_t best_distance = SIZE_MAX;
    for (size_t i = 0; i < count && length <= LONGEST_WORD; i++) {
        const size_t name_length = names[i] == NULL ? 0 : strlen(names[i]);
        if (name_length == 0 || name_length > LONGEST_WORD) {
            continue;
        }
        const size_t distance = edit_distance(word, length, names[i], name_length);
        const size_t shorter = min_size(length, name_length);
        const bool is_part = shorter >= 3 && (strcasestr(names[i], word) != NULL ||
                                              strcasestr(word, names[i]) != NULL);
        if ((distance <= (shorter + 1) / 3 || is_part) && distance < best_distance) {
            best = names[i];
            best_distance = distance;
        }
    }
    return best;
}

bool error_suggest(mmpm_error *const error, const char *const word, const char *const *const names,
                   const size_t count) {
    const char *const name = suggest(word, names, count);
    if (name != NULL) {
        error_append(error, "; did you mean '%s'?", shown(name).text);
    }
    return name != NULL;
}

shown_text shown(const char *text) {
    shown_text result = {{0}};
    size_t used = 0;
    while (*text != '\0') {
        if (used + sizeof "\\xFF..." > sizeof result.text) {
            memcpy(result.text + used, "...", sizeof "...");
            break;
        }
        const size_t length = text_printable_length(text);
        if (length == 0) {
            (void)snprintf(result.text + used, sizeof "\\xFF", "\\x%02X", (unsigned char)*text++);
            used += strlen("\\xFF");
        } else {
            memcpy(result.text + used, text, length);
            used += length;
            text += length;
        }
    }
    return result;
}
