from tbdash.runtime.memo import memoised
from tbdash.runtime.values import Value


class Prices(Value):
    of: dict[str, float]


def test_equal_values_share_a_result_until_newer_ones_push_it_out():
    @memoised(2)
    def cost(prices, count):
        return [count * sum(prices.of.values())]

    first = cost(Prices(of={"test": 2}), 3)
    assert cost(Prices(of={"test": 2}), 3) is first
    assert [first, cost(Prices(of={"test": 5}), 3), cost(Prices(of={"test": 2}), 4)] == [[6], [15], [8]]
    assert cost(Prices(of={"test": 2}), 3) is not first
