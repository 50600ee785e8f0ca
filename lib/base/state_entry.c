#include "base/state_entry.h"

#include "base/civil_time.h"
#include "base/limits.h"

#include <sha256.h>
#include <string.h>

struct state_entry state_entry_make(const char *kind, struct str_list pieces, uint64_t seconds)
{
    SHA256_CTX context;
    uint8_t digest[SHA256_DIGEST_LENGTH];
    SHA256_Init(&context);
    for (size_t i = 0; i < pieces.count; i++) {
        char length[DECIMAL_BYTES];
        decimal(length, pieces.items[i].len, 1);
        SHA256_Update(&context, (const uint8_t *)length, strlen(length) + 1);
        if (pieces.items[i].len)
            SHA256_Update(&context, (const uint8_t *)pieces.items[i].data, pieces.items[i].len);
    }
    SHA256_Final(digest, &context);
    struct state_entry entry = {
        .kind = kind, .seconds = seconds < LIMIT_STATE_SECONDS ? seconds : LIMIT_STATE_SECONDS};
    memcpy(entry.key, digest, sizeof entry.key);
    return entry;
}
