"""Builds and runs C and C++ programs outside the checkout."""

import os
import re
import shutil
from pathlib import Path

import pytest

from conftest import HOSTILE, ROOT, TARGET, run

HERE = Path(__file__).parent
CRATE = ROOT / "solvers" / "c"
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
# A list such as "relpose_5pt;relpose_shared_focal_6pt" makes a quick run.
SOLVERS = os.environ.get("MINSOLVE_SOLVERS", "all")
NAMES = sorted(path.stem for path in (CRATE / "include" / "minsolve").glob("*.h"))
NAMES = [name for name in NAMES if (ROOT / "problems" / f"{name}.yaml").exists()]
# Each generated crate has its own copy of the core, which takes a minute to optimise. These are the
# settings of `unoptimised` in the generator's tests, so the two share their dependencies.
UNOPTIMISED = {
    "CARGO_BUILD_BUILD_DIR": str(TARGET / "tmp" / "outside"),
    "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0",
    "CARGO_PROFILE_RELEASE_BUILD_OVERRIDE_OPT_LEVEL": "0",
    "CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS": "true",
    "CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS": "true",
}


def cmake(source, *settings, env=None):
    build = source / "build"
    run("cmake", "-S", source, "-B", build, *settings)
    run("cmake", "--build", build, env=env)
    return build


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    source = shutil.copytree(CRATE / "example", tmp_path_factory.mktemp("c") / "an example")
    settings = [f"-DMINSOLVE_DIR={CRATE}", f"-DMINSOLVE_SOLVERS={SOLVERS}"]
    settings.append(f"-DMINSOLVE_TARGET_DIR={TARGET}")
    if SOLVERS == "all":
        # With the features of the workspace's build, cargo does not compile the catalogue again.
        settings.append("-DMINSOLVE_CARGO_FLAGS=--locked;-p;minsolve-c;-p;minsolve-features")
    return cmake(source, *settings)


def test_the_example_links_statically_and_finds_the_step(example):
    assert "t = 1.000000 0.000000 0.000000" in run(example / "five_point").replace("-0.0", "0.0")


def test_the_example_links_dynamically_and_solves_a_batch(example):
    assert int(run(example / "focal_batch").split()[1]) >= 990


@pytest.mark.parametrize("name", NAMES if SOLVERS == "all" else SOLVERS.split(";"))
def test_each_solver_keeps_the_headers_promises(example, name, tmp_path):
    most = f"MINSOLVE_{name.upper()}_MAX_SOLUTIONS"
    header = (CRATE / "include" / "minsolve" / f"{name}.h").read_text()
    is_small = int(re.search(rf"{most} (\d+)", header)[1]) < 100
    libraries = TARGET / "release"
    flags = [f"-DNAME={name}", f"-DMOST={most}", f"-I{CRATE / 'include'}", f"-L{libraries}"]
    links = ["-lminsolve_c", "-lm", f"-Wl,-rpath,{libraries}"]
    run("cc", "-std=c99", *STRICT, *flags, HERE / "contract.c", *links, "-o", tmp_path / "contract")
    # 600 instances span two of the library's chunks.
    run(tmp_path / "contract", 600 if is_small else 2)


def test_ones_own_specs_link_whatever_their_names_and_never_unwind(command, tmp_path):
    project = tmp_path / "a project à part"
    project.mkdir()
    (project / "fixed.yaml").write_text("{name: fixed, unknowns: [x], equations: [x^2 = 4]}")
    (project / "faulty.yaml").write_text(
        "{name: faulty, inputs: {a: []}, unknowns: [x], equations: [x^2 = a]}"
    )
    run(command, "generate", HOSTILE, "fixed.yaml", "faulty.yaml", "--out", "own", cwd=project)

    module = project / "own" / "src" / "faulty.rs"
    broken, changes = re.subn(
        r"(\bfn run\([^{]*\{)", r"\1 assert!(count == 0);", module.read_text()
    )
    assert changes == 1
    module.write_text(broken)
    # The same versions as the checkout's, so that nothing needs downloading.
    shutil.copy(ROOT / "Cargo.lock", project / "own" / "c")
    shutil.copy(HERE / "own_specs.cpp", project)
    (project / "CMakeLists.txt").write_text(
        """
        cmake_minimum_required(VERSION 3.19)
        project(app LANGUAGES C CXX)
        add_subdirectory(own/c)
        add_executable(app own_specs.cpp)
        target_link_libraries(app PRIVATE own::static)
        """
    )
    assert run(cmake(project, env=UNOPTIMISED) / "app").splitlines() == [
        f"0 1 {sum(k * k for k in range(1, 9))}.000000 3.000000 4.000000",
        "0 4 2.000000",
        "internal error in the solver",
    ]

    header = project / "own" / "c" / "include" / "own_c.h"
    before = [f"-include{name}.h" for name in ("complex", "errno", "iso646", "math", "stdio")]
    for standard in ["c99", "gnu17", "c2x", "c++11", "gnu++20"]:
        language = "c++" if "+" in standard else "c"
        run("cc", "-x", language, f"-std={standard}", *STRICT, *before, "-fsyntax-only", header)


LEVEL = """
name: level
inputs: {height: [1], datum: []}
unknowns: [level]
equations: ["level = height[0] - datum"]
estimate: {data: [height], model: {level: []}, residual: height - datum - level}
"""
ROOTS = "{name: root, inputs: {a: []}, unknowns: [x], equations: [x^2 = a], backend: homotopy}"


def test_two_crates_link_into_one_program(command, tmp_path):
    for name, spec in [("level", LEVEL), ("root", ROOTS)]:
        (tmp_path / f"{name}.yaml").write_text(spec)
        run(command, "generate", f"{name}.yaml", "--out", name, cwd=tmp_path)
        shutil.copy(ROOT / "Cargo.lock", tmp_path / name / "c")
    shutil.copy(HERE / "two_crates.c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        f"""
        cmake_minimum_required(VERSION 3.19)
        project(app LANGUAGES C)
        add_compile_options({" ".join(STRICT)})
        add_subdirectory(level/c)
        add_subdirectory(root/c)
        foreach(kind static shared)
          add_executable(${{kind}}_app two_crates.c)
          target_link_libraries(${{kind}}_app PRIVATE level::${{kind}} root::${{kind}})
        endforeach()
        """
    )
    build = cmake(tmp_path, env=UNOPTIMISED)
    for kind in ["static", "shared"]:
        assert run(build / f"{kind}_app").splitlines() == [
            "0 2.000 4 1010",
            "0 2.000 0",
            "1 too few measurements: got 0, and need at least 1",
            "0 2 2.000",
            "0 2 2 0",
            "0 1",
            "0 0 3.000",
        ]


@pytest.mark.parametrize(
    ("flags", "variable"), [("--offline;--target;a-b", ""), ("--target=a-b", ""), ("", "a-b")]
)
def test_cmake_looks_for_the_library_where_cargo_puts_it_for_a_target(tmp_path, flags, variable):
    (tmp_path / "CMakeLists.txt").write_text(
        f"""
        cmake_minimum_required(VERSION 3.19)
        project(app LANGUAGES C)
        add_subdirectory("{CRATE}" minsolve)
        get_target_property(location minsolve::static IMPORTED_LOCATION)
        message(STATUS "${{location}}")
        """
    )
    settings = ["-S", tmp_path, "-B", tmp_path / "build", f"-DMINSOLVE_CARGO_FLAGS={flags}"]
    log = run("cmake", *settings, env={"CARGO_BUILD_TARGET": variable})
    assert "/cargo/a-b/release/libminsolve_c.a" in log
