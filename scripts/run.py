"""What the scripts beside this file do, on any platform: `python scripts/run.py start|test|install [ARGUMENT...]`.

It runs before anything is installed, so it uses only the standard library.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
OLDEST_PYTHON = (3, 11)


def program(name: str) -> Path:
    return VENV / "Scripts" / f"{name}.exe" if WINDOWS else VENV / "bin" / name


def create_environment() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Lotbook needs Python 3.11 or newer. Install it, or name it in PYTHON.")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        shutil.rmtree(VENV, ignore_errors=True)
        sys.exit(f"{sys.executable} could not create {VENV}.")


def pip_install(*arguments: str) -> None:
    # Python compiles the modules that are used when it first imports them, unless it is told to keep no bytecode.
    lazily = [] if sys.dont_write_bytecode else ["--no-compile"]
    command = [str(program("python")), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *lazily]
    if subprocess.call([*command, *arguments], cwd=ROOT):
        sys.exit("The packages could not be installed; pip gives the cause above. Mend it, and run this again.")


def install(tools: bool) -> None:
    """Installs what serving needs, and the development tools if asked, at the versions of requirements.txt."""
    if not program("python").exists():
        create_environment()
    # The folder counts too: an environment that was moved still points at the old place.
    declared = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    state = hashlib.sha256(os.fsencode(ROOT) + declared).hexdigest()
    stamp, serving, everything = VENV / "installed", f"serving {state}", f"everything {state}"
    found = stamp.read_text(encoding="utf-8") if stamp.exists() else ""
    if found == everything or (found == serving and not tools):
        return
    what = "Lotbook and its development tools" if tools else "Lotbook"
    print(f"Installing {what} into .venv; this takes a minute or so, once.", file=sys.stderr)
    stamp.unlink(missing_ok=True)
    pinned = ("--constraint", "requirements.txt")
    pip_install(*(("--requirement", "requirements.txt") if tools else (*pinned, "hatchling", "editables")))
    pip_install(*pinned, "--no-build-isolation", "--editable", ".")
    stamp.write_text(everything if tools else serving, encoding="utf-8")


def become(name: str, *arguments: str) -> None:
    command = [str(program(name)), *arguments]
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches the child as well, which decides when to end.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(action: str = "", *arguments: str) -> None:
    if action not in ("start", "test", "install"):
        sys.exit(__doc__.splitlines()[0])
    install(tools=action != "start")
    if action == "start":
        become("lotbook", "serve", *arguments)
    elif action == "test":
        os.chdir(ROOT)
        # The tests write UTF-8. Without bytecode, each process that they start would compile Lotbook anew.
        os.environ.update(PYTHONUTF8="1", PYTHONDONTWRITEBYTECODE="")
        # Of two -n, pytest takes the later.
        become("python", "-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
