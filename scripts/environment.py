"""Sets up .venv and the system packages. It needs nothing but Python 3.11 or later.

Run by itself, as root, it installs only the system packages.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IS_LOWEST = "--lowest" in sys.argv
"""Whether to take the oldest versions that pyproject.toml allows."""
VENV = ROOT / (".venv-lowest" if IS_LOWEST else ".venv")
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
FOR_QT = [
    "libegl1", "libgl1", "libdbus-1-3", "libfontconfig1", "libglib2.0-0", "libxkbcommon-x11-0", "fonts-dejavu-core",
    "libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0",
]  # fmt: skip
FOR_TESTS = ["libreoffice-calc", "gnuplot-nox", "gcc", "gfortran", "libc6-dev", "octave"]
_UNTESTED = "The locked versions are not to be had for this Python and machine, so others, untested, are in use."
_NO_OCR = "Nor is the ocr extra: labels on scans are not read, so type the axes' and curves' values."
ATTEMPTS = (
    (["--constraints", "requirements.lock", "--editable", ".[ocr]"], ""),
    (["--editable", ".[ocr]"], _UNTESTED),
    (["--editable", "."], f"{_UNTESTED} {_NO_OCR}"),
)
LOWEST_ATTEMPTS = ((["--resolution", "lowest-direct", "--editable", ".[ocr]"], ""),)


def run(*words, **options):
    if status := subprocess.run([str(word) for word in words], cwd=ROOT, **options).returncode:
        sys.exit(status)


def prepare(packages, *, group=None, meanwhile=()):
    """Install both kinds of package. `meanwhile` are commands that need only Python's, and run during the system's."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("chartfit needs Python 3.11 or later.")
    try:
        import ensurepip  # noqa: F401
    except ImportError:
        _install_system(["python3-venv"])
    with ThreadPoolExecutor() as pool:
        system = pool.submit(_install_system, packages)
        _install_python(group)
        for words in meanwhile:
            run(*words)
        system.result()


def _install_system(packages):
    if not shutil.which("apt-get"):
        return
    query = ["dpkg-query", "-W", "-f", "${db:Status-Abbrev}${Package} ${Provides}\n"]
    listed = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
    present = {word.strip(",") for line in listed if line.startswith("ii") for word in line[3:].split()}
    missing = [name for name in packages if name not in present]
    if missing and os.geteuid() != 0:
        print(f"Some system packages are missing. To install them:\n\n  sudo apt-get install {' '.join(missing)}\n")
    elif missing:
        print("Installing", *missing, flush=True)
        quiet = {"env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, "stdout": subprocess.DEVNULL}
        run("apt-get", "update", "-qq", **quiet)
        run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing, **quiet)


def _install_python(group):
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.lock")))
    stamp = VENV / f"ready-{group or 'run'}-{wanted.hexdigest()[:12]}"
    if VENV.exists() and not _succeeds(PYTHON, "-c", ""):  # its Python has been moved or removed
        shutil.rmtree(VENV)
    if not stamp.exists():
        print(f"Installing the Python packages into {VENV.name}", flush=True)
        was_in_use = any(VENV.glob("ready-*"))
        try:
            stamp.write_text(_install_what_can_be(group))
        except BaseException:
            if not was_in_use:
                shutil.rmtree(VENV, ignore_errors=True)
            raise
    if lost := stamp.read_text():
        print(lost, flush=True)


def _succeeds(*words, **options):
    try:
        return not subprocess.run([str(word) for word in words], cwd=ROOT, **options).returncode
    except OSError:
        return False


def _install_what_can_be(group):
    """Install the packages, and return what had to be given up."""
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    installer, environment = _installer()
    for options, lost in LOWEST_ATTEMPTS if IS_LOWEST else ATTEMPTS:
        if _succeeds(*installer, *options, *(["--group", group] if group else []), env=environment):
            return lost
        print("That did not work.", flush=True)
    sys.exit("The packages could not be installed. Check the network, or try an older Python from 3.11 on.")


def _installer():
    """Give the command of uv, which is many times faster than pip, and its environment. It never compiles."""
    environment = dict(os.environ)
    uv = [shutil.which("uv")]
    if not uv[0]:
        run(PYTHON, "-m", "ensurepip", stdout=subprocess.DEVNULL)
        run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv")
        uv = [PYTHON, "-m", "uv"]
    # uv does not read pip's settings, and behind a mirror those are often the only ones there are.
    asked = subprocess.run([PYTHON, "-m", "pip", "config", "get", "global.index-url"], capture_output=True, text=True)
    if (index := os.environ.get("PIP_INDEX_URL") or asked.stdout.strip()) and "UV_INDEX_URL" not in environment:
        environment.setdefault("UV_DEFAULT_INDEX", index)
    if certificates := os.environ.get("PIP_CERT"):
        environment.setdefault("SSL_CERT_FILE", certificates)
    return [*uv, "pip", "install", "--quiet", "--python", PYTHON, "--only-binary", ":all:"], environment


if __name__ == "__main__":
    _install_system([*FOR_QT, *FOR_TESTS, "binutils"])
