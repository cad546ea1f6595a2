"""Plays a serial device on a pseudo-terminal: device.py PLAN, where the plan is JSON.

It runs `command` in a shell, with `port` for the device's path, and takes the `steps` in turn. Then it
prints, as JSON, what the command wrote, what the device heard, and how the port was set.
"""
import json, os, pty, re, select, signal, subprocess, sys, termios, time

plan = json.loads(sys.argv[1])
link, got = os.path.abspath("port"), {"out": b"", "err": b"", "heard": b""}


def plug():
    global device, port
    device, port = pty.openpty()
    os.symlink(os.ttyname(port), link)
    # As an earlier program may have left it.
    settings = termios.tcgetattr(port)
    settings[0] |= termios.IXOFF
    settings[2] |= termios.CSTOPB | termios.CRTSCTS
    termios.tcsetattr(port, termios.TCSANOW, settings)


def is_raw():
    inputs, _, control, local, *_ = termios.tcgetattr(port)
    return not (local & (termios.ECHO | termios.ICANON) or inputs & termios.IXOFF or control & (termios.CSTOPB | termios.CRTSCTS))


def wait_until(done):
    end = time.monotonic() + 60
    while not done():
        assert time.monotonic() < end, got
        names = {child.stdout.fileno(): "out", child.stderr.fileno(): "err", **({device: "heard"} if device else {})}
        for source in select.select(list(names), [], [], 0.02)[0]:
            got[names[source]] += os.read(source, 65536)


plug()
before, speed = termios.tcgetattr(port), None
child = subprocess.Popen(["sh", "-c", "exec " + plan["command"].replace(plan["port"], link)],
                         stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
try:
    for kind, *words in plan["steps"]:
        if kind == "raw":
            wait_until(is_raw)
            speed = termios.tcgetattr(port)[4]
        elif kind == "write":
            os.write(device, words[0].encode())
        elif kind == "await":
            wait_until(lambda: len(re.findall(words[1].encode(), got.get(words[0]) if words[0] in got else open(words[0], "rb").read())) >= words[2])
        elif kind == "unplug":
            os.remove(link), os.close(device), os.close(port)
            device = None
        elif kind == "plug":
            plug()
        elif kind == "interrupt":
            child.send_signal(signal.SIGINT)
    wait_until(lambda: child.poll() is not None)
finally:
    child.kill()
got["out"] += child.stdout.read()
got["err"] += child.stderr.read()
print(json.dumps({**{name: text.decode() for name, text in got.items()}, "code": child.returncode,
                  "isFast": speed == termios.B115200, "isRestored": bool(device) and termios.tcgetattr(port) == before}))
