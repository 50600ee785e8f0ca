/* Reads a gzip file at any offset of its content, in bounded memory. */
#ifndef MAIL_GUNZIP_H
#define MAIL_GUNZIP_H

#include "base/str.h"

struct gunzip;

bool starts_like_gzip(str start);
/* The caller still owns `fd`, and closes it after gunzip_close. */
struct gunzip *gunzip_open(int fd);
/* Reads `size` bytes, or as many as there are. Returns 0, an errno, or EBADMSG for damage. */
int gunzip_read(struct gunzip *gunzip, uint64_t offset, char *into, size_t size, size_t *count);
void gunzip_close(struct gunzip *gunzip);

#endif
