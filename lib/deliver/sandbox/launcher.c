#include "deliver/sandbox/launcher.h"

#include "deliver/rescue.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STREAMS = 3, CANNOT_RUN = 127 };
/* An order can hold more than Linux lets the arguments of a program be. */
enum { PARCEL_BYTES = 32 << 10, ORDER_BYTES = 8 << 20 };

/* A piece of an order's words, each of which has a NUL. The last brings the program's streams. */
struct parcel {
    struct iovec words;
    struct msghdr message;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(STREAMS * sizeof(int))];
};

struct answer {
    pid_t pid; /* to be waited for, even after an error */
    int error;
};

struct birth {
    struct launch launch;
    int streams[STREAMS];
    int report[2]; /* brings the errno of a failed exec */
};

static int channel = -1;
static pid_t launcher;

static void parcel_init(struct parcel *parcel, struct iovec words)
{
    *parcel = (struct parcel){.words = words,
                              .message = {.msg_iov = &parcel->words,
                                          .msg_iovlen = 1,
                                          .msg_control = parcel->control,
                                          .msg_controllen = sizeof parcel->control}};
}

static int become_program(void *argument)
{
    const struct birth *birth = argument;
    const struct launch *launch = &birth->launch;
    bool is_ready = setpgid(0, 0) == 0 && (!launch->directory || chdir(launch->directory) == 0);
    for (int fd = 0; fd < STREAMS && is_ready; fd++)
        is_ready = RETRY(dup2(birth->streams[fd], fd)) >= 0;
    for (int number = 1; number < NSIG && is_ready; number++)
        (void)signal(number, SIG_DFL); /* some cannot be set, and need not be */
    if (is_ready)
        (void)execve(launch->path, launch->arguments, launch->environment);
    const int error = errno;
    (void)write_all(birth->report[1], (str){(const char *)&error, sizeof error});
    _exit(CANNOT_RUN);
}

static struct answer give_birth(struct birth *birth)
{
    if (pipe2(birth->report, O_CLOEXEC) != 0)
        return (struct answer){0, errno};
    struct answer answer = {fork_sibling(become_program, birth), 0};
    if (answer.pid < 0)
        answer = (struct answer){0, errno};
    close_quietly(birth->report[1]);
    if (answer.pid) /* unread, a failure still shows in the exit status */
        (void)read_some(birth->report[0], (char *)&answer.error, sizeof answer.error, &(size_t){0});
    close_quietly(birth->report[0]);
    return answer;
}

static struct str_list split_order(str text, struct arena *arena)
{
    size_t count = 0;
    for (str rest = text; rest.len; count++)
        str_cut(&rest, '\0');
    str *words = arena_alloc(arena, count * sizeof *words);
    for (size_t i = 0; i < count; i++)
        words[i] = str_cut(&text, '\0');
    return (struct str_list){words, count};
}

/* False at the end of the delivery, or if the parcels are not as send_order packs them. */
static bool receive_order(struct buf *words, int streams[STREAMS])
{
    static char piece[PARCEL_BYTES];
    while (words->len < ORDER_BYTES) {
        struct parcel parcel;
        parcel_init(&parcel, (struct iovec){piece, sizeof piece});
        const ssize_t len = RETRY(recvmsg(channel, &parcel.message, MSG_CMSG_CLOEXEC));
        if (len <= 0 || parcel.message.msg_flags & (MSG_TRUNC | MSG_CTRUNC))
            return false;
        buf_add(words, (str){piece, (size_t)len});
        const struct cmsghdr *control = CMSG_FIRSTHDR(&parcel.message);
        if (!control)
            continue;
        if (control->cmsg_type != SCM_RIGHTS ||
            control->cmsg_len != CMSG_LEN(STREAMS * sizeof(int)))
            return false;
        memcpy(streams, CMSG_DATA(control), STREAMS * sizeof(int));
        return true;
    }
    return false;
}

/* Returns whether to wait for another order. */
static bool serve_one(const struct settings *settings, bool may_send,
                      const struct script_programs *programs)
{
    struct buf words = {0};
    struct birth birth;
    struct arena arena = {0};
    if (!receive_order(&words, birth.streams)) {
        buf_free(&words);
        return false;
    }
    const struct str_list order = split_order(buf_finish(&words, &arena), &arena);
    birth.launch = order_launch(order, settings, &arena);
    if (!birth.launch.path && programs)
        birth.launch = order_launch_program(order, programs, settings, &arena);
    const struct answer answer = birth.launch.path && (may_send || !order_sends(order))
                                     ? give_birth(&birth)
                                     : (struct answer){0, EPERM};
    for (size_t i = 0; i < STREAMS; i++)
        close_quietly(birth.streams[i]);
    arena_free(&arena);
    return write_all(channel, (str){(const char *)&answer, sizeof answer}) == 0;
}

static _Noreturn void leave(void)
{
    _exit(0);
}

int launcher_start(const struct settings *settings, bool may_send,
                   const struct script_programs *programs)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    launcher = fork();
    if (launcher == 0) /* at once, since a rescue here would take the message from our parent */
        rescue_uninstall();
    const int error = launcher < 0 ? errno : 0;
    channel = error ? -1 : ends[launcher == 0];
    for (size_t i = 0; i < COUNT_OF(ends); i++)
        if (ends[i] != channel)
            close_quietly(ends[i]);
    if (launcher)
        return error;
    on_out_of_memory(leave);
    while (serve_one(settings, may_send, programs))
        continue;
    leave();
}

bool launcher_is_running(void)
{
    return channel >= 0;
}

/* `streams` is null for all but the last piece. */
static int send_parcel(str piece, const int *streams)
{
    struct parcel parcel;
    parcel_init(&parcel, (struct iovec){(char *)piece.data, piece.len});
    if (streams) {
        struct cmsghdr *control = (struct cmsghdr *)parcel.control;
        control->cmsg_len = CMSG_LEN(STREAMS * sizeof(int));
        control->cmsg_level = SOL_SOCKET;
        control->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(control), streams, STREAMS * sizeof(int));
    } else {
        parcel.message.msg_control = NULL;
        parcel.message.msg_controllen = 0;
    }
    return RETRY(sendmsg(channel, &parcel.message, 0)) < 0 ? errno : 0;
}

static int send_order(struct str_list order, const int streams[STREAMS])
{
    struct buf words = {0};
    for (size_t i = 0; i < order.count; i++) {
        buf_add(&words, str_head(order.items[i], str_find(order.items[i], '\0')));
        buf_add_char(&words, '\0');
    }
    int error = !words.len ? EPERM : words.len > ORDER_BYTES ? E2BIG : 0;
    for (str rest = buf_str(&words); rest.len && !error; rest = str_skip(rest, PARCEL_BYTES)) {
        error = send_parcel(str_head(rest, PARCEL_BYTES), rest.len > PARCEL_BYTES ? NULL : streams);
        if (error && rest.len < words.len) /* the next order would be taken for the rest */
            launcher_stop();
    }
    buf_free(&words);
    return error;
}

int launcher_spawn(struct str_list order, const int streams[STREAMS], pid_t *pid)
{
    struct answer answer;
    int error = send_order(order, streams);
    if (error)
        return error;
    /* The program may be running, so mail could go out twice if we gave up at the first error. */
    ssize_t len = RETRY(recv(channel, &answer, sizeof answer, 0));
    if (len < 0)
        len = RETRY(recv(channel, &answer, sizeof answer, 0));
    if (len != sizeof answer) {
        error = len < 0 ? errno : EPIPE;
        launcher_stop();
        return error;
    }
    if (answer.error && answer.pid)
        (void)RETRY(waitpid(answer.pid, NULL, 0));
    *pid = answer.pid;
    return answer.error;
}

/* The channel stays open, so that later orders fail in a way that may pass. */
void launcher_stop(void)
{
    if (launcher > 0 && shutdown(channel, SHUT_RDWR) == 0)
        (void)RETRY(waitpid(launcher, NULL, 0));
    launcher = 0;
}
