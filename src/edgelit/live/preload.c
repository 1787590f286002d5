/* Stands in for Linux's i2c-dev in a dynamically linked program. server.py is the other end.
 *
 * An open device is a socket connected to the simulator, which keeps the address and flags under
 * the socket's inode number. So dup, fork, exec and close need no help, and this library has no
 * table of descriptors. Each call makes a connection of its own, so threads and processes that
 * share a device cannot take each other's answers.
 */
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { OPEN = 1, READ, WRITE, MAX_LENGTH = 8192 };

/* The function that this library hides. */
#define NEXT(name) ({ \
    static __typeof__(name) *next; \
    if (!next) next = dlsym(RTLD_NEXT, #name); \
    next; })

static struct sockaddr_un simulator = {.sun_family = AF_UNIX};
static char only_bus[16];
static int has_streams;

/* Read once, since a program may clear its environment. Other libraries' constructors can call
 * in before this one has run. */
__attribute__((constructor)) static void configure(void) {
    if (simulator.sun_path[0]) return;
    const char *path = getenv("EDGELIT_SOCKET"), *bus = getenv("EDGELIT_BUS");
    if (bus) strncpy(only_bus, bus, sizeof only_bus - 1);
    if (path) strncpy(simulator.sun_path, path, sizeof simulator.sun_path - 1);
}

static int fail(int error) {
    errno = error;
    return -1;
}

/* volatile, or the compiler trusts libc's headers that a path is never null. */
static int names_device(const char *volatile path) {
    configure();
    if (!path || !simulator.sun_path[0] || strncmp(path, "/dev/i2c", 8)) return 0;
    if (path[8] != '-' && path[8] != '/') return 0;
    const char *bus = path + 9;
    if (!*bus || bus[strspn(bus, "0123456789")]) return 0;
    return !*only_bus || !strcmp(bus, only_bus);
}

static int is_device(int fd) {
    struct sockaddr_un peer = {0};
    socklen_t size = sizeof peer - 1;
    int error = errno;
    configure();
    int found = simulator.sun_path[0] && !getpeername(fd, (struct sockaddr *)&peer, &size) &&
                peer.sun_family == AF_UNIX && !strcmp(peer.sun_path, simulator.sun_path);
    errno = error;
    return found;
}

/* ---- Talking to the simulator. A packet that is lost shows when the answer does not come. */

static int dial(int flags) {
    int line = socket(AF_UNIX, SOCK_SEQPACKET | flags, 0);
    if (line < 0) return -1;
    if (!TEMP_FAILURE_RETRY(connect(line, (struct sockaddr *)&simulator, sizeof simulator)))
        return line;
    close(line);
    return fail(ENODEV);
}

static void put(int line, const void *head, size_t head_size, const void *body, size_t body_size) {
    struct iovec parts[] = {{(void *)head, head_size}, {(void *)body, body_size}};
    struct msghdr packet = {.msg_iov = parts, .msg_iovlen = 2};
    /* Only the body can be a bad pointer. Sent without it, the packet is answered with EFAULT. */
    if (TEMP_FAILURE_RETRY(sendmsg(line, &packet, MSG_NOSIGNAL)) < 0 && body_size)
        put(line, head, head_size, NULL, 0);
}

static void ask(int line, int fd, uint64_t call, uint64_t argument, const void *body, size_t size) {
    struct stat64 status = {0};
    fstat64(fd, &status);
    uint64_t head[] = {status.st_ino, call, argument, size};
    put(line, head, sizeof head, body, size);
}

static int get(int line, void *body, size_t size) {
    int32_t result;
    struct iovec parts[] = {{&result, sizeof result}, {body, size}};
    struct msghdr packet = {.msg_iov = parts, .msg_iovlen = 2};
    ssize_t got = TEMP_FAILURE_RETRY(recvmsg(line, &packet, 0));
    if (got <= 0) return fail(got && errno == EFAULT ? EFAULT : ENODEV);
    return result < 0 ? fail(-result) : result;
}

static int hang_up(int line, int result) {
    int error = errno;
    close(line);
    errno = error;
    return result;
}

static int exchange(int fd, uint64_t call, uint64_t argument, const void *out, size_t out_size,
                    void *in, size_t in_size) {
    int line = dial(SOCK_CLOEXEC);
    if (line < 0) return -1;
    ask(line, fd, call, argument, out, out_size);
    return hang_up(line, get(line, in, in_size));
}

/* ---- The device */

static int open_device(int flags) {
    if ((flags & O_CREAT) && (flags & O_EXCL)) return fail(EEXIST);
    if (flags & O_DIRECTORY) return fail(ENOTDIR);
    int fd = dial(flags & O_CLOEXEC ? SOCK_CLOEXEC : 0);
    if (fd < 0) return -1;
    ask(fd, fd, OPEN, flags & O_ACCMODE, NULL, 0);
    if (get(fd, NULL, 0) < 0) return hang_up(fd, -1);
    /* A read that bypasses this library then sees the end of a file, and does not hang. */
    shutdown(fd, SHUT_RD);
    return fd;
}

static int combined_transfer(int fd, const struct i2c_rdwr_ioctl_data *transfer) {
    if (!transfer->msgs || !transfer->nmsgs || transfer->nmsgs > I2C_RDWR_IOCTL_MAX_MSGS)
        return fail(EINVAL);
    const struct i2c_msg *first = transfer->msgs, *end = first + transfer->nmsgs, *message;
    for (message = first; message < end; message++)
        if (message->len > MAX_LENGTH) return fail(EINVAL);
    int line = dial(SOCK_CLOEXEC), result = 0;
    if (line < 0) return -1;
    ask(line, fd, I2C_RDWR, transfer->nmsgs, NULL, 0);
    for (message = first; message < end; message++) {
        uint16_t head[] = {message->addr, message->flags, message->len};
        put(line, head, sizeof head, message->buf, message->len);
    }
    for (message = first; message < end && result >= 0; message++)
        result = get(line, message->buf, message->flags & I2C_M_RD ? message->len : 0);
    return hang_up(line, result);
}

static int smbus_transfer(int fd, const struct i2c_smbus_ioctl_data *call) {
    /* The caller's buffer need be no larger than the part of the union that is used. */
    size_t size = sizeof *call->data;
    if (call->size == I2C_SMBUS_BYTE || call->size == I2C_SMBUS_BYTE_DATA) size = 1;
    if (call->size == I2C_SMBUS_WORD_DATA || call->size == I2C_SMBUS_PROC_CALL) size = 2;
    if (call->size == I2C_SMBUS_QUICK || !call->data) size = 0;
    if (call->size == I2C_SMBUS_BYTE && call->read_write == I2C_SMBUS_WRITE) size = 0;
    uint64_t argument = (uint64_t)call->size << 16 | call->command << 8 | call->read_write;
    return exchange(fd, I2C_SMBUS, argument, call->data, size, call->data, size);
}

#ifdef __GLIBC__
int ioctl(int fd, unsigned long request, ...) {
#else
int ioctl(int fd, int request, ...) {
#endif
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    unsigned call = request;
    /* Linux answers these four itself, for any file. */
    if (call == FIOCLEX || call == FIONCLEX || call == FIONBIO || call == FIOASYNC || !is_device(fd))
        return NEXT(ioctl)(fd, request, argument);
    if (call >> 8 != I2C_SLAVE >> 8) return fail(ENOTTY);
    if (call != I2C_FUNCS && call != I2C_RDWR && call != I2C_SMBUS)
        return exchange(fd, call, (uintptr_t)argument, NULL, 0, NULL, 0);
    if (!argument) return fail(EFAULT);
    if (call == I2C_RDWR) return combined_transfer(fd, argument);
    if (call == I2C_SMBUS) return smbus_transfer(fd, argument);
    return exchange(fd, call, 0, NULL, 0, argument, sizeof(unsigned long));
}

ssize_t read(int fd, void *buffer, size_t count) {
    if (!is_device(fd)) return NEXT(read)(fd, buffer, count);
    if (count > MAX_LENGTH) count = MAX_LENGTH;
    return exchange(fd, READ, count, NULL, 0, buffer, count);
}

ssize_t write(int fd, const void *buffer, size_t count) {
    if (!is_device(fd)) return NEXT(write)(fd, buffer, count);
    return exchange(fd, WRITE, 0, buffer, count > MAX_LENGTH ? MAX_LENGTH : count, NULL, 0);
}

/* ---- The many ways in which libc opens and examines a file */

#define UNPACK(...) __VA_ARGS__

#define WRAP_OPEN(name, parameters, arguments) \
    int name(UNPACK parameters, int flags, ...) { \
        if (names_device(path)) return open_device(flags); \
        va_list rest; \
        va_start(rest, flags); \
        int creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE; \
        mode_t mode = creates ? va_arg(rest, mode_t) : 0; \
        va_end(rest); \
        return NEXT(name)(UNPACK arguments, flags, mode); \
    } \
    int __##name##_2(UNPACK parameters, int flags) { /* with _FORTIFY_SOURCE */ \
        if (names_device(path)) return open_device(flags); \
        return NEXT(__##name##_2)(UNPACK arguments, flags); \
    }

static FILE *open_stream(const char *mode) {
    int flags = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    int fd = open_device(flags | (strchr(mode, 'e') ? O_CLOEXEC : 0));
    has_streams = 1;
    return fd < 0 ? NULL : fdopen(fd, mode);
}

#define WRAP_FOPEN(name) \
    FILE *name(const char *path, const char *mode) { \
        return names_device(path) ? open_stream(mode) : NEXT(name)(path, mode); \
    }

/* To a program that only looks, the device is a character device that anyone may use. */
#define WRAP_LOOK(name, parameters, arguments) \
    int name parameters { \
        if (names_device(path)) path = "/dev/null"; \
        return NEXT(name) arguments; \
    }

WRAP_OPEN(open, (const char *path), (path))
WRAP_OPEN(openat, (int at, const char *path), (at, path))
WRAP_FOPEN(fopen)
WRAP_LOOK(access, (const char *path, int mode), (path, mode))
WRAP_LOOK(eaccess, (const char *path, int mode), (path, mode))
WRAP_LOOK(euidaccess, (const char *path, int mode), (path, mode))
WRAP_LOOK(faccessat, (int at, const char *path, int mode, int flags), (at, path, mode, flags))
WRAP_LOOK(stat, (const char *path, struct stat *to), (path, to))
WRAP_LOOK(lstat, (const char *path, struct stat *to), (path, to))
WRAP_LOOK(fstatat, (int at, const char *path, struct stat *to, int flags), (at, path, to, flags))
#ifdef STATX_BASIC_STATS
WRAP_LOOK(statx, (int at, const char *path, int flags, unsigned mask, struct statx *to),
          (at, path, flags, mask, to))
#endif

/* stdio reads and writes without passing through this library. What it writes reaches the
 * simulator through the device's own socket; what it reads has to be asked for. */
size_t fread(void *buffer, size_t size, size_t count, FILE *stream) {
    if (!has_streams || !size || !count || !is_device(fileno(stream)))
        return NEXT(fread)(buffer, size, count, stream);
    fflush(stream);
    ssize_t got = read(fileno(stream), buffer, size * count);
    return got < 0 ? 0 : (size_t)got / size;
}

#ifdef __GLIBC__
WRAP_OPEN(open64, (const char *path), (path))
WRAP_OPEN(openat64, (int at, const char *path), (at, path))
WRAP_FOPEN(fopen64)
WRAP_LOOK(stat64, (const char *path, struct stat64 *to), (path, to))
WRAP_LOOK(lstat64, (const char *path, struct stat64 *to), (path, to))

/* With _FORTIFY_SOURCE. An overflow is left for libc to report. */
ssize_t __read_chk(int fd, void *buffer, size_t count, size_t room) {
    return count > room ? NEXT(__read_chk)(fd, buffer, count, room) : read(fd, buffer, count);
}

size_t __fread_chk(void *buffer, size_t room, size_t size, size_t count, FILE *stream) {
    if (size && count > room / size) return NEXT(__fread_chk)(buffer, room, size, count, stream);
    return fread(buffer, size, count, stream);
}
#endif
