"""Packing a job so that a worker can run it without the user's own files."""

import io
import site
import sys
import sysconfig
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from hxnet.errors import SpecificationError


def packed(job: Any) -> bytes:
    stream = io.BytesIO()
    pickler = _ByValue(stream)
    try:
        pickler.dump(job)
        return stream.getvalue()
    except Exception:  # the user's module holds something that cannot travel; workers may be able to import it
        pass
    finally:
        for module in pickler.registered:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return cloudpickle.dumps(job)
    except Exception as error:
        raise SpecificationError(
            f"The system or the summary cannot be sent to workers: {error}. Put it in a module that they can import, "
            "or sweep without an executor."
        ) from error


class _ByValue(cloudpickle.Pickler):
    """Sends the code of all that is not installed, where cloudpickle does so only for `__main__`."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.registered: list[ModuleType] = []

    def reducer_override(self, obj: Any) -> Any:
        module = sys.modules.get(obj.__module__) if isinstance(obj, type | FunctionType) else obj
        if isinstance(module, ModuleType) and _is_users(module):
            cloudpickle.register_pickle_by_value(module)
            self.registered.append(module)
        return super().reducer_override(obj)


def _is_users(module: ModuleType) -> bool:
    name, file = module.__name__, getattr(module, "__file__", None) or ""
    if name.partition(".")[0] == "hxnet" or name in cloudpickle.list_registry_pickle_by_value():
        return False
    return sys.modules.get(name) is module and file.endswith(".py") and not file.startswith(_libraries())


@cache
def _libraries() -> tuple[str, ...]:
    return sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()
