import functools
import json
import shlex
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml
from pydantic import create_model

from rungwork.cli.key_descriptions import Described
from rungwork.driver import DeviceOptions
from rungwork.reading.schema import Switch

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture
def project(rungwork, tmp_path):
    assert rungwork("new", "prensa año: 2").exit_code == 0
    return tmp_path / "prensa año: 2"


def test_testing_the_new_project_imports_only_what_it_needs(project):
    script = """if True:
        import atexit, sys
        from rungwork.cli import main
        atexit.register(lambda: print(*sys.modules))
        main(["test", sys.argv[1]])
    """
    loaded = subprocess.check_output([sys.executable, "-c", script, project], text=True).split()
    commands = [name for name in loaded if name.startswith("rungwork.cli.commands.")]
    assert commands == ["rungwork.cli.commands.test"]
    assert not {"rungwork.drawing", "rungwork.storage", "vcd", "wasmtime"} & set(loaded)


def test_the_new_projects_workflow_passes(project, rungwork, monkeypatch):
    monkeypatch.chdir(project)
    workflow = yaml.safe_load((project / ".github/workflows/test.yml").read_text())
    commands = [shlex.split(step.get("run", "-")) for step in workflow["jobs"]["test"]["steps"]]
    results = [rungwork(*command[1:]) for command in commands if command[0] == "rungwork"]
    assert [(result.exit_code, result.stderr) for result in results] == [(0, "")] * 3


def test_the_new_projects_site_runs(project, start_run):
    assert start_run(project / "site.yaml").wait_for("running prensa año: 2").stop() == 0


def test_nothing_is_overwritten(project, rungwork):
    (project / "program.yaml").write_text("mine")
    assert rungwork("new", project).exit_code == 2
    assert (project / "program.yaml").read_text() == "mine"


class AsAnEditorReads(yaml.SafeLoader):
    """In YAML 1.2, `on` and `off` are text."""

    def construct_yaml_bool(self, node):
        return {"true": True, "false": False}.get(node.value, node.value)


AsAnEditorReads.add_constructor("tag:yaml.org,2002:bool", AsAnEditorReads.construct_yaml_bool)


@functools.cache
def validator(schema_text):
    jsonschema.Draft202012Validator.check_schema(schema := json.loads(schema_text))
    return jsonschema.Draft202012Validator(schema)


def complaints(project, kind, text):
    errors = validator((project / f"schemas/{kind}.json").read_text()).iter_errors
    return [error.message for error in errors(yaml.load(text, AsAnEditorReads))]


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [
        ("program", "programs/*/p[rl]*.yaml"),
        ("scenarios", "programs/*/s*.yaml"),
        ("site", "config/*.yaml"),
    ],
)
def test_the_schemas_accept_every_file_that_we_ship(project, kind, pattern):
    for path in [project / f"{kind}.yaml", *CHECKOUT.glob(pattern)]:
        assert complaints(project, kind, path.read_text()) == [], path


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("program", "ladder: [{TON: {name: t, PV: 1}}]"),
        ("program", "inputs: {a: {type: bol}}"),
        ("scenarios", "{program: p, scenarios: [{name: n, steps: [{expct: a}]}]}"),
        ("site", "{program: p, devices: {d: {driver: gpio, baud: 9600}}}"),
        ("site", "{program: p, wiring: {x: {device: d, coyl: 1}}}"),
    ],
)
def test_the_schemas_know_the_keys(project, kind, text):
    assert complaints(project, kind, text)


def keys_in(schema):
    """Each key's name and schema. An `if` only chooses, and is never shown."""
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
        schema = [part for word, part in schema.items() if word != "if"]
    for part in schema if isinstance(schema, list) else ():
        yield from keys_in(part)


def test_every_key_has_a_description_with_its_own_default(project):
    paths = list(project.glob("schemas/*.json"))
    keys = [key for path in paths for key in keys_in(json.loads(path.read_text()))]
    assert len(paths) == 4
    assert [name for name, key in keys if not key.get("description")] == []
    assert {
        ("poll", "The time between readings. Default: 5ms."),
        ("poll", "The time between readings. Default: 1s."),
        ("refresh", "Also write unchanged outputs this often, to feed a watchdog. Default: 500ms."),
        ("T_ON", "How long Q is on. Default: 500ms."),
        ("for", "How long `always`, `press` or `careless` lasts."),
    } <= {(name, key["description"]) for name, key in keys}


def test_a_driver_with_no_sentences_and_no_source_still_gets_a_schema():
    options = create_model(
        "Options", __base__=DeviceOptions, __module__="gone", knob=(Switch, True)
    )
    keys = options.model_json_schema(schema_generator=Described)["properties"]
    assert "description" in keys["poll"]
    assert "description" not in keys["knob"]


def test_the_schemas_accept_blocks_tables_and_the_clock(project):
    program = """
        include: [infeed.yaml]
        constants: {pitch: 5.08, settle: 300ms}
        blocks: {CYL: cylinder.yaml, LAMP: {outputs: {lit: bool}, ladder: [{coil: lit}]}}
        tables:
          parts: {rows: 10, edit: true, columns: {due: int, title: {type: text, max: 20}},
                  default: [{title: Soap, due: 120}]}
        ladder:
          - {when: pedal, CYL: {name: clamp, at_out: clamped, valve: clamp_valve}}
          - {push: {parts: {due: encoder + 400}}, pop: parts, clear: [parts]}
          - {each: {part: parts}, set: ejector}
          - SCHEDULE: {name: day, DURING: [mon-fri 06:00-18:00]}
        panel: {pages: {Work: {Jobs: [clamp, {table: parts}]}}}
    """
    steps = '[{clock: 2027-03-01 05:59}, {set: {parts: [{due: 1}], "parts[1].due": 2}}]'
    scenarios = f"{{program: p, scenarios: [{{name: n, steps: {steps}}}]}}"
    assert complaints(project, "program", program) == []
    assert complaints(project, "scenarios", scenarios) == []
