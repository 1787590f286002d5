"""Runs a command, and prints its seconds, CPU seconds and peak kilobytes as the last line.

Linux counts the memory of the process that starts a command towards the command's peak, so that
process has to be this small one.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
    seconds, cpu_seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"\n{seconds} {cpu_seconds} {usage.ru_maxrss}")
    sys.exit(int(status != 0))
