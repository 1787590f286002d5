/* An ordinary user of i2c-dev, for a TPS65154. Each scenario prints what its calls returned. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define DEVICE "/dev/i2c-1"
#define SHOW(call) show(#call, call)

/* Not constants, so that _FORTIFY_SOURCE uses its checking functions. */
static volatile int read_write = O_RDWR;
static volatile size_t one = 1;
static int shared;

static void show(const char *call, long result) {
    if (result < 0) printf("%s: %s\n", call, strerrorname_np(errno));
    else printf("%s: %ld\n", call, result);
    fflush(stdout);
}

static int chip(int fd) {
    return ioctl(fd, I2C_SLAVE, 0x74) ? -1 : fd;
}

static int get(int fd, unsigned char address) {
    unsigned char value;
    return write(fd, &address, 1) == 1 && read(fd, &value, one) == 1 ? value : -1;
}

static int smbus(int fd, int direction, int command, int size, void *data) {
    struct i2c_smbus_ioctl_data call = {direction, command, size, data};
    return ioctl(fd, I2C_SMBUS, &call);
}

static int rdwr(int fd, struct i2c_msg *messages, int count) {
    struct i2c_rdwr_ioctl_data call = {messages, count};
    return ioctl(fd, I2C_RDWR, &call);
}

static int get_by_stream(unsigned char address) {
    unsigned char value;
    FILE *stream = fopen(DEVICE, "r+");
    chip(fileno(stream));
    fwrite(&address, 1, 1, stream);
    fflush(stream);
    return fread(&value, 1, one, stream) == 1 ? value : -1;
}

static void opening(void) {
    SHOW(get(chip(open(DEVICE, O_RDWR)), 3));
    SHOW(get(chip(open("/dev/i2c/12", read_write)), 3));
    SHOW(get(chip(openat(AT_FDCWD, DEVICE, O_RDWR)), 3));
    SHOW(get(chip(openat(AT_FDCWD, DEVICE, read_write)), 3));
    SHOW(get_by_stream(3));
}

static void limits(void) {
    unsigned char bytes[8193] = {3};
    struct i2c_msg many[43], huge = {0x74, 0, 8193, bytes}, absent = {0x75, 0, 1, bytes};
    struct i2c_msg nowhere = {0x74, I2C_M_RD, 1, NULL};
    union i2c_smbus_data overlong = {.block = {33}};
    int fd = chip(open(DEVICE, O_RDWR));
    for (int i = 0; i < 43; i++) many[i] = (struct i2c_msg){0x74, 0, 1, bytes};
    SHOW(rdwr(fd, many, 42));
    SHOW(rdwr(fd, many, 43));
    SHOW(rdwr(fd, many, 0));
    SHOW(rdwr(fd, &huge, 1));
    SHOW(rdwr(fd, &absent, 1));
    SHOW(rdwr(fd, &nowhere, 1));
    SHOW(smbus(fd, 2, 0, I2C_SMBUS_BYTE_DATA, bytes));
    SHOW(smbus(fd, I2C_SMBUS_READ, 0, 9, bytes));
    SHOW(smbus(fd, I2C_SMBUS_READ, 0, I2C_SMBUS_BYTE_DATA, NULL));
    SHOW(smbus(fd, I2C_SMBUS_WRITE, 0, I2C_SMBUS_BLOCK_DATA, &overlong));
    SHOW(ioctl(fd, I2C_FUNCS, NULL));
    SHOW(ioctl(fd, I2C_TIMEOUT, 10));
    SHOW(ioctl(fd, I2C_RETRIES, INT_MAX + 1UL));
    SHOW(ioctl(fd, 0x0799, 0));
    SHOW(ioctl(fd, I2C_SLAVE, 0xe8));
    SHOW(ioctl(fd, I2C_SLAVE_FORCE, 0x75));
    SHOW(write(fd, bytes, 1));
    SHOW(ioctl(fd, I2C_TENBIT, 1));
    SHOW(ioctl(fd, I2C_SLAVE, 0x3ff));
    SHOW(write(fd, bytes, 1));
    SHOW(write(chip(open(DEVICE, O_RDONLY)), bytes, 1));
    SHOW(read(chip(open(DEVICE, O_WRONLY)), bytes, 1));
    close(fd);
    SHOW(ioctl(fd, I2C_SLAVE, 0x74));
}

static void sharing(char *self) {
    int fd = open(DEVICE, O_RDWR), other = open(DEVICE, O_RDWR);
    dup2(fd, 40);
    if (!fork()) exit(chip(fd) < 0);
    wait(NULL);
    close(fd);
    SHOW(get(40, 3));
    SHOW(get(other, 3));
    dup3(40, 41, O_CLOEXEC);
    execl(self, self, "inherited", NULL);
}

static void *count_right_answers(void *address) {
    static const unsigned char defaults[] = {0x02, 0x03, 0x02, 0x0f};
    long right = 0;
    for (int i = 0; i < 25; i++) {
        /* The byte after the value shows whether the library wrote past it. */
        unsigned char data[2] = {0, 0xa5};
        smbus(shared, I2C_SMBUS_READ, (long)address, I2C_SMBUS_BYTE_DATA, data);
        right += data[0] == defaults[(long)address] && data[1] == 0xa5;
    }
    return (void *)right;
}

static void threads(void) {
    pthread_t thread[4];
    shared = chip(open(DEVICE, O_RDWR));
    for (long i = 0; i < 4; i++) pthread_create(&thread[i], NULL, count_right_answers, (void *)i);
    for (int i = 0; i < 4; i++) {
        void *right;
        pthread_join(thread[i], &right);
        SHOW((long)right);
    }
}

static void positioned(void) {
    unsigned char avdd = 3, value = 0;
    struct iovec pointer = {&avdd, 1}, answer = {&value, 1};
    int fd = chip(open(DEVICE, O_RDWR));
    SHOW(pwrite(fd, &avdd, 1, 0) == 1 && pread(fd, &value, one, 99) == 1 ? value : -1);
    SHOW(pwritev(fd, &pointer, 1, 7) == 1 && preadv(fd, &answer, 1, 0) == 1 ? value : -1);
    SHOW(pwritev2(fd, &pointer, 1, -1, 0) == 1 && preadv2(fd, &answer, 1, -1, 0) == 1 ? value : -1);
    SHOW(pread(fd, &value, 1, -1));
}

static void vectored(void) {
    unsigned char bytes[] = {0x03, 0x1f}, values[3];
    struct iovec out[] = {{bytes, 1}, {bytes, 0}, {bytes + 1, 1}};
    struct iovec in[] = {{values, 1}, {values + 1, 2}}, broken[] = {{bytes, 1}, {NULL, 1}};
    int fd = chip(open(DEVICE, O_RDWR));
    SHOW(writev(fd, out, 3));
    SHOW(writev(fd, broken, 2));
    SHOW(readv(fd, in, 2));
    SHOW(writev(fd, out + 1, 1));
    ioctl(fd, I2C_SLAVE, 0x75);
    SHOW(writev(fd, out, 3));
    SHOW(readv(fd, in, 2));
}

/* A program that was built against a glibc older than 2.33 calls these. */
int __xstat64(int layout, const char *path, struct stat64 *to);
int __lxstat64(int layout, const char *path, struct stat64 *to);
int __fxstat64(int layout, int fd, struct stat64 *to);
int __fxstatat64(int layout, int at, const char *path, struct stat64 *to, int flags);
#ifdef __x86_64__
enum { LAYOUT = 1 };
#else
enum { LAYOUT = sizeof(long) == 8 ? 0 : 3 };
#endif

#define SHOW_IF_CHARACTER(call, mode) (mode = 0, show(#call, call ? -1 : S_ISCHR(mode)))

static void looking(void) {
    struct stat plain;
    struct stat64 old;
    struct statx extended;
    int fd = open(DEVICE, O_RDWR);
    SHOW_IF_CHARACTER(fstat(fd, &plain), plain.st_mode);
    SHOW_IF_CHARACTER(fstatat(AT_FDCWD, DEVICE, &plain, 0), plain.st_mode);
    SHOW_IF_CHARACTER(fstatat(fd, "", &plain, AT_EMPTY_PATH), plain.st_mode);
    SHOW_IF_CHARACTER(statx(fd, "", AT_EMPTY_PATH, STATX_TYPE, &extended), extended.stx_mode);
    SHOW_IF_CHARACTER(__xstat64(LAYOUT, DEVICE, &old), old.st_mode);
    SHOW_IF_CHARACTER(__lxstat64(LAYOUT, DEVICE, &old), old.st_mode);
    SHOW_IF_CHARACTER(__fxstat64(LAYOUT, fd, &old), old.st_mode);
    SHOW_IF_CHARACTER(__fxstatat64(LAYOUT, AT_FDCWD, DEVICE, &old, 0), old.st_mode);
    SHOW_IF_CHARACTER(fstat(open(".", O_RDONLY), &plain), plain.st_mode);
}

/* Writes AVDD once its parent has gone, with no file of the parent's left open. */
static void as_a_daemon(void) {
    pid_t parent = getpid();
    if (daemon(0, 0)) exit(1);
    for (int fd = 3; fd < 1024; fd++) close(fd);
    while (getppid() == parent) usleep(1000);
    usleep(100000);
    exit(write(chip(open(DEVICE, O_RDWR)), "\x03\x1f", 2) != 2);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    if (!strcmp(argv[1], "opening")) opening();
    if (!strcmp(argv[1], "limits")) limits();
    if (!strcmp(argv[1], "sharing")) sharing(argv[0]);
    if (!strcmp(argv[1], "threads")) threads();
    if (!strcmp(argv[1], "positioned")) positioned();
    if (!strcmp(argv[1], "vectored")) vectored();
    if (!strcmp(argv[1], "looking")) looking();
    if (!strcmp(argv[1], "daemon")) as_a_daemon();
    if (!strcmp(argv[1], "inherited")) SHOW(get(40, 3)), SHOW(get(41, 3));
    return 0;
}
