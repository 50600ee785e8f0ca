#include "deliver/rescue.h"

#include "base/budget.h"
#include "base/civil_time.h"
#include "base/limits.h"
#include "deliver/spool.h"
#include "mbox/append.h"
#include "system/account.h"
#include "system/log.h"

#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>
#include <unistd.h>

static const int fatal[] = {SIGSEGV, SIGBUS,  SIGABRT, SIGILL, SIGFPE, SIGPROF,
                            SIGALRM, SIGXCPU, SIGTERM, SIGINT, SIGHUP, SIGQUIT};

static struct rescue *rescue;
static volatile sig_atomic_t phase;
static sigjmp_buf after_loading;
static const char *volatile loading_fault;

/* Makes the From line for an mbox. A made-up one is in UTC, as localtime is not signal-safe. */
static void make_from_line(char line[PATH_MAX])
{
    const struct envelope *envelope = rescue->envelope;
    const struct civil_time now = civil_from_seconds(envelope->now);
    const int fields[] = {now.day, now.hour, now.minute, now.second, now.year};
    char numbers[COUNT_OF(fields)][DECIMAL_BYTES];
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        decimal(numbers[i], (uint64_t)fields[i], 2);
    if (!envelope->from_line.len || !PATH_OF(line, envelope->from_line.data))
        PATH_OF(line, "From MAILER-DAEMON  ", weekday_names[now.weekday], " ",
                month_names[now.month - 1], " ", numbers[0], " ", numbers[1], ":", numbers[2], ":",
                numbers[3], " ", numbers[4], "\n");
}

static int stream_spool(const struct content *content, struct sink *sink)
{
    (void)content;
    int error = 0;
    const struct source source = {.fd = rescue->spool->fd, .error = &error};
    span_stream((struct span){.source = &source, .len = rescue->spool->sizes.bytes}, sink);
    return error;
}

static bool store_in_inbox(void)
{
    static struct copy copy;
    static struct mbox mbox;
    if (rescue->inbox_has_copy)
        return true;
    if (str_ends(str_from(rescue->inbox), "/"))
        return !maildir_publish(rescue->spool, rescue->inbox, NULL, "", &copy);
    char from_line[PATH_MAX];
    make_from_line(from_line);
    return !mbox_open(&mbox, rescue->inbox) &&
           !mbox_append(&mbox, str_from(from_line), &(struct content){stream_spool});
}

/* Returns "FILE:LINE: " while a script is running, and otherwise an empty string. */
static const char *running_place(char out[PATH_MAX])
{
    char line[DECIMAL_BYTES];
    if (phase != PHASE_INTERPRETING || !rescue->running || !rescue->running->script)
        return "";
    PATH_OF(out, rescue->running->script->path, ":",
            decimal(line, place_position(*rescue->running).line, 1), ": ");
    return str_any(str_from(out), is_control) ? "" : out;
}

/*
 * The rescue itself. If `may_keep` is false, the process is to end at once: a message that has not
 * reached PHASE_SENDING is deferred, and is not stored in the inbox.
 */
static _Noreturn void give_up(const char *reason, bool may_keep)
{
    char note[PATH_MAX], place[PATH_MAX];
    if (phase == PHASE_LOADING && may_keep) {
        loading_fault = reason;
        siglongjmp(after_loading, 1);
    }
    if (phase == PHASE_READING && rescue->input >= 0 && may_keep)
        (void)pump_input(rescue->input, NULL);
    if (phase >= PHASE_SENDING && rescue->is_settling)
        undo_keep_copies();
    /* The spool file is spared for now, since the copy in the inbox is made from it. */
    undo_all_but(rescue->spool ? &rescue->spool->removal : NULL);
    const bool kept =
        (phase == PHASE_SENDING || (phase == PHASE_INTERPRETING && may_keep)) && store_in_inbox();
    if (phase != PHASE_FINISHED) {
        rescue->status = kept || (phase == PHASE_SENDING && rescue->has_stored) ? STATUS_DELIVERED
                                                                                : STATUS_DEFERRED;
        PATH_OF(note,
                kept                                ? "stored in the inbox"
                : rescue->status == STATUS_DEFERRED ? "deferred"
                                                    : "stored",
                "; ", running_place(place), "error: ", reason);
        log_pieces(rescue->description ? rescue->description : "", note);
    }
    undo_keep_copies();
    undo_all_but(NULL);
    _exit(rescue->status);
}

static void on_signal(int number)
{
    if (number == SIGPROF && !budget_is_spent) {
        budget_is_spent = true; /* the interpreter should stop by itself before the next signal */
        return;
    }
    if (number == SIGPROF)
        give_up(BUDGET_FAULT, true);
    if (number == SIGALRM || number == SIGXCPU)
        give_up("the delivery took too long", phase >= PHASE_INTERPRETING);
    if (number == SIGTERM || number == SIGINT || number == SIGHUP || number == SIGQUIT)
        give_up("stopped by a signal", false);
    give_up("the program crashed", true);
}

static void mask_signals(int how)
{
    sigset_t all;
    (void)sigfillset(&all);
    (void)sigprocmask(how, &all, NULL);
}

void rescue_give_up(const char *reason)
{
    mask_signals(SIG_BLOCK);
    give_up(reason, true);
}

static void on_exhaustion(void)
{
    rescue_give_up(MEMORY_FAULT);
}

/* The results are ignored, since none of these calls can fail with these arguments. */
void rescue_install(struct rescue *state)
{
    /* the handler's own stack, in case the usual one overflows */
    static char stack[4 * IO_BLOCK_BYTES];
    rescue = state;
    (void)host_name(); /* fills its cache now, outside any signal handler */
    on_out_of_memory(on_exhaustion);
    (void)sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    (void)sigprocmask(SIG_SETMASK, &action.sa_mask, NULL);
    (void)sigfillset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        (void)sigaction(fatal[i], &action, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    (void)alarm(LIMIT_DELIVERY_SECONDS);
}

void rescue_uninstall(void)
{
    (void)alarm(0);
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        (void)signal(fatal[i], SIG_DFL);
}

static bool is_budgeted(enum phase which)
{
    return which == PHASE_LOADING || which == PHASE_INTERPRETING;
}

void rescue_enter(enum phase next)
{
    const struct itimerval budget = {.it_interval.tv_sec = 1,
                                     .it_value.tv_sec = is_budgeted(next) ? LIMIT_CPU_SECONDS : 0};
    if (is_budgeted(next) || is_budgeted((enum phase)phase))
        (void)setitimer(ITIMER_PROF, &budget, NULL);
    atomic_signal_fence(memory_order_seq_cst);
    phase = (sig_atomic_t)next;
}

const char *rescue_attempt(void (*load)(void *), void *argument)
{
    if (sigsetjmp(after_loading, 0) == 0) {
        rescue_enter(PHASE_LOADING);
        load(argument);
    }
    rescue_enter(PHASE_READING);
    /* The jump out of give_up has left all signals blocked. */
    if (loading_fault)
        mask_signals(SIG_UNBLOCK);
    return loading_fault;
}
