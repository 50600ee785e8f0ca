/* A script, a NUL, and a message, run to a plan. The plan must say what becomes of the mail. */
#include "fuzz.h"
#include "sieve/compile/load.h"
#include "sieve/run/interpreter.h"

static void check_plan(const struct plan *plan, struct message *message, str mail)
{
    struct buf text = {0};
    struct buf_sink collector;
    insist(plan->actions);
    for (const struct action *action = plan->actions; action; action = action->next) {
        text.len = 0;
        if (action->message)
            snapshot_stream(action->message, buf_sink_init(&collector, &text, SIZE_MAX));
        insist(!plan->error || str_equal(buf_str(&text), mail));
        /* What the size test would say is what the implicit keep stores. */
        insist(plan->error || action->place.script || message_sizes(message).bytes == text.len);
    }
    buf_free(&text);
}

void fuzz(str input, struct arena *arena)
{
    struct library library = fuzz_library();
    struct envelope envelope;
    struct message message;
    const struct script *script = library_add(&library, "script", str_cut(&input, '\0'));
    envelope_gather(&envelope, arena,
                    &(struct envelope_flags){"ann@example.org", NULL, "me@example.com", "+", true},
                    STR(""), input);
    message_open(&message, arena, span_of(input));
    const struct plan plan = sieve_run(&library, &script, 1, &envelope, &message);
    check_plan(&plan, &message, input);
    message_close(&message);
    library_free(&library);
}
