#include "sim/virtual_time/program_file.h"

#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

static bool read_at(int fd, void *to, size_t size, uint64_t offset)
{
    return offset <= INT64_MAX && pread(fd, to, size, (off_t)offset) == (ssize_t)size;
}

static bool has_segment(int fd, const Elf64_Ehdr *file, uint32_t type)
{
    Elf64_Phdr segment;

    for (size_t i = 0; i < file->e_phnum &&
                       read_at(fd, &segment, sizeof segment, file->e_phoff + i * sizeof segment);
         i++) {
        if (segment.p_type == type) {
            return true;
        }
    }
    return false;
}

static bool read_section(int fd, const Elf64_Ehdr *file, size_t number, Elf64_Shdr *section)
{
    return number < file->e_shnum &&
           read_at(fd, section, sizeof *section, file->e_shoff + number * sizeof *section);
}

static bool has_section(int fd, const Elf64_Ehdr *file, const char *wanted)
{
    Elf64_Shdr names;
    Elf64_Shdr section;
    char name[32];
    const size_t size = strlen(wanted) + 1;

    if (!read_section(fd, file, file->e_shstrndx, &names)) {
        return false;
    }
    for (size_t i = 0; read_section(fd, file, i, &section); i++) {
        if (read_at(fd, name, size, names.sh_offset + section.sh_name) &&
            memcmp(name, wanted, size) == 0) {
            return true;
        }
    }
    return false;
}

static const char *obstacle_in(int fd)
{
    Elf64_Ehdr file;

    if (!read_at(fd, &file, sizeof file, 0) || memcmp(file.e_ident, ELFMAG, SELFMAG) != 0) {
        return NULL;
    }
    if (file.e_ident[EI_CLASS] != ELFCLASS64) {
        return "is a 32-bit program";
    }
    if (has_section(fd, &file, ".go.buildinfo")) {
        return "is a Go program, which does not wait through the C library";
    }
    /* The loader has no interpreter either, but it defines versions of symbols. */
    if (!has_segment(fd, &file, PT_INTERP) && !has_section(fd, &file, ".gnu.version_d")) {
        return "is statically linked";
    }
    return getuid() != 0 && fgetxattr(fd, "security.capability", NULL, 0) > 0
               ? "has file capabilities, for which the loader drops a preloaded library (a copy of "
                 "the file has none, and needs none here)"
               : NULL;
}

static int open_in_path(const char *name)
{
    char path[PATH_MAX];

    for (const char *folder = getenv("PATH"); folder && *folder; folder += *folder == ':') {
        const int length = (int)strcspn(folder, ":");

        snprintf(path, sizeof path, "%.*s/%s", length > 0 ? length : 1, length > 0 ? folder : ".",
                 name);
        if (access(path, X_OK) == 0) {
            return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
        }
        folder += length;
    }
    return -1;
}

const char *program_obstacle(const char *name)
{
    const int fd =
        strchr(name, '/') ? open(name, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : open_in_path(name);
    const char *obstacle = fd >= 0 ? obstacle_in(fd) : NULL;

    if (fd >= 0) {
        close(fd);
    }
    return obstacle;
}
