#include "modes/refilter/new_mail.h"

#include "system/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void record_error(struct new_mail *state, int error)
{
    state->error = state->error ? state->error : error;
}

void new_mail_open(struct new_mail *state, const char *directory,
                   const struct stored_mailbox *source, bool remembers)
{
    *state = (struct new_mail){.remembers = remembers};
    record_error(state, decided_open(&state->decided,
                                     arena_printf(&state->arena, "%s/decided", directory).data,
                                     remembers));
    state->has_stamps = !state->error && source->folder && state->decided.fd >= 0;
    if (state->has_stamps)
        stamps_load(&state->stamps, directory, source->folder->path, state->decided.id);
}

bool new_mail_close(struct new_mail *state)
{
    for (size_t i = 0; i < state->unchanged_count && !state->error; i++)
        record_error(state, decided_add(&state->decided, state->unchanged[i]));
    free(state->unchanged);
    record_error(state, decided_sync(&state->decided));
    if (state->has_stamps && state->remembers && !state->error)
        stamps_save(&state->stamps);
    if (state->error)
        log_problem(false, "cannot use %s, which tells new mail from old: %s", state->decided.path,
                    state->error == EPROTO ? "it is damaged, or its format is unknown"
                                           : strerror(state->error));
    stamps_free(&state->stamps);
    decided_close(&state->decided);
    arena_free(&state->arena);
    return !state->error;
}

bool new_mail_knows_file(struct new_mail *state, const struct stored_mail *mail)
{
    return state->has_stamps && !mail->error && stamps_know(&state->stamps, &mail->file);
}

static void add_stamp(struct new_mail *state, const struct stored_mail *mail)
{
    if (state->has_stamps && state->remembers)
        stamps_add(&state->stamps, &mail->file);
}

bool new_mail_knows_digest(struct new_mail *state, const struct stored_mail *mail,
                           struct digest digest)
{
    bool is_there;
    record_error(state, decided_has(&state->decided, digest, &is_there));
    if (is_there)
        add_stamp(state, mail);
    return is_there || state->error;
}

void new_mail_note_unchanged(struct new_mail *state, const struct stored_mail *mail,
                             struct digest digest)
{
    if (!state->remembers)
        return;
    state->unchanged = xgrow(state->unchanged, state->unchanged_count, sizeof digest);
    state->unchanged[state->unchanged_count++] = digest;
    add_stamp(state, mail);
}

void new_mail_note_changed(struct new_mail *state, struct digest digest)
{
    record_error(state, decided_add(&state->decided, digest));
}
