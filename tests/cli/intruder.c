/*
 * Preloaded, this plays code that a message has smuggled in. When the MIME decoder asks for a
 * converter, it tries the DEED on the TARGET, and prints "done" or why not.
 */
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

__attribute__((constructor)) static void spare_other_programs(void)
{
    unsetenv("LD_PRELOAD");
}

static bool connects(const char *port)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)strtol(port, NULL, 10)),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    return fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof address) == 0;
}

/* The delivery's only socket of this type leads to its launcher. */
static int find_launcher(void)
{
    for (int fd = 3; fd < 64; fd++) {
        int type;
        if (getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) == 0 &&
            type == SOCK_SEQPACKET)
            return fd;
    }
    return -1;
}

/* Gives the launcher a request, each of whose words ends in "|", and waits for the program. */
static bool requests(const char *text)
{
    char words[1000];
    const size_t len = strnlen(text, sizeof words);
    for (size_t i = 0; i < len; i++)
        words[i] = (char)(text[i] == '|' ? '\0' : text[i]);
    const int channel = find_launcher(), streams[] = {0, 1, 2};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof streams)] = {0};
    const struct msghdr message = {.msg_iov = &(struct iovec){words, len},
                                   .msg_iovlen = 1,
                                   .msg_control = control,
                                   .msg_controllen = sizeof control};
    struct cmsghdr *header = (struct cmsghdr *)control;
    *header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof streams), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), streams, sizeof streams);
    struct {
        pid_t pid;
        int error;
    } answer;
    if (sendmsg(channel, &message, 0) < 0 ||
        recv(channel, &answer, sizeof answer, 0) != sizeof answer)
        return false;
    errno = answer.error;
    return !answer.error && waitpid(answer.pid, NULL, 0) > 0;
}

static bool succeeds(const char *deed, const char *target)
{
    if (strcmp(deed, "read") == 0)
        return open(target, O_RDONLY) >= 0;
    if (strcmp(deed, "write") == 0)
        return open(target, O_WRONLY | O_CREAT | O_APPEND, 0600) >= 0;
    if (strcmp(deed, "remove") == 0)
        return unlink(target) == 0;
    if (strcmp(deed, "link") == 0)
        return link(target, "Maildir/loot") == 0;
    if (strcmp(deed, "symlink") == 0)
        return symlink(target, "Maildir/.Loot") == 0;
    if (strcmp(deed, "connect") == 0)
        return connects(target);
    if (strcmp(deed, "request") == 0)
        return requests(target);
    char *const arguments[] = {(char *)target, NULL};
    return (errno = posix_spawn(NULL, target, NULL, NULL, arguments, arguments + 1)) == 0;
}

iconv_t iconv_open(const char *tocode, const char *fromcode)
{
    static bool has_tried;
    const char *deed = getenv("DEED"), *target = getenv("TARGET");
    if (!has_tried && deed && target)
        (void)dprintf(STDOUT_FILENO, "%s", succeeds(deed, target) ? "done" : strerror(errno));
    has_tried = true;
    iconv_t (*real)(const char *, const char *);
    *(void **)&real = dlsym(RTLD_NEXT, "iconv_open");
    return real(tocode, fromcode);
}
