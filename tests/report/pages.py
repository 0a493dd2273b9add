from itertools import takewhile


def first_page(blocks):
    return list(takewhile(lambda block: not getattr(block, "starts_page", False), blocks))


def words_of(blocks):
    """All but the charts' figures."""

    def flat(part):
        if isinstance(part, list | tuple):
            return [text for each in part for text in flat(each)]
        return [part] if isinstance(part, str) else []

    parts = [part for block in blocks for name, part in vars(block).items() if name != "style"]
    return " ".join(flat(parts))
