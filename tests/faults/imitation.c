/* Makes the files below the directory IMITATE_BELOW behave as on another file system. */
#include "shim.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { ADD_RULE = 445, RESTRICT_SELF = 446, MOST_RULES = 256 };

/* Each int is the errno with which such calls are refused, or 0. */
static const struct file_system {
    const char *name;
    unsigned magic; /* 0 to keep the real one */
    int links, attributes, odd_names, directory_syncs, exclusive_renames, locks;
    bool confines_directories; /* none can be opened under Landlock */
    bool forgets_rules;        /* a Landlock rule ends with its descriptor */
} file_systems[] = {
    {"exfat", 0x2011bab0, .links = EPERM, .attributes = EPERM, .odd_names = EINVAL},
    {"vfat", 0x4d44, .links = EPERM, .odd_names = EINVAL},
    {"cifs", 0xff534d42, .links = ENOTSUP, .attributes = EACCES, .odd_names = ENOENT,
     .directory_syncs = EINVAL, .exclusive_renames = EINVAL},
    {"ownerless", .links = EPERM, .attributes = EPERM},
    {"policy", .links = EACCES},
    {"lockless", 0x6969, .exclusive_renames = EINVAL, .locks = ENOLCK},
    {"ecryptfs", 0xf15f, .exclusive_renames = EINVAL, .confines_directories = true},
    {"9p", 0x01021997, .exclusive_renames = EINVAL, .forgets_rules = true},
};

static const struct file_system *imitated;
static char home[PATH_MAX];
static bool is_confined;
static struct rule {
    int fd; /* -1 once it is closed */
    char path[PATH_MAX];
} rules[MOST_RULES];
static size_t rule_count;

void imitation_choose(const char *name)
{
    for (size_t i = 0; i < sizeof file_systems / sizeof *file_systems; i++)
        if (strcmp(file_systems[i].name, name) == 0)
            imitated = &file_systems[i];
    const char *given = getenv("IMITATE_BELOW");
    if (!imitated || !given || !realpath(given, home))
        abort();
}

static bool is_among(const char *name, const char *names)
{
    char word[32];
    return snprintf(word, sizeof word, " %s ", name) > 0 && strstr(names, word);
}

static bool is_below(const char *path, const char *directory)
{
    const size_t len = strlen(directory);
    return strncmp(path, directory, len) == 0 && (!path[len] || path[len] == '/');
}

static void path_of_descriptor(long fd, char path[PATH_MAX])
{
    char link[32];
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", (int)fd);
    const long len = pass_on("readlink", (long[6]){(long)link, (long)path, PATH_MAX - 1});
    path[len < 0 ? 0 : len] = '\0';
}

static void path_of_name(long argument, char path[PATH_MAX])
{
    const char *name;
    memcpy((void *)&name, &argument, sizeof name);
    if (*name == '/' || !getcwd(path, PATH_MAX))
        *path = '\0';
    const size_t len = strlen(path);
    (void)snprintf(path + len, PATH_MAX - len, "%s%s", len ? "/" : "", name);
}

/* The file that the call makes or works on. It is empty for calls that no imitation changes. */
static void find_subject(const char *name, const long arguments[6], char path[PATH_MAX])
{
    *path = '\0';
    if (is_among(name, " open64 __open64_2 opendir mkdir unlink chmod statfs64 "))
        path_of_name(arguments[0], path);
    else if (is_among(name, " link rename "))
        path_of_name(arguments[1], path);
    else if (is_among(name, " renameat2 "))
        path_of_name(arguments[3], path);
    else if (is_among(name, " fchmod fchown futimens fsync fcntl64 flock fstatfs64 "))
        path_of_descriptor(arguments[0], path);
}

static bool names_directory(const char *path)
{
    struct stat status = {0};
    return (int)pass_on("stat64", (long[6]){(long)path, (long)&status}) == 0 &&
           S_ISDIR(status.st_mode);
}

static bool has_lost_its_rule(const char *path)
{
    bool has_lost = false;
    for (size_t i = 0; i < rule_count; i++) {
        if (is_below(path, rules[i].path) && rules[i].fd >= 0)
            return false;
        has_lost |= is_below(path, rules[i].path);
    }
    return has_lost;
}

static int sandbox_refusal(const char *name, const long arguments[6], const char *path)
{
    const bool opens = is_among(name, " opendir ") ||
                       (is_among(name, " open64 __open64_2 ") && !(arguments[1] & O_PATH));
    if (imitated->confines_directories && opens && names_directory(path))
        return EACCES;
    const bool needs_rule = opens || is_among(name, " mkdir unlink link rename renameat2 ");
    return needs_rule && has_lost_its_rule(path) ? EACCES : 0;
}

static int refusal(const char *name, const long arguments[6], const char *path)
{
    const bool makes_name = is_among(name, " mkdir link rename renameat2 ") ||
                            (is_among(name, " open64 ") && arguments[1] & O_CREAT);
    const int command = (int)arguments[1];
    if (is_confined && sandbox_refusal(name, arguments, path))
        return EACCES;
    if (is_among(name, " link ") && imitated->links)
        return imitated->links;
    if (makes_name && imitated->odd_names && strpbrk(path, ":*?\"<>|\\"))
        return imitated->odd_names;
    if (is_among(name, " chmod fchmod fchown futimens "))
        return imitated->attributes;
    if (is_among(name, " fsync ") && names_directory(path))
        return imitated->directory_syncs;
    if (is_among(name, " renameat2 "))
        return imitated->exclusive_renames;
    const bool locks = is_among(name, " flock ") ||
                       (is_among(name, " fcntl64 ") && (command == F_SETLK || command == F_SETLKW));
    return locks ? imitated->locks : 0;
}

static void follow_landlock(const char *name, const long arguments[6])
{
    const bool is_raw = is_among(name, " syscall ");
    is_confined |= is_raw && arguments[0] == RESTRICT_SELF;
    if (is_raw && arguments[0] == ADD_RULE && imitated->forgets_rules && rule_count < MOST_RULES) {
        const char *attribute; /* 8 bytes of rights, and then the descriptor */
        struct rule *rule = &rules[rule_count++];
        memcpy((void *)&attribute, &arguments[3], sizeof attribute);
        memcpy(&rule->fd, attribute + 8, sizeof rule->fd);
        path_of_descriptor(rule->fd, rule->path);
    }
    for (size_t i = 0; i < rule_count; i++)
        if (rules[i].fd == (int)arguments[0] && is_among(name, " close "))
            rules[i].fd = -1;
}

long imitation_call(const char *name, long failure, const long arguments[6])
{
    char path[PATH_MAX];
    if (!imitated)
        return pass_on(name, arguments);
    find_subject(name, arguments, path);
    const bool applies = is_below(path, home);
    const int error = applies ? refusal(name, arguments, path) : 0;
    if (error) {
        errno = error;
        return failure;
    }
    const long result = pass_on(name, arguments);
    if ((int)result != 0)
        return result;
    follow_landlock(name, arguments);
    if (applies && imitated->magic && is_among(name, " statfs64 fstatfs64 ")) {
        struct statfs *answer;
        memcpy((void *)&answer, &arguments[1], sizeof(void *));
        answer->f_type = imitated->magic;
    }
    return result;
}
