"""The outlines of a project's regions, simplified so that the project stays small."""

from tbdash.runtime.values import Value


class Boundaries(Value):
    source: str = ""
