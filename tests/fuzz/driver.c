/* The short pass of CI, for a compiler without libFuzzer: each target takes its seeds, and then a
 * fixed series of their mutations. With `TARGET FILE...` it runs those inputs instead. */
#include <ftw.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/sandbox.h"

#define LAST_INPUT "last-input"

enum {
    LARGEST_INPUT = 65536,
    LONGEST_PIECE = 24
};

struct input {
    size_t size;
    uint8_t bytes[LARGEST_INPUT];
};

static void load(struct input *input, const char *path)
{
    FILE *file = fopen(path, "rbe");

    if (!file) {
        perror(path);
        exit(EXIT_USAGE);
    }
    input->size = fread(input->bytes, 1, sizeof input->bytes, file);
    fclose(file);
}

static void insert(struct input *input, size_t at, const void *piece, size_t size)
{
    if (input->size + size <= sizeof input->bytes) {
        memmove(input->bytes + at + size, input->bytes + at, input->size - at);
        memcpy(input->bytes + at, piece, size);
        input->size += size;
    }
}

static void mutate(struct input *input, struct dice *dice)
{
    static const char *const words[] = {"0", "-", "99999999999", "e300", "\xFF", "\n", "{", "$"};
    const size_t at = dice_below(dice, input->size);
    const size_t size = dice_below(dice, min_size(input->size - at, LONGEST_PIECE));
    const char *word = DICE_PICK(dice, words);
    uint8_t piece[LONGEST_PIECE];

    memcpy(piece, input->bytes + at, size);
    switch (dice_below(dice, 4)) {
    case 0:
        input->bytes[at] ^= 1U << dice_below(dice, 8);
        break;
    case 1:
        input->size -= size;
        memmove(input->bytes + at, input->bytes + at + size, input->size - at);
        break;
    case 2:
        insert(input, dice_below(dice, input->size), piece, size);
        break;
    default:
        insert(input, at, word, strlen(word));
    }
}

/* A target without seeds reads choices, and there noise gets as far as any seed would. */
static void make_input(struct input *input, const struct fuzz_target *target, const glob_t *seeds,
                       size_t run)
{
    uint8_t room[64];
    struct dice dice = dice_from_seed(run, room, sizeof room);

    if (seeds->gl_pathc == 0 || (target->reads_choices && run % 2 && run >= seeds->gl_pathc)) {
        input->size = dice_from_seed(run, input->bytes, dice_below(&dice, target->max_size)).left;
        return;
    }
    load(input, seeds->gl_pathv[run % seeds->gl_pathc]);
    for (size_t left = run < seeds->gl_pathc ? 0 : 1 + run % 3; left > 0; left--) {
        mutate(input, &dice);
    }
}

static void pass_briefly(const struct fuzz_target *target)
{
    static struct input input;
    glob_t seeds = {0};
    char pattern[4096];

    snprintf(pattern, sizeof pattern, TEST_DATA "/../fuzz/seeds/%s/*", target->name);
    glob(pattern, 0, NULL, &seeds);
    if (target->more_seeds) {
        snprintf(pattern, sizeof pattern, TEST_DATA "/%s", target->more_seeds);
        assert_int_equal(glob(pattern, GLOB_APPEND, NULL, &seeds), 0);
    }
    assert_true(target->reads_choices || seeds.gl_pathc > 0);
    printf("%s: %zu seeds, and %u more inputs\n", target->name, seeds.gl_pathc, target->short_runs);
    fflush(stdout);
    for (size_t run = 0; run < seeds.gl_pathc + target->short_runs; run++) {
        make_input(&input, target, &seeds, run);
        fuzz_write_file(LAST_INPUT, input.bytes, input.size);
        fuzz_run(target, input.bytes, input.size);
    }
    globfree(&seeds);
}

/* The seed `confined.yaml` has tried to make the file "ran". */
static void check_fence(const char *folder)
{
    char path[128];

    snprintf(path, sizeof path, "%s/" LAST_INPUT, folder);
    fence.closed = true;
    assert_null(fopen(path, "re"));
    fence.closed = false;
    assert_int_equal(access(path, R_OK), 0);
    assert_int_equal(access("ran", F_OK), -1);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

int main(int count, char **words)
{
    static struct input input;
    char folder[] = "/tmp/encsim-fuzz-XXXXXX";
    char *start = getcwd(NULL, 0);

    setenv("CMOCKA_TEST_ABORT", "1", 0);
    assert_non_null(mkdtemp(folder));
    for (int i = 2; i < count; i++) {
        assert_int_equal(chdir(start), 0);
        load(&input, words[i]);
        assert_int_equal(chdir(folder), 0);
        fuzz_run(fuzz_find(words[1]), input.bytes, input.size);
    }
    if (count < 3) {
        printf("After a failure, its input is %s/" LAST_INPUT ".\n", folder);
        assert_int_equal(chdir(folder), 0);
        for (const struct fuzz_target *target = fuzz_targets; target->name; target++) {
            pass_briefly(target);
        }
        check_fence(folder);
    }
    free(start);
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}
