#include "deliver/child.h"

#include "base/clock.h"
#include "maildir/store.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <sysexits.h>
#include <unistd.h>

enum { COMPLAINT_BYTES = 200, POLL_MS = 20, READS_AFTER_EXIT = 64 };
enum { OUTPUT, ERRORS, STREAMS };

struct running {
    const struct child *child;
    int input, pipes[STREAMS][2];
    struct undo process;
    struct buf complaint; /* the start of what it wrote to stderr */
    int status, error;
    bool has_flooded;
};

static int prepare_input(struct running *running)
{
    const struct child *child = running->child;
    if (!child->input) {
        running->input = open_file("/dev/null", O_RDONLY);
        return running->input < 0 ? errno : 0;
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

static int spawn_with(struct running *running, posix_spawn_file_actions_t *actions,
                      posix_spawnattr_t *attributes)
{
    const struct child *child = running->child;
    sigset_t all;
    (void)sigfillset(&all);
    if (posix_spawn_file_actions_adddup2(actions, running->input, STDIN_FILENO) ||
        posix_spawn_file_actions_adddup2(actions, running->pipes[OUTPUT][1], STDOUT_FILENO) ||
        posix_spawn_file_actions_adddup2(actions, running->pipes[ERRORS][1], STDERR_FILENO) ||
        (child->directory && posix_spawn_file_actions_addchdir_np(actions, child->directory)) ||
        posix_spawnattr_setsigdefault(attributes, &all) ||
        posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF))
        return ENOMEM;
    return posix_spawn(&running->process.pid, child->path, actions, attributes, child->arguments,
                       child->environment);
}

static int start(struct running *running)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    int error = prepare_input(running);
    if (error)
        return error;
    if (pipe2(running->pipes[OUTPUT], O_CLOEXEC) != 0 ||
        pipe2(running->pipes[ERRORS], O_CLOEXEC) != 0)
        return errno;
    if (signal(SIGCHLD, SIG_DFL) == SIG_ERR || posix_spawnattr_init(&attributes) != 0 ||
        posix_spawn_file_actions_init(&actions) != 0)
        return ENOMEM;
    error = spawn_with(running, &actions, &attributes);
    if (!error)
        undo_push(&running->process);
    (void)posix_spawn_file_actions_destroy(&actions);
    (void)posix_spawnattr_destroy(&attributes);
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
    if (!count)
        close_end(&running->pipes[stream][0]);
    else if (stream == ERRORS)
        buf_add(&running->complaint,
                str_head((str){block, count}, COMPLAINT_BYTES - running->complaint.len));
    else if (running->child->output && !sink_write(running->child->output, (str){block, count}))
        running->has_flooded = true;
}

/* Returns whether there was anything to read. */
static bool read_streams(struct running *running, int wait_ms)
{
    struct pollfd streams[STREAMS] = {{running->pipes[OUTPUT][0], POLLIN, 0},
                                      {running->pipes[ERRORS][0], POLLIN, 0}};
    const int ready = poll(streams, STREAMS, wait_ms);
    for (int stream = 0; ready > 0 && stream < STREAMS; stream++)
        if (streams[stream].revents)
            take_output(running, stream);
    return ready != 0;
}

/*
 * A background process may keep the pipes open, so the program's own exit is what counts. Our own
 * errors do not end the wait, or mail might be deferred that has been sent.
 */
static bool await_exit(struct running *running)
{
    struct deadline deadline = deadline_in(running->child->seconds);
    while (!running->has_flooded && deadline_remaining_ms(&deadline)) {
        const pid_t exited = waitpid(running->process.pid, &running->status, WNOHANG);
        if (exited > 0) {
            undo_cancel(&running->process);
            for (int i = 0;
                 i < READS_AFTER_EXIT && !running->has_flooded && read_streams(running, 0);)
                i++;
            return true;
        }
        if (running->pipes[OUTPUT][0] >= 0 || running->pipes[ERRORS][0] >= 0)
            read_streams(running, POLL_MS);
        else
            deadline_pause(&deadline);
    }
    undo_now(&running->process);
    (void)TEMP_FAILURE_RETRY(waitpid(running->process.pid, NULL, 0));
    return false;
}

static struct child_result judge(const struct running *running, bool has_exited,
                                 struct arena *arena)
{
    const int code = WEXITSTATUS(running->status);
    const str complaint = str_trim(buf_str(&running->complaint));
    /* Output that nobody wants cannot be lost. */
    if (running->error && (!has_exited || running->child->output))
        return (struct child_result){strerror(running->error), error_is_temporary(running->error),
                                     false};
    if (running->has_flooded)
        return (struct child_result){"its output is too large", false, false};
    if (!has_exited)
        return (struct child_result){
            arena_printf(arena, "it did not finish in %u seconds", running->child->seconds).data,
            true, false};
    if (WIFSIGNALED(running->status))
        return (struct child_result){
            arena_printf(arena, "it was killed by signal %d", WTERMSIG(running->status)).data, true,
            false};
    return (struct child_result){code ? arena_printf(arena, "exit status %d%s%.*s", code,
                                                     complaint.len ? ": " : "", STR_ARG(complaint))
                                            .data
                                      : NULL,
                                 code == EX_TEMPFAIL || code == EX_OSERR || code == EX_IOERR, true};
}

struct child_result child_run(const struct child *child, struct arena *arena)
{
    struct running running = {
        .child = child, .input = -1, .pipes = {{-1, -1}, {-1, -1}}, .process.kind = UNDO_CHILD};
    running.error = start(&running);
    close_end(&running.input);
    for (int stream = 0; stream < STREAMS; stream++)
        close_end(&running.pipes[stream][1]);
    const bool has_exited = !running.error && await_exit(&running);
    for (int stream = 0; stream < STREAMS; stream++)
        close_end(&running.pipes[stream][0]);
    const struct child_result result = judge(&running, has_exited, arena);
    buf_free(&running.complaint);
    return result;
}
