"""die_with_parent.py PARENT_PID PROGRAM [ARGUMENT...]: runs PROGRAM until its parent dies.

A worker that is killed cannot end its children, so the kernel must. This is a script because code
between fork and exec is unsafe in a process with threads.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)) != 0:
        sys.exit("error: cannot tie the replay to its worker")
    if os.getppid() != int(sys.argv[1]):
        sys.exit("error: the worker has ended")
    os.execv(sys.argv[2], sys.argv[2:])
