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
/* A request is sent in pieces. Its limit is above what Linux allows for a program's arguments. */
enum { SPAWN_MESSAGE_BYTES = 32 << 10, SPAWN_REQUEST_BYTES = 8 << 20 };

/*
 * One message on the socket: a piece of a request's words, each of which ends in NUL. The last
 * message of a request also carries the descriptors of the program's streams.
 */
struct spawn_message {
    struct iovec words;
    struct msghdr header;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(STREAMS * sizeof(int))];
};

struct spawn_reply {
    pid_t pid; /* unless this is 0, the delivery must wait for it, even after an error */
    int error;
};

struct spawn_job {
    struct launch launch;
    int streams[STREAMS];
    int error_pipe[2]; /* carries the errno of a failed exec; a successful exec closes it */
};

static int channel = -1;
static pid_t launcher;

static void spawn_message_init(struct spawn_message *message, struct iovec words)
{
    *message = (struct spawn_message){.words = words,
                                      .header = {.msg_iov = &message->words,
                                                 .msg_iovlen = 1,
                                                 .msg_control = message->control,
                                                 .msg_controllen = sizeof message->control}};
}

/* Runs in the new process, and never returns. */
static int exec_program(void *argument)
{
    const struct spawn_job *job = argument;
    const struct launch *launch = &job->launch;
    bool is_ready = setpgid(0, 0) == 0 && (!launch->directory || chdir(launch->directory) == 0);
    for (int fd = 0; fd < STREAMS && is_ready; fd++)
        is_ready = RETRY(dup2(job->streams[fd], fd)) >= 0;
    for (int number = 1; number < NSIG && is_ready; number++)
        (void)signal(number, SIG_DFL); /* some cannot be set, and need not be */
    if (is_ready)
        (void)execve(launch->path, launch->arguments, launch->environment);
    const int error = errno;
    (void)write_all(job->error_pipe[1], (str){(const char *)&error, sizeof error});
    _exit(CANNOT_RUN);
}

static struct spawn_reply spawn_program(struct spawn_job *job)
{
    if (pipe2(job->error_pipe, O_CLOEXEC) != 0)
        return (struct spawn_reply){0, errno};
    struct spawn_reply reply = {fork_sibling(exec_program, job), 0};
    if (reply.pid < 0)
        reply = (struct spawn_reply){0, errno};
    close_quietly(job->error_pipe[1]);
    if (reply.pid) /* if this read fails, a failed exec still shows in the exit status */
        (void)read_some(job->error_pipe[0], (char *)&reply.error, sizeof reply.error, &(size_t){0});
    close_quietly(job->error_pipe[0]);
    return reply;
}

static struct str_list split_request(str text, struct arena *arena)
{
    size_t count = 0;
    for (str rest = text; rest.len; count++)
        str_cut(&rest, '\0');
    str *words = arena_alloc(arena, count * sizeof *words);
    for (size_t i = 0; i < count; i++)
        words[i] = str_cut(&text, '\0');
    return (struct str_list){words, count};
}

/* Returns false if the delivery has ended, or the messages are not as send_request makes them. */
static bool receive_request(struct buf *words, int streams[STREAMS])
{
    static char piece[SPAWN_MESSAGE_BYTES];
    while (words->len < SPAWN_REQUEST_BYTES) {
        struct spawn_message message;
        spawn_message_init(&message, (struct iovec){piece, sizeof piece});
        const ssize_t len = RETRY(recvmsg(channel, &message.header, MSG_CMSG_CLOEXEC));
        if (len <= 0 || message.header.msg_flags & (MSG_TRUNC | MSG_CTRUNC))
            return false;
        buf_add(words, (str){piece, (size_t)len});
        const struct cmsghdr *control = CMSG_FIRSTHDR(&message.header);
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

/* Serves one request. Returns whether to wait for another. */
static bool serve_one(const struct settings *settings, bool may_send,
                      const struct script_programs *programs)
{
    struct buf words = {0};
    struct spawn_job job;
    struct arena arena = {0};
    if (!receive_request(&words, job.streams)) {
        buf_free(&words);
        return false;
    }
    const struct str_list request = split_request(buf_finish(&words, &arena), &arena);
    job.launch = launch_from_request(request, settings, &arena);
    if (!job.launch.path && programs)
        job.launch = launch_from_program_request(request, programs, settings, &arena);
    const struct spawn_reply reply =
        job.launch.path && (may_send || !spawn_request_sends_mail(request))
            ? spawn_program(&job)
            : (struct spawn_reply){0, EPERM};
    for (size_t i = 0; i < STREAMS; i++)
        close_quietly(job.streams[i]);
    arena_free(&arena);
    return write_all(channel, (str){(const char *)&reply, sizeof reply}) == 0;
}

static _Noreturn void exit_launcher(void)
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
    /*
     * The child drops the rescue at once, since it would drain the message from the parent's input.
     */
    if (launcher == 0)
        rescue_uninstall();
    const int error = launcher < 0 ? errno : 0;
    channel = error ? -1 : ends[launcher == 0];
    for (size_t i = 0; i < COUNT_OF(ends); i++)
        if (ends[i] != channel)
            close_quietly(ends[i]);
    if (launcher)
        return error;
    on_out_of_memory(exit_launcher);
    while (serve_one(settings, may_send, programs))
        continue;
    exit_launcher();
}

bool launcher_is_running(void)
{
    return channel >= 0;
}

/* `streams` is null for all but the last piece. */
static int send_spawn_message(str piece, const int *streams)
{
    struct spawn_message message;
    spawn_message_init(&message, (struct iovec){(char *)piece.data, piece.len});
    if (streams) {
        struct cmsghdr *control = (struct cmsghdr *)message.control;
        control->cmsg_len = CMSG_LEN(STREAMS * sizeof(int));
        control->cmsg_level = SOL_SOCKET;
        control->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(control), streams, STREAMS * sizeof(int));
    } else {
        message.header.msg_control = NULL;
        message.header.msg_controllen = 0;
    }
    return RETRY(sendmsg(channel, &message.header, 0)) < 0 ? errno : 0;
}

static int send_request(struct str_list request, const int streams[STREAMS])
{
    struct buf words = {0};
    for (size_t i = 0; i < request.count; i++) {
        buf_add(&words, str_head(request.items[i], str_find(request.items[i], '\0')));
        buf_add_char(&words, '\0');
    }
    int error = !words.len ? EPERM : words.len > SPAWN_REQUEST_BYTES ? E2BIG : 0;
    for (str rest = buf_str(&words); rest.len && !error;
         rest = str_skip(rest, SPAWN_MESSAGE_BYTES)) {
        error = send_spawn_message(str_head(rest, SPAWN_MESSAGE_BYTES),
                                   rest.len > SPAWN_MESSAGE_BYTES ? NULL : streams);
        /* the launcher would take the next request for the rest of this one */
        if (error && rest.len < words.len)
            launcher_stop();
    }
    buf_free(&words);
    return error;
}

int launcher_spawn(struct str_list request, const int streams[STREAMS], pid_t *pid)
{
    struct spawn_reply reply;
    int error = send_request(request, streams);
    if (error)
        return error;
    /* The program may be running, so mail could go out twice if we gave up at the first error. */
    ssize_t len = RETRY(recv(channel, &reply, sizeof reply, 0));
    if (len < 0)
        len = RETRY(recv(channel, &reply, sizeof reply, 0));
    if (len != sizeof reply) {
        error = len < 0 ? errno : EPIPE;
        launcher_stop();
        return error;
    }
    if (reply.error && reply.pid)
        (void)RETRY(waitpid(reply.pid, NULL, 0));
    *pid = reply.pid;
    return reply.error;
}

/* The channel stays open, so that later requests fail with a temporary error. */
void launcher_stop(void)
{
    if (launcher > 0 && shutdown(channel, SHUT_RDWR) == 0)
        (void)RETRY(waitpid(launcher, NULL, 0));
    launcher = 0;
}
