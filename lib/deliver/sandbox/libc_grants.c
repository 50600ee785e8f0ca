#include "deliver/sandbox/libc_grants.h"

#include "system/io.h"

#include <stdlib.h>
#include <time.h>

static void grant_each(struct grants *grants, const char *variable)
{
    for (str rest = str_from(getenv(variable)); rest.len;)
        grant_path(grants, arena_copy(grants->arena, str_cut(&rest, ':')).data, ACCESS_READ);
}

/*
 * Grants the time zone's file. Loading the zone at once would cost more time, so tzset is called
 * only if the file cannot be found without the C library's help.
 */
static void grant_time_zone(struct grants *grants)
{
    const char *zone = getenv("TZ");
    char path[PATH_MAX];
    if (!zone)
        grant_path(grants, "/etc/localtime", ACCESS_READ);
    else if (!is_alpha(*zone) || getenv("TZDIR") || !PATH_OF(path, "/usr/share/zoneinfo/", zone) ||
             grant_path(grants, path, ACCESS_READ) != 0)
        tzset();
}

/*
 * Grants iconv's modules where the C library is outside /usr/lib. They lie in the library's
 * directory, or in the one above glibc-hwcaps/, which holds its builds for newer processors.
 */
static void grant_modules(struct grants *grants)
{
    const str libc = str_from(libc_path());
    if (!libc.len || str_starts(libc, "/lib/") || str_starts(libc, "/usr/lib/"))
        return;
    const str directory =
        str_head(libc, min_size(str_search(libc, STR("/glibc-hwcaps/")), str_find_last(libc, '/')));
    grant_path(grants, arena_copy(grants->arena, directory).data, ACCESS_READ);
    grant_path(grants, arena_printf(grants->arena, "/usr%.*s", STR_ARG(directory)).data,
               ACCESS_READ);
    if (!str_starts(libc, "/lib64/") && !str_starts(libc, "/usr/lib64/"))
        grant_path(grants, "/usr/lib64", ACCESS_READ);
}

void grant_libc(struct grants *grants)
{
    grant_path(grants, "/usr/lib", ACCESS_READ);
    grant_modules(grants);
    grant_each(grants, "GCONV_PATH");
    grant_each(grants, "LOCPATH");
    grant_time_zone(grants);
#ifdef SANITIZED
    grant_path(grants, "/proc", ACCESS_READ);
#endif
}
