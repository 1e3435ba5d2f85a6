"""
Install the package as users do, and use it away from the checkout: ``make test-install``.

These tests need the package index. Each new environment takes about 4 GB while its test runs.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SAMPLES = sorted(CHECKOUT.glob("tests/data/certificate-*.json"))
DEBIAN_SAGE = Path("/usr/bin/sage")

#: Example (i) of the paper. The braces take 1/4, as it is written in Python or in Sage.
JOB = """
import sage_chebdfin
from sage_chebdfin import approximate, differential_operators

Dops, x, Dx = differential_operators()
f = approximate(2*(x + 16)*Dx - (x + 15), [{}], degree=30)
print(sage_chebdfin.__file__)
print(float(f.error_bound()))
"""
TRUE_ERROR = 3.45595e-52


def run(*command, cwd, check=True, **variables):
    """Run a command with no trace of this checkout, or of the Sage that runs the tests."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SAGE", "PYTHON"))}
    inherited["PATH"] = os.environ.get("SAGE_ORIG_PATH", os.environ["PATH"])
    env = {**inherited, **variables}
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=1800)
    assert not (check and result.returncode), f"{command}\n{result.stdout}\n{result.stderr}"
    return result


def new_environment(folder):
    """Create an empty virtual environment, and return its Python."""
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    return folder / "venv" / "bin" / "python"


def check_main_job(sage, folder, **variables):
    """Run the job under ``sage -python`` and from a .sage file, with the package in ``folder``."""
    (folder / "job.py").write_text(JOB.format('"1/4"'))
    (folder / "job.sage").write_text(JOB.format("1/4"))
    for arguments in (["-python", "job.py"], ["job.sage"]):
        output = run(sage, *arguments, cwd=folder, DOT_SAGE=str(folder / "dot"), **variables).stdout
        location, bound = output.splitlines()[-2:]
        assert folder in Path(location).parents
        assert Path(location).with_name("py.typed").is_file()
        assert TRUE_ERROR <= float(bound) <= 1.01 * TRUE_ERROR


@pytest.fixture
def folder():
    """A temporary folder that, unlike ``tmp_path``, is removed as soon as the test ends."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name).resolve()


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository of the working tree as it is now, committed or not."""
    copy = tmp_path_factory.mktemp("repository")
    listing = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=CHECKOUT).stdout
    for name in listing.split("\0"):
        if (CHECKOUT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, copy / name)
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", *settings, "commit", "-m", "Snapshot", cwd=copy)
    return copy


@pytest.fixture(scope="session")
def wheel(repository, tmp_path_factory):
    """The wheel, built by a Python that has no Sage."""
    output = tmp_path_factory.mktemp("wheel")
    run(new_environment(output), "-m", "pip", "wheel", "--no-deps", repository, cwd=output)
    (path,) = output.glob("*.whl")
    return path


@pytest.fixture(params=["wheel", "git"])
def url(request, repository):
    if request.param == "wheel":
        return request.getfixturevalue("wheel").as_uri()
    # After "name @", older versions of pip reject a git URL without a host.
    return "git+" + repository.as_uri().replace("file://", "file://localhost", 1)


def test_wheel_is_pure_and_complete(wheel, repository):
    assert wheel.name.endswith("-py3-none-any.whl")
    sources = {
        p.relative_to(repository).as_posix() for p in repository.glob("sage_chebdfin/**/*.py")
    }
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert shipped == sources | {"sage_chebdfin/py.typed", "sage_chebdfin_check.py"}


def test_wheel_requires_nothing_outside_its_extras(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        requirements = message_from_bytes(archive.read(name)).get_all("Requires-Dist")
    assert 'passagemath-standard; extra == "passagemath"' in requirements
    assert all("; extra ==" in requirement for requirement in requirements)


def test_import_without_sage_says_how_to_get_one(wheel, folder):
    python = new_environment(folder)
    run(python, "-m", "pip", "install", wheel, cwd=folder)
    result = run(python, "-c", "import sage_chebdfin", cwd=folder, check=False)
    message = result.stderr.splitlines()[-1]
    assert message.startswith("ImportError")
    assert "sage -python" in message and "pip install passagemath-standard" in message


@pytest.mark.parametrize("editable", [False, True])
def test_the_checker_runs_without_sage(editable, wheel, repository, folder):
    python = new_environment(folder)
    run(python, "-m", "pip", "install", *(["-e", repository] if editable else [wheel]), cwd=folder)
    command = python.with_name("chebdfin-check")
    assert run(command, *SAMPLES, cwd=folder).stdout.count("Theorem.") == len(SAMPLES) > 1
    result = run(command, "missing.json", SAMPLES[0], cwd=folder, check=False)
    assert result.returncode == 1 and "REFUSED" in result.stdout and "Theorem." in result.stdout


def test_new_environment_with_passagemath(url, folder):
    python = new_environment(folder)
    requirement = f"sage_chebdfin[passagemath] @ {url}"
    run(python, "-m", "pip", "install", "--no-compile", requirement, cwd=folder)
    check_main_job(python.with_name("sage"), folder)


@pytest.mark.skipif(not DEBIAN_SAGE.exists(), reason="Debian's sagemath is not installed")
def test_debian_sage(url, folder):
    user = {"PYTHONUSERBASE": str(folder / "user")}
    run(
        DEBIAN_SAGE, "-pip", "install", "--user", "--break-system-packages", url, cwd=folder, **user
    )
    installed = [path.name for path in folder.glob("user/lib/*/site-packages/*")]
    installed += [path.name for path in folder.glob("user/lib/*/site-packages/__pycache__/*")]
    assert all(name.startswith("sage_chebdfin") for name in installed if name != "__pycache__")
    run(folder / "user" / "bin" / "chebdfin-check", SAMPLES[0], cwd=folder, **user)
    check_main_job(DEBIAN_SAGE, folder, **user)
