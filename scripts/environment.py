"""Sets up .venv and the system packages. It needs nothing but Python 3.11 or later."""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
FOR_QT = [
    "libegl1", "libgl1", "libdbus-1-3", "libfontconfig1", "libglib2.0-0", "libxkbcommon-x11-0", "fonts-dejavu-core",
    "libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0",
]  # fmt: skip
FOR_TESTS = ["libreoffice-calc", "gnuplot-nox", "gcc", "gfortran", "libc6-dev"]


def run(*words, **options):
    if status := subprocess.run([str(word) for word in words], cwd=ROOT, **options).returncode:
        sys.exit(status)


def prepare(packages, *, development, meanwhile=()):
    """`meanwhile` are commands that need only the Python packages, and run while the system's install."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("chartfit needs Python 3.11 or later.")
    try:
        import ensurepip  # noqa: F401
    except ImportError:
        _install_system(["python3-venv"])
    with ThreadPoolExecutor() as pool:
        system = pool.submit(_install_system, packages)
        _install_python(development)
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


def _install_python(development):
    """With uv, which is many times faster than pip, at the versions in requirements.lock."""
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.lock")))
    stamp = VENV / f"ready-{'dev' if development else 'run'}-{wanted.hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Installing the Python packages into .venv", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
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
    group = ["--group", "dev"] * development
    options = ["--quiet", "--python", PYTHON, "--constraints", "requirements.lock"]
    run(*uv, "pip", "install", *options, "--editable", ".[ocr]", *group, env=environment)
    stamp.touch()
