/*
 * timer MESSAGE RUNS COMMAND...
 * Pipes the message to the command, and prints the microseconds and peak KiB of each whole run.
 */
#include <err.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now_us(void)
{
    struct timespec now;
    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        err(1, "clock");
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static void feed(int message, int to)
{
    static char block[64 << 10];
    off_t at = 0;
    for (ssize_t count; (count = pread(message, block, sizeof block, at)) != 0; at += count)
        if (count < 0 || write(to, block, (size_t)count) != count)
            err(1, "feeding");
    if (close(to) != 0)
        err(1, "close");
}

static void run_once(int message, char **command)
{
    int ends[2], status;
    pid_t pid;
    struct rusage usage;
    posix_spawn_file_actions_t actions;
    if (pipe2(ends, O_CLOEXEC) != 0 || posix_spawn_file_actions_init(&actions) != 0 ||
        posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO) != 0)
        err(1, "pipe");
    const double start = now_us();
    if (posix_spawn(&pid, command[0], &actions, NULL, command, environ) != 0 || close(ends[0]) != 0)
        errx(1, "cannot start %s", command[0]);
    feed(message, ends[1]);
    if (wait4(pid, &status, 0, &usage) != pid || status != 0)
        errx(1, "%s failed", command[0]);
    printf("%.1f %ld\n", now_us() - start, usage.ru_maxrss);
    posix_spawn_file_actions_destroy(&actions);
}

int main(int argc, char **argv)
{
    const int message = argc > 3 ? open(argv[1], O_RDONLY | O_CLOEXEC) : -1;
    if (message < 0)
        errx(2, "usage: timer MESSAGE RUNS COMMAND...");
    for (long runs = strtol(argv[2], NULL, 10); runs > 0; runs--)
        run_once(message, argv + 3);
    return 0;
}
