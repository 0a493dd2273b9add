"""Dash's components as the JSON that it sends, which is ten times as quick to build. The tests check their props."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any


class Node(dict[str, Any]):
    def __init__(self, namespace: str, kind: str, children: Any = None, **props: Any) -> None:
        if children is not None:
            props["children"] = children
        super().__init__(namespace=namespace, type=kind, props=props)

    def __getattr__(self, name: str) -> Any:
        if name not in self["props"]:
            raise AttributeError(name)
        return self["props"][name]


def within(children: Any) -> Iterator[Node]:
    """Yield every component in these children, however deep."""
    if isinstance(children, Node):
        yield children
        yield from within(children["props"].get("children"))
    elif isinstance(children, list | tuple):
        for child in children:
            yield from within(child)


class _Library:
    def __init__(self, namespace: str) -> None:
        self.namespace = namespace

    def __getattr__(self, kind: str) -> Callable[..., Node]:
        return partial(Node, self.namespace, kind)


html, dcc = _Library("dash_html_components"), _Library("dash_core_components")
