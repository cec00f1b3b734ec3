"""Keeps the import paths of earlier releases working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "_abscissae": "core.abscissae",
    "_environment": "storage.environment",
    "_files": "storage.atomic",
    "_reference": "storage.reference",
    "_results": "core.results",
    "_stored": "storage.versioned",
    "_validation": "core.validation",
    "estimators._projection": "estimators.projection",
    "methods.monotonic.choose_k": "methods.monotonic.choice",
    "methods.monotonic.engines": "methods.monotonic.problem",
    "methods.thin_plate._dual": "methods.thin_plate.dual",
    "methods.thin_plate._factors": "methods.thin_plate.factors",
    "methods.thin_plate._labels": "methods.classification.labels",
    "methods.thin_plate._likelihood": "methods.classification.likelihood",
    "methods.thin_plate._modern": "methods.thin_plate.modern",
    "methods.thin_plate._points": "methods.thin_plate.points",
    "methods.thin_plate._problem": "methods.thin_plate.problem",
    "methods.thin_plate._reflections": "methods.thin_plate.reflections",
    "methods.thin_plate._search": "methods.thin_plate.choice",
    "methods.thin_plate._space": "methods.thin_plate.space",
    "methods.thin_plate._system": "methods.thin_plate.system",
    "methods.thin_plate.classifier": "methods.classification.classifier",
    "methods.thin_plate.fit": "methods.thin_plate.api",
    "methods.thin_plate.log_odds": "methods.classification.log_odds",
    "methods.wp.noise": "methods.common.noise",
    "methods.wp.search": "methods.wp.modern",
    "methods.wp.selection": "methods.wp.choice",
    "wrappers._dscomp_call": "wrappers.published.dscomp_call",
    "wrappers._dscomp_files": "wrappers.published.dscomp_files",
    "wrappers._dscomp_status": "wrappers.published.dscomp_status",
    "wrappers._kernels": "wrappers.extensions",
    "wrappers.deboor": "wrappers.published.deboor",
    "wrappers.demetriou": "wrappers.published.demetriou",
    "wrappers.monotonic_kernel": "wrappers.modern.monotonic",
    "wrappers.spline_kernel": "wrappers.modern.spline",
    "wrappers.thin_plate_kernel": "wrappers.modern.thin_plate",
    "wrappers.villalobos": "wrappers.published.villalobos",
    "wrappers.wp_kernel": "wrappers.modern.wp",
}
_NEW_NAMES = {f"smoothsayer.{old}": f"smoothsayer.{new}" for old, new in MOVED.items()}


class _Redirector:
    """An import hook that answers an old name with the very module that took its place."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NEW_NAMES[module.__name__])


def install() -> None:
    sys.meta_path.append(_Redirector())
