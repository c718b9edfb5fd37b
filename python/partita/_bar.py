"""A reporter that draws a tqdm bar."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tqdm import tqdm


class Bar:
    """Shows the phase, the best value and the bound; or for a batch, how many problems are done."""

    def __init__(self, **options: Any) -> None:
        self._options = options
        self._bar: tqdm[Any] | None = None
        self._counts = False

    def __call__(self, phase: str, best: float | None, bound: float | None) -> None:
        if self._bar is None:
            from tqdm.auto import tqdm

            self._counts = phase == "problems"
            layout = None if self._counts else "{desc} [{elapsed}{postfix}]"
            total = bound if self._counts else None
            self._bar = tqdm(
                desc=phase, total=total, bar_format=layout, miniters=0, **self._options
            )
        if self._counts:
            self._bar.update((best or 0) - self._bar.n)
            return
        known = {"best": best, "bound": bound}.items()
        values = ", ".join(f"{name}={value:.6g}" for name, value in known if value is not None)
        self._bar.set_description_str(phase, refresh=False)
        self._bar.set_postfix_str(values, refresh=False)
        self._bar.update(0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
