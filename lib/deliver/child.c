#include "deliver/child.h"

#include "deliver/sandbox/launcher.h"
#include "maildir/store.h"
#include "system/clock.h"
#include "system/log.h"
#include "system/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <sysexits.h>
#include <unistd.h>

enum { STDERR_START_BYTES = 200, POLL_MS = 20, READS_AFTER_EXIT = 64, GRACE_SECONDS = 1 };
enum { OUTPUT, ERRORS, STREAMS };

struct running {
    struct sink feeder;
    const struct child *child;
    /*
     * `input` is the program's stdin. If that is a pipe, `feed` is its write end, and we keep
     * `input` open too, to count the bytes that were left unread.
     */
    int input, feed, pipes[STREAMS][2];
    uint64_t fed;
    struct deadline deadline;
    struct undo process;
    struct buf stderr_start; /* quoted in the text of a failure */
    int status, error;
    bool has_excess_output, has_ended, has_stopped_early;
};

/* Opens the program's stdin: /dev/null, a pipe, or an unlinked file that holds the whole input. */
static int prepare_input(struct running *running)
{
    const struct child *child = running->child;
    if (!child->input) {
        running->input = open_file("/dev/null", O_RDONLY);
        return running->input < 0 ? errno : 0;
    }
    if (child->is_piped) {
        int ends[2];
        if (pipe2(ends, O_CLOEXEC) != 0)
            return errno;
        running->input = ends[0];
        running->feed = ends[1];
        return fcntl(running->feed, F_SETFL, O_NONBLOCK) == 0 ? 0 : errno;
    }
    struct draft draft;
    int error = draft_open(&draft, child->scratch_folder);
    if (!error)
        error = draft_write(&draft, child->input, false);
    if (!error && (running->input = open_file(draft.path, O_RDONLY)) < 0)
        error = errno;
    draft_discard(&draft);
    return error;
}

static int spawn_with(const struct launch *launch, const int streams[3], pid_t *pid,
                      posix_spawn_file_actions_t *actions, posix_spawnattr_t *attributes)
{
    sigset_t all;
    (void)sigfillset(&all);
    if (posix_spawn_file_actions_adddup2(actions, streams[0], STDIN_FILENO) ||
        posix_spawn_file_actions_adddup2(actions, streams[1], STDOUT_FILENO) ||
        posix_spawn_file_actions_adddup2(actions, streams[2], STDERR_FILENO) ||
        posix_spawnattr_setsigdefault(attributes, &all) ||
        posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF))
        return ENOMEM;
    /* Before glibc 2.29, posix_spawn cannot change the directory, so this process goes there. */
    const int here = launch->directory ? open_location(".") : -1;
    int error = launch->directory && here < 0 && error_is_temporary(errno) ? errno : 0;
    if (!error && launch->directory && chdir(launch->directory) != 0)
        error = errno;
    if (!error)
        error = posix_spawn(pid, launch->path, actions, attributes, launch->arguments,
                            launch->environment);
    if (here >= 0 && fchdir(here) != 0)
        log_problem(false, "cannot return to the working directory: %s", strerror(errno));
    close_quietly(here);
    return error;
}

static int spawn(const struct launch *launch, const int streams[3], pid_t *pid)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    if (launcher_is_running())
        return launcher_spawn(launch->spawn_request, streams, pid);
    if (posix_spawnattr_init(&attributes) != 0 || posix_spawn_file_actions_init(&actions) != 0)
        return ENOMEM;
    const int error = spawn_with(launch, streams, pid, &actions, &attributes);
    (void)posix_spawn_file_actions_destroy(&actions);
    (void)posix_spawnattr_destroy(&attributes);
    return error;
}

static int start(struct running *running)
{
    int error = running->child->launch.path ? prepare_input(running) : EINVAL;
    if (error)
        return error;
    if (pipe2(running->pipes[OUTPUT], O_CLOEXEC) != 0 ||
        pipe2(running->pipes[ERRORS], O_CLOEXEC) != 0 || signal(SIGCHLD, SIG_DFL) == SIG_ERR)
        return errno;
    const int streams[] = {running->input, running->pipes[OUTPUT][1], running->pipes[ERRORS][1]};
    error = spawn(&running->child->launch, streams, &running->process.pid);
    if (!error)
        undo_push(&running->process);
    return error;
}

static void close_end(int *fd)
{
    close_quietly(*fd);
    *fd = -1;
}

static void take_output(struct running *running, int stream)
{
    char block[IO_BLOCK_BYTES];
    size_t count;
    const int error = read_some(running->pipes[stream][0], block, sizeof block, &count);
    if (error)
        running->error = error;
    if (stream == ERRORS && running->child->errors)
        sink_write(running->child->errors, (str){block, count});
    if (!count)
        close_end(&running->pipes[stream][0]);
    else if (stream == ERRORS)
        buf_add(&running->stderr_start,
                str_head((str){block, count}, STDERR_START_BYTES - running->stderr_start.len));
    else if (running->child->output && !sink_write(running->child->output, (str){block, count}))
        running->has_excess_output = true;
}

/* Returns whether there was anything to read, or room to write. */
static bool read_streams(struct running *running, int wait_ms)
{
    struct pollfd streams[] = {{running->pipes[OUTPUT][0], POLLIN, 0},
                               {running->pipes[ERRORS][0], POLLIN, 0},
                               {running->feed, POLLOUT, 0}};
    const int ready = poll(streams, COUNT_OF(streams), wait_ms);
    for (int stream = 0; ready > 0 && stream < STREAMS; stream++)
        if (streams[stream].revents)
            take_output(running, stream);
    return ready != 0;
}

static bool has_ended(struct running *running)
{
    if (!running->has_ended && waitpid(running->process.pid, &running->status, WNOHANG) > 0) {
        undo_cancel(&running->process);
        running->has_ended = true;
    }
    return running->has_ended;
}

static bool may_go_on(const struct running *running)
{
    return !running->has_excess_output && deadline_remaining_ms(&running->deadline);
}

static bool write_feed(struct sink *sink, str block)
{
    struct running *running = (struct running *)sink;
    while (block.len && !running->error && !running->has_stopped_early && may_go_on(running)) {
        const ssize_t count = write(running->feed, block.data, block.len);
        if (count > 0) {
            running->fed += (size_t)count;
            block = str_skip(block, (size_t)count);
        } else if (errno != EAGAIN && errno != EINTR) {
            running->error = errno;
        } else if (running->has_ended) {
            running->has_stopped_early = true;
        } else if (!has_ended(running)) {
            read_streams(running, POLL_MS);
        }
    }
    return !block.len;
}

/*
 * Writes the whole input to the pipe and closes it. Returns false, with the pipe still open, if the
 * program must be stopped, so that it cannot take part of the input for the whole.
 */
static bool feed(struct running *running)
{
    const struct content *input = running->child->input;
    const int error = input->stream(input, &running->feeder);
    if (error)
        running->error = error;
    if (running->error || !may_go_on(running))
        return false;
    close_end(&running->feed);
    return true;
}

/*
 * Waits for the program to exit. Returns false if it ran out of time or wrote too much. A
 * background process may keep the pipes open, so their end is not awaited. Our own I/O errors do
 * not end the wait, since mail that has been sent might then be deferred and sent again.
 */
static bool await_exit(struct running *running)
{
    while (may_go_on(running)) {
        if (has_ended(running)) {
            for (int i = 0;
                 i < READS_AFTER_EXIT && !running->has_excess_output && read_streams(running, 0);)
                i++;
            return true;
        }
        if (running->pipes[OUTPUT][0] >= 0 || running->pipes[ERRORS][0] >= 0)
            read_streams(running, POLL_MS);
        else
            deadline_pause(&running->deadline);
    }
    return false;
}

/* Sends SIGTERM to the program's process group, and kills the group after a short grace period. */
static void stop(struct running *running)
{
    struct deadline grace = deadline_in(GRACE_SECONDS);
    if (has_ended(running))
        return;
    (void)kill(-running->process.pid, SIGTERM);
    for (siginfo_t ending = {0};
         waitid(P_PID, (id_t)running->process.pid, &ending, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         !ending.si_pid && deadline_pause(&grace);)
        ;
    undo_now(&running->process);
    (void)RETRY(waitpid(running->process.pid, &running->status, 0));
}

static struct child_result make_result(const struct running *running, bool has_exited,
                                       struct arena *arena)
{
    const str stderr_start = str_trim(buf_str(&running->stderr_start));
    const int code =
        WIFSIGNALED(running->status) ? -WTERMSIG(running->status) : WEXITSTATUS(running->status);
    struct child_result result = {.status = code, .is_temporary = true};
    /* If the program has exited and its output is not wanted, our own I/O error is harmless. */
    if (running->error && (!has_exited || running->child->output)) {
        result.error = running->error;
        result.fault = strerror(running->error);
        result.is_temporary = error_is_temporary(running->error);
    } else if (running->has_excess_output) {
        result.fault = "its output is too large";
        result.is_temporary = false;
    } else if (!has_exited) {
        result.fault =
            arena_printf(arena, "it did not finish in %u seconds", running->child->seconds).data;
        result.has_timed_out = true;
    } else if (code < 0) {
        result.fault = arena_printf(arena, "it was killed by signal %d", -code).data;
    } else {
        if (code)
            result.fault = arena_printf(arena, "exit status %d%s%.*s", code,
                                        stderr_start.len ? ": " : "", STR_ARG(stderr_start))
                               .data;
        result.is_temporary = code == EX_TEMPFAIL || code == EX_OSERR || code == EX_IOERR;
        result.has_exited = true;
    }
    return result;
}

struct child_result child_run(const struct child *child, struct arena *arena)
{
    struct running running = {.feeder.write = write_feed,
                              .child = child,
                              .input = -1,
                              .feed = -1,
                              .pipes = {{-1, -1}, {-1, -1}},
                              .process.kind = UNDO_CHILD};
    running.error = start(&running);
    running.deadline = deadline_in(child->seconds);
    for (int stream = 0; stream < STREAMS; stream++)
        close_end(&running.pipes[stream][1]);
    const bool has_started = !running.error;
    const bool has_exited =
        has_started && (running.feed < 0 || feed(&running)) && await_exit(&running);
    if (has_started && !has_exited)
        stop(&running);
    struct child_result result = make_result(&running, has_exited, arena);
    int unread = 0;
    result.has_read = running.fed && (ioctl(running.input, FIONREAD, &unread) != 0 ||
                                      (uint64_t)unread < running.fed);
    result.has_stopped_early = running.has_stopped_early;
    close_end(&running.input);
    close_end(&running.feed);
    for (int stream = 0; stream < STREAMS; stream++)
        close_end(&running.pipes[stream][0]);
    buf_free(&running.stderr_start);
    return result;
}

static bool write_limited(struct sink *sink, str block)
{
    struct limited_sink *self = (struct limited_sink *)sink;
    self->count += block.len;
    if (self->next && !sink_write(self->next, block))
        self->next = NULL;
    return self->count <= self->limit;
}

struct sink *limited_sink_init(struct limited_sink *self, struct sink *next, uint64_t limit)
{
    *self = (struct limited_sink){{write_limited, NULL}, next, 0, limit};
    return &self->sink;
}
