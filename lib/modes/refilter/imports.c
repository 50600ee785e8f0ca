/*
 * An import's unique name is TIME.O<offset>D<digest>.mbox. Version 0.2.0 wrote an H and a hash of
 * the header in place of the D and the digest, so such a file must be read to get its digest.
 */
#include "modes/refilter/imports.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

str import_name(struct stored_mail *mail, struct digest digest)
{
    return arena_printf(&mail->arena, "%" PRId64 ".O%" PRIu64 "D%s.mbox",
                        mail->arrival > 0 ? mail->arrival : 0, mail->position,
                        digest_to_hex(digest, &mail->arena).data);
}

int digest_of_file(const char *path, struct digest *digest)
{
    struct arena arena = {0};
    struct stored_message stored;
    if (!stored_message_open_path(&stored, path, &arena))
        *digest = message_digest(&stored.message);
    stored_message_close(&stored);
    arena_free(&arena);
    return stored.error;
}

/* What follows the offset in the name of an import; empty for any other name. */
static str after_offset(str name)
{
    uint64_t number;
    if (!str_cut_number(&name, &number) || !str_starts(name, ".O") || !str_has(name, ".mbox"))
        return STR("");
    name = str_skip(name, 2);
    return str_cut_number(&name, &number) ? name : STR("");
}

/* Adds the file to the folder's imports, if it is one. */
static int add_import(struct known_folder *folder, const struct index_entry *entry)
{
    const str rest = after_offset(index_entry_unique_name(entry));
    struct imported_copy copy = {0};
    if (str_starts(rest, "H")) {
        struct message_file file;
        int error = folder_index_follow_entry(&folder->index, entry, &file);
        if (error || (error = digest_of_file(file.path, &copy.digest)) != 0)
            return error == ENOENT || error == EBADMSG ? 0 : error;
    } else if (!str_starts(rest, "D") || !digest_from_hex(str_skip(rest, 1), &copy.digest)) {
        return 0;
    }
    folder->imports = xgrow(folder->imports, folder->import_count, sizeof copy);
    folder->imports[folder->import_count++] = copy;
    return 0;
}

static int list_imports(struct known_folder *folder)
{
    int error = known_folder_list(folder);
    folder->import_count = 0;
    folder->imports = xcalloc(1, sizeof *folder->imports);
    for (size_t i = 0; !error && i < folder->index.count; i++)
        error = add_import(folder, &folder->index.entries[i]);
    qsort(folder->imports, folder->import_count, sizeof *folder->imports, digest_compare);
    if (error) {
        free(folder->imports);
        folder->imports = NULL;
    }
    return error;
}

int import_match(struct known_folder *folder, struct digest digest, bool *is_there)
{
    const int error = folder->imports ? 0 : list_imports(folder);
    *is_there = false;
    struct imported_copy *copy = error ? NULL
                                       : bsearch(&digest, folder->imports, folder->import_count,
                                                 sizeof *copy, digest_compare);
    if (!copy)
        return error;
    const struct imported_copy *end = folder->imports + folder->import_count;
    while (copy > folder->imports && digest_compare(copy - 1, &digest) == 0 && !copy[-1].is_matched)
        copy--;
    while (copy < end && digest_compare(copy, &digest) == 0 && copy->is_matched)
        copy++;
    *is_there = copy < end && digest_compare(copy, &digest) == 0;
    if (*is_there)
        copy->is_matched = true;
    return 0;
}
