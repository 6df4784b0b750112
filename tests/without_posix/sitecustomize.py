"""On PYTHONPATH, this takes from every Python process what Windows does not give it."""

import os
import selectors
import signal
import socket
import stat
import subprocess
import sys
import warnings

# filelock and pyserial have their own code for Windows, so they are loaded while fcntl is still there.
import filelock  # noqa: F401
import serial.tools.list_ports  # noqa: F401
import zmq

for name in ("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"):
    sys.modules[name] = None
for module, names in {
    os: "fork getpgid getuid killpg mkfifo nice openpty sched_getaffinity setpgid setsid ttyname wait4",
    signal: "SIGALRM SIGHUP SIGPIPE SIGSTOP SIGUSR1 alarm pthread_sigmask setitimer",
    socket: "AF_UNIX",
}.items():
    for name in names.split():
        delattr(module, name)
# With PYTHONWARNDEFAULTENCODING: text that would be in the code page.
warnings.filterwarnings("error", category=EncodingWarning, module="flockstep")


def checked(owner, name, check):
    """For flockstep's own calls only: the standard library's differ from system to system."""
    real = getattr(owner, name)

    def call(*arguments, **options):
        if sys._getframe(1).f_globals["__name__"].startswith(("flockstep", "__main__")):
            assert check(*arguments, **options), f"Windows has no such {name}: {arguments}"
        return real(*arguments, **options)

    setattr(owner, name, call)


def is_socket(file):
    return stat.S_ISSOCK(os.fstat(file if isinstance(file, int) else file.fileno()).st_mode)


def is_portable(_, command, **options):
    return command[0] == sys.executable and not {"pass_fds", "preexec_fn"} & options.keys()


checked(subprocess.Popen, "__init__", is_portable)
checked(selectors.DefaultSelector, "register", lambda _, file, *__: is_socket(file))
checked(os, "open", lambda path, *_: not os.path.isdir(path))  # noqa: PTH112
for name in ("bind", "connect"):
    checked(zmq.Socket, name, lambda _, address: not address.startswith("ipc://"))
