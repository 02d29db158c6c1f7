"""Sizes beyond which input is refused. All lie well above real use."""

DATA_FILE_BYTES = 256 * 2**20
UPLOAD_BYTES = 64 * 2**20  # to the workbench
UNPACKED_WORKBOOK_BYTES = 2**30
CASE_FILE_BYTES = 2**20
YAML_NODES = 200_000  # with aliases expanded
YAML_DEPTH = 40
EXTENDS_DEPTH = 20
STEPS = 2_000_000
SCENARIOS = 100_000
MODULES = 1_000  # identical units that one p_nom_mod may stand for
