"""Keeps every released import path working after its module has moved or been split."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ROOT = "nikkei_options."
# A released module, and the modules that now hold its names.
MOVED = {
    "cli": "cli.commands",
    "market.cells": "market.readers.tabular.cells",
    "market.columns": "market.readers.tabular.columns",
    "market.contracts": "market.readers.contracts",
    "market.files": "market.inventory",
    "market.headers": "market.readers.headers",
    "market.layout": "market.readers.tabular.layout",
    "market.problems": "market.readers.findings",
    "market.rows": "market.readers.tabular.rows",
    "market.sample": "market.sample.daily",
    "market.sample_trades": "market.sample.trades",
    "market.series": "market.readers.series",
    "market.table": "market.readers.tabular.table",
    "models.coordinates": "models.switching.coordinates",
    "models.duan": "models.duan.process",
    "models.duan_fit": "models.duan.estimation",
    "models.hamilton": "models.switching.hamilton",
    "models.inference": "models.switching.standard_errors",
    "models.likelihood": "models.switching.likelihood models.switching.regimes",
    "models.path_audit": "models.price_audit",
    "models.paths": "models.switching.paths",
    "models.recursions": (
        "models.switching.slots models.switching.variance models.switching.variance.egarch"
    ),
    "models.results": "models.switching.results",
    "models.search": "models.switching.search",
    "models.specification": "models.switching.specification",
    "models.starts": "models.switching.starts",
    "models.volatility": "models.switching.estimation",
    "pricing.mixture": "pricing.mixture_formula",
    "report.check": "cli.check",
    "report.estimates": "report.estimation_tables",
    "report.regimes": "report.regime_figures",
    "report.valuation": "report.study_plan",
    "runner": "cli.run",
    "site": "cli.site",
    "studies.american": "studies.fukui",
    "studies.bars": "studies.tobe.bars",
    "studies.block_bootstrap": "studies.tobe.block_bootstrap",
    "studies.cells": "studies.satoyoshi_mitsui.window_fit",
    "studies.contracts": "studies.satoyoshi_mitsui.option_lists",
    "studies.errors": "studies.satoyoshi_mitsui.pricing_errors",
    "studies.likelihood_ratio": "studies.satoyoshi_mitsui.likelihood_ratio",
    "studies.osaka_sample": "studies.tobe.osaka_sample",
    "studies.rolling": "studies.satoyoshi_mitsui.rolling",
    "studies.shape": "studies.miura",
    "studies.smile": "studies.one_chain",
    "studies.spot_accuracy": "studies.tobe.spot_accuracy",
    "studies.spot_claims": "studies.tobe.spot_claims",
    "studies.spot_series": "studies.tobe.spot_series",
}


def forwarder(module: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`, which finds its moved submodules and names."""

    def find(name: str) -> Any:
        if f"{module}.{name}".removeprefix(_ROOT) in MOVED:
            return import_module(f"{module}.{name}")
        homes = [] if name.startswith("__") else _homes(module)
        if name == "__all__" and _homes(module):
            return [n for home in _homes(module) for n in vars(home) if not n.startswith("_")]
        for home in homes:
            if hasattr(home, name):
                return getattr(home, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def _homes(module: str) -> list[ModuleType]:
    return [import_module(_ROOT + new) for new in MOVED.get(module.removeprefix(_ROOT), "").split()]


class _Importer:
    """Asked last, so only for a path that has no file."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        moved = name.startswith(_ROOT) and name.removeprefix(_ROOT) in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        first, *others = _homes(module.__name__)
        if others:
            vars(module)["__getattr__"] = forwarder(module.__name__)
        else:  # the module itself, so that setting one of its attributes still takes effect
            sys.modules[module.__name__] = first


sys.meta_path.append(_Importer())
