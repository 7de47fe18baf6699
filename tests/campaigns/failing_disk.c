/* Loaded with LD_PRELOAD, it numbers the calls that change or sync a file, across all threads,
 * and fails some of them.
 *
 *   FAULT_AT=n     the call to fail, from 1
 *   FAULT=error    that call alone fails with EIO
 *   FAULT=full     that call and each later one that needs space fail with ENOSPC
 *   FAULT=kill     the process is killed just before that call
 *   FAULT=no-file-sync, FAULT=no-folder-sync
 *                  under the folder FAULT_UNDER, every such sync fails with EINVAL
 *   FAULT_LOG=file gains one byte for each call
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_long calls;

static int fails(int needs_space) {
    long call = ++calls, at = atol(getenv("FAULT_AT"));
    const char *fault = getenv("FAULT");
    int log = syscall(SYS_openat, AT_FDCWD, getenv("FAULT_LOG"), O_WRONLY | O_APPEND);
    syscall(SYS_write, log, ".", 1);
    close(log);
    if (at == 0 || call < at) return 0;
    if (!strcmp(fault, "kill")) raise(SIGKILL);
    int full = !strcmp(fault, "full");
    errno = full ? ENOSPC : EIO;
    return full ? needs_space : call == at;
}

static int on_disk(int fd) {
    struct stat found;
    return !fstat(fd, &found) && (S_ISREG(found.st_mode) || S_ISDIR(found.st_mode));
}

static int cannot_sync(int fd) {
    const char *under = getenv("FAULT_UNDER");
    char link[64], path[4096] = "";
    struct stat found;
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (!under || fstat(fd, &found) || readlink(link, path, sizeof path - 1) < 0) return 0;
    errno = EINVAL;
    return !strncmp(path, under, strlen(under)) &&
           !strcmp(getenv("FAULT"), S_ISDIR(found.st_mode) ? "no-folder-sync" : "no-file-sync");
}

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))
#define WRAP(type, name, parameters, arguments, failing) \
    type name parameters { return (failing) ? -1 : REAL(name) arguments; }

WRAP(ssize_t, write, (int fd, const void *p, size_t n), (fd, p, n), on_disk(fd) && fails(1))
WRAP(ssize_t, pwrite64, (int fd, const void *p, size_t n, off64_t at), (fd, p, n, at), fails(1))
WRAP(ssize_t, copy_file_range, (int a, off64_t *b, int c, off64_t *d, size_t n, unsigned f),
     (a, b, c, d, n, f), fails(1))
WRAP(int, sync_file_range, (int fd, off64_t at, off64_t n, unsigned f), (fd, at, n, f), fails(1))
WRAP(int, fsync, (int fd), (fd), cannot_sync(fd) || fails(1))
WRAP(int, ftruncate64, (int fd, off64_t n), (fd, n), fails(0))
WRAP(int, mkdir, (const char *path, mode_t mode), (path, mode), fails(1))
WRAP(int, rename, (const char *from, const char *to), (from, to), fails(1))
WRAP(int, rmdir, (const char *path), (path), fails(0))
WRAP(int, unlink, (const char *path), (path), fails(0))
WRAP(int, unlinkat, (int fd, const char *path, int flags), (fd, path, flags), fails(0))

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    mode_t mode = creates ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return creates && fails(1) ? -1 : REAL(open64)(path, flags, mode);
}
